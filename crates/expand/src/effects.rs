//! What expanding a form does besides giving core.
//!
//! Each effect is applied at once and added to a log. A trial takes a mark and rolls back to it, so
//! a form that a macro only asks about leaves no trace. If the macro then uses the form, the
//! trial's effects are replayed with its core. A new kind of effect is a new variant, which neither
//! `apply` nor `revert` can leave out.

use lather_model::{
    BindingId, ImplId, ImportId, Method, ModuleId, OpenCall, ProcedureId, Tally, TypeId,
};
use lather_syntax::{Diagnostic, Name};

use crate::Expander;
use crate::late::WrongArity;
use crate::names::unbound::{UnboundId, UnboundNames};

/// One thing that the expansion of a form did.
pub(crate) enum Effect<'a> {
    /// An error or a warning. It reaches the user only once it is outside any trial.
    Diagnostic(Box<Diagnostic>),
    /// A form failed, and the reason is reported elsewhere or is not to be.
    Failure,
    /// A name was not found. That is no mistake if an operand declares it later.
    Unbound(UnboundId),
    /// A macro call failed that may have been meant to declare this name.
    MaybeDeclared(Name),
    /// This variable is assigned.
    Assignment(BindingId),
    DynamicImport(ModuleId, ImportId),
    /// A template of the module spells this name.
    Spelled(ModuleId, Name),
    Method(ModuleId, Method<'a>),
    Impl(TypeId, ImplId),
    /// The module has this code for macro time.
    Procedure(ModuleId, ProcedureId),
    /// A macro has lifted the value of this variable, in the module being compiled.
    Lift(BindingId),
    WrongArity(&'a WrongArity),
    OpenCall(OpenCall<'a>),
    /// `$index` of the arrow with that number was used.
    NumberedArgument {
        arrow: usize,
        index: usize,
    },
    /// A template has an `x#`, whose context this variable holds.
    FreshName(BindingId),
}

/// The effects of the work under way, and those of their results that no table of the program
/// holds.
#[derive(Default)]
pub(crate) struct Effects<'a> {
    log: Vec<Effect<'a>>,
    pub unbound: UnboundNames,
    pub maybe_declared: Tally<Name>,
    /// The calls that the late pass is to report, unless their function turns out to be assigned.
    pub wrong_arities: Vec<&'a WrongArity>,
    /// The variables of the lifted values that wait for their place in the module.
    pub lifted: Vec<BindingId>,
}

/// A point in the log of effects.
#[derive(Clone, Copy)]
pub(crate) struct Mark(usize);

impl<'a> Effects<'a> {
    #[inline]
    pub fn mark(&self) -> Mark {
        Mark(self.log.len())
    }

    #[inline]
    pub fn since(&self, mark: Mark) -> &[Effect<'a>] {
        &self.log[mark.0..]
    }

    /// Makes the effects since a mark final: no rollback will see them.
    #[inline]
    pub fn commit(&mut self, mark: Mark) {
        self.log.truncate(mark.0);
    }

    /// Takes the effects since a mark out of the log, still applied, for [`Effects::attach`] to
    /// put back at another point.
    pub fn detach(&mut self, mark: Mark) -> Vec<Effect<'a>> {
        self.log.split_off(mark.0)
    }

    pub fn attach(&mut self, effects: Vec<Effect<'a>>) {
        self.log.extend(effects);
    }

    /// Whether any of these effects is a mistake, so that the core which came with them must not
    /// run.
    pub fn has_failure(&self, effects: &[Effect]) -> bool {
        effects.iter().any(|effect| match effect {
            Effect::Diagnostic(diagnostic) => diagnostic.is_error(),
            Effect::Failure => true,
            Effect::Unbound(id) => !self.unbound[*id].is_adopted,
            _ => false,
        })
    }

    pub fn has_failed_since(&self, mark: Mark) -> bool {
        self.has_failure(self.since(mark))
    }

    /// Returns the diagnostic that an effect has for the user, if any.
    pub fn diagnostic_of<'e>(&'e self, effect: &'e Effect) -> Option<&'e Diagnostic> {
        match effect {
            Effect::Diagnostic(diagnostic) => Some(diagnostic),
            Effect::Unbound(id) => self.unbound[*id].diagnostic.as_ref(),
            _ => None,
        }
    }

    /// Whether a trial that is under way has met an error.
    pub fn has_errors(&self) -> bool {
        self.log.iter().filter_map(|effect| self.diagnostic_of(effect)).any(Diagnostic::is_error)
    }
}

impl<'a> Expander<'a> {
    /// Applies an effect, and logs it.
    #[inline]
    pub(crate) fn note(&mut self, effect: Effect<'a>) {
        self.apply(&effect);
        self.effects.log.push(effect);
    }

    /// Undoes the effects since a mark, and returns them.
    pub(crate) fn rollback(&mut self, mark: Mark) -> Vec<Effect<'a>> {
        let effects = self.effects.detach(mark);
        effects.iter().rev().for_each(|effect| self.revert(effect));
        effects
    }

    /// Applies again the effects that a rollback returned.
    pub(crate) fn replay(&mut self, effects: impl IntoIterator<Item = Effect<'a>>) {
        effects.into_iter().for_each(|effect| self.note(effect));
    }

    /// Returns the open calls since a mark, which the late pass must settle.
    pub(crate) fn open_calls_since(&self, mark: Mark) -> &'a [OpenCall<'a>] {
        let calls = self.effects.since(mark).iter().filter_map(|effect| match effect {
            Effect::OpenCall(call) => Some(*call),
            _ => None,
        });
        self.slice(&Vec::from_iter(calls))
    }

    #[inline]
    fn apply(&mut self, effect: &Effect<'a>) {
        let Expander { program, effects, .. } = self;
        match *effect {
            Effect::Unbound(id) => effects.unbound.open(id),
            Effect::MaybeDeclared(name) => effects.maybe_declared.add(name),
            Effect::WrongArity(call) => effects.wrong_arities.push(call),
            Effect::Lift(variable) => effects.lifted.push(variable),
            Effect::Assignment(variable) => program.scopes.add_assignment(variable),
            Effect::DynamicImport(module, id) => program.modules[module].imports.push(id),
            Effect::Spelled(module, name) => program.modules[module].spelled.add(name),
            Effect::Method(module, method) => program.modules[module].methods.add(method),
            Effect::Procedure(module, id) => program.modules[module].procedures.push(id),
            Effect::Impl(target, id) => program.types.definitions[target].impls.push(id),
            Effect::Diagnostic(_)
            | Effect::Failure
            | Effect::OpenCall(_)
            | Effect::NumberedArgument { .. }
            | Effect::FreshName(_) => {}
        }
        let is_mistake =
            matches!(effect, Effect::Diagnostic(_) | Effect::Failure | Effect::Unbound(_));
        if is_mistake && !self.trials.is_under_way() {
            self.sharing.spoil_current();
            if let Some(diagnostic) = self.effects.diagnostic_of(effect) {
                self.publish(diagnostic.clone());
            }
        }
    }

    fn revert(&mut self, effect: &Effect<'a>) {
        let Expander { program, effects, .. } = self;
        match *effect {
            Effect::Unbound(id) => effects.unbound.close(id),
            Effect::MaybeDeclared(name) => effects.maybe_declared.remove(name),
            Effect::WrongArity(call) => remove_last(&mut effects.wrong_arities, call),
            Effect::Lift(variable) => remove_last(&mut effects.lifted, variable),
            Effect::Assignment(variable) => program.scopes.remove_assignment(variable),
            Effect::DynamicImport(module, id) => {
                remove_last(&mut program.modules[module].imports, id)
            }
            Effect::Spelled(module, name) => program.modules[module].spelled.remove(name),
            Effect::Method(module, method) => program.modules[module].methods.remove(method),
            Effect::Procedure(module, id) => {
                remove_last(&mut program.modules[module].procedures, id)
            }
            Effect::Impl(target, id) => {
                remove_last(&mut program.types.definitions[target].impls, id)
            }
            Effect::Diagnostic(_)
            | Effect::Failure
            | Effect::OpenCall(_)
            | Effect::NumberedArgument { .. }
            | Effect::FreshName(_) => {}
        }
    }
}

/// Takes back a `push`. Permanent work inside the trial may have pushed more since.
pub(crate) fn remove_last<T: PartialEq>(items: &mut Vec<T>, item: T) {
    if let Some(index) = items.iter().rposition(|each| *each == item) {
        items.remove(index);
    }
}
