//! The type of a constant whose declaration is not expanded yet.
//!
//! In `(const n (+ 1 2)) (show-type n)` the second sweep runs the macro before the third gets to
//! `n`; a function may name a constant below it; and most imports are never expanded at all. So
//! the initialiser is expanded on trial, where it stands.

use lather_library as library;
use lather_library::Property;
use lather_model::{Binding, BindingId, Macro, ScopeId, Signature, Special, Type, Typing};
use lather_syntax::{Bracket, Name, Spelling, Syntax};
use rustc_hash::FxHashMap;

use crate::Expander;
use crate::expression::Head;
use crate::frame::LexicalState;

/// How many constants may wait on each other. Past that, a constant's type is `any`.
const LONGEST_CHAIN: usize = 64;

/// How many forms an initialiser may have, to be tried when no macro is asking.
const SMALL: usize = 64;

/// What is known of constants whose declarations are not expanded yet.
#[derive(Default)]
pub(crate) struct Ahead<'a> {
    /// How many initialisers are on trial.
    depth: usize,
    /// The types that were found because a macro asked. Only a macro is told them again, or else
    /// its question would change what the checker says of other code.
    asked: FxHashMap<BindingId, Type<'a>>,
    signatures: FxHashMap<BindingId, Option<&'a Signature<'a>>>,
}

impl<'a> Expander<'a> {
    /// Notes the initialiser of `(const name value)`.
    #[inline]
    pub(crate) fn await_type(&mut self, id: BindingId, value: &'a Syntax<'a>) {
        if let typing @ Typing::Unknown = &mut self.program.scopes[id].typing {
            *typing = Typing::Awaited(value);
        }
    }

    /// The type of a constant, from a trial of its initialiser.
    #[cold]
    pub(crate) fn infer_ahead(&mut self, id: BindingId, value: &'a Syntax<'a>) -> Type<'a> {
        let Binding { scope, order, definition, .. } = self.scopes[id];
        let is_under_way = match definition {
            Some(definition) => self.is_expanding(definition),
            None => self.scopes[scope].cursor == order,
        };
        if is_under_way || self.trials.ahead.depth == LONGEST_CHAIN {
            return Type::Any;
        }
        let is_top_level = self.scopes.is_top_level(id);
        let is_in_this_function = !is_top_level
            && self.scopes[scope].function_depth == self.scopes[self.scope()].function_depth;
        let lexical = match is_in_this_function {
            true => LexicalState { scope, ..self.frame.lexical },
            false => LexicalState::at(scope),
        };
        let is_reusable = is_top_level || is_in_this_function;
        // Only a macro's question is worth running other macros ahead of their turn.
        let is_asked = self.trials.is_asked && is_reusable;
        if let Some(&known) = self.trials.ahead.asked.get(&id).filter(|_| is_asked) {
            return known;
        }

        // An initialiser that leads back to its own constant finds it unknown.
        self.program.scopes[id].typing = Typing::Unknown;
        self.trials.ahead.depth += 1;
        let found = self.at_form(lexical, order, |expander| {
            let is_tried = match is_asked {
                true => !expander.is_never_modelled(value),
                false => expander.is_inert(value, &mut { SMALL }),
            };
            is_tried.then(|| expander.try_expression_type(value))
        });
        self.keep_trial_if(value, is_reusable);
        self.trials.ahead.depth -= 1;
        self.trials.ahead.asked.extend(found.filter(|_| is_asked).map(|found| (id, found)));
        let settled = found.filter(|_| !self.trials.is_asked);
        self.program.scopes[id].typing = settled.map_or(Typing::Awaited(value), Typing::Inferred);
        found.unwrap_or(Type::Any)
    }

    /// The signature of a constant whose initialiser is a function form with annotations.
    pub(crate) fn signature_ahead(
        &mut self,
        id: BindingId,
        value: &'a Syntax<'a>,
    ) -> Option<&'a Signature<'a>> {
        if let Some(&known) = self.trials.ahead.signatures.get(&id) {
            return known;
        }
        let read = |expander: &mut Self| {
            let form = expander.as_special(value)?;
            expander.function_words(form)?;
            expander.function_signature(form).ok()
        };
        let lexical = LexicalState::at(self.scopes[id].scope);
        if !self.shows_annotation(value, 3) {
            self.trials.ahead.signatures.insert(id, None);
            return None;
        }
        self.rely_on_module(self.scopes.module_of(id));
        let found = self.on_trial(|expander| expander.at(lexical, read)).0;
        self.trials.ahead.signatures.insert(id, found);
        found
    }

    /// Whether an annotation stands within `depth` brackets. Without one there is no need to
    /// resolve anything, which might sweep another module.
    fn shows_annotation(&self, form: &Syntax<'a>, depth: usize) -> bool {
        match (form.name(), form.sequence()) {
            (Some(name), _) => {
                name == Name::ARROW
                    || matches!(self.names.spelling(name), Spelling::Typed | Spelling::Marker)
            }
            (_, Some((_, items))) if depth > 0 => {
                items.iter().any(|item| self.shows_annotation(item, depth - 1))
            }
            _ => false,
        }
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
            Some(Head::Call(_)) if self.may_call_self_macro(form) => return false,
            _ => self.symbol_macro_named(form),
        };
        let runs_code = |id| {
            let Macro { name, scope, .. } = self.macros[id];
            scope != ScopeId::LIBRARY
                || library::properties(self.text(name)).any(|it| it == Property::Evaluates)
        };
        !called.is_some_and(runs_code)
            && !self.is_never_modelled(form)
            && form
                .sequence()
                .is_none_or(|(_, items)| items.iter().all(|item| self.is_inert(item, allowance)))
    }
}
