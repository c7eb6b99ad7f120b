//! `--depfile`, read by the real Ninja and Make.

use crate::support::{LATHER, Project, files_under, run};
use std::fs::{self, File};
use std::path::Path;
use std::time::{Duration, SystemTime};

/// What the build tool prints, with our `lather` first on its path.
fn call(project: &Project, tool: &str) -> String {
    let folder = Path::new(LATHER).parent().unwrap().display();
    let path = format!("{folder}:{}", std::env::var("PATH").unwrap());
    run(project.command(tool, &[]).env("PATH", path), b"").succeeds().stdout.clone()
}

/// Writes a file so that it is newer than every output, however coarse the clock.
fn edit(project: &Project, path: &str, text: &str) {
    project.write(path, text);
    let file = File::options().write(true).open(project.path(path)).unwrap();
    file.set_modified(SystemTime::now() + Duration::from_secs(5)).unwrap();
}

#[test]
fn ninja_rebuilds_only_what_a_macros_data_affects() {
    let example = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples/ninja");
    let project = Project::new(&[]);
    for file in files_under(&example.join("src")).into_iter().chain([example.join("build.ninja")]) {
        let name = file.strip_prefix(&example).unwrap().to_str().unwrap();
        project.write(name, fs::read(&file).unwrap());
    }
    call(&project, "ninja");
    project.node("out/greet.mjs").prints("Hello from Ninja\n");
    project.node("out/count.mjs").prints("55\n");
    assert!(call(&project, "ninja").contains("no work to do"));

    edit(&project, "src/messages.json", r#"{"greeting": "Changed"}"#);
    let log = call(&project, "ninja");
    assert!(log.contains("greet.lath") && !log.contains("count.lath"), "{log}");
    project.node("out/greet.mjs").prints("Changed\n");
}

#[test]
fn make_and_ninja_read_awkward_names() {
    let command = "lather build main.lath --out-dir ./out --depfile main.d";
    let makefile = format!("out/main.mjs:\n\t{command}\n-include main.d\n");
    let ninja =
        format!("rule r\n  command = {command}\n  depfile = main.d\nbuild out/main.mjs: r\n");
    for tool in ["make", "ninja"] {
        let project = Project::new(&[
            ("main.lath", r#"(import "./a b#c$d.lath")"#),
            ("a b#c$d.lath", "(print 1)"),
            ("Makefile", &makefile),
            ("build.ninja", &ninja),
        ]);
        assert!(call(&project, tool).contains(command));
        assert!(!call(&project, tool).contains(command), "{tool} built twice");
        edit(&project, "a b#c$d.lath", "(print 2)");
        assert!(call(&project, tool).contains(command), "{tool} missed the change");
        project.node("out/main.mjs").prints("2\n");
    }
}

#[test]
fn scripts_are_listed_by_relative_paths() {
    let project = Project::new(&[
        ("src/main.lath", r#"(import "./a.mjs")"#),
        ("src/a.mjs", "import './b.mjs';"),
        ("src/b.mjs", ""),
    ]);
    project.lather(&["build", "src", "--out-dir", "out", "--depfile", "deps/main.d"]).succeeds();
    let rule = "out/main.mjs: \\\n  src/a.mjs \\\n  src/b.mjs \\\n  src/main.lath\n";
    assert!(project.read("deps/main.d").starts_with(rule), "{}", project.read("deps/main.d"));
}
