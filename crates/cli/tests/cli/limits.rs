//! Each limit refuses what is just above it, names its flag, and allows what is just below.
//! Every call here runs with its memory capped, and is killed if it hangs.

use crate::support::{LATHER, Outcome, Project, run};
use lather::{FileSystem, Memory, Options};
use lather_driver::Compiler;
use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

/// Of address space, in kilobytes.
const CAP: u64 = 3 << 20;

fn capped(project: &Project, arguments: &[&str]) -> Outcome {
    let script = format!(r#"ulimit -v {CAP} && exec "$0" "$@""#);
    run(project.command("sh", &["-c", &script, LATHER]).args(arguments), b"")
}

fn run_with(flags: &[&str], source: &str) -> Outcome {
    capped(&Project::main(source), &[&["run"], flags, &["main.lath"]].concat())
}

#[test]
fn source_size() {
    let source = |size: usize| format!("{:size$}", "(print 1)");
    let flags = ["--max-source-size", "1KB"];
    run_with(&flags, &source(1024)).prints("1\n");
    run_with(&flags, &source(1025)).fails_with("--max-source-size");
    let piped =
        Project::new(&[]).lather_with_input(&["run", flags[0], flags[1], "-"], source(5000));
    piped.fails_with("--max-source-size");
}

#[test]
fn a_file_larger_than_memory_is_refused_unread() {
    let project = Project::new(&[]);
    std::fs::File::create(project.path("main.lath")).unwrap().set_len(8 << 30).unwrap();
    capped(&project, &["check", "main.lath"]).fails_with("--max-source-size");
}

#[test]
fn a_module_that_outgrows_the_memory_is_an_error() {
    let project = Project::main(format!("[{}]", "1 ".repeat(10_000_000)));
    let script = r#"ulimit -v 600000 && exec "$0" check main.lath"#;
    run(&mut project.command("sh", &["-c", script, LATHER]), b"")
        .fails_with("error: out of memory");
}

#[test]
fn nesting() {
    let source =
        |depth: usize| format!("(print {}0{})", "(+ 1 ".repeat(depth - 1), ")".repeat(depth - 1));
    run_with(&["--max-nesting", "10"], &source(10)).prints("9\n");
    run_with(&["--max-nesting", "10"], &source(11)).fails_with("--max-nesting");
    run_with(&[], &source(2000)).prints("1999\n");
    run_with(&[], &source(2001)).fails_with("--max-nesting");
    run_with(&[], &"(".repeat(1_000_000)).fails_with("--max-nesting");
}

#[test]
fn expansion_depth() {
    let source = |calls: u32| {
        format!("(macro down [n] (if (=== n 1) 0 `(down ~(- n 1)))) (console.log (down {calls}))")
    };
    run_with(&["--max-expand-depth", "50"], &source(50)).prints("0\n");
    run_with(&["--max-expand-depth", "50"], &source(51)).fails_with("--max-expand-depth");
    run_with(&[], &source(5000)).prints("0\n");
    run_with(&[], &source(5001)).fails_with("--max-expand-depth");
}

#[test]
fn expansion_size() {
    let source = |doublings: usize| {
        let calls = format!("{}1{}", "(twice ".repeat(doublings), ")".repeat(doublings));
        format!("(macro twice [x] `(+ ~x ~x)) (console.log {calls})")
    };
    let flags = ["--max-expand-size", "20000"];
    run_with(&flags, &source(11)).prints("2048\n");
    run_with(&flags, &source(15)).fails_with("--max-expand-size");
    run_with(&[], &source(15)).prints("32768\n");
    run_with(&[], &source(60)).fails_with("--max-expand-size");
}

#[test]
fn macro_time() {
    let endless = "(macro spin [] (while true nil)) (spin)";
    run_with(&["--max-macro-time", "200ms"], endless).fails_with("--max-macro-time");
    let long = "(macro count-up [] (var n 0) (while (< n 3000000) (+= n 1)) n) (print (count-up))";
    run_with(&["--max-macro-time", "1ms"], long).fails_with("--max-macro-time");
    run_with(&["--max-macro-time", "60"], long).prints("3000000\n");
}

/// Each would run for many minutes, and so be killed, if the limit waited for QuickJS to ask.
#[test]
fn macro_time_cannot_be_outrun() {
    for body in [
        "(let xs (.fill (new Array 10000000) 0)) (while (not (.includes xs 1)) nil)",
        r#"(let text (.repeat "a" 50000000)) (while true (.toUpperCase text))"#,
        "(let xs (.fill (new Array 3000000) 0)) (while true (JSON.stringify xs))",
        r#"(.test #"(a*)*b" (.repeat "a" 100))"#,
        "(new Promise (fn [] (while true nil))) 1",
        "(while true (new Promise (fn [] (while true nil))))",
        "(while true (Promise.try (fn [] (while true nil))))",
        "(while true (Promise.all ((fn* [] (while true nil)))))",
        "(while true ((async fn [] (while true nil))))",
        "(while true (try (while true nil) (catch error nil)))",
        r#"(contextual-load "./jobs.mjs") 1"#,
    ] {
        let jobs = "for (;;) await new Promise((done) => done());";
        let source = format!("(macro spin [] {body}) (spin)");
        let project = Project::new(&[("main.lath", &source), ("jobs.mjs", jobs)]);
        let outcome = capped(&project, &["check", "--max-macro-time", "200ms", "main.lath"]);
        assert!(outcome.exits(1).stderr.contains("--max-macro-time"), "{body}\n{outcome}");
    }
}

#[test]
fn macro_time_cannot_be_outrun_in_the_editor_or_a_plugin() {
    let mut files = Memory::default();
    let spin = "(let xs (.fill (new Array 10000000) 0)) (while (not (.includes xs 1)) nil)";
    files.insert("/main.lath", format!("(macro spin [] {spin}) (spin)"));
    let (files, path): (Arc<dyn FileSystem>, _) = (Arc::new(files), Path::new("/main.lath"));
    let mut options = Options::default();
    options.limits.macro_time = Duration::from_millis(200);
    let compiled = lather::transpile(&files, path, &options);
    assert_eq!(compiled.diagnostics[0].code, "limit-macro-time");
    assert_eq!(Compiler::new(files, options).index(path).unwrap().errors, 1);
}

/// QuickJS's compiler does not survive a refused allocation, so none may be refused when the memory
/// is nearly full and a macro loads a helper or prints.
#[test]
fn macro_memory_may_run_out_at_any_point() {
    let helper =
        "export const codes = (text) => [...text.matchAll(/./g)].map((it) => it[0].length);
        class Unused { #field = 1; static async *values() { yield 1n } }";
    let project = Project::new(&[("helper.mjs", helper)]);
    let sizes = Vec::from_iter((1_000_000..2_100_000).step_by(2_500));
    for size in &sizes {
        let source = format!(
            r#"(import [codes] from "./helper.mjs")
               (var ballast nil)
               (macro fill [] (= ballast (new ArrayBuffer {size})) 1)
               (fill)
               (record Point [Display Eq Json] x:number)
               (macro m [] (print (new URL "http://a.test/") (new Date 0)) `(+ ~@(codes "abc")))
               (m)"#
        );
        project.write(&format!("{size}.lath"), source);
    }
    let mut statuses = BTreeSet::new();
    for some in sizes.chunks(40) {
        let files = Vec::from_iter(some.iter().map(|size| format!("{size}.lath")));
        let files = Vec::from_iter(files.iter().map(String::as_str));
        let outcome =
            capped(&project, &[&["check", "--max-macro-memory", "2MB"], &*files].concat());
        let mut errors = outcome.stderr.lines().filter(|line| line.starts_with("error"));
        assert!(errors.all(|line| line.contains("memory")), "{outcome}");
        statuses.insert(outcome.status);
    }
    assert_eq!(statuses, [Some(0), Some(1)].into());
}

#[test]
fn a_flat_choice_may_have_more_clauses_than_the_limit_on_depth() {
    let all = |clause: fn(usize) -> String| String::from_iter((0..6000).map(clause));
    let (pairs, cases) = (all(|n| format!("{n} {n}.5 ")), all(|n| format!("(case {n} {n}.5) ")));
    let project = Project::main(format!(
        "(fn same? [a b] (=== a b))
         (fn pick [x] [(case x {pairs}) (condp same? x {pairs}) (switch x {cases})])
         (print (pick 5999))"
    ));
    for runtime in [&[][..], &["--runtime", "node"]] {
        let outcome = project.lather(&[&["run"], runtime, &["main.lath"]].concat());
        outcome.prints("[ 5999.5, 5999.5, 5999.5 ]\n");
    }
}

#[test]
fn macro_memory() {
    let source = |megabytes: usize| {
        let buffer = format!("(new ArrayBuffer {})", megabytes << 20);
        format!(r#"(macro size [] (js-get {buffer} "byteLength")) (print (/ (size) 1048576))"#)
    };
    run_with(&["--max-macro-memory", "32MB"], &source(28)).prints("28\n");
    run_with(&["--max-macro-memory", "32MB"], &source(33)).fails_with("--max-macro-memory");
    let endless =
        "(macro hoard [] (let all []) (while true (all.push (new ArrayBuffer 1000000)))) (hoard)";
    run_with(&["--max-macro-time", "60"], endless).fails_with("--max-macro-memory");
}

#[test]
fn every_compiling_command_takes_the_limits() {
    let project = Project::main("[[[1]]]");
    for command in [&["run"][..], &["check"], &["test"], &["build", "--out-dir", "out"]] {
        let arguments = [command, &["--max-nesting", "2", "main.lath"]].concat();
        capped(&project, &arguments).fails_with("--max-nesting");
    }
}
