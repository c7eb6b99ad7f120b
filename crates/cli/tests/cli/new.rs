//! `lather new`. The React template needs npm, so the tests in `tests/` run it.

use crate::support::{LATHER, Project, run};

/// A new project of this template, in the folder `demo`.
fn started(template: &str) -> Project {
    let project = Project::new(&[]);
    project.lather(&["new", "demo", "--template", template]).succeeds();
    let manifest: serde_json::Value =
        serde_json::from_str(&project.read("demo/package.json")).unwrap();
    assert_eq!(manifest["name"], "demo");
    assert_eq!(manifest["lather"]["edition"], 2);
    assert!(manifest["devDependencies"]["lather-lang"].is_null());
    project
}

#[test]
fn the_program_runs_builds_and_passes_its_tests() {
    let project = started("program");
    project.lather(&["check", "--deny-warnings", "demo"]).prints("");
    project.lather(&["run", "demo/src/main.lath", "Ada"]).prints("Hello, Ada!\n");
    assert!(project.lather(&["test", "demo"]).succeeds().stdout.contains("2 passed, 0 failed"));
    project.lather(&["build", "demo/src/main.lath", "--out-dir", "dist"]).succeeds();
    project.node("dist/main.mjs").prints("Hello, world!\n");
}

#[test]
fn the_library_builds_passes_its_tests_and_can_be_installed() {
    let project = started("macros");
    project.lather(&["check", "--deny-warnings", "demo"]).prints("");
    assert!(project.lather(&["test", "demo"]).succeeds().stdout.contains("2 passed, 0 failed"));
    project.lather(&["build", "demo/src", "--out-dir", "dist"]).succeeds();
    project.link("node_modules/demo", "../demo");
    project.write("main.lath", r#"(import [ensure] from "demo") (ensure (< 2 1))"#);
    project.lather(&["run", "main.lath"]).fails_with("failed: (< 2 1)");
}

#[test]
fn the_default_is_a_program_and_the_next_steps_are_shown() {
    let project = Project::new(&[]);
    project.lather(&["new", "Ada's <App>"]).prints(
        "Created Ada's <App>. Next:\n\n  cd 'Ada'\\''s <App>'\n  lather run src/main.lath\n",
    );
    assert!(project.read("Ada's <App>/package.json").contains(r#""name": "ada-s-app""#));
}

#[test]
fn without_npm_the_steps_for_react_install_the_package() {
    started("react");
    let outcome = Project::new(&[]).lather(&["new", "demo", "--template", "react"]);
    assert!(outcome.stdout.contains("npm install --save-dev path/to/lather-lang-"));
}

#[test]
fn a_command_from_npm_passes_on_where_it_came_from() {
    let manifest = r#"{"dependencies": {"lather-lang": "file:../a \"b\".tgz"}}"#;
    let project = Project::new(&[("cache/package.json", manifest), ("a \"b\".tgz", "")]);
    let command = project.path("cache/node_modules/lather-lang/lather");
    std::fs::create_dir_all(command.parent().unwrap()).unwrap();
    // Another thread's child could inherit a file that this process has open for the copy.
    run(project.command("cp", &[LATHER]).arg(&command), b"").succeeds();
    run(&mut project.command(command.to_str().unwrap(), &["new", "demo"]), b"").succeeds();

    let made: serde_json::Value = serde_json::from_str(&project.read("demo/package.json")).unwrap();
    let expected = format!("file:{}", project.path("a \"b\".tgz").display());
    assert_eq!(made["devDependencies"]["lather-lang"], expected);
}

#[test]
fn only_an_empty_folder_is_filled() {
    let project = Project::new(&[("used/notes.txt", "mine"), ("fresh/.git/HEAD", "")]);
    project.lather(&["new", "used"]).fails_with("`used` exists, and is not an empty folder");
    project.lather(&["new", "used/notes.txt"]).fails_with("is not an empty folder");
    assert_eq!(Vec::from_iter(project.tree("used").into_values()), ["mine"]);
    project.lather(&["new", "fresh"]).succeeds();
}

#[test]
fn a_wrong_call_makes_nothing() {
    let project = Project::new(&[]);
    project.lather(&["new", "demo", "--template", "vue"]).exits(2).says("program, macros, react");
    project.lather(&["new", "???"]).exits(2).says("cannot name a package");
    project.lather(&["new", "demo", "--edition", "1"]).exits(2).says("always in edition 2");
    assert!(project.tree("").is_empty());
}
