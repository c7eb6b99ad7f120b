//! Sharing work between modules never shows in a result.
//!
//! A thread keeps work from one module for the next, but perhaps only once it has been needed
//! twice. So each test compiles several like modules on one thread, and compares each with the same
//! module compiled on a thread of its own.

mod compile;
mod edits;
mod folder;
mod generate;
mod menu;
mod order;
mod plan;
mod state;

use proptest::prelude::*;
use proptest::test_runner::{Config, TestRunner};

/// The number of like modules after which a thread has kept all that it will keep.
const WARM_UP: usize = 3;

/// Checks a property that panics when it fails, on a new thread for each input. An input costs tens
/// of compilations, so there is only one for each `cost` cases of the other properties.
fn check<S: Strategy<Value: Send>>(cost: u32, inputs: S, property: impl Fn(S::Value) + Sync) {
    let config = super::config();
    let config = Config { cases: config.cases.div_ceil(cost), max_shrink_iters: 100, ..config };
    let result = TestRunner::new(config).run(&inputs, |input| {
        compile::on_new_thread(|| property(input));
        Ok(())
    });
    if let Err(failure) = result {
        panic!("{failure}");
    }
}
