//! A template, compiled once to be filled in at each evaluation.

use lather_syntax::{Bracket, Context, Identifier, Name, Span, Syntax};

use crate::scopes::ScopeId;

/// A quoted form, compiled so that it can be filled in without being looked at again.
#[derive(Clone, Copy, Debug)]
pub struct Template<'a> {
    pub root: Piece<'a>,
    /// The scope in which the template's own names are looked up.
    pub environment: ScopeId,
    /// How many nodes the template has, not counting holes.
    pub size: usize,
    /// The context of the template's stamped symbols, if it has any.
    pub own: Option<Context>,
    pub holes: &'a [Hole],
    /// For each `...` that repeats, the holes whose items it goes through together.
    pub repetitions: &'a [&'a [usize]],
    /// Whether the template has an `x#` or `#x#` name of its own.
    pub has_fresh_names: bool,
}

/// One `~` or `~@` of a template.
#[derive(Clone, Copy, Debug)]
pub struct Hole {
    pub is_spliced: bool,
    /// How many repetitions take the hole's value apart.
    pub depth: usize,
    /// The repeated name that the hole mentions, for messages.
    pub name: Name,
}

/// One node of a template.
#[derive(Clone, Copy, Debug)]
pub enum Piece<'a> {
    Literal(&'a Syntax<'a>),
    Symbol {
        written: &'a Syntax<'a>,
        name: Identifier,
        mark: SymbolMark,
    },
    /// A symbol with a `#name#` in it.
    Private(&'a Piece<'a>),
    Hole(usize),
    Splice(usize, Span),
    /// An entry of a sequence and the `...` after it: one item, or a map's key and value. `number`
    /// is its place in [`Template::repetitions`], and `size` is what one round costs.
    Repeated {
        entry: &'a [Piece<'a>],
        number: u32,
        size: u32,
    },
    Sequence {
        bracket: Bracket,
        span: Span,
        pieces: &'a [Piece<'a>],
        is_simple: bool,
    },
}

impl Piece<'_> {
    /// Whether the piece can be filled in without the expander: it always has the same shape, and
    /// needs no context but the usual three.
    #[inline]
    pub fn is_simple(&self) -> bool {
        match *self {
            Piece::Literal(_) | Piece::Hole(_) => true,
            Piece::Symbol { mark, .. } => mark != SymbolMark::Planted,
            Piece::Private(_) | Piece::Splice(..) | Piece::Repeated { .. } => false,
            Piece::Sequence { is_simple, .. } => is_simple,
        }
    }
}

/// Which context a template's symbol gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolMark {
    /// A new context for this call, as an unmarked symbol gets.
    Stamped,
    /// The caller's context, as for `?=it` and `'it`.
    Caller,
    /// A fresh context, as for `it#`.
    Fresh,
    /// A stamped context with another parent, for a symbol that another macro put in the template.
    Planted,
}
