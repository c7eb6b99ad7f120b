//! The type of a constant whose declaration is not expanded yet.
//!
//! In `(const n (+ 1 2)) (show-type n)` the second sweep runs the macro before the third gets to
//! `n`; a function may name a constant below it; and most imports are never expanded at all. So
//! the initialiser is expanded on trial, where it stands.

use lather_syntax::{Bracket, Syntax};

use super::types::{Type, Typing};
use crate::expand::expression::Head;
use crate::expand::scope::{Binding, BindingId, ScopeId};
use crate::expand::special::Special;
use crate::expand::{Expander, Place};

/// How many constants may wait on each other. Past that, the type is `any`.
const LONGEST_CHAIN: usize = 64;

/// How many forms an initialiser may have, to be tried when no macro is asking.
const SMALL: usize = 64;

impl<'a> Expander<'a> {
    /// Notes the initialiser of `(const name value)`.
    #[inline]
    pub fn await_type(&mut self, id: BindingId, value: &'a Syntax<'a>) {
        if let typing @ Typing::Unknown = &mut self.scopes[id].typing {
            *typing = Typing::Awaited(value);
        }
    }

    #[cold]
    pub(super) fn foresee_type(&mut self, id: BindingId, value: &'a Syntax<'a>) -> Type<'a> {
        let Binding { scope, order, definition, .. } = self.scopes[id];
        let is_under_way = match definition {
            Some(definition) => self.is_expanding(definition),
            None => self.scopes[scope].cursor == order,
        };
        if is_under_way || self.types.foreseen == LONGEST_CHAIN {
            return Type::Any;
        }
        let is_top_level = self.scopes.is_top_level(id);
        let is_in_this_function = !is_top_level
            && self.scopes[scope].function_depth == self.scopes[self.place.scope].function_depth;
        let place =
            if is_in_this_function { Place { scope, ..self.place } } else { Place::at(scope) };
        let is_reusable = is_top_level || is_in_this_function;

        // An initialiser that leads back to its own constant finds it unknown.
        self.scopes[id].typing = Typing::Unknown;
        self.types.foreseen += 1;
        let cursor = std::mem::replace(&mut self.scopes[scope].cursor, order);
        let found = self.at(place, |expander| {
            // Only a macro's question is worth running other macros ahead of their turn.
            let is_tried = match expander.call.is_some() && is_reusable {
                true => !expander.is_never_modelled(value),
                false => expander.is_inert(value, &mut { SMALL }),
            };
            is_tried.then(|| expander.type_of_form(value))
        });
        self.speculation.forget_unless(value, |failures| is_reusable && failures == 0);
        self.scopes[scope].cursor = cursor;
        self.types.foreseen -= 1;
        self.scopes[id].typing = found.map_or(Typing::Awaited(value), Typing::Inferred);
        found.unwrap_or(Type::Any)
    }

    /// Whether a form is an object, a function or a class.
    fn is_never_modelled(&mut self, form: &Syntax<'a>) -> bool {
        use Special as S;
        form.items(Bracket::Map).is_some()
            || self.as_special(form).is_some_and(|form| {
                matches!(form.special, S::Function(_) | S::Async | S::Arrow | S::Class)
            })
    }

    /// Whether a form is small and calls none of the program's macros, so that expanding it ahead
    /// of its turn can change nothing.
    fn is_inert(&mut self, form: &Syntax<'a>, allowance: &mut usize) -> bool {
        let Some(left) = allowance.checked_sub(1) else {
            return false;
        };
        *allowance = left;
        let called = match form.head().map(|head| self.head(head)) {
            Some(Head::Macro(id)) => Some(id),
            Some(Head::Call(_))
                if !self.types.self_macros.is_empty() && self.is_method_call(form) =>
            {
                return false;
            }
            _ => self.symbol_macro_named(form),
        };
        let runs_code = |id| {
            self.macros[id].scope != ScopeId::LIBRARY
                || self.text(self.macros[id].name) == "comptime"
        };
        !called.is_some_and(runs_code)
            && !self.is_never_modelled(form)
            && form
                .sequence()
                .is_none_or(|(_, items)| items.iter().all(|item| self.is_inert(item, allowance)))
    }

    /// Whether a list may be a call of a self macro, going by its spelling.
    fn is_method_call(&self, form: &Syntax<'a>) -> bool {
        let names_one = |item: &Syntax| {
            let last = item.name().and_then(|name| self.text(name).rsplit_once('.'));
            last.is_some_and(|(_, name)| self.types.self_macros.contains_key(name))
        };
        form.list().is_some_and(|items| items.iter().any(names_one))
    }
}
