//! Operators, in head position and as values.

use lather_emit::ir::{BinaryOperator as Binary, Expr, Kind, LogicalOperator, UnaryOperator};
use lather_library::Helper;
use lather_model::{Outcome, Special, number};
use lather_syntax::{Site, Syntax};

use crate::Expander;
use crate::expression::{Form, is_spread};

impl<'a> Expander<'a> {
    pub(crate) fn unary(
        &mut self,
        form: Form<'a>,
        operator: UnaryOperator,
        operand: &Syntax<'a>,
    ) -> Outcome<Expr<'a>> {
        if operator == UnaryOperator::Delete {
            return self.deletion(operand, form.site);
        }
        Ok(Expr::new(Kind::Unary(operator, self.boxed_expression(operand)), form.site))
    }

    pub(crate) fn bitwise_not(&mut self, operand: &Syntax<'a>, site: Site) -> Expr<'a> {
        Expr::new(Kind::Unary(UnaryOperator::BitwiseNot, self.boxed_expression(operand)), site)
    }

    #[inline]
    pub(crate) fn binary(&mut self, form: Form<'a>, operator: Binary) -> Outcome<Expr<'a>> {
        if let Some(call) = self.operator_with_spread(form) {
            return Ok(call);
        }
        let kind = match (operator, form.operands) {
            (_, [_, _]) => Kind::Binary(operator, self.expressions(form.operands)),
            (Binary::Add, []) => Kind::Number(0.0),
            (Binary::Multiply, []) => Kind::Number(1.0),
            (Binary::Add, [x]) => Kind::Unary(UnaryOperator::Plus, self.boxed_expression(x)),
            (Binary::Subtract, [x]) => Kind::Unary(UnaryOperator::Negate, self.boxed_expression(x)),
            (Binary::Multiply | Binary::Divide, [x]) => {
                let x = self.expression(x);
                let operands =
                    if operator == Binary::Divide { [number(1), x] } else { [x, number(1)] };
                Kind::Binary(operator, self.slice(&operands))
            }
            (Binary::Power, [_, _, ..]) => {
                let from_the_right = self.expressions(form.operands).iter().copied().rev();
                let power = from_the_right
                    .reduce(|power, base| self.build.operation(operator, base, power));
                power.map_or(Kind::Nil, |power| power.kind)
            }
            (
                Binary::Add
                | Binary::Subtract
                | Binary::Multiply
                | Binary::Divide
                | Binary::Remainder,
                [_, _, ..],
            ) => Kind::Binary(operator, self.expressions(form.operands)),
            _ => return self.malformed(form),
        };
        Ok(Expr::new(kind, form.site))
    }

    pub(crate) fn logical(
        &mut self,
        form: Form<'a>,
        operator: LogicalOperator,
    ) -> Outcome<Expr<'a>> {
        if form.operands.len() < 2 {
            return self.malformed(form);
        }
        Ok(Expr::new(Kind::Logical(operator, self.expressions(form.operands)), form.site))
    }

    /// Expands an operator with a spread operand, as in `(+ ...xs)`, as a call of its function.
    #[inline]
    fn operator_with_spread(&mut self, form: Form<'a>) -> Option<Expr<'a>> {
        if !form.operands.iter().any(is_spread) {
            return None;
        }
        let function = operator_function(form.special)?;
        let arguments = self.arguments(form.operands);
        Some(self.support_call(function, &arguments, form.site))
    }
}

/// The library's function for an operator that is used as a value.
pub fn operator_function(special: Special) -> Option<Helper> {
    Some(match special {
        Special::Unary(UnaryOperator::Not) => Helper::Not,
        Special::Unary(UnaryOperator::BitwiseNot) => Helper::BitwiseNot,
        Special::Logical(LogicalOperator::And) => Helper::And,
        Special::Logical(LogicalOperator::Or) => Helper::Or,
        Special::Logical(LogicalOperator::Coalesce) => Helper::Coalesce,
        Special::Binary(operator) => match operator {
            Binary::Add => Helper::Add,
            Binary::Subtract => Helper::Subtract,
            Binary::Multiply => Helper::Multiply,
            Binary::Divide => Helper::Divide,
            Binary::Remainder => Helper::Remainder,
            Binary::Power => Helper::Power,
            Binary::StrictEqual => Helper::StrictEqual,
            Binary::StrictNotEqual => Helper::StrictNotEqual,
            Binary::Equal => Helper::Equal,
            Binary::NotEqual => Helper::NotEqual,
            Binary::Less => Helper::Less,
            Binary::LessOrEqual => Helper::LessOrEqual,
            Binary::Greater => Helper::Greater,
            Binary::GreaterOrEqual => Helper::GreaterOrEqual,
            Binary::BitwiseAnd => Helper::BitwiseAnd,
            Binary::BitwiseOr => Helper::BitwiseOr,
            Binary::BitwiseXor => Helper::BitwiseXor,
            Binary::ShiftLeft => Helper::ShiftLeft,
            Binary::ShiftRight => Helper::ShiftRight,
            Binary::ShiftRightUnsigned => Helper::ShiftRightUnsigned,
            Binary::Instanceof | Binary::In => return None,
        },
        _ => return None,
    })
}
