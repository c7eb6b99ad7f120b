//! How much of the stack JavaScript may use.

use std::cell::Cell;
use std::num::NonZeroU32;

use rquickjs::{Ctx, Exception, qjs};

/// The most stack that JavaScript may use.
const MOST_STACK: usize = 6 << 20;
/// The stack that is left for the Rust code that JavaScript calls.
const SPARE_STACK: usize = 512 << 10;

thread_local! {
    static ALLOWED: Cell<usize> = const { Cell::new(MOST_STACK) };
}

/// Divides the stack that this thread's macros may use by `shortage`.
///
/// WebAssembly has two stacks. QuickJS can watch only the one in memory, while each call also takes
/// some of the host's own, which may be far smaller.
pub fn set_stack_shortage(shortage: NonZeroU32) {
    ALLOWED.set(MOST_STACK.div_ceil(shortage.get() as usize));
}

/// Tells QuickJS how much stack it may use from here on.
#[inline]
pub(crate) fn limit_stack(ctx: &Ctx) {
    let room = stacker::remaining_stack()
        .unwrap_or(1 << 20)
        .saturating_sub(SPARE_STACK)
        .clamp(1, ALLOWED.get());
    // SAFETY: the context is live.
    unsafe {
        let runtime = qjs::JS_GetRuntime(ctx.as_raw().as_ptr());
        qjs::JS_UpdateStackTop(runtime);
        qjs::JS_SetMaxStackSize(runtime, room as _);
    }
}

/// Throws if JavaScript has used up its stack. Each [`limit_stack`] leaves it the room that it has
/// reached, so a recursion through primitives would otherwise creep past every limit.
pub(crate) fn check_stack(ctx: &Ctx) -> rquickjs::Result<()> {
    match stacker::remaining_stack() {
        Some(room) if room < SPARE_STACK / 2 => {
            Err(Exception::throw_range(ctx, "Maximum call stack size exceeded"))
        }
        _ => Ok(()),
    }
}
