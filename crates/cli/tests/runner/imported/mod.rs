//! A macro must mean the same when it is imported. So each case that defines macros runs again,
//! on the embedded engine, with them moved to a second module. [`moving`] has the rule.
//!
//! Where the rule changes a case's meaning, the case opts out with a section `--- macros stay`
//! that gives the reason.

mod moving;
pub mod outline;

use self::moving::{MACROS_FILE, move_macros};
use crate::cases::{Case, MAIN};
use crate::{Suite, coverage_test, test};
use libtest_mimic::Trial;

/// The heading of the section with which a case opts out.
const OPT_OUT: &str = "macros stay";

/// A test named `imported::…` for each case that has macros to move.
pub fn tests(cases: &Suite) -> Vec<Trial> {
    let (mut tests, mut covered) = (Vec::new(), 0);
    for (name, case) in cases {
        let (name, moved) = (format!("imported::{name}"), with_macros_moved(case));
        if case.section(OPT_OUT).is_some() {
            let check = move |case: &Case| check_opt_out(case, moved.as_ref());
            tests.push(test(&format!("{name} (opted out)"), case, check));
        } else if let Some(moved) = moved {
            tests.push(test(&name, &moved, check));
            covered += 1;
        }
    }
    tests.push(coverage_test("imported", covered, 300));
    tests
}

/// The case with its main file split in two, if it has macros that can move.
///
/// A case is left alone if it shows what a command prints about its text, as `expand` does, or if
/// it imports its main file, whose place in the cycle the move would change.
fn with_macros_moved(case: &Case) -> Option<Case> {
    let command = case.section("args").and_then(|line| line.split_whitespace().next());
    let is_cyclic = case.files().any(|(_, text)| text.contains("/main.lath\""));
    if is_cyclic || !matches!(command, None | Some("run" | "check")) {
        return None;
    }
    let modules = move_macros(&case.sections[MAIN])?;
    let mut moved = case.clone();
    moved.sections.insert(MAIN.to_owned(), modules.main);
    moved.sections.insert(format!("file {MACROS_FILE}"), modules.macros);
    Some(moved)
}

fn check(moved: &Case) -> Result<(), String> {
    let mut outcome = moved.run(&moved.project());
    // A form keeps its line and column when it moves, so a position differs only in its file.
    for text in [&mut outcome.stdout, &mut outcome.stderr] {
        *text = text.replace(MACROS_FILE, "main.lath");
    }
    moved.judge("embedded", &outcome).map_err(|fault| {
        let files = moved.files().map(|(path, text)| format!("--- file {path}\n{text}"));
        format!("{fault}\n{}", String::from_iter(files))
    })
}

/// An opt-out must give a reason, and the case must fail without it.
fn check_opt_out(case: &Case, moved: Option<&Case>) -> Result<(), String> {
    if case.sections[OPT_OUT].trim().is_empty() {
        return Err(format!("`--- {OPT_OUT}` needs a reason"));
    }
    if moved.is_none_or(|moved| check(moved).is_ok()) {
        return Err(format!("the case does not need `--- {OPT_OUT}`"));
    }
    Ok(())
}
