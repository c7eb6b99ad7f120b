//! `let` and `const`: declarations, and binding lists.

use lather_emit::ir::{Declaration, Expr, Kind, Pattern};
use lather_library::Helper;
use lather_model::{BindingId, Mutability, Outcome, Problem, Special, Typing, variable};
use lather_syntax::{Bracket, Name, Shape, Site, Syntax};

use super::patterns::Binds;
use crate::Expander;
use crate::expression::{Exprs, Form, is_spread};

/// Which of its two shapes a `let` or `const` has.
pub enum LetShape<'a> {
    Declaration { target: &'a Syntax<'a>, value: &'a Syntax<'a> },
    BindingList { pairs: &'a [Syntax<'a>], body: &'a [Syntax<'a>] },
}

impl<'a> Expander<'a> {
    /// Tells a declaration from a binding list. `is_value` tells whether the form's value is used,
    /// where declaring names would be of no use.
    #[inline]
    pub(crate) fn let_shape(&mut self, form: Form<'a>, is_value: bool) -> Outcome<LetShape<'a>> {
        let [target, body @ ..] = form.operands else {
            return self.malformed(form);
        };
        match (target.shape(), body) {
            (Shape::Sequence(Bracket::Vector, pairs), [value]) if !pairs.is_empty() => {
                let is_list = !self.is_pattern(target)
                    || self.is_binding_list(pairs)
                        && (is_value || self.can_only_bind(pairs, value));
                if !is_list || !pairs.len().is_multiple_of(2) {
                    return Ok(LetShape::Declaration { target, value });
                }
                Ok(LetShape::BindingList { pairs, body })
            }
            (Shape::Sequence(Bracket::List | Bracket::Vector, _), [_, ..]) => {
                Ok(LetShape::BindingList { pairs: self.pairs(target)?, body })
            }
            (_, [value]) => Ok(LetShape::Declaration { target, value }),
            _ => self.malformed(form),
        }
    }

    fn is_binding_list(&self, items: &[Syntax<'a>]) -> bool {
        let is_value = |form: &Syntax| {
            !form.is(Name::AMPERSAND)
                && !form.is(Name::UNDERSCORE)
                && !form.is(Name::EQUALS)
                && !is_spread(form)
                && form.operand_of(Name::EQUALS).is_none()
        };
        items.chunks(2).all(
            |pair| matches!(pair, [target, value] if self.is_pattern(target) && is_value(value)),
        )
    }

    /// The items of a binding list, which are names and values in turn.
    #[inline]
    pub(crate) fn pairs(&mut self, list: &Syntax<'a>) -> Outcome<&'a [Syntax<'a>]> {
        match list.list_or_vector() {
            Some(items) if items.len().is_multiple_of(2) => Ok(items),
            Some(items) => self.fail(items[items.len() - 1].site, Problem::BindingWithoutValue),
            None => self.expected("a list of names and values", list),
        }
    }

    pub(crate) fn let_expression(
        &mut self,
        form: Form<'a>,
        mutability: Mutability,
    ) -> Outcome<Expr<'a>> {
        match self.let_shape(form, true)? {
            LetShape::BindingList { pairs, body } => Ok(self.in_new_scope(|expander| {
                expander.binding_list(pairs, body, mutability, form.site)
            })),
            LetShape::Declaration { target, value } => {
                let value = self.expression(value);
                let pattern = self.pattern(target, Binds::Hoisted(mutability))?;
                let declaration = self.initialize(pattern, value, mutability);
                Ok(match pattern {
                    Pattern::Variable(name) => {
                        self.set(variable(name, target.site), declaration.value)
                    }
                    _ => Expr::new(Kind::Destructure(declaration), form.site),
                })
            }
        }
    }

    fn binding_list(
        &mut self,
        pairs: &[Syntax<'a>],
        body: &[Syntax<'a>],
        mutability: Mutability,
        site: Site,
    ) -> Expr<'a> {
        let outer_hoisted = self.frame.hoisted.len();
        self.hide_additions(pairs);
        let mut block = Exprs::new();
        for pair in pairs.chunks_exact(2) {
            if let Ok(binding) = self.binding(&pair[0], &pair[1], mutability) {
                block.push(Expr::new(Kind::Declare(binding), pair[0].site));
            }
        }
        block.push(self.body(body, site));
        self.close_block(&block, outer_hoisted, site)
    }

    /// Expands one pair of a binding list. The value sees its own name only if it is a function
    /// form.
    #[inline]
    pub(crate) fn binding(
        &mut self,
        target: &Syntax<'a>,
        value: &Syntax<'a>,
        mutability: Mutability,
    ) -> Outcome<&'a Declaration<'a>> {
        let binds = Binds::Anew(mutability);
        let (pattern, value) =
            if target.identifier().is_some() && self.is_function_form(value, target) {
                (self.pattern(target, binds), self.expression(value))
            } else {
                let value = self.expression(value);
                (self.pattern(target, binds), value)
            };
        Ok(self.initialize(pattern?, value, mutability))
    }

    #[inline]
    fn is_function_form(&mut self, value: &Syntax<'a>, target: &Syntax<'a>) -> bool {
        let is_headed_by_target = value.head().and_then(Syntax::identifier) == target.identifier();
        !is_headed_by_target
            && self.as_special(value).is_some_and(|form| {
                matches!(form.special, Special::Function(_) | Special::Async | Special::Arrow)
            })
    }

    /// Expands a declaration directly in a scope, whose names the first sweep has declared.
    pub(crate) fn variable_declaration(
        &mut self,
        form: Form<'a>,
        mutability: Mutability,
    ) -> Outcome<Kind<'a>> {
        let value = self.expression(&form.operands[1]);
        let pattern = self.pattern(&form.operands[0], Binds::Declared)?;
        Ok(Kind::Declare(self.initialize(pattern, value, mutability)))
    }

    /// Declares a name whose value is not to be frozen.
    pub(crate) fn constant_declaration(&mut self, name: BindingId, value: &Syntax<'a>) -> Kind<'a> {
        let value = self.expression(value);
        Kind::Declare(self.initialize(Pattern::Variable(name), value, Mutability::Mutable))
    }

    #[inline]
    fn initialize(
        &mut self,
        pattern: Pattern<'a>,
        mut value: Expr<'a>,
        mutability: Mutability,
    ) -> &'a Declaration<'a> {
        let is_constant = mutability == Mutability::Constant;
        if let Pattern::Variable(name) = pattern {
            if let Typing::Annotated(_) = self.scopes[name].typing {
                self.check_assignment(name, &value, self.scopes[name].site);
            } else if is_constant && !self.is_shared(name) {
                self.program.scopes[name].typing = Typing::Inferred(self.type_of(&value));
            }
        }
        let unfrozen = value;
        if is_constant && may_be_an_object(&value) {
            value = self.support_call(Helper::DeepFreeze, &[value], value.site);
        }
        let declaration = self.alloc(Declaration { pattern, value });
        if let Pattern::Variable(name) = pattern {
            self.program.scopes[name].value =
                Some(if is_constant { self.alloc(unfrozen) } else { &declaration.value });
        }
        declaration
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
