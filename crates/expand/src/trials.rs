//! Trials: expanding a form only to learn something about it, with its effects rolled back.
//!
//! A form that was tried for its type keeps its core and effects, which are reused if its free
//! names mean the same where the macro puts it. Otherwise `(plus-1 (plus-1 (plus-1 ...)))` would
//! take time exponential in its depth.

use std::ops::Range;

use by_address::ByAddress;
use lather_emit::ir::{Block, Expr, Kind};
use lather_model::{BindingId, MacroId, ScopeId, Type, walk};
use lather_syntax::{ExpansionId, Identifier, Site, Syntax};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Expander;
use crate::effects::Effect;
use crate::types::ahead::Ahead;
use crate::walking::stops::Stops;

/// The trials that are under way, and what earlier ones have found out.
#[derive(Default)]
pub(crate) struct Trials<'a> {
    /// How many trials are under way. Permanent work inside one starts again from 0.
    depth: usize,
    /// Whether a macro is waiting for a type, so that other macros may run ahead of their turn.
    pub is_asked: bool,
    /// The trials whose core is kept for reuse, by their form.
    kept: FxHashMap<SharedForm<'a>, Trial<'a>>,
    /// The identifiers that trials have looked up.
    lookups: Vec<Identifier>,
    /// Where the lookups of the innermost trial start.
    first_lookup: usize,
    /// The type of each piece of core that a trial gave, so that no outer trial walks it again.
    pub types: FxHashMap<SharedCore<'a>, Type<'a>>,
    /// The calls that are known to give declarations. Otherwise nested macros that each ask for a
    /// `Decl` would take exponential time. Whoever adds one must keep the forms.
    pub declaring: FxHashSet<(SharedForm<'a>, ScopeId)>,
    /// The macros that trials have defined, each with the effects of compiling it. Those belong to
    /// the trial that holds the definition, whichever inner trial first calls the macro.
    pub macros: FxHashMap<MacroId, Vec<Effect<'a>>>,
    pub ahead: Ahead<'a>,
    /// The stop list of the full expansion that is under way, if it has one.
    pub stops: Option<Box<Stops>>,
}

/// A sequence, equal only to its own copies. A macro passes an argument on by sharing its items.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct SharedForm<'a> {
    front: ByAddress<&'a [Syntax<'a>]>,
    length: usize,
    site: Site,
}

/// A piece of core whose type takes a walk to find, equal only to its own copies.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct SharedCore<'a>(ByAddress<&'a [Expr<'a>]>);

/// The result of expanding a form for its type.
struct Trial<'a> {
    core: Expr<'a>,
    found: Type<'a>,
    effects: Vec<Effect<'a>>,
    scope: ScopeId,
    /// The scope that was opened for the trial.
    own_scope: ScopeId,
    /// The first call after the form was made. No context of it or a later one is in the form.
    later: ExpansionId,
    first_binding: BindingId,
    lookups: Range<usize>,
    /// What `this` and `$0` were in the trial.
    surroundings: (bool, Option<usize>),
}

impl<'a> SharedForm<'a> {
    pub fn of(form: &Syntax<'a>) -> Option<SharedForm<'a>> {
        let (_, forms) = form.sequence()?;
        Some(SharedForm { front: ByAddress(forms.front), length: forms.len(), site: form.site })
    }
}

impl<'a> SharedCore<'a> {
    pub fn of(core: &Expr<'a>) -> Option<SharedCore<'a>> {
        let parts = match core.kind {
            Kind::Binary(_, parts) | Kind::Logical(_, parts) => parts,
            Kind::If(parts) => parts,
            Kind::Block(Block { body: parts @ [_, ..], .. }) => parts,
            _ => return None,
        };
        Some(SharedCore(ByAddress(parts)))
    }
}

impl<'a> Trials<'a> {
    /// Notes that an identifier was looked up, if a trial is under way.
    #[inline]
    pub fn note_lookup(&mut self, identifier: Identifier) {
        if self.is_under_way() {
            self.lookups.push(identifier);
        }
    }

    #[inline]
    pub fn is_under_way(&self) -> bool {
        self.depth > 0
    }

    /// Drops the kept core of a form and of those in it, so that they are expanded again.
    pub fn forget(&mut self, form: &Syntax<'a>) {
        // A generated form may be a huge graph, which its expansion will run into.
        for part in walk(std::slice::from_ref(form)).take(1_000_000) {
            if self.kept.is_empty() {
                return;
            }
            SharedForm::of(part).inspect(|key| drop(self.kept.remove(key)));
        }
    }

    /// Whether the core of this very form is being kept.
    #[inline]
    pub fn has(&self, form: &Syntax<'a>) -> bool {
        !self.kept.is_empty()
            && SharedForm::of(form).is_some_and(|key| self.kept.contains_key(&key))
    }
}

impl<'a> Expander<'a> {
    /// Does `work` and rolls back its effects, and returns both its result and the effects. What it
    /// finds out may be remembered, so no form so far is recycled.
    pub(crate) fn on_trial<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> T,
    ) -> (T, Vec<Effect<'a>>) {
        let (mark, hoisted) = (self.effects.mark(), self.frame.hoisted.len());
        self.forms.keep();
        self.trials.depth += 1;
        let result = work(self);
        self.trials.depth -= 1;
        self.frame.hoisted.truncate(hoisted);
        (result, self.rollback(mark))
    }

    /// Does work that is never done again, such as reading a module. Its effects outlast any trial
    /// around it, and it goes the same way whatever asked for it.
    #[inline]
    pub(crate) fn permanently<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.forms.keep();
        let mark = self.effects.mark();
        let outer = (self.trials.depth, self.trials.is_asked, self.trials.stops.take());
        (self.trials.depth, self.trials.is_asked) = (0, false);
        let result = work(self);
        (self.trials.depth, self.trials.is_asked, self.trials.stops) = outer;
        self.effects.commit(mark);
        result
    }

    /// Does work whose result a macro is waiting for.
    pub(crate) fn when_asked<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.trials.is_asked, true);
        let result = work(self);
        self.trials.is_asked = outer;
        result
    }

    /// The type that a form has as an expression here, for a macro that asks.
    pub(crate) fn type_of_form(&mut self, form: &Syntax<'a>) -> Type<'a> {
        self.when_asked(|expander| expander.try_expression_type(form))
    }

    /// Expands a form on trial for its type, and keeps its core for reuse.
    pub(crate) fn try_expression_type(&mut self, form: &Syntax<'a>) -> Type<'a> {
        let (scope, key) = (self.scope(), SharedForm::of(form));
        if let Some(trial) = key.and_then(|key| self.trials.kept.get(&key))
            && trial.scope == scope
        {
            return trial.found;
        }
        let later = self.frame.call.map_or(self.hygiene.next_expansion(), |call| call.expansion);
        let (first_lookup, hoisted) = (self.trials.lookups.len(), self.frame.hoisted.len());
        let outer_lookup = std::mem::replace(&mut self.trials.first_lookup, first_lookup);
        let ((core, found, own_scope, declares), effects) = self.on_trial(|expander| {
            let (core, own_scope) =
                expander.in_new_scope(|inner| (inner.expression(form), inner.scope()));
            let declares = expander.scopes.latest_first(own_scope).next().is_some()
                || expander.frame.hoisted.len() > hoisted;
            (core, expander.type_of(&core), own_scope, declares)
        });
        self.trials.first_lookup = outer_lookup;
        self.trials.types.extend(SharedCore::of(&core).map(|key| (key, found)));
        if let Some(key) = key.filter(|_| !declares) {
            let trial = Trial {
                core,
                found,
                effects,
                scope,
                own_scope,
                later,
                first_binding: self.scopes.next_binding(),
                lookups: first_lookup..self.trials.lookups.len(),
                surroundings: (self.frame.lexical.in_member, self.frame.lexical.arrow),
            };
            self.trials.kept.insert(key, trial);
        }
        found
    }

    /// Drops the kept core of a form, unless it `is_reusable` and has no mistakes.
    pub(crate) fn keep_trial_if(&mut self, form: &Syntax<'a>, is_reusable: bool) {
        let is_sound = |trial: &Trial| is_reusable && !self.effects.has_failure(&trial.effects);
        if let Some(key) = SharedForm::of(form)
            && !self.trials.kept.get(&key).is_some_and(is_sound)
        {
            self.trials.kept.remove(&key);
        }
    }

    /// Returns the core that a trial of this very form gave, if it is right here too. It is
    /// returned only once, since its variables may be declared in only one place.
    #[inline(always)]
    pub(crate) fn reuse_trial(&mut self, form: &Syntax<'a>) -> Option<Expr<'a>> {
        if self.trials.kept.is_empty() { None } else { self.take_trial(form) }
    }

    fn still_holds(&self, trial: &Trial<'a>) -> bool {
        if trial.surroundings != (self.frame.lexical.in_member, self.frame.lexical.arrow) {
            return false;
        }
        for scope in self.scopes.outward(self.scope()) {
            if scope <= trial.scope {
                return scope == trial.scope && !self.declared_since(trial, scope);
            }
            if Some(scope) == self.frame.lexical.macro_function
                || self.declared_since(trial, scope)
                || self.macros.attachments.affect(scope)
            {
                return false;
            }
        }
        false
    }

    /// Whether a scope has gained a binding that a name in the form might mean.
    fn declared_since(&self, trial: &Trial<'a>, scope: ScopeId) -> bool {
        let lookups = &self.trials.lookups[trial.lookups.clone()];
        (self.scopes.latest_first(scope).take_while(|&binding| binding >= trial.first_binding))
            .map(|binding| self.scopes[binding].identifier)
            .filter(|name| self.hygiene.maker(name.context) < trial.later)
            .any(|name| lookups.iter().any(|lookup| lookup.name == name.name))
    }

    #[inline(never)]
    fn take_trial(&mut self, form: &Syntax<'a>) -> Option<Expr<'a>> {
        let trial = self.trials.kept.remove(&SharedForm::of(form)?)?;
        if !self.still_holds(&trial) {
            return None;
        }
        if self.trials.is_under_way() && trial.lookups.start < self.trials.first_lookup {
            self.trials.lookups.extend_from_within(trial.lookups);
        }
        if let Some(history) = &mut self.history {
            history.moved.insert(trial.own_scope, self.frame.lexical.scope);
        }
        self.replay(trial.effects);
        Some(trial.core)
    }
}
