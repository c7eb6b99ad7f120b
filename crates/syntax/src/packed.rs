//! A list that was read, in a quarter of the memory of its forms.

use crate::{Bracket, Context, FormArena, Identifier, Name, Shape, Site, Span, Syntax};

/// How many bits an offset into a packed list has, and so an index or a count of its nodes.
const BITS: u32 = 14;

/// The longest text of a list that can be packed.
pub(crate) const LONGEST: usize = (1 << BITS) - 1;

/// The items of a list, which unpack in one pass.
pub(crate) struct Packed<'a> {
    /// All the forms inside the list. Each sequence's items are together, and come before it.
    pub nodes: &'a [Node],
    /// The forms that no node can hold, such as strings.
    pub others: &'a [Syntax<'a>],
    /// The number of the list's own items, which are the last nodes.
    pub length: u32,
    /// The offset of the list, from which the spans of its nodes count.
    pub start: u32,
    pub context: Context,
}

/// One packed form: its span and its [`Tag`] in one half, and a value in the other.
#[derive(Clone, Copy, Default)]
pub(crate) struct Node {
    place: u32,
    pub value: u32,
}

/// What the value of a [`Node`] is.
#[derive(Clone, Copy)]
pub(crate) enum Tag {
    /// The index of a name.
    Symbol,
    /// The index of the first item, and above that the number of items.
    List,
    Vector,
    Integer,
    /// An index into the others.
    Other,
}

impl Node {
    /// The node for the text from `start` to `end`, neither of which is above [`LONGEST`].
    #[inline(always)]
    pub fn new(tag: Tag, value: u32, start: usize, end: usize) -> Node {
        Node { place: start as u32 | (end as u32) << BITS | (tag as u32) << (2 * BITS), value }
    }

    #[inline(always)]
    pub fn start(self) -> usize {
        self.place as usize & LONGEST
    }

    /// The value for a sequence of the nodes from `first` on.
    #[inline(always)]
    pub fn items(first: usize, count: usize) -> u32 {
        (first | count << BITS) as u32
    }

    /// The number of items of a sequence.
    pub fn item_count(self) -> u32 {
        self.value >> BITS
    }

    /// The tag and value for an atom, unless it has to be one of the others.
    #[inline(always)]
    pub fn atom(form: &Syntax) -> Option<(Tag, u32)> {
        match form.name() {
            Some(name) => Some((Tag::Symbol, name.index() as u32)),
            None => match form.shape() {
                Shape::Number(value) if f64::from(value as u32).to_bits() == value.to_bits() => {
                    Some((Tag::Integer, value as u32))
                }
                _ => None,
            },
        }
    }
}

impl<'a> Packed<'a> {
    pub fn unpack(&self, arena: &'a FormArena) -> &'a [Syntax<'a>] {
        const SYMBOL: u32 = Tag::Symbol as u32;
        const LIST: u32 = Tag::List as u32;
        const VECTOR: u32 = Tag::Vector as u32;
        const INTEGER: u32 = Tag::Integer as u32;
        let Packed { nodes, others, length, start, context } = *self;
        let low = |bits: u32| bits & LONGEST as u32;
        let all = arena.map_with_earlier(nodes, |&Node { place, value }, earlier| {
            let site = Site::read(Span::new(start + low(place), start + low(place >> BITS)));
            let items = || &earlier[low(value) as usize..][..(value >> BITS) as usize];
            let form = |shape| Syntax::new(shape, site);
            match place >> (2 * BITS) {
                SYMBOL => form(Shape::Symbol(Identifier { name: Name::at(value), context })),
                LIST => form(Shape::Sequence(Bracket::List, items())),
                VECTOR => form(Shape::Sequence(Bracket::Vector, items())),
                INTEGER => form(Shape::Number(value.into())),
                _ => others[value as usize],
            }
        });
        &all[all.len() - length as usize..]
    }
}
