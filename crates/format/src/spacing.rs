//! The spaces between two tokens on one line.

use std::ops::RangeInclusive;

use lather_syntax::{DifferenceKind, Token, TokenKind, Written};

/// The rules of spacing for one text, asked about its tokens in order.
pub struct Spacing<'t> {
    text: &'t str,
    /// The places where a space would change what edition 2 reads, or would hide a likely mistake
    /// from the warning about it, as in `xs[0]`. The next one is last.
    delicate: Vec<RangeInclusive<usize>>,
}

impl<'t> Spacing<'t> {
    pub fn new(written: &Written<'t>) -> Spacing<'t> {
        let delicate = (written.read.differences.iter().rev())
            .filter(|difference| match difference.kind {
                DifferenceKind::TouchingBracket { .. } => difference.is_trap,
                DifferenceKind::UnknownEscape | DifferenceKind::Number => false,
                kind => kind != DifferenceKind::DashedStep,
            })
            .map(|difference| written.range(difference.span))
            .map(|range| range.start..=range.end);
        Spacing { text: written.text, delicate: delicate.collect() }
    }

    /// The number of spaces to put between two tokens.
    #[inline]
    pub fn between(&mut self, left: &Token, right: &Token) -> usize {
        use TokenKind::*;
        let gap = &self.text[left.range.end..right.range.start];
        let as_written = usize::from(!gap.is_empty());
        match (left.kind, right.kind) {
            (Open(..) | Prefix, LineComment) | (Prefix, _) => as_written,
            // To tell what a backtick starts, the reader looks ahead for `${` and for escapes.
            (Symbol, Open(..) | Sequence(_) | Close | Prefix | Literal | Comma)
                if self.text[left.range.clone()].ends_with(['$', '\\']) =>
            {
                as_written
            }
            // Comments at the ends of lines are often lined up.
            (_, LineComment) => gap.chars().count().max(1),
            (_, Prefix) if self.may_be_quotation_mark(left, right) => as_written,
            (Open(..), _) | (_, Close | Suffix) => 0,
            // `{a: 1}` has the key "a", and `{a : 1}` the value of `a`.
            (_, Colon) => as_written,
            (_, Comma) if self.is_delicate(right.range.start) => as_written,
            (_, Comma) => 0,
            _ if as_written == 1 => 1,
            // A type takes in the spaces around its `|` and `=>`.
            (Symbol, _) if self.text[left.range.clone()].contains(':') => 0,
            // With a space, this could name the file's language.
            (Symbol, _) if &self.text[left.range.clone()] == "#lang" => 0,
            // A `#` that has proved to be a name must not come to start a regular expression.
            (_, Literal) if &self.text[left.range.clone()] == "#" => 1,
            _ => usize::from(!self.is_delicate(right.range.start)),
        }
    }

    /// Whether a prefix may be an apostrophe or the end of a text, as in `it's` and `'text'`. The
    /// reader goes by the spaces around those.
    fn may_be_quotation_mark(&self, left: &Token, prefix: &Token) -> bool {
        let ends_form = |next: char| next.is_whitespace() || ",;:".contains(next);
        let follows_word = !matches!(left.kind, TokenKind::Open(..) | TokenKind::Close)
            && !matches!(left.kind, TokenKind::Sequence(_) | TokenKind::Comma | TokenKind::Colon);
        matches!(&self.text[prefix.range.clone()], "'" | "`")
            && (follows_word || self.text[prefix.range.end..].starts_with(ends_form))
    }

    fn is_delicate(&mut self, at: usize) -> bool {
        while self.delicate.pop_if(|place| *place.end() < at).is_some() {}
        self.delicate.last().is_some_and(|place| place.contains(&at))
    }
}
