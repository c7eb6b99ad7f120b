//! Blocks and their declarations. A block joins the JavaScript block around it, since naming keeps
//! their variables apart.

use lather_syntax::Site;

use super::flatten::DEEP;
use super::pattern::Mode;
use super::{Destination, Lowerer, Sink};
use crate::bindings::{Claim, Slot};
use crate::facts::{CLOSURE, STATEMENTS};
use crate::ir::{Block, Declaration, Expr, Kind, Pattern, Try, VariableId};
use crate::js::{self, Js, Mark, Node, StatementKind};

impl<'j> Lowerer<'_, 'j> {
    pub(super) fn block(&mut self, block: &'j Block<'j>, to: Destination) {
        if to.sink != Sink::Return && self.needs_braces(block) {
            let body = self.nested(|this| this.inline_block(block, to));
            self.emit(StatementKind::Block(body), Mark::NONE);
        } else {
            self.inline_block(block, to);
        }
    }

    /// Whether a block must keep its own braces. Two blocks that each define an `f` must, or one
    /// `f.name` would change.
    fn needs_braces(&self, block: &Block) -> bool {
        let defines =
            |item: &Expr| matches!(item.kind, Kind::DeclareFunction(_) | Kind::DeclareClass(_));
        self.depth < DEEP && block.body.iter().any(defines)
    }

    pub(super) fn inline_block(&mut self, block: &'j Block<'j>, to: Destination) {
        match self.all_but_last(block) {
            Some(last) => self.lower(last, to),
            None => self.deliver(Node::Null.into(), to),
        }
    }

    pub(super) fn block_value(
        &mut self,
        expr: &'j Expr<'j>,
        block: &'j Block<'j>,
        result: Option<Slot>,
    ) -> Js<'j> {
        if block.body.len() > 1 && !expr.has(STATEMENTS) {
            return Node::Sequence(self.values(block.body)).into();
        }
        if self.needs_braces(block) {
            return self.through(expr, result);
        }
        match self.all_but_last(block) {
            Some(last) => self.value_in(last, result),
            None => Node::Null.into(),
        }
    }

    fn all_but_last(&mut self, block: &'j Block<'j>) -> Option<&'j Expr<'j>> {
        for &variable in block.hoisted {
            let slot = self.declare(variable);
            self.hoist(slot);
        }
        for item in block.body {
            self.declare_ahead(item, Self::declare);
        }
        let (last, others) = block.body.split_last()?;
        let has_closure = block.body.iter().any(|item| item.has(CLOSURE));
        for item in others {
            if has_closure || !self.omit_copy(item) {
                self.lower(item, Destination::DISCARD);
            }
        }
        Some(last)
    }

    /// Elides a declaration that only copies a variable that never changes, and returns whether it
    /// did. Macros make such copies so that an argument runs once. No closure may see the copy.
    fn omit_copy(&mut self, item: &Expr) -> bool {
        let Kind::Declare(&Declaration { pattern: Pattern::Variable(copy), value }) = item.kind
        else {
            return false;
        };
        let Kind::Variable(original) = value.kind else { return false };
        let (own, original) = (self.slot(copy), self.slot(original));
        let is_needless = self.bindings[own].claim == Claim::Macro
            && self.bindings[own].is_stable
            && self.bindings[original].is_stable;
        if is_needless {
            self.bindings.redirect(copy, original);
        }
        is_needless
    }

    pub(super) fn hoist(&mut self, slot: Slot) {
        self.bindings[slot].is_stable = false;
        if self.bindings[slot].claim == Claim::Fixed {
            self.emit_declaration(js::Pattern::Variable(slot), Node::Undefined.into(), Mark::NONE);
        } else {
            self.emit(StatementKind::Reserve(slot), Mark::NONE);
        }
    }

    /// Gives slots to what an item of a block declares, as the items before it may mention them.
    pub(super) fn declare_ahead(
        &mut self,
        item: &Expr,
        mut declare: impl FnMut(&mut Self, VariableId) -> Slot,
    ) {
        let name = match item.at(self.phase).kind {
            Kind::Declare(declaration) => {
                return declaration.pattern.for_each_variable(&mut |variable| {
                    declare(self, variable);
                });
            }
            Kind::DeclareFunction(function) => function.name,
            Kind::DeclareClass(class) => class.name,
            _ => None,
        };
        if let Some(name) = name {
            let slot = declare(self, name);
            self.claim_for_definition(slot);
        }
    }

    pub(super) fn claim_for_definition(&mut self, slot: Slot) {
        if self.bindings[slot].claim == Claim::User {
            self.bindings[slot].claim = Claim::UserDefinition;
        }
    }

    /// Emits a declaration, and returns its value unless `sink` has no use for it.
    pub(super) fn declaration(
        &mut self,
        declaration: &'j Declaration<'j>,
        site: Site,
        sink: Sink,
    ) -> Option<Js<'j>> {
        let mark = self.mark(site);
        if let Pattern::Variable(variable) = declaration.pattern {
            let slot = self.slot(variable);
            let result = (self.bindings[slot].claim != Claim::Fixed).then_some(slot);
            let declared_before = self.statements.len();
            let value = self.value_in(&declaration.value, result);
            if !value.is(slot) || self.statements.len() == declared_before {
                self.emit_declaration(js::Pattern::Variable(slot), value, mark);
            }
            return Some(slot.into());
        }
        let mut value = self.value(&declaration.value);
        if sink != Sink::Discard {
            value = self.fix(value);
        }
        self.bind(declaration.pattern, value, Mode::Declare, mark);
        (sink != Sink::Discard).then_some(value)
    }

    pub(super) fn attempt(&mut self, attempt: &'j Try<'j>, site: Site, to: Destination) {
        let tail = self.activation.tail.take();
        let body = self.nested(|this| this.lower(&attempt.body, to));
        let handler = attempt.handler.as_ref().map(|(variable, handler)| {
            let slot = variable.map(|variable| self.declare(variable));
            (slot, self.nested(|this| this.lower(handler, to)))
        });
        let finalizer = (attempt.finalizer.as_ref())
            .map(|finalizer| self.nested(|this| this.lower(finalizer, Destination::DISCARD)));
        self.activation.tail = tail;
        let kind = match (handler, finalizer) {
            (None, None) => StatementKind::Block(body),
            _ => StatementKind::Try(self.alloc(js::Try { body, handler, finalizer })),
        };
        let mark = self.mark(site);
        self.emit(kind, mark);
    }
}
