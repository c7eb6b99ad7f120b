//! The command line itself: wrong calls, standard input, closed pipes and completions.

use crate::support::{LATHER, Project};

#[test]
fn a_wrong_call_exits_with_two() {
    let project = Project::main("1");
    let calls = [
        "",
        "frobnicate",
        "run",
        "run .",
        "run --frobnicate main.lath",
        "run --runtime java main.lath",
        "build main.lath",
        "build main.lath --out-dir out --emit wasm",
        "check main.lath --jobs 0",
        "check main.lath --root absent",
        "check main.lath --max-source-size 9GB",
        "check main.lath --max-nesting 0",
        "check main.lath --max-expand-depth many",
        "check main.lath --max-expand-size 99999999999",
        "check main.lath --max-macro-time 0",
        "check main.lath --max-macro-memory 1KB",
    ];
    for call in calls {
        let outcome = project.lather(&Vec::from_iter(call.split_whitespace()));
        assert!(outcome.status == Some(2) && !outcome.stderr.is_empty(), "{call}: {outcome}");
    }
}

#[test]
fn help_and_the_version_are_not_errors() {
    let project = Project::new(&[]);
    project.lather(&["--version"]).prints(&format!("lather {}\n", env!("CARGO_PKG_VERSION")));
    assert!(project.lather(&["build", "--help"]).succeeds().stdout.contains("--max-nesting"));
}

#[test]
fn having_nothing_to_compile_is_an_error() {
    let project = Project::new(&[("src/notes.txt", "")]);
    project.lather(&["run", "absent.lath"]).fails_with("cannot read `absent.lath`");
    project.lather(&["check", "src"]).fails_with("no .lath or .hql file in src");
}

#[test]
fn a_dash_is_standard_input() {
    let project = Project::new(&[("n.lath", "(export (let n 5))")]);
    let source = r#"(import [n] from "./n.lath") (print n)"#;
    project.lather_with_input(&["run", "-"], source).prints("5\n");
    project.lather_with_input(&["build", "-", "--out-dir", "out"], source).succeeds();
    project.node("out/stdin.mjs").prints("5\n");
    project.lather_with_input(&["check", "-"], "\n unknown").fails_with("<stdin>:2:2");
}

#[test]
fn a_closed_pipe_is_no_panic() {
    let project = Project::new(&[("good.lath", "(print 1)"), ("bad.lath", "unknown")]);
    let calls = [
        "completions bash",
        "run good.lath",
        "check bad.lath",
        "check bad.lath --message-format json",
    ];
    for call in calls {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = project.command(LATHER, &Vec::from_iter(call.split(' ')));
        let status = command.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        assert!(matches!(status.code(), Some(0 | 1)), "{call}: {status}");
    }
}

#[test]
fn completions_know_the_flags() {
    let project = Project::new(&[]);
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(project.lather(&["completions", shell]).succeeds().stdout.contains("out-dir"));
    }
}
