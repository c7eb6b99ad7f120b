//! Generates projects, and edits to them.
//!
//! A project draws on only a few topics, so that several of its modules need the same work.

use super::menu::{TOPICS, Topic};
use super::plan::{Edit, Module, Plan};
use proptest::prelude::*;
use proptest::sample::{select, subsequence};

/// A project of 6 to 12 modules, and the edits that it goes through.
pub fn histories() -> impl Strategy<Value = (Plan, Vec<Edit>)> {
    let topics = subsequence(Vec::from_iter(TOPICS.iter()), 2..=3);
    (topics, 6..=12usize).prop_flat_map(|(topics, size)| {
        let plan = prop::collection::vec(modules(&topics, size), size).prop_map(Plan::new);
        let edits = prop::collection::vec(edits(&topics, size), 1..=3);
        (plan, edits.prop_map(|edits| edits.concat()))
    })
}

fn uses_of(topics: &[&'static Topic]) -> Vec<&'static str> {
    topics.iter().flat_map(|topic| topic.uses.clone()).collect()
}

fn modules(topics: &[&'static Topic], size: usize) -> BoxedStrategy<Module> {
    let failures = topics.iter().flat_map(|topic| &topic.failures).map(|&(_, text)| text);
    let failures = Vec::from_iter(failures);
    let wholes = Vec::from_iter(topics.iter().flat_map(|topic| topic.modules.clone()));

    // Few modules fail, since one that does has no code to compare.
    let most_failures = failures.len().min(1);
    let failure = prop_oneof![5 => Just(Vec::new()), 1 => subsequence(failures, most_failures)];
    let uses = (subsequence(uses_of(topics), 1..=5), failure)
        .prop_map(|(uses, failure)| [uses, failure].concat())
        .prop_shuffle();
    let mixed = (uses, prop::collection::btree_set(0..size, 0..=1))
        .prop_map(|(uses, imports)| Module::Mixed { uses, imports });
    if wholes.is_empty() {
        return mixed.boxed();
    }
    prop_oneof![3 => mixed, 2 => select(wholes).prop_map(Module::Whole)].boxed()
}

/// One edit, or a harmful one and its repair.
fn edits(topics: &[&'static Topic], size: usize) -> impl Strategy<Value = Vec<Edit>> + use<> {
    let switches = select(Vec::from_iter(topics.iter().flat_map(|topic| topic.switches())));
    let files = topics.iter().flat_map(|topic| &topic.files);
    let paths = select(Vec::from_iter(files.map(|file| file.path)));
    let uses = select(uses_of(topics));
    prop_oneof![
        4 => switches.prop_map(|switch| vec![Edit::Flip(switch)]),
        1 => paths.clone().prop_map(|path| vec![Edit::Shift(path)]),
        2 => paths.clone().prop_map(|path| vec![Edit::Break(path), Edit::Repair]),
        2 => paths.prop_map(|path| vec![Edit::Remove(path), Edit::Repair]),
        1 => (0..size, uses).prop_map(|(module, text)| vec![Edit::Use { module, text }]),
        1 => (0..size, 0..size).prop_map(|(module, other)| vec![Edit::Import { module, other }]),
    ]
}
