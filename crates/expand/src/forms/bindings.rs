//! `let` and `const`: declarations, and binding lists.

use lather_emit::ir::{Declaration, Expr, Kind, Pattern};
use lather_model::{BindingId, Mutability, Outcome, Problem, Special, Typing, variable, walk};
use lather_syntax::{Bracket, Edition, Name, Shape, Syntax};

use super::patterns::Binds;
use crate::Expander;
use crate::effects::Effect;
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
            (Shape::Sequence(Bracket::Vector, _), [_, ..]) => {
                match self.guess_let_shape(form, is_value) {
                    Some(shape) => shape,
                    None => self.vector_shape(form, target, body),
                }
            }
            (Shape::Sequence(Bracket::List, _), [_, ..]) => {
                Ok(LetShape::BindingList { pairs: self.pairs(target)?, body })
            }
            (_, [value]) => Ok(LetShape::Declaration { target, value }),
            _ => self.malformed(form),
        }
    }

    /// The shape of a form whose first operand is a vector. That is a binding list after `let`, and
    /// a pattern after `const` or `var`.
    fn vector_shape(
        &mut self,
        form: Form<'a>,
        target: &'a Syntax<'a>,
        body: &'a [Syntax<'a>],
    ) -> Outcome<LetShape<'a>> {
        match (self.is_let(form), body) {
            (true, _) => {
                Ok(LetShape::BindingList { pairs: self.binding_vector(target, body)?, body })
            }
            (false, [value]) => Ok(LetShape::Declaration { target, value }),
            (false, _) => self.fail(form.site, Problem::PatternWithBody),
        }
    }

    /// Whether a form's head means `let`, and not `var` or `const`.
    pub(crate) fn is_let(&mut self, form: Form<'a>) -> bool {
        let word = self.head_reference(form.head);
        word.is_some_and(|word| self.scopes[word.binding].identifier.name == Name::LET)
    }

    /// The pairs of `(let [...] body...)`, unless the vector can only have been meant as a pattern.
    fn binding_vector(
        &mut self,
        vector: &Syntax<'a>,
        body: &[Syntax<'a>],
    ) -> Outcome<&'a [Syntax<'a>]> {
        let items = vector.vector().unwrap_or_default();
        if body.len() == 1 && self.is_pattern(vector) && !self.is_binding_list(items) {
            return self.refuse_pattern(vector);
        }
        self.pairs(vector)
    }

    /// Reports a pattern after `let`. The uses of its names are then no further mistakes.
    fn refuse_pattern<T>(&mut self, pattern: &Syntax<'a>) -> Outcome<T> {
        for part in walk(std::slice::from_ref(pattern)) {
            if let Some(binder) = self.as_binder(part) {
                self.note(Effect::MaybeDeclared(binder.name));
            }
        }
        self.fail(pattern.site, Problem::LetWithPattern)
    }

    /// Whether these items alternate between patterns and what may be values.
    pub(crate) fn is_binding_list(&self, items: &[Syntax<'a>]) -> bool {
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

    /// Whether a binding list that is about to fail was meant to destructure, as `(let [a b] pair)`
    /// is: its first value is an unbound name, and its body has no use for its first name.
    fn was_meant_as_pattern(&mut self, form: Form<'a>) -> bool {
        let [vector, value] = form.operands else {
            return false;
        };
        let Some([first, second, ..]) = vector.vector() else {
            return false;
        };
        let Some(name) = self.as_binder(second).map(|binder| binder.name) else {
            return false;
        };
        let head = |form: &Syntax| form.name().map(|name| self.names.head(name));
        name != Name::SELF
            && !self.text(name).starts_with('$')
            && self.edition_of_form(form.head) == Edition::Two
            && first.name().is_some()
            && self.is_pattern(vector)
            && !walk(std::slice::from_ref(value)).any(|part| head(part) == head(first))
            && self.resolve(second).is_none()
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
            LetShape::BindingList { .. } if self.was_meant_as_pattern(form) => {
                self.refuse_pattern(&form.operands[0])
            }
            LetShape::BindingList { pairs, body } => {
                Ok(self
                    .in_new_scope(|expander| expander.binding_list(form, pairs, body, mutability)))
            }
            LetShape::Declaration { target, value } => {
                let value = self.expression(value);
                let pattern = self.pattern(target, Binds::Hoisted(mutability))?;
                let declaration = self.initialize(pattern, value, mutability);
                let declaration = self.freeze_if_implied(form, declaration);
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
        form: Form<'a>,
        pairs: &[Syntax<'a>],
        body: &[Syntax<'a>],
        mutability: Mutability,
    ) -> Expr<'a> {
        let (site, outer_hoisted) = (form.site, self.frame.hoisted.len());
        self.hide_additions(pairs);
        let mut block = Exprs::new();
        for pair in pairs.chunks_exact(2) {
            if let Ok(binding) = self.binding(&pair[0], &pair[1], mutability) {
                let binding = self.freeze_if_implied(form, binding);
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
        let declaration = self.initialize(pattern, value, mutability);
        Ok(Kind::Declare(self.freeze_if_implied(form, declaration)))
    }

    /// Declares an enum or a default export, which has no type to infer.
    pub(crate) fn constant_declaration(&mut self, name: BindingId, value: &Syntax<'a>) -> Kind<'a> {
        let value = self.expression(value);
        Kind::Declare(self.initialize(Pattern::Variable(name), value, Mutability::Mutable))
    }

    #[inline]
    fn initialize(
        &mut self,
        pattern: Pattern<'a>,
        value: Expr<'a>,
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
        let declaration = self.alloc(Declaration { pattern, value });
        if let Pattern::Variable(name) = pattern {
            self.program.scopes[name].value = Some(&declaration.value);
        }
        declaration
    }
}
