//! The types that the gradual checker models, and the annotations that name them.
//!
//! What it does not model is `any`, which fits everything, so code without annotations is never
//! refused.

use lather_emit::ir::{Expr, Kind};
use lather_syntax::{Context, Identifier, Spelling, Syntax, stack};

use crate::expand::Expander;
use crate::expand::forms::records::TypeId;
use crate::expand::resolve::Reference;
use crate::expand::scope::{Meaning, ScopeId};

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
    /// A constant's, until this initialiser is expanded.
    Awaited(&'a Syntax<'a>),
}

/// A type as written. It is resolved at each use, as a macro may declare its name later.
#[derive(Clone, Copy, Debug)]
pub struct Annotation<'a> {
    pub text: &'a str,
    /// Where its names mean what they mean. Absent for a type's own parameter, which is `any`.
    pub place: Option<(Context, ScopeId)>,
}

impl<'a> Annotation<'a> {
    pub fn new(text: &'a str, context: Context, scope: ScopeId) -> Annotation<'a> {
        Annotation { text, place: Some((context, scope)) }
    }

    pub fn as_parameter(&self) -> Annotation<'a> {
        Annotation { text: self.text, place: None }
    }
}

impl<'a> Typing<'a> {
    pub fn text(self) -> &'a str {
        match self {
            Typing::Annotated(annotation) => annotation.text,
            _ => "any",
        }
    }
}

impl Type<'_> {
    pub fn fits(self, wanted: Type) -> bool {
        match (self, wanted) {
            (Type::Any, _) | (_, Type::Any) | (Type::Numeric, Type::Number | Type::BigInt) => true,
            (Type::Array(item), Type::Array(wanted)) => stack::deeper(|| item.fits(*wanted)),
            _ => self == wanted,
        }
    }

    /// The type of a value that is one or the other.
    pub(super) fn or(self, other: Self) -> Self {
        match (self, other) {
            (Type::Numeric, Type::Number) | (Type::Number, Type::Numeric) => Type::Numeric,
            _ if self == other => self,
            _ => Type::Any,
        }
    }
}

/// Tells a piece of core from all others, wherever it is copied to, if its type takes a walk.
pub fn identity(core: &Expr) -> Option<usize> {
    match core.kind {
        Kind::Binary(_, parts) | Kind::Logical(_, parts) => Some(parts.as_ptr().addr()),
        Kind::If(parts) => Some(parts.as_ptr().addr()),
        Kind::Block(block) => Some(std::ptr::from_ref(block).addr()),
        _ => None,
    }
}

/// Nobody writes an array type deeper than this, and no walk over one need be.
const DEEPEST_ARRAY: usize = 32;

impl<'a> Expander<'a> {
    /// The annotation in `name:Type` or `name<T>:Type`.
    pub fn annotation_of(&self, symbol: &Syntax<'a>) -> Typing<'a> {
        let name = symbol.name().filter(|&name| self.names.spelling(name) == Spelling::Typed);
        let tail = name.map_or("", |name| self.names.tail(name));
        match tail.strip_prefix(':').or_else(|| Some(tail.split_once(">:")?.1)) {
            Some(text) => self.annotation(text, symbol.identifier()),
            None => Typing::Unknown,
        }
    }

    pub fn annotation(&self, text: &'a str, written_in: Option<Identifier>) -> Typing<'a> {
        let context = written_in.map_or(Context::default(), |symbol| symbol.context);
        Typing::Annotated(self.alloc(Annotation::new(text, context, self.place.scope)))
    }

    #[inline]
    pub fn declared_type(&mut self, typing: Typing<'a>) -> Type<'a> {
        match typing {
            Typing::Unknown | Typing::Awaited(_) => Type::Any,
            Typing::Inferred(known) => known,
            Typing::Annotated(annotation) => self.annotated_type(annotation),
        }
    }

    fn annotated_type(&mut self, annotation: &Annotation<'a>) -> Type<'a> {
        let item = annotation.text.trim_end_matches("[]");
        let depth = (annotation.text.len() - item.len()) / 2;
        let item = match (item, annotation.place) {
            (_, None) => Type::Any,
            ("number", _) => Type::Number,
            ("string", _) => Type::String,
            ("boolean", _) => Type::Boolean,
            ("bigint", _) => Type::BigInt,
            (_, Some((context, scope))) => self.type_with_name(item, context, scope),
        };
        (0..depth).fold(item, |item, _| self.array_of(item))
    }

    fn type_with_name(&mut self, text: &str, context: Context, scope: ScopeId) -> Type<'a> {
        // `Box<number>` is a `Box`, but `Box<number> | Other<T>` is not.
        let is_one_type = !text.contains(['|', '&']) && !text.contains("=>");
        let name = text
            .split_once('<')
            .filter(|_| is_one_type && text.ends_with('>'))
            .map_or(text, |parts| parts.0);
        let name = self.names.intern(name);
        if self.names.spelling(name) == Spelling::Typed {
            return Type::Any;
        }
        let head = Identifier { name: self.names.head(name), context };
        let tail = self.names.tail(name);
        let found = self
            .resolve_in(head, scope)
            .map(|binding| self.enter_namespaces(Reference { binding, tail }));
        match found.map(|found| (self.scopes[found.binding].meaning, found.tail)) {
            Some((Meaning::Type(id), "")) => Type::Named(id),
            _ => Type::Any,
        }
    }

    pub(super) fn array_of(&self, item: Type<'a>) -> Type<'a> {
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
