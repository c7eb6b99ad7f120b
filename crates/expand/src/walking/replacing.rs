//! The two halves of `map-expressions`: listing the expressions in a form, and putting others in
//! their places.

use lather_library::Property;
use lather_model::{Outcome, Special};
use lather_syntax::{Identifier, Name, Shape, Syntax};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::expressions::parts_of;
use super::search::{Part, Use};
use crate::Expander;
use crate::expression::Head;

/// What stands in the place of one part: one form, or an object and its step.
type Replacement<'a> = SmallVec<[Syntax<'a>; 2]>;

/// The parts of a form, by their addresses, each with its replacement if it changes.
type Changes<'a> = FxHashMap<usize, Option<Replacement<'a>>>;

impl<'a> Expander<'a> {
    /// The expressions that stand directly in a form, from the left.
    pub(crate) fn expressions_in(&mut self, form: &Syntax<'a>) -> Outcome<Vec<Syntax<'a>>> {
        let parts = parts_of(self, self.alloc(*form));
        self.spend(parts.len(), form.site)?;
        Ok(parts.into_iter().map(|part| self.expression_of(part)).collect())
    }

    /// A form with these in the places of its [expressions](Self::expressions_in).
    pub(crate) fn with_expressions(
        &mut self,
        form: &Syntax<'a>,
        expressions: &[Syntax<'a>],
    ) -> Outcome<Syntax<'a>> {
        let form = self.alloc(*form);
        let mut changes = Changes::default();
        for (part, new) in parts_of(self, form).into_iter().zip(expressions) {
            changes.insert(address(part.form), self.replacement(part, *new));
        }
        if changes.values().all(Option::is_none) {
            return Ok(*form);
        }
        Ok(self.changed(form, &changes)?.map_or(*form, |forms| forms[0]))
    }

    fn expression_of(&self, Part { form, role }: Part<'a>) -> Syntax<'a> {
        match (role, form.identifier()) {
            (Use::Root | Use::Receiver, Some(Identifier { name, context })) => {
                let (mut site, tail) = (form.site, self.names.tail(name));
                if self.sources.text(site.span) == Some(self.text(name)) {
                    site.span.end -= tail.len() as u32;
                }
                self.symbol(Identifier { name: self.names.head(name), context }, site)
            }
            _ => *form,
        }
    }

    /// What is to stand for a part whose expression has become `new`, unless that changes nothing.
    fn replacement(&mut self, part: Part<'a>, mut new: Syntax<'a>) -> Option<Replacement<'a>> {
        let (old, site) = (self.expression_of(part), part.form.site);
        if is_same(&old, &new) {
            return None;
        }
        if new.is_literal() {
            new.site = site;
        }
        let tail = part.form.name().map_or("", |name| self.names.tail(name));
        Some(match part.role {
            Use::Value => smallvec![new],
            Use::Assigned if self.is_place(&new) => smallvec![new],
            Use::Assigned => return None,
            Use::Root => smallvec![self.respelled(&new, tail).unwrap_or_else(|| {
                let property = self.builtin_symbol(Name::PROPERTY, site);
                let step = self.step_for(tail, part.form);
                self.list(&[property, new, step], site)
            })],
            Use::Receiver => {
                let receiver = self.as_receiver(new);
                match self.respelled(&receiver, tail) {
                    Some(joined) => smallvec![joined],
                    None => smallvec![receiver, self.step_for(tail, part.form)],
                }
            }
        })
    }

    /// What a form becomes with these changes, or `None` if none is in it.
    fn changed(
        &mut self,
        form: &'a Syntax<'a>,
        changes: &Changes<'a>,
    ) -> Outcome<Option<Replacement<'a>>> {
        if let Some(change) = changes.get(&address(form)) {
            return Ok(change.clone());
        }
        let Shape::Sequence(bracket, items) = form.shape() else { return Ok(None) };
        let (mut new_items, mut is_changed) = (Vec::with_capacity(items.len()), false);
        self.nested(form.site, |expander| {
            for item in items {
                let change = expander.changed(item, changes)?;
                is_changed |= change.is_some();
                new_items.extend(change.unwrap_or(smallvec![*item]));
            }
            Ok(())
        })?;
        Ok(is_changed.then(|| {
            smallvec![Syntax::new(Shape::Sequence(bracket, self.slice(&new_items)), form.site)]
        }))
    }

    /// Whether a form can be assigned, as far as that shows without expanding it.
    fn is_place(&mut self, form: &Syntax<'a>) -> bool {
        let Some(head) = form.head() else { return form.name().is_some() };
        let meaning = self.head(head);
        self.is_property_read(form) || self.has_setter(head) || self.ends_in_read(form, meaning)
    }

    /// Whether a form is a use of `js-get`, `.` or `%property`.
    pub(super) fn is_property_read(&mut self, form: &Syntax<'a>) -> bool {
        let special = self.as_special(form).map(|form| form.special);
        matches!(special, Some(Special::JsGet | Special::Dot | Special::Property))
    }

    /// Whether a call with this head can be assigned.
    pub(super) fn has_setter(&mut self, getter: &Syntax<'a>) -> bool {
        let is_entry = matches!(self.head(getter), Head::Call(Some(found))
            if self.properties(found.binding).find_map(Property::store).is_some());
        is_entry
            || self.setter_of(getter).is_some_and(|setter| self.resolve_whole(&setter).is_some())
            || self.travelling_setter(getter).is_some()
    }
}

fn address(form: &Syntax) -> usize {
    std::ptr::from_ref(form).addr()
}

/// Whether a walker has given back the very form that it got. A literal has lost its site on the way.
fn is_same<'a>(old: &Syntax<'a>, new: &Syntax<'a>) -> bool {
    match (old.shape(), new.shape()) {
        (Shape::Nil, Shape::Nil) | (Shape::Undefined, Shape::Undefined) => true,
        (Shape::Boolean(old), Shape::Boolean(new)) => old == new,
        (Shape::Number(old), Shape::Number(new)) => old.to_bits() == new.to_bits(),
        (Shape::BigInt(old), Shape::BigInt(new)) | (Shape::String(old), Shape::String(new)) => {
            old == new
        }
        (Shape::Symbol(left), Shape::Symbol(right)) => left == right && old.site == new.site,
        (Shape::Sequence(bracket, left), Shape::Sequence(other, right)) => {
            bracket == other && std::ptr::eq(left, right) && old.site == new.site
        }
        _ => false,
    }
}
