//! The binary's allocator, which ends the command with an error when the system has no more memory.
//! Rust's own response is to abort.

use mimalloc::MiMalloc;
use std::alloc::{GlobalAlloc, Layout};
use std::io::{self, Write};

const MESSAGE: &str = "error: out of memory: the system gives Lather no more\n\
    hint: split the largest module, use fewer `--jobs`, or allow the process more memory\n";

pub struct Allocator;

// SAFETY: each method is that of `MiMalloc`, except that it may end the process.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { MiMalloc.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        granted(unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        granted(unsafe { MiMalloc.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}

#[inline]
fn granted(block: *mut u8) -> *mut u8 {
    if block.is_null() { give_up() } else { block }
}

/// Allocates nothing, and runs no destructor that might.
#[cold]
fn give_up() -> ! {
    // The lock is never given back, so a second thread in the same plight says nothing.
    let mut error = io::stderr().lock();
    let _ = error.write_all(MESSAGE.as_bytes());
    #[cfg(unix)]
    signal_hook::low_level::exit(1);
    #[cfg(not(unix))]
    std::process::exit(1);
}
