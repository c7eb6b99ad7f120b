//! Small pieces of JavaScript, built in their most readable shape, and variables of our own.

use super::Lowerer;
use crate::bindings::Slot;
use crate::ir::{AssignOperator, BinaryOperator, LogicalOperator, UnaryOperator};
use crate::js::{Js, Key, Mark, Member, Node};
use crate::spelling::{is_identifier, is_reserved};

impl<'j> Lowerer<'_, 'j> {
    #[inline]
    pub(super) fn alloc<T>(&self, value: T) -> &'j T {
        self.arena.alloc(value)
    }

    pub(super) fn temporary(&mut self, name: &str) -> Slot {
        let word = self.bindings.intern(name);
        self.bindings.temporary(word)
    }

    /// Makes a carrier: a temporary that is assigned repeatedly.
    pub(super) fn carrier(&mut self, name: &str) -> Slot {
        let slot = self.temporary(name);
        self.bindings[slot].is_constant = false;
        self.bindings[slot].is_stable = false;
        slot
    }

    /// A temporary named after what it holds.
    pub(super) fn temporary_for(&mut self, value: Js) -> Slot {
        match value.node {
            Node::Variable(slot) if !self.bindings[slot].is_named => {
                self.bindings.temporary(self.bindings[slot].word)
            }
            Node::Member(&Member { key: Key::Named(name), .. })
                if is_identifier(name) && !is_reserved(name) =>
            {
                self.temporary(name)
            }
            _ => self.temporary("value"),
        }
    }

    /// A temporary that an expression can assign without a statement to declare it.
    pub(super) fn scratch_for(&mut self, value: Js) -> Slot {
        let slot = self.temporary_for(value);
        self.activation.scratch.push(slot);
        slot
    }

    pub(super) fn binary(&self, operator: BinaryOperator, left: Js<'j>, right: Js<'j>) -> Js<'j> {
        Node::Binary(operator, self.alloc([left, right])).into()
    }

    pub(super) fn joined(&self, operator: LogicalOperator, left: Js<'j>, right: Js<'j>) -> Js<'j> {
        Node::Logical(operator, self.alloc([left, right])).into()
    }

    pub(super) fn unary(&self, operator: UnaryOperator, operand: Js<'j>) -> Js<'j> {
        Node::Unary(operator, self.alloc(operand)).into()
    }

    pub(super) fn member(&self, object: Js<'j>, key: Key<'j>, mark: Mark) -> Js<'j> {
        Js { node: Node::Member(self.alloc(Member { object, key, optional: false })), mark }
    }

    pub(super) fn assignment(&self, place: Js<'j>, value: Js<'j>) -> Js<'j> {
        use BinaryOperator::{Add, Divide, Multiply, Power, Remainder, Subtract};
        // x = x + y  =>  x += y
        if let (Node::Variable(slot), Node::Binary(operator, [left, right])) =
            (place.node, value.node)
            && matches!(operator, Add | Subtract | Multiply | Divide | Remainder | Power)
            && left.is(slot)
        {
            let operator = AssignOperator::Binary(operator);
            return Node::Assign(operator, self.alloc([place, *right])).into();
        }
        Node::Assign(AssignOperator::Set, self.alloc([place, value])).into()
    }

    /// The boolean expression that is true when `value` is falsy.
    pub(super) fn not(&self, value: Js<'j>) -> Js<'j> {
        use BinaryOperator::{Equal, NotEqual, StrictEqual, StrictNotEqual};
        let node = match value.node {
            Node::Binary(StrictEqual, parts) => Node::Binary(StrictNotEqual, parts),
            Node::Binary(StrictNotEqual, parts) => Node::Binary(StrictEqual, parts),
            Node::Binary(Equal, parts) => Node::Binary(NotEqual, parts),
            Node::Binary(NotEqual, parts) => Node::Binary(Equal, parts),
            _ => Node::Unary(UnaryOperator::Not, self.alloc(value)),
        };
        Js { node, mark: value.mark }
    }

    /// The negation of a test. Only its truthiness counts, so `!x` becomes `x`.
    pub(super) fn negate(&self, test: Js<'j>) -> Js<'j> {
        match test.node {
            Node::Unary(UnaryOperator::Not, operand) => *operand,
            _ => self.not(test),
        }
    }

    pub(super) fn conditional(&self, test: Js<'j>, yes: Js<'j>, no: Js<'j>) -> Js<'j> {
        match (test.node, yes.node, no.node) {
            (_, Node::Boolean(false), Node::Boolean(true)) => self.not(test),
            (Node::Unary(UnaryOperator::Not, &operand), ..) => {
                Node::Conditional(self.alloc([operand, no, yes])).into()
            }
            _ => Node::Conditional(self.alloc([test, yes, no])).into(),
        }
    }

    pub(super) fn is_nil(&self, value: Js<'j>) -> Js<'j> {
        self.binary(BinaryOperator::Equal, value, Node::Null.into())
    }

    /// The test under which `operator` continues from `value` to its next operand.
    pub(super) fn goes_on(&self, operator: LogicalOperator, value: Js<'j>) -> Js<'j> {
        match operator {
            LogicalOperator::And => value,
            LogicalOperator::Or => self.negate(value),
            LogicalOperator::Coalesce => self.is_nil(value),
        }
    }
}
