//! The memory of a QuickJS runtime, which can be saved as an image and later put back.
//!
//! All that a runtime knows is in the blocks that it has allocated, and they point at each other.
//! So an image holds a copy of each block's bytes and keeps the block itself allocated, and
//! restoring copies the bytes back to the same addresses. QuickJS carves small objects out of
//! larger blocks, so there are few.
//!
//! The heap also enforces the memory limit. QuickJS's compiler does not survive a refused
//! allocation, so the first blocks past the limit are granted while the program is interrupted.

use std::alloc::{self, Layout};
use std::cell::RefCell;

use std::ptr::{self, NonNull};
use std::rc::Rc;
use std::slice;

use rquickjs::allocator::Allocator;
use rustc_hash::FxHashMap;

/// How far past the limit blocks are still granted.
const GRACE: usize = 64 << 20;

/// The largest block that gets twice the grace, so that there is room to stop after a refusal.
const SMALL: usize = 64 << 10;

/// The allocator of one runtime. Clones are handles on the same heap.
#[derive(Clone)]
pub(crate) struct Heap(Rc<RefCell<State>>);

struct State {
    blocks: Vec<Rc<Block>>,
    /// The latest small block that was given back and is in no image. QuickJS frees a block of small
    /// objects as soon as it is empty, and so may do that once for each macro call.
    spare: Option<Rc<Block>>,
    used: usize,
    limit: usize,
    pressure: MemoryPressure,
}

/// How a runtime stands with its memory limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum MemoryPressure {
    None,
    /// A block far beyond the limit was refused, with an error that the program may catch.
    Refused,
    /// The runtime has outgrown the limit, and must be stopped.
    Exceeded,
}

/// The state of a runtime at one moment.
#[derive(Clone)]
pub struct Image {
    blocks: Vec<Rc<Block>>,
    /// A copy of each block, which images share if it is the same in both.
    copies: Vec<Rc<[u8]>>,
    /// How many bytes the blocks have.
    used: usize,
    /// How many of those no older image holds.
    size: usize,
}

/// One allocation: a [`Header`], and then the bytes that QuickJS asked for.
struct Block {
    start: NonNull<Header>,
    layout: Layout,
}

#[repr(C, align(16))]
struct Header {
    size: usize,
    /// The block's index among those of the heap.
    index: usize,
}

impl Block {
    /// Allocates a block that holds `size` zeros.
    fn new(size: usize) -> Option<Block> {
        let whole = size.checked_add(size_of::<Header>())?;
        let layout = Layout::from_size_align(whole, align_of::<Header>()).ok()?;
        // SAFETY: the layout is not empty, and has room and alignment for a header.
        unsafe {
            let start = NonNull::new(alloc::alloc_zeroed(layout))?.cast::<Header>();
            start.write(Header { size, index: 0 });
            Some(Block { start, layout })
        }
    }

    fn contents(&self) -> *mut u8 {
        self.start.as_ptr().wrapping_add(1).cast()
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        // SAFETY: the block was allocated with this layout.
        unsafe { alloc::dealloc(self.start.as_ptr().cast(), self.layout) }
    }
}

/// # Safety
/// `contents` is that of a live block.
unsafe fn header<'h>(contents: *mut u8) -> &'h mut Header {
    unsafe { &mut *contents.cast::<Header>().sub(1) }
}

impl Image {
    /// The bytes that the image holds, beyond what it shares with an older one.
    pub fn size(&self) -> usize {
        self.size
    }
}

impl Heap {
    pub fn new() -> Heap {
        let pressure = MemoryPressure::None;
        Heap(Rc::new(RefCell::new(State {
            blocks: Vec::new(),
            spare: None,
            used: 0,
            limit: usize::MAX,
            pressure,
        })))
    }

    pub fn set_limit(&self, limit: usize) {
        self.0.borrow_mut().limit = limit;
    }

    pub fn used(&self) -> usize {
        self.0.borrow().used
    }

    /// The worst pressure since the heap was last restored, or what it holds now if that is worse.
    pub fn pressure(&self) -> MemoryPressure {
        let state = self.0.borrow();
        if state.used > state.limit { MemoryPressure::Exceeded } else { state.pressure }
    }

    /// Forgets the pressure of earlier work.
    pub fn relieve(&self) {
        self.0.borrow_mut().pressure = MemoryPressure::None;
    }

    /// Saves the heap. Only the blocks that differ from those of `like` are copied.
    pub fn image(&self, like: Option<&Image>) -> Image {
        let State { blocks, used, .. } = &*self.0.borrow();
        let older = like.into_iter().flat_map(|like| like.blocks.iter().zip(&like.copies));
        let older: FxHashMap<_, _> = older.map(|(block, copy)| (block.start, copy)).collect();
        let mut size = 0;
        let copy = |block: &Rc<Block>| {
            // SAFETY: the block is live, and nothing writes to it meanwhile.
            let bytes = unsafe {
                slice::from_raw_parts(block.start.as_ptr().cast::<u8>(), block.layout.size())
            };
            older.get(&block.start).filter(|copy| ****copy == *bytes).map_or_else(
                || {
                    size += bytes.len();
                    Rc::from(bytes)
                },
                |&copy| copy.clone(),
            )
        };
        let copies = blocks.iter().map(copy).collect();
        Image { blocks: blocks.clone(), copies, used: *used, size }
    }

    /// # Safety
    /// As for [`Sandbox::restore`](crate::Sandbox::restore).
    pub unsafe fn restore(&self, image: &Image) {
        let state = &mut *self.0.borrow_mut();
        // Most blocks are where they were, and need no new reference.
        state.blocks.truncate(image.blocks.len());
        for (index, (block, copy)) in image.blocks.iter().zip(&image.copies).enumerate() {
            match state.blocks.get_mut(index) {
                Some(present) if Rc::ptr_eq(present, block) => {}
                Some(present) => *present = block.clone(),
                None => state.blocks.push(block.clone()),
            }
            // SAFETY: the image has kept the block allocated, and the copy is of its size.
            unsafe {
                ptr::copy_nonoverlapping(copy.as_ptr(), block.start.as_ptr().cast(), copy.len())
            };
        }
        state.used = image.used;
    }
}

impl State {
    /// Whether the heap may grow by `growth` for a block of `size`.
    fn admits(&mut self, growth: usize, size: usize) -> bool {
        let excess = self.used.saturating_add(growth).saturating_sub(self.limit);
        let is_granted = excess <= if size <= SMALL { 2 * GRACE } else { GRACE };
        if excess > 0 {
            let pressure =
                if is_granted { MemoryPressure::Exceeded } else { MemoryPressure::Refused };
            self.pressure = self.pressure.max(pressure);
        }
        is_granted
    }

    /// Adds a block of `size` bytes. They are zeros, unless it is the spare one.
    fn add(&mut self, size: usize) -> *mut u8 {
        let spare = self.spare.take_if(|spare| spare.layout.size() - size_of::<Header>() == size);
        let Some(block) = spare.or_else(|| Block::new(size).map(Rc::new)) else {
            self.pressure = self.pressure.max(MemoryPressure::Refused);
            return ptr::null_mut();
        };
        let contents = block.contents();
        // SAFETY: the block is live.
        unsafe { header(contents) }.index = self.blocks.len();
        self.used += block.layout.size();
        self.blocks.push(block);
        contents
    }

    /// # Safety
    /// `contents` is that of a block of this heap.
    unsafe fn remove(&mut self, contents: *mut u8) {
        let index = unsafe { header(contents) }.index;
        let block = self.blocks.swap_remove(index);
        self.used -= block.layout.size();
        if block.layout.size() <= SMALL && Rc::strong_count(&block) == 1 {
            self.spare = Some(block);
        }
        if let Some(moved) = self.blocks.get(index) {
            unsafe { header(moved.contents()) }.index = index;
        }
    }
}

// SAFETY: each block is aligned for any type, is as large as was asked, is zero if it comes from
// `calloc`, and stays allocated until it is given back or an image is restored that lacks it.
unsafe impl Allocator for Heap {
    fn alloc(&mut self, size: usize) -> *mut u8 {
        let state = &mut *self.0.borrow_mut();
        if state.admits(size, size) { state.add(size) } else { ptr::null_mut() }
    }

    fn calloc(&mut self, count: usize, size: usize) -> *mut u8 {
        self.0.borrow_mut().spare = None;
        self.alloc(count.saturating_mul(size))
    }

    unsafe fn dealloc(&mut self, contents: *mut u8) {
        // SAFETY: the caller promises that the block is this allocator's.
        unsafe { self.0.borrow_mut().remove(contents) }
    }

    unsafe fn realloc(&mut self, old: *mut u8, size: usize) -> *mut u8 {
        if old.is_null() {
            return self.alloc(size);
        }
        let state = &mut *self.0.borrow_mut();
        // SAFETY: the caller promises that the block is this allocator's. The new one is another.
        unsafe {
            let old_size = header(old).size;
            if (old_size - old_size / 4..=old_size).contains(&size) {
                return old;
            }
            if !state.admits(size.saturating_sub(old_size), size) {
                return ptr::null_mut();
            }
            // Room to spare, so that a string or an array that keeps growing is seldom copied.
            let spare = if size > old_size { size / 8 } else { 0 };
            let new = state.add(size + spare);
            if !new.is_null() {
                ptr::copy_nonoverlapping(old, new, old_size.min(size));
                state.remove(old);
            }
            new
        }
    }

    unsafe fn usable_size(contents: *mut u8) -> usize {
        // SAFETY: the caller promises that the block is this allocator's.
        unsafe { header(contents) }.size
    }
}
