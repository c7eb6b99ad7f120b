//! Type annotations, and the one parser of their text.
//!
//! The reader keeps a type inside its symbol, as in `xs:Point[]`. The text may be any TypeScript,
//! and only what the compiler acts on is taken apart here.

use bumpalo::Bump;
use lather_syntax::{Context, Name, Names, Syntax};

use crate::scopes::ScopeId;
use crate::types::Type;

/// A type as written. Its names have the hygiene of the symbol that holds it, and are resolved at
/// each use, since a macro may declare one of them later.
#[derive(Clone, Copy, Debug)]
pub struct Annotation<'a> {
    pub text: &'a str,
    pub parsed: &'a TypeForm<'a>,
    pub context: Context,
    /// The scope in which the annotation's names are looked up.
    pub scope: ScopeId,
    /// The form after `->`, if the annotation was written that way.
    pub written: Option<&'a Syntax<'a>>,
}

/// The structure of an annotation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TypeForm<'a> {
    /// `number`, `string`, `boolean` or `bigint`.
    Primitive(Type<'a>),
    /// `Point`, `geo.Point` or `Box<number>`.
    Named { name: Name, arguments: &'a [TypeForm<'a>] },
    /// `T[]`
    Array(&'a TypeForm<'a>),
    /// `?T` or `T | null`.
    Optional(&'a TypeForm<'a>),
    /// `(fx A B)` or `(Pure ...)`.
    PureFunction,
    /// Any other type.
    Opaque,
}

/// The deepest annotation that is taken apart. Below that depth it is opaque.
const DEEPEST: usize = 64;

impl<'a> TypeForm<'a> {
    /// Parses the text of an annotation. Whatever the compiler does not act on is opaque.
    pub fn parse(text: &str, names: &mut Names<'a>, arena: &'a Bump) -> TypeForm<'a> {
        Parser { names, arena }.parse(text, DEEPEST)
    }
}

struct Parser<'p, 'a> {
    names: &'p mut Names<'a>,
    arena: &'a Bump,
}

impl<'a> Parser<'_, 'a> {
    fn parse(&mut self, text: &str, depth: usize) -> TypeForm<'a> {
        let (text, Some(depth)) = (text.trim(), depth.checked_sub(1)) else {
            return TypeForm::Opaque;
        };
        if text.starts_with("(fx") || text.starts_with("(Pure") {
            return TypeForm::PureFunction;
        }
        if let Some(inner) = text.strip_prefix('?').or_else(|| without_null(text)) {
            return TypeForm::Optional(self.arena.alloc(self.parse(inner, depth)));
        }
        if text.contains('|') {
            return TypeForm::Opaque;
        }
        match (text.strip_suffix("[]"), text) {
            (Some(item), _) if split_outside_brackets(item, '=').nth(1).is_none() => {
                TypeForm::Array(self.arena.alloc(self.parse(item, depth)))
            }
            (_, "number") => TypeForm::Primitive(Type::Number),
            (_, "string") => TypeForm::Primitive(Type::String),
            (_, "boolean") => TypeForm::Primitive(Type::Boolean),
            (_, "bigint") => TypeForm::Primitive(Type::BigInt),
            _ => self.named(text, depth).unwrap_or(TypeForm::Opaque),
        }
    }

    fn named(&mut self, text: &str, depth: usize) -> Option<TypeForm<'a>> {
        let (name, tail) = text.split_at(text.find('<').unwrap_or(text.len()));
        let (arguments, rest) = split_angles(tail);
        let is_in_name = |next: char| !next.is_whitespace() && !">:()[]{}\"'`".contains(next);
        if name.is_empty() || !rest.is_empty() || !name.chars().all(is_in_name) {
            return None;
        }
        let arguments: Vec<_> = arguments.map(|argument| self.parse(argument, depth)).collect();
        let arguments = self.arena.alloc_slice_copy(&arguments);
        Some(TypeForm::Named { name: self.names.intern(name), arguments })
    }
}

/// The `T` of `T | null`.
fn without_null(text: &str) -> Option<&str> {
    let (inner, last) = text.split_once('|')?;
    (matches!(last.trim(), "null" | "nil" | "undefined") && !inner.contains('=')).then_some(inner)
}

/// The parts of `<A, B>` at the start of a text, and the text after it.
fn split_angles(text: &str) -> (impl Iterator<Item = &str>, &str) {
    let close = depths(text).find(|&(_, next, depth)| next == '>' && depth == 0);
    let (inside, rest) = match close.filter(|_| text.starts_with('<')) {
        Some((end, ..)) => (Some(&text[1..end]), &text[end + 1..]),
        None => (None, text),
    };
    (inside.into_iter().flat_map(|inside| split_outside_brackets(inside, ',')), rest)
}

fn split_outside_brackets(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let cuts = depths(text).filter(move |&(_, next, depth)| next == separator && depth == 0);
    let mut start = 0;
    (cuts.map(|(at, ..)| at).chain([text.len()]))
        .map(move |end| &text[std::mem::replace(&mut start, end + 1)..end])
}

/// Returns each character with its offset, and how many brackets are open after it.
fn depths(text: &str) -> impl Iterator<Item = (usize, char, usize)> {
    text.char_indices().scan(0_usize, move |depth, (at, next)| {
        match next {
            '(' | '[' | '{' | '<' => *depth += 1,
            '>' if text[..at].ends_with('=') => {}
            ')' | ']' | '}' | '>' => *depth = depth.saturating_sub(1),
            _ => {}
        }
        Some((at, next, *depth))
    })
}

/// The names of the type parameters in a symbol's tail: `T` and `U` for `<T, U extends V>:T`.
pub fn type_parameters(tail: &str) -> impl Iterator<Item = &str> {
    let ends_name = |next: char| next.is_whitespace() || next == '=';
    split_angles(tail).0.filter_map(move |each| each.split(ends_name).find(|it| !it.is_empty()))
}

/// The text of the annotation in a symbol's tail: `T[]` for `:T[]` and for `<T>:T[]`.
pub fn annotation_text(tail: &str) -> Option<&str> {
    tail.strip_prefix(':').or_else(|| split_angles(tail).1.strip_prefix(':'))
}

/// The words of a type that may name other types, each with its offset. Keys are left out.
pub fn type_words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let is_punctuation = |next: char| next.is_whitespace() || "<>[](){},;:|&=?".contains(next);
    let starts_name = |first: char| first.is_alphabetic() || "_$".contains(first);
    let mut end = 0;
    let words = text.split_inclusive(is_punctuation).map(move |part| {
        end += part.len();
        (end - part.len(), part.trim_end_matches(is_punctuation))
    });
    words.filter(move |&(at, word)| {
        let is_key = text[at + word.len()..].trim_start_matches('?').starts_with(':');
        word.starts_with(starts_name) && !is_key
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outline(form: &TypeForm, names: &Names) -> String {
        match *form {
            TypeForm::Named { name, arguments } => {
                let arguments = arguments.iter().map(|each| outline(each, names));
                format!("{}({})", names.text(name), Vec::from_iter(arguments).join(" "))
            }
            TypeForm::Array(item) => format!("[{}]", outline(item, names)),
            TypeForm::Optional(inner) => format!("?{}", outline(inner, names)),
            TypeForm::Primitive(primitive) => format!("{primitive:?}"),
            other => format!("{other:?}"),
        }
    }

    #[test]
    fn an_annotation_is_taken_apart_as_far_as_the_compiler_acts_on_it() {
        let arena = Bump::new();
        let mut names = Names::new(&arena);
        for (text, expected) in [
            ("number[][]", "[[Number]]"),
            ("geo.Point | null", "?geo.Point()"),
            ("?Box<string>[]", "?[Box(String)]"),
            ("Map<Pair<A, B>, () => void>", "Map(Pair(A() B()) Opaque)"),
            ("(fx A B)", "PureFunction"),
            ("A | B[]", "Opaque"),
            ("() => number[]", "Opaque"),
            ("Box<A> & Box<B>", "Opaque"),
            ("{x: number}", "Opaque"),
        ] {
            let parsed = TypeForm::parse(text, &mut names, &arena);
            assert_eq!(outline(&parsed, &names), expected, "{text}");
        }
    }

    #[test]
    fn a_tail_holds_type_parameters_and_then_an_annotation() {
        let tail = "<K extends Pair<A, B>, V=string>:Map<K, V>";
        assert_eq!(Vec::from_iter(type_parameters(tail)), ["K", "V"]);
        assert_eq!(annotation_text(tail), Some("Map<K, V>"));
        assert_eq!(annotation_text("<T>"), None);
        assert_eq!(type_parameters(":Box<T>").count(), 0);
    }

    #[test]
    fn the_words_of_a_type_leave_out_its_keys() {
        let words = Vec::from_iter(type_words("{at?: geo.Spot, é: Box<É>[]}"));
        assert_eq!(words, [(6, "geo.Spot"), (20, "Box"), (24, "É")]);
    }
}
