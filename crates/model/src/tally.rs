//! A set from which an addition can be taken back without disturbing an equal one.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// A multiset: how many times each value has been added and not removed.
#[derive(Clone, Debug)]
pub struct Tally<T>(FxHashMap<T, u32>);

impl<T> Default for Tally<T> {
    fn default() -> Self {
        Tally(FxHashMap::default())
    }
}

impl<T: Copy + Eq + Hash> Tally<T> {
    pub fn add(&mut self, value: T) {
        *self.0.entry(value).or_default() += 1;
    }

    /// Takes back one addition of a value.
    pub fn remove(&mut self, value: T) {
        match self.0.get_mut(&value) {
            Some(count @ 2..) => *count -= 1,
            _ => drop(self.0.remove(&value)),
        }
    }

    #[inline]
    pub fn contains(&self, value: T) -> bool {
        self.0.contains_key(&value)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each value once, in no particular order.
    pub fn values(&self) -> impl Iterator<Item = T> {
        self.0.keys().copied()
    }
}
