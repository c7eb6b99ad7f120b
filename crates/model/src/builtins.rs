//! The names that a file starts with, and what the library declaims about its own.

use lather_emit::ir::{Expr, Kind};
use lather_library as library;
use lather_library::{Helper, Property};
use lather_syntax::Context;

use crate::bindings::BindingId;
use crate::globals::{COMMON_GLOBALS, HOST_GLOBALS, is_host_global};
use crate::primitive::{PRIMITIVES, Primitive};
use crate::program::Program;
use crate::scopes::ScopeId;
use crate::special::FORMS;

/// The library's root context. A name with it means the built-in, whatever the program binds.
pub const LIBRARY_CONTEXT: Context = Context(0);

/// Returns every name that a file starts with, except those that only expansions use.
pub fn public_names() -> impl Iterator<Item = &'static str> {
    let specials = FORMS.iter().map(|form| form.name);
    let primitives = PRIMITIVES.iter().map(|entry| entry.name);
    let is_for_users = |name: &&str| {
        !name.starts_with('%') || *name == "%" || *name == "%=" || Primitive::is_documented(name)
    };
    specials
        .chain(primitives)
        .chain(library::exported_names())
        .chain(COMMON_GLOBALS.iter().chain(HOST_GLOBALS).copied())
        .filter(is_for_users)
}

/// Returns the built-ins that a hint may offer for an unknown name. The hosts have so many short
/// globals, such as `File` and `Node`, that one is near almost any word.
pub fn suggested_names() -> impl Iterator<Item = &'static str> {
    const SHORTEST_HOST_GLOBAL: usize = 8;
    public_names().filter(|name| name.len() >= SHORTEST_HOST_GLOBAL || !is_host_global(name))
}

/// The built-ins, apart from the [`HOST_GLOBALS`], that edition 1 was released without.
#[rustfmt::skip]
const ADDITIONS: &[&str] = &[
    "await-using", "debugger", "for-in", "freeze", "js-call?", "js-get?", "regex",
    "kind", "tagged-template", "using", "with-accessors",
    "define-property", "lift", "map-expressions", "parameterize", "property", "read-forms",
    "same-binder?", "syntax-parameter", "syntax-report",
];

/// Whether this is the name of an [addition](Program::is_addition).
pub fn names_addition(name: &str) -> bool {
    ADDITIONS.contains(&name) || is_host_global(name)
}

impl<'a> Program<'a> {
    /// The name of a binding that the library defines.
    pub fn library_name(&self, binding: BindingId) -> Option<&'a str> {
        let binding = &self.scopes[binding];
        (binding.scope == ScopeId::LIBRARY).then(|| self.text(binding.identifier.name))
    }

    /// Whether a binding is a built-in that edition 1 was released without. Its presence must not
    /// change the meaning of a program that has its own use for the name.
    pub fn is_addition(&self, binding: BindingId) -> bool {
        self.library_name(binding).is_some_and(names_addition)
    }

    /// What the library declaims about a binding. It declaims nothing about a program's own.
    pub fn properties(&self, binding: BindingId) -> impl Iterator<Item = Property> + use<> {
        self.library_name(binding).map(library::properties).into_iter().flatten()
    }

    /// Whether a piece of core is a mention of this helper.
    pub fn is_helper(&self, core: &Expr, helper: Helper) -> bool {
        matches!(core.kind, Kind::Variable(id) if self.library_name(id) == Some(helper.name()))
    }
}
