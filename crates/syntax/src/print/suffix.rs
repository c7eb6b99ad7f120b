//! The shorthands of edition 2 that follow a form: a property, and a tagged template.

use super::Printer;
use super::literal::{alternates, is_raw};
use crate::read::characters::{is_separator, is_wordy, may_follow_template};
use crate::{Bracket, Edition, Forms, Name, Spelling, Syntax};

impl Printer<'_> {
    /// Writes `(%property form .name)` as `form.name`, and returns whether it reads back so.
    pub(super) fn property(&mut self, head: &Syntax, operands: Forms) -> bool {
        let (Some(target), Some(step), 2) = (operands.get(0), operands.get(1), operands.len())
        else {
            return false;
        };
        let written = step.name().map_or("", |name| self.names.text(name));
        let name = written.strip_prefix('.').or_else(|| written.strip_prefix("?.")).unwrap_or("");
        let is_step = !name.is_empty() && !name.starts_with('.') && !name.contains(is_separator);
        let is_closed = match target.head().and_then(Syntax::name) {
            Some(Name::SHORT_REGEX | Name::SHORT_TAGGED_TEMPLATE) => true,
            Some(Name::SHORT_TEMPLATE_LITERAL) => may_follow_template(written),
            _ => {
                target.string().is_some() || (target.sequence().is_some() && !target.is_shorthand())
            }
        };
        if self.edition == Edition::One || !is_step || !is_closed {
            return false;
        }
        self.form(target, None);
        self.node(head, "");
        self.node(step, written);
        true
    }

    /// Writes a tagged template with backticks, and returns whether it reads back so.
    pub(super) fn tagged_template(&mut self, head: &Syntax, operands: Forms) -> bool {
        let (Some(tag), parts) = (operands.get(0), operands.skip(1)) else { return false };
        let is_text = |text: &str| is_raw(text, &["`", "${"]);
        if self.edition == Edition::One || !alternates(parts, is_text) || !self.is_tag(tag) {
            return false;
        }
        // Raw text has no escape with which to keep its backtick from closing a syntax-quote.
        if self.open_backtick {
            return false;
        }
        self.backticks_due += 1;
        self.form(tag, None);
        self.backticks_due -= 1;
        let width = self.width.take();
        self.node(head, "`");
        for (index, part) in parts.iter().enumerate() {
            match part.string().filter(|_| index % 2 == 0) {
                _ if self.is_full() => break,
                Some(text) => self.node(part, text),
                None => self.hole(part),
            }
        }
        self.text.push('`');
        self.width = width;
        true
    }

    /// Whether a backtick that touches this form makes it a tag.
    fn is_tag(&self, form: &Syntax) -> bool {
        if let Some(name) = form.name() {
            let is_reference = matches!(
                self.names.spelling(name),
                Spelling::Plain | Spelling::Dotted | Spelling::Global
            );
            return is_reference && self.names.text(name).contains(is_wordy);
        }
        let is_property = form.head().is_some_and(|head| head.is(Name::SHORT_PROPERTY));
        let is_list = matches!(form.sequence(), Some((Bracket::List, _)));
        is_property || (is_list && !form.is_shorthand())
    }
}

/// The form whose text comes first in that of `form`, if all its suffixes are written as such.
pub(super) fn leftmost<'f, 'a>(mut form: &'f Syntax<'a>) -> &'f Syntax<'a> {
    while let Some(Name::SHORT_PROPERTY | Name::SHORT_TAGGED_TEMPLATE) =
        form.head().and_then(Syntax::name)
        && let Some(target) = form.sequence().and_then(|(_, items)| items.get(1))
    {
        form = target;
    }
    form
}
