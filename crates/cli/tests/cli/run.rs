//! `lather run`, on the embedded engine and on Node.

use crate::support::{LATHER, Outcome, Project, run};
use std::io::{BufRead, BufReader};
use std::process::Stdio;

/// The outcome on the embedded engine, and with `--runtime node`.
fn on_both(project: &Project, arguments: &[&str]) -> [Outcome; 2] {
    [&["run"][..], &["run", "--runtime", "node"]]
        .map(|call| project.lather(&[call, arguments].concat()))
}

#[track_caller]
fn check_prints(source: &str, expected: &str) {
    for outcome in on_both(&Project::main(source), &["main.lath"]) {
        outcome.prints(expected);
    }
}

#[test]
fn all_that_follows_the_file_is_the_programs() {
    let project = Project::main(r#"(print (.join (process.argv.slice 2) "|"))"#);
    for outcome in on_both(&project, &["main.lath", "--help", "--jobs", "a b", "--", "-x"]) {
        outcome.prints("--help|--jobs|a b|--|-x\n");
    }
}

#[test]
fn values_print_as_on_node() {
    check_prints(
        r#"(console.log {a: [1 "two"]} (new Map [[1 2]]))"#,
        "{ a: [ 1, 'two' ] } Map(1) { 1 => 2 }\n",
    );
}

#[test]
fn timers_and_promises_run_to_their_end() {
    check_prints(
        r#"(setTimeout (fn [] (print "last")) 5)
           (print (await (Promise.resolve "first")))"#,
        "first\nlast\n",
    );
}

#[test]
fn text_files_can_be_written_and_read() {
    check_prints(
        r#"(import [readFileSync writeFileSync] from "node:fs")
           (writeFileSync "note.txt" "héllo")
           (print (readFileSync "note.txt" "utf8") process.env.NO_COLOR)"#,
        "héllo 1\n",
    );
}

#[test]
fn the_exit_status_is_the_programs() {
    let project = Project::main("(print 1) (process.exit 7) (print 2)");
    for outcome in on_both(&project, &["main.lath"]) {
        assert_eq!(outcome.exits(7).stdout, "1\n");
    }
}

#[test]
fn nothing_runs_until_everything_has_compiled() {
    let project = Project::new(&[
        ("main.lath", r#"(print "started") (await (import-dynamic "./late.lath"))"#),
        ("late.lath", "unknown"),
    ]);
    for outcome in on_both(&project, &["main.lath"]) {
        assert_eq!(outcome.fails_with("late.lath:1:1").stdout, "");
    }
}

#[test]
fn stack_traces_give_lather_positions() {
    let project = Project::new(&[
        ("main.lath", "(import [fail] from \"./lib/fail.lath\")\n\n\n(reduce fail 0 [1])"),
        (
            "lib/fail.lath",
            "; It always does.\n\n(export (fn fail [a b]\n\n  (throw (new Error \"no\"))))",
        ),
    ]);
    for outcome in on_both(&project, &["main.lath"]) {
        outcome.fails_with("Error: no").says("lib/fail.lath:5:").says("main.lath:4:");
    }
}

#[test]
fn packages_resolve_from_the_sources_place() {
    let manifest = r#"{"type": "module", "exports": "./index.js"}"#;
    let project = Project::new(&[
        ("app/src/main.lath", r#"(import [a] from "near") (import [b] from "far") (print a b)"#),
        ("app/node_modules/near/package.json", manifest),
        ("app/node_modules/near/index.js", "export const a = 1;"),
        ("node_modules/far/package.json", manifest),
        ("node_modules/far/index.js", "export const b = 2;"),
    ]);
    let before = project.tree(".");
    for outcome in on_both(&project, &["app/src/main.lath"]) {
        outcome.prints("1 2\n");
    }
    assert_eq!(project.tree("."), before);
}

#[test]
fn what_the_engine_lacks_is_pointed_to_node() {
    let project =
        Project::main(r#"(import [createHash] from "node:crypto") (print (typeof createHash))"#);
    let [embedded, node] = on_both(&project, &["main.lath"]);
    embedded.fails_with("--runtime node");
    node.prints("function\n");
}

#[test]
fn a_missing_runtime_is_named() {
    let project = Project::main("1");
    let mut command = project.command(LATHER, &["run", "--runtime", "bun", "main.lath"]);
    run(command.env("PATH", project.folder()), b"").fails_with("cannot start `bun`");
}

#[test]
fn the_temporary_folder_goes_even_when_the_run_is_stopped() {
    let project = Project::main(r#"(print "running") (setTimeout (fn [] nil) 60000)"#);
    let scratch = Project::new(&[]);
    let mut command = project.command(LATHER, &["run", "--runtime", "node", "main.lath"]);
    let mut child = command.env("TMPDIR", scratch.folder()).stdout(Stdio::piped()).spawn().unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut String::new()).unwrap();
    let was_built = !scratch.tree(".").is_empty();
    run(&mut project.command("sh", &["-c", &format!("kill {}", child.id())]), b"");
    assert_eq!(child.wait().unwrap().code(), Some(128 + 15));
    assert!(was_built);
    assert_eq!(scratch.folder().read_dir().unwrap().count(), 0);
}
