//! The rejected promises that have no handler yet, oldest first.

use std::collections::{BTreeMap, HashMap};

use rquickjs::{Persistent, Value};

type Promise = Persistent<Value<'static>>;

/// A queue of the rejected promises that have no handler yet, oldest first.
#[derive(Default)]
pub(crate) struct Rejections {
    by_age: BTreeMap<u64, Promise>,
    ages: HashMap<Promise, u64>,
    count: u64,
    /// The promise of the module with which the program starts.
    entry: Option<Promise>,
}

impl Rejections {
    pub(crate) fn set_entry(&mut self, promise: Value<'_>) {
        self.entry = Some(keep(promise));
    }

    pub(crate) fn is_entry(&self, promise: &Value<'_>) -> bool {
        self.entry == Some(keep(promise.clone()))
    }

    pub(crate) fn add(&mut self, promise: Value<'_>) {
        let promise = keep(promise);
        self.count += 1;
        self.ages.insert(promise.clone(), self.count);
        self.by_age.insert(self.count, promise);
    }

    pub(crate) fn remove(&mut self, promise: Value<'_>) {
        if let Some(age) = self.ages.remove(&keep(promise)) {
            self.by_age.remove(&age);
        }
    }

    pub(crate) fn take_oldest(&mut self) -> Option<Promise> {
        let (_, promise) = self.by_age.pop_first()?;
        self.ages.remove(&promise);
        Some(promise)
    }
}

fn keep(promise: Value<'_>) -> Promise {
    Persistent::save(&promise.ctx().clone(), promise)
}
