//! Finding the setter of a function or macro: `size-setter`, for `(= (size box) v)`.

use lather_model::{BindingId, ModuleId};
use lather_syntax::{Identifier, Name, Spelling, Syntax};

use crate::Expander;

impl<'a> Expander<'a> {
    /// Returns the symbol for a getter's setter, which is looked up as if written where the getter
    /// is.
    pub(crate) fn setter_of(&mut self, getter: &Syntax<'a>) -> Option<Syntax<'a>> {
        let Identifier { name, context } = getter.identifier()?;
        if !matches!(self.names.spelling(name), Spelling::Plain | Spelling::Dotted) {
            return None;
        }
        let name = self.setter_name(name);
        Some(self.symbol(Identifier { name, context }, getter.site))
    }

    /// Returns a symbol for the setter that is exported together with an imported getter, by any
    /// module that the getter has come through.
    pub(crate) fn travelling_setter(&mut self, getter: &Syntax<'a>) -> Option<Syntax<'a>> {
        let target = self.head_reference(getter).filter(|found| found.tail.is_empty())?.binding;
        let home = self.scopes.module_of(target);
        if home == self.module() || home == ModuleId::LIBRARY {
            return None;
        }
        let mut route = self.import_route(getter);
        route.push((home, self.scopes[target].identifier.name));
        let setter = route.into_iter().find_map(|(module, name)| {
            let name = self.setter_name(name);
            self.exported(module, name)
        })?;
        let setter = self.follow(setter);
        let symbol = self.symbol_for(setter, getter);
        (self.resolve_whole(&symbol) == Some(setter)).then_some(symbol)
    }

    fn setter_name(&mut self, getter: Name) -> Name {
        self.program.names.intern(&format!("{}-setter", self.text(getter)))
    }

    /// Makes a symbol that names a binding of any scope, at the site of `like`.
    fn symbol_for(&mut self, binding: BindingId, like: &Syntax<'a>) -> Syntax<'a> {
        let (Identifier { name, context }, scope) =
            (self.scopes[binding].identifier, self.scopes[binding].scope);
        let expansion = self.program.hygiene.begin(name, None, like.site, context);
        let context = self.program.hygiene.stamp(expansion, scope, context);
        self.symbol(Identifier { name, context }, like.site)
    }
}
