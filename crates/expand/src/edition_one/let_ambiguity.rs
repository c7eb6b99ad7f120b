//! `(let [a b] form)` as a statement is a declaration by the rule, and yet whoever writes
//! `(let [total price] (print total))` means a binding list. This finds the cases in which the
//! declaration could only be an error, because its value reads a name that it has yet to declare.
//!
//! Nothing is expanded to tell, so any form that might bind the name leaves the rule in force.

use lather_library::Property;
use lather_model::{Meaning, Special};
use lather_syntax::{Identifier, Spelling, Syntax, stack};

use crate::Expander;

/// A generated form may be a huge graph.
const MOST_FORMS: usize = 10_000;

impl<'a> Expander<'a> {
    /// Whether each value of these pairs exists, and `body` reads a target that does not.
    pub(super) fn can_only_bind(&mut self, pairs: &[Syntax<'a>], body: &Syntax<'a>) -> bool {
        let mut values = pairs.iter().skip(1).step_by(2);
        if !values.all(|value| value.sequence().is_some() || self.shallow_meaning(value).is_some())
        {
            return false;
        }
        pairs.iter().step_by(2).any(|target| {
            self.shallow_meaning(target).is_none()
                && self.variable_in(target).is_some_and(|name| {
                    self.first_mention_reads(name, body, &mut { MOST_FORMS }) == Some(true)
                })
        })
    }

    /// Whether the first mention of a name in a form surely reads it, or `None` if there is no
    /// mention.
    fn first_mention_reads(
        &mut self,
        name: Identifier,
        form: &Syntax<'a>,
        fuel: &mut usize,
    ) -> Option<bool> {
        let Some((_, items)) = form.sequence() else {
            return (self.variable_in(form) == Some(name)).then_some(true);
        };
        if *fuel == 0 {
            return Some(false);
        }
        *fuel -= 1;
        let reads = stack::deeper(|| {
            items.iter().find_map(|item| self.first_mention_reads(name, item, fuel))
        })?;
        let is_plain = |head| self.variable_in(head) == Some(name) || self.binds_nothing(head);
        Some(reads && form.head().is_none_or(is_plain))
    }

    fn binds_nothing(&mut self, head: &Syntax<'a>) -> bool {
        let Some(name) = self.variable_in(head) else {
            return true;
        };
        let Some(binding) = self.lookup(name, self.scope()) else {
            return false;
        };
        match self.scopes[binding].meaning {
            Meaning::Special(special) => matches!(
                special,
                Special::If
                    | Special::Do
                    | Special::Unary(_)
                    | Special::Binary(_)
                    | Special::Logical(_)
                    | Special::Assign(_)
                    | Special::TemplateLiteral
                    | Special::JsGet
                    | Special::JsCall
                    | Special::New
                    | Special::Return
                    | Special::Throw
                    | Special::Await
                    | Special::While
            ),
            Meaning::Macro { .. } => {
                self.properties(binding).any(|it| it == Property::BindsNothing)
            }
            meaning => {
                matches!(meaning, Meaning::Variable(_) | Meaning::Function(_) | Meaning::Global)
            }
        }
    }

    /// What a symbol's head means, without following an import into its module. A built-in that
    /// edition 1 was released without means nothing here.
    fn shallow_meaning(&mut self, symbol: &Syntax<'a>) -> Option<Meaning<'a>> {
        let binding = self.lookup(self.variable_in(symbol)?, self.scope())?;
        (!self.is_addition(binding)).then(|| self.scopes[binding].meaning)
    }

    /// The `a` of `a`, `a.b` and `a:T`.
    fn variable_in(&self, symbol: &Syntax<'a>) -> Option<Identifier> {
        let Identifier { name, context } = symbol.identifier()?;
        let spelling = self.names.spelling(name);
        matches!(spelling, Spelling::Plain | Spelling::Dotted | Spelling::Typed)
            .then(|| Identifier { name: self.names.head(name), context })
    }
}
