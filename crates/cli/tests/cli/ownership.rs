//! A build replaces and removes only what a build has written.

use crate::support::{Project, files_under};
use std::fs;

fn build<'a>(folder: &'a str, more: &[&'a str]) -> Vec<&'a str> {
    [&["build", "src", "--out-dir", folder], more].concat()
}

/// Writes a project with every kind of output, all of which differ with `number`.
fn write_sources(project: &Project, number: usize) {
    let main = r#"(import "./data.json") (import "./script.js") (import "./lib/util.lath")"#;
    project.write(
        "src/main.lath",
        format!("{main} (import \"./typed.ts\") (export (let n{number} (first [1])))"),
    );
    project.write("src/lib/util.lath", format!("(export (fn f{number} [] (last [1])))"));
    project.write("src/typed.ts", format!("export const n{number}: number = 1;"));
    project.write("src/data.json", number.to_string());
    project.write("src/script.js", format!("require('./inner'); // {number}"));
    project.write("src/inner.js", format!("// {number}"));
}

#[test]
fn a_file_that_someone_else_wrote_stops_the_build() {
    let compiled = "export {};\n//# sourceMappingURL=main.mjs.map";
    let map = r#"{"version":3,"file":"main.mjs","sources":["main.mts"],"mappings":""}"#;
    for (files, flags) in [
        (&[("lib/util.mjs", "export const mine = 1;\n")][..], &[][..]),
        (&[("main.mjs", compiled), ("main.mjs.map", map)], &[]),
        (&[("main.mjs.map", map)], &[]),
        (&[("data.json", "{}")], &[]),
        (&[("main.d.mts", "export declare const mine: 1;\n")], &["--dts"]),
        (&[("main.json", "{}")], &["--emit", "estree"]),
    ] {
        let project = Project::new(files);
        write_sources(&project, 1);
        let before = project.tree(".");
        project.lather(&build(".", flags)).fails_with("Lather did not write").says(files[0].0);
        assert_eq!(project.tree("."), before);
    }
}

#[test]
fn a_script_that_was_imported_in_place_is_not_taken_for_a_copy() {
    let project = Project::new(&[("main.lath", r#"(import "./util.mjs")"#), ("util.mjs", "1")]);
    let call = ["build", "main.lath", "--out-dir", "."];
    project.lather(&call).succeeds();
    project.write("main.lath", r#"(import "./util.lath")"#);
    project.write("util.lath", "2");
    project.lather(&call).fails_with("`util.mjs`, which Lather did not write");
}

#[test]
fn outputs_are_known_by_their_contents_alone() {
    for flags in [&["--dts"][..], &["--emit", "estree"]] {
        let project = Project::new(&[]);
        write_sources(&project, 1);
        project.lather(&build("first", flags)).succeeds();
        for (name, text) in project.tree("first") {
            project.write(&format!("out/{name}"), text);
        }
        write_sources(&project, 2);
        project.lather(&build("out", flags)).succeeds();
        project.lather(&build("fresh", flags)).succeeds();
        assert_eq!(project.tree("out"), project.tree("fresh"));
    }
}

#[test]
fn the_output_of_a_deleted_source_stays() {
    let project = Project::new(&[("src/a.lath", "1"), ("src/b.lath", "2")]);
    project.lather(&build("out", &[])).succeeds();
    fs::remove_file(project.path("src/b.lath")).unwrap();
    project.lather(&build("out", &[])).succeeds();
    assert!(project.path("out/b.mjs").exists());
}

#[test]
fn the_next_build_removes_what_an_interrupted_one_left() {
    let mut ended = Project::new(&[]).command("true", &[]).spawn().unwrap();
    ended.wait().unwrap();
    let name = |process: u32| format!(".lather-{process}-0.tmp");
    let (dead, living) = (name(ended.id()), name(std::process::id()));
    let project = Project::new(&[(&format!("{dead}/app/main.mjs"), "")]);
    write_sources(&project, 1);
    let temporary = || {
        let names = files_under(project.folder()).into_iter();
        Vec::from_iter(names.filter(|path| path.to_string_lossy().contains(".lather-")))
    };
    project.lather(&build("dist/app", &[])).succeeds();
    assert!(temporary().is_empty());

    for path in [format!("app/{dead}"), format!("app/lib/{dead}"), format!("app/{living}")] {
        project.write(&format!("dist/{path}"), "");
    }
    project.lather(&build("dist/app", &[])).succeeds();
    assert_eq!(temporary(), [project.path(&format!("dist/app/{living}"))]);
}
