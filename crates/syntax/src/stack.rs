//! Recursion that cannot overflow: every walk over forms or code passes through here.

use std::cell::Cell;

const RED_ZONE: usize = 128 * 1024;
const SEGMENT: usize = 8 * 1024 * 1024;

thread_local! {
    /// The lowest address and the length of the stack that the innermost [`with_room`] found safe.
    /// Comparing with it costs far less than asking `stacker` at every node.
    static SAFE: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
}

/// Runs `step`, on a new stack segment if this one is nearly used up.
#[inline(always)]
pub fn deeper<T>(step: impl FnOnce() -> T) -> T {
    let (lowest, length) = SAFE.get();
    if stack_address().wrapping_sub(lowest) < length { step() } else { with_room(0, step) }
}

/// Runs `step` with at least `bytes` of stack, for code that recurses without checking.
#[inline(never)]
pub fn with_room<T>(bytes: usize, step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(bytes + RED_ZONE, bytes + SEGMENT, || {
        let length = stacker::remaining_stack().unwrap_or(0).saturating_sub(RED_ZONE);
        let _outer = Restore(SAFE.replace((stack_address().wrapping_sub(length), length)));
        step()
    })
}

/// A guard that restores the safe stack range. A segment is freed when its work ends, by a panic
/// too, and must then no longer count as safe.
struct Restore((usize, usize));

impl Drop for Restore {
    fn drop(&mut self) {
        SAFE.set(self.0);
    }
}

#[inline(always)]
fn stack_address() -> usize {
    let marker = 0u8;
    (&raw const marker).addr()
}
