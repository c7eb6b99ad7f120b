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
    let settings = ["build.ninja", "package.json"].map(|name| example.join(name));
    for file in files_under(&example.join("src")).into_iter().chain(settings) {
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
fn a_name_that_make_would_misread_is_refused() {
    for name in ["a=b.txt", "a;b.txt", "a|b.txt", "a(b)"] {
        let source = format!(r#"(print (comptime (contextual-load "{name}")))"#);
        let project = Project::new(&[("main.lath", &source), (name, "")]);
        let outcome = project.lather(&["build", "main.lath", "-o", "out", "--depfile", "main.d"]);
        outcome.fails_with("a depfile cannot name").says(name);
        assert!(!project.path("out").exists());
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

/// The inputs that the depfile lists after a build of `entry`.
fn inputs(project: &Project, entry: &str) -> Vec<String> {
    project.lather(&["build", entry, "--out-dir", "out", "--depfile", "main.d"]).succeeds();
    let text = project.read("main.d");
    text.lines().filter_map(|line| line.strip_suffix(':')).map(str::to_owned).collect()
}

#[test]
fn a_file_is_listed_under_each_name_that_led_to_it() {
    let project = Project::new(&[("main.lath", r#"(import "./lib/a.lath")"#), ("v1/a.lath", "")]);
    project.link("lib", "current");
    project.link("current", "v1");
    let expected = ["current/a.lath", "lib/a.lath", "main.lath", "v1/a.lath"];
    assert_eq!(inputs(&project, "main.lath"), expected);
    assert_eq!(inputs(&project, "lib"), ["current/a.lath", "lib/a.lath", "v1/a.lath"]);
    assert_eq!(inputs(&project, "current/a.lath"), ["current/a.lath", "v1/a.lath"]);
}

#[test]
fn links_that_macros_and_scripts_follow_are_listed() {
    let project = Project::new(&[
        (
            "main.lath",
            r#"(import [mark] from "./helper.mjs")
               (import "./script.mjs")
               (macro word [] (+ (contextual-load "./word.txt") mark))
               (print (word))"#,
        ),
        ("script.mjs", "import './inner.mjs'"),
        ("store/helper.mjs", "export const mark = '!'"),
        ("store/inner.mjs", ""),
        ("store/word.txt", "one"),
    ]);
    let links = ["helper.mjs", "inner.mjs", "word.txt"];
    for link in links {
        project.link(link, &format!("store/{link}"));
    }
    let listed = inputs(&project, "main.lath");
    for name in links.into_iter().flat_map(|link| [link.to_owned(), format!("store/{link}")]) {
        assert!(listed.contains(&name), "{name} is not among {listed:?}");
    }
}

#[test]
fn make_and_ninja_rebuild_when_a_link_leads_to_a_newer_file() {
    let command = "lather build main.lath --out-dir out --depfile main.d";
    let makefile = format!("out/main.mjs:\n\t{command}\n-include main.d\n");
    let ninja =
        format!("rule r\n  command = {command}\n  depfile = main.d\nbuild out/main.mjs: r\n");
    for tool in ["make", "ninja"] {
        for (link, target) in [("a.lath", "v2/a.lath"), ("lib", "v2")] {
            let project = Project::new(&[
                ("main.lath", r#"(import "./a.lath")"#),
                ("v1/a.lath", "(print 1)"),
                ("Makefile", &makefile),
                ("build.ninja", &ninja),
            ]);
            project.link("a.lath", "lib/a.lath");
            project.link("lib", "v1");
            assert!(call(&project, tool).contains(command));
            edit(&project, "v2/a.lath", "(print 2)");
            assert!(!call(&project, tool).contains(command), "{tool} built twice");
            project.link(link, target);
            assert!(call(&project, tool).contains(command), "{tool} missed `{link}`");
            project.node("out/main.mjs").prints("2\n");
        }
    }
}
