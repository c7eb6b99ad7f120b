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
use crate::js::{self, Body, If, Js, Keyword, Mark, Node, Pattern, Statement, Step};

/// The depth of blocks from which they are flattened.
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
        let mut reserve = |slot| flat.push(Statement::new(Step::Reserve(slot), Mark::NONE));
        let step = match statement.step {
            Step::Block(body) if depth >= DEEP => {
                return self.flatten_into(body, guard, depth, flat);
            }
            Step::If(branch) if depth >= DEEP => {
                let taken = self.guard(guard, branch.test, flat);
                self.flatten_into(branch.consequent, Some(taken), depth, flat);
                if !branch.alternative.is_empty() {
                    let skipped = self.guard(guard, self.not(taken.into()), flat);
                    self.flatten_into(branch.alternative, Some(skipped), depth, flat);
                }
                return;
            }
            Step::Reserve(_) | Step::Function(_) => return flat.push(statement),
            Step::Declare(_, &(pattern, value)) if guard.is_some() => {
                pattern.for_each_slot(&mut reserve);
                Step::Expression(self.alloc(self.pattern_assignment(pattern, value)))
            }
            Step::Class(class) if guard.is_some() => {
                let slot = class.name.expect("a declared class has a name");
                reserve(slot);
                // The assignment gives the class its name.
                let class = Node::Class(self.alloc(js::Class { name: None, ..*class }));
                Step::Expression(self.alloc(self.assignment(slot.into(), class.into())))
            }
            step => self.flatten_inside(step, depth + 1),
        };
        let statement = Statement { step, ..statement };
        flat.push(match guard {
            None => statement,
            Some(guard) => {
                let guarded = If {
                    test: guard.into(),
                    consequent: self.alloc([statement]),
                    alternative: &[],
                };
                Statement::new(Step::If(self.alloc(guarded)), Mark::NONE)
            }
        });
    }

    fn guard(&mut self, outer: Option<Slot>, test: Js<'j>, flat: &mut Vec<Statement<'j>>) -> Slot {
        let slot = self.temporary("taken");
        let value = outer.map_or(test, |outer| self.joined(And, outer.into(), test));
        let declaration = self.alloc((Pattern::Variable(slot), value));
        flat.push(Statement::new(Step::Declare(Keyword::Const, declaration), test.mark));
        slot
    }

    fn flatten_inside(&mut self, step: Step<'j>, depth: usize) -> Step<'j> {
        let arena = self.arena;
        let mut flatten = |body| self.flatten(body, depth);
        match step {
            Step::Block(body) => Step::Block(flatten(body)),
            Step::Labeled(label, body) => Step::Labeled(label, flatten(body)),
            Step::If(&If { test, consequent, alternative }) => {
                let (consequent, alternative) = (flatten(consequent), flatten(alternative));
                Step::If(arena.alloc(If { test, consequent, alternative }))
            }
            Step::Switch(&switch) => {
                let cases = arena.alloc_slice_fill_iter(switch.cases.iter().copied().map(flatten));
                Step::Switch(arena.alloc(js::Switch { cases, ..switch }))
            }
            Step::Try(attempt) => Step::Try(arena.alloc(js::Try {
                body: flatten(attempt.body),
                handler: attempt.handler.map(|(variable, body)| (variable, flatten(body))),
                finalizer: attempt.finalizer.map(flatten),
            })),
            Step::Loop(&repeated) => {
                Step::Loop(arena.alloc(js::Loop { body: flatten(repeated.body), ..repeated }))
            }
            _ => step,
        }
    }
}
