//! Where edition 1 reads a call, or what looks like one, in its own way.

use lather_emit::ir::Expr;
use lather_library::Helper;
use lather_model::{Meaning, ModuleId, Order, Reference};
use lather_syntax::{Edition, Name, Site, Syntax};

use crate::Expander;
use crate::expression::Form;
use crate::late::WrongArity;

impl<'a> Expander<'a> {
    /// Whether the call `form`, which depends on it, is in edition 1.
    ///
    /// A call goes by whoever made its list, so that `(~row 0)` keeps the edition of its template.
    /// But a name that the library has written keeps the library's.
    pub(super) fn guesses_call(&mut self, form: &Syntax<'a>) -> bool {
        let Some(head) = form.head() else {
            return false;
        };
        let edition = match head.identifier().and_then(|name| self.hygiene.home(name.context)) {
            Some(ModuleId::LIBRARY) => self.edition_of_form(head),
            _ => self.edition_at(form.site),
        };
        self.guesses(head, edition)
    }

    /// Whether the step in `(f .low)` is an enum's case, as it is after a named function.
    pub(crate) fn takes_enum_case(
        &mut self,
        head: &Syntax<'a>,
        callee: Option<Reference<'a>>,
        step: &Syntax<'a>,
    ) -> bool {
        let meaning = callee.map(|callee| self.scopes[callee.binding].meaning);
        // A template's `(f ~x)` must go on taking a case, whoever passes it.
        matches!(meaning, Some(Meaning::Function(_)))
            && match self.edition_of_form(step) {
                Edition::One => self.guesses(head, Edition::One),
                Edition::Two => self.guesses_at(head),
            }
    }

    /// Whether a call of a property, such as `((js-get o k) x)`, goes without its `this`.
    pub(crate) fn loses_receiver(&mut self, form: &Syntax<'a>) -> bool {
        self.guesses_call(form)
    }

    /// What is left of the complaint about a call's arity. Edition 1 has one only for a call that
    /// is written below its function, in the same module.
    pub(crate) fn arity_in_edition(
        &mut self,
        call: WrongArity,
        form: &Syntax<'a>,
    ) -> Option<WrongArity> {
        if !self.guesses_call(form) {
            return Some(call);
        }
        let binding = &self.scopes[call.callee];
        let home = self.scopes[binding.scope];
        // The name of a function expression has no place among the forms of its scope.
        let is_below = binding.order != Order::START && binding.order < home.cursor;
        (is_below && home.module == ModuleId::ENTRY)
            .then_some(WrongArity { is_ahead_of_turn: binding.value.is_none(), ..call })
    }

    /// Expands `~x` outside a template as a bitwise not, if it is in edition 1. `site` is that of
    /// the whole expression, which may be `(~x)`.
    pub(crate) fn tilde_as_not(&mut self, form: &Syntax<'a>, site: Site) -> Option<Expr<'a>> {
        let operand = form.operand_of(Name::UNQUOTE)?;
        let head = if site == form.site { form.head()? } else { form };
        self.guesses(head, self.edition_at(form.site)).then(|| self.bitwise_not(operand, site))
    }

    /// Whether to refuse a form that looks like JavaScript's and would mean something else, such as
    /// `(catch {message} …)`. Edition 1 takes it as it stands.
    pub(crate) fn refuses_lookalike(&mut self, form: &Syntax<'a>) -> bool {
        form.head().is_some_and(|head| !self.guesses_at(head))
    }

    /// The helper that gives a `for` its items. Edition 1's gives none for what is not iterable.
    pub(crate) fn items_helper(&mut self, form: Form<'a>) -> Helper {
        if self.guesses_at(form.head) { Helper::ForItems } else { Helper::Iterable }
    }
}
