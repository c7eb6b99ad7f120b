//! `if` and the operators that short-circuit.

use smallvec::SmallVec;

use super::{Destination, LONG_CHAIN, Lowerer, Sink, any_needs_statements};
use crate::bindings::Slot;
use crate::facts::{STATEMENTS, TALL};
use crate::ir::{Expr, Kind, LogicalOperator};
use crate::js::{self, Body, If, Js, Mark, Node, StatementKind};

/// The greatest height at which the branches of a returned `if` make a readable `? :`.
const SMALL: usize = 2;

type Operands<'j> = SmallVec<[&'j Expr<'j>; 8]>;

impl<'j> Lowerer<'_, 'j> {
    pub(super) fn branch_value(
        &mut self,
        expr: &'j Expr<'j>,
        parts: &'j [Expr<'j>; 3],
        result: Option<Slot>,
    ) -> Js<'j> {
        let [test, consequent, alternative] = parts;
        if !any_needs_statements(&parts[1..]) {
            let test = self.value(test);
            let (yes, no) = (self.marked_value(consequent), self.marked_value(alternative));
            let mark = self.mark(expr.site);
            return self.conditional(test, yes, no).marked(mark);
        }
        // (f (if bad (throw e) x))  =>  if (bad) throw e; f(x)
        let (jump, other) = match (self.is_jump(consequent), self.is_jump(alternative)) {
            (true, _) => (consequent, alternative),
            (_, true) => (alternative, consequent),
            _ => return self.through(expr, result),
        };
        let mut test = self.value(test);
        if std::ptr::eq(jump, alternative) {
            test = self.negate(test);
        }
        let body = self.nested(|this| this.lower(jump, Destination::DISCARD));
        let mark = self.mark(expr.site);
        self.emit_if(test, body, &[], mark);
        self.value_in(other, result)
    }

    /// Lowers a value, and marks it even if it is a literal, since coverage tells of each arm.
    fn marked_value(&mut self, expr: &'j Expr<'j>) -> Js<'j> {
        let value = self.value(expr);
        if value.mark == Mark::NONE { value.marked(self.mark(expr.site)) } else { value }
    }

    fn is_jump(&self, expr: &Expr) -> bool {
        matches!(
            expr.bare(self.phase).kind,
            Kind::Throw(_) | Kind::Return(_) | Kind::Break(_) | Kind::Continue(_)
        )
    }

    pub(super) fn branch(&mut self, expr: &'j Expr<'j>, parts: &'j [Expr<'j>; 3], to: Destination) {
        let [test, consequent, alternative] = parts;
        if self.reads_well_as_conditional(&parts[1..], to.sink) {
            let value = self.branch_value(expr, parts, None);
            return self.deliver(value, to);
        }
        if !to.leaves() && self.is_long_chain(expr) {
            return self.with_exit(|this, exit| {
                this.branch(expr, parts, Destination { exit: Some(exit), ..to });
            });
        }
        let mark = self.mark(expr.site);
        let mut test = self.value(test);
        let (mut first, mut second) = (consequent, alternative);
        // When both branches leave, only the first is nested, so a very tall one goes second.
        if to.leaves() && first.facts.height() > second.facts.height() + LONG_CHAIN / 4 {
            (first, second, test) = (second, first, self.negate(test));
        }
        let first = self.nested(|this| this.lower(first, to));
        if js::exits(first) {
            self.emit_if(test, first, &[], mark);
            return self.lower(second, to);
        }
        let second = self.nested(|this| this.lower(second, to));
        self.emit_if(test, first, second, mark);
    }

    fn reads_well_as_conditional(&self, branches: &[Expr], sink: Sink) -> bool {
        let is_small = |branch: &Expr| {
            let branch = branch.bare(self.phase);
            branch.facts.height() <= SMALL && !matches!(branch.kind, Kind::If(_) | Kind::Block(_))
        };
        !any_needs_statements(branches)
            && match sink {
                Sink::Discard => false,
                Sink::Return => self.activation.tail.is_none() && branches.iter().all(is_small),
                Sink::Initialize(_) | Sink::Store(_) => branches.iter().all(is_small),
            }
    }

    fn is_long_chain(&self, mut expr: &Expr) -> bool {
        let mut length = 0;
        while length < LONG_CHAIN && expr.facts.height() + length >= LONG_CHAIN {
            match expr.at(self.phase).kind {
                Kind::If([_, first, second]) => {
                    length += 1;
                    expr = std::cmp::max_by_key(first, second, |branch| branch.facts.height());
                }
                Kind::Block(block) if !block.body.is_empty() => {
                    expr = &block.body[block.body.len() - 1];
                }
                _ => return false,
            }
        }
        length == LONG_CHAIN
    }

    pub(super) fn emit_if(&mut self, test: Js<'j>, yes: Body<'j>, no: Body<'j>, mark: Mark) {
        let branch = match (yes, no) {
            ([], []) => return self.discard(test),
            ([], _) => If { test: self.negate(test), consequent: no, alternative: &[] },
            _ => If { test, consequent: yes, alternative: no },
        };
        self.emit(StatementKind::If(self.alloc(branch)), mark);
    }

    /// The operands of a logical operator, flattened: `(and a (and b c))` is read as `(and a b c)`.
    fn spread_out(&self, operator: LogicalOperator, mut operands: &'j [Expr<'j>]) -> Operands<'j> {
        let mut flat = Operands::new();
        while let Some((last, others)) = operands.split_last() {
            flat.extend(others);
            match last.bare(self.phase).kind {
                Kind::Logical(inner, more) if inner == operator => operands = more,
                _ => {
                    flat.push(last);
                    break;
                }
            }
        }
        flat
    }

    /// The number of leading operands that make one expression: all but the first must need no
    /// statements.
    fn run_length(operands: &[&Expr]) -> usize {
        1 + operands[1..].iter().take(TALL).take_while(|operand| !operand.has(STATEMENTS)).count()
    }

    fn run(&mut self, operator: LogicalOperator, operands: &[&'j Expr<'j>]) -> Js<'j> {
        let mut left = self.value(operands[0]);
        let mark = left.mark;
        for operand in &operands[1..] {
            let right = self.value(operand);
            left = self.joined(operator, left, right).marked(mark);
        }
        left
    }

    pub(super) fn logical_value(
        &mut self,
        expr: &'j Expr<'j>,
        operator: LogicalOperator,
        operands: &'j [Expr<'j>],
        result: Option<Slot>,
    ) -> Js<'j> {
        let operands = self.spread_out(operator, operands);
        if Self::run_length(&operands) < operands.len() {
            return self.through(expr, result);
        }
        let mark = self.mark(expr.site);
        self.run(operator, &operands).marked(mark)
    }

    pub(super) fn logical(
        &mut self,
        expr: &'j Expr<'j>,
        operator: LogicalOperator,
        operands: &'j [Expr<'j>],
        to: Destination,
    ) {
        let operands = self.spread_out(operator, operands);
        let (&last, others) = operands.split_last().expect("an operator has operands");
        let mark = self.mark(expr.site);
        let last_is_apart = match to.sink {
            Sink::Discard => true,
            Sink::Return => self.has_tail_call(last),
            _ => false,
        };
        if !last_is_apart && Self::run_length(&operands) == operands.len() {
            let value = self.run(operator, &operands).marked(mark);
            return self.deliver(value, to);
        }
        if to.leaves() {
            self.leave_at_first_result(operator, others, to, mark);
            return self.lower(last, to);
        }
        let so_far = match to.sink {
            Sink::Discard if Self::run_length(others) == others.len() => self.run(operator, others),
            Sink::Initialize(slot) => self.accumulate(operator, others, slot),
            _ => {
                let slot = self.reserve(None);
                self.accumulate(operator, others, slot)
            }
        };
        let last_sink = match (to.sink, so_far.node) {
            (Sink::Store(_), Node::Variable(slot)) => Sink::Initialize(slot),
            _ => to.sink,
        };
        let body = self.nested(|this| this.lower(last, last_sink.into()));
        self.emit_if(self.goes_on(operator, so_far), body, &[], mark);
        if last_sink != to.sink {
            self.deliver(so_far, to);
        }
    }

    /// Lowers a logical operator to `result = a; if (result) { …; result = b; } if (result) { …;
    /// result = c; }`.
    fn accumulate(
        &mut self,
        operator: LogicalOperator,
        operands: &[&'j Expr<'j>],
        result: Slot,
    ) -> Js<'j> {
        let (first, mut rest) = operands.split_at(Self::run_length(operands));
        let value = self.run(operator, first);
        self.store(result, value);
        while !rest.is_empty() {
            let (run, later) = rest.split_at(Self::run_length(rest));
            let body = self.nested(|this| {
                let value = this.run(operator, run);
                this.store(result, value);
            });
            self.emit_if(self.goes_on(operator, result.into()), body, &[], Mark::NONE);
            rest = later;
        }
        result.into()
    }

    /// Lowers a logical operator to `const value = a; if (!value) return value;` for each run of
    /// operands.
    fn leave_at_first_result(
        &mut self,
        operator: LogicalOperator,
        mut operands: &[&'j Expr<'j>],
        to: Destination,
        mark: Mark,
    ) {
        while !operands.is_empty() {
            let (run, later) = operands.split_at(Self::run_length(operands));
            let mut value = self.run(operator, run);
            let stops = match to.sink {
                Sink::Discard => {
                    let test = std::mem::replace(&mut value, Node::Null.into());
                    self.negate(self.goes_on(operator, test))
                }
                _ => {
                    if !matches!(value.node, Node::Variable(_)) {
                        value = self.fix(value);
                    }
                    self.negate(self.goes_on(operator, value))
                }
            };
            let body = self.nested(|this| this.deliver(value, to));
            self.emit_if(stops, body, &[], mark);
            operands = later;
        }
    }
}
