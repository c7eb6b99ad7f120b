//! Strings and template literals, which share their escapes.

use std::borrow::Cow;
use std::ops::Range;

use super::characters::{CURLY_DOUBLE_QUOTES, line_end};
use super::{DifferenceKind, Parser, ReadErrorKind};
use crate::{Bracket, Name, Shape, text};

/// The quotes around a text, which decide some of its escapes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Quotes {
    Double,
    Backticks,
}

impl<'a> Parser<'a, '_> {
    pub(super) fn string(&mut self) {
        let start = self.at;
        let Some(end) = self.string_end() else {
            return self.unclosed_string();
        };
        self.at = end + 1;
        self.push_text(start + 1..end, Quotes::Double);
    }

    /// The index of the quote that closes the one at the current position.
    #[inline]
    pub(super) fn string_end(&self) -> Option<usize> {
        self.text_end(self.at + 1, |rest| rest[0] == b'"')
    }

    /// Recovers from an unclosed string by ending it with its line, so that the lines below are
    /// still read.
    #[cold]
    pub(super) fn unclosed_string(&mut self) {
        let start = self.at;
        self.at = line_end(self.text, start);
        self.push(Shape::String(self.plain_value(&self.text[start + 1..self.at])), start..self.at);
        self.recovery.unbalanced = true;
        match curly_closer(&self.text[..self.at]) {
            Some((at, quote)) => {
                self.report(at..at + quote.len_utf8(), ReadErrorKind::CurlyQuote(quote));
            }
            None => self.report(start..start + 1, ReadErrorKind::UnclosedString),
        }
    }

    pub(super) fn template(&mut self) {
        let (start, first) = (self.at, self.items.len());
        self.push_symbol(Name::SHORT_TEMPLATE_LITERAL, start..start + 1);
        self.template_parts(|parser, text| parser.push_text(text, Quotes::Backticks));
        self.gather(Bracket::List, first, start);
    }

    /// Makes a tagged template of the last form, which starts at `start`, and the template
    /// literal that touches it.
    pub(super) fn tagged_template(&mut self, start: usize) {
        let first = self.insert_head(Name::SHORT_TAGGED_TEMPLATE, self.at..self.at + 1);
        self.template_parts(|parser, text| {
            parser.push(Shape::String(parser.plain_value(&parser.text[text.clone()])), text);
        });
        self.gather(Bracket::List, first, start);
    }

    /// Reads from one backtick to the other. It pushes the holes, and gives `on_text` the range of
    /// each text around them.
    fn template_parts(&mut self, on_text: impl Fn(&mut Self, Range<usize>)) {
        let start = self.at;
        self.at += 1;
        loop {
            let from = self.at;
            let stop = self.text_end(from, |rest| matches!(rest, [b'`', ..] | [b'$', b'{', ..]));
            let Some(end) = stop else {
                self.at = self.text.len();
                self.report(start..start + 1, ReadErrorKind::UnclosedTemplate);
                self.recovery.unbalanced = true;
                return;
            };
            self.at = end;
            on_text(self, from..end);
            if self.byte(self.at) != Some(b'$') {
                self.at = self.at.max(end + 1);
                return;
            }
            self.hole();
        }
    }

    fn hole(&mut self) {
        let (start, first) = (self.at, self.items.len());
        self.bracketed(Bracket::List, "${", b'}');
        match self.items.len() - first {
            0 => self.report(start..self.at, ReadErrorKind::EmptyHole),
            1 => {}
            forms => self.report(start..self.at, ReadErrorKind::CrowdedHole { forms }),
        }
    }

    /// The first index, outside an escape, where the remaining bytes pass the test.
    #[inline]
    fn text_end(&self, mut at: usize, is_end: impl Fn(&[u8]) -> bool) -> Option<usize> {
        let bytes = self.text.as_bytes();
        while at < bytes.len() {
            if is_end(&bytes[at..]) {
                return Some(at);
            }
            at += if bytes[at] == b'\\' { 2 } else { 1 };
        }
        None
    }

    /// Pushes the string that is written in a range. Its span takes in double quotes.
    fn push_text(&mut self, Range { start, end }: Range<usize>, quotes: Quotes) {
        let quote_length = usize::from(quotes == Quotes::Double);
        let written = &self.text[start..end];
        let value = match written.as_bytes().contains(&b'\\') {
            true => self.unescape(written, end, quotes),
            false => self.plain_value(written),
        };
        self.push(Shape::String(value), start - quote_length..end + quote_length);
    }

    /// The string value of text without escapes.
    pub(super) fn plain_value(&self, written: &'a str) -> &'a str {
        match text::from_text(written) {
            Cow::Borrowed(value) => value,
            Cow::Owned(value) => self.reader.arena.alloc_str(&value),
        }
    }

    /// The string value of text with escapes. It works in UTF-16, where two escapes may be the
    /// halves of one character.
    fn unescape(&mut self, mut rest: &str, end: usize, quotes: Quotes) -> &'a str {
        self.units.clear();
        while let Some((plain, escaped)) = rest.split_once('\\') {
            self.units.extend(plain.encode_utf16());
            let (code, length) = escape(escaped);
            rest = &escaped[length..];
            let written = end - escaped.len() - 1..end - rest.len();
            if !self.is_escape(written.clone(), quotes) {
                self.refuse(written.clone(), DifferenceKind::UnknownEscape, true);
            }
            match (u16::try_from(code), char::from_u32(code)) {
                (Ok(unit), _) => self.units.push(unit),
                (_, Some(wide)) => self.units.extend_from_slice(wide.encode_utf16(&mut [0; 2])),
                _ => self.report(written, ReadErrorKind::CodePointTooLarge),
            }
        }
        self.units.extend(rest.encode_utf16());
        self.reader.arena.alloc_str(&text::from_units(self.units.iter().copied()))
    }

    /// Whether the backslash that starts this range does something. In `"\d"` it does not.
    fn is_escape(&self, written: Range<usize>, quotes: Quotes) -> bool {
        match self.text.as_bytes()[written.start + 1] {
            b'n' | b't' | b'r' | b'b' | b'f' | b'v' | b'0' => true,
            b'\\' | b'"' | b'\'' | b'`' | b'/' => true,
            b'x' | b'u' => written.len() > 2,
            b'$' | b'{' => quotes == Quotes::Backticks,
            // Without the backslash, the backtick would start a syntax-quote.
            b'(' | b'[' => quotes == Quotes::Backticks && self.text[..written.start].ends_with('`'),
            _ => false,
        }
    }
}

/// The code point and the length of the escape that follows a backslash.
fn escape(escaped: &str) -> (u32, usize) {
    let letter = escaped.chars().next().unwrap_or('\\');
    let character = match letter {
        'n' => '\n',
        't' => '\t',
        'r' => '\r',
        'b' => '\u{8}',
        'f' => '\u{C}',
        'v' => '\u{B}',
        '0' => '\0',
        _ => letter,
    };
    numeric_escape(escaped).unwrap_or((character as u32, escaped.ceil_char_boundary(1)))
}

fn numeric_escape(escaped: &str) -> Option<(u32, usize)> {
    let (digits, length) = match escaped.as_bytes() {
        [b'u', b'{', rest @ ..] => {
            let count = rest.iter().take_while(|digit| digit.is_ascii_hexdigit()).count();
            (count > 0 && rest.get(count) == Some(&b'}')).then(|| (&rest[..count], count + 3))?
        }
        [b'u', rest @ ..] => (rest.get(..4)?, 5),
        [b'x', rest @ ..] => (rest.get(..2)?, 3),
        _ => return None,
    };
    let code = digits.iter().try_fold(0_u32, |code, &digit| {
        Some(code.saturating_mul(16).saturating_add((digit as char).to_digit(16)?))
    })?;
    Some((code, length))
}

/// Finds a curly quote on a line whose straight quotes do not pair up, as in `"hello”`. Each string
/// after it is read inside out, so the one left open may be far below.
fn curly_closer(text: &str) -> Option<(usize, char)> {
    let mut line_start = 0;
    for line in text.split_inclusive('\n') {
        let mut curly = line.char_indices().filter(|(_, it)| CURLY_DOUBLE_QUOTES.contains(it));
        if let (Some((at, quote)), None) = (curly.next(), curly.next())
            && line.matches('"').count() % 2 == 1
        {
            return Some((line_start + at, quote));
        }
        line_start += line.len();
    }
    None
}
