//! How each kind of diagnostic reads. A snapshot holds the program and all that it reports.

use crate::cases::{MAIN, parse};

const PROGRAMS: &str = include_str!("../mistakes.txt");

#[test]
fn each_kind_of_diagnostic_reads_as_it_should() {
    for case in parse(PROGRAMS) {
        let (code, project) = (case.title.as_str(), case.project());
        let flags = case.section("args").unwrap_or("").split_whitespace();
        let outcome =
            project.lather(&Vec::from_iter(["check", "main.lath"].into_iter().chain(flags)));
        let text = format!("{}\n{}", case.sections[MAIN], outcome.exits(1).stderr);
        insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!(code, text) });
    }
}

#[test]
fn every_kind_of_diagnostic_has_a_program() {
    let wordings = include_str!("../../../model/src/problems/messages.rs");
    let codes = wordings
        .split("say(")
        .filter_map(|rest| rest.trim_start().strip_prefix('"')?.split('"').next());
    let codes: Vec<&str> = codes.collect();
    assert!(codes.len() > 50, "only {} wordings were found", codes.len());
    // No program can cause a cancellation. The driver's tests do.
    for code in codes.into_iter().filter(|&code| code != "cancelled") {
        assert!(PROGRAMS.contains(&format!("=== {code}\n")), "no program shows `{code}`");
    }
}
