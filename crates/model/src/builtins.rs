//! The names that a file starts with, and what the library declaims about its own.

use lather_emit::ir::{Expr, Kind};
use lather_library as library;
use lather_library::{Helper, Property};
use lather_syntax::Context;

use crate::primitive::{PRIMITIVES, Primitive};
use crate::program::Program;
use crate::scopes::{BindingId, ScopeId};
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
        .chain(GLOBALS.iter().copied())
        .filter(is_for_users)
}

/// The globals of JavaScript and its hosts that a program can name without declaring them.
#[rustfmt::skip]
pub const GLOBALS: &[&str] = &[
    // ECMAScript 2023
    "AggregateError", "Array", "ArrayBuffer", "Atomics", "BigInt", "BigInt64Array",
    "BigUint64Array", "Boolean", "DataView", "Date", "Error", "EvalError", "FinalizationRegistry",
    "Float32Array", "Float64Array", "Function", "Infinity", "Int16Array", "Int32Array", "Int8Array",
    "JSON", "Map", "Math", "NaN", "Number", "Object", "Promise", "Proxy", "RangeError",
    "ReferenceError", "Reflect", "RegExp", "Set", "SharedArrayBuffer", "String", "Symbol",
    "SyntaxError", "TypeError", "URIError", "Uint16Array", "Uint32Array", "Uint8Array",
    "Uint8ClampedArray", "WeakMap", "WeakRef", "WeakSet", "decodeURI", "decodeURIComponent",
    "encodeURI", "encodeURIComponent", "escape", "eval", "globalThis", "isFinite", "isNaN",
    "parseFloat", "parseInt", "unescape",
    // Hosts
    "AbortController", "Blob", "Buffer", "Deno", "Headers", "Intl", "Request", "Response",
    "TextDecoder", "TextEncoder", "URL", "URLSearchParams", "atob", "btoa", "clearImmediate",
    "clearInterval", "clearTimeout", "console", "crypto", "document", "fetch", "performance",
    "process", "queueMicrotask", "setImmediate", "setInterval", "setTimeout", "structuredClone",
    "window",
];

impl<'a> Program<'a> {
    /// The name of a binding that the library defines.
    pub fn library_name(&self, binding: BindingId) -> Option<&'a str> {
        let binding = &self.scopes[binding];
        (binding.scope == ScopeId::LIBRARY).then(|| self.text(binding.identifier.name))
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
