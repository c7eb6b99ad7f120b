//! The forms that have Lather's names and another language's shape.

use lather_syntax::{Bracket, Name, Span, Syntax, print};

use super::Habit;
use crate::program::Program;

/// The length of the longest text of the user's that a hint repeats.
const MAX_QUOTED: usize = 40;

impl<'a> Program<'a> {
    /// The habit that `form` shows, and that explains the mistake at `fault` inside it.
    pub(super) fn habit_in(&self, form: &Syntax<'a>, fault: Span) -> Option<Habit> {
        let (_, items) = form.sequence()?;
        let items = items.flatten(self.forms);
        if let Some(habit) = self.dispatch_habit(items, fault) {
            return Some(habit);
        }
        let is_whole = form.site.span == fault;
        match (self.word(form.head()?), &items[1..]) {
            ("catch", [binder, rest @ ..]) => {
                let name = self.caught_name(binder, rest, fault)?;
                Some(Habit::new(format!("name the error alone, as in `(catch {name} …)`"), form))
            }
            (word @ ("let" | "var" | "const" | "def"), [name, sign, _, ..])
                if is_whole && sign.is(Name::EQUALS) =>
            {
                let name = self.quoted(std::slice::from_ref(name));
                Some(Habit::new(format!("leave out the `=`, as in `({word} {name} value)`"), form))
            }
            ("let", [name, pairs, _, ..])
                if is_whole && name.name().is_some() && nested_pairs(pairs).is_some() =>
            {
                Some(Habit::new("write `(loop [name value …] body…)`, and call `recur`", form))
            }
            (word @ ("let" | "var" | "const" | "loop" | "if-let" | "when-let"), [pairs, ..])
                if pairs.site.span.contains(fault) =>
            {
                let flat = self.quoted(&nested_pairs(pairs)?);
                let shapes = format!("`({word} ({flat}) …)` or `({word} [{flat}] …)`");
                Some(Habit::new(format!("write names and values in turn: {shapes}"), form))
            }
            (word @ ("for" | "for-of" | "for-await-of"), [head, ..])
                if let Some([name, link, items]) = head.list_or_vector()
                    && link.site.span == fault
                    && matches!(self.word(link), "of" | "in") =>
            {
                let (link, pair) = (self.word(link), self.quoted(&[*name, *items]));
                Some(Habit::new(
                    format!("leave out the `{link}`, as in `({word} [{pair}] …)`"),
                    form,
                ))
            }
            ("if", operands) => {
                let word = operands.iter().find(|it| matches!(self.word(it), "then" | "else"))?;
                (is_whole || word.site.span == fault).then(|| {
                    Habit::new("leave out the word, as in `(if test result otherwise)`", form)
                })
            }
            (_, [operator, right]) if operator.site.span == fault => {
                self.infix_habit(form, &items[0], operator, right)
            }
            _ => None,
        }
    }

    /// The habit of Clojure's `#(…)` and `#{…}`, which are read as `#` and a form that touches it.
    fn dispatch_habit(&self, items: &[Syntax<'a>], fault: Span) -> Option<Habit> {
        let index = items.binary_search_by_key(&fault.start, |item| item.site.span.start).ok()?;
        let [hash, form, ..] = &items[index..] else { return None };
        if self.word(hash) != "#" || form.site.span.start != fault.end {
            return None;
        }
        let advice = match form.sequence()?.0 {
            Bracket::Map => "a set is written `#[…]`",
            _ => "write an arrow, as in `(=> (* $0 2))`, or `(fn [x] (* x 2))`",
        };
        let extent = Span::new(fault.start, form.site.span.end);
        Some(Habit { extent, ..Habit::new(advice, form) })
    }

    /// The name at `fault`, if `(catch (e) …)` or `(catch Error e …)` was meant to bind it.
    fn caught_name(
        &self,
        binder: &Syntax<'a>,
        rest: &[Syntax<'a>],
        fault: Span,
    ) -> Option<&'a str> {
        let name = match (binder.list_or_vector(), rest) {
            (Some([name]), _) | (None, [name, _, ..]) => self.word(name),
            _ => return None,
        };
        let faulty = self.sources.text(fault)?.split(['.', '?']).next()?;
        (!name.is_empty() && name == faulty).then_some(name)
    }

    /// The habit of `(x = 1)` and `(x => y)`.
    fn infix_habit(
        &self,
        form: &Syntax<'a>,
        left: &Syntax<'a>,
        operator: &Syntax<'a>,
        right: &Syntax<'a>,
    ) -> Option<Habit> {
        let shape = match self.word(operator) {
            "=>" => "=> [parameter…] body…".to_owned(),
            word if word.ends_with('=') && !word.contains(char::is_alphanumeric) => {
                format!("{word} {}", self.quoted(&[*left, *right]))
            }
            _ => return None,
        };
        Some(Habit::new(format!("the operator comes first, as in `({shape})`"), form))
    }

    /// The text of a symbol, or the empty string for any other form.
    fn word(&self, form: &Syntax) -> &'a str {
        form.name().map_or("", |name| self.text(name))
    }

    /// The text of some forms for a hint, or `…` if it is long.
    fn quoted(&self, forms: &[Syntax<'a>]) -> String {
        let length: u32 = forms.iter().map(|form| form.site.span.end - form.site.span.start).sum();
        if length as usize > MAX_QUOTED {
            return "…".to_owned();
        }
        forms.iter().map(|form| print(*form, &self.names)).collect::<Vec<_>>().join(" ")
    }
}

/// The names and values of Scheme's `((a 1) (b 2))`, unless it is a binding list in Lather too, as
/// `([a b] (f x))` is.
fn nested_pairs<'a>(list: &Syntax<'a>) -> Option<Vec<Syntax<'a>>> {
    let items = list.list_or_vector()?;
    let pair = |item: &Syntax<'a>| match item.list_or_vector()? {
        &[name, value] if name.name().is_some() && !item.is_shorthand() => Some([name, value]),
        _ => None,
    };
    let pairs: Vec<_> = items.iter().map(pair).collect::<Option<_>>()?;
    let is_pattern = items.first()?.vector().is_some() && !pairs[0][1].is_literal();
    (!is_pattern).then(|| pairs.concat())
}
