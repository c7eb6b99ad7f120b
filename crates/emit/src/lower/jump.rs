//! The statements that can be left or repeated, and the jumps to them. A jump names its target
//! only if it is not the innermost loop.

use lather_syntax::Site;

use super::recur::Pass;
use super::{Destination, Lowerer, Sink};
use crate::bindings::Slot;
use crate::ir::{Expr, VariableId};
use crate::js::{self, Body, Head, Mark, Node, Statement, StatementKind};

/// An index into the stack of open jump targets.
pub type TargetId = usize;

pub struct Target<'j> {
    pub purpose: Purpose<'j>,
    /// The sink that receives the nil of a `(break)`.
    sink: Sink,
    label: Option<Slot>,
    is_broken: bool,
}

/// The kinds of statement that a jump can target.
#[derive(Clone, Copy)]
pub enum Purpose<'j> {
    /// A loop of the program. Only a `loop` form has a [`Pass`].
    Loop(&'j Expr<'j>, Option<&'j Pass<'j>>),
    /// A label, with the loop that is its whole body.
    Label(VariableId, Option<&'j Expr<'j>>),
    /// The loop in which tail calls become `continue`.
    TailCalls,
    /// The block around a long chain of `if`s.
    Chain,
}

impl<'j> Lowerer<'_, 'j> {
    pub(super) fn open_target(&mut self, purpose: Purpose<'j>, sink: Sink) -> TargetId {
        self.targets.push(Target { purpose, sink, label: None, is_broken: false });
        self.targets.len() - 1
    }

    /// Emits the loop that is the innermost target.
    pub(super) fn close_loop(&mut self, head: Head<'j>, body: Body<'j>, mark: Mark) {
        let Target { label, is_broken, .. } = self.targets.pop().expect("the loop is open");
        let body = self.without_last_jump(body, &|kind| match kind {
            StatementKind::Continue(to) => to.is_none() || to == label,
            _ => false,
        });
        let is_endless =
            matches!(head, Head::While(test) if matches!(test.node, Node::Boolean(true)));
        let kind = StatementKind::Loop(self.alloc(js::Loop { label, head, body }));
        self.emit_statement(Statement { kind, mark, exits: is_endless && !is_broken });
    }

    /// Drops a jump at the very end of `body` that goes where control would go anyway.
    fn without_last_jump(
        &self,
        body: Body<'j>,
        is_needless: &dyn Fn(StatementKind) -> bool,
    ) -> Body<'j> {
        match body {
            [others @ .., last] if is_needless(last.kind) => others,
            // if (c) { a; continue; } break;  =>  if (!c) break; a;
            [others @ .., Statement { kind: StatementKind::If(branch), mark, .. }, last]
                if let ([work @ .., jump], []) = (branch.consequent, branch.alternative)
                    && is_needless(jump.kind)
                    && matches!(
                        last.kind,
                        StatementKind::Break(_)
                            | StatementKind::Return(_)
                            | StatementKind::Throw(_)
                    )
                    && !work.iter().any(|statement| {
                        matches!(
                            statement.kind,
                            StatementKind::Function(_) | StatementKind::Class(_)
                        )
                    }) =>
            {
                let test = self.negate(branch.test);
                let guard = js::If { test, consequent: self.alloc([*last]), alternative: &[] };
                let guard = Statement::new(StatementKind::If(self.alloc(guard)), *mark);
                self.arena.alloc_slice_copy(&[others, &[guard], work].concat())
            }
            _ => body,
        }
    }

    /// Runs `fill` inside a block that it can break out of.
    pub(super) fn with_exit(&mut self, fill: impl FnOnce(&mut Self, TargetId)) {
        let target = self.open_target(Purpose::Chain, Sink::Discard);
        let body = self.nested(|this| fill(this, target));
        self.close_block(body, Mark::NONE);
    }

    fn close_block(&mut self, body: Body<'j>, mark: Mark) {
        match self.targets.pop().expect("the block is open").label {
            Some(label) => {
                let body = match body {
                    [others @ .., Statement { kind: StatementKind::Break(to), .. }]
                        if *to == Some(label) =>
                    {
                        others
                    }
                    _ => body,
                };
                self.emit(StatementKind::Labeled(label, body), mark);
            }
            None if body.iter().any(Statement::is_declaration) => {
                self.emit(StatementKind::Block(body), mark);
            }
            None => body.iter().for_each(|&statement| self.emit_statement(statement)),
        }
    }

    pub(super) fn label(
        &mut self,
        label: VariableId,
        body: &'j Expr<'j>,
        site: Site,
        to: Destination,
    ) {
        self.open_target(Purpose::Label(label, body.sole_loop(self.phase)), to.sink);
        let body = self.nested(|this| this.lower(body, to.sink.into()));
        let mark = self.mark(site);
        self.close_block(body, mark);
        self.leave(to);
    }

    pub(super) fn break_form(&mut self, label: Option<VariableId>, site: Site) {
        let named = self.find_target(label);
        let mark = self.mark(site);
        let sink = self.targets[named].sink;
        self.deliver(js::Js { node: Node::Null, mark }, sink.into());
        // A loop that gives nil is followed by a statement that delivers it, so a label's break
        // may end just the loop.
        self.emit_break(self.loop_of(named).unwrap_or(named), mark);
    }

    pub(super) fn continue_form(&mut self, label: Option<VariableId>, site: Site) {
        let target = self.loop_of(self.find_target(label)).expect("the check found its loop");
        if let Purpose::Loop(_, Some(pass)) = self.targets[target].purpose {
            self.carry_over(pass);
        }
        let mark = self.mark(site);
        self.emit_continue(target, mark);
    }

    fn find_target(&self, label: Option<VariableId>) -> TargetId {
        let found = self.targets.iter().rposition(|target| match target.purpose {
            Purpose::Loop(..) => label.is_none(),
            Purpose::Label(variable, _) => label == Some(variable),
            Purpose::TailCalls | Purpose::Chain => false,
        });
        found.expect("the check found its target")
    }

    /// The target itself if it is a loop, or the open loop that is the whole body of a label.
    fn loop_of(&self, target: TargetId) -> Option<TargetId> {
        let Purpose::Label(_, sole_loop) = self.targets[target].purpose else {
            return Some(target);
        };
        let sole_loop = sole_loop?;
        (target..self.targets.len()).find(|&inner| {
            let purpose = &self.targets[inner].purpose;
            matches!(*purpose, Purpose::Loop(expr, _) if std::ptr::eq(expr, sole_loop))
        })
    }

    pub(super) fn emit_break(&mut self, target: TargetId, mark: Mark) {
        if self.is_reachable() {
            self.targets[target].is_broken = true;
            let label = self.label_for(target);
            self.emit(StatementKind::Break(label), mark);
        }
    }

    pub(super) fn emit_continue(&mut self, target: TargetId, mark: Mark) {
        let label = self.label_for(target);
        self.emit(StatementKind::Continue(label), mark);
    }

    fn label_for(&mut self, target: TargetId) -> Option<Slot> {
        let is_loop =
            |open: &Target| matches!(open.purpose, Purpose::Loop(..) | Purpose::TailCalls);
        if self.targets.iter().rposition(is_loop) == Some(target) {
            return None;
        }
        if self.targets[target].label.is_none() {
            let around = target.checked_sub(1).map(|outer| self.targets[outer].purpose);
            self.targets[target].label = Some(match (self.targets[target].purpose, around) {
                (Purpose::Label(name, _), _)
                | (Purpose::Loop(..), Some(Purpose::Label(name, Some(_)))) => self.declare(name),
                (Purpose::Loop(..), _) => self.temporary("loop"),
                (Purpose::TailCalls, _) => self.temporary("call"),
                (Purpose::Chain, _) => self.temporary("chain"),
            });
        }
        self.targets[target].label
    }
}
