//! A command that could not do its work never exits with 0, and one that could is not cut short.

use crate::support::{LATHER, Outcome, Project, run};
use std::io::{BufRead, BufReader, Read};
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

/// Runs a script of the shell in which `$0` is the command.
fn shell(project: &Project, script: &str) -> Outcome {
    run(&mut project.command("sh", &["-c", script, LATHER]), b"")
}

#[test]
fn a_program_finishes_when_its_reader_leaves() {
    let project =
        Project::main(r#"(for [n 0 50000] (print n)) (console.error "done") (process.exit 3)"#);
    let outcome = shell(&project, r#"("$0" run main.lath; echo "status $?" >&2) | head -1"#);
    assert_eq!(outcome.prints("0\n").stderr, "done\nstatus 3\n");
}

#[test]
#[cfg(target_os = "linux")]
fn output_that_cannot_be_written_is_a_failure() {
    let project = Project::new(&[
        ("main.lath", r#"(print 1) (test "one" 1)"#),
        ("exit.lath", "(print 1) (process.exit 0)"),
    ]);
    for call in [
        "run main.lath",
        "run exit.lath",
        "expand main.lath",
        "expand --trace main.lath",
        "expand --html - main.lath",
        "test main.lath",
        "doc when",
        "completions bash",
        "--help",
    ] {
        let outcome = shell(&project, &format!(r#"exec "$0" {call} > /dev/full"#));
        assert_eq!(outcome.status, Some(1), "{call}");
        outcome.says("cannot write the output");
    }
}

#[test]
fn a_signal_goes_to_its_listener_for_as_long_as_there_is_one() {
    let project = Project::main(
        r#"(process.once "SIGTERM" (fn [name] (print name)))
           (setTimeout (fn [] nil) 60000)
           (print "ready")"#,
    );
    let mut command = project.command(LATHER, &["run", "main.lath"]);
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap());
    let mut text = String::new();
    for _ in 0..2 {
        output.read_line(&mut text).unwrap();
        shell(&project, &format!("kill {}", child.id()));
    }
    output.read_to_string(&mut text).unwrap();
    assert_eq!((&*text, child.wait().unwrap().signal()), ("ready\nSIGTERM\n", Some(15)));
}
