//! A template, compiled once to be filled in at each evaluation.

use lather_syntax::{Bracket, Context, Identifier, Span, Syntax};

use crate::scopes::ScopeId;

#[derive(Clone, Copy, Debug)]
pub struct Template<'a> {
    pub root: Piece<'a>,
    pub environment: ScopeId,
    /// How many nodes it has, holes apart.
    pub size: usize,
    /// The context of its stamped symbols, if it has any.
    pub own: Option<Context>,
    /// For each hole, whether it is spliced.
    pub splices: &'a [bool],
    /// Whether any `x#` is its own.
    pub has_fresh_names: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Piece<'a> {
    Literal(&'a Syntax<'a>),
    Symbol { written: &'a Syntax<'a>, name: Identifier, mark: SymbolMark },
    Hole(usize),
    Splice(usize, Span),
    Sequence { bracket: Bracket, span: Span, pieces: &'a [Piece<'a>], is_simple: bool },
}

impl Piece<'_> {
    /// Whether it can be filled in without the expander: it always has the same shape, and needs
    /// no context but the usual three.
    #[inline]
    pub fn is_simple(&self) -> bool {
        match *self {
            Piece::Literal(_) | Piece::Hole(_) => true,
            Piece::Symbol { mark, .. } => mark != SymbolMark::Planted,
            Piece::Splice(..) => false,
            Piece::Sequence { is_simple, .. } => is_simple,
        }
    }
}

/// Which context a template's symbol gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolMark {
    Stamped,
    /// `?=it`, `'it`
    Caller,
    /// `it#`
    Fresh,
    /// Stamped too, but another macro put it in the template, so it has another parent.
    Planted,
}
