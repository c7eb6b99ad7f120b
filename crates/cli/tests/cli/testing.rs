//! `lather test`.

use crate::support::{Outcome, Project};

#[track_caller]
fn check_reports(outcome: &Outcome, texts: &[&str], summary: &str) {
    for text in texts {
        assert!(outcome.stdout.contains(text), "the report lacks {text:?}\n{outcome}");
    }
    assert_eq!(outcome.stdout.lines().last(), Some(summary), "{outcome}");
}

#[test]
fn passes_and_failures_are_reported_with_their_places() {
    let project = Project::main(
        r#"(test "adds" (is (=== (+ 1 1) 2)))
           (test "waits" (is (await (Promise.resolve true))))
           (test "is wrong"
             (is (=== (* 6 7) 41)))"#,
    );
    let expected =
        ["ok   adds (main.lath:1:", "FAIL is wrong (main.lath:3:", "(* 6 7)", "42", "main.lath:4:"];
    check_reports(project.lather(&["test"]).exits(1), &expected, "2 passed, 1 failed");
    let filtered = project.lather(&["test", "main.lath", "--filter", "add"]);
    check_reports(filtered.succeeds(), &["adds"], "1 passed, 0 failed");
}

#[test]
fn each_test_runs_once_and_a_module_without_any_is_not_run() {
    let project = Project::new(&[
        ("a.lath", r#"(import [b] from "./b.lath") (export (fn a [] 1)) (test "a" (is (b)))"#),
        ("b.lath", r#"(import [a] from "./a.lath") (export (fn b [] 2)) (test "b" (is (a)))"#),
        ("main.lath", r#"(import "./a.lath") (throw (new Error "started"))"#),
    ]);
    check_reports(
        project.lather(&["test"]).succeeds(),
        &["ok   a", "ok   b"],
        "2 passed, 0 failed",
    );
    check_reports(
        project.lather(&["test", "a.lath"]).succeeds(),
        &["ok   a"],
        "1 passed, 0 failed",
    );
}

#[test]
fn a_module_that_ends_early_fails_and_the_others_still_run() {
    let project = Project::new(&[
        ("a.lath", r#"(test "exits" (process.exit 0)) (test "follows" nil)"#),
        ("b.lath", r#"(test "never settles" (await (new Promise (fn [] nil))))"#),
        ("c.lath", r#"(test "unreached" nil) (throw (new Error "at the top"))"#),
        ("d.lath", r#"(test "leaves a timer" (setInterval (fn [] nil) 10))"#),
    ]);
    let expected = ["FAIL exits", "FAIL follows", "FAIL never settles", "(c.lath)", "ok   leaves"];
    check_reports(
        project.lather(&["test"]).fails_with("at the top"),
        &expected,
        "1 passed, 4 failed",
    );
}

#[test]
fn builds_leave_tests_out() {
    let project = Project::main(r#"(test "a marked name" (print "tested")) (print "ran")"#);
    project.lather(&["run", "main.lath"]).prints("ran\n");
    project.lather(&["build", "main.lath", "--out-dir", "out"]).succeeds();
    assert!(!project.read("out/main.mjs").contains("a marked name"));
}
