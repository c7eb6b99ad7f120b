//! What is probably wrong with a program that compiles, and how that is put to the user.

use lather_syntax::{Name, Site};

use super::guesses::Guess;
use super::wording::{Wording, say};
use crate::program::Program;

/// A probable mistake, with the facts that its message needs.
#[derive(Debug)]
pub enum Warning {
    UnusedLocal(Name),
    UnusedImport(Name),
    UnusedDefinition(Name),
    Unreachable { jump: Site },
    AssignmentAsTest,
    LazyAsArray { function: Name, annotation: String },
    HiddenMethod { field: Name, owner: Name },
    MissingImport { specifier: String, nearest: Option<String> },
    UnresolvedImport { reason: String },
    UnboundInTemplate { name: Name, is_parameter: bool, nearest: Option<String> },
    EmptyAtMacroTime { name: Name, statement: Site },
    Guess(Guess),
}

impl Warning {
    /// The code by which the warning is allowed.
    pub fn code(&self) -> &'static str {
        match self {
            Warning::UnusedLocal(_) => "unused-local",
            Warning::UnusedImport(_) => "unused-import",
            Warning::UnusedDefinition(_) => "unused-definition",
            Warning::Unreachable { .. } => "unreachable-code",
            Warning::AssignmentAsTest => "assignment-as-test",
            Warning::LazyAsArray { .. } => "lazy-as-array",
            Warning::HiddenMethod { .. } => "hidden-method",
            Warning::MissingImport { .. } | Warning::UnresolvedImport { .. } => "missing-import",
            Warning::UnboundInTemplate { .. } => "unbound-in-template",
            Warning::EmptyAtMacroTime { .. } => "empty-at-macro-time",
            Warning::Guess(guess) => guess.code(),
        }
    }

    pub(super) fn word(self, program: &Program) -> Wording {
        let (code, text) = (self.code(), |name| program.text(name));
        match self {
            Warning::UnusedLocal(name) => say(code, format!("unused local `{}`", text(name)))
                .hint(format!("remove it, or call it `_{}`", text(name))),
            Warning::UnusedImport(name) => say(code, format!("unused import `{}`", text(name))),
            Warning::UnusedDefinition(name) => {
                say(code, format!("unused definition `{}`", text(name)))
                    .hint(format!("remove it, export it, or call it `_{}`", text(name)))
            }
            Warning::Unreachable { jump } => {
                say(code, "this code is unreachable").note("nothing runs after this jump", jump)
            }
            Warning::AssignmentAsTest => say(code, "this test assigns, since `=` never compares")
                .hint("compare with `===`, or write `:=` if the assignment is meant"),
            Warning::LazyAsArray { function, annotation } => {
                let function = text(function);
                let message = format!(
                    "`{function}` gives a lazy seq, but the annotation `{annotation}` says array"
                );
                say(code, message).hint(format!("make an array with `(vec ({function} ...))`"))
            }
            Warning::HiddenMethod { field, owner } => {
                let (field, owner) = (text(field), text(owner));
                say(code, format!("the field `{field}` hides the method `{field}` of `{owner}`"))
                    .hint("give the field another name")
            }
            Warning::MissingImport { specifier, nearest } => {
                say(code, format!("there is no file `{specifier}` to import")).suggest(nearest)
            }
            Warning::UnresolvedImport { reason } => say(code, reason),
            Warning::UnboundInTemplate { name, is_parameter, nearest } => {
                let name = text(name);
                let wording = say(code, format!("`{name}` in this template is bound nowhere"));
                match (is_parameter, nearest) {
                    (true, _) => wording.hint(format!("write `~{name}` to put in its value")),
                    (_, None) => wording.hint(format!("write `?={name}` for the caller's name")),
                    (_, nearest) => wording.suggest(nearest),
                }
            }
            Warning::EmptyAtMacroTime { name, statement } => {
                let name = text(name);
                say(code, format!("a macro reads `{name}`, which only top-level statements fill"))
                    .note("this does not run at macro time", statement)
                    .hint(format!("give `{name}` its whole value where it is declared"))
            }
            Warning::Guess(guess) => guess.word(program),
        }
    }
}
