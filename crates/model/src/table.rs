//! Rows that are only ever added, each with an id of its own type.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use lather_emit::ir::VariableId;
use lather_syntax::{Context, PageRange};

/// The id of a row of a [`Table`].
pub trait Id: Copy {
    fn from_index(index: usize) -> Self;
    fn index(self) -> usize;
}

/// Declares the id of the rows of one table.
#[macro_export]
macro_rules! id_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(std::num::NonZeroU32);

        impl $name {
            /// One is added, so that an optional id takes no more room.
            const fn at(index: usize) -> Self {
                $name(std::num::NonZeroU32::MIN.saturating_add(index as u32))
            }
        }

        impl $crate::Id for $name {
            fn from_index(index: usize) -> Self {
                $name::at(index)
            }

            #[inline(always)]
            fn index(self) -> usize {
                self.0.get() as usize - 1
            }
        }
    };
}

/// An optional id in the room of a plain one, for the ids that `id_type!` does not declare.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Optional<I>(u32, PhantomData<I>);

impl<I: Id> Optional<I> {
    pub const NONE: Optional<I> = Optional(u32::MAX, PhantomData);

    #[inline(always)]
    pub fn get(self) -> Option<I> {
        (self.0 != u32::MAX).then(|| I::from_index(self.0 as usize))
    }
}

impl<I: Id> From<Option<I>> for Optional<I> {
    #[inline(always)]
    fn from(id: Option<I>) -> Optional<I> {
        id.map_or(Optional::NONE, |id| Optional(id.index() as u32, PhantomData))
    }
}

impl Id for VariableId {
    fn from_index(index: usize) -> Self {
        VariableId(index as u32)
    }

    fn index(self) -> usize {
        self.0 as usize
    }
}

impl Id for Context {
    fn from_index(index: usize) -> Self {
        Context(index as u32)
    }

    fn index(self) -> usize {
        self.0 as usize
    }
}

/// Rows of `T` that are indexed by ids of type `I`, and never removed.
pub struct Table<I, T> {
    rows: Vec<T>,
    id: PhantomData<I>,
}

impl<I, T> Default for Table<I, T> {
    fn default() -> Self {
        Table { rows: Vec::new(), id: PhantomData }
    }
}

impl<I: Id, T> Table<I, T> {
    pub fn next_id(&self) -> I {
        I::from_index(self.rows.len())
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn reserve(&mut self, rows: usize) {
        self.rows.reserve(rows);
    }

    /// Returns the memory that the next `rows` rows will take, for prefaulting.
    pub fn page_range(&self, rows: usize) -> PageRange {
        PageRange::in_table(&self.rows, rows)
    }

    pub fn add(&mut self, row: T) -> I {
        self.rows.push(row);
        I::from_index(self.rows.len() - 1)
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = I> + use<I, T> {
        (0..self.rows.len()).map(I::from_index)
    }
}

impl<I: Id, T> Index<I> for Table<I, T> {
    type Output = T;

    #[inline]
    fn index(&self, id: I) -> &T {
        &self.rows[id.index()]
    }
}

impl<I: Id, T> IndexMut<I> for Table<I, T> {
    #[inline]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.rows[id.index()]
    }
}
