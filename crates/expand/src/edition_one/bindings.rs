//! What edition 1 binds: a vector after `let` may be a pattern or a binding list, a constant's value
//! is deeply frozen, and an import of a lone name is the namespace.

use lather_emit::ir::{Declaration, Expr, Kind};
use lather_library::Helper;
use lather_model::{Mutability, Outcome, Special};
use lather_syntax::{Edition, Name};

use crate::Expander;
use crate::expression::Form;
use crate::forms::bindings::LetShape;

impl<'a> Expander<'a> {
    /// The shape of a `let` or `const` whose first operand is a vector, if it is in edition 1.
    /// `is_value` tells whether the form's value is used.
    pub(crate) fn guess_let_shape(
        &mut self,
        form: Form<'a>,
        is_value: bool,
    ) -> Option<Outcome<LetShape<'a>>> {
        let (target, body) = form.operands.split_first()?;
        let pairs = target.vector()?;
        let edition = self.edition_of_form(form.head);
        let may_declare = body.len() == 1 && self.is_pattern(target);
        let is_let = form.head.is(Name::LET);
        if may_declare || !is_let {
            self.note_edition(form.head, edition);
        }
        if edition != Edition::One {
            return None;
        }
        let ([value], [_, ..]) = (body, pairs) else {
            return Some(self.pairs(target).map(|pairs| LetShape::BindingList { pairs, body }));
        };
        let is_list = !may_declare
            || self.is_binding_list(pairs) && (is_value || self.can_only_bind(pairs, value));
        Some(Ok(match is_list && pairs.len().is_multiple_of(2) {
            true => LetShape::BindingList { pairs, body },
            false => LetShape::Declaration { target, value },
        }))
    }

    /// Whether `(import m from "p")` binds the namespace, and not the default export.
    pub(crate) fn imports_namespace(&mut self, form: Form<'a>) -> bool {
        self.guesses_at(form.head)
    }

    /// Makes one of the declarations of `form` freeze its value, if that is a `const` of edition 1.
    #[inline]
    pub(crate) fn freeze_if_implied(
        &mut self,
        form: Form<'a>,
        declaration: &'a Declaration<'a>,
    ) -> &'a Declaration<'a> {
        let Declaration { pattern, value } = declaration;
        let is_constant = form.special == Special::Let(Mutability::Constant);
        if !(is_constant && may_be_an_object(value) && self.guesses_at(form.head)) {
            return declaration;
        }
        let value = self.support_call(Helper::DeepFreeze, &[*value], value.site);
        self.alloc(Declaration { pattern: *pattern, value })
    }
}

/// Whether there may be anything to freeze in a value.
fn may_be_an_object(value: &Expr) -> bool {
    match value.kind {
        Kind::Nil
        | Kind::Undefined
        | Kind::Boolean(_)
        | Kind::Number(_)
        | Kind::BigInt(_)
        | Kind::String(_)
        | Kind::Template(_)
        | Kind::Regex(_)
        | Kind::Unary(..)
        | Kind::Binary(..)
        | Kind::Function(_)
        | Kind::Class(_) => false,
        Kind::Chain(chain) => {
            !matches!((chain.object.kind, chain.links), (Kind::Global("Math"), [_]))
        }
        _ => true,
    }
}
