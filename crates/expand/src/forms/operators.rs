//! Operators, in head position and as values.

use lather_emit::ir::{BinaryOperator as Binary, Expr, Kind, LogicalOperator, UnaryOperator};
use lather_library::Helper;
use lather_model::{Outcome, Problem, Special, number};
use lather_syntax::{Site, Syntax};

use super::calls::has_spread;
use crate::Expander;
use crate::expression::Form;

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
        let operands = self.spreadables(form.operands);
        if has_spread(operands) {
            return Ok(self.spread_operation(form.special, operands, form.site));
        }
        let kind = match (operator, operands) {
            (_, [_, _]) => Kind::Binary(operator, operands),
            (Binary::Add, []) => Kind::Number(0.0),
            (Binary::Multiply, []) => Kind::Number(1.0),
            (Binary::Add, [x]) => Kind::Unary(UnaryOperator::Plus, x),
            (Binary::Subtract, [x]) => Kind::Unary(UnaryOperator::Negate, x),
            (Binary::Multiply, &[x]) => Kind::Binary(operator, self.slice(&[x, number(1)])),
            (Binary::Divide, &[x]) => Kind::Binary(operator, self.slice(&[number(1), x])),
            (Binary::Power, [_, _, ..]) => {
                let from_the_right = operands.iter().copied().rev();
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
            ) => Kind::Binary(operator, operands),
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

    /// Builds an operation with a spread operand, as in `(+ ...xs)`, as a call of its function.
    #[cold]
    pub(crate) fn spread_operation(
        &mut self,
        operator: Special,
        operands: &[Expr<'a>],
        site: Site,
    ) -> Expr<'a> {
        if let Some(function) = operator_function(operator) {
            return self.support_call(function, operands, site);
        }
        for spread in operands.iter().filter(|operand| matches!(operand.kind, Kind::Spread(_))) {
            self.report(spread.site, Problem::MisplacedSpread);
        }
        Expr::new(Kind::Undefined, site)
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
