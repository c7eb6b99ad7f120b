//! What a macro may ask about the program around its call. The forms of a language need these.

use lather_syntax::{Identifier, Name, Site, Syntax};

use super::scope::{Meaning, Order, ScopeId};
use super::{Expander, Outcome};

impl<'a> Expander<'a> {
    /// Whether the innermost scope binds a name. A body counts the parameters or the binding list
    /// that head it.
    pub fn is_declared_here(&self, name: Identifier) -> bool {
        let scopes = &self.scopes;
        // Only a scope that holds forms has a cursor, and the top level is no heading.
        let is_heading =
            |&scope: &ScopeId| scopes[scope].cursor == Order::END && scopes[scope].parent.is_some();
        let heading = scopes[self.place.scope].parent.filter(is_heading);
        let mut searched = std::iter::once(self.place.scope).chain(heading);
        searched.any(|scope| scopes.bound_in(scope, name).is_some())
    }

    /// The docstring of the function or macro that a symbol names here.
    pub fn docstring_of(&mut self, symbol: &Syntax<'a>) -> Option<&'a str> {
        let found = self.head_reference(symbol).filter(|found| found.tail.is_empty())?;
        match self.scopes[found.binding].meaning {
            Meaning::Function(signature) => signature.doc,
            Meaning::Macro { call, symbol } => self.macros[call.or(symbol)?].doc,
            Meaning::Special(special) => Some(special.form().doc),
            Meaning::Primitive(primitive) => Some(primitive.entry().doc),
            _ => None,
        }
    }

    /// The first mistake that expanding a form here would report. None is reported.
    pub fn expansion_error(&mut self, form: &Syntax<'a>) -> Option<String> {
        let (failures, unbound, excused) =
            (self.failures, self.unbound.len(), self.excused.clone());
        let (_, diagnostics) = self.on_trial(|expander| expander.body(&[*form], form.site));
        (self.failures, self.excused) = (failures, excused);
        self.unbound.truncate(unbound);
        diagnostics.into_iter().find(|each| each.is_error()).map(|each| each.message)
    }

    /// The names that a Lather module exports, or nothing if the specifier names another kind.
    pub fn export_names(&mut self, specifier: &str, site: Site) -> Outcome<Option<Vec<Name>>> {
        let Some(path) = self.source_path(specifier, site) else {
            return Ok(None);
        };
        let module = self.load_module(&path, site)?;
        self.sweep_module(module);
        Ok(Some(self.modules[module].exports.list.iter().map(|export| export.name).collect()))
    }
}
