//! The memory of the forms that macros make, which can be used again once they are expanded.

use std::alloc::Layout;
use std::cell::{Cell, RefCell};
use std::ptr::NonNull;
use std::slice;

use bumpalo::Bump;

use crate::Syntax;

/// The room for one form, of any lifetime.
type Slot = Syntax<'static>;

/// The items of a form that works them out when they are first needed.
pub(crate) type Memo<'a> = Cell<Option<&'a [Syntax<'a>]>>;

/// How many slots a chunk has, unless one sequence needs more.
const CHUNK: usize = 1024;

/// An arena of forms, which is filled like a stack: all that is made after a [`Mark`] can be
/// [recycled](Self::recycle) together.
///
/// With debug assertions the memory is not used again but spoiled, so that to look at a recycled
/// form is a panic. The tests and the fuzzers thereby check each promise that none is still held.
#[derive(Default)]
pub struct FormArena {
    free: Cell<Room>,
    chunks: RefCell<Vec<Room>>,
    /// How many of the chunks are in use. `free` is the end of the last of those.
    used: Cell<usize>,
    /// Whether there is a mark, and nothing since the latest one is to be kept.
    is_recyclable: Cell<bool>,
    /// The memos that have been filled with recyclable forms.
    memos: RefCell<Vec<NonNull<Memo<'static>>>>,
    memory: Bump,
}

/// Consecutive slots.
#[derive(Clone, Copy)]
struct Room {
    start: NonNull<Slot>,
    length: usize,
}

impl Default for Room {
    fn default() -> Room {
        Room { start: NonNull::dangling(), length: 0 }
    }
}

/// A point in a [`FormArena`].
#[must_use]
pub struct Mark {
    free: Room,
    used: usize,
    memos: usize,
    was_recyclable: bool,
}

impl FormArena {
    pub fn allocated_bytes(&self) -> usize {
        self.memory.allocated_bytes()
    }

    #[inline]
    pub fn copy<'a>(&'a self, forms: &[Syntax<'a>]) -> &'a [Syntax<'a>] {
        let mut copy = self.builder(forms.len());
        copy.extend(forms);
        copy.finish()
    }

    /// Makes `length` forms. `form` may itself use the arena.
    #[inline(always)]
    #[expect(clippy::mut_from_ref, reason = "each call gives other slots")]
    pub fn fill<'a>(
        &'a self,
        length: usize,
        mut form: impl FnMut(usize) -> Syntax<'a>,
    ) -> &'a mut [Syntax<'a>] {
        let start = self.take(length).cast::<Syntax>();
        // SAFETY: the slots are this call's alone, and all are written before they are lent.
        unsafe {
            for index in 0..length {
                start.add(index).write(form(index));
            }
            slice::from_raw_parts_mut(start.as_ptr(), length)
        }
    }

    /// Makes a form of each item. Each form may hold those before it.
    #[inline(always)]
    pub(crate) fn map_with_earlier<'a, T>(
        &'a self,
        items: &[T],
        form: impl Fn(&T, &'a [Syntax<'a>]) -> Syntax<'a>,
    ) -> &'a [Syntax<'a>] {
        let start = self.take(items.len()).cast::<Syntax>();
        // SAFETY: the slots are this call's alone, and each is written once, before it is lent.
        unsafe {
            for (index, item) in items.iter().enumerate() {
                start.add(index).write(form(item, slice::from_raw_parts(start.as_ptr(), index)));
            }
            slice::from_raw_parts(start.as_ptr(), items.len())
        }
    }

    /// Starts a sequence whose length is not known, with room for `capacity` items.
    #[inline]
    pub fn builder(&self, capacity: usize) -> SequenceBuilder<'_> {
        SequenceBuilder { arena: self, start: self.take(capacity).cast(), length: 0, capacity }
    }

    /// Stores something that only forms point to. It is never dropped.
    pub(crate) fn alloc<T>(&self, value: T) -> &T {
        const { assert!(align_of::<T>() <= align_of::<Slot>()) };
        let place = self.take(size_of::<T>().div_ceil(size_of::<Slot>())).cast::<T>();
        // SAFETY: the slots are this call's alone, and are large and aligned enough.
        unsafe {
            place.write(value);
            place.as_ref()
        }
    }

    /// Fills a memo, which is emptied again if the items are recycled.
    pub(crate) fn remember<'a>(&'a self, memo: &'a Memo<'a>, items: &'a [Syntax<'a>]) {
        memo.set(Some(items));
        if self.is_recyclable.get() {
            self.memos.borrow_mut().push(NonNull::from_ref(memo).cast());
        }
    }

    /// Starts on forms that may soon be garbage. Marks nest.
    #[inline]
    pub fn mark(&self) -> Mark {
        Mark {
            free: self.free.get(),
            used: self.used.get(),
            memos: self.memos.borrow().len(),
            was_recyclable: self.is_recyclable.replace(true),
        }
    }

    /// Makes all the forms so far last as long as the arena, whatever marks there are.
    #[inline]
    pub fn keep(&self) {
        self.is_recyclable.set(false);
    }

    /// Whether the latest forms may yet be recycled.
    #[inline]
    pub fn is_recyclable(&self) -> bool {
        self.is_recyclable.get()
    }

    /// Takes back the memory of the forms since a mark, unless they have been [kept](Self::keep).
    ///
    /// # Safety
    /// `mark` is the latest of this arena's. Unless the forms are kept, nothing that has been made
    /// since is used again, and neither are the items of a sequence that was first opened since.
    /// That sequence itself stays good.
    pub unsafe fn recycle(&self, mark: Mark) {
        let mut memos = self.memos.borrow_mut();
        if !self.is_recyclable.get() {
            return memos.clear();
        }
        for memo in memos.drain(mark.memos..) {
            // SAFETY: a memo lasts as long as this arena, or until a recycling that drains it.
            unsafe { memo.as_ref() }.set(None);
        }
        self.is_recyclable.set(mark.was_recyclable);
        if cfg!(debug_assertions) {
            // SAFETY: the caller promises that nothing uses these slots.
            unsafe { self.spoil_since(&mark) };
        } else {
            self.rewind(&mark);
        }
    }

    fn rewind(&self, mark: &Mark) {
        self.free.set(mark.free);
        self.used.set(mark.used);
    }

    /// # Safety
    /// Nothing uses the slots since the mark.
    unsafe fn spoil_since(&self, mark: &Mark) {
        let chunks = self.chunks.borrow();
        let mut rooms = [&[mark.free], &chunks[mark.used..self.used.get()]].concat();
        rooms.last_mut().expect("there is the mark's").length -= self.free.get().length;
        for Room { start, length } in rooms {
            (0..length).for_each(|index| unsafe { start.add(index).write(Syntax::RECYCLED) });
        }
    }

    #[inline(always)]
    fn take(&self, slots: usize) -> NonNull<Slot> {
        let mut free = self.free.get();
        if free.length < slots {
            free = self.next_chunk(slots);
        }
        // SAFETY: the room has that many slots.
        self.free
            .set(Room { start: unsafe { free.start.add(slots) }, length: free.length - slots });
        free.start
    }

    /// Goes on to a chunk of at least `slots`.
    #[cold]
    fn next_chunk(&self, slots: usize) -> Room {
        let (mut chunks, next) = (self.chunks.borrow_mut(), self.used.get());
        let spare = (next..chunks.len()).find(|&index| chunks[index].length >= slots);
        let spare = spare.unwrap_or_else(|| {
            let length = slots.max(CHUNK);
            let layout = Layout::array::<Slot>(length).expect("so many forms fit in memory");
            chunks.push(Room { start: self.memory.alloc_layout(layout).cast(), length });
            chunks.len() - 1
        });
        chunks.swap(next, spare);
        self.used.set(next + 1);
        chunks[next]
    }
}

/// The items so far of a sequence in a [`FormArena`].
pub struct SequenceBuilder<'a> {
    arena: &'a FormArena,
    start: NonNull<Syntax<'a>>,
    length: usize,
    capacity: usize,
}

impl<'a> SequenceBuilder<'a> {
    #[inline(always)]
    pub fn push(&mut self, form: Syntax<'a>) {
        self.reserve(1);
        // SAFETY: there is room.
        unsafe { self.start.add(self.length).write(form) };
        self.length += 1;
    }

    #[inline(always)]
    pub fn extend(&mut self, forms: &[Syntax<'a>]) {
        self.reserve(forms.len());
        for form in forms {
            // SAFETY: there is room.
            unsafe { self.start.add(self.length).write(*form) };
            self.length += 1;
        }
    }

    #[inline(always)]
    pub fn reserve(&mut self, more: usize) {
        if self.capacity - self.length < more {
            self.grow(more);
        }
    }

    #[inline(never)]
    fn grow(&mut self, more: usize) {
        let mut larger = self.arena.builder((self.length + more).max(2 * self.capacity));
        larger.extend(self.items());
        *self = larger;
    }

    #[inline]
    pub fn finish(self) -> &'a [Syntax<'a>] {
        self.items()
    }

    #[inline]
    fn items(&self) -> &'a [Syntax<'a>] {
        // SAFETY: the first `length` slots are written, and are never written again.
        unsafe { slice::from_raw_parts(self.start.as_ptr(), self.length) }
    }
}

#[cfg(test)]
mod tests {
    use super::{CHUNK, FormArena};
    use crate::{Forms, Shape, Site, Syntax};

    fn numbers(arena: &FormArena, count: usize) -> &[Syntax<'_>] {
        arena.fill(count, |index| Syntax::new(Shape::Number(index as f64), Site::NONE))
    }

    fn are_numbers(forms: &[Syntax]) -> bool {
        let is_index = |(index, form): (usize, &Syntax)| match form.shape() {
            Shape::Number(value) => value == index as f64,
            _ => false,
        };
        forms.iter().enumerate().all(is_index)
    }

    #[test]
    fn rewinding_uses_the_same_memory_again() {
        let arena = FormArena::default();
        let lasting = numbers(&arena, 10);
        let round = || {
            let mark = arena.mark();
            for count in [CHUNK - 20, 30, 3 * CHUNK, 5] {
                assert!(are_numbers(numbers(&arena, count)));
            }
            arena.rewind(&mark);
            arena.allocated_bytes()
        };
        let first = round();
        assert!((0..50).all(|_| round() == first));
        assert!(are_numbers(lasting));
    }

    #[test]
    fn keeping_in_an_inner_mark_keeps_the_outer_forms_too() {
        let arena = FormArena::default();
        let (outer, early) = (arena.mark(), numbers(&arena, 3));
        let (inner, late) = (arena.mark(), numbers(&arena, 3));
        arena.keep();
        // SAFETY: the forms are kept.
        unsafe {
            arena.recycle(inner);
            arena.recycle(outer);
        }
        numbers(&arena, 20).iter().for_each(|form| assert!(form.is_literal()));
        assert!(are_numbers(early) && are_numbers(late));
    }

    #[test]
    fn a_list_that_was_opened_since_the_mark_opens_again() {
        let arena = FormArena::default();
        let (front, back) = numbers(&arena, 6).split_at(2);
        let list = Syntax::list_of(Forms { front, back }, Site::NONE, &arena);
        for _ in 0..2 {
            let mark = arena.mark();
            assert!(list.list().is_some_and(|items| items.len() == 6 && are_numbers(items)));
            // SAFETY: the items are not used again.
            unsafe { arena.recycle(mark) };
        }
    }

    #[test]
    fn a_builder_outgrows_its_capacity() {
        let arena = FormArena::default();
        let mut builder = arena.builder(1);
        for form in numbers(&arena, 2 * CHUNK) {
            builder.push(*form);
            numbers(&arena, 1);
        }
        assert!(are_numbers(builder.finish()));
    }
}
