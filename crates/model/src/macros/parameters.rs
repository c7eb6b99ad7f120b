//! A macro's parameter list, as a pattern whose names are numbered slots.

use lather_syntax::{Bracket, Identifier, Site, Syntax};
use smallvec::SmallVec;

use super::{MacroBody, MacroId};
use crate::annotations::Annotation;
use crate::scopes::ScopeId;

/// The compiled parameter list of a macro's clause, or a pattern of `syntax-match` or `kind`.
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
        let SequencePattern { elements, tail, keys, .. } = self.sequence;
        let is_plain = |(index, element): (usize, &PatternElement)| {
            matches!(element.pattern, MacroPattern::Any { slot, kind: None } if slot == Some(index))
                && element.default.is_none()
        };
        tail.is_none()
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
    /// Each `...` that repeats the name, outermost first. The slot's forms are inside one list for
    /// each.
    pub repetitions: &'a [Site],
    /// The defined kind that the name's forms have, which gives them their parts.
    pub kind: Option<MacroId>,
    /// Whether the name follows `&`, so that its kind is that of each item of a list.
    pub is_rest: bool,
}

impl Slot<'_> {
    /// How many lists are around each form that the slot's kind describes.
    pub fn depth(&self) -> usize {
        self.repetitions.len() + usize::from(self.is_rest)
    }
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
    /// A form that is taken apart and also has a kind: `[a b]:Vector`.
    OfKind(&'a MacroPattern<'a>, SyntaxKind<'a>),
}

/// The pattern for the items of a list or vector.
#[derive(Clone, Copy, Debug, Default)]
pub struct SequencePattern<'a> {
    pub elements: &'a [PatternElement<'a>],
    pub tail: Option<Tail<'a>>,
    /// The keyword parameters, which follow `&key`.
    pub keys: &'a [(&'a str, PatternElement<'a>)],
    /// Whether the keywords stand before the tail, and not after it.
    pub keys_precede_tail: bool,
}

impl SequencePattern<'_> {
    /// Whether `count` forms might fit.
    #[inline]
    pub fn may_take(&self, count: usize) -> bool {
        !self.keys.is_empty() || self.tail.is_some() || count <= self.elements.len()
    }
}

/// The part of a sequence's pattern that takes any number of items.
#[derive(Clone, Copy, Debug)]
pub enum Tail<'a> {
    /// `& rest`, which is matched against one list of the items.
    Rest(&'a MacroPattern<'a>),
    Repeated(&'a RepeatedPattern<'a>),
}

/// `pattern ... after`
#[derive(Clone, Debug)]
pub struct RepeatedPattern<'a> {
    pub pattern: MacroPattern<'a>,
    /// The slots of the names in `pattern`.
    pub slots: std::ops::Range<usize>,
    pub after: &'a [PatternElement<'a>],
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
    /// The slots before the default's own, as it sees them: inside a repetition, a name stands for
    /// the current item.
    pub sees: &'a [Slot<'a>],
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
    Variable,
    Literal,
    List,
    Vector,
    Map,
    Pattern,
    MatchArm,
    Type,
    Tokens,
    /// A kind that `(kind ...)` defines.
    Defined(MacroId),
}

/// The form in each slot of a pattern that has matched.
pub type Slots<'a> = SmallVec<[Syntax<'a>; 6]>;
