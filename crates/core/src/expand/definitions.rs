//! Top-level forms. Each is expanded once, when its module's third sweep gets to it or when macro
//! time needs it, whichever is first.

use lather_emit::ir::{Expr, Phase};
use lather_syntax::{Name, Site};

use super::body::{Item, ItemKind};
use super::expression::Exprs;
use super::modules::ModuleId;
use super::problem::Problem;
use super::scope::BindingId;
use super::table::id_type;
use super::{Expander, Outcome, Place, Reported};
use crate::link::closure::references;

id_type!(DefinitionId);

pub struct Definition<'a> {
    pub item: Item<'a>,
    pub module: ModuleId,
    pub declared: &'a [BindingId],
    state: State<'a>,
}

#[derive(Clone, Copy)]
enum State<'a> {
    Waiting,
    Expanding,
    Expanded(Core<'a>),
}

/// The core of one top-level form.
#[derive(Clone, Copy, Debug, Default)]
pub struct Core<'a> {
    /// The top-level variables that its operands declare.
    pub hoisted: &'a [BindingId],
    pub body: &'a [Expr<'a>],
    /// The top-level bindings that it uses at run time.
    pub uses: &'a [(BindingId, Site)],
    /// Whether it has mistakes, and so must not run.
    pub is_broken: bool,
}

impl<'a> Expander<'a> {
    /// Notes what a top-level item has just declared: for export, and for macro time.
    pub fn register_top_level(&mut self, item: &mut Item<'a>, declared: &[BindingId]) {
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

    pub fn define(&mut self, item: &mut Item<'a>, declared: &[BindingId]) {
        let (module, declared) = (self.module(), self.slice(declared));
        let id = self.definitions.add(Definition {
            item: *item,
            module,
            declared,
            state: State::Waiting,
        });
        item.definition = Some(id);
        for &binding in declared {
            self.scopes[binding].definition = Some(id);
        }
        if let ItemKind::Impl(implementation) = item.kind {
            self.types.impls[implementation].definition = Some(id);
        }
    }

    /// The core of a definition of any module. It is an error to need it for its own expansion.
    pub fn definition_core(&mut self, id: DefinitionId) -> Outcome<Core<'a>> {
        let Definition { item, module, declared, state } = self.definitions[id];
        let name = declared.first().map_or(Name::UNDERSCORE, |&id| self.scopes[id].identifier.name);
        match state {
            State::Expanded(core) => Ok(core),
            State::Expanding => Err(self.report_cycle(name, &item)),
            State::Waiting => {
                self.sweep_module(module);
                if !matches!(self.definitions[id].state, State::Waiting) {
                    return self.definition_core(id);
                }
                self.definitions[id].state = State::Expanding;
                self.needed.push(name);
                let core = self.top_level_core(&item, module);
                self.needed.pop();
                self.definitions[id].state = State::Expanded(core);
                Ok(core)
            }
        }
    }

    pub fn is_expanding(&self, id: DefinitionId) -> bool {
        matches!(self.definitions[id].state, State::Expanding)
    }

    /// The core of any top-level item.
    pub fn item_core(&mut self, item: &Item<'a>, module: ModuleId) -> Core<'a> {
        match item.definition {
            Some(id) => self.definition_core(id).unwrap_or_default(),
            None => self.top_level_core(item, module),
        }
    }

    fn top_level_core(&mut self, item: &Item<'a>, module: ModuleId) -> Core<'a> {
        let scope = self.modules[module].scope;
        let cursor = std::mem::replace(&mut self.scopes[scope].cursor, item.order);
        let (outer_hoisted, failures) = (self.hoisted.len(), self.failures);
        let mut body = Exprs::new();
        self.for_good(|expander| {
            expander.at(Place::at(scope), |expander| expander.expand_item(item, &mut body));
        });
        self.scopes[scope].cursor = cursor;
        let hoisted = self.slice(&self.hoisted[outer_hoisted..]);
        self.hoisted.truncate(outer_hoisted);
        Core { hoisted, is_broken: self.failures != failures, ..self.core_of(&body) }
    }

    /// Finds the uses at once, while the core is still in the processor's cache.
    pub fn core_of(&self, body: &[Expr<'a>]) -> Core<'a> {
        let mut uses = Vec::new();
        body.iter().for_each(|core| references(&self.scopes, core, Phase::RunTime, &mut uses));
        Core { body: self.slice(body), uses: self.slice(&uses), ..Core::default() }
    }

    fn report_cycle(&mut self, name: Name, item: &Item<'a>) -> Reported {
        let site = self.call.map_or(item.form.site, |call| call.form.site);
        let problem = self.cycle_through(name);
        self.report(site, problem)
    }

    /// The error for needing `name` while it is being compiled.
    pub fn cycle_through(&self, name: Name) -> Problem {
        let start = self.needed.iter().rposition(|&needed| needed == name).unwrap_or(0);
        let mut cycle = self.needed[start..].to_vec();
        cycle.push(name);
        cycle.dedup();
        Problem::Cycle(cycle)
    }
}
