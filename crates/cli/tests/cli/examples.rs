//! The programs in `examples/`. Some use packages from the workspace's `node_modules`.
//!
//! The server and the Vite application are run by the tests in `tests/`.

use crate::support::{LATHER, Project, files_under, run};
use std::path::{Path, PathBuf};

fn workspace() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A copy of an example, with these packages installed.
fn example(name: &str, packages: &[&str]) -> Project {
    let root = workspace();
    let project = Project::new(&[]);
    let copy = |from: &Path, to: &str| {
        let files = files_under(from);
        assert!(!files.is_empty(), "{} is missing; `npm ci` installs it", from.display());
        for file in files {
            let path = Path::new(to).join(file.strip_prefix(from).unwrap());
            project.write(&path.to_string_lossy(), std::fs::read(&file).unwrap());
        }
    };
    copy(&root.join("examples").join(name), "");
    for package in packages.iter().map(|package| format!("node_modules/{package}")) {
        copy(&root.join(&package), &package);
    }
    project
}

fn build(project: &Project) {
    project.lather(&["build", "main.lath", "--out-dir", "out"]).succeeds();
}

/// What the example prints, which is the same on the embedded engine and on Node.
fn printed(project: &Project) -> String {
    let embedded = project.lather(&["run", "main.lath"]);
    build(project);
    project.node("out/main.mjs").prints(&embedded.succeeds().stdout);
    embedded.stdout
}

#[test]
fn every_example_is_in_edition_2_and_has_no_warnings() {
    for entry in std::fs::read_dir(workspace().join("examples")).unwrap() {
        let folder = entry.unwrap().path();
        let manifest = std::fs::read_to_string(folder.join("package.json")).unwrap();
        assert!(manifest.contains(r#""lather": { "edition": 2 }"#), "{}", folder.display());
        Project::new(&[])
            .lather(&["check", "--deny-warnings", folder.to_str().unwrap()])
            .prints("");
    }
}

#[test]
fn the_report_folds_what_is_static_and_escapes_the_rest() {
    let project = example("report", &[]);
    insta::assert_snapshot!(printed(&project));
    let code = project.read("out/main.mjs");
    assert!(code.contains("<tr><th>Customer</th><th>Item</th>"), "{code}");
    assert!(!project.read("out/html.mjs").contains("fold"));
}

#[test]
fn a_wrong_payload_is_refused_with_the_path_to_its_field() {
    insta::assert_snapshot!(printed(&example("payload", &[])));
}

#[test]
fn the_converter_runs_without_the_package_that_its_macro_used() {
    let project = example("convert", &["yaml"]);
    let converted = "26.2 mi = 42.1648 km\n";
    project.lather(&["run", "main.lath", "convert", "26.2", "mi", "km"]).prints(converted);
    build(&project);
    std::fs::remove_dir_all(project.path("node_modules")).unwrap();
    std::fs::remove_file(project.path("units.yaml")).unwrap();

    let node = |words: &[&str]| {
        run(&mut project.command("node", &[&["out/main.mjs"], words].concat()), b"")
    };
    node(&["convert", "26.2", "mi", "km"]).prints(converted);
    node(&["convert", "1", "kg", "m"]).fails_with("units: kg is a mass, but m is a length");
    node(&[]).exits(2).says("units convert AMOUNT SOURCE TARGET");
}

#[test]
fn queries_run_on_sqlite_with_their_values_as_parameters() {
    let project = example("sql", &["sql.js"]);
    run(&mut project.command(LATHER, &["run", "--runtime", "node", "main.lath"]), b"")
        .prints("3.00 x'); DROP TABLE books; --\n7.50 Frankenstein\n");
}

#[test]
fn queries_are_checked_against_the_schema() {
    let project = example("sql", &[]);
    for (query, column, message) in [
        ("(select [id] from: novels)", 20, "there is no table novels; there are authors, books"),
        ("(select [titel] from: books)", 10, "there is no column titel"),
        ("(insert books {price: (+ \"1\" 2)})", 23, "price takes a number, but this is a string"),
    ] {
        project
            .write("main.lath", format!("(import [insert select] from \"./sql.lath\")\n{query}"));
        let outcome = project.lather(&["check", "main.lath"]);
        outcome.fails_with(message).says(&format!("main.lath:2:{column}"));
    }
}

#[test]
fn a_routes_inputs_are_checked_against_its_path() {
    let project = example("server", &[]);
    for (inputs, column, message) in [
        ("[key Id]", 30, "key is not body, query or a parameter of /notes/:id"),
        ("[id Id body]", 36, "this input needs a schema"),
    ] {
        let route = format!("(route app get \"/notes/:id\" {inputs} nil)");
        project.write("main.lath", format!("(import [route] from \"./route.lath\")\n{route}"));
        let outcome = project.lather(&["check", "main.lath"]);
        outcome.fails_with(message).says(&format!("main.lath:2:{column}"));
    }
}

#[test]
fn a_signal_updates_each_formula_that_reads_it_once() {
    let project = example("signals", &[]);
    let expected = "1 for 9.00 EUR, at most 9\na voucher for 1\na voucher for 2\n\
                    3 for 17.00 EUR, at most 17\n2 for 20.00 USD, at most 20\n\
                    1 for 15.00 USD, at most 20\n";
    assert_eq!(printed(&project), expected);

    let main = project.read("main.lath");
    for (mistake, message) in [
        ("(= total 0)", "a computed value cannot be assigned"),
        ("(effect (= price (+ price 1)))", "this changes price, which it also follows"),
        ("(print previous)", "means something only in `computed` and `effect`"),
    ] {
        project.write("main.lath", format!("{main}{mistake}\n"));
        let outcome = project.lather(&["check", "main.lath"]);
        assert!(outcome.status == Some(1) && outcome.stderr.contains(message), "{outcome}");
    }
}
