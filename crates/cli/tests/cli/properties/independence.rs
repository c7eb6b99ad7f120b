//! A module's result depends neither on the order of its functions nor on what macros ask.

use super::config;
use super::module::{
    Module, OTHER_FILES, Question, Subject, marking_forms, modules, orders, questions, statements,
};
use crate::support::Project;
use proptest::prelude::*;
use proptest::test_runner::{Config, TestCaseResult, TestRunner};

/// What came of running a module, without the line numbers that moving a function changes.
#[derive(Debug, PartialEq)]
struct Behaviour {
    output: String,
    /// The message of each error and warning, with the first line of source that it shows. Sorted.
    diagnostics: Vec<String>,
}

fn behaviour(source: &str) -> Behaviour {
    let project = Project::new(&OTHER_FILES);
    project.write("module.lath", source);
    // These go by what the text mentions, and in which order.
    let allowed = r#"{"lather": {"allow": ["unused", "edition-arity", "empty-at-macro-time"]}}"#;
    project.write("package.json", allowed);
    let outcome = project.lather(&["run", "main.lath"]);
    let mut diagnostics = Vec::new();
    let mut lines = outcome.stderr.lines();
    while let Some(message) =
        lines.find(|line| line.starts_with("error: ") || line.starts_with("warning: "))
    {
        let excerpt = lines.clone().find_map(|line| line.split_once(" | "));
        diagnostics.push(format!("{message} at {}", excerpt.unwrap_or_default().1.trim()));
    }
    diagnostics.sort();
    // The statements catch what they throw, so only the compiler may make a run fail.
    let is_refused = diagnostics.iter().any(|each| each.starts_with("error: "));
    assert_eq!(outcome.status, Some(is_refused.into()), "{source}\n{outcome}");
    Behaviour { output: outcome.stdout, diagnostics }
}

fn assert_alike(first: &str, second: &str) -> TestCaseResult {
    prop_assert_eq!(behaviour(first), behaviour(second), "\n{}\nand\n\n{}", first, second);
    Ok(())
}

/// Checks a property on generated inputs, and panics with the smallest failure that it finds.
fn check<S: Strategy>(inputs: S, property: impl Fn(S::Value) -> TestCaseResult) {
    // Each step of shrinking runs two programs.
    let mut runner = TestRunner::new(Config { max_shrink_iters: 200, ..config() });
    if let Err(failure) = runner.run(&inputs, property) {
        panic!("{failure}");
    }
}

/// Compares a module in some order with the same in the opposite order, so that each function
/// changes sides with every other one.
fn check_permutations(subject: Subject) {
    check((modules(subject), orders()), |(module, order)| {
        let opposite = Vec::from_iter(order.iter().map(|key| u8::MAX - key));
        assert_alike(&module.text(&order, &[]), &module.text(&opposite, &[]))
    });
}

fn check_questions(subject: Subject, forms: impl Strategy<Value = String>) {
    let inputs = (modules(subject), orders(), questions(forms));
    check(inputs, |(module, order, questions): (Module, _, Vec<Question>)| {
        assert_alike(&module.text(&order, &[]), &module.text(&order, &questions))
    });
}

#[test]
fn permuting_functions_never_changes_a_lookup() {
    check_permutations(Subject::Lookups);
}

#[test]
fn permuting_functions_never_changes_what_macros_compute() {
    check_permutations(Subject::MacroTime);
}

#[test]
fn permuting_functions_never_changes_an_arity_error() {
    check_permutations(Subject::Arity);
}

#[test]
fn permuting_functions_never_changes_what_is_pure() {
    check_permutations(Subject::Purity);
}

#[test]
fn a_question_never_changes_a_lookup() {
    check_questions(Subject::Lookups, statements(Subject::Lookups));
}

#[test]
fn a_question_never_changes_what_macros_compute() {
    check_questions(Subject::MacroTime, statements(Subject::MacroTime));
}

#[test]
fn a_question_never_changes_an_arity_error() {
    check_questions(Subject::Arity, statements(Subject::Arity));
}

#[test]
fn a_question_never_changes_what_is_pure() {
    check_questions(Subject::Purity, statements(Subject::Purity));
}

#[test]
fn a_question_never_adds_a_diagnostic_an_import_or_an_export() {
    check_questions(Subject::Lookups, marking_forms());
}
