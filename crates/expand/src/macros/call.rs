//! One step of expansion: choosing a clause, and running it.

use lather_model::{
    CallPosition, Datum, Limit, MacroBody, MacroCall, MacroId, MacroKind, ModuleId, Outcome,
    Passed, Problem, ProcedureId, Slot, Slots, TypeId,
};
use lather_syntax::{Context, ExpansionId, Forms, Identifier, Shape, Site, Syntax};
use smallvec::SmallVec;

use super::kinds::several_forms;
use crate::Expander;

impl<'a> Expander<'a> {
    /// Takes a step at a list whose head names a macro.
    #[inline]
    pub(crate) fn call_macro(
        &mut self,
        id: MacroId,
        form: &Syntax<'a>,
        position: CallPosition,
    ) -> Outcome<Syntax<'a>> {
        let call = self.begin_call(id, form.head().unwrap_or(form), form, position)?;
        if self.history.is_none() && self.mode.on_step.is_none() {
            return self.finish_call(id, &call);
        }
        let result = self.finish_call(id, &call)?;
        Ok(self.note_step(call.expansion, form, result))
    }

    /// Takes a step at a macro call without adding it to the history, and returns its id and
    /// result.
    pub(crate) fn apply_macro(
        &mut self,
        id: MacroId,
        form: &Syntax<'a>,
        position: CallPosition,
    ) -> Outcome<(ExpansionId, Syntax<'a>)> {
        let call = self.begin_call(id, form.head().unwrap_or(form), form, position)?;
        Ok((call.expansion, self.finish_call(id, &call)?))
    }

    fn finish_call(&mut self, id: MacroId, call: &MacroCall<'a>) -> Outcome<Syntax<'a>> {
        let kind = self.macros[id].kind;
        let mut outcome = match kind {
            _ if self.trials.stops.is_some()
                && let Some(stand_in) = self.stop_at(id, call) =>
            {
                Ok(stand_in)
            }
            MacroKind::Parameter if let Some(meaning) = self.parameterized(id, call) => meaning,
            MacroKind::Cond => self.cond(&call.form, call.expansion),
            MacroKind::Define => self.define_or_assign(call),
            MacroKind::InEdition(_) => self.in_edition(&call.form, call.expansion),
            _ => self.during(*call, |expander| expander.run_clauses(id, call)),
        };
        if let Ok(result) = &mut outcome
            && result.site == call.form.site
        {
            // A macro that gives back its own call goes one deeper, like any other.
            result.site.origin = call.expansion;
        }
        outcome
    }

    #[inline(always)]
    fn begin_call(
        &mut self,
        id: MacroId,
        name: &Syntax<'a>,
        form: &Syntax<'a>,
        position: CallPosition,
    ) -> Outcome<MacroCall<'a>> {
        self.spend(1, form.site)?;
        let written = name
            .identifier()
            .unwrap_or(Identifier { name: self.macros[id].name, context: Context::default() });
        let expansion =
            self.program.hygiene.begin(written.name, Some(id), form.site, written.context);
        if self.mode.skips.is_some() {
            self.check_skipped(expansion, form)?;
        }
        if self.hygiene.expansion(expansion).depth > self.config.options.limits.expand_depth
            && !self.discount_recursion(expansion)
        {
            return Err(self.exceed(form.site, Limit::Depth));
        }
        Ok(MacroCall { expansion, form: *form, position, reading: None })
    }

    /// Whether a macro is built in. None of those gives a pattern, a clause or a member.
    pub(crate) fn is_library_macro(&self, id: MacroId) -> bool {
        self.scopes[self.macros[id].scope].module == ModuleId::LIBRARY
    }

    /// Does `work` with `call` as the macro call that is under way.
    #[inline]
    pub(crate) fn during<T>(
        &mut self,
        call: MacroCall<'a>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.frame.call.replace(call);
        let result = work(self);
        self.frame.call = outer;
        result
    }

    /// Returns the macro call that is under way, or [`ExpansionId::SOURCE`] if there is none.
    #[inline]
    pub(crate) fn current_expansion(&self) -> ExpansionId {
        self.frame.call.as_ref().map_or(ExpansionId::SOURCE, |call| call.expansion)
    }

    /// The site of a form that the running macro computes.
    #[inline]
    pub(crate) fn computed_site(&self) -> Site {
        self.hygiene.computed_site(self.current_expansion())
    }

    fn run_clauses(&mut self, id: MacroId, call: &MacroCall<'a>) -> Outcome<Syntax<'a>> {
        let arguments = call.form.sequence().map(|(_, forms)| forms.skip(1)).unwrap_or_default();
        let site = self.computed_site();
        let mut slots = Slots::new();
        let clauses = self.clauses(id)?;
        for clause in clauses {
            let values = match arguments {
                Forms { front, back: [] }
                    if clause.is_plain && front.len() == clause.parameters.slots.len() =>
                {
                    front
                }
                _ if self.fit_parameters(clause.parameters, arguments, site, &mut slots)? => &slots,
                _ => continue,
            };
            let Some(kind) = clause.result else {
                return self.run_body(&clause.body, clause.parameters.slots, values);
            };
            let result = self.run_body(&clause.body, clause.parameters.slots, values)?;
            return self.checked_result(kind, result, call);
        }
        Err(self.report_no_clause(id, clauses, arguments, call))
    }

    /// Runs a macro's body, natively or on the engine, with a value for each slot.
    #[inline]
    pub(crate) fn run_body(
        &mut self,
        body: &MacroBody<'a>,
        slots: &[Slot<'a>],
        values: &[Syntax<'a>],
    ) -> Outcome<Syntax<'a>> {
        match body {
            MacroBody::Native(recipe) => self.follow_recipe(recipe, values, &mut None),
            MacroBody::Procedure(procedure) => {
                let arguments: SmallVec<[_; 6]> = self.slot_values(slots, values)?;
                self.run(*procedure, &arguments)
            }
        }
    }

    /// Calls a procedure at macro time, as part of the call that is under way.
    pub(crate) fn run(
        &mut self,
        procedure: ProcedureId,
        arguments: &[Datum<'a>],
    ) -> Outcome<Syntax<'a>> {
        self.settle_for_macro_time(self.macros.procedures[procedure].open_calls);
        let name = self.hygiene.expansion(self.current_expansion()).name;
        self.frame.needed.push(name);
        let result = self.evaluator.clone().run(self, procedure, arguments);
        self.frame.needed.pop();
        result
    }

    /// What a procedure gets for each slot of a pattern that has matched.
    pub(crate) fn slot_values<All: FromIterator<Datum<'a>>>(
        &mut self,
        slots: &[Slot<'a>],
        forms: &[Syntax<'a>],
    ) -> Outcome<All> {
        let value = |(slot, form): (&Slot<'a>, &Syntax<'a>)| match slot.passed {
            Passed::Environment => Ok(self.environment_datum()),
            Passed::TypeDefinition
                if let Some(CallPosition::Derive(id)) = self.frame.call.map(|it| it.position) =>
            {
                Ok(self.type_datum(id))
            }
            _ if slot.kind.is_some() => self.matched_datum(slot, form),
            _ => Ok(Datum::Form(*form)),
        };
        slots.iter().zip(forms).map(value).collect()
    }

    /// Runs a derive. `entry` is its name or its call, in the derive list of `declaration`.
    pub(crate) fn call_derive(
        &mut self,
        id: MacroId,
        entry: &Syntax<'a>,
        target: TypeId,
        declaration: &Syntax<'a>,
    ) -> Outcome<Syntax<'a>> {
        let position = CallPosition::Derive(target);
        let call = self.begin_call(id, entry.head().unwrap_or(entry), entry, position)?;
        let result = self.during(call, |expander| expander.run_clauses(id, &call))?;
        let result = match result.shape() {
            Shape::Nil => self.spliced(&[], &call),
            Shape::Sequence(..) => {
                several_forms(&result).map_or(result, |forms| self.spliced(forms, &call))
            }
            _ => {
                let (wanted, found) = ("declarations".to_owned(), self.describe(&result));
                return self.fail(
                    entry.site,
                    Problem::WrongResult { name: self.macros[id].name, wanted, found },
                );
            }
        };
        Ok(self.note_derive(declaration, call.expansion, entry, result))
    }
}
