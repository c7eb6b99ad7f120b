//! Properties: values that `define-property` attaches to a binding, under a key that is a binding
//! too.
//!
//! The first sweep only notes the form, since it follows no imports. Its two names are resolved
//! when a macro asks. Where a property is looked for depends only on the text around the call, so
//! the answer does not depend on which other modules happen to have been read.

use lather_model::{
    BindingId, Datum, DefinedProperty, MacroBody, MacroId, MacroKind, ModuleId, Order, Outcome,
    Problem, PropertyValue, ScopeId,
};
use lather_syntax::{Name, Syntax};

use crate::Expander;
use crate::expression::Form;
use crate::frame::LexicalState;

impl<'a> Expander<'a> {
    /// Notes a `define-property` in the current scope, and returns the macro for its value.
    pub(crate) fn declare_property(
        &mut self,
        form: Form<'a>,
        whole: &Syntax<'a>,
    ) -> Outcome<MacroId> {
        self.note_macro_definition(whole);
        let [subject, key, _] = form.operands else {
            return self.malformed(form);
        };
        if let Some(other) = [subject, key].into_iter().find(|form| form.name().is_none()) {
            return self.expected("a name", other);
        }
        let name = key.name().unwrap_or(Name::UNDERSCORE);
        let value = self.add_macro(name, key.site, MacroKind::Symbol, &form.operands[2..]);
        let scope = self.scope();
        let defined = self.program.macros.attachments.properties.entry(scope).or_default();
        defined.push(DefinedProperty { subject, key, value });
        Ok(value)
    }

    /// Reports the names of a `define-property` that mean nothing, if `value` is the macro of one.
    pub(crate) fn check_property(&mut self, value: MacroId) {
        let Some(defined) = self.macros.attachments.properties.get(&self.scope()) else { return };
        let Ok(index) = defined.binary_search_by_key(&value, |each| each.value) else { return };
        let DefinedProperty { subject, key, .. } = defined[index];
        for symbol in [subject, key] {
            if self.meaning_throughout(symbol, self.scope()).is_none()
                && let Some(name) = symbol.identifier()
            {
                self.report_unbound(name, symbol.site);
            }
        }
    }

    /// The value that is attached under `key` to what `subject` means here, or nil.
    pub(crate) fn property_value(
        &mut self,
        subject: &Syntax<'a>,
        key: &Syntax<'a>,
    ) -> Outcome<PropertyValue<'a>> {
        let Some(id) = self.find_property(subject, key) else {
            return Ok(PropertyValue::Known(Datum::Nil));
        };
        Ok(match self.clauses(id)?[0].body {
            MacroBody::Procedure(procedure) => {
                self.settle_for_macro_time(self.macros.procedures[procedure].open_calls);
                PropertyValue::Computed(procedure)
            }
            body => PropertyValue::Known(Datum::Form(self.run_body(&body, &[], &[])?)),
        })
    }

    /// Looks in the scopes around the call, then in the modules that the two names come from, and
    /// then in those that this module imports.
    fn find_property(&mut self, subject: &Syntax<'a>, key: &Syntax<'a>) -> Option<MacroId> {
        let Some(key_binding) = self.meaning_throughout(key, self.scope()) else {
            let hint =
                Some("the key of a property is a name that is declared somewhere".to_owned());
            self.warn(key.site, Problem::Unbound { name: key.name()?, hint });
            return None;
        };
        let wanted = [self.named_binding(subject)?, key_binding];
        let around = Vec::from_iter(self.scopes.outward(self.scope()));
        if let Some(found) = around.into_iter().find_map(|scope| self.property_in(scope, wanted)) {
            return Some(found);
        }

        let mut modules = Vec::new();
        for (symbol, binding) in [subject, key].into_iter().zip(wanted) {
            modules.extend(symbol.identifier().and_then(|name| self.hygiene.home(name.context)));
            modules.extend(self.import_route(symbol).into_iter().map(|(module, _)| module));
            modules.push(self.scopes.module_of(binding));
        }
        for import in self.modules[self.module()].imports.clone() {
            if !self.imports[import].is_dynamic {
                modules.extend(self.imported_module(import));
            }
        }
        modules.into_iter().filter(|&module| module != ModuleId::LIBRARY).find_map(|module| {
            self.sweep_module(module);
            self.property_in(self.modules[module].scope, wanted)
        })
    }

    /// The definition in one scope for a subject and a key. Of several, it is the last that stands
    /// above the call, or else the first.
    fn property_in(&mut self, scope: ScopeId, [subject, key]: [BindingId; 2]) -> Option<MacroId> {
        let mut defined = self.macros.attachments.properties.get(&scope)?.clone();
        defined.retain(|each| {
            self.meaning_throughout(each.subject, scope) == Some(subject)
                && self.meaning_throughout(each.key, scope) == Some(key)
        });
        let is_around = self.scopes[scope].module == self.module();
        let cursor = if is_around { self.scopes[scope].cursor } else { Order::END };
        let values = || defined.iter().map(|each| each.value);
        let order = |id: &MacroId| self.macros[*id].order;
        let above = values().filter(|id| order(id) <= cursor).max_by_key(order);
        above.or_else(|| values().min_by_key(order))
    }

    /// What a symbol means in a scope, if each variable is taken to be visible in all of its own.
    fn meaning_throughout(&mut self, symbol: &Syntax<'a>, scope: ScopeId) -> Option<BindingId> {
        let top = self.modules[self.scopes[scope].module].scope;
        self.at_form(LexicalState::at(top), Order::END, |expander| {
            expander
                .at_form(LexicalState::at(scope), Order::END, |inner| inner.named_binding(symbol))
        })
    }

    /// What the whole of a symbol means here, as a value or else as a function.
    fn named_binding(&mut self, symbol: &Syntax<'a>) -> Option<BindingId> {
        let found = self.resolve(symbol).or_else(|| self.head_reference(symbol))?;
        found.tail.is_empty().then_some(found.binding)
    }
}
