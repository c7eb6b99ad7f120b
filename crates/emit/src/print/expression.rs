//! Expressions.

use lather_syntax::stack::deeper;
use oxc_allocator::ArenaVec;
use oxc_ast::ast::{
    Argument, ArrayExpressionElement, AssignmentOperator, AssignmentTarget, BigintBase,
    BinaryOperator, ChainElement, Expression, IdentifierName, LogicalOperator, MemberExpression,
    ObjectPropertyKind, PrivateIdentifier, PropertyKind, SimpleAssignmentTarget, Span,
    UnaryOperator, UpdateOperator,
};
use oxc_span::SPAN;

use super::{Printer, span};
use crate::ir;
use crate::js::{Entry, Js, Key, Member, Node};
use crate::spelling::is_identifier;

impl<'o> Printer<'o> {
    #[inline]
    pub(super) fn expression(&self, js: &'o Js<'o>) -> Expression<'o> {
        match js.node {
            Node::Variable(slot) => {
                Expression::new_identifier(span(js.mark), self.names.of(slot), self)
            }
            Node::Number(value) if value.is_finite() && value.is_sign_positive() => {
                self.decimal(value, span(js.mark))
            }
            _ => deeper(|| self.compound(js)),
        }
    }

    fn compound(&self, js: &'o Js<'o>) -> Expression<'o> {
        let span = span(js.mark);
        let lower = |operand| self.expression(operand);
        let negative = |magnitude| {
            Expression::new_unary_expression(span, UnaryOperator::UnaryNegation, magnitude, self)
        };
        match js.node {
            Node::Null => Expression::new_null_literal(span, self),
            Node::Undefined => Expression::new_identifier(span, "undefined", self),
            Node::Boolean(value) => Expression::new_boolean_literal(span, value, self),
            Node::Number(value) if value.is_nan() => Expression::new_identifier(span, "NaN", self),
            Node::Number(value) => {
                let magnitude = match value.is_finite() {
                    true => self.decimal(value.abs(), span),
                    false => Expression::new_identifier(span, "Infinity", self),
                };
                if value.is_sign_negative() { negative(magnitude) } else { magnitude }
            }
            Node::BigInt(text) => {
                let digits = text.trim_start_matches(['-', '+', '0']).trim_end_matches('n');
                let digits = if digits.is_empty() { "0" } else { digits };
                let magnitude =
                    Expression::new_big_int_literal(span, digits, None, BigintBase::Decimal, self);
                if text.starts_with('-') { negative(magnitude) } else { magnitude }
            }
            Node::String(value) => self.string(value, span),
            Node::Template(parts) => self.template(parts, span),
            Node::Hole(value) | Node::Spread(value) | Node::Properties(value) => lower(value),
            Node::Array(items) => {
                let items = items.iter().map(|item| match item.node {
                    Node::Spread(_) => {
                        ArrayExpressionElement::new_spread_element(SPAN, lower(item), self)
                    }
                    _ => lower(item).into(),
                });
                Expression::new_array_expression(span, self.list(items), self)
            }
            Node::Object(entries) => {
                let entries = self.list(entries.iter().map(|entry| self.entry(entry)));
                Expression::new_object_expression(span, entries, self)
            }
            Node::Variable(_) => lower(js),
            Node::Global(name) => Expression::new_identifier(span, name, self),
            Node::This => Expression::new_this_expression(span, self),
            Node::Super => Expression::new_super(span, self),
            Node::NewTarget => Expression::new_new_target(span, self),
            Node::Unary(operator, operand) => {
                Expression::new_unary_expression(span, unary(operator), lower(operand), self)
            }
            Node::Binary(operator, [left, right]) => Expression::new_binary_expression(
                span,
                lower(left),
                binary(operator),
                lower(right),
                self,
            ),
            Node::Logical(operator, [left, right]) => Expression::new_logical_expression(
                span,
                lower(left),
                logical(operator),
                lower(right),
                self,
            ),
            Node::Conditional([test, yes, no]) => Expression::new_conditional_expression(
                span,
                lower(test),
                lower(yes),
                lower(no),
                self,
            ),
            Node::Sequence(items) => {
                Expression::new_sequence_expression(span, self.list(items.iter().map(lower)), self)
            }
            Node::Call(items) => {
                let (callee, arguments) = (lower(&items[0]), self.arguments(&items[1..]));
                Expression::new_call_expression(span, callee, None, arguments, false, self)
            }
            Node::New(items) => {
                let (class, arguments) = (lower(&items[0]), self.arguments(&items[1..]));
                Expression::new_new_expression(span, class, None, arguments, self)
            }
            Node::Member(member) => self.member(member, span).into(),
            Node::OptionalChain(chain) => {
                let chain = match lower(chain) {
                    Expression::CallExpression(call) => ChainElement::CallExpression(call),
                    member => member.into_member_expression().into(),
                };
                Expression::new_chain_expression(span, chain, self)
            }
            Node::Import(specifier) => {
                Expression::new_import_expression(span, lower(specifier), None, None, self)
            }
            Node::Assign(operator, [place, value]) => {
                let place = match lower(place) {
                    Expression::Identifier(name) => {
                        AssignmentTarget::AssignmentTargetIdentifier(name)
                    }
                    member => member.into_member_expression().into(),
                };
                Expression::new_assignment_expression(
                    span,
                    assignment(operator),
                    place,
                    lower(value),
                    self,
                )
            }
            Node::Increment(slot) => {
                let name = self.names.of(slot);
                let place =
                    SimpleAssignmentTarget::new_assignment_target_identifier(span, name, self);
                Expression::new_update_expression(
                    span,
                    UpdateOperator::Increment,
                    false,
                    place,
                    self,
                )
            }
            Node::Destructure((pattern, value)) => {
                let (operator, target) = (AssignmentOperator::Assign, self.target(*pattern));
                Expression::new_assignment_expression(span, operator, target, lower(value), self)
            }
            Node::Function(function) => self.function_expression(function, span),
            Node::Class(class) => self.class_expression(class, span),
            Node::Await(operand) => Expression::new_await_expression(span, lower(operand), self),
            Node::Yield(operand) => {
                Expression::new_yield_expression(span, false, self.unless_undefined(operand), self)
            }
            Node::YieldAll(operand) => {
                Expression::new_yield_expression(span, true, Some(lower(operand)), self)
            }
        }
    }

    pub(super) fn unless_undefined(&self, value: &'o Js<'o>) -> Option<Expression<'o>> {
        (!matches!(value.node, Node::Undefined)).then(|| self.expression(value))
    }

    fn arguments(&self, items: &'o [Js<'o>]) -> ArenaVec<'o, Argument<'o>> {
        self.list(items.iter().map(|item| match item.node {
            Node::Spread(items) => Argument::new_spread_element(SPAN, self.expression(items), self),
            _ => self.expression(item).into(),
        }))
    }

    fn entry(&self, entry: &'o Entry<'o>) -> ObjectPropertyKind<'o> {
        match entry {
            Entry::Spread(source) => {
                ObjectPropertyKind::new_spread_property(SPAN, self.expression(source), self)
            }
            Entry::Property(key, value) => {
                let is_short = match (key, value.node) {
                    (Key::Named(key), Node::Variable(slot)) => *key == self.names.of(slot),
                    _ => false,
                };
                let (key, is_computed) = self.key(*key, Some("__proto__"), SPAN);
                ObjectPropertyKind::new_object_property(
                    SPAN,
                    PropertyKind::Init,
                    key,
                    self.expression(value),
                    false,
                    is_short && !is_computed,
                    is_computed,
                    self,
                )
            }
        }
    }

    fn member(&self, member: &'o Member<'o>, span: Span) -> MemberExpression<'o> {
        let object = match member.object.node {
            Node::Number(value) if value.is_finite() && value > 0.0 => self.number(value, SPAN),
            _ => self.expression(&member.object),
        };
        let optional = member.optional;
        let key = match member.key {
            Key::Named(name) if is_identifier(name) => {
                let name = IdentifierName::new(span, name, self);
                return MemberExpression::new_static_member_expression(
                    span, object, name, optional, self,
                );
            }
            Key::Private(name) => {
                let name = PrivateIdentifier::new(span, name, self);
                return MemberExpression::new_private_field_expression(
                    span, object, name, optional, self,
                );
            }
            Key::Named(name) => self.key_literal(name, span),
            Key::Computed(key) => self.expression(key),
        };
        MemberExpression::new_computed_member_expression(span, object, key, optional, self)
    }
}

fn unary(operator: ir::UnaryOperator) -> UnaryOperator {
    match operator {
        ir::UnaryOperator::Plus => UnaryOperator::UnaryPlus,
        ir::UnaryOperator::Negate => UnaryOperator::UnaryNegation,
        ir::UnaryOperator::Not => UnaryOperator::LogicalNot,
        ir::UnaryOperator::BitwiseNot => UnaryOperator::BitwiseNot,
        ir::UnaryOperator::Typeof => UnaryOperator::Typeof,
        ir::UnaryOperator::Void => UnaryOperator::Void,
        ir::UnaryOperator::Delete => UnaryOperator::Delete,
    }
}

fn binary(operator: ir::BinaryOperator) -> BinaryOperator {
    use ir::BinaryOperator as Core;
    match operator {
        Core::Add => BinaryOperator::Addition,
        Core::Subtract => BinaryOperator::Subtraction,
        Core::Multiply => BinaryOperator::Multiplication,
        Core::Divide => BinaryOperator::Division,
        Core::Remainder => BinaryOperator::Remainder,
        Core::Power => BinaryOperator::Exponential,
        Core::StrictEqual => BinaryOperator::StrictEquality,
        Core::StrictNotEqual => BinaryOperator::StrictInequality,
        Core::Equal => BinaryOperator::Equality,
        Core::NotEqual => BinaryOperator::Inequality,
        Core::Less => BinaryOperator::LessThan,
        Core::LessOrEqual => BinaryOperator::LessEqualThan,
        Core::Greater => BinaryOperator::GreaterThan,
        Core::GreaterOrEqual => BinaryOperator::GreaterEqualThan,
        Core::BitwiseAnd => BinaryOperator::BitwiseAnd,
        Core::BitwiseOr => BinaryOperator::BitwiseOR,
        Core::BitwiseXor => BinaryOperator::BitwiseXOR,
        Core::ShiftLeft => BinaryOperator::ShiftLeft,
        Core::ShiftRight => BinaryOperator::ShiftRight,
        Core::ShiftRightUnsigned => BinaryOperator::ShiftRightZeroFill,
        Core::Instanceof => BinaryOperator::Instanceof,
        Core::In => BinaryOperator::In,
    }
}

fn logical(operator: ir::LogicalOperator) -> LogicalOperator {
    match operator {
        ir::LogicalOperator::And => LogicalOperator::And,
        ir::LogicalOperator::Or => LogicalOperator::Or,
        ir::LogicalOperator::Coalesce => LogicalOperator::Coalesce,
    }
}

fn assignment(operator: ir::AssignOperator) -> AssignmentOperator {
    match operator {
        ir::AssignOperator::Set => AssignmentOperator::Assign,
        ir::AssignOperator::Logical(operator) => logical(operator).to_assignment_operator(),
        ir::AssignOperator::Binary(operator) => {
            binary(operator).to_assignment_operator().expect("no assignment compares")
        }
    }
}
