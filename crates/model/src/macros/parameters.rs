//! A macro's parameter list, as a pattern whose names are numbered slots.

use std::ops::Range;

use lather_syntax::{Bracket, Forms, Identifier, Site, Syntax};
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

impl<'a> Tail<'a> {
    /// The pattern for one list of all the items, if the tail amounts to that, as `x ...` does.
    #[inline]
    pub fn as_rest(self) -> Option<&'a MacroPattern<'a>> {
        match self {
            Tail::Rest(rest)
            | Tail::Repeated(RepeatedPattern {
                pattern: rest @ MacroPattern::Any { .. },
                after: [],
                ..
            }) => Some(rest),
            Tail::Repeated(_) => None,
        }
    }
}

/// `pattern ... after`
#[derive(Clone, Debug)]
pub struct RepeatedPattern<'a> {
    pub pattern: MacroPattern<'a>,
    /// The slots of the names in `pattern`.
    pub slots: Range<usize>,
    pub after: &'a [PatternElement<'a>],
    /// What `pattern` comes to, if it only names the items of a sequence.
    pub row: Option<Row>,
}

impl<'a> RepeatedPattern<'a> {
    pub fn new(
        pattern: MacroPattern<'a>,
        slots: Range<usize>,
        after: &'a [PatternElement<'a>],
    ) -> Self {
        let row =
            Row::of(&pattern).filter(|row| row.names + usize::from(row.has_rest) == slots.len());
        RepeatedPattern { pattern, slots, after, row }
    }
}

/// A pattern such as `(name value)` or `[head rest ...]`, which tests nothing but a length. Most
/// repeated patterns are like that.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    bracket: Bracket,
    names: usize,
    has_rest: bool,
}

impl Row {
    fn of(pattern: &MacroPattern) -> Option<Row> {
        let MacroPattern::Sequence(SequencePattern { elements, tail, keys: [], .. }, bracket) =
            *pattern
        else {
            return None;
        };
        let is_name =
            |it: &MacroPattern| matches!(it, MacroPattern::Any { slot: Some(_), kind: None });
        let is_plain = elements.iter().all(|it| is_name(&it.pattern) && it.default.is_none())
            && tail.is_none_or(|tail| tail.as_rest().is_some_and(is_name));
        is_plain.then_some(Row { bracket, names: elements.len(), has_rest: tail.is_some() })
    }

    /// The named items of a form and the rest of them, if it plainly fits.
    #[inline]
    pub fn split<'a>(self, form: &Syntax<'a>) -> Option<(&'a [Syntax<'a>], &'a [Syntax<'a>])> {
        let (bracket, Forms { front, back: [] }) = form.sequence()? else { return None };
        let (named, rest) = front.split_at_checked(self.names)?;
        let has_bracket = bracket == self.bracket || bracket == Bracket::List;
        (has_bracket && (self.has_rest || rest.is_empty())).then_some((named, rest))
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
