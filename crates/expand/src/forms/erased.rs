//! Declarations of types that leave nothing in the output. Their operands are never expanded.

use lather_model::{BindingId, Meaning, Outcome, Special};
use lather_syntax::{Identifier, Name, Namespace};

use crate::Expander;
use crate::expression::Form;

impl<'a> Expander<'a> {
    /// Declares a `type`, `interface`, overload or `declare`. Returns the binding of a type's name,
    /// which exists so that it can be exported.
    pub(crate) fn declare_erased(&mut self, form: Form<'a>) -> Outcome<Option<BindingId>> {
        match (form.special, form.operands) {
            (Special::Type, [symbol, ..]) => {
                let written = match (symbol.string(), form.head.identifier()) {
                    (Some(text), Some(head)) => self.leading_name(text, head),
                    _ => self.binder(symbol)?,
                };
                let name = self.in_namespace(Namespace::Type, written);
                let binding = self.bind(symbol, name, Meaning::Erased);
                self.program.scopes.variable_mut(binding).name = written.name;
                self.program.types.erased.push((binding, form.operands));
                Ok(Some(binding))
            }
            (Special::Declare, [_, what, ..]) => {
                let name = match what.string() {
                    Some(text) => {
                        let context = self.context_at(what.site);
                        self.leading_name(text, Identifier { name: Name::UNDERSCORE, context })
                    }
                    None => self.binder(what)?,
                };
                self.declare_global(what, name);
                Ok(None)
            }
            (Special::Overload, _) => Ok(None),
            _ => self.malformed(form),
        }
    }

    fn leading_name(&mut self, text: &str, like: Identifier) -> Identifier {
        let is_in_name = |character: char| character.is_alphanumeric() || "_$".contains(character);
        let name = text.trim_start().split(|character| !is_in_name(character)).next().unwrap_or("");
        Identifier { name: self.program.names.intern(name), ..like }
    }
}
