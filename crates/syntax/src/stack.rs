//! Recursion that cannot overflow: every walk over forms or code passes through here.

const RED_ZONE: usize = 128 * 1024;
const SEGMENT: usize = 8 * 1024 * 1024;

/// Runs `step`, on a new stack segment if this one is nearly used up.
#[inline]
pub fn deeper<T>(step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RED_ZONE, SEGMENT, step)
}

/// Runs `step` with at least `bytes` of stack, for code that recurses without asking.
#[inline]
pub fn with_room<T>(bytes: usize, step: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(bytes + RED_ZONE, bytes + SEGMENT, step)
}
