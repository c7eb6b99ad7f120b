//! The comma with which other Lisps unquote, as in `` `(+ ,x 1) ``. In Lather it is whitespace.

use super::characters::{ends_form, is_blank, is_separator};
use super::{DifferenceKind, Parser};
use crate::{Name, Span, Syntax, forms_around};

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
            if !is_in_template(&self.items, self.span(at..at + 1)) {
                continue;
            }
            let operand = &self.text[at + 1..];
            let length = operand.find(is_separator).unwrap_or(operand.len());
            self.refuse(at..at + 1 + length, DifferenceKind::Comma, true);
        }
    }
}

/// Whether a span among these forms is inside more syntax-quotes than unquotes.
fn is_in_template(forms: &[Syntax], span: Span) -> bool {
    let heads = forms_around(forms, span).filter_map(|form| form.head()?.name());
    let level = heads.fold(0_usize, |level, head| match head.long_form() {
        Name::SYNTAX_QUOTE | Name::QUASIQUOTE => level + 1,
        Name::UNQUOTE | Name::UNQUOTE_SPLICING => level.saturating_sub(1),
        _ => level,
    });
    level > 0
}
