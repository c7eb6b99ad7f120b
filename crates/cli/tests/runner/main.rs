//! Makes a test of each program that is kept as data. `tests/cases/README.md` lists the kinds.

#[path = "../cli/cases.rs"]
mod cases;
mod emitted;
mod expanded;
mod imported;
#[expect(dead_code, reason = "the tests of the command use the rest")]
#[path = "../cli/support.rs"]
mod support;
mod walked;

use crate::cases::{Case, parse};
use crate::support::files_under;
use libtest_mimic::{Arguments, Trial};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// Cases by their names, which are written `folder/file::title`.
type Suite = BTreeMap<String, Case>;

fn main() -> ExitCode {
    let arguments = Arguments::from_args();
    let cases = read_suite("cases");
    let mut tests = Vec::from_iter(cases.iter().map(|(name, case)| test(name, case, Case::check)));
    tests.extend(expanded::tests(&cases));
    tests.extend(imported::tests(&cases));
    tests.extend(walked::tests(&cases));
    tests.extend(emitted::tests(&read_suite("emitted")));
    libtest_mimic::run(&arguments, tests).exit_code()
}

/// A test that fails with the error that `check` gives for the case.
fn test(
    name: &str,
    case: &Case,
    check: impl FnOnce(&Case) -> Result<(), String> + Send + 'static,
) -> Trial {
    let case = case.clone();
    Trial::test(name, move || Ok(check(&case)?))
}

/// A test that fails if a kind of test covers fewer than `least` cases, as when its rule is broken.
fn coverage_test(kind: &str, covered: usize, least: usize) -> Trial {
    Trial::test(format!("{kind}::enough cases are covered"), move || {
        if covered < least {
            return Err(format!("only {covered} cases are covered, of at least {least}").into());
        }
        Ok(())
    })
}

/// The path of a folder in this crate's `tests`.
fn test_folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(name)
}

/// The cases of all the `.cases` files under a folder in this crate's `tests`.
fn read_suite(folder: &str) -> Suite {
    let root = test_folder(folder);
    let mut suite = Suite::new();
    for file in files_under(&root) {
        if file.extension().is_some_and(|extension| extension == "cases") {
            let subject = file.strip_prefix(&root).unwrap().with_extension("");
            for case in parse(&std::fs::read_to_string(&file).unwrap()) {
                let name = format!("{}::{}", subject.display(), case.title);
                assert!(suite.insert(name.clone(), case).is_none(), "two cases are named {name}");
            }
        }
    }
    assert!(!suite.is_empty(), "there are no cases in {}", root.display());
    suite
}
