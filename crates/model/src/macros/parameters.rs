//! A macro's parameter list, as a pattern whose names are numbered slots.

use lather_syntax::{Bracket, Identifier, Site, Syntax};
use smallvec::SmallVec;

use super::MacroBody;
use crate::annotations::Annotation;
use crate::scopes::ScopeId;

/// The compiled parameter list of a macro's clause, or a pattern of `syntax-match`.
#[derive(Clone, Copy, Debug)]
pub struct MacroParameters<'a> {
    pub sequence: SequencePattern<'a>,
    pub slots: &'a [Slot<'a>],
    /// The slot of `&form`.
    pub whole: Option<usize>,
    /// The scope in which the pattern's quoted names and the types in its kinds are looked up.
    pub scope: ScopeId,
    pub site: Site,
}

impl MacroParameters<'_> {
    /// Whether the parameters are only names, so that the arguments as they stand are their values.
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

/// One name that a macro's parameters bind.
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
    /// An array of forms, for a `Block` parameter.
    Array,
    Tokens,
    Environment,
    TypeDefinition,
}

/// What one form must be to match, and the slots that it then fills.
#[derive(Clone, Copy, Debug)]
pub enum MacroPattern<'a> {
    /// Any form of a kind: `x`, `x:Kind` or `_`.
    Any {
        slot: Option<usize>,
        kind: Option<SyntaxKind<'a>>,
    },
    Literal(&'a Syntax<'a>),
    /// A quoted name, such as `'else`.
    Name(Identifier),
    /// `[a b]` fits a vector or a list, and `(a b)` only a list.
    Sequence(&'a SequencePattern<'a>, Bracket),
    /// A map with these keys, and the pattern for a map of the other entries.
    Map(&'a [(&'a str, PatternElement<'a>)], Option<&'a MacroPattern<'a>>),
}

/// The pattern for the items of a list or vector.
#[derive(Clone, Copy, Debug, Default)]
pub struct SequencePattern<'a> {
    pub elements: &'a [PatternElement<'a>],
    pub rest: Option<&'a MacroPattern<'a>>,
    /// The keyword parameters, which follow `&key`.
    pub keys: &'a [(&'a str, PatternElement<'a>)],
}

impl SequencePattern<'_> {
    /// Whether `count` forms might fit. If not, there is no more to say about why.
    #[inline]
    pub fn may_take(&self, count: usize) -> bool {
        !self.keys.is_empty() || self.rest.is_some() || count <= self.elements.len()
    }
}

/// One parameter of a macro, with its default.
#[derive(Clone, Copy, Debug)]
pub struct PatternElement<'a> {
    pub pattern: MacroPattern<'a>,
    pub default: Option<&'a DefaultValue<'a>>,
}

/// The default of a macro's parameter, compiled as a template.
#[derive(Clone, Copy, Debug)]
pub struct DefaultValue<'a> {
    pub body: MacroBody<'a>,
    /// How many slots the default sees, which are those before its own.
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
