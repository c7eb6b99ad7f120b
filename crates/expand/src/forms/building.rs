//! Building the core that takes more than an arena: variables, assignments and helpers' calls.

use lather_emit::ir::{AssignOperator, Expr, Kind, Pattern};
use lather_library::Helper;
use lather_model::variable;
use lather_syntax::Site;

use crate::Expander;
use crate::effects::Effect;
use crate::expression::Exprs;

impl<'a> Expander<'a> {
    /// Declares a temporary with this value in `body`, and returns a mention of it.
    pub(crate) fn keep(&mut self, hint: &str, value: Expr<'a>, body: &mut Exprs<'a>) -> Expr<'a> {
        let temporary = self.temporary(hint);
        body.push(self.build.declaration(Pattern::Variable(temporary), value));
        variable(temporary, value.site)
    }

    /// Builds a call of a helper of the library.
    pub(crate) fn support_call(
        &mut self,
        helper: Helper,
        arguments: &[Expr<'a>],
        site: Site,
    ) -> Expr<'a> {
        let callee = self.support(helper, site);
        self.build.call_of(callee, arguments, site)
    }

    /// Builds `place = value`, and notes the assignment.
    pub(crate) fn set(&mut self, place: Expr<'a>, value: Expr<'a>) -> Expr<'a> {
        self.assign(AssignOperator::Set, place, value, place.site)
    }

    /// Builds an assignment, and notes it if the place is a variable.
    pub(crate) fn assign(
        &mut self,
        operator: AssignOperator,
        place: Expr<'a>,
        value: Expr<'a>,
        site: Site,
    ) -> Expr<'a> {
        if let Kind::Variable(binding) = place.kind {
            self.note(Effect::Assignment(binding));
        }
        self.build.assign(operator, place, value, site)
    }
}
