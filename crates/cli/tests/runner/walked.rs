//! A full expansion and a walk that changes nothing must not change what a program does. So each
//! case runs again, on the embedded engine, inside a macro that does both.
//!
//! The case's title and a seed pick the walker, and whether it gets the whole module or some of its
//! statements. `LATHER_SEED` gives another seed.

use crate::cases::{Case, MAIN, is_position};
use crate::imported::outline::{Role, outline};
use crate::{Suite, coverage_test, test};
use libtest_mimic::Trial;
use std::hash::{DefaultHasher, Hash, Hasher};

/// The heading of the section with which a case opts out, and gives its reason.
const OPT_OUT: &str = "not walked";

const WALKERS: [&str; 3] = ["%walk", "%walk-twice", "%walk-with-stops"];

/// The module of the walkers. Each list is made anew, as if it had changed, unless a string in it
/// would lose its place that way.
const WALKERS_MODULE: &str = "#lang lather/2
(fn copy [form]
  (const walked (map-expressions copy form))
  (if (and (list? walked) (not (walked.some string?)))
    (%form-like walked (%items walked))
    walked))

(export (macro %walk [form]
  (copy (%macroexpand-all form))))

(export (macro %walk-twice [form]
  (copy (%macroexpand-all (copy (%macroexpand-all form))))))

(export (macro %walk-with-stops [form]
  (%macroexpand-all form [(syntax-quote when) (syntax-quote or) (syntax-quote print)])))
";

/// A test named `walked::…` for each case that can be wrapped.
pub fn tests(cases: &Suite) -> Vec<Trial> {
    let seed = std::env::var("LATHER_SEED").unwrap_or_default();
    let mut tests = Vec::from_iter(cases.iter().filter_map(|(name, case)| {
        Some(test(&format!("walked::{name}"), &wrapped(case, &seed)?, check))
    }));
    tests.push(coverage_test("walked", tests.len(), 900));
    tests
}

/// The case inside a walker, if it is a Lather program that is run in the usual way, and that no
/// other module imports.
fn wrapped(case: &Case, seed: &str) -> Option<Case> {
    let is_cyclic = case.files().any(|(_, text)| text.contains("/main.lath\""));
    if is_cyclic || case.section("args").is_some() || case.section(OPT_OUT).is_some() {
        return None;
    }
    let choose = |what: usize, among: usize| {
        let mut hasher = DefaultHasher::new();
        (seed, &case.title, what).hash(&mut hasher);
        hasher.finish() as usize % among
    };
    let mut main = case.sections[MAIN].clone();
    let forms = outline(&main)?;
    let walker = WALKERS[choose(0, WALKERS.len())];
    if choose(1, 3) > 0 {
        main.insert_str(forms.last()?.range.end, "))");
        main.insert_str(forms[0].range.start, &format!("({walker} (begin "));
    } else {
        // Any other form may be needed above its place, where a macro call has not declared it yet.
        let statements = forms.iter().filter(|form| form.role == Role::Statement);
        for form in statements.rev().filter(|form| choose(form.range.end, 4) > 0) {
            main.insert(form.range.end, ')');
            main.insert_str(form.range.start, &format!("({walker} "));
        }
    }
    main += &format!("\n(import [{walker}] from \"./walkers.lath\")\n");

    let mut wrapped = case.clone();
    wrapped.sections.insert(MAIN.to_owned(), main);
    wrapped.sections.insert("file walkers.lath".to_owned(), WALKERS_MODULE.to_owned());
    // The wrapping moves the columns.
    if let Some(error) = wrapped.sections.get_mut("error") {
        let messages = error.lines().filter(|line| !line.split_whitespace().any(is_position));
        *error = messages.collect::<Vec<_>>().join("\n");
    }
    Some(wrapped)
}

fn check(case: &Case) -> Result<(), String> {
    let outcome = case.run(&case.project());
    case.judge("embedded", &outcome)
        .map_err(|fault| format!("{fault}\n{:.3000}", case.sections[MAIN]))
}
