//! Keeping the [`History`] of an expansion, when the mode asks for one.

pub(crate) mod desugarings;
mod numbering;
pub(crate) mod recovery;

use lather_model::{BindingId, History, MacroStep, ModuleId, Occurrence, Outcome, Probed, Role};
use lather_syntax::{ExpansionId, Identifier, NodeId, Syntax};

use crate::Expander;

impl<'a> Expander<'a> {
    /// Adds to the history the binding that a symbol names.
    #[inline]
    pub(crate) fn note_occurrence(&mut self, form: &Syntax<'a>, binding: BindingId, role: Role) {
        if form.node != NodeId::NONE {
            self.insert_occurrence(form, binding, role);
        }
    }

    #[cold]
    fn insert_occurrence(&mut self, form: &Syntax<'a>, binding: BindingId, role: Role) {
        // The variable for one item of a repeated name is no other variable to the reader.
        let item = self.pattern_variables().find(|variable| variable.binding == binding);
        let binding = item.map_or(binding, |variable| variable.written);
        if let (Some(history), Some(symbol)) = (&mut self.history, form.identifier()) {
            let occurrence = Occurrence {
                symbol,
                site: form.site,
                binding,
                scope: self.frame.lexical.scope,
                role,
            };
            if role == Role::ImportedName {
                history.occurrences.entry(form.node).or_insert(occurrence);
            } else {
                history.occurrences.insert(form.node, occurrence);
            }
        }
    }

    /// Adds to the history that a symbol was looked up and not found.
    #[inline]
    pub(crate) fn note_free(&mut self, symbol: &Syntax<'a>) {
        if let Some(history) = self.history.as_mut().filter(|_| symbol.node != NodeId::NONE) {
            history.free.insert(symbol.node, self.frame.lexical.scope);
        }
    }

    /// Adds to the history that a form has failed.
    #[cold]
    pub(crate) fn note_failure(&mut self, form: &Syntax<'a>) {
        if let Some(history) = self.history.as_mut().filter(|_| form.node != NodeId::NONE) {
            history.failed.insert(form.node, self.frame.lexical.scope);
        }
    }

    /// Notes where the expander is, if this unbound name is the editor's probe.
    pub(crate) fn note_probe(&mut self, identifier: Identifier) {
        let (program, scope) = (&self.program, self.frame.lexical.scope);
        if let Some(history) = &mut self.history
            && self.mode.probe == Some(program.text(identifier.name))
        {
            let cursors =
                program.scopes.outward(scope).map(|id| (id, program.scopes[id].cursor)).collect();
            let next_binding = program.scopes.next_binding();
            history.probed = Some(Probed { identifier, scope, cursors, next_binding });
        }
    }

    /// Whether the editor's probe has been met as an expression.
    pub fn has_met_probe(&self) -> bool {
        self.history.as_ref().is_some_and(|history| history.probed.is_some())
    }

    /// Ends the history, and returns it. If the probe was met, names are from now on visible as
    /// they were there.
    pub fn take_history(&mut self) -> History<'a> {
        let history = self.history.take().unwrap_or_default();
        for &(scope, cursor) in history.probed.iter().flat_map(|probed| &probed.cursors) {
            self.program.scopes[scope].cursor = cursor;
        }
        history
    }

    /// Fails silently if the mode skips this step. No step is skipped in a macro's own code, which
    /// needs them all.
    #[cold]
    pub(crate) fn check_skipped(&mut self, id: ExpansionId, call: &Syntax<'a>) -> Outcome<()> {
        if let (Some(skips), Some(history)) = (&self.mode.skips, &self.history)
            && self.frame.lexical.macro_function.is_none()
            && skips(&self.program, history, id, call)
        {
            return Err(self.fail_silently());
        }
        Ok(())
    }

    /// Adds to the history that a binding cannot be renamed, since it is found without its name.
    pub(crate) fn note_unspelled(&mut self, binding: BindingId) {
        if let Some(history) = &mut self.history {
            history.unspelled.insert(binding);
        }
    }

    pub(crate) fn note_macro_definition(&mut self, form: &Syntax<'a>) {
        if let Some(history) = self.history.as_mut().filter(|_| form.node != NodeId::NONE) {
            history.macro_definitions.insert(form.node);
        }
    }

    /// Adds a step to the history, and returns the result to go on with.
    #[inline]
    pub(crate) fn note_step(
        &mut self,
        id: ExpansionId,
        call: &Syntax<'a>,
        result: Syntax<'a>,
    ) -> Syntax<'a> {
        self.step(id, call, result, |history, step| {
            history.steps.insert(call.node, step);
        })
    }

    /// Adds a derive's step to the history, and returns the result to go on with. The derive's call
    /// is its name in the derive list of `declaration`.
    pub(crate) fn note_derive(
        &mut self,
        declaration: &Syntax<'a>,
        id: ExpansionId,
        call: &Syntax<'a>,
        result: Syntax<'a>,
    ) -> Syntax<'a> {
        self.step(id, call, result, |history, step| {
            history.derives.entry(declaration.node).or_default().push(step);
        })
    }

    #[inline(always)]
    fn step(
        &mut self,
        id: ExpansionId,
        call: &Syntax<'a>,
        result: Syntax<'a>,
        keep: impl FnOnce(&mut History<'a>, MacroStep<'a>),
    ) -> Syntax<'a> {
        if let Some(observe) = &self.mode.on_step
            && self.module() == ModuleId::ENTRY
        {
            observe(&self.program, &MacroStep { expansion: id, call: *call, result });
        }
        let Some(history) = self.history.as_mut().filter(|_| call.node != NodeId::NONE) else {
            return result;
        };
        let generation = history.begin_result(call);
        let result = self.number_result(&result, generation);
        if let Some(history) = &mut self.history {
            keep(history, MacroStep { expansion: id, call: *call, result });
        }
        result
    }
}
