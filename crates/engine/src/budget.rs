//! An allocator with a limit, which remembers having refused.
//!
//! QuickJS has a limit of its own, but with no room left for an error it throws `null`, and that
//! cannot be told from a program that throws `null`.

use std::cell::Cell;
use std::ptr;
use std::rc::Rc;

use rquickjs::allocator::{Allocator, RustAllocator};

/// An allocator for QuickJS that refuses to exceed a memory limit, and records that it has refused.
pub(crate) struct Budget {
    remaining: usize,
    has_refused: Rc<Cell<bool>>,
}

impl Budget {
    pub(crate) fn new(limit: usize, has_refused: Rc<Cell<bool>>) -> Budget {
        Budget { remaining: limit, has_refused }
    }

    /// Calls `allocate` if there is room for `size` bytes once `freed` bytes are given back.
    fn spend(&mut self, size: usize, freed: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
        let available = self.remaining.saturating_add(freed);
        if size > available {
            self.has_refused.set(true);
            return ptr::null_mut();
        }
        let block = allocate();
        if !block.is_null() {
            // SAFETY: the block has just come from `RustAllocator`.
            self.remaining = available.saturating_sub(unsafe { Self::usable_size(block) });
        }
        block
    }
}

// SAFETY: every block is `RustAllocator`'s, and is passed back to it unchanged.
unsafe impl Allocator for Budget {
    fn alloc(&mut self, size: usize) -> *mut u8 {
        self.spend(size, 0, || RustAllocator.alloc(size))
    }

    fn calloc(&mut self, count: usize, size: usize) -> *mut u8 {
        self.spend(count.saturating_mul(size), 0, || RustAllocator.calloc(count, size))
    }

    unsafe fn dealloc(&mut self, block: *mut u8) {
        // SAFETY: the caller promises that the block is this allocator's.
        unsafe {
            self.remaining = self.remaining.saturating_add(Self::usable_size(block));
            RustAllocator.dealloc(block);
        }
    }

    unsafe fn realloc(&mut self, block: *mut u8, size: usize) -> *mut u8 {
        if block.is_null() {
            return self.alloc(size);
        }
        // SAFETY: the caller promises that the block is this allocator's.
        unsafe { self.spend(size, Self::usable_size(block), || RustAllocator.realloc(block, size)) }
    }

    unsafe fn usable_size(block: *mut u8) -> usize {
        // SAFETY: the caller promises that the block is this allocator's.
        unsafe { RustAllocator::usable_size(block) }
    }
}
