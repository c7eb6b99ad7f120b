//! A module's result depends neither on what was compiled before it nor on the number of jobs.

use super::compile::{Build, build_each_alone, on_new_thread, options, transpile, transpile_alone};
use super::folder::{Folder, Texts};
use super::generate::histories;
use super::menu::TOPICS;
use super::plan::{Module, Plan};
use super::{WARM_UP, check};
use lather::{Limits, Options};
use proptest::prelude::*;

#[test]
fn the_order_of_compiling_never_changes_a_module() {
    let inputs = histories().prop_flat_map(|(plan, _)| {
        let twice_each = [plan.entries(), plan.entries()].concat();
        (Just(plan), Just(twice_each).prop_shuffle(), any::<bool>())
    });
    check(3, inputs, |(plan, order, declarations)| {
        let (folder, options) = (Folder::new(plan.texts()), options(declarations));
        let outcomes = Vec::from_iter(order.iter().map(|name| transpile(&folder, name, &options)));
        for name in plan.entries() {
            let alone = transpile_alone(&folder, &name, &options);
            for (_, outcome) in order.iter().zip(&outcomes).filter(|(each, _)| **each == name) {
                outcome.assert_matches(&alone, &name);
            }
        }
    });
}

#[test]
fn the_number_of_jobs_never_changes_a_build() {
    check(6, (histories(), any::<bool>()), |((plan, _), declarations)| {
        let (folder, options) = (Folder::new(plan.texts()), options(declarations));
        let mut expected = None;
        for jobs in [1, 2, 3] {
            let mut build = Build::open(&folder, &plan.entries(), &options, jobs);
            let inputs = build.project.compile();
            let expected =
                expected.get_or_insert_with(|| build_each_alone(&folder, &inputs, &options));
            build.outcome().assert_matches(expected, &format!("a build with {jobs} jobs"));
        }
    });
}

#[test]
fn another_project_at_the_same_paths_never_changes_a_module() {
    check(6, histories(), |(plan, edits)| {
        let mut other = plan.clone();
        edits.into_iter().for_each(|edit| other.apply(edit));
        let (folder, other) = (Folder::new(plan.texts()), Folder::new(other.texts()));
        for name in plan.entries() {
            transpile(&other, &name, &options(false));
        }
        for name in plan.entries() {
            let alone = transpile_alone(&folder, &name, &options(true));
            transpile(&folder, &name, &options(true)).assert_matches(&alone, &name);
        }
    });
}

/// Covers the whole menu, which random projects may not, and shows that each entry of it compiles
/// or fails as it says.
#[test]
fn each_use_gives_the_same_after_itself_and_the_rest_of_its_topic() {
    for topic in TOPICS.iter() {
        let uses = topic.uses.iter().map(|text| (Module::using(&[text]), None));
        let wholes = topic.modules.iter().map(|text| (Module::Whole(text), None));
        let failures =
            topic.failures.iter().map(|&(code, text)| (Module::using(&[text]), Some(code)));
        let (modules, errors): (_, Vec<_>) = uses.chain(wholes).chain(failures).unzip();
        let plan = Plan::new(modules);
        let (folder, options) = (Folder::new(plan.texts()), options(true));
        on_new_thread(|| {
            for ((name, error), module) in plan.entries().iter().zip(errors).zip(&plan.modules) {
                let alone = transpile_alone(&folder, name, &options);
                assert_eq!(alone.errors().first().copied(), error, "{module:?} gave {alone:#?}");
                for _ in 0..WARM_UP {
                    let outcome = transpile(&folder, name, &options);
                    outcome.assert_matches(&alone, &format!("{module:?}"));
                }
            }
        });
    }
}

#[test]
fn the_expansion_of_an_imported_helper_has_a_limit_of_its_own() {
    let library = "(export (macro wide [] (.fill (new Array 4000) 0)))
                   (fn helper [] (wide))
                   (export (macro bulky [] (. (helper) length)))";
    let calling = |calls| format!(r#"(import [wide bulky] from "./wide.lath") (print {calls})"#);
    let folder = Folder::new(Texts::from([
        ("wide.lath".into(), library.into()),
        ("helper.lath".into(), calling("(bulky)")),
        ("both.lath".into(), calling("(bulky) (wide)")),
        ("twice.lath".into(), calling("(wide) (wide)")),
    ]));
    let roomy = options(false);
    let tight = Options { limits: Limits { expand_size: 1, ..roomy.limits }, ..roomy.clone() };
    on_new_thread(|| {
        for (name, options) in [("twice.lath", &roomy), ("helper.lath", &tight)] {
            for _ in 0..WARM_UP {
                assert_eq!(transpile(&folder, "both.lath", &roomy).diagnostics, []);
            }
            let outcome = transpile(&folder, name, options);
            assert_eq!(outcome.errors(), ["limit-expand-size"], "for {name}");
            outcome.assert_matches(&transpile_alone(&folder, name, options), name);
        }
    });
}

#[test]

fn declarations_may_run_the_first_macro_of_an_imported_module_with_any_number_of_jobs() {
    let shapes = "(export (record Point [Display] x:number)) (export (const origin (Point 0)))";
    let main = r#"(import [origin] from "./shapes.lath")
                  (export (const copied origin))
                  (print (comptime 1))"#;
    let texts = [("shapes.lath".into(), shapes.into()), ("main.lath".into(), main.into())];
    let folder = Folder::new(Texts::from(texts));
    for jobs in [1, 2] {
        let mut build = Build::open(&folder, &["main.lath".into()], &options(true), jobs);
        build.project.compile();
        assert_eq!(build.outcome().diagnostics, [], "with {jobs} jobs");
    }
}
