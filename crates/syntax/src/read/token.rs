//! Tokens: numbers, constants and symbols.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::characters::{
    CURLY_DOUBLE_QUOTES, CURLY_SINGLE_QUOTES, Class, blank_length, class, ends_form, is_separator,
};
use super::recent::Key;
use super::{ColonMode, DifferenceKind, Parser, ReadErrorKind, number};
use crate::{Shape, Site};

impl<'a> Parser<'a, '_> {
    #[inline(always)]
    pub(super) fn token(&mut self, mode: ColonMode) {
        let start = self.at;
        let (key, end, is_whole) = Key::scan(self.text.as_bytes(), start);
        self.at = end;
        if !is_whole {
            return self.intricate_token(start, mode);
        }
        match key.and_then(|key| self.recent.get(key)) {
            Some(known) => self.items.push(known.at(Site::read(self.span(start..end)))),
            None => self.new_token(start, key),
        }
    }

    #[inline(never)]
    fn new_token(&mut self, start: usize, key: Option<Key>) {
        let differences = self.differences.len();
        self.push_token(&self.text[start..self.at], start);
        // A difference is noted at each place, so its token must be read each time.
        let key = key.filter(|_| self.differences.len() == differences);
        if let (Some(key), Some(&form)) = (key, self.items.last()) {
            self.recent.set(key, form);
        }
    }

    #[inline]
    fn plain_end(&self, at: usize) -> usize {
        let rest = &self.text.as_bytes()[at..];
        at + rest.iter().position(|&byte| class(byte) != Class::Plain).unwrap_or(rest.len())
    }

    /// Finishes a token that has a colon, a `<` or a character beyond ASCII.
    #[inline(never)]
    fn intricate_token(&mut self, start: usize, mode: ColonMode) {
        let mut unclosed = None;
        while let Some(byte) = self.byte(self.at) {
            let at = self.at;
            self.at = match class(byte) {
                Class::Blank | Class::Delimiter => break,
                Class::Colon if mode == ColonMode::Key && at > start => break,
                Class::Colon if self.starts_type(start) => {
                    self.at = self.types.type_end(at + 1).unwrap_or_else(|opener| {
                        unclosed = Some(opener);
                        self.text[at..].find(is_separator).map_or(self.text.len(), |end| at + end)
                    });
                    break;
                }
                Class::Angle if mode == ColonMode::Value && at > start => {
                    self.types.parameters_end(at).unwrap_or(at + 1)
                }
                Class::Wide if blank_length(self.text, at) > 0 => break,
                Class::Wide if self.is_curly_quote(start) => return self.curly_string(start),
                Class::Plain => self.plain_end(at),
                _ => self.text.ceil_char_boundary(at + 1),
            };
        }
        let written = &self.text[start..self.at];
        match normalize(written) {
            Cow::Borrowed(spelling) => self.push_token(spelling, start),
            Cow::Owned(spelling) => self.push_token(self.reader.arena.alloc_str(&spelling), start),
        }
        if let Some(opener) = unclosed {
            self.unclosed_in_type(opener);
        }
    }

    /// Whether the current colon starts a type, in a token that began at `start`.
    fn starts_type(&self, start: usize) -> bool {
        let is_assignment = self.text[start..]
            .strip_prefix(":=")
            .is_some_and(|rest| self.at == start && rest.chars().next().is_none_or(is_separator));
        !is_assignment && !ends_form(self.text, self.at + 1)
    }

    #[cold]
    fn unclosed_in_type(&mut self, opener: usize) {
        let kind = match self.byte(opener) {
            Some(b'(') => ReadErrorKind::unclosed("("),
            Some(b'[') => ReadErrorKind::unclosed("["),
            Some(b'{') => ReadErrorKind::unclosed("{"),
            _ => ReadErrorKind::UnclosedTypeArguments,
        };
        self.report(opener..opener + 1, kind);
    }

    /// Whether the current character is a curly quotation mark. Inside a name, as in `don’t`, a
    /// single one is an apostrophe instead.
    fn is_curly_quote(&self, start: usize) -> bool {
        let rest = &self.text[self.at..];
        rest.starts_with(CURLY_DOUBLE_QUOTES)
            || (self.at == start && rest.starts_with(CURLY_SINGLE_QUOTES))
    }

    /// Reports a curly quote, and reads what it was meant to quote as a string.
    #[cold]
    fn curly_string(&mut self, start: usize) {
        let at = self.at;
        let quote = self.text[at..].chars().next().unwrap_or('“');
        let inside = at + quote.len_utf8();
        let (curly, straight) = match CURLY_DOUBLE_QUOTES.contains(&quote) {
            true => (CURLY_DOUBLE_QUOTES, '"'),
            false => (CURLY_SINGLE_QUOTES, '\''),
        };
        let rest = &self.text[inside..];
        let found = rest.find(|next| next == '\n' || next == straight || curly.contains(&next));
        let length = found.filter(|&length| !rest[length..].starts_with('\n'));
        self.at = length.map_or(inside, |length| self.text.ceil_char_boundary(inside + length + 1));
        self.push(Shape::String(self.plain_value(&rest[..length.unwrap_or(0)])), start..self.at);
        self.report(at..inside, ReadErrorKind::CurlyQuote(quote));
    }

    #[inline(always)]
    fn push_token(&mut self, spelling: &'a str, start: usize) {
        let literal = match spelling.as_bytes() {
            [b'0'..=b'9' | b'I', ..] | [b'+' | b'-' | b'.', _, ..] => {
                number::parse(spelling, self.reader.arena)
                    .or_else(|| self.token_by_edition(spelling, start))
            }
            b"true" => Some(Shape::Boolean(true)),
            b"false" => Some(Shape::Boolean(false)),
            b"nil" | b"null" => Some(Shape::Nil),
            b"undefined" => Some(Shape::Undefined),
            _ => None,
        };
        match literal {
            Some(shape) => self.push(shape, start..self.at),
            None => {
                let name = self.reader.names.intern(spelling);
                self.push_symbol(name, start..self.at);
            }
        }
    }

    /// The number that a token spells in edition 2 alone. Edition 1 notes such a token, and also
    /// a step such as `.-length`.
    #[inline(never)]
    fn token_by_edition(&mut self, spelling: &'a str, start: usize) -> Option<Shape<'a>> {
        let number = number::parse_extended(spelling, self.reader.arena);
        if !self.is_edition_one() {
            return number;
        } else if number.is_some() {
            self.differs(start..self.at, DifferenceKind::Number, false);
        } else if spelling.len() > 2 && spelling.starts_with(".-") {
            self.differs(start..self.at, DifferenceKind::DashedStep, true);
        }
        None
    }
}

/// A name in Unicode's composed form (NFC), in which names are compared however an editor saved
/// them.
pub fn normalize(written: &str) -> Cow<'_, str> {
    if written.is_ascii() || is_nfc(written) {
        return Cow::Borrowed(written);
    }
    Cow::Owned(written.nfc().collect())
}
