//! Types that are written as forms, as HQL has them: `(| a b)`, `[T]`, `(A, B)`, `{x: T}`.

use lather_syntax::{Bracket, Shape, Syntax, stack};
use rustc_hash::FxHashSet;

use crate::Writer;
use crate::annotations::{Setting, number_type, read_only};
use crate::text::{array_of, joined, object_type, property_name, quoted, tight};

/// The deepest nesting of a form in a symbol's spelling, which is deeper than people write types.
const DEEPEST: usize = 32;

impl<'a> Writer<'_, 'a> {
    /// Writes a type that is a form inside a symbol's spelling, as in `f:(fx A B)`.
    pub(super) fn type_in_spelled_form(
        &mut self,
        text: &'a str,
        setting: &Setting,
    ) -> Option<String> {
        let context = setting.place.map(|place| place.0).unwrap_or_default();
        let read = self.program.read_forms(text, context, DEEPEST);
        match (&read.forms[..], &read.errors[..]) {
            ([form], []) if form.sequence().is_some() => self.type_in_form(form, setting),
            _ => None,
        }
    }

    pub(super) fn type_in_form(&mut self, form: &Syntax<'a>, setting: &Setting) -> Option<String> {
        // A macro may have made a form that is a huge graph.
        self.fuel = self.fuel.checked_sub(1)?;
        stack::deeper(|| match form.shape() {
            Shape::Nil => Some("null".to_owned()),
            Shape::Undefined => Some("undefined".to_owned()),
            Shape::Boolean(value) => Some(value.to_string()),
            Shape::Number(value) => Some(number_type(value)),
            Shape::BigInt(_) => Some("bigint".to_owned()),
            Shape::String(value) => Some(quoted(value)),
            Shape::Symbol(symbol) => {
                let place = setting.place.map(|(_, scope)| (symbol.context, scope));
                self.type_in_text(
                    self.program.text(symbol.name),
                    &Setting { place, ..setting.clone() },
                )
            }
            Shape::Sequence(Bracket::Vector, [item]) => {
                Some(array_of(&self.type_in_form(item, &setting.item())?))
            }
            Shape::Sequence(Bracket::Vector, items) => self.tuple_form(items, setting),
            Shape::Sequence(Bracket::Set, [item]) => {
                Some(format!("Set<{}>", self.type_in_form(item, &setting.item())?))
            }
            Shape::Sequence(Bracket::Map, entries) => self
                .object_form(entries, &setting.member())
                .or_else(|| self.type_in_text(&self.map_text(form)?, setting)),
            Shape::Sequence(Bracket::List, items) => self.list_form(items, setting),
            Shape::Sequence(Bracket::Set, _) => None,
        })
    }

    fn list_form(&mut self, items: &'a [Syntax<'a>], setting: &Setting) -> Option<String> {
        let (head, operands) = items.split_first()?;
        match (head.name().map_or("", |name| self.program.text(name)), operands) {
            (operator @ ("|" | "&"), [_, ..]) => {
                Some(joined(operator, &self.forms(operands, setting)?))
            }
            ("keyof", [operand]) => {
                Some(format!("keyof {}", tight(&self.type_in_form(operand, &setting.operand())?)))
            }
            ("readonly", [operand]) => read_only(&self.type_in_form(operand, setting)?),
            ("array", [item]) => Some(array_of(&self.type_in_form(item, &setting.item())?)),
            ("tuple", _) => self.tuple_form(operands, setting),
            ("->" | "fn" | "fx" | "Pure", [parameters @ .., result]) => {
                let parameters = match parameters {
                    [list] if let Some(parameters) = list.vector() => parameters,
                    _ => parameters,
                };
                let (setting, mut list) = (setting.member(), Vec::new());
                for (index, written) in self.forms(parameters, &setting)?.iter().enumerate() {
                    list.push(format!("argument{}: {written}", index + 1));
                }
                Some(format!("({}) => {}", list.join(", "), self.type_in_form(result, &setting)?))
            }
            (name, [_, ..]) if self.takes_arguments(name, setting) => {
                self.application(name, operands, setting, Self::type_in_form)
            }
            (_, []) => self.type_in_form(head, setting),
            _ => self.tuple_form(items, setting),
        }
    }

    fn forms(&mut self, forms: &[Syntax<'a>], setting: &Setting) -> Option<Vec<String>> {
        forms.iter().map(|form| self.type_in_form(form, setting)).collect()
    }

    fn tuple_form(&mut self, items: &[Syntax<'a>], setting: &Setting) -> Option<String> {
        Some(format!("[{}]", self.forms(items, &setting.item())?.join(", ")))
    }

    fn object_form(&mut self, entries: &[Syntax<'a>], setting: &Setting) -> Option<String> {
        entries.len().is_multiple_of(2).then_some(())?;
        let (mut members, mut seen) = (Vec::new(), FxHashSet::default());
        for entry in entries.chunks_exact(2) {
            let written = entry[0].string()?;
            let (key, mark) = written.strip_suffix('?').map_or((written, ""), |key| (key, "?"));
            seen.insert(key).then_some(())?;
            let value = self.type_in_form(&entry[1], setting)?;
            members.push(format!("{}{mark}: {value}", property_name(key)));
        }
        Some(object_type(&members))
    }
}
