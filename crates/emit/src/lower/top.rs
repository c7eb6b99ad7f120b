//! The top level of a module, lowered a chunk at a time, and of a script.

use lather_syntax::Prefetcher;

use super::flatten::DEEP;
use super::{Cycles, Destination, Lowerer};
use crate::bindings::{Claim, Slot};
use crate::ir::{Block, Expr, Module};
use crate::js::{Body, Keyword, Mark, Node, Statement, StatementKind};

/// The number of sites and items in a chunk: few enough to stay in the processor's cache.
const CHUNK: usize = 2048;

/// The items of a top level, and how many have been lowered.
pub struct TopLevel<'t, 'a> {
    pub items: &'t [Expr<'a>],
    pub cycles: &'t Cycles,
    pub done: usize,
}

impl<'j> Lowerer<'_, 'j> {
    /// Gives slots to the module's top-level variables, and lists them.
    pub fn declare_module(&mut self, module: &Module) -> Vec<Slot> {
        let mut slots = Vec::new();
        for import in &module.imports {
            slots.extend(import.namespace.map(|namespace| self.declare(namespace)));
            for (_, variable) in &import.names {
                slots.push(self.bindings.declare_shared(*variable, self.tables));
            }
        }
        slots.extend(module.hoisted.iter().map(|&variable| self.declare(variable)));
        for item in &module.body {
            self.declare_ahead(item, |this, variable| {
                slots.push(this.declare(variable));
                slots[slots.len() - 1]
            });
        }
        slots
    }

    /// Lowers the module's next chunk of items.
    pub fn module_chunk(&mut self, module: &Module, top: &mut TopLevel<'j, 'j>) -> Body<'j> {
        if top.done == 0 {
            for &variable in &module.hoisted {
                let slot = self.slot(variable);
                self.hoist(slot);
            }
        }
        let first = top.done;
        let mut prefetcher = Prefetcher::default();
        while top.done < top.items.len() && self.sites.len() + top.done - first < CHUNK {
            top.items[top.done].prefetch_next(&mut prefetcher);
            self.next_item(top);
        }
        self.finish()
    }

    /// Lowers the next top-level item for its effects. The first function of a cycle brings along
    /// the others and their dispatcher, whose name this returns.
    fn next_item(&mut self, top: &mut TopLevel<'j, 'j>) -> Option<Slot> {
        let (index, start) = (top.done, self.statements.len());
        top.done += 1;
        let Some(cycle) = top.cycles.around(index) else {
            self.lower(&top.items[index], Destination::DISCARD);
            self.declare_scratch(start);
            return None;
        };
        let members = || cycle.iter().map(|&member| &top.items[member]).collect::<Vec<_>>();
        (cycle[0] == index).then(|| self.cycle(&members()))
    }

    fn finish(&mut self) -> Body<'j> {
        let body = self.arena.alloc_slice_copy(&self.statements);
        if self.deepest > DEEP { self.flatten(body, 0) } else { body }
    }

    /// Lowers a script. Also returns the compiler's own globals that it declares.
    pub fn script(&mut self, block: &Block<'j>, cycles: &'j Cycles) -> (Body<'j>, Vec<Slot>) {
        self.is_script = true;
        let declare = |this: &mut Self, variable| this.bindings.declare_free(variable, this.tables);
        for &variable in block.hoisted {
            let slot = declare(self, variable);
            self.hoist(slot);
        }
        block.body.iter().for_each(|item| self.declare_ahead(item, declare));

        let mut top = TopLevel { items: block.body, cycles, done: 0 };
        let mut runners = Vec::new();
        let mut result = Node::Null.into();
        while let Some(item) = top.items.get(top.done) {
            if top.done + 1 < top.items.len() || cycles.around(top.done).is_some() {
                runners.extend(self.next_item(&mut top));
                self.declare_ahead(item, |this, name| {
                    result = this.slot(name).into();
                    this.slot(name)
                });
            } else {
                let start = self.statements.len();
                result = self.value(item);
                self.declare_scratch(start);
                break;
            }
        }
        self.emit(StatementKind::Expression(self.alloc(result)), result.mark);
        runners.iter().for_each(|&runner| self.bindings[runner].claim = Claim::Fixed);
        let body = self.finish();
        (self.enclose_locals(body), runners)
    }

    /// Puts all but the global functions in a block, if anything else would stay in the global
    /// scope. The block has the value of its last statement.
    fn enclose_locals(&self, body: Body<'j>) -> Body<'j> {
        let is_global = |statement: &Statement| match statement.kind {
            StatementKind::Function(function) => {
                function.name.is_some_and(|name| self.bindings[name].claim == Claim::Fixed)
            }
            _ => false,
        };
        let is_local = |statement: &Statement| match statement.kind {
            StatementKind::Declare(keyword, _) => keyword != Keyword::Var,
            _ => statement.is_declaration() && !is_global(statement),
        };
        if !body.iter().any(is_local) {
            return body;
        }
        let (mut outside, inside): (Vec<Statement>, Vec<Statement>) =
            body.iter().copied().partition(is_global);
        outside.push(Statement::new(
            StatementKind::Block(self.arena.alloc_slice_copy(&inside)),
            Mark::NONE,
        ));
        self.arena.alloc_slice_copy(&outside)
    }
}
