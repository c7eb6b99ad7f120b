//! The text of numbers, strings and template literals.

use std::fmt::Write;

use unicode_normalization::is_nfc;

use super::Printer;
use crate::read::characters::{
    CURLY_DOUBLE_QUOTES, CURLY_SINGLE_QUOTES, is_separator, may_follow_template,
};
use crate::{Forms, Shape, Syntax, text};

/// A number as JavaScript's `String(number)` formats it.
pub fn number_text(number: f64) -> String {
    dragonbox_ecma::Buffer::new().format(number).to_owned()
}

/// Whether a key reads as itself without quotes.
pub(super) fn is_bare_key(key: &str) -> bool {
    let needs_quotes = |character: char| {
        is_separator(character)
            || is_unprintable(character)
            || matches!(character, ':' | '\\' | text::ESCAPE)
            || CURLY_DOUBLE_QUOTES.contains(&character)
            || CURLY_SINGLE_QUOTES.contains(&character)
    };
    !key.is_empty()
        && !["~", "...", "//", "/*"].iter().any(|prefix| key.starts_with(prefix))
        && !key.contains(needs_quotes)
        && is_nfc(key)
}

fn is_unprintable(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}' | '\u{2029}' | '\u{FEFF}')
}

/// Whether a string value can be written as it is, in raw text that any of `enders` would end.
pub(super) fn is_raw(value: &str, enders: &[&str]) -> bool {
    let mut is_escaped = false;
    for (at, character) in value.char_indices() {
        let ends = !is_escaped && enders.iter().any(|ender| value[at..].starts_with(ender));
        if ends || is_unprintable(character) || character == text::ESCAPE {
            return false;
        }
        is_escaped = !is_escaped && character == '\\';
    }
    !is_escaped
}

impl Printer<'_> {
    pub(super) fn literal(&mut self, shape: Shape) {
        match shape {
            Shape::Nil => self.text.push_str("nil"),
            Shape::Undefined => self.text.push_str("undefined"),
            Shape::Boolean(value) => self.text.push_str(if value { "true" } else { "false" }),
            Shape::Number(zero @ 0.0) if zero.is_sign_negative() => self.text.push_str("-0"),
            Shape::Number(number) => self.text.push_str(&number_text(number)),
            Shape::BigInt(digits) => self.text.extend([digits, "n"]),
            Shape::String(value) => {
                self.text.push('"');
                self.escaped(value, '"');
                self.text.push('"');
            }
            Shape::Symbol(_) | Shape::Sequence(..) => unreachable!("only literals come here"),
        }
    }

    /// Writes a template literal with backticks, and returns whether it reads back so.
    pub(super) fn template(&mut self, head: &Syntax, parts: Forms) -> bool {
        if !alternates(parts, |_| true) {
            return false;
        }
        let width = self.width.take();
        let after_open_backtick = std::mem::take(&mut self.open_backtick);
        self.node(head, "`");

        for (index, part) in parts.iter().enumerate() {
            if self.is_full() {
                return true;
            }
            let Some(text) = part.string().filter(|_| index % 2 == 0) else {
                self.hole(part);
                continue;
            };
            let start = self.text.len();
            let mut rest = text;
            match text.chars().next().filter(|&first| index == 0 && !is_unprintable(first)) {
                Some('(' | '[') => self.text.push('\\'),
                Some(first) if after_open_backtick && may_follow_template(text) => {
                    self.unit_escape(first as u16);
                    rest = &text[first.len_utf8()..];
                }
                _ => {}
            }
            self.escaped(rest, '`');
            (self.on_node)(part, start..self.text.len());
        }
        self.text.push('`');
        self.width = width;
        true
    }

    /// Writes `(regex pattern flags)` as a literal, and returns whether raw text can say it.
    pub(super) fn regex(&mut self, head: &Syntax, operands: Forms) -> bool {
        let (Some(pattern), Some(flags), 2) = (operands.get(0), operands.get(1), operands.len())
        else {
            return false;
        };
        let (Some(source), Some(letters)) = (pattern.string(), flags.string()) else {
            return false;
        };
        let quoted = source.replace('"', "\\\"");
        let misleads_lookahead = self.open_backtick && !is_raw(source, &["`", "${"]);
        let is_literal = is_raw(&quoted, &["\""])
            && letters.bytes().all(|letter| letter.is_ascii_alphanumeric())
            && !misleads_lookahead;
        if is_literal {
            self.node(head, "#");
            self.node(pattern, &format!("\"{quoted}\""));
            self.node(flags, letters);
        }
        is_literal
    }

    pub(super) fn hole(&mut self, form: &Syntax) {
        self.text.push_str("${");
        self.backticks_due += 1;
        self.form(form, None);
        self.backticks_due -= 1;
        self.text.push('}');
    }

    /// Writes a string value with the escapes that it needs between two `quote` characters.
    fn escaped(&mut self, value: &str, quote: char) {
        // After `` `x ``, the reader looks through strings as if they were template text.
        let as_template = quote == '`' || self.open_backtick;
        let mut characters = char::decode_utf16(text::units(value)).peekable();
        while let Some(decoded) = characters.next() {
            match decoded {
                Ok('\n') => self.text.push_str("\\n"),
                Ok('\t') => self.text.push_str("\\t"),
                Ok('\r') => self.text.push_str("\\r"),
                Ok('`') if as_template => self.text.push_str("\\`"),
                Ok('$') if as_template && characters.peek() == Some(&Ok('{')) => {
                    self.text.push_str(if quote == '`' { "\\$" } else { "\\x24" });
                }
                Ok(special) if special == quote || special == '\\' => {
                    self.text.extend(['\\', special]);
                }
                Ok(hidden) if is_unprintable(hidden) => self.unit_escape(hidden as u16),
                Ok(character) => self.text.push(character),
                Err(lone) => self.unit_escape(lone.unpaired_surrogate()),
            }
        }
    }

    fn unit_escape(&mut self, unit: u16) {
        let _ = write!(self.text, "\\u{unit:04X}");
    }
}

/// Whether the parts of a template are texts and holes in turn, with a text at each end, and each
/// text passes a test.
pub(super) fn alternates(parts: Forms, test: impl Fn(&str) -> bool) -> bool {
    parts.len() % 2 == 1 && parts.iter().step_by(2).all(|part| part.string().is_some_and(&test))
}
