//! One step of expansion: choosing a clause, and running it.

use lather_model::{
    CallPosition, Datum, Limit, MacroBody, MacroCall, MacroId, MacroKind, Meaning, Outcome, Passed,
    Problem, ProcedureId, Slot, Slots, TypeId,
};
use lather_syntax::{Context, ExpansionId, Forms, Identifier, Name, Shape, Site, Syntax};
use smallvec::SmallVec;

use super::kinds::several_forms;
use crate::Expander;
use crate::forms::steps::segments;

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
        let mut outcome = match self.macros[id].kind {
            MacroKind::Cond => self.cond(&call.form, call.expansion),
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
            _ if slot.kind.is_some() => self.matched_datum(slot, form),
            _ => Ok(Datum::Form(*form)),
        };
        slots.iter().zip(forms).map(value).collect()
    }

    /// The symbol macro that the whole of a form names.
    #[inline]
    pub(crate) fn symbol_macro_named(&mut self, form: &Syntax<'a>) -> Option<MacroId> {
        match self.meaning_of(form)? {
            Meaning::Macro { symbol, .. } => symbol,
            _ => None,
        }
    }

    pub(crate) fn call_symbol_macro(
        &mut self,
        id: MacroId,
        symbol: &Syntax<'a>,
        position: CallPosition,
    ) -> Outcome<Syntax<'a>> {
        self.expand_symbol(id, symbol, "", position)
    }

    /// Takes a step at a symbol whose head is a symbol macro, and whose `tail` is read from that.
    pub(crate) fn expand_symbol(
        &mut self,
        id: MacroId,
        symbol: &Syntax<'a>,
        tail: &'a str,
        position: CallPosition,
    ) -> Outcome<Syntax<'a>> {
        let (expansion, head) = self.apply_macro(id, symbol, position)?;
        let site = self.hygiene.computed_site(expansion);
        let result = if let Some(joined) = self.respelled(&head, tail) {
            joined
        } else if tail.contains("?.") {
            let name = Identifier {
                name: self.program.names.intern("value"),
                context: self.program.hygiene.fresh(expansion),
            };
            let value = self.symbol(name, site);
            let path = self.respelled(&value, tail).unwrap_or(value);
            self.list(
                &[self.builtin_symbol(Name::LET, site), self.list(&[value, head], site), path],
                site,
            )
        } else {
            let dot = self.program.names.intern(".");
            segments(tail).fold(head, |object, (name, _)| {
                let name = self.program.names.intern(name);
                self.list(
                    &[self.builtin_symbol(dot, site), object, self.builtin_symbol(name, site)],
                    site,
                )
            })
        };
        Ok(self.note_step(expansion, symbol, result))
    }

    /// Takes a step at a list that is headed by a symbol macro with a tail: `(user.name.trim)`
    /// becomes `(... .name.trim)`.
    pub(crate) fn expand_symbol_at_head(
        &mut self,
        id: MacroId,
        form: &Syntax<'a>,
        tail: &'a str,
    ) -> Outcome<Syntax<'a>> {
        let Some([symbol, operands @ ..]) = form.list() else {
            return self.expected("a call", form);
        };
        let (expansion, head) = self.apply_macro(id, symbol, CallPosition::Expression)?;
        let edition = self.edition_of_form(symbol);
        let front = match self.respelled(&head, tail) {
            // The path is the caller's, and so is its edition.
            Some(joined) if !tail.is_empty() && self.edition_of_form(&joined) != edition => {
                vec![Syntax::new(joined.shape(), symbol.site)]
            }
            Some(joined) => vec![joined],
            None => {
                let steps =
                    tail.strip_prefix("?.").map_or(tail.to_owned(), |rest| format!(".?{rest}"));
                let steps = self.program.names.intern(&steps);
                let context = self.program.hygiene.fresh(expansion);
                vec![head, self.symbol(Identifier { name: steps, context }, symbol.site)]
            }
        };
        let result =
            self.list(&[&front[..], operands].concat(), Site { origin: expansion, ..form.site });
        Ok(self.note_step(expansion, form, result))
    }

    /// Joins a form and the path after it into one form, if that can be done.
    fn respelled(&mut self, head: &Syntax<'a>, tail: &str) -> Option<Syntax<'a>> {
        if tail.is_empty() {
            return Some(*head);
        }
        let Identifier { name, context } = head.identifier()?;
        let name = self.program.names.intern(&[self.text(name), tail].concat());
        Some(self.symbol(Identifier { name, context }, head.site))
    }

    /// Runs the derive that `name`, in the derive list of `declaration`, names.
    pub(crate) fn call_derive(
        &mut self,
        id: MacroId,
        name: &Syntax<'a>,
        target: TypeId,
        declaration: &Syntax<'a>,
    ) -> Outcome<Syntax<'a>> {
        let call = self.begin_call(id, name, name, CallPosition::Declaration)?;
        let Some(MacroBody::Procedure(procedure)) =
            self.clauses(id)?.first().map(|clause| clause.body)
        else {
            return self.expected("a derive", name);
        };
        let result = self.during(call, |expander| {
            let definition = expander.type_datum(target);
            expander.run(procedure, &[definition])
        })?;
        let result = match result.shape() {
            Shape::Nil => self.spliced(&[], &call),
            Shape::Sequence(..) => {
                several_forms(&result).map_or(result, |forms| self.spliced(forms, &call))
            }
            _ => {
                let (wanted, found) = ("declarations".to_owned(), self.describe(&result));
                return self.fail(
                    name.site,
                    Problem::WrongResult { name: self.macros[id].name, wanted, found },
                );
            }
        };
        Ok(self.note_derive(declaration, call.expansion, name, result))
    }
}
