//! Regular expression literals. `#"\d+"g` is read as `(regex "\\d+" "g")`, and is not checked here.

use super::Parser;
use crate::stack::deeper;
use crate::{Bracket, Name, Shape, Syntax};

/// What a `#` before a string has meant in the text so far.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hash {
    Unseen,
    Regex,
    /// The symbol `#`, which a program of edition 1 may bind.
    Name,
}

impl Parser<'_, '_> {
    pub(super) fn regex(&mut self) {
        let (start, first) = (self.at, self.items.len());
        self.hash = Hash::Regex;
        self.at += 1;
        let Some(end) = self.string_end() else { return self.unclosed_string() };
        self.push_symbol(Name::SHORT_REGEX, start..start + 1);
        let mut pattern = &self.text[start + 2..end];
        // Every quote in the pattern has its own backslash, or it would have ended the pattern.
        if pattern.contains('"') {
            pattern = self.reader.arena.alloc_str(&pattern.replace("\\\"", "\""));
        }
        self.push(Shape::String(self.plain_value(pattern)), start + 1..end + 1);
        let rest = &self.text[end + 1..];
        let flags = &rest[..rest.bytes().take_while(u8::is_ascii_alphanumeric).count()];
        self.at = end + 1 + flags.len();
        self.push(Shape::String(flags), end + 1..self.at);
        self.gather(Bracket::List, first, start);
    }

    /// Whether the text must be read again without regular expressions. In edition 1,
    /// `(let # 1) (print #"a")` prints two values.
    pub(super) fn needs_hash_as_name(&self) -> bool {
        self.hash == Hash::Regex
            && self.is_edition_one()
            && self.reader.names.find("#").is_some_and(|hash| self.mentions(&self.items, hash))
    }

    fn mentions(&self, forms: &[Syntax], name: Name) -> bool {
        forms.iter().any(|form| match form.shape() {
            Shape::Symbol(symbol) => self.reader.names.head(symbol.name) == name,
            Shape::Sequence(_, items) => deeper(|| self.mentions(items, name)),
            _ => false,
        })
    }
}
