//! The record of an expansion: each step and each resolution. `expand`, the trace, the stepper,
//! the editor and `%macroexpand-all` all read this one record.
//!
//! While recording, each form in the program has a node id of its own. A step's result is copied
//! to keep that so, since a template may use an argument twice.

use lather_syntax::{ExpansionId, Identifier, Name, NodeId, Shape, Site, Syntax, stack};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Expander;
use super::scope::{BindingId, Order, ScopeId};
use crate::inspect::horizon::Horizon;
use crate::inspect::rewrites::Rewrites;

#[derive(Default)]
pub struct Record<'a> {
    /// By the node of the call. One that no form of the module leads to was a trial.
    pub steps: FxHashMap<NodeId, Step<'a>>,
    /// By the node of the symbol. The name in `(import [a])` is kept as its binder.
    pub occurrences: FxHashMap<NodeId, Occurrence>,
    /// For a form in a call's arguments, the first copy of it in the result.
    pub copies: FxHashMap<NodeId, NodeId>,
    /// The forms that define macros.
    pub macro_definitions: FxHashSet<NodeId>,
    /// For a record or union, the steps of its derives, whose results follow it.
    pub derives: FxHashMap<NodeId, Vec<Step<'a>>>,
    /// The bindings that no symbol binds or that are found without one, and that therefore cannot
    /// be renamed: map parameters and enums.
    pub unspelled: FxHashSet<BindingId>,
    /// Where each symbol stands that was looked up in vain.
    pub free: FxHashMap<NodeId, ScopeId>,
    /// For the scope of a trial whose core was reused, the scope in which the form ended up.
    pub moved: FxHashMap<ScopeId, ScopeId>,
    /// Kept only if this is set beforehand.
    pub rewrites: Option<Rewrites<'a>>,
    /// Steps that are not to be taken.
    pub horizon: Option<Horizon>,
    /// The forms that were given up, so that their parts may never have been expanded.
    pub failed: FxHashMap<NodeId, ScopeId>,
    /// How many more limits may each end just one top-level form, and not the module.
    pub spare_limits: u32,
    /// A name that nothing binds, which an editor has put at its cursor.
    pub probe: Option<Name>,
    pub probed: Option<Probed>,
    nodes: u32,
}

/// Where the expander was when it last met the probe.
#[derive(Clone, Debug)]
pub struct Probed {
    pub identifier: Identifier,
    pub scope: ScopeId,
    /// How far it had got in that scope and in those around it.
    pub cursors: Vec<(ScopeId, Order)>,
    pub next_binding: BindingId,
}

#[derive(Clone, Copy, Debug)]
pub struct Step<'a> {
    pub expansion: ExpansionId,
    pub call: Syntax<'a>,
    pub result: Syntax<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Occurrence {
    /// Spelled whole. The binding is that of its head.
    pub symbol: Identifier,
    pub site: Site,
    /// May be an import of another binding.
    pub binding: BindingId,
    pub scope: ScopeId,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Binder,
    Reference,
    /// The `a` of `(import [a as b] ...)`.
    ImportedName,
    /// The `a` of `(export [a])` or `(export [a as b])`.
    ExportedName,
}

impl<'a> Expander<'a> {
    #[inline]
    pub fn note_occurrence(&mut self, form: &Syntax<'a>, binding: BindingId, role: Role) {
        if form.node != NodeId::NONE {
            self.record_occurrence(form, binding, role);
        }
    }

    #[cold]
    fn record_occurrence(&mut self, form: &Syntax<'a>, binding: BindingId, role: Role) {
        if let (Some(record), Some(symbol)) = (&mut self.record, form.identifier()) {
            let occurrence =
                Occurrence { symbol, site: form.site, binding, scope: self.place.scope, role };
            if role == Role::ImportedName {
                record.occurrences.entry(form.node).or_insert(occurrence);
            } else {
                record.occurrences.insert(form.node, occurrence);
            }
        }
    }

    #[inline]
    pub fn note_free(&mut self, symbol: &Syntax<'a>) {
        if let Some(record) = self.record.as_mut().filter(|_| symbol.node != NodeId::NONE) {
            record.free.insert(symbol.node, self.place.scope);
        }
    }

    #[cold]
    pub fn note_failure(&mut self, form: &Syntax<'a>) {
        if let Some(record) = self.record.as_mut().filter(|_| form.node != NodeId::NONE) {
            record.failed.insert(form.node, self.place.scope);
        }
    }

    pub fn note_unbound(&mut self, identifier: Identifier) {
        if let Some(record) = self.record.as_mut().filter(|it| it.probe == Some(identifier.name)) {
            let (scope, next_binding) = (self.place.scope, self.scopes.next_binding());
            let cursors = self.scopes.outward(scope).map(|id| (id, self.scopes[id].cursor));
            record.probed =
                Some(Probed { identifier, scope, cursors: cursors.collect(), next_binding });
        }
    }

    /// Whether to go on with the next top-level form after a limit that would end the module.
    pub fn spares_limit(&mut self) -> bool {
        let Some(record) = self.record.as_mut().filter(|record| record.spare_limits > 0) else {
            return false;
        };
        record.spare_limits -= 1;
        self.budget = self.budget.max(0).saturating_add_unsigned(self.options.limits.expand_size);
        true
    }

    pub fn note_unspelled(&mut self, binding: BindingId) {
        if let Some(record) = &mut self.record {
            record.unspelled.insert(binding);
        }
    }

    pub fn note_macro_definition(&mut self, form: &Syntax<'a>) {
        if let Some(record) = self.record.as_mut().filter(|_| form.node != NodeId::NONE) {
            record.macro_definitions.insert(form.node);
        }
    }

    /// Records a step, and gives the result to go on with.
    #[inline]
    pub fn note_step(
        &mut self,
        id: ExpansionId,
        call: &Syntax<'a>,
        result: Syntax<'a>,
    ) -> Syntax<'a> {
        self.step(id, call, result, |record, step| {
            record.steps.insert(call.node, step);
        })
    }

    /// The same for a derive, whose call is its name in the derive list of `declaration`.
    pub fn note_derive(
        &mut self,
        declaration: &Syntax<'a>,
        id: ExpansionId,
        call: &Syntax<'a>,
        result: Syntax<'a>,
    ) -> Syntax<'a> {
        self.step(id, call, result, |record, step| {
            record.derives.entry(declaration.node).or_default().push(step);
        })
    }

    #[inline(always)]
    fn step(
        &mut self,
        id: ExpansionId,
        call: &Syntax<'a>,
        result: Syntax<'a>,
        keep: impl FnOnce(&mut Record<'a>, Step<'a>),
    ) -> Syntax<'a> {
        if self.options.log.is_some() {
            self.log_step(id, call, &result);
        }
        let Some(record) = self.record.as_mut().filter(|_| call.node != NodeId::NONE) else {
            return result;
        };
        if let Some(horizon) = &mut record.horizon {
            horizon.note_step(call.node, NodeId(record.nodes + 1));
        }
        let result = self.number(&result);
        if let Some(record) = &mut self.record {
            keep(record, Step { expansion: id, call: *call, result });
        }
        result
    }

    #[cold]
    fn log_step(&self, id: ExpansionId, call: &Syntax<'a>, result: &Syntax<'a>) {
        if let Some(log) = &self.options.log
            && self.module() == super::modules::ModuleId::ENTRY
        {
            log(&crate::inspect::log::draw(self, id, call, result));
        }
    }

    /// A copy of a form in which each node has a new id.
    pub fn number(&mut self, form: &Syntax<'a>) -> Syntax<'a> {
        self.number_sparing(form, &mut FxHashSet::default())
    }

    /// A form that has been expanded on trial keeps its ids, the first time, as it will keep its
    /// core.
    fn number_sparing(&mut self, form: &Syntax<'a>, spared: &mut FxHashSet<NodeId>) -> Syntax<'a> {
        if form.node != NodeId::NONE && self.speculation.has(form) && spared.insert(form.node) {
            return *form;
        }
        let Some(record) = &mut self.record else {
            return *form;
        };
        record.nodes += 1;
        let node = NodeId(record.nodes);
        if form.node != NodeId::NONE {
            record.copies.entry(form.node).or_insert(node);
        }
        // Copies are no part of the expansion's size, but must end as surely as it does.
        let is_due = record.nodes % 4 == 0;
        let mut copy = *form;
        if self.spend(usize::from(is_due), form.site).is_ok()
            && let Shape::Sequence(bracket, items) = form.shape()
        {
            let arena = self.arena;
            let items = stack::deeper(|| {
                arena.alloc_slice_fill_iter(
                    items.iter().map(|item| self.number_sparing(item, spared)),
                )
            });
            copy = Syntax::new(Shape::Sequence(bracket, items), form.site);
        }
        copy.node = node;
        copy
    }
}
