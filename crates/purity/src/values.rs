//! What can be told of a value without running anything.

use lather_emit::ir::{Action, Expr, Key, Kind};
use lather_library::Property;
use lather_model::Meaning;

use crate::checker::Checker;

const MOST_ALIASES: usize = 100;

impl<'a> Checker<'_, 'a> {
    /// Returns the expression behind a value, following variables to what they were declared with.
    fn origin(&self, value: &Expr<'a>) -> Kind<'a> {
        let bound_to = |kind: &Kind<'a>| match *kind {
            Kind::Variable(name) => self.program.own_value(name).map(|value| value.kind),
            _ => None,
        };
        // The limit is for variables that are each other's values.
        let steps = std::iter::successors(Some(value.kind), bound_to).take(MOST_ALIASES);
        steps.last().unwrap_or(value.kind)
    }

    /// Whether a value is plainly a function.
    pub(crate) fn is_function(&self, value: &Expr<'a>) -> bool {
        match self.origin(value) {
            Kind::Variable(name) => {
                matches!(self.program.scopes[name].meaning, Meaning::Function(_))
            }
            Kind::Chain(chain) if let [link] = chain.links => matches!(
                (chain.object.kind, link.key, link.action),
                (Kind::Global("console"), _, Action::Read)
                    | (Kind::Global("Math"), Key::Named("random"), Action::Read)
            ),
            kind => matches!(kind, Kind::Function(_)),
        }
    }

    /// Whether a value is a global, a property of one, or an import from a JavaScript module.
    pub(crate) fn is_from_javascript(&self, value: &Expr<'a>) -> bool {
        match self.origin(value) {
            Kind::Variable(name) => {
                matches!(self.program.scopes[name].meaning, Meaning::Foreign(..))
            }
            Kind::Chain(chain) => {
                matches!(chain.object.kind, Kind::Global(_))
                    && chain.links.iter().all(|link| matches!(link.action, Action::Read))
            }
            kind => matches!(kind, Kind::Global(_)),
        }
    }

    /// Whether a value is plainly no function.
    pub(crate) fn is_data(&self, value: &Expr<'a>) -> bool {
        matches!(
            self.origin(value),
            Kind::Nil
                | Kind::Undefined
                | Kind::Boolean(_)
                | Kind::Number(_)
                | Kind::BigInt(_)
                | Kind::String(_)
                | Kind::Template(_)
                | Kind::TemplateStrings(_)
                | Kind::Regex(_)
                | Kind::Array(_)
                | Kind::Object(_)
                | Kind::New(_)
                | Kind::Unary(..)
                | Kind::Binary(..)
        )
    }

    /// Whether a value is a definition of which the library declaims this property.
    pub(crate) fn declaims(&self, value: &Expr<'a>, property: Property) -> bool {
        let Kind::Variable(id) = value.kind else { return false };
        self.program.properties(id).any(|it| it == property)
    }
}
