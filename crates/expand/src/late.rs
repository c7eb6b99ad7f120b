//! The late pass: what depends on a whole module is decided once all of it is expanded.
//!
//! Whether `(sizes "big")` is a lookup, and whether `(area 1)` has too few arguments, both depend
//! on whether anything assigns the name. A body that looked would see only the bodies before it. So
//! it leaves an [`OpenCall`] or a [`WrongArity`], and moving a function changes nothing.

use lather_emit::ir::Phase;
use lather_model::{
    Binding, BindingId, DefinitionId, DefinitionState, ModuleCore, ModuleId, OpenCall, Outcome,
    Problem, Program, Unit,
};
use lather_syntax::Site;

use crate::Expander;

/// A call that does not fit the function that its callee was declared as.
#[derive(PartialEq)]
pub(crate) struct WrongArity {
    pub callee: BindingId,
    pub least: usize,
    pub most: Option<usize>,
    pub given: usize,
    pub site: Site,
    /// Whether a macro needed the call before its callee was expanded. Then it is only a warning.
    pub is_ahead_of_turn: bool,
}

impl WrongArity {
    pub fn problem(&self, program: &Program) -> Problem {
        let WrongArity { callee, least, most, given, .. } = *self;
        let Binding { identifier, site: defined, .. } = program.scopes[callee];
        Problem::Arity { name: identifier.name, least, most, given, defined }
    }
}

/// Which variables have all their assignments known.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Known {
    /// Only local variables. A top-level one may be assigned by code that is never expanded.
    Locals,
    /// All the variables of the module being compiled.
    Entry,
}

impl<'a> Expander<'a> {
    /// Settles the open calls of the module being compiled, and reports its wrong arities.
    pub(crate) fn finish_module(&mut self, forms: &mut ModuleCore<'a>) {
        for (item, unit) in forms {
            if self.settle(unit.open_calls, Phase::RunTime, Known::Entry) {
                unit.uses = self.unit_of(unit.body).uses;
                if let Some(id) = item.definition {
                    self.program.definitions[id].state = DefinitionState::Expanded(*unit);
                }
            }
        }
        for call in std::mem::take(&mut self.effects.wrong_arities) {
            match (self.is_ever_assigned(call.callee), call.is_ahead_of_turn) {
                (true, _) => {}
                (false, true) => self.warn(call.site, call.problem(self)),
                (false, false) => _ = self.report(call.site, call.problem(self)),
            }
        }
    }

    /// Settles calls for macro time, which cannot wait for the rest of their module.
    pub(crate) fn settle_for_macro_time(&mut self, calls: &[OpenCall<'a>]) {
        self.settle(calls, Phase::MacroTime, Known::Locals);
    }

    /// The core of a definition, with all its calls settled but for those that
    /// [`Self::finish_module`] will get to.
    pub(crate) fn settled_core(&mut self, id: DefinitionId) -> Outcome<Unit<'a>> {
        let mut unit = self.definition_core(id)?;
        self.settle_for_macro_time(unit.open_calls);
        if self.definitions[id].module != ModuleId::ENTRY
            && self.settle(unit.open_calls, Phase::RunTime, Known::Locals)
        {
            unit.uses = self.unit_of(unit.body).uses;
        }
        Ok(unit)
    }

    /// Settles open calls for one phase, and returns whether any became a lookup.
    fn settle(&mut self, calls: &[OpenCall<'a>], phase: Phase, known: Known) -> bool {
        let mut has_lookup = false;
        for call in calls {
            let looks_up = self.looks_up(call, known);
            call.choice.settle(phase, looks_up);
            has_lookup |= looks_up;
        }
        has_lookup
    }

    /// Whether anything assigns a function's name. Another module is expanded in full to tell, so
    /// that the answer does not depend on how much of it has been needed.
    fn is_ever_assigned(&mut self, function: BindingId) -> bool {
        let module = self.scopes.module_of(function);
        if module != ModuleId::ENTRY {
            self.sweep_module(module);
            for item in self.modules[module].items.clone() {
                self.item_core(&item, module);
            }
        }
        self.scopes.variable(function).assigned
    }
}
