//! The loops that give nil: `while` and the two kinds of `for`.

use super::jump::Purpose;
use super::pattern::Mode;
use super::{Destination, Lowerer, Sink};
use crate::facts::STATEMENTS;
use crate::ir::{
    AssignOperator, BinaryOperator, Expr, ForOf, ForRange, Kind, LogicalOperator, Pattern,
};
use crate::js::{self, Body, Head, Js, Mark, Node};

impl<'j> Lowerer<'_, 'j> {
    pub(super) fn plain_loop(&mut self, expr: &'j Expr<'j>) {
        let mark = self.mark(expr.site);
        let (head, body) = match expr.kind {
            Kind::While([test, body]) => self.while_loop(expr, test, body),
            Kind::ForRange(range) => self.counting_loop(expr, range),
            Kind::ForOf(each) => self.iterating_loop(expr, each),
            _ => unreachable!("only called for these loops"),
        };
        self.close_loop(head, body, mark);
    }

    fn while_loop(
        &mut self,
        expr: &'j Expr<'j>,
        test: &'j Expr<'j>,
        body: &'j Expr<'j>,
    ) -> (Head<'j>, Body<'j>) {
        let target = self.open_target(Purpose::Loop(expr, None), Sink::Discard);
        let is_inside = test.has(STATEMENTS);
        let head = if is_inside { Node::Boolean(true).into() } else { self.value(test) };
        let body = self.nested(|this| {
            if is_inside {
                let test = this.value(test);
                let leave = this.nested(|this| this.emit_break(target, Mark::NONE));
                this.emit_if(this.negate(test), leave, &[], test.mark);
            }
            this.lower(body, Destination::DISCARD);
        });
        (Head::While(head), body)
    }

    fn counting_loop(
        &mut self,
        expr: &'j Expr<'j>,
        range: &'j ForRange<'j>,
    ) -> (Head<'j>, Body<'j>) {
        use BinaryOperator::{Add, Greater, Less, Subtract};
        let first = self.operands.len();
        for bound in [&range.start, &range.end].into_iter().chain(&range.step) {
            let value = self.value(bound);
            self.push(value);
        }
        if !self.operands[first + 1..].iter().all(|&bound| self.is_fixed(bound)) {
            self.settle();
        }
        let bounds = self.pop_from(first);
        let (start, end) = (bounds[0], bounds[1]);
        let slot = self.declare(range.variable);
        let counter = Js::from(slot);
        let upwards = self.binary(Less, counter, end);
        let downwards = self.binary(Greater, counter, end);
        let arena = self.arena;
        let change = |operator, by| {
            Node::Assign(AssignOperator::Binary(operator), arena.alloc([counter, by]))
        };
        let (test, update) = match bounds.get(2).map_or(Node::Number(1.0), |step| step.node) {
            Node::Number(step) if step == 1.0 || step == 0.0 => (upwards, Node::Increment(slot)),
            Node::Number(step) if step > 0.0 => (upwards, change(Add, bounds[2])),
            Node::Number(step) if step < 0.0 => {
                (downwards, change(Subtract, Node::Number(-step).into()))
            }
            _ => {
                let step = self.temporary("step");
                let given = self.joined(LogicalOperator::Or, bounds[2], Node::Number(1.0).into());
                self.emit_declaration(js::Pattern::Variable(step), given, Mark::NONE);
                let is_negative = self.binary(Less, step.into(), Node::Number(0.0).into());
                (self.conditional(is_negative, downwards, upwards), change(Add, step.into()))
            }
        };
        self.open_target(Purpose::Loop(expr, None), Sink::Discard);
        let body = self.nested(|this| this.lower(&range.body, Destination::DISCARD));
        (Head::Count(slot, self.alloc([start, test, update.into()])), body)
    }

    fn iterating_loop(&mut self, expr: &'j Expr<'j>, each: &'j ForOf<'j>) -> (Head<'j>, Body<'j>) {
        let iterable = self.value(&each.iterable);
        self.declare_all(each.pattern);
        self.open_target(Purpose::Loop(expr, None), Sink::Discard);
        let item = each.pattern.has(STATEMENTS).then(|| self.temporary("item"));
        let pattern = match (item, each.pattern) {
            (Some(item), _) => js::Pattern::Variable(item),
            (None, Pattern::Skip) => js::Pattern::Variable(self.temporary("_")),
            (None, pattern) => self.pattern(pattern, Mode::Declare),
        };
        let body = self.nested(|this| {
            if let Some(item) = item {
                this.bind(each.pattern, item.into(), Mode::Declare, Mark::NONE);
            }
            this.lower(&each.body, Destination::DISCARD);
        });
        let keyword = self.keyword(pattern);
        (Head::Each { keyword, pattern, iterable, is_await: each.is_await }, body)
    }
}
