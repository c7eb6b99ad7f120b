//! Operators, in head position and as values.

use lather_emit::ir::{BinaryOperator as Binary, Expr, Kind, LogicalOperator, UnaryOperator};
use lather_syntax::{Site, Syntax};

use super::core::number;
use crate::expand::expression::{Form, is_spread};
use crate::expand::special::Special;
use crate::expand::{Expander, Outcome};

impl<'a> Expander<'a> {
    pub fn unary(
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

    pub fn bitwise_not(&mut self, operand: &Syntax<'a>, site: Site) -> Expr<'a> {
        Expr::new(Kind::Unary(UnaryOperator::BitwiseNot, self.boxed_expression(operand)), site)
    }

    #[inline]
    pub fn binary(&mut self, form: Form<'a>, operator: Binary) -> Outcome<Expr<'a>> {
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
                let power =
                    from_the_right.reduce(|power, base| self.operation(operator, base, power));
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

    pub fn logical(&mut self, form: Form<'a>, operator: LogicalOperator) -> Outcome<Expr<'a>> {
        if form.operands.len() < 2 {
            return self.malformed(form);
        }
        Ok(Expr::new(Kind::Logical(operator, self.expressions(form.operands)), form.site))
    }

    /// `(+ ...xs)` calls the operator's function.
    #[inline]
    fn operator_with_spread(&mut self, form: Form<'a>) -> Option<Expr<'a>> {
        if !form.operands.iter().any(is_spread) {
            return None;
        }
        let function = function_name(form.special)?;
        let arguments = self.arguments(form.operands);
        Some(self.support_call(function, &arguments, form.site))
    }
}

/// The library's function for an operator that is used as a value.
pub fn function_name(special: Special) -> Option<&'static str> {
    Some(match special {
        Special::Unary(UnaryOperator::Not) => "%not",
        Special::Unary(UnaryOperator::BitwiseNot) => "%bitwise-not",
        Special::Logical(LogicalOperator::And) => "%and",
        Special::Logical(LogicalOperator::Or) => "%or",
        Special::Logical(LogicalOperator::Coalesce) => "%coalesce",
        Special::Binary(operator) => match operator {
            Binary::Add => "%add",
            Binary::Subtract => "%subtract",
            Binary::Multiply => "%multiply",
            Binary::Divide => "%divide",
            Binary::Remainder => "%remainder",
            Binary::Power => "%power",
            Binary::StrictEqual => "%strict-equal",
            Binary::StrictNotEqual => "%strict-not-equal",
            Binary::Equal => "%equal",
            Binary::NotEqual => "%not-equal",
            Binary::Less => "%less",
            Binary::LessOrEqual => "%less-or-equal",
            Binary::Greater => "%greater",
            Binary::GreaterOrEqual => "%greater-or-equal",
            Binary::BitwiseAnd => "%bitwise-and",
            Binary::BitwiseOr => "%bitwise-or",
            Binary::BitwiseXor => "%bitwise-xor",
            Binary::ShiftLeft => "%shift-left",
            Binary::ShiftRight => "%shift-right",
            Binary::ShiftRightUnsigned => "%shift-right-unsigned",
            Binary::Instanceof | Binary::In => return None,
        },
        _ => return None,
    })
}
