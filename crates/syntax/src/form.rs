//! Forms. They live in arenas, never change, and are shared freely.

use std::fmt;

use crate::lazy::{Lazy, Source};
use crate::thin::{Start, length};
use crate::{Context, FormArena, Name, NodeId, Site, Span};

/// A name with its hygiene context.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Identifier {
    pub name: Name,
    pub context: Context,
}

/// A syntax object: a form and the site that it comes from.
#[derive(Clone, Copy)]
pub struct Syntax<'a> {
    content: Content<'a>,
    pub site: Site,
    pub node: NodeId,
}

const _: () = assert!(size_of::<Syntax>() <= 32);

/// The kind and contents of a form.
///
/// A shorthand, such as `'x`, is a list headed by one of the `Name::SHORT_` symbols. So are these:
///
/// | Text | Form |
/// |---|---|
/// | `` `a${x}` `` | `(template-literal "a" x "")`: texts, with a hole between each two |
/// | ``tag`a${x}` `` | `(tagged-template tag "a" x "")`: raw texts, with a hole between each two |
/// | `#"a+"g` | `(regex "a+" "g")` |
/// | `(f x).name` | `(%property (f x) .name)` |
#[derive(Clone, Copy, Debug)]
pub enum Shape<'a> {
    Nil,
    Undefined,
    Boolean(bool),
    Number(f64),
    /// A BigInt, as decimal digits without leading zeros, after a `-` if negative.
    BigInt(&'a str),
    /// A string, encoded as [`crate::text`] describes.
    String(&'a str),
    Symbol(Identifier),
    Sequence(Bracket, &'a [Syntax<'a>]),
}

/// The kind of bracket around a sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    List,
    Vector,
    Set,
    /// A map literal, whose items are keys and values in turn:
    ///
    /// | Entry | Key | Value |
    /// |---|---|---|
    /// | `a: v`, `7: v`, `"a": v`, `a [v]`, `a {v}` | the string | `v` |
    /// | `a`, `&` | the string | the symbol |
    /// | `[e]: v`, `(f x): v`, `e : v` | a vector of the one expression | `v` |
    /// | `~k: v` | `(unquote k)` | `v` |
    /// | `...e` | nil | `e` |
    /// | any other form without a colon: `(= 1)`, `~@entries` | undefined | the form |
    Map,
}

/// A [`Shape`] packed into 16 bytes instead of 24, since forms are most of a compilation's memory.
#[derive(Clone, Copy)]
enum Content<'a> {
    Nil,
    Undefined,
    Boolean(bool),
    Number(f64),
    BigInt(u32, Start<'a, u8>),
    String(u32, Start<'a, u8>),
    Symbol(Identifier),
    Sequence(Bracket, u32, Start<'a, Syntax<'a>>),
    Lazy(&'a Lazy<'a>),
}

/// Consecutive forms, in up to two slices.
#[derive(Clone, Copy, Debug, Default)]
pub struct Forms<'a> {
    pub front: &'a [Syntax<'a>],
    pub back: &'a [Syntax<'a>],
}

impl<'a> Syntax<'a> {
    /// What a build with debug assertions leaves in the place of a recycled form.
    pub(crate) const RECYCLED: Syntax<'a> =
        Syntax { content: Content::Nil, site: Site::NONE, node: NodeId(u32::MAX) };

    #[inline]
    pub fn new(shape: Shape<'a>, site: Site) -> Syntax<'a> {
        let content = match shape {
            Shape::Nil => Content::Nil,
            Shape::Undefined => Content::Undefined,
            Shape::Boolean(value) => Content::Boolean(value),
            Shape::Number(value) => Content::Number(value),
            Shape::BigInt(digits) => {
                Content::BigInt(length(digits.as_bytes()), Start::of(digits.as_bytes()))
            }
            Shape::String(value) => {
                Content::String(length(value.as_bytes()), Start::of(value.as_bytes()))
            }
            Shape::Symbol(identifier) => Content::Symbol(identifier),
            Shape::Sequence(bracket, items) => {
                Content::Sequence(bracket, length(items), Start::of(items))
            }
        };
        Syntax { content, site, node: NodeId::NONE }
    }

    /// A copy of this form that comes from `site`.
    #[inline]
    pub fn at(&self, site: Site) -> Syntax<'a> {
        Syntax { content: self.content(), site, node: NodeId::NONE }
    }

    /// A list of these forms, which are not copied.
    #[inline]
    pub fn list_of(forms: Forms<'a>, site: Site, arena: &'a FormArena) -> Syntax<'a> {
        if let Some(items) = forms.as_slice() {
            return Syntax::new(Shape::Sequence(Bracket::List, items), site);
        }
        Syntax::lazy(arena.alloc(Lazy::new(Source::Joined(forms), arena)), site)
    }

    pub(crate) fn lazy(list: &'a Lazy<'a>, site: Site) -> Syntax<'a> {
        Syntax { content: Content::Lazy(list), site, node: NodeId::NONE }
    }

    #[inline(always)]
    fn content(&self) -> Content<'a> {
        debug_assert!(self.node != Syntax::RECYCLED.node, "a form is used after it was recycled");
        self.content
    }

    #[inline]
    pub fn shape(&self) -> Shape<'a> {
        // SAFETY: `new` is the only maker of these, and takes each start and length from one slice
        // or string.
        unsafe {
            match self.content() {
                Content::Nil => Shape::Nil,
                Content::Undefined => Shape::Undefined,
                Content::Boolean(value) => Shape::Boolean(value),
                Content::Number(value) => Shape::Number(value),
                Content::BigInt(length, start) => {
                    Shape::BigInt(str::from_utf8_unchecked(start.slice(length)))
                }
                Content::String(length, start) => {
                    Shape::String(str::from_utf8_unchecked(start.slice(length)))
                }
                Content::Symbol(identifier) => Shape::Symbol(identifier),
                Content::Sequence(bracket, length, start) => {
                    Shape::Sequence(bracket, start.slice(length))
                }
                Content::Lazy(lazy) => Shape::Sequence(Bracket::List, lazy.items()),
            }
        }
    }

    /// The bracket and items of a sequence, in constant time.
    #[inline]
    pub fn sequence(&self) -> Option<(Bracket, Forms<'a>)> {
        match self.content() {
            Content::Sequence(bracket, length, start) => {
                // SAFETY: as in `shape`.
                Some((bracket, unsafe { start.slice(length) }.into()))
            }
            Content::Lazy(lazy) => Some((Bracket::List, lazy.forms())),
            _ => None,
        }
    }

    /// The first item of a list, in constant time.
    #[inline]
    pub fn head(&self) -> Option<&'a Syntax<'a>> {
        match self.sequence()? {
            (Bracket::List, forms) => forms.get(0),
            _ => None,
        }
    }

    #[inline]
    pub fn items(&self, bracket: Bracket) -> Option<&'a [Syntax<'a>]> {
        match self.content() {
            // SAFETY: as in `shape`.
            Content::Sequence(found, length, start) if found == bracket => {
                Some(unsafe { start.slice(length) })
            }
            Content::Lazy(lazy) if bracket == Bracket::List => Some(lazy.items()),
            _ => None,
        }
    }

    #[inline]
    pub fn list(&self) -> Option<&'a [Syntax<'a>]> {
        self.items(Bracket::List)
    }

    #[inline]
    pub fn vector(&self) -> Option<&'a [Syntax<'a>]> {
        self.items(Bracket::Vector)
    }

    /// The items of this form, if it is `( ... )` or `[ ... ]`.
    #[inline]
    pub fn list_or_vector(&self) -> Option<&'a [Syntax<'a>]> {
        self.list().or_else(|| self.vector())
    }

    #[inline]
    pub fn identifier(&self) -> Option<Identifier> {
        match self.content() {
            Content::Symbol(identifier) => Some(identifier),
            _ => None,
        }
    }

    #[inline]
    pub fn name(&self) -> Option<Name> {
        self.identifier().map(|identifier| identifier.name)
    }

    pub fn string(&self) -> Option<&'a str> {
        match self.is_literal().then(|| self.shape())? {
            Shape::String(value) => Some(value),
            _ => None,
        }
    }

    /// Whether this form is a symbol spelled `name`.
    #[inline]
    pub fn is(&self, name: Name) -> bool {
        self.name() == Some(name)
    }

    #[inline]
    pub fn is_literal(&self) -> bool {
        !matches!(self.content(), Content::Symbol(_) | Content::Sequence(..) | Content::Lazy(_))
    }

    /// Whether this is a list that was written as `'x`, `~x`, `...x` or the like.
    #[inline]
    pub fn is_shorthand(&self) -> bool {
        self.head().and_then(Syntax::name).is_some_and(Name::is_shorthand)
    }

    /// The `x` of `(word x)`, also when that was written as a shorthand.
    #[inline]
    pub fn operand_of(&self, word: Name) -> Option<&'a Syntax<'a>> {
        let (Bracket::List, forms) = self.sequence()? else {
            return None;
        };
        if forms.len() != 2 || forms.get(0)?.name()?.long_form() != word {
            return None;
        }
        forms.get(1)
    }
}

/// The forms that contain a span, outermost first, among forms as the reader gave them.
pub fn forms_around<'f, 'a>(
    forms: &'f [Syntax<'a>],
    span: Span,
) -> impl Iterator<Item = &'f Syntax<'a>> {
    let among = move |forms: &'f [Syntax<'a>]| {
        let before = forms.partition_point(|form| form.site.span.start <= span.start);
        forms[..before].last().filter(|form| form.site.span.contains(span))
    };
    std::iter::successors(among(forms), move |form| {
        let items = form.sequence()?.1.front;
        // The head of a suffix is written after its first operand.
        among(&items[usize::from(form.is_shorthand())..])
    })
}

impl fmt::Debug for Syntax<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.shape().fmt(formatter)
    }
}

impl<'a> From<&'a [Syntax<'a>]> for Forms<'a> {
    #[inline]
    fn from(front: &'a [Syntax<'a>]) -> Forms<'a> {
        Forms { front, back: &[] }
    }
}

impl<'a> Forms<'a> {
    #[inline]
    pub fn len(&self) -> usize {
        self.front.len() + self.back.len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<&'a Syntax<'a>> {
        self.front.get(index).or_else(|| self.back.get(index - self.front.len()))
    }

    /// These forms without the first `count`.
    #[inline]
    pub fn skip(&self, count: usize) -> Forms<'a> {
        match count.checked_sub(self.front.len()) {
            None => Forms { front: &self.front[count..], back: self.back },
            Some(further) => self.back.get(further..).unwrap_or(&[]).into(),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &'a Syntax<'a>> + use<'a> {
        self.front.iter().chain(self.back)
    }

    #[inline]
    fn as_slice(&self) -> Option<&'a [Syntax<'a>]> {
        match (self.front, self.back) {
            (items, []) | ([], items) => Some(items),
            _ => None,
        }
    }

    /// The forms in one slice, copied only if they are in two.
    #[inline]
    pub fn flatten(&self, arena: &'a FormArena) -> &'a [Syntax<'a>] {
        self.as_slice().unwrap_or_else(|| self.copied(arena))
    }

    #[inline(never)]
    fn copied(&self, arena: &'a FormArena) -> &'a [Syntax<'a>] {
        let mut items = arena.builder(self.len());
        items.extend(self.front);
        items.extend(self.back);
        items.finish()
    }
}
