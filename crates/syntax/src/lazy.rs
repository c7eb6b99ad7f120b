//! Lists whose items are put in one slice only when they are needed so.

use crate::arena::Memo;
use crate::packed::Packed;
use crate::{FormArena, Forms, Syntax};

/// A list that can make its items at any time, and remembers them until they are recycled.
pub(crate) struct Lazy<'a> {
    source: Source<'a>,
    arena: &'a FormArena,
    items: Memo<'a>,
}

/// What the items of a [`Lazy`] are made from.
pub(crate) enum Source<'a> {
    /// A list that shares its tail with another. Without it, a macro that recurses over its
    /// arguments would copy them all at each step.
    Joined(Forms<'a>),
    Packed(Packed<'a>),
}

impl<'a> Lazy<'a> {
    pub fn new(source: Source<'a>, arena: &'a FormArena) -> Lazy<'a> {
        Lazy { source, arena, items: Memo::new(None) }
    }

    /// The items, which are not copied if they are joined.
    #[inline(never)]
    pub fn forms(&'a self) -> Forms<'a> {
        match self.source {
            Source::Joined(forms) => forms,
            Source::Packed(_) => self.items().into(),
        }
    }

    #[inline(never)]
    pub fn items(&'a self) -> &'a [Syntax<'a>] {
        self.items.get().unwrap_or_else(|| {
            let items = match &self.source {
                Source::Joined(forms) => forms.flatten(self.arena),
                Source::Packed(packed) => packed.unpack(self.arena),
            };
            self.arena.remember(&self.items, items);
            items
        })
    }
}
