//! The places where edition 1 guesses, each worded with what to write instead.

use lather_syntax::Name;

use super::wording::{Wording, count, say};
use crate::program::Program;

/// A form that means one thing in edition 1, and another or nothing in edition 2.
#[derive(Debug)]
pub enum Guess {
    /// A constant's value is frozen.
    Freeze,
    /// The value of this constant is changed, though it is frozen.
    FrozenChange(Name),
    /// This name in the middle of a path is called if it is a function.
    CallOnPath(String),
    /// This last name of a step or dotted call is read unless it is a function.
    CallOrRead {
        name: String,
        nearest: Option<String>,
    },
    /// This last name of a step or dotted call is read.
    Read(String),
    Lookup(Name),
    /// A call of this collection is no lookup, because the variable is assigned.
    NoLookup(Name),
    Case(Name),
    LostThis,
    DestructuringLet,
    ConstantBindingList(Name),
    FlatCond,
    FunctionAsTest(Name),
    Namespace(Name),
    Arity {
        name: Name,
        given: usize,
    },
    NoPass,
    BitwiseNot,
    /// A text that the two editions read differently, as the reader words it.
    Reading {
        message: String,
        hint: String,
    },
}

impl Guess {
    pub(super) fn code(&self) -> &'static str {
        match self {
            Guess::Freeze | Guess::FrozenChange(_) => "edition-const",
            Guess::CallOnPath(_) => "edition-path",
            Guess::CallOrRead { .. } | Guess::Read(_) => "edition-step",
            Guess::Lookup(_) | Guess::NoLookup(_) => "edition-lookup",
            Guess::Case(_) => "edition-case",
            Guess::LostThis => "edition-this",
            Guess::DestructuringLet | Guess::ConstantBindingList(_) => "edition-let",
            Guess::FlatCond | Guess::FunctionAsTest(_) => "edition-cond",
            Guess::Namespace(_) => "edition-import",
            Guess::Arity { .. } => "edition-arity",
            Guess::NoPass => "edition-for",
            Guess::BitwiseNot | Guess::Reading { .. } => "edition-syntax",
        }
    }

    pub(super) fn word(self, program: &Program) -> Wording {
        let (code, text) = (self.code(), |name| program.text(name));
        let tell = |what: &str| say(code, format!("in edition 1, {what}"));
        match self {
            Guess::Freeze => tell("a constant's value is deeply frozen; in edition 2 it is not")
                .hint("write `let` to leave it alone, or `(freeze ...)` to freeze it in both"),
            Guess::FrozenChange(name) => {
                tell(&format!("the constant `{}` is deeply frozen, so this throws", text(name)))
                    .hint("declare it with `let`, or start the file with `#lang lather/2`")
            }
            Guess::CallOnPath(name) => {
                tell(&format!("`{name}` is called too, if it is a function; edition 2 reads it"))
                    .hint(format!(
                        "write `(.method object.{name} ...)` to read it, or the step `.{name}` \
                         to call it"
                    ))
            }
            Guess::CallOrRead { name, nearest } => {
                let what = format!("`{name}` is only read if it is no method; edition 2 calls it");
                match nearest {
                    Some(_) => tell(&what).suggest(nearest),
                    None => tell(&what).hint(read_or_call(&name)),
                }
            }
            Guess::Read(name) => tell(&format!("`{name}` is read here; edition 2 calls it"))
                .hint(read_or_call(&name)),
            Guess::Lookup(name) => {
                let name = text(name);
                tell(&format!("this looks in `{name}` if it is a collection; edition 2 calls it"))
                    .hint(format!("write `(get {name} key)`"))
            }
            Guess::NoLookup(name) => {
                let name = text(name);
                tell(&format!("this is a call and not a lookup, because `{name}` is assigned"))
                    .hint(format!("write `(get {name} key)`"))
            }
            Guess::Case(case) => {
                let case = text(case);
                tell(&format!("`{case}` is an enum's case here; in edition 2 it is a step"))
                    .hint(format!("name the enum, as in `Enum{case}`"))
            }
            Guess::LostThis => tell("this call loses its `this`; in edition 2 it keeps it")
                .hint("write `(.name object ...)`, or start the file with `#lang lather/2`"),
            Guess::DestructuringLet => {
                tell("this `let` destructures; in edition 2 it is a binding list")
                    .hint("write `(var [...] value)`")
            }
            Guess::ConstantBindingList(word) => {
                let word = text(word);
                tell(&format!("this `{word}` is a binding list; in edition 2 it destructures"))
                    .hint(format!("write `({word} (name value ...) body)`"))
            }
            Guess::FlatCond => tell("this `cond` has flat pairs; edition 2 takes only clauses")
                .hint("write `(cond (test result) ... (else result))`"),
            Guess::FunctionAsTest(name) => {
                let name = text(name);
                tell(&format!("this is a clause whose test is the function `{name}`, uncalled"))
                    .hint(format!("write `(cond (({name} ...) result) ...)`"))
            }
            Guess::Namespace(name) => {
                let name = text(name);
                tell(&format!("`{name}` is the namespace; in edition 2 it is the default export"))
                    .hint(format!("write `* as {name}` or `[default as {name}]`"))
            }
            Guess::Arity { name, given } => {
                let (name, given) = (text(name), count(given, "argument"));
                tell(&format!("this call goes unchecked, but `{name}` does not take {given}"))
                    .hint("edition 2 refuses it; pass `undefined`, or give the parameter a default")
            }
            Guess::NoPass => tell("this loop makes no pass, since its value is not iterable")
                .hint("edition 2 throws; for an object, loop over `(Object.entries object)`"),
            Guess::BitwiseNot => {
                tell("`~x` outside a template is bitwise NOT; edition 2 refuses it")
                    .hint("start a template with a backtick, or write `(~ x)`")
            }
            Guess::Reading { message, hint } => say(code, message).hint(hint),
        }
    }
}

fn read_or_call(name: &str) -> String {
    format!("write `object.{name}` to read it, or `(.{name} object)` to call it")
}
