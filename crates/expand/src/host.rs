//! The expander as macro time sees it: its implementation of [`MacroHost`].

use std::path::{Path, PathBuf};

use lather_model::{
    CallPosition, Datum, DefinitionId, Fault, MacroCall, MacroHost, MacroParameters, Mismatch,
    ModuleId, Outcome, Problem, ProcedureId, PropertyValue, Question, Reported, Slots, Template,
    WorkId,
};
use lather_syntax::{Context, Name, Site, Syntax};

use crate::Expander;
use crate::frame::LexicalState;
use crate::macros::inspection::Asker;

impl<'a> MacroHost<'a> for Expander<'a> {
    fn call(&self) -> &MacroCall<'a> {
        self.frame.call.as_ref().expect("macro time runs only as part of a call")
    }

    fn module(&self) -> ModuleId {
        self.module()
    }

    fn spend(&mut self, nodes: usize) -> Outcome<()> {
        self.spend(nodes, self.computed_site())
    }

    fn fresh_context(&mut self) -> Context {
        self.program.hygiene.fresh(self.current_expansion())
    }

    fn fill(
        &mut self,
        template: &Template<'a>,
        fresh: Context,
        values: &[Syntax<'a>],
    ) -> Outcome<Syntax<'a>> {
        self.instantiate(template, fresh, values)
    }

    fn fit(
        &mut self,
        pattern: &'a MacroParameters<'a>,
        form: Syntax<'a>,
    ) -> Outcome<Option<Vec<Datum<'a>>>> {
        let (forms, mut slots) = (self.slice(&[form]).into(), Slots::new());
        if !self.fit_parameters(pattern, forms, self.computed_site(), &mut slots)? {
            return Ok(None);
        }
        self.slot_values(pattern.slots, &slots).map(Some)
    }

    fn mismatch(
        &mut self,
        patterns: &[&'a MacroParameters<'a>],
        form: &Syntax<'a>,
    ) -> Option<Mismatch> {
        self.mismatch_of_form(patterns.iter().copied(), form)
    }

    fn expand(&mut self, form: &Syntax<'a>, steps: usize) -> Outcome<Syntax<'a>> {
        let call = *MacroHost::call(self);
        self.nested(form.site, |expander| expander.expand_steps(form, steps, Asker::of(&call)))
    }

    fn expand_all(&mut self, form: &Syntax<'a>, stops: &[Syntax<'a>]) -> Outcome<Syntax<'a>> {
        let call = *MacroHost::call(self);
        self.nested(form.site, |expander| expander.expand_fully(form, stops, Asker::of(&call)))
    }

    fn lift(&mut self, form: Syntax<'a>, name: Name) -> Syntax<'a> {
        self.lift(form, name)
    }

    fn property(&mut self, subject: &Syntax<'a>, key: &Syntax<'a>) -> Outcome<PropertyValue<'a>> {
        self.property_value(subject, key)
    }

    fn compile(&mut self, form: &Syntax<'a>) -> Outcome<ProcedureId> {
        let (mark, outer) = (self.effects.mark(), self.scope());
        let scope = self.program.scopes.open_function(outer);
        let lexical = LexicalState {
            macro_function: Some(scope),
            template_environment: Some(outer),
            ..LexicalState::at(scope)
        };
        let id = self.add_procedure(|expander| {
            expander.at(lexical, |inner| inner.body(&[*form], form.site))
        });
        if self.effects.has_failed_since(mark) {
            return Err(Reported);
        }
        self.settle_for_macro_time(self.macros.procedures[id].open_calls);
        Ok(id)
    }

    fn ask(&mut self, question: Question<'_, 'a>) -> Outcome<Datum<'a>> {
        let call = *MacroHost::call(self);
        self.answer(question, &call)
    }

    fn isolated_context(&mut self, like: Context) -> Context {
        let expansion = MacroHost::call(self).expansion;
        let module = self.hygiene.home(like).unwrap_or(Expander::module(self));
        self.program.hygiene.isolated(expansion, module)
    }

    fn intern_whole(&mut self, name: Name) -> Name {
        self.program.names.intern_whole(name)
    }

    fn locate(&self, path: &str, site: Site) -> PathBuf {
        self.path_from(path, site)
    }

    fn read(&mut self, path: &Path) -> Outcome<&'a str> {
        self.read_text(path, MacroHost::call(self).form.site)
    }

    fn evaluating(
        &mut self,
        definition: DefinitionId,
        work: &mut dyn FnMut(&mut dyn MacroHost<'a>),
    ) {
        let call = self.own_call(definition);
        self.during(call, |expander| work(expander));
    }

    fn record(&mut self, work: &mut dyn FnMut(&mut dyn MacroHost<'a>)) -> WorkId {
        self.record(|expander| work(expander))
    }

    fn reuse(&mut self, work: WorkId) -> bool {
        self.take_up(work)
    }

    fn note_state(&mut self) -> Outcome<()> {
        self.note_state()
    }

    fn note_output(&mut self) {
        self.sharing.spoil_current();
    }

    fn next_gensym(&mut self) -> usize {
        let module = self.module();
        let count =
            self.frame.gensyms.as_mut().unwrap_or(&mut self.program.modules[module].gensyms);
        *count += 1;
        *count
    }

    fn warn(&mut self, site: Site, problem: Problem) {
        self.warn(site, problem);
    }

    fn fail(&mut self, fault: Fault) -> Reported {
        match fault {
            Fault::Problem(site, problem) => self.report(site, *problem),
            Fault::Diagnostic(diagnostic) => self.add_diagnostic(*diagnostic),
            Fault::Limit(limit) => self.exceed(MacroHost::call(self).form.site, limit),
            Fault::Cancelled => self.abandon(),
            Fault::Broken(id) => {
                self.report_tolerated(self.definitions[id].item.form.site);
                self.fail_silently()
            }
            Fault::Reported => self.fail_silently(),
        }
    }

    fn has_errors(&self) -> bool {
        self.has_errors() || self.effects.has_errors()
    }
}

impl<'a> Expander<'a> {
    /// Makes the call under which a definition is evaluated. For hygiene a definition is a call of
    /// its own and its own caller, so that a quote in it means what it means there.
    fn own_call(&mut self, id: DefinitionId) -> MacroCall<'a> {
        let definition = &self.definitions[id];
        let (form, module) = (definition.item.form, &self.modules[definition.module]);
        let (scope, root) = (definition.scope, module.context);
        let name = definition.declared.first().map(|&binding| self.scopes[binding].identifier);
        let context =
            form.head().and_then(|head| head.identifier()).map_or(root, |head| head.context);
        let expansion = self.program.hygiene.begin(
            name.map_or(Name::UNDERSCORE, |name| name.name),
            None,
            form.site,
            root,
        );
        let caller = self.program.hygiene.stamp(expansion, scope, context);
        self.program.hygiene.set_caller(expansion, caller);
        MacroCall { expansion, form, position: CallPosition::Declaration, reading: None }
    }
}
