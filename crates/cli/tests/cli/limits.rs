//! Each limit refuses what is just above it, names its flag, and allows what is just below.
//! Every call here runs with its memory capped, and is killed if it hangs.

use crate::support::{LATHER, Outcome, Project, run};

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
