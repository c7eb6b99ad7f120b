//! Compiling again after any edit gives what a clean build gives.

use super::compile::{Build, on_new_thread, options, transpile, transpile_alone};
use super::folder::{Folder, Texts};
use super::generate::histories;
use super::menu::TOPICS;
use super::plan::{Edit, Module, Plan};
use super::{WARM_UP, check};
use proptest::prelude::*;

#[test]
fn a_rebuild_equals_a_clean_build() {
    let inputs = (histories(), 1..=2usize, any::<bool>());
    check(4, inputs, |((mut plan, edits), jobs, declarations)| {
        let (folder, options) = (Folder::new(plan.texts()), options(declarations));
        let mut build = Build::open(&folder, &plan.entries(), &options, jobs);
        build.project.compile();
        for edit in edits {
            plan.apply(edit);
            build.project.invalidate(&folder.replace(plan.texts())).unwrap();
            build.project.compile();
            let mut clean = on_new_thread(|| {
                let mut clean = Build::open(&folder.copy(), &plan.entries(), &options, 1);
                clean.project.compile();
                clean.outcome()
            });
            let mut rebuilt = build.outcome();
            // A module that the edit did not touch is not compiled again, and so prints nothing.
            rebuilt.printed.clear();
            clean.printed.clear();
            rebuilt.assert_matches(&clean, &format!("the rebuild after {edit:?}"));
        }
    });
}

#[test]
fn transpiling_again_after_an_edit_equals_transpiling_alone() {
    check(4, (histories(), any::<bool>()), |((mut plan, edits), declarations)| {
        let (folder, options) = (Folder::new(plan.texts()), options(declarations));
        for name in plan.entries() {
            transpile(&folder, &name, &options);
        }
        for edit in edits {
            plan.apply(edit);
            folder.replace(plan.texts());
            for name in plan.entries() {
                let alone = transpile_alone(&folder, &name, &options);
                let context = format!("{name} after {edit:?}");
                transpile(&folder, &name, &options).assert_matches(&alone, &context);
            }
        }
    });
}

/// Covers every switch of the menu, which random edits may not.
#[test]
fn each_switch_reaches_a_module_that_uses_its_whole_topic() {
    for topic in TOPICS.iter() {
        let mut plan = Plan::new(vec![Module::using(&topic.uses)]);
        let (folder, options) = (Folder::new(plan.texts()), options(true));
        on_new_thread(|| {
            for switch in topic.switches() {
                for _ in 1..WARM_UP {
                    let errors = transpile(&folder, "m0.lath", &options).errors();
                    assert!(errors.is_empty(), "{errors:?} before {switch:?}");
                }
                plan.apply(Edit::Flip(switch));
                folder.replace(plan.texts());
                let alone = transpile_alone(&folder, "m0.lath", &options);
                let outcome = transpile(&folder, "m0.lath", &options);
                outcome.assert_matches(&alone, &format!("{switch:?}"));
                // An error would hide what the later switches do.
                if !alone.errors().is_empty() {
                    plan.apply(Edit::Flip(switch));
                    folder.replace(plan.texts());
                }
            }
        });
    }
}

#[test]
fn a_package_that_appears_nearer_to_its_importer_takes_over() {
    let library =
        r#"(import [default as place] from "place") (export (macro say [] (print place)))"#;
    let mut texts = Texts::from([
        ("main.lath".into(), r#"(import [say] from "./lib/say.lath") (say)"#.into()),
        ("lib/say.lath".into(), library.into()),
        ("node_modules/place/index.js".into(), "module.exports = 'far';".into()),
    ]);
    let folder = Folder::new(texts.clone());
    on_new_thread(|| {
        let printed = || transpile(&folder, "main.lath", &options(false)).printed;
        for _ in 0..WARM_UP {
            assert_eq!(printed(), ["far"]);
        }
        texts.insert("lib/node_modules/place/index.js".into(), "module.exports = 'near';".into());
        folder.replace(texts);
        assert_eq!(printed(), ["near"]);
    });
}

#[test]
fn a_rebuild_finds_a_package_that_was_missing() {
    let main = r#"(import [default as n] from "late") (print (comptime n))"#;
    let mut texts = Texts::from([("main.lath".into(), main.into())]);
    let folder = Folder::new(texts.clone());
    let mut build = Build::open(&folder, &["main.lath".into()], &options(false), 1);
    build.project.compile();
    assert_eq!(build.outcome().errors(), ["macro-import"]);

    texts.insert("node_modules/late/index.js".into(), "module.exports = 1;".into());
    build.project.invalidate(&folder.replace(texts)).unwrap();
    build.project.compile();
    assert_eq!(build.outcome().diagnostics, []);
}
