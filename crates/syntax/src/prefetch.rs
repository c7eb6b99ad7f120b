//! Fetching a large module's trees into the processor's cache ahead of a pass over them.
//!
//! The trees lie one after another in an arena, but a walk jumps about inside each, so the
//! processor sees no pattern and would wait for every node in turn.

const LINE: usize = 64;

/// The number of bytes to prefetch: a few top-level forms, and a small part of the processor's
/// cache.
const AHEAD: usize = 12 << 10;

/// Prefetches an arena's memory ahead of a pass that visits it in the order of allocation.
#[derive(Default)]
pub struct Prefetcher {
    /// The lowest address fetched. Arenas fill downward.
    reached: usize,
}

impl Prefetcher {
    /// Prefetches what was allocated just after `latest`. This is only a hint, and is safe for any
    /// address.
    #[inline]
    pub fn after<T>(&mut self, latest: &T) {
        let address = std::ptr::from_ref(latest).addr();
        let lowest = address.saturating_sub(AHEAD);
        let is_near = (lowest.saturating_sub(AHEAD)..address).contains(&self.reached);
        let highest = if is_near { self.reached } else { address };
        (lowest..highest).step_by(LINE).rev().for_each(prefetch);
        self.reached = lowest.min(highest);
    }
}

/// Prefetches one value, which is soon to be read.
#[inline]
pub fn prefetch_value<T>(value: &T) {
    let address = std::ptr::from_ref(value).addr();
    (address..address + size_of::<T>() + LINE - 1).step_by(LINE).for_each(prefetch);
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn prefetch(address: usize) {
    use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
    // SAFETY: every x86-64 has this instruction, which reads nothing and never faults.
    unsafe { _mm_prefetch::<_MM_HINT_T1>(std::ptr::without_provenance(address)) };
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn prefetch(_address: usize) {}
