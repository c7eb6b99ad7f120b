//! Has another core ask the system for pages just before the expander needs them.
//!
//! The first write to each page of fresh memory is a fault, and those take a third of the time of
//! expanding a large module. This is only ever a hint: nothing waits for it or depends on it.

use std::ops::Range;
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};

use bumpalo::Bump;

use crate::cores::start_elsewhere;

/// Each request to the system is for this much, which is a multiple of any size of page.
const STEP: usize = 128 << 10;

/// Memory that is allocated, and is about to be filled.
pub struct PageRange {
    addresses: Range<usize>,
    fills_downward: bool,
}

impl PageRange {
    /// The next `bytes` of an arena, or as many as it has before it must grow.
    pub fn in_arena(arena: &Bump, bytes: usize) -> PageRange {
        let next = std::ptr::from_ref(arena.alloc(0_u8)).addr();
        PageRange {
            addresses: next - bytes.min(arena.chunk_capacity())..next,
            fills_downward: true,
        }
    }

    /// The next `rows` of a table, or as many as it has before it must grow.
    pub fn in_table<T>(table: &Vec<T>, rows: usize) -> PageRange {
        let next = table.as_ptr_range().end.addr();
        let bytes = rows.min(table.capacity() - table.len()) * size_of::<T>();
        PageRange { addresses: next..next + bytes, fills_downward: false }
    }

    /// Its whole steps, in the order in which they will be filled.
    fn steps(&self) -> impl Iterator<Item = usize> {
        let (first, end) = (self.addresses.start.div_ceil(STEP), self.addresses.end / STEP);
        (first..end)
            .map(move |step| if self.fills_downward { first + end - 1 - step } else { step })
            .map(|step| step * STEP)
    }
}

/// Does nothing until it is started, as a thread would cost a small module more than it saves.
#[derive(Default)]
pub struct Pager {
    helper: Option<(Sender<Vec<PageRange>>, JoinHandle<()>)>,
}

impl Pager {
    pub fn start(&mut self) {
        self.helper = self.helper.take().or_else(start_helper);
    }

    pub fn is_running(&self) -> bool {
        self.helper.is_some()
    }

    pub fn prepare(&self, ranges: Vec<PageRange>) {
        if let Some((sender, _)) = &self.helper {
            let _ = sender.send(ranges);
        }
    }
}

impl Drop for Pager {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.helper.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}

fn start_helper() -> Option<(Sender<Vec<PageRange>>, JoinHandle<()>)> {
    if !cfg!(target_os = "linux") || thread::available_parallelism().ok()?.get() < 2 {
        return None;
    }
    let (sender, requests) = mpsc::channel::<Vec<PageRange>>();
    let serve = move || {
        let mut done = rustc_hash::FxHashSet::default();
        for range in requests.into_iter().flatten() {
            range.steps().filter(|&step| done.insert(step)).for_each(populate);
        }
    };
    Some((sender, start_elsewhere(serve, |task| thread::Builder::new().spawn(task)).ok()?))
}

#[cfg(target_os = "linux")]
fn populate(step: usize) {
    // SAFETY: this changes no contents, whatever is at the address by now, and merely fails if
    // nothing is, or if the kernel is older than 5.14.
    unsafe { libc::madvise(step as *mut libc::c_void, STEP, libc::MADV_POPULATE_WRITE) };
}

#[cfg(not(target_os = "linux"))]
fn populate(_step: usize) {}

#[cfg(test)]
mod tests {
    use super::{PageRange, STEP};

    #[test]
    fn steps_stay_inside_the_range_and_follow_its_filling() {
        let steps = |addresses, fills_downward| {
            Vec::from_iter(PageRange { addresses, fills_downward }.steps().map(|step| step / STEP))
        };
        assert_eq!(steps(STEP + 1..4 * STEP + 1, false), [2, 3]);
        assert_eq!(steps(STEP..4 * STEP - 1, true), [2, 1]);
        assert!(steps(STEP + 1..STEP + 2, true).is_empty());
    }

    #[test]
    fn an_arena_fills_the_range_that_it_gives() {
        let arena = bumpalo::Bump::with_capacity(1024);
        let range = PageRange::in_arena(&arena, 64);
        let next = std::ptr::from_ref(arena.alloc(0_u8)).addr();
        assert_eq!((next + 1, range.fills_downward), (range.addresses.end, true));
    }
}
