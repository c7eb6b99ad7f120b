//! Text: strings, templates and keys. Whatever a user's text holds, it stays text.

use std::fmt::Write;

use lather_syntax::text;
use oxc_allocator::{ArenaBox, GetAllocator};
use oxc_ast::ast::{
    Expression, NumberBase, PropertyKey, Span, StringLiteral, TemplateElement, TemplateElementValue,
};
use oxc_span::SPAN;

use super::{Format, Printer};
use crate::js::{Js, Key, Node};
use crate::spelling::is_identifier;

impl<'o> Printer<'o> {
    pub(super) fn string_literal(&self, value: &'o str, span: Span) -> StringLiteral<'o> {
        let (value, has_lone_surrogates) = self.encoded(value);
        StringLiteral::new_with_lone_surrogates(span, value, None, has_lone_surrogates, self)
    }

    pub(super) fn string(&self, value: &'o str, span: Span) -> Expression<'o> {
        Expression::StringLiteral(ArenaBox::new_in(self.string_literal(value, span), self))
    }

    /// The value as oxc wants it, and whether that took its escape: U+FFFD and four hex digits.
    fn encoded(&self, value: &'o str) -> (&'o str, bool) {
        if text::is_plain(value) {
            return (value, false);
        }
        let mut encoded = String::new();
        for decoded in char::decode_utf16(text::units(value)) {
            let _ = match decoded {
                Ok('\u{FFFD}') => write!(encoded, "\u{FFFD}fffd"),
                Ok(character) => write!(encoded, "{character}"),
                Err(lone) => write!(encoded, "\u{FFFD}{:04x}", lone.unpaired_surrogate()),
            };
        }
        (self.allocator().alloc_str(&encoded), true)
    }

    pub(super) fn number(&self, value: f64, span: Span) -> Expression<'o> {
        Expression::new_numeric_literal(span, value, None, NumberBase::Decimal, self)
    }

    /// A number that is not negative, as people write it. oxc shortens 1000 to `1e3` and 0.5 to
    /// `.5`, so those digits go to it as a name. They cannot stand before a dot.
    pub(super) fn decimal(&self, value: f64, span: Span) -> Expression<'o> {
        let digit = value as usize;
        if digit < 10 && digit as f64 == value && self.format != Format::Estree {
            // Not for its spelling, but because oxc takes long to find it.
            return Expression::new_identifier(span, &"0123456789"[digit..=digit], self);
        }
        let is_plain = value < 1000.0 && value.fract() == 0.0;
        if is_plain || self.format == Format::Estree || !(1e-6..1e15).contains(&value) {
            return self.number(value, span);
        }
        let text =
            if value.fract() == 0.0 { (value as u64).to_string() } else { value.to_string() };
        Expression::new_identifier(span, self.allocator().alloc_str(&text), self)
    }

    pub(super) fn template(&self, parts: &'o [Js<'o>], span: Span) -> Expression<'o> {
        let (mut texts, mut holes) = (self.list([]), self.list([]));
        let mut pending = String::new();
        for part in parts {
            if let Node::String(text) = part.node {
                pending.push_str(text);
            } else {
                texts.push(self.template_text(&std::mem::take(&mut pending), false));
                holes.push(self.expression(part));
            }
        }
        texts.push(self.template_text(&pending, true));
        Expression::new_template_literal(span, texts, holes, self)
    }

    fn template_text(&self, value: &str, is_last: bool) -> TemplateElement<'o> {
        let mut raw = String::with_capacity(value.len());
        let mut characters = char::decode_utf16(text::units(value)).peekable();
        while let Some(decoded) = characters.next() {
            let _ = match decoded {
                Ok('$') if characters.peek() == Some(&Ok('{')) => write!(raw, "\\$"),
                Ok(character @ ('`' | '\\')) => write!(raw, "\\{character}"),
                Ok('\n') => write!(raw, "\\n"),
                Ok('\r') => write!(raw, "\\r"),
                Ok('\t') => write!(raw, "\\t"),
                Ok(character @ ('\0'..' ' | '\u{7F}' | '\u{2028}' | '\u{2029}')) => {
                    write!(raw, "\\u{:04X}", u32::from(character))
                }
                Ok(character) => write!(raw, "{character}"),
                Err(lone) => write!(raw, "\\u{:04X}", lone.unpaired_surrogate()),
            };
        }
        let (cooked, has_lone_surrogates) = self.encoded(self.allocator().alloc_str(value));
        let raw = self.allocator().alloc_str(&raw).into();
        let value = TemplateElementValue { raw, cooked: Some(cooked.into()) };
        TemplateElement::new_with_lone_surrogates(SPAN, value, is_last, has_lone_surrogates, self)
    }

    /// The literal for a key that is not an identifier: `0` or `"a-b"`.
    pub(super) fn key_literal(&self, name: &'o str, span: Span) -> Expression<'o> {
        let is_canonical = name == "0" || name.starts_with(|first| matches!(first, '1'..='9'));
        match name.parse::<u32>() {
            Ok(index) if is_canonical => self.number(index.into(), span),
            _ => self.string(name, span),
        }
    }

    /// The key, and whether it is computed. `special` is a name that would mean more if it were not.
    pub(super) fn key(
        &self,
        key: Key<'o>,
        special: Option<&str>,
        span: Span,
    ) -> (PropertyKey<'o>, bool) {
        match key {
            Key::Named(name) if Some(name) == special => (self.string(name, span).into(), true),
            Key::Named(name) if is_identifier(name) => {
                (PropertyKey::new_static_identifier(span, name, self), false)
            }
            Key::Named(name) => (self.key_literal(name, span).into(), false),
            Key::Private(name) => (PropertyKey::new_private_identifier(span, name, self), false),
            Key::Computed(key) => (self.expression(key).into(), true),
        }
    }
}
