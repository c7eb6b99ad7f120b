//! What `lather expand` prints for a case of one module must behave as the case does.

use crate::cases::{Case, MAIN};
use crate::{Suite, coverage_test, test};
use libtest_mimic::Trial;

/// A test named `expanded::…` for each case that is one module and has no `--- args`.
pub fn tests(cases: &Suite) -> Vec<Trial> {
    let mut tests: Vec<Trial> = cases
        .iter()
        .filter(|(_, case)| is_one_module(case))
        .map(|(name, case)| test(&format!("expanded::{name}"), case, check))
        .collect();
    tests.push(coverage_test("expanded", tests.len(), 900));
    tests
}

/// Whether a case is one module, run in the usual way. A language is a module of its own, and so
/// is a module to itself when it imports its own macros. The code that `html` writes calls
/// functions that its caller cannot import.
fn is_one_module(case: &Case) -> bool {
    let has = |text| case.sections[MAIN].contains(text);
    case.files().count() == 1
        && case.section("args").is_none()
        && (!has("#lang") || has("#lang lather/"))
        && !has("\"./main.lath\"")
        && !has("\"@lather/html\"")
}

fn check(case: &Case) -> Result<(), String> {
    let project = case.project();
    let throws = case.section("error").is_some();
    if throws {
        let checked = project.lather(&["check", "main.lath"]);
        if checked.status != Some(0) {
            // A program that is refused has no expansion to run.
            return case.judge("check", &checked);
        }
    }
    let expanded = project.lather(&["expand", "main.lath"]);
    if expanded.status != Some(0) {
        return Err(format!("it does not expand\n{expanded}"));
    }
    project.write("main.lath", &expanded.stdout);
    // A macro can make what is nested more deeply than a text may be.
    let outcome = project.lather(&["run", "--max-nesting", "1000000", "main.lath"]);
    let expected = case.section("out").map(str::trim_end);
    let is_same = outcome.status == Some(throws.into())
        && expected.is_none_or(|expected| expected == outcome.stdout.trim_end())
        && (!throws || project.lather(&["check", "main.lath"]).status == Some(0));
    if !is_same {
        return Err(format!("its expansion differs\n{:.3000}\n{outcome}", expanded.stdout));
    }
    Ok(())
}
