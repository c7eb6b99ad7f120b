//! What a build writes, and that it writes all of it or none.

use crate::support::Project;
use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::MetadataExt;

const BUILD: &[&str] = &["build", "main.lath", "--out-dir", "out"];

fn two_modules() -> Project {
    Project::new(&[
        ("main.lath", r#"(import [n] from "./lib/n.lath") (console.log n)"#),
        ("lib/n.lath", "(export (let n 1))"),
    ])
}

/// Forty modules in a chain, each with a macro that prints and a use of the library.
fn chain() -> Project {
    let project = Project::main(r#"(import [n] from "./lib/0.lath") (print n)"#);
    for index in 0..40 {
        let source = format!(
            r#"(import [n as m] from "./{}.lath")
               (macro one [] (print "in {index}") 1)
               (export (let n (+ m (first [(one)]))))"#,
            index + 1
        );
        project.write(&format!("lib/{index}.lath"), source);
    }
    project.write("lib/40.lath", "(export (let n 0))");
    project
}

#[test]
fn the_bytes_depend_on_neither_the_place_nor_the_threads() {
    let (first, second) = (chain(), chain());
    first.lather(&[BUILD, &["--jobs", "1"]].concat()).succeeds();
    let (entry, out_dir) = (second.path("main.lath"), second.path("out"));
    let (entry, out_dir) = (entry.to_str().unwrap(), out_dir.to_str().unwrap());
    second.lather(&["build", entry, "--out-dir", out_dir, "--jobs", "4"]).succeeds();
    assert_eq!(first.tree("out"), second.tree("out"));
    let folder = first.folder().to_str().unwrap();
    assert!(first.tree("out").values().all(|text| !text.contains(folder)));
    first.node("out/main.mjs").prints("40\n");
}

#[test]
fn what_macros_print_comes_in_the_same_order_on_every_run() {
    let project = chain();
    let [first, second] = [(); 2].map(|()| project.lather(&["check", "main.lath", "--jobs", "4"]));
    assert_eq!(first.succeeds().says("in 39").stderr, second.stderr);
}

#[test]
fn what_only_looks_like_an_import_is_not_built() {
    let project = Project::new(&[
        ("main.lath", "(console.log `taken from \"./noisy.lath\"`)"),
        ("noisy.lath", r#"(macro m [] (print "noise") 1) (m) (unknown)"#),
    ]);
    assert_eq!(project.lather(&[BUILD, &["--jobs", "2"]].concat()).succeeds().stderr, "");
    assert!(!project.path("out/noisy.mjs").exists());
}

#[test]
fn a_failed_build_writes_nothing() {
    let project = two_modules();
    project.write("lib/n.lath", "(export (let n unknown))");
    project.lather(BUILD).fails_with("lib/n.lath:1:16");
    assert!(!project.path("out").exists());
}

#[test]
fn a_failed_build_leaves_the_previous_output_whole() {
    let project = two_modules();
    project.lather(BUILD).succeeds();
    let before = project.tree("out");
    project.write("lib/n.lath", "(export (let n 2))");
    project.write("main.lath", r#"(import [n] from "./lib/n.lath") (unknown n)"#);
    project.lather(BUILD).fails_with("unknown");
    assert_eq!(project.tree("out"), before);
}

#[test]
fn one_file_that_cannot_be_written_stops_them_all() {
    let project = two_modules();
    project.lather(BUILD).succeeds();
    fs::remove_file(project.path("out/main.mjs.map")).unwrap();
    project.write("out/main.mjs.map/mine.txt", "in the way");
    let before = project.tree("out");
    project.write("lib/n.lath", r#"(import "../new/m.lath") (export (let n 2))"#);
    project.write("new/m.lath", "1");
    project.lather(BUILD).fails_with("cannot write `out/main.mjs.map`: it is a folder");
    assert_eq!(project.tree("out"), before);
    assert!(!project.path("out/new").exists());
}

#[test]
fn a_first_build_leaves_only_its_folder_and_nothing_if_it_cannot_write() {
    let listed = |project: &Project| {
        let entries = fs::read_dir(project.folder()).unwrap();
        BTreeSet::from_iter(entries.map(|entry| entry.unwrap().file_name()))
    };
    let project = two_modules();
    let mut expected = listed(&project);
    let too_long = format!("dist/{}", "x".repeat(300));
    project.lather(&["build", "main.lath", "--out-dir", &too_long]).fails_with("cannot write");
    assert_eq!(listed(&project), expected);

    project.lather(&["build", "main.lath", "--out-dir", "dist/app"]).succeeds();
    expected.insert("dist".into());
    assert_eq!(listed(&project), expected);
    project.node("dist/app/main.mjs").prints("1\n");
}

#[test]
fn first_builds_that_race_for_one_folder_all_arrive() {
    let project = Project::new(&[]);
    std::thread::scope(|scope| {
        for index in 0..8 {
            let (project, entry) = (&project, format!("{index}.lath"));
            project.write(&entry, "(console.log 1)");
            scope.spawn(move || {
                project.lather(&["build", &entry, "--out-dir", "out"]).succeeds();
            });
        }
    });
    assert_eq!(project.tree("out").keys().filter(|name| name.ends_with(".mjs")).count(), 8);
}

#[test]
fn a_changed_file_is_replaced_and_the_others_are_left_alone() {
    let project = two_modules();
    project.lather(BUILD).succeeds();
    let inode = || project.path("out/main.mjs").metadata().unwrap().ino();
    let (main_before, n_before) = (inode(), project.read("out/lib/n.mjs"));
    fs::hard_link(project.path("out/lib/n.mjs"), project.path("held.mjs")).unwrap();
    project.write("lib/n.lath", "(export (let n 2))");
    project.lather(BUILD).succeeds();
    assert_eq!(inode(), main_before);
    assert_eq!(project.read("held.mjs"), n_before, "it was written over, not replaced");
    project.node("out/main.mjs").prints("2\n");
}

#[test]
fn only_entries_export_their_result() {
    let project = Project::new(&[
        ("main.lath", r#"(import other from "./other.lath") (+ "other: " (typeof other.default))"#),
        ("other.lath", "(+ 1 2)"),
        ("use.mjs", "import result from './out/main.mjs'; console.log(result);"),
    ]);
    project.lather(&[BUILD, &["--export-result"]].concat()).succeeds();
    project.node("use.mjs").prints("other: undefined\n");
}

#[test]
fn estree_is_written_as_json() {
    let project = two_modules();
    project.lather(&[BUILD, &["--emit", "estree"]].concat()).succeeds();
    assert_eq!(Vec::from_iter(project.tree("out").into_keys()), ["lib/n.json", "main.json"]);
    let tree: serde_json::Value = serde_json::from_str(&project.read("out/main.json")).unwrap();
    assert_eq!(tree["type"], "Program");
    assert_eq!(tree["body"][0]["type"], "ImportDeclaration");
}

#[test]
fn declarations_stand_beside_their_modules() {
    let project = Project::main("(export (fn double [n:number] (* n 2)))");
    project.lather(&[BUILD, &["--dts"]].concat()).succeeds();
    assert!(project.read("out/main.d.mts").contains("n: number"));
}

#[test]
fn a_macro_makes_no_copy_of_a_variable_that_never_changes() {
    let project = Project::main(
        "(macro square [x] `(let (copy# ~x) (* copy# copy#)))
         (export (fn area [side] (square side)))",
    );
    project.lather(BUILD).succeeds();
    let code = project.read("out/main.mjs");
    assert!(code.contains("return side * side;") && !code.contains("copy"), "{code}");
}

/// Only a large module is paged in ahead, and printed on a thread of its own.
#[test]
fn a_large_module_is_built_like_a_small_one() {
    let function = |n| format!("(fn f{n} [a] (when (> a 0) (-> a (+ {n}) (* 2))))\n");
    let call = |n| format!("(= sum (+ sum (f{n} 1)))\n");
    let functions: String = (0..4000).map(|n| function(n) + &call(n)).collect();
    let project = Project::main(format!("(var sum 0)\n{functions}(print sum)"));
    project.lather(BUILD).succeeds();
    project.node("out/main.mjs").prints(&format!("{}\n", 4000 * 4001));
}
