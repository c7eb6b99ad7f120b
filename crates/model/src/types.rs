//! The types that the gradual checker models.
//!
//! What it does not model is `any`, which fits everything, so code without annotations is never
//! refused.

use lather_syntax::{Syntax, stack};

use crate::annotations::Annotation;
use crate::nominal::TypeId;
use crate::program::Program;

/// A type that the gradual checker models.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type<'a> {
    Any,
    Number,
    BigInt,
    /// Arithmetic on operands that are unknown: a number, unless they turn out to be BigInts.
    Numeric,
    String,
    Boolean,
    /// A record or union.
    Named(TypeId),
    Array(&'a Type<'a>),
}

/// What is known of a variable, a field or a result.
#[derive(Clone, Copy, Debug)]
pub enum Typing<'a> {
    Unknown,
    Annotated(&'a Annotation<'a>),
    Inferred(Type<'a>),
    /// The type of a constant, unknown until this initialiser is expanded.
    Awaited(&'a Syntax<'a>),
}

impl<'a> Typing<'a> {
    #[inline]
    pub fn annotation(self) -> Option<&'a Annotation<'a>> {
        if let Typing::Annotated(annotation) = self { Some(annotation) } else { None }
    }

    /// The annotation as written, or `any`.
    pub fn text(self) -> &'a str {
        match self {
            Typing::Annotated(annotation) => annotation.text,
            _ => "any",
        }
    }
}

impl Type<'_> {
    /// Whether a value of this type may stand where `wanted` is required.
    pub fn fits(self, wanted: Type) -> bool {
        match (self, wanted) {
            (Type::Any, _) | (_, Type::Any) | (Type::Numeric, Type::Number | Type::BigInt) => true,
            (Type::Array(item), Type::Array(wanted)) => stack::deeper(|| item.fits(*wanted)),
            _ => self == wanted,
        }
    }

    /// Returns the type of a value that has either this type or the other.
    pub fn or(self, other: Self) -> Self {
        match (self, other) {
            (Type::Numeric, Type::Number) | (Type::Number, Type::Numeric) => Type::Numeric,
            _ if self == other => self,
            _ => Type::Any,
        }
    }
}

/// The deepest array type that is modelled. Nobody writes a deeper one, and it bounds each walk.
const DEEPEST_ARRAY: usize = 32;

impl<'a> Program<'a> {
    /// Returns the type of an array of `item`, or `any` if the item is `any` or nested too deeply.
    pub fn array_of(&self, item: Type<'a>) -> Type<'a> {
        let inner =
            |outer: &Type<'a>| if let Type::Array(item) = outer { Some(**item) } else { None };
        let is_too_deep = std::iter::successors(Some(item), inner).nth(DEEPEST_ARRAY).is_some();
        if item == Type::Any || is_too_deep { Type::Any } else { Type::Array(self.alloc(item)) }
    }

    pub fn type_text(&self, known: Type<'a>) -> String {
        match known {
            Type::Any => "any".to_owned(),
            Type::Number | Type::Numeric => "number".to_owned(),
            Type::BigInt => "bigint".to_owned(),
            Type::String => "string".to_owned(),
            Type::Boolean => "boolean".to_owned(),
            Type::Named(id) => self.text(self.types.definitions[id].name.name).to_owned(),
            Type::Array(item) => self.type_text(*item) + "[]",
        }
    }
}
