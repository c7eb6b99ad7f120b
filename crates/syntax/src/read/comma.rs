//! The comma with which other Lisps unquote, as in `` `(+ ,x 1) ``. In Lather it is whitespace.

use super::characters::{ends_form, is_blank, is_separator};
use super::{DifferenceKind, Parser};
use crate::{Name, Syntax};

impl Parser<'_, '_> {
    /// Skips a comma, and notes it if it touches the form after it but none before it.
    #[inline]
    pub(super) fn comma(&mut self) {
        let at = self.at;
        self.at += 1;
        let is_loose = |before: char| before != ',' && (is_blank(before) || "([{".contains(before));
        if !ends_form(self.text, self.at) && self.text[..at].ends_with(is_loose) {
            self.commas.push(at);
        }
    }

    /// Refuses each noted comma that has turned out to be in a template.
    pub(super) fn refuse_unquoting_commas(&mut self) {
        for at in std::mem::take(&mut self.commas) {
            if !is_in_template(&self.items, self.span(at..at).start) {
                continue;
            }
            let operand = &self.text[at + 1..];
            let length = operand.find(is_separator).unwrap_or(operand.len());
            self.refuse(at..at + 1 + length, DifferenceKind::Comma, true);
        }
    }
}

/// Whether an offset among these forms is inside more syntax-quotes than unquotes.
fn is_in_template(mut forms: &[Syntax], offset: u32) -> bool {
    let mut level = 0_usize;
    loop {
        let before = forms.partition_point(|form| form.site.span.start <= offset);
        let around = forms[..before].last().filter(|form| offset < form.site.span.end);
        let Some((form, (_, items))) = around.and_then(|form| Some((form, form.sequence()?)))
        else {
            return level > 0;
        };
        forms = items.front;
        match form.head().and_then(Syntax::name) {
            // The head of a suffix has the span of the suffix, so it is out of order.
            Some(Name::SHORT_PROPERTY | Name::SHORT_TAGGED_TEMPLATE) => forms = &forms[1..],
            Some(head) => match head.long_form() {
                Name::SYNTAX_QUOTE | Name::QUASIQUOTE => level += 1,
                Name::UNQUOTE | Name::UNQUOTE_SPLICING => level = level.saturating_sub(1),
                _ => {}
            },
            None => {}
        }
    }
}
