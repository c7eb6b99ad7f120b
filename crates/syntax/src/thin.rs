//! A slice as a pointer and a 32-bit length, kept apart so that the length can share a word.

use std::marker::PhantomData;
use std::ptr::NonNull;

/// The pointer of a slice whose length is stored elsewhere.
pub struct Start<'a, T>(NonNull<T>, PhantomData<&'a [T]>);

impl<T> Clone for Start<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Start<'_, T> {}

impl<'a, T> Start<'a, T> {
    #[inline]
    pub fn of(slice: &'a [T]) -> Self {
        Start(NonNull::from_ref(slice).cast(), PhantomData)
    }

    /// The slice that starts at this pointer.
    ///
    /// # Safety
    /// `length` must be that of the slice which this pointer was taken from.
    #[inline]
    pub unsafe fn slice(self, length: u32) -> &'a [T] {
        // SAFETY: the pointer and `length` come from one slice, which is borrowed for `'a`.
        unsafe { std::slice::from_raw_parts(self.0.as_ptr(), length as usize) }
    }
}

/// A slice's length in 32 bits. Source files and the engine's strings are at most 1 GB, and so many
/// forms would not fit in memory.
#[inline]
pub fn length<T>(slice: &[T]) -> u32 {
    u32::try_from(slice.len()).expect("no string or sequence has 2^32 items")
}
