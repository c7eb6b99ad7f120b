//! Assignment: the place's parts run once, and its old value is read before the right side runs.

use super::chain::Ending;
use super::{Lowerer, Sink};
use crate::facts::STATEMENTS;
use crate::ir::{Assign, AssignOperator, Expr, Kind};
use crate::js::{If, Js, Key, Mark, Node, StatementKind};

impl<'j> Lowerer<'_, 'j> {
    pub(super) fn assign_for_effect(&mut self, expr: &'j Expr<'j>, assign: &'j Assign<'j>) {
        if assign.value.has(STATEMENTS) {
            match (assign.operator, assign.place.kind) {
                (AssignOperator::Set, Kind::Variable(variable)) => {
                    let slot = self.slot(variable);
                    return self.lower(&assign.value, Sink::Store(slot).into());
                }
                (AssignOperator::Logical(operator), _) => {
                    let place = self.place(&assign.place, true);
                    let consequent = self.nested(|this| {
                        let value = this.value(&assign.value);
                        this.discard(this.assignment(place, value));
                    });
                    let test = self.goes_on(operator, place);
                    let mark = self.mark(expr.site);
                    let branch = If { test, consequent, alternative: &[] };
                    return self.emit(StatementKind::If(self.alloc(branch)), mark);
                }
                _ => {}
            }
        }
        let assignment = self.expression(expr, None);
        self.discard(assignment);
    }

    pub(super) fn assign(&mut self, assign: &'j Assign<'j>) -> Js<'j> {
        let is_split = assign.value.has(STATEMENTS);
        let place = self.place(&assign.place, is_split);
        match assign.operator {
            AssignOperator::Binary(operator) if is_split => {
                let mut old = place;
                let operand = self.value_after(&mut old, &assign.value);
                self.assignment(place, self.binary(operator, old, operand))
            }
            AssignOperator::Logical(operator) if is_split => {
                let result = self.reserve(None);
                self.store(result, place);
                let consequent = self.nested(|this| {
                    let value = this.value(&assign.value);
                    this.store(result, this.assignment(place, value));
                });
                let test = self.goes_on(operator, result.into());
                let branch = If { test, consequent, alternative: &[] };
                self.emit(StatementKind::If(self.alloc(branch)), Mark::NONE);
                result.into()
            }
            AssignOperator::Set => {
                let value = self.value(&assign.value);
                self.assignment(place, value)
            }
            operator => {
                let value = self.value(&assign.value);
                Node::Assign(operator, self.alloc([place, value])).into()
            }
        }
    }

    /// Lowers an assignment's target. If it `must_last` across statements, its parts are saved in
    /// temporaries.
    fn place(&mut self, place: &'j Expr<'j>, must_last: bool) -> Js<'j> {
        let place = place.at(self.phase);
        let Kind::Chain(chain) = place.kind else { return self.expression(place, None) };
        let (last, links) = chain.links.split_last().expect("a place ends in a read");
        let mut object = self.chain(&chain.object, links, Ending::Value);
        if must_last {
            object = self.fix(object);
        }
        let key = match self.key_after(&mut object, last.key) {
            Key::Computed(key) if must_last => {
                let key = self.fix(*key);
                Key::Computed(self.alloc(key))
            }
            key => key,
        };
        let mark = self.mark(last.site);
        self.member(object, key, mark)
    }
}
