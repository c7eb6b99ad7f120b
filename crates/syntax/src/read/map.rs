//! The entries of `{}`. Each becomes a key and a value, as [`Bracket::Map`] lists them.

use std::borrow::Cow;

use super::characters::is_separator;
use super::token::normalize;
use super::{ColonMode, Parser, ReadErrorKind};
use crate::{Bracket, Name, Shape, Site, Spelling, Syntax};

impl<'a> Parser<'a, '_> {
    /// Reads the map entry at the current position.
    pub(super) fn entry(&mut self) {
        let start = self.at;
        if self.byte(start) == Some(b':') {
            return self.colon_without_key();
        }
        if self.text[start..].starts_with("...") && self.touches(3, ColonMode::Value) {
            self.at += 3;
            self.push(Shape::Nil, start..self.at);
            return self.value(start);
        }
        let (form, end) = self.key_form();
        let is_token = form.sequence().is_none() && form.string().is_none();
        if is_token && self.byte(end) == Some(b':') {
            self.push_written_key(start, end);
            self.value_after_colon(start);
        } else if form.identifier().is_some() && self.skip_blanks() != Some(b':') {
            self.push_written_key(start, end);
            self.value_of_name(form);
        } else {
            self.entry_from(form, start, end);
        }
    }

    /// Reports a colon that starts an entry, as one does in Clojure's `{:a 1}`.
    #[cold]
    fn colon_without_key(&mut self) {
        let start = self.at;
        self.at += 1;
        let mut tokens = self.text[self.at..].split(is_separator);
        let entry = match (tokens.next(), tokens.next()) {
            (None | Some(""), _) => "name: value".into(),
            (Some(key), None | Some("")) => format!("{key}: …"),
            (Some(key), Some(value)) => format!("{key}: {value}"),
        };
        self.report(start..start + 1, ReadErrorKind::MissingKey { entry: entry.into() });
    }

    /// Reads a form in which a colon ends a token, and returns it with the index of its end.
    fn key_form(&mut self) -> (Syntax<'a>, usize) {
        self.form(ColonMode::Key);
        (self.items.pop().expect("reading a form pushes one"), self.at)
    }

    fn push_written_key(&mut self, start: usize, end: usize) {
        let key = match normalize(&self.text[start..end]) {
            Cow::Borrowed(key) => key,
            Cow::Owned(key) => self.reader.arena.alloc_str(&key),
        };
        self.push(Shape::String(self.plain_value(key)), start..end);
    }

    /// Reads the value of a name that has no colon. That is the name itself, unless a bracket
    /// follows that is not a key.
    fn value_of_name(&mut self, name: Syntax<'a>) {
        if !self.form_follows() || !matches!(self.byte(self.at), Some(b'[' | b'{')) {
            return self.items.push(name);
        }
        let start = self.at;
        let (form, end) = self.key_form();
        if self.skip_blanks() == Some(b':') {
            self.items.push(name);
            self.entry_from(form, start, end);
        } else {
            self.items.push(form);
        }
    }

    /// Finishes an entry whose first form is not a bare key.
    fn entry_from(&mut self, form: Syntax<'a>, start: usize, end: usize) {
        if self.skip_blanks() != Some(b':') {
            self.push(Shape::Undefined, start..start);
            return self.items.push(form);
        }
        let is_unquote = form.head().is_some_and(|head| head.is(Name::SHORT_UNQUOTE));
        let is_key = form.string().is_some()
            || form.vector().is_some_and(|items| items.len() == 1)
            || (is_unquote && self.at == end);
        if is_key {
            self.items.push(form);
        } else {
            let vector = Shape::Sequence(Bracket::Vector, self.reader.arena.alloc([form]));
            self.nodes += 1;
            self.items.push(Syntax::new(vector, Site::read(form.site.span)));
        }
        self.value_after_colon(start);
    }

    fn value_after_colon(&mut self, start: usize) {
        self.at += 1;
        self.value(start);
    }

    /// Reads the value for the key that runs from `start` to the current position.
    fn value(&mut self, start: usize) {
        let key = start..self.at;
        if self.form_follows() {
            let value_start = self.at;
            self.form(ColonMode::Value);
            // In `{a: b: 1}`, what was read is the next key.
            let name = self.items.last().and_then(Syntax::name);
            let is_key = name.is_some_and(|name| self.reader.names.spelling(name) == Spelling::Key);
            if !is_key || self.recovery.stopped {
                return;
            }
            self.items.pop();
            self.at = value_start;
        }
        self.push(Shape::Nil, key.end..key.end);
        self.report(key, ReadErrorKind::MissingValue { at_end: self.at == self.text.len() });
    }
}
