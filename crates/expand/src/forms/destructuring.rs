//! Assignment to a pattern, whose leaves are places: `(= [a b] [b a])`.
//!
//! A pattern of plain variables is JavaScript's own. Any other is taken apart one level at a time,
//! and each of its parts is assigned as if by an `=` of its own.

use lather_emit::ir::{Declaration, Expr, Kind};
use lather_model::{Meaning, Mutability, Outcome};
use lather_syntax::{Bracket, Name, Shape, Site, Syntax, stack};

use super::patterns::{Binds, Part, parts};
use crate::Expander;
use crate::effects::Effect;
use crate::expression::Form;

/// The most patterns that are looked into for their leaves. A generated form may be a huge graph.
const MOST_PATTERNS: usize = 1_000;

/// Whether a form has the brackets of an array or object pattern.
pub fn is_compound(form: &Syntax) -> bool {
    matches!(form.sequence(), Some((Bracket::Vector | Bracket::Map, _)))
}

impl<'a> Expander<'a> {
    pub(crate) fn pattern_assignment(
        &mut self,
        form: Form<'a>,
        pattern: &Syntax<'a>,
        value: &Syntax<'a>,
    ) -> Outcome<Expr<'a>> {
        if !self.has_plain_leaves(pattern, &mut { MOST_PATTERNS }) {
            let long_form = self.assignment_by_parts(form, pattern, value)?;
            let long_form = self.rewritten_as(form, long_form);
            return Ok(self.expression(&long_form));
        }
        let (pattern, value) = (self.pattern(pattern, Binds::Assigned), self.expression(value));
        let pattern = pattern?;
        pattern.for_each_variable(&mut |variable| self.note(Effect::Assignment(variable)));
        Ok(Expr::new(Kind::Destructure(self.alloc(Declaration { pattern, value })), form.site))
    }

    /// Whether each leaf is `_` or a variable of this module. A hoisted one does not count, since
    /// to destructure that is to declare it.
    fn has_plain_leaves(&mut self, form: &Syntax<'a>, fuel: &mut usize) -> bool {
        if !is_compound(form) {
            return form.is(Name::UNDERSCORE)
                || self.resolve_whole(form).is_some_and(|id| {
                    matches!(self.scopes[id].meaning, Meaning::Variable(Mutability::Mutable))
                        && self.scopes.module_of(id) == self.module()
                        && !self.frame.hoisted.contains(&id)
                });
        }
        let (Ok(parts), 1..) = (parts(form), *fuel) else { return false };
        *fuel -= 1;
        let mut targets = parts.elements.iter().map(|part| part.target).chain(parts.rest);
        stack::deeper(|| targets.all(|target| self.has_plain_leaves(target, fuel)))
    }

    /// Writes `(= [o.a o.b] v)` as `(let (value v [item item_2] value) (= o.a item) ... value)`.
    fn assignment_by_parts(
        &mut self,
        form: Form<'a>,
        pattern: &Syntax<'a>,
        value: &Syntax<'a>,
    ) -> Outcome<Syntax<'a>> {
        let (parts, site) = (self.pattern_parts(pattern)?, pattern.site);
        let (mut fetched, mut steps) = (Vec::new(), Vec::new());
        for part in &parts.elements {
            let item = self.fresh_symbol("item", site);
            fetched.extend(part.key.into_iter().chain([&item]));
            steps.extend(self.part_assignment(*part, item));
        }
        if let Some(target) = parts.rest {
            let rest = self.fresh_symbol("rest", site);
            fetched.push(match parts.is_object {
                true => Syntax::new(Shape::Nil, site),
                false => self.builtin_symbol(Name::AMPERSAND, site),
            });
            fetched.push(rest);
            steps.extend(self.part_assignment(Part { key: None, target, default: None }, rest));
        }
        let bracket = if parts.is_object { Bracket::Map } else { Bracket::Vector };
        let fetch = Syntax::new(Shape::Sequence(bracket, self.slice(&fetched)), site);
        let whole = self.fresh_symbol("value", site);
        let pairs = self.list(&[whole, *value, fetch, whole], form.site);
        Ok(self.built_in_call("let", &[&[pairs], &steps[..], &[whole]].concat(), form.site))
    }

    /// The form that gives a part's target the value of `item`, or else the part's default.
    fn part_assignment(&mut self, part: Part<'a>, item: Syntax<'a>) -> Option<Syntax<'a>> {
        let site = part.target.site;
        let value = part.default.map(|default| {
            let is_missing =
                self.built_in_call("===", &[item, Syntax::new(Shape::Undefined, site)], site);
            self.built_in_call("if", &[is_missing, *default, item], site)
        });
        if part.target.is(Name::UNDERSCORE) {
            return value;
        }
        Some(self.built_in_call("=", &[*part.target, value.unwrap_or(item)], site))
    }

    fn built_in_call(&mut self, name: &str, operands: &[Syntax<'a>], site: Site) -> Syntax<'a> {
        let name = self.program.names.intern(name);
        self.list(&[&[self.builtin_symbol(name, site)], operands].concat(), site)
    }
}
