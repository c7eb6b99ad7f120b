//! Lays out flat the `if`s and blocks that nest too deep for an engine's parser. Each test is kept
//! in a variable, and each statement is guarded by the variable of its branch.
//!
//! ```text
//! if (a) { const x = f(); if (x) g(); }
//! =>  const taken = a; let x; if (taken) x = f(); const taken_2 = taken && x; if (taken_2) g();
//! ```

use lather_syntax::stack::deeper;

use super::Lowerer;
use crate::bindings::Slot;
use crate::ir::LogicalOperator::And;
use crate::js::{self, Body, If, Js, Keyword, Mark, Node, Pattern, Statement, StatementKind};

/// The nesting depth from which blocks are flattened.
pub const DEEP: usize = 100;

impl<'j> Lowerer<'_, 'j> {
    pub(super) fn flatten(&mut self, body: Body<'j>, depth: usize) -> Body<'j> {
        let mut flat = Vec::with_capacity(body.len());
        self.flatten_into(body, None, depth, &mut flat);
        self.arena.alloc_slice_copy(&flat)
    }

    fn flatten_into(
        &mut self,
        body: Body<'j>,
        guard: Option<Slot>,
        depth: usize,
        flat: &mut Vec<Statement<'j>>,
    ) {
        for &statement in body {
            deeper(|| self.flatten_statement(statement, guard, depth, flat));
        }
    }

    fn flatten_statement(
        &mut self,
        statement: Statement<'j>,
        guard: Option<Slot>,
        depth: usize,
        flat: &mut Vec<Statement<'j>>,
    ) {
        let mut reserve =
            |slot| flat.push(Statement::new(StatementKind::Reserve(slot), Mark::NONE));
        let kind = match statement.kind {
            StatementKind::Block(body) if depth >= DEEP => {
                return self.flatten_into(body, guard, depth, flat);
            }
            StatementKind::If(branch) if depth >= DEEP => {
                let taken = self.guard(guard, branch.test, flat);
                self.flatten_into(branch.consequent, Some(taken), depth, flat);
                if !branch.alternative.is_empty() {
                    let skipped = self.guard(guard, self.not(taken.into()), flat);
                    self.flatten_into(branch.alternative, Some(skipped), depth, flat);
                }
                return;
            }
            StatementKind::Reserve(_) | StatementKind::Function(_) => return flat.push(statement),
            StatementKind::Declare(_, &(pattern, value)) if guard.is_some() => {
                pattern.for_each_slot(&mut reserve);
                StatementKind::Expression(self.alloc(self.pattern_assignment(pattern, value)))
            }
            StatementKind::Class(class) if guard.is_some() => {
                let slot = class.name.expect("a declared class has a name");
                reserve(slot);
                // The assignment gives the class its name.
                let class = Node::Class(self.alloc(js::Class { name: None, ..*class }));
                StatementKind::Expression(self.alloc(self.assignment(slot.into(), class.into())))
            }
            kind => self.flatten_inside(kind, depth + 1),
        };
        let statement = Statement { kind, ..statement };
        flat.push(match guard {
            None => statement,
            Some(guard) => {
                let guarded = If {
                    test: guard.into(),
                    consequent: self.alloc([statement]),
                    alternative: &[],
                };
                Statement::new(StatementKind::If(self.alloc(guarded)), Mark::NONE)
            }
        });
    }

    fn guard(&mut self, outer: Option<Slot>, test: Js<'j>, flat: &mut Vec<Statement<'j>>) -> Slot {
        let slot = self.temporary("taken");
        let value = outer.map_or(test, |outer| self.joined(And, outer.into(), test));
        let declaration = self.alloc((Pattern::Variable(slot), value));
        flat.push(Statement::new(StatementKind::Declare(Keyword::Const, declaration), test.mark));
        slot
    }

    fn flatten_inside(&mut self, kind: StatementKind<'j>, depth: usize) -> StatementKind<'j> {
        let arena = self.arena;
        let mut flatten = |body| self.flatten(body, depth);
        match kind {
            StatementKind::Block(body) => StatementKind::Block(flatten(body)),
            StatementKind::Labeled(label, body) => StatementKind::Labeled(label, flatten(body)),
            StatementKind::If(&If { test, consequent, alternative }) => {
                let (consequent, alternative) = (flatten(consequent), flatten(alternative));
                StatementKind::If(arena.alloc(If { test, consequent, alternative }))
            }
            StatementKind::Switch(&switch) => {
                let cases = arena.alloc_slice_fill_iter(switch.cases.iter().copied().map(flatten));
                StatementKind::Switch(arena.alloc(js::Switch { cases, ..switch }))
            }
            StatementKind::Try(attempt) => StatementKind::Try(arena.alloc(js::Try {
                body: flatten(attempt.body),
                handler: attempt.handler.map(|(variable, body)| (variable, flatten(body))),
                finalizer: attempt.finalizer.map(flatten),
            })),
            StatementKind::Loop(&repeated) => StatementKind::Loop(
                arena.alloc(js::Loop { body: flatten(repeated.body), ..repeated }),
            ),
            _ => kind,
        }
    }
}
