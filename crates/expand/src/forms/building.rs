//! Building the core that takes more than an arena: variables, assignments and helpers' calls.

use lather_emit::ir::{AssignOperator, Expr, Kind, Pattern};
use lather_library::{Helper, Property};
use lather_model::variable;
use lather_syntax::Site;

use super::calls::has_spread;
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

    /// Returns core for a collection whose elements are all about to be read. Laziness is slow on the
    /// engine that runs macros, so there a lazy function of the library gives way to its eager twin.
    pub(crate) fn all_at_once(&mut self, collection: Expr<'a>) -> Expr<'a> {
        if let Kind::Call([callee, arguments @ ..]) = collection.kind
            && let (Kind::Variable(function), [_, _]) = (callee.kind, arguments)
            && !has_spread(arguments)
            && let Some(twin) = self.properties(function).find_map(Property::eager_twin)
        {
            let twin = self.built_in_value(twin, callee.site);
            return self
                .build
                .phased(collection, self.build.call_of(twin, arguments, collection.site));
        }
        collection
    }
}
