//! The forms of a long text in a quarter of the memory.
//!
//! A module is read whole, but until a top-level form is expanded only its outline is looked at: its
//! head, its name and its parameters. So each long operand is packed, and unpacks itself when its
//! items are asked for.

use bumpalo::Bump;

use crate::lazy::{Lazy, Source};
use crate::stack::deeper;
use crate::{Bracket, Context, FormArena, Identifier, Name, Shape, Site, Span, Syntax};

/// The shortest text of a sequence for which packing saves memory.
const SHORTEST: u32 = 40;

const TAG_BITS: u32 = 3;
const SYMBOL: u32 = 0;
const INTEGER: u32 = 1;
const OTHER: u32 = 2;
/// The tag of a sequence is this plus the index of its bracket in [`BRACKETS`].
const SEQUENCE: u32 = 4;
const BRACKETS: [Bracket; 4] = [Bracket::List, Bracket::Vector, Bracket::Set, Bracket::Map];

/// The items of one sequence that was read.
pub(crate) struct Packed<'a> {
    /// All the forms inside the sequence, each before its own items.
    nodes: &'a [Node],
    /// The forms that no node can hold, such as strings.
    others: &'a [Syntax<'a>],
    length: u32,
    base: Base,
}

/// What the nodes of one sequence have in common.
#[derive(Clone, Copy)]
struct Base {
    /// The offset from which their spans count.
    start: u32,
    context: Context,
}

/// One packed form.
#[derive(Clone, Copy)]
struct Node {
    start: u16,
    end: u16,
    /// A tag, and above it a name, an integer, an index into the others or a number of items.
    code: u32,
}

impl<'a> Packed<'a> {
    pub fn unpack(&self, arena: &'a FormArena) -> &'a [Syntax<'a>] {
        self.unpack_items(self.length, &mut self.nodes.iter(), arena)
    }

    fn unpack_items(
        &self,
        length: u32,
        nodes: &mut std::slice::Iter<Node>,
        arena: &'a FormArena,
    ) -> &'a [Syntax<'a>] {
        let Base { start: base, context } = self.base;
        arena.fill(length as usize, |_| {
            let Node { start, end, code } = *nodes.next().expect("each item has a node");
            let site = Site::read(Span::new(base + u32::from(start), base + u32::from(end)));
            match (code % (1 << TAG_BITS), code >> TAG_BITS) {
                (SYMBOL, name) => {
                    Syntax::new(Shape::Symbol(Identifier { name: Name::at(name), context }), site)
                }
                (INTEGER, value) => Syntax::new(Shape::Number(value.into()), site),
                (OTHER, index) => self.others[index as usize],
                (tag, length) => {
                    let items = deeper(|| self.unpack_items(length, nodes, arena));
                    Syntax::new(Shape::Sequence(BRACKETS[(tag % SEQUENCE) as usize], items), site)
                }
            }
        })
    }
}

/// Makes lasting copies of the top-level forms of one text.
pub(crate) struct Packer<'a> {
    lasting: &'a Bump,
    /// The arena in which the sequences will unpack.
    pub forms: &'a FormArena,
    base: Base,
    nodes: Vec<Node>,
    others: Vec<Syntax<'a>>,
}

impl<'a> Packer<'a> {
    pub fn new(lasting: &'a Bump, forms: &'a FormArena, context: Context) -> Packer<'a> {
        let base = Base { start: 0, context };
        Packer { lasting, forms, base, nodes: Vec::new(), others: Vec::new() }
    }

    /// Copies a top-level form. One with a single operand, such as an `export`, leaves that open too.
    pub fn outline(&mut self, form: &Syntax<'a>) -> Syntax<'a> {
        match form.list() {
            Some([_, _]) => self.copy(form, |packer, item| packer.copy(item, Self::operand)),
            _ => self.copy(form, Self::operand),
        }
    }

    fn copy(
        &mut self,
        form: &Syntax<'a>,
        item: impl Fn(&mut Self, &Syntax<'a>) -> Syntax<'a>,
    ) -> Syntax<'a> {
        let Shape::Sequence(bracket, items) = form.shape() else { return *form };
        let lasting = self.lasting;
        let items = deeper(|| lasting.alloc_slice_fill_iter(items.iter().map(|it| item(self, it))));
        Syntax::new(Shape::Sequence(bracket, items), form.site)
    }

    #[inline]
    fn operand(&mut self, form: &Syntax<'a>) -> Syntax<'a> {
        let Span { start, end } = form.site.span;
        match form.shape() {
            Shape::Sequence(bracket, items)
                if (SHORTEST..=u16::MAX.into()).contains(&end.wrapping_sub(start)) =>
            {
                self.base.start = start;
                let source = Source::Packed(self.pack(items));
                Syntax::lazy(self.lasting.alloc(Lazy::new(bracket, source, self.forms)), form.site)
            }
            Shape::Sequence(..) => self.copy(form, Self::operand),
            _ => *form,
        }
    }

    fn pack(&mut self, items: &[Syntax<'a>]) -> Packed<'a> {
        self.nodes.clear();
        self.others.clear();
        self.add_nodes(items);
        Packed {
            nodes: self.lasting.alloc_slice_copy(&self.nodes),
            others: self.lasting.alloc_slice_copy(&self.others),
            length: items.len() as u32,
            base: self.base,
        }
    }

    fn add_nodes(&mut self, forms: &[Syntax<'a>]) {
        for form in forms {
            let is_added = match form.shape() {
                Shape::Symbol(Identifier { name, context }) if context == self.base.context => {
                    self.add(SYMBOL, name.index() as u32, form.site)
                }
                Shape::Number(value) if f64::from(value as u32).to_bits() == value.to_bits() => {
                    self.add(INTEGER, value as u32, form.site)
                }
                Shape::Sequence(bracket, items)
                    if self.add(SEQUENCE + bracket as u32, items.len() as u32, form.site) =>
                {
                    deeper(|| self.add_nodes(items));
                    true
                }
                _ => false,
            };
            if !is_added {
                self.add_other(form);
            }
        }
    }

    /// Adds a node, and returns whether it could hold all this.
    #[inline(always)]
    fn add(&mut self, tag: u32, value: u32, site: Site) -> bool {
        let [start, end] =
            [site.span.start, site.span.end].map(|at| at.wrapping_sub(self.base.start));
        let fits = (start | end) <= u16::MAX.into() && value >> (u32::BITS - TAG_BITS) == 0;
        if fits {
            self.nodes.push(Node {
                start: start as u16,
                end: end as u16,
                code: value << TAG_BITS | tag,
            });
        }
        fits
    }

    #[inline(never)]
    fn add_other(&mut self, form: &Syntax<'a>) {
        let code = (self.others.len() as u32) << TAG_BITS | OTHER;
        self.nodes.push(Node { start: 0, end: 0, code });
        let copy = self.whole(form);
        self.others.push(copy);
    }

    fn whole(&mut self, form: &Syntax<'a>) -> Syntax<'a> {
        self.copy(form, Self::whole)
    }
}
