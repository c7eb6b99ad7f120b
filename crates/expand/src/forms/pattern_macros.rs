//! Macro calls in patterns. Each stands for the pattern that it expands to.

use lather_model::{CallPosition, MacroId, Outcome, walk};
use lather_syntax::{Bracket, Edition, Name, Shape, Syntax, stack};

use super::patterns::parts;
use crate::Expander;
use crate::expression::{Form, Head};

/// The most forms that are looked into for a macro call. A generated form may be a huge graph.
const MOST_FORMS: usize = 10_000;

impl<'a> Expander<'a> {
    /// The macro that a list in a pattern calls. A name that is also a symbol macro for a record
    /// stands for the record.
    pub(crate) fn pattern_macro(&mut self, form: &Syntax<'a>) -> Option<MacroId> {
        let head = form.head()?;
        let Head::Macro(id) = self.head(head) else { return None };
        let is_record = self.symbol_macro_named(head).is_some() && {
            let (value, _) = self.on_trial(|expander| expander.expression(head));
            self.constructor_named(&value).is_some()
        };
        (!is_record).then_some(id)
    }

    /// Expands the macro calls in the pattern of a binding, or returns `None` if there are none.
    pub(crate) fn without_calls(&mut self, pattern: &Syntax<'a>) -> Outcome<Option<Syntax<'a>>> {
        if let Some(id) = self.pattern_macro(pattern) {
            return self.nested(pattern.site, |expander| {
                let result = expander.call_macro(id, pattern, CallPosition::Binding)?;
                Ok(expander.without_calls(&result)?.or(Some(result)))
            });
        }
        let (Some(targets), Shape::Sequence(bracket, items)) =
            (inner_patterns(pattern), pattern.shape())
        else {
            return Ok(None);
        };
        let (mut targets, mut changed) = (targets.into_iter().peekable(), None);
        for (index, item) in items.iter().enumerate() {
            let inner = item.operand_of(Name::SPREAD).unwrap_or(item);
            if targets.next_if(|&target| std::ptr::eq(target, inner)).is_some()
                && let Some(plain) = self.nested(item.site, |inside| inside.without_calls(inner))?
            {
                changed.get_or_insert_with(|| items.to_vec())[index] = match item.head() {
                    Some(dots) if !std::ptr::eq(inner, item) => {
                        self.list(&[*dots, plain], item.site)
                    }
                    _ => plain,
                };
            }
        }
        Ok(changed
            .map(|items| Syntax::new(Shape::Sequence(bracket, self.slice(&items)), pattern.site)))
    }

    /// Whether a `let` or `const` may be a declaration with a macro call in its pattern. No import
    /// is followed to tell. `is_value` tells whether the form's value is used.
    #[inline]
    pub(crate) fn may_declare_by_macro(&mut self, form: Form<'a>, is_value: bool) -> bool {
        match form.operands {
            [target, _] if target.sequence().is_some() => {
                self.is_call_pattern(form, target, is_value)
            }
            _ => false,
        }
    }

    /// Expands the macro calls in the pattern of a declaration that [may have
    /// some](Self::may_declare_by_macro).
    pub(crate) fn with_plain_pattern(&mut self, form: Form<'a>) -> Outcome<Option<Syntax<'a>>> {
        let plain = self.without_calls(&form.operands[0])?;
        Ok(plain.map(|plain| self.list(&[*form.head, plain, form.operands[1]], form.site)))
    }

    /// A first operand that could be a pattern or a binding list is a binding list if it can be.
    fn is_call_pattern(&mut self, form: Form<'a>, target: &Syntax<'a>, is_value: bool) -> bool {
        let is_call = |pattern| holds_call(pattern, &mut { MOST_FORMS });
        match target.shape() {
            Shape::Sequence(Bracket::List, pairs) => !is_value && !self.can_bind(pairs),
            Shape::Sequence(Bracket::Vector, pairs) => match self.edition_of_form(form.head) {
                Edition::One if pairs.len().is_multiple_of(2) => {
                    !is_value && pairs.iter().step_by(2).any(is_call) && !self.can_bind(pairs)
                }
                Edition::One => is_call(target),
                Edition::Two => !self.is_let(form) && is_call(target),
            },
            _ => is_call(target),
        }
    }

    /// Whether these items are pairs, of which no value is a name that means nothing.
    fn can_bind(&mut self, pairs: &[Syntax<'a>]) -> bool {
        pairs.len().is_multiple_of(2)
            && (1..pairs.len()).step_by(2).all(|index| {
                let Some(name) = self.as_binder(&pairs[index]) else { return true };

                name.name == Name::SELF
                    || self.text(name.name).starts_with('$')
                    || self.lookup(name, self.scope()).is_some()
                    || walk(&pairs[..index - 1])
                        .take(MOST_FORMS)
                        .any(|form| self.as_binder(form) == Some(name))
            })
    }
}

/// The patterns directly inside `[ ]` or `{ }`, in order, unless they are all names.
fn inner_patterns<'a>(pattern: &Syntax<'a>) -> Option<Vec<&'a Syntax<'a>>> {
    let Shape::Sequence(Bracket::Vector | Bracket::Map, items) = pattern.shape() else {
        return None;
    };
    items.iter().find(|item| item.sequence().is_some())?;
    let parts = parts(pattern).ok()?;
    Some(parts.elements.iter().map(|part| part.target).chain(parts.rest).collect())
}

/// Whether a pattern is or has a list, which could only be a macro call.
fn holds_call(pattern: &Syntax, fuel: &mut usize) -> bool {
    *fuel = fuel.saturating_sub(1);
    pattern.head().is_some()
        || *fuel > 0
            && inner_patterns(pattern).is_some_and(|inner| {
                stack::deeper(|| inner.into_iter().any(|target| holds_call(target, fuel)))
            })
}
