//! Expanding a form on trial, to learn its type.
//!
//! The form keeps its core, which is reused if its free names mean the same where the macro puts
//! it. Otherwise `(plus-1 (plus-1 (plus-1 ...)))` would take time exponential in its depth.

use std::ops::Range;

use lather_emit::ir::Expr;
use lather_syntax::{Diagnostic, ExpansionId, Identifier, Site, Syntax};
use rustc_hash::FxHashMap;

use super::Expander;
use super::scope::{BindingId, ScopeId};
use crate::check::types::Type;

#[derive(Default)]
pub struct Speculation<'a> {
    kept: FxHashMap<FormKey, Trial<'a>>,
    /// The identifiers that trials have looked up.
    lookups: Vec<Identifier>,
    /// Where those of the innermost trial start.
    first_lookup: usize,
    /// For each trial under way, the diagnostics that stand even if it is dropped.
    lasting: Vec<Vec<Diagnostic>>,
    /// The types of the cores that trials gave, by [`crate::check::types::identity`].
    pub types: FxHashMap<usize, Type<'a>>,
}

/// Shared forms share their items.
pub(super) type FormKey = (usize, usize, Site);

struct Trial<'a> {
    core: Expr<'a>,
    found: Type<'a>,
    scope: ScopeId,
    /// The scope that was opened for it.
    own_scope: ScopeId,
    /// The first call after the form was made. No context of it or a later one is in the form.
    later: ExpansionId,
    first_binding: BindingId,
    lookups: Range<usize>,
    diagnostics: Vec<Diagnostic>,
    failures: usize,
    /// What `this` and `$0` were in it.
    surroundings: (bool, Option<usize>),
}

pub(super) fn key(form: &Syntax) -> Option<FormKey> {
    let (_, forms) = form.sequence()?;
    Some((forms.front.as_ptr().addr(), forms.len(), form.site))
}

impl Speculation<'_> {
    #[inline]
    pub fn note_lookup(&mut self, identifier: Identifier) {
        if self.is_under_way() {
            self.lookups.push(identifier);
        }
    }

    #[inline]
    pub fn is_under_way(&self) -> bool {
        !self.lasting.is_empty()
    }

    /// Drops the trial of a form, unless `keeps` accepts its number of failures.
    pub fn forget_unless(&mut self, form: &Syntax, keeps: impl FnOnce(usize) -> bool) {
        if let Some(key) = key(form)
            && self.kept.get(&key).is_some_and(|trial| !keeps(trial.failures))
        {
            self.kept.remove(&key);
        }
    }

    #[inline]
    pub fn has(&self, form: &Syntax) -> bool {
        !self.kept.is_empty() && key(form).is_some_and(|key| self.kept.contains_key(&key))
    }
}

impl<'a> Expander<'a> {
    /// The type that a form has as an expression here.
    pub fn type_of_form(&mut self, form: &Syntax<'a>) -> Type<'a> {
        let scope = self.place.scope;
        if let Some(trial) = key(form).and_then(|key| self.speculation.kept.get(&key))
            && trial.scope == scope
        {
            return trial.found;
        }
        let later = self.call.map_or(self.hygiene.next_expansion(), |call| call.expansion);
        let first_lookup = self.speculation.lookups.len();
        let (failures, hoisted) = (self.failures, self.hoisted.len());
        let outer_lookup = std::mem::replace(&mut self.speculation.first_lookup, first_lookup);
        let ((core, own_scope), diagnostics) = self.on_trial(|expander| {
            expander.in_new_scope(|expander| (expander.expression(form), expander.place.scope))
        });
        let declares = self.scopes.latest_first(own_scope).next().is_some();
        self.speculation.first_lookup = outer_lookup;
        self.hoisted.truncate(hoisted);
        let failures = std::mem::replace(&mut self.failures, failures).saturating_sub(failures);
        let found = self.type_of(&core);
        if let Some(identity) = crate::check::types::identity(&core) {
            self.speculation.types.insert(identity, found);
        }
        if let Some(key) = key(form).filter(|_| !declares) {
            let trial = Trial {
                core,
                found,
                scope,
                own_scope,
                later,
                first_binding: self.scopes.next_binding(),
                lookups: first_lookup..self.speculation.lookups.len(),
                diagnostics,
                failures,
                surroundings: (self.place.in_member, self.place.arrow),
            };
            self.speculation.kept.insert(key, trial);
        }
        found
    }

    /// Does some work, holding back the diagnostics that it gives.
    pub fn on_trial<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, Vec<Diagnostic>) {
        let before = self.diagnostics.len();
        self.speculation.lasting.push(Vec::new());
        let result = work(self);
        let held = self.diagnostics.split_off(before.min(self.diagnostics.len()));
        let lasting = self.speculation.lasting.pop().unwrap_or_default();
        self.keep_diagnostics(lasting);
        (result, held)
    }

    /// Does work that is never done again, so that its diagnostics outlast any trial around it.
    #[inline]
    pub fn for_good<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        if self.speculation.lasting.is_empty() {
            return work(self);
        }
        let (result, diagnostics) = self.on_trial(work);
        self.keep_diagnostics(diagnostics);
        result
    }

    fn keep_diagnostics(&mut self, diagnostics: Vec<Diagnostic>) {
        self.speculation.lasting.last_mut().unwrap_or(&mut self.diagnostics).extend(diagnostics);
    }

    /// The core that a trial of this very form gave, if it is right here too. It is given only
    /// once, since its variables may be declared in only one place.
    #[inline(always)]
    pub fn reuse_speculation(&mut self, form: &Syntax<'a>) -> Option<Expr<'a>> {
        if self.speculation.kept.is_empty() { None } else { self.take_trial(form) }
    }

    #[inline(never)]
    fn take_trial(&mut self, form: &Syntax<'a>) -> Option<Expr<'a>> {
        let trial = self.speculation.kept.remove(&key(form)?)?;
        if !self.still_holds(&trial) {
            return None;
        }
        let is_in_trial = !self.speculation.lasting.is_empty();
        if is_in_trial && trial.lookups.start < self.speculation.first_lookup {
            self.speculation.lookups.extend_from_within(trial.lookups);
        }
        if let Some(record) = &mut self.record {
            record.moved.insert(trial.own_scope, self.place.scope);
        }
        self.diagnostics.extend(trial.diagnostics);
        self.failures += trial.failures;
        Some(trial.core)
    }

    fn still_holds(&self, trial: &Trial<'a>) -> bool {
        if trial.surroundings != (self.place.in_member, self.place.arrow) {
            return false;
        }
        for scope in self.scopes.outward(self.place.scope) {
            if scope <= trial.scope {
                return scope == trial.scope && !self.declared_since(trial, scope);
            }
            if Some(scope) == self.place.macro_function || self.declared_since(trial, scope) {
                return false;
            }
        }
        false
    }

    /// Whether a scope has gained a binding that a name in the form might mean.
    fn declared_since(&self, trial: &Trial<'a>, scope: ScopeId) -> bool {
        let lookups = &self.speculation.lookups[trial.lookups.clone()];
        (self.scopes.latest_first(scope).take_while(|&binding| binding >= trial.first_binding))
            .map(|binding| self.scopes[binding].identifier)
            .filter(|name| self.hygiene.maker(name.context) < trial.later)
            .any(|name| lookups.iter().any(|lookup| lookup.name == name.name))
    }
}
