//! Quotes that were meant to close a text, and that Lather reads as the start of a form: the second
//! of `'text'`, and of `` `[${n}] done` ``.

use super::backtick::Backtick;
use super::characters::{ends_form, is_blank, is_separator};
use super::{ColonMode, DifferenceKind, Parser};
use crate::{Name, Shape, Syntax};

impl Parser<'_, '_> {
    /// Refuses the `'` or backtick at the current position if it was meant to close a text.
    /// Returns whether it has been read, as nil, which it is unless edition 1 can read on.
    #[inline]
    pub(super) fn closing_quote(&mut self, mode: ColonMode) -> bool {
        self.ends_after_quote(mode) && self.refuse_closing_quote()
    }

    /// Whether the backtick at the current position closes a text, and so starts no tagged
    /// template.
    pub(super) fn closes_bracket_template(&mut self, mode: ColonMode) -> bool {
        let opener = self.ends_after_quote(mode).then(|| self.bracket_template_start()).flatten();
        opener.is_some_and(|opener| {
            self.text[opener..self.at].contains("${")
                || !matches!(self.lookahead.decide(self.at), Backtick::Template)
        })
    }

    #[inline]
    fn ends_after_quote(&self, mode: ColonMode) -> bool {
        let ends_key = mode == ColonMode::Key && self.byte(self.at + 1) == Some(b':');
        ends_key || ends_form(self.text, self.at + 1)
    }

    #[cold]
    fn refuse_closing_quote(&mut self) -> bool {
        let at = self.at;
        let (kind, opener) = match self.byte(at) {
            Some(b'`') => (DifferenceKind::BracketTemplate, self.bracket_template_start()),
            _ => (DifferenceKind::SingleQuotes, self.single_quote_start()),
        };
        let Some(opener) = opener else { return false };
        let has_operand = !self.text[at + 1..]
            .trim_start_matches(is_blank)
            .bytes()
            .next()
            .is_none_or(|next| matches!(next, b')' | b']' | b'}'));
        let is_template = kind == DifferenceKind::BracketTemplate
            && matches!(self.lookahead.decide(at), Backtick::Template);
        let is_readable = has_operand || is_template;
        if is_readable && self.text[..at].ends_with(is_blank) {
            return false;
        } else if is_readable && self.is_edition_one() {
            self.differs(opener..at + 1, kind, true);
            return false;
        }
        // What was read since the opening quote was text, and its mistakes are none.
        let text = self.span(opener..at);
        self.errors.retain(|error| !text.contains(error.span));
        self.at += 1;
        self.push(Shape::Nil, at..at + 1);
        self.reject(opener..at + 1, kind);
        true
    }

    /// The index of the last `'` on this line, if it starts a token.
    fn single_quote_start(&self) -> Option<usize> {
        let opener = self.text[..self.at].rfind(['\'', '\n'])?;
        let starts_token = self.text[..opener]
            .chars()
            .next_back()
            .is_none_or(|before| is_separator(before) || before == ':');
        (self.byte(opener) == Some(b'\'') && starts_token).then_some(opener)
    }

    /// The index of the last backtick, if a bracket made it a syntax-quote in an open sequence.
    fn bracket_template_start(&self) -> Option<usize> {
        let opener = self.text[..self.at].rfind('`')?;
        let offset = self.span(opener..opener).start;
        let index = self.items.binary_search_by_key(&offset, |item| item.site.span.start).ok()?;
        let quote = match &self.items[index..] {
            // The quoted list has just been read, and is not yet joined to its backtick.
            [quote, list] if quote.name().is_some() && self.is_whole_operand(list, opener) => quote,
            [quotation, ..] => quotation.head()?,
            [] => return None,
        };
        let is_quoted = quote.is(Name::SHORT_SYNTAX_QUOTE);
        (is_quoted && self.text[opener + 1..].starts_with(['(', '['])).then_some(opener)
    }

    /// Whether a form is all the text between the backtick at `opener` and the current position.
    fn is_whole_operand(&self, form: &Syntax, opener: usize) -> bool {
        form.site.span == self.span(opener + 1..self.at)
    }
}
