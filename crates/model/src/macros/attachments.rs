//! What macros attach to the program besides their results: properties, the meanings of syntax
//! parameters, and lifted values.
//!
//! Each table is found by a scope, a binding or a call. No later module leads to those of an evicted
//! one, nor any code to those of a trial, so nothing here has to be taken back for either.

use lather_syntax::{ExpansionId, Syntax};
use rustc_hash::FxHashMap;

use super::MacroId;
use crate::bindings::BindingId;
use crate::scopes::ScopeId;

/// The tables of properties, syntax parameters and lifted values.
#[derive(Default)]
pub struct Attachments<'a> {
    /// The `define-property` forms of each scope, in the order in which they were declared.
    pub properties: FxHashMap<ScopeId, Vec<DefinedProperty<'a>>>,
    /// For the scope of each `parameterize`, its syntax parameters and their forms.
    pub parameterized: FxHashMap<ScopeId, &'a [(MacroId, Syntax<'a>)]>,
    /// The steps that have put a form of `parameterize` in the place of a syntax parameter.
    pub substitutions: FxHashMap<ExpansionId, Substitution>,
    /// Each lifted value, by its variable.
    pub lifts: FxHashMap<BindingId, Lift>,
}

/// One `define-property` form.
#[derive(Clone, Copy)]
pub struct DefinedProperty<'a> {
    pub subject: &'a Syntax<'a>,
    pub key: &'a Syntax<'a>,
    /// The expression for the value, as a symbol macro without a name.
    pub value: MacroId,
}

/// One use of a syntax parameter inside a `parameterize`.
#[derive(Clone, Copy)]
pub struct Substitution {
    /// The scope of the use.
    pub used_in: ScopeId,
    /// The scope around the `parameterize`, in which its form is written.
    pub written_in: ScopeId,
}

/// A value that a macro has lifted to the top level of its caller's module.
#[derive(Clone, Copy)]
pub struct Lift {
    /// The call that lifted the value.
    pub expansion: ExpansionId,
    /// The scope of that call, in which the value's names are looked up.
    pub scope: ScopeId,
    /// Whether the value runs only if it is used, since a macro has been handed the code that uses it
    /// and may drop that.
    pub is_optional: bool,
    /// Whether the value has got its place among the module's forms.
    pub is_placed: bool,
}

impl Attachments<'_> {
    /// Whether a scope may change what macros give, apart from the names that it binds.
    #[inline]
    pub fn affect(&self, scope: ScopeId) -> bool {
        self.properties.contains_key(&scope) || self.parameterized.contains_key(&scope)
    }
}
