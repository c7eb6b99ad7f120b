//! Numbers, strings, templates and keys. Whatever a user's text holds, it stays text.

use std::fmt::Write;

use lather_syntax::{number_text, text};

use super::Printer;
use crate::bindings::Slot;
use crate::js::{Js, Key, Node};
use crate::spelling::is_identifier;

impl Printer {
    pub(super) fn number(&mut self, value: f64) {
        if let digit @ ..10 = value as u8
            && f64::from(digit).to_bits() == value.to_bits()
        {
            return self.code.push(char::from(b'0' + digit));
        }
        if value.is_sign_negative() && !value.is_nan() {
            self.word("-");
        }
        let (magnitude, whole) = (value.abs(), value.abs() as u32);
        if f64::from(whole) == magnitude {
            self.word(itoa::Buffer::new().format(whole));
        } else {
            self.word(&number_text(magnitude).replace("e+", "e"));
        }
    }

    pub(super) fn big_integer(&mut self, text: &str) {
        let digits = text.trim_start_matches(['-', '+', '0']).trim_end_matches('n');
        self.word(if text.starts_with('-') { "-" } else { "" });
        self.word(if digits.is_empty() { "0" } else { digits });
        self.word("n");
    }

    pub(super) fn string(&mut self, value: &str) {
        self.word("\"");
        self.escaped(value, '"');
        self.word("\"");
    }

    pub(super) fn template(&mut self, parts: &[Js]) {
        // Texts that touch are escaped together, since `$` and `{` may be one in each.
        let mut pending = String::new();
        self.word("`");
        for part in parts {
            if let Node::String(text) = part.node {
                pending.push_str(text);
            } else {
                self.escaped(&std::mem::take(&mut pending), '`');
                self.word("${");
                self.value(part);
                self.word("}");
            }
        }
        self.escaped(&pending, '`');
        self.word("`");
    }

    /// Writes a string value with the escapes that it needs between two `quote` characters, in a
    /// file or in an HTML page.
    fn escaped(&mut self, value: &str, quote: char) {
        let is_ordinary = |byte| matches!(byte, b' '..=b'~') && !b"\"`\\$<".contains(&byte);
        if value.bytes().all(is_ordinary) {
            return self.word(value);
        }
        let units = text::units(value);
        let mut rest = &units[..];
        for decoded in char::decode_utf16(units.iter().copied()) {
            rest = &rest[decoded.as_ref().map_or(1, |character| character.len_utf16())..];
            match decoded {
                Ok('\n') => self.word("\\n"),
                Ok('\r') => self.word("\\r"),
                Ok('\t') => self.word("\\t"),
                Ok('$') if quote == '`' && starts_with(rest, "{") => self.word("\\$"),
                Ok('<') if starts_with(rest, "/script") || starts_with(rest, "!--") => {
                    self.word("\\x3C");
                }
                Ok(special) if special == quote || special == '\\' => {
                    self.code.extend(['\\', special]);
                }
                Ok(hidden) if is_hidden(hidden) => self.unit_escape(hidden as u16),
                Ok(character) => self.code.push(character),
                Err(lone) => self.unit_escape(lone.unpaired_surrogate()),
            }
        }
    }

    fn unit_escape(&mut self, unit: u16) {
        let _ = match unit {
            ..=0xFF => write!(self.code, "\\x{unit:02X}"),
            _ => write!(self.code, "\\u{unit:04X}"),
        };
    }

    /// Prints the literal for a key that is not an identifier: `0` or `"a-b"`.
    pub(super) fn key_literal(&mut self, name: &str) {
        let is_canonical = name == "0" || name.starts_with(|first| matches!(first, '1'..='9'));
        if is_canonical && name.parse::<u32>().is_ok() {
            self.word(name);
        } else {
            self.string(name);
        }
    }

    /// Prints a property key. `special` is a name that would mean more than a property if it were
    /// not computed.
    pub(super) fn key(&mut self, key: Key, special: Option<&str>) {
        match key {
            Key::Named(name) if Some(name) == special => {
                self.key(Key::Computed(&Node::String(name).into()), None);
            }
            Key::Named(name) if is_identifier(name) => self.word(name),
            Key::Named(name) => self.key_literal(name),
            Key::Private(name) => self.code.extend(["#", name]),
            Key::Computed(key) => {
                self.word("[");
                self.value(key);
                self.word("]");
            }
        }
    }

    /// Whether `{ key: variable }` can be written `{ variable }`.
    pub(super) fn is_name_of(&self, key: Key, variable: Slot) -> bool {
        matches!(key, Key::Named(key) if key == self.names.of(variable) && key != "__proto__")
    }
}

/// Whether a character is invisible to a reader, or a line terminator to an engine.
fn is_hidden(character: char) -> bool {
    character.is_control() || matches!(character, '\u{A0}' | '\u{2028}' | '\u{2029}' | '\u{FEFF}')
}

/// Whether the units start with this ASCII text, in either case.
fn starts_with(units: &[u16], prefix: &str) -> bool {
    let is_same = |(&unit, byte): (&u16, u8)| {
        u8::try_from(unit).is_ok_and(|unit| unit.eq_ignore_ascii_case(&byte))
    };
    units.len() >= prefix.len() && units.iter().zip(prefix.bytes()).all(is_same)
}
