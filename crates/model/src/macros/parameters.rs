//! A macro's parameter list, as a pattern whose names are numbered slots.

use lather_syntax::{Bracket, Identifier, Site, Syntax};
use smallvec::SmallVec;

use super::MacroBody;
use crate::annotations::Annotation;
use crate::scopes::ScopeId;

#[derive(Clone, Copy, Debug)]
pub struct MacroParameters<'a> {
    pub sequence: SequencePattern<'a>,
    pub slots: &'a [Slot<'a>],
    /// The slot of `&form`.
    pub whole: Option<usize>,
    /// Where its quoted names and the types in its kinds mean what they mean.
    pub scope: ScopeId,
    pub site: Site,
}

impl MacroParameters<'_> {
    /// Whether they are only names, so that the arguments as they stand are their values.
    pub fn are_plain(&self) -> bool {
        let SequencePattern { elements, rest, keys } = self.sequence;
        let is_plain = |(index, element): (usize, &PatternElement)| {
            matches!(element.pattern, MacroPattern::Any { slot, kind: None } if slot == Some(index))
                && element.default.is_none()
        };
        rest.is_none()
            && keys.is_empty()
            && elements.len() == self.slots.len()
            && elements.iter().enumerate().all(is_plain)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Slot<'a> {
    pub name: Identifier,
    pub symbol: Syntax<'a>,
    pub passed: Passed,
}

/// What a procedure gets for a slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passed {
    Form,
    /// A `Block`.
    Array,
    Tokens,
    Environment,
    TypeDefinition,
}

#[derive(Clone, Copy, Debug)]
pub enum MacroPattern<'a> {
    /// `x`, `x:Kind`, `_`
    Any {
        slot: Option<usize>,
        kind: Option<SyntaxKind<'a>>,
    },
    Literal(&'a Syntax<'a>),
    /// `'else`
    Name(Identifier),
    /// `[a b]` fits a vector or a list, and `(a b)` only a list.
    Sequence(&'a SequencePattern<'a>, Bracket),
    /// With the pattern for a map of the other entries.
    Map(&'a [(&'a str, PatternElement<'a>)], Option<&'a MacroPattern<'a>>),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct SequencePattern<'a> {
    pub elements: &'a [PatternElement<'a>],
    pub rest: Option<&'a MacroPattern<'a>>,
    /// Those after `&key`.
    pub keys: &'a [(&'a str, PatternElement<'a>)],
}

impl SequencePattern<'_> {
    /// False if that many forms cannot fit, and there would be no more to say about why.
    #[inline]
    pub fn may_take(&self, count: usize) -> bool {
        !self.keys.is_empty() || self.rest.is_some() || count <= self.elements.len()
    }
}

#[derive(Clone, Copy, Debug)]
pub struct PatternElement<'a> {
    pub pattern: MacroPattern<'a>,
    pub default: Option<&'a DefaultValue<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct DefaultValue<'a> {
    pub body: MacroBody<'a>,
    /// How many slots come before it, which are those that it sees.
    pub sees: usize,
}

/// What a macro's signature may ask of an argument, or promise of its result.
#[derive(Clone, Copy, Debug)]
pub enum SyntaxKind<'a> {
    Expr,
    /// `Expr<T>`
    TypedExpr(&'a Annotation<'a>),
    Decl,
    Block,
    Name,
    Literal,
    List,
    Vector,
    Map,
    Pattern,
    MatchArm,
    Type,
    Tokens,
}

/// The form in each slot of a pattern that has matched.
pub type Slots<'a> = SmallVec<[Syntax<'a>; 6]>;
