//! Top-level forms. Each is expanded once, when its module's third sweep gets to it or when macro
//! time needs it, whichever is first.

use lather_model::{
    BindingId, Definition, DefinitionId, DefinitionState, Item, ItemKind, ModuleId, Outcome,
    Problem, Reported, ScopeId, Unit,
};
use lather_syntax::Name;

use crate::Expander;
use crate::expression::Exprs;
use crate::frame::LexicalState;

impl<'a> Expander<'a> {
    /// Notes what a top-level item has just declared: for export, and for macro time.
    pub(crate) fn register_top_level(&mut self, item: &mut Item<'a>, declared: &[BindingId]) {
        self.export_declared(item, declared);
        let has_core = !matches!(
            item.kind,
            ItemKind::Expression
                | ItemKind::Special(_)
                | ItemKind::Macro(_)
                | ItemKind::Import(_)
                | ItemKind::Erased
        );
        if has_core {
            self.define(item, declared);
        }
    }

    /// Adds the definition for a top-level item, so that it can be expanded on demand.
    pub(crate) fn define(&mut self, item: &mut Item<'a>, declared: &[BindingId]) {
        let (module, declared) = (self.module(), &*self.arenas.outline.alloc_slice_copy(declared));
        let id =
            self.program.definitions.add(Definition::new(*item, module, self.scope(), declared));
        item.definition = Some(id);
        for &binding in declared {
            self.program.scopes[binding].definition = Some(id);
        }
        if let ItemKind::Impl(implementation) = item.kind {
            self.program.types.impls[implementation].definition = Some(id);
        }
    }

    /// The core of a definition of any module, whose open calls may not be settled yet. It is an
    /// error to need it for its own expansion.
    pub(crate) fn definition_core(&mut self, id: DefinitionId) -> Outcome<Unit<'a>> {
        let Definition { item, module, scope, declared, state, .. } = self.definitions[id];
        self.rely_on_module(module);
        let name = declared.first().map_or(Name::UNDERSCORE, |&id| self.scopes[id].identifier.name);
        match state {
            DefinitionState::Expanded(core) => Ok(core),
            DefinitionState::Expanding => Err(self.report_cycle(name, &item)),
            DefinitionState::Waiting => {
                self.sweep_module(module);
                if !matches!(self.definitions[id].state, DefinitionState::Waiting) {
                    return self.definition_core(id);
                }
                self.program.definitions[id].state = DefinitionState::Expanding;
                self.frame.needed.push(name);
                let core = self.top_level_core(&item, scope);
                self.frame.needed.pop();
                self.program.definitions[id].state = DefinitionState::Expanded(core);
                Ok(core)
            }
        }
    }

    /// The core of any top-level item.
    pub(crate) fn item_core(&mut self, item: &Item<'a>, module: ModuleId) -> Unit<'a> {
        match item.definition {
            Some(id) => self.definition_core(id).unwrap_or_default(),
            None => self.top_level_core(item, self.modules[module].scope),
        }
    }

    fn top_level_core(&mut self, item: &Item<'a>, scope: ScopeId) -> Unit<'a> {
        let module = self.scopes[scope].module;
        self.on_demand(module, |expander| {
            expander.permanently(|inner| inner.recycling(item, |it| it.expand_unit(item, scope)))
        })
    }

    /// Does the third sweep for an item of a top-level scope.
    pub(crate) fn expand_unit(&mut self, item: &Item<'a>, scope: ScopeId) -> Unit<'a> {
        let lexical = LexicalState { template_environment: Some(scope), ..LexicalState::at(scope) };
        let (mark, outer_hoisted) = (self.effects.mark(), self.frame.hoisted.len());
        let mut body = Exprs::new();
        self.at_form(lexical, item.order, |inner| inner.expand_item(item, &mut body));
        let unit = Unit {
            hoisted: self.slice(&self.frame.hoisted[outer_hoisted..]),
            open_calls: self.open_calls_since(mark),
            is_broken: self.effects.has_failed_since(mark),
            ..self.unit_of(&body)
        };
        self.frame.hoisted.truncate(outer_hoisted);
        unit
    }

    fn report_cycle(&mut self, name: Name, item: &Item<'a>) -> Reported {
        let site = self.frame.call.map_or(item.form.site, |call| call.form.site);
        let problem = self.cycle_through(name);
        self.report(site, problem)
    }

    /// The error for needing `name` while it is being compiled.
    pub(crate) fn cycle_through(&self, name: Name) -> Problem {
        let start = self.frame.needed.iter().rposition(|&needed| needed == name).unwrap_or(0);
        let mut cycle = self.frame.needed[start..].to_vec();
        cycle.push(name);
        cycle.dedup();
        Problem::Cycle(cycle)
    }
}
