//! Which programs get which warnings, and what a warning does to a command.

use crate::cases::{Case, MAIN, parse};
use crate::support::Project;
use serde_json::Value;
use std::collections::BTreeSet;

const PROGRAMS: &str = include_str!("../warnings.txt");

/// The line and code of each warning that a program's comments announce.
fn expected(case: &Case) -> Vec<(u64, String)> {
    let lines = case.sections[MAIN].lines().zip(1..);
    let marked = lines.filter_map(|(line, number)| Some((number, line.split_once(";! ")?.1)));
    marked.flat_map(|(line, codes)| codes.split(' ').map(move |it| (line, it.to_owned()))).collect()
}

fn diagnostics(case: &Case) -> Vec<Value> {
    let flags = case.section("args").unwrap_or("").split_whitespace();
    let call = ["check", "main.lath", "--message-format", "json"].into_iter().chain(flags);
    let outcome = case.project().lather(&Vec::from_iter(call));
    outcome.succeeds().stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn each_program_gets_just_the_warnings_that_it_announces() {
    let mut wordings = BTreeSet::new();
    let mut failures = Vec::new();
    for case in parse(PROGRAMS) {
        let mut found = Vec::new();
        for warning in diagnostics(&case) {
            let [code, message, hint] =
                ["code", "message", "hint"].map(|key| warning[key].as_str().unwrap_or("-"));
            found.push((warning["location"]["line"].as_u64().unwrap(), code.to_owned()));
            wordings.insert(format!("{code}: {message}\n    {hint}\n"));
        }
        if found != expected(&case) {
            failures.push(format!("{}: {found:?}\n  expected {:?}", case.title, expected(&case)));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    insta::assert_snapshot!("wordings", String::from_iter(wordings));
}

#[test]
fn every_kind_of_warning_has_a_program() {
    let sources = [
        include_str!("../../../model/src/problems/warnings.rs"),
        include_str!("../../../model/src/problems/guesses.rs"),
    ];
    let arms = sources.iter().flat_map(|source| source.split("=> \"").skip(1));
    let codes = Vec::from_iter(arms.filter_map(|arm| arm.split('"').next()));
    assert!(codes.len() > 20, "only {} codes were found", codes.len());
    for code in codes {
        assert!(PROGRAMS.contains(&format!(";! {code}")), "no program shows `{code}`");
    }
}

const UNUSED: &str = "(let spare 1) (print 2)";

#[test]
fn a_warning_shows_its_code_and_lets_the_program_run() {
    let outcome = Project::main(UNUSED).lather(&["run", "main.lath"]);
    outcome.prints("2\n").says("warning: unused definition `spare` [unused-definition]");
}

#[test]
fn a_denied_warning_stops_each_command() {
    let project = Project::main(UNUSED);
    for command in [&["run"][..], &["check"], &["test"], &["build", "-o", "out"]] {
        let outcome = project.lather(&[command, &["--deny-warnings", "main.lath"]].concat());
        assert_eq!(outcome.fails_with("1 warning, and `--deny-warnings`").stdout, "");
    }
    assert_eq!(project.tree(".").len(), 1);
}

#[test]
fn a_module_gets_only_so_many_warnings_unless_differences_are_listed() {
    let project = Project::main(String::from_iter((0..60).map(|n| format!("(const a{n} [])\n"))));
    let count = |flags: &[&str], code| {
        let outcome = project.lather(&[&["check", "main.lath"], flags].concat());
        outcome.succeeds().stderr.matches(code).count()
    };
    assert_eq!(count(&[], "[unused-definition]"), 50);
    assert_eq!(count(&["--edition", "2"], "[edition-const]"), 60);
}

#[test]
fn the_last_form_is_used_if_it_is_the_result() {
    let project = Project::main("(let answer 42)");
    project
        .lather(&["build", "main.lath", "-o", "out", "--export-result", "--deny-warnings"])
        .succeeds();
}

#[test]
fn an_hql_file_hears_of_no_traps() {
    let project = Project::new(&[("main.hql", "(class A) (const a (new A)) (print a)")]);
    project.lather(&["check", "main.hql", "--deny-warnings"]).succeeds();
}
