//! What can be told about a value from its expression.

use lather_emit::ir::{AssignOperator, Expr, Kind, Phase};
use lather_library::Known;
use lather_model::{Meaning, ModuleId};
use lather_syntax::stack::deeper;

use crate::Fuser;
use crate::pipeline::is_constant;

impl<'a> Fuser<'_, 'a> {
    /// The kind of value that an expression is sure to give, if any.
    pub(crate) fn known(&self, expr: &Expr<'a>) -> Option<Known> {
        let expr = expr.at(Phase::RunTime);
        deeper(|| match expr.kind {
            Kind::Function(_) => Some(Known::Function),
            Kind::Variable(_) => self.is_fixed_function(expr).then_some(Known::Function),
            Kind::Binary(..) | Kind::Unary(..) | Kind::Template(_) => Some(Known::Primitive),
            Kind::Block(block) => self.known(block.body.last()?),
            Kind::Assign(assign) if assign.operator == AssignOperator::Set => {
                self.known(&assign.value)
            }
            Kind::If([_, then, otherwise]) => {
                self.known(then).filter(|&kind| self.known(otherwise) == Some(kind))
            }
            _ => is_constant(expr).then_some(Known::Primitive),
        })
    }

    /// Whether an expression names a function that nothing can replace. Another module may assign
    /// its own functions, and those of this one that a template spells.
    pub(crate) fn is_fixed_function(&self, expr: &Expr<'a>) -> bool {
        let Kind::Variable(name) = expr.kind else { return false };
        let program = &**self.program;
        matches!(program.scopes[name].meaning, Meaning::Function(_))
            && match program.scopes.module_of(name) {
                ModuleId::LIBRARY => true,
                ModuleId::ENTRY => !program.is_assigned(name) && !program.is_spelled(name),
                _ => false,
            }
    }
}

/// Whether an expression may give a function or class that takes its name from the variable that it
/// is stored in.
pub fn may_be_anonymous(expr: &Expr) -> bool {
    let expr = expr.at(Phase::RunTime);
    expr.may_have_closure()
        && deeper(|| match expr.kind {
            Kind::Function(function) => function.name.is_none(),
            Kind::Class(class) => class.name.is_none(),
            Kind::Block(block) => block.body.last().is_some_and(may_be_anonymous),
            Kind::If([_, branches @ ..]) => branches.iter().any(may_be_anonymous),
            Kind::Logical(_, operands) => operands.iter().any(may_be_anonymous),
            Kind::Try(_) | Kind::Loop(_) | Kind::Label(..) => true,
            _ => false,
        })
}
