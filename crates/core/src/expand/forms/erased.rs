//! Declarations of types that leave nothing in the output. Their operands are never expanded.

use lather_syntax::Identifier;

use crate::expand::expression::Form;
use crate::expand::scope::{BindingId, Meaning};
use crate::expand::special::Special;
use crate::expand::{Expander, Outcome};

impl<'a> Expander<'a> {
    /// Gives the binding of a type's name, which exists so that it can be exported.
    pub fn declare_erased(&mut self, form: Form<'a>) -> Outcome<Option<BindingId>> {
        match (form.special, form.operands) {
            (Special::Type, [symbol, ..]) => {
                let written = match (symbol.string(), form.head.identifier()) {
                    (Some(text), Some(head)) => self.leading_name(text, head),
                    _ => self.binder(symbol)?,
                };
                let name = self.erased_identifier(written);
                let binding = self.bind(symbol, name, Meaning::Erased);
                self.scopes.variable(binding).name = written.name;
                self.types.erased.push((binding, form));
                Ok(Some(binding))
            }
            (Special::Declare, [_, what, ..]) => {
                let name = match what.string() {
                    Some(text) => {
                        let context = self.context_at(what.site);
                        self.leading_name(
                            text,
                            Identifier { name: lather_syntax::Name::UNDERSCORE, context },
                        )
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

    /// Type names are apart from variables.
    pub fn erased_identifier(&mut self, name: Identifier) -> Identifier {
        self.apart("type", name)
    }

    fn leading_name(&mut self, text: &str, like: Identifier) -> Identifier {
        let is_in_name = |character: char| character.is_alphanumeric() || "_$".contains(character);
        let name = text.trim_start().split(|character| !is_in_name(character)).next().unwrap_or("");
        Identifier { name: self.names.intern(name), ..like }
    }
}
