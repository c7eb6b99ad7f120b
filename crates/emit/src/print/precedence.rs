//! How tightly each of JavaScript's expressions binds, and how its operators are spelled.

use crate::ir::{BinaryOperator, LogicalOperator, UnaryOperator};
use crate::js::{Js, Node};

/// A precedence level, loosest first. An expression needs parentheses in a position that requires a
/// later level than its own.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Sequence,
    /// The level of assignments, arrows and `yield`.
    Assignment,
    Conditional,
    Coalesce,
    Or,
    And,
    BitwiseOr,
    BitwiseXor,
    BitwiseAnd,
    Equality,
    Relation,
    Shift,
    Sum,
    Product,
    Power,
    Prefix,
    /// The level of postfix operators, and of a whole optional chain, which a further link would
    /// otherwise join.
    Postfix,
    Primary,
}

#[inline]
pub fn level(node: &Node) -> Level {
    match *node {
        Node::Sequence(_) => Level::Sequence,
        Node::Assign(..) | Node::Destructure(_) | Node::Yield(_) | Node::YieldAll(_) => {
            Level::Assignment
        }
        Node::Function(function) if function.is_arrow => Level::Assignment,
        Node::Conditional(_) => Level::Conditional,
        Node::Logical(operator, _) => logical(operator).level,
        Node::Binary(operator, _) => binary(operator).level,
        Node::Unary(..) | Node::Await(_) => Level::Prefix,
        Node::Number(value) if value.is_sign_negative() => Level::Prefix,
        Node::BigInt(digits) if digits.starts_with('-') => Level::Prefix,
        // A dot after a number would be part of it.
        Node::Number(_) | Node::Increment(_) | Node::OptionalChain(_) => Level::Postfix,
        _ => Level::Primary,
    }
}

/// The text and precedence of an infix operator.
#[derive(Clone, Copy)]
pub struct Infix {
    pub text: &'static str,
    pub level: Level,
    /// The levels that the operator requires of its left and right operands.
    pub operands: [Level; 2],
}

impl Infix {
    /// A left-associative operator. `next` is the level after its own.
    const fn new(text: &'static str, level: Level, next: Level) -> Infix {
        Infix { text, level, operands: [level, next] }
    }

    /// Whether an operation with `left` can be this operator's left operand without parentheses,
    /// as part of one run.
    #[inline]
    pub fn continues(self, left: Infix) -> bool {
        left.level == self.level && self.level != Level::Power
    }
}

/// The operator and the operands of an infix expression.
#[inline]
pub fn infix<'j>(node: &Node<'j>) -> Option<(Infix, &'j [Js<'j>; 2])> {
    match *node {
        Node::Binary(operator, operands) => Some((binary(operator), operands)),
        Node::Logical(operator, operands) => Some((logical(operator), operands)),
        _ => None,
    }
}

#[inline]
pub fn binary(operator: BinaryOperator) -> Infix {
    let equality = |text| Infix::new(text, Level::Equality, Level::Relation);
    let relation = |text| Infix::new(text, Level::Relation, Level::Shift);
    let shift = |text| Infix::new(text, Level::Shift, Level::Sum);
    let sum = |text| Infix::new(text, Level::Sum, Level::Product);
    let product = |text| Infix::new(text, Level::Product, Level::Power);
    match operator {
        BinaryOperator::BitwiseOr => Infix::new("|", Level::BitwiseOr, Level::BitwiseXor),
        BinaryOperator::BitwiseXor => Infix::new("^", Level::BitwiseXor, Level::BitwiseAnd),
        BinaryOperator::BitwiseAnd => Infix::new("&", Level::BitwiseAnd, Level::Equality),
        BinaryOperator::StrictEqual => equality("==="),
        BinaryOperator::StrictNotEqual => equality("!=="),
        BinaryOperator::Equal => equality("=="),
        BinaryOperator::NotEqual => equality("!="),
        BinaryOperator::Less => relation("<"),
        BinaryOperator::LessOrEqual => relation("<="),
        BinaryOperator::Greater => relation(">"),
        BinaryOperator::GreaterOrEqual => relation(">="),
        BinaryOperator::Instanceof => relation("instanceof"),
        BinaryOperator::In => relation("in"),
        BinaryOperator::ShiftLeft => shift("<<"),
        BinaryOperator::ShiftRight => shift(">>"),
        BinaryOperator::ShiftRightUnsigned => shift(">>>"),
        BinaryOperator::Add => sum("+"),
        BinaryOperator::Subtract => sum("-"),
        BinaryOperator::Multiply => product("*"),
        BinaryOperator::Divide => product("/"),
        BinaryOperator::Remainder => product("%"),
        // It groups from the right, and `-a ** b` is an error.
        BinaryOperator::Power => {
            Infix { text: "**", level: Level::Power, operands: [Level::Postfix, Level::Power] }
        }
    }
}

#[inline]
pub fn logical(operator: LogicalOperator) -> Infix {
    match operator {
        LogicalOperator::Or => Infix::new("||", Level::Or, Level::And),
        LogicalOperator::And => Infix::new("&&", Level::And, Level::BitwiseOr),
        // It is an error to mix it with the other two.
        LogicalOperator::Coalesce => {
            Infix { text: "??", level: Level::Coalesce, operands: [Level::BitwiseOr; 2] }
        }
    }
}

pub fn prefix(operator: UnaryOperator) -> &'static str {
    match operator {
        UnaryOperator::Plus => "+",
        UnaryOperator::Negate => "-",
        UnaryOperator::Not => "!",
        UnaryOperator::BitwiseNot => "~",
        UnaryOperator::Typeof => "typeof ",
        UnaryOperator::Void => "void ",
        UnaryOperator::Delete => "delete ",
    }
}
