//! Names that a scope binds again, or binds to what another name means: `%define` and `%alias`.

use lather_model::{
    BindingId, CallPosition, Hides, MacroCall, Meaning, Order, Outcome, Problem, ScopeId, Special,
};
use lather_syntax::{Identifier, Name, Syntax};

use crate::Expander;
use crate::expression::Form;

impl<'a> Expander<'a> {
    /// Binds a name that `earlier` has in this scope already, from the current form on.
    pub(super) fn redefine(
        &mut self,
        earlier: BindingId,
        binder: &Syntax<'a>,
        name: Identifier,
        meaning: Meaning<'a>,
    ) -> BindingId {
        let earlier = self.follow(earlier);
        let is_macro = |meaning| matches!(meaning, Meaning::Macro { .. });
        let concerns_macro = is_macro(meaning) || is_macro(self.scopes[earlier].meaning);
        let (id, cursor) = (self.bind(binder, name, meaning), self.scopes[self.scope()].cursor);
        let binding = &mut self.program.scopes[id];
        binding.order = cursor;
        let hides = if concerns_macro { Hides::Macro } else { Hides::Value };
        self.program.scopes.redefinitions.insert(id, hides);
        id
    }

    /// Declares `(%alias name target)`.
    pub(crate) fn declare_alias(&mut self, form: Form<'a>) -> Outcome<()> {
        let [binder, target] = form.operands else {
            return self.malformed(form);
        };
        let (name, wanted) = (self.binder(binder)?, self.binder(target)?);
        let Some(found) = self.head_reference(target).or_else(|| self.resolve(target)) else {
            return self.fail(target.site, Problem::Unbound { name: wanted.name, hint: None });
        };
        self.declare(binder, name, Meaning::Alias(found.binding));
        Ok(())
    }

    /// Takes a step at `(%define name value)`, which assigns a variable of the innermost scope and
    /// declares any other name. A function of that same name is declared as a function if it can be.
    pub(crate) fn define_or_assign(&mut self, call: &MacroCall<'a>) -> Outcome<Syntax<'a>> {
        let Some(&[_, target, value]) = call.form.list() else {
            return self.expected("a name and its value", &call.form);
        };
        let name = self.binder(&target)?;
        let is_assigned = self.declared_here(name).is_some_and(|id| {
            matches!(self.scopes[id].meaning, Meaning::Variable(_) | Meaning::Function(_))
        });
        let is_function = self.as_special(&value).is_some_and(|form| {
            matches!(form.special, Special::Function(_))
                && form.operands.first().and_then(Syntax::identifier) == Some(name)
        });
        if is_function && !is_assigned && call.position == CallPosition::Declaration {
            return Ok(value);
        }
        let site = self.hygiene.computed_site(call.expansion);
        let head = self.builtin_symbol(if is_assigned { Name::EQUALS } else { Name::LET }, site);
        Ok(self.list(&[head, target, value], site))
    }

    /// The binding of a name in the innermost scope. A body counts the parameters or the binding
    /// list that head it.
    pub(crate) fn declared_here(&self, name: Identifier) -> Option<BindingId> {
        let scopes = &self.scopes;
        // Only a scope that holds forms has a cursor, and the top level is no heading.
        let is_heading =
            |&scope: &ScopeId| scopes[scope].cursor == Order::END && scopes[scope].parent.is_some();
        let heading = scopes[self.scope()].parent.filter(is_heading);
        let mut searched = std::iter::once(self.scope()).chain(heading);
        searched.find_map(|scope| scopes.bound_in(scope, name))
    }
}
