//! A text as the flat sequence of its tokens, comments included.
//!
//! The tokens are cut by the spans of the forms that the reader gave, so they end where the reader
//! says. Only what stands between forms is scanned here, and that is comments and punctuation.

use std::ops::Range;

use super::Written;
use super::characters::{line_end, skip_preamble};
use crate::stack::deeper;
use crate::{Bracket, Name, Shape, Syntax};

/// A piece of a text. Between two tokens there is only whitespace.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    /// The token's bytes in the text.
    pub range: Range<usize>,
}

/// What a token is to the reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// An opening bracket, with the index at which its sequence ends.
    Open(Bracket, usize),
    Close,
    /// A whole sequence that the visitor has chosen not to enter.
    Sequence(Bracket),
    /// The mark before a form, as in `'x`, `~@xs` and `...xs`.
    Prefix,
    /// A name, with any type or path that is part of it.
    Symbol,
    /// A constant, a number, a string, a map's key, a regular expression, or a whole template
    /// literal.
    Literal,
    /// A property or a tagged template that touches the form before it.
    Suffix,
    /// The colon after a map's key.
    Colon,
    Comma,
    /// A comment that runs to the end of its line, or a `#!` line.
    LineComment,
    BlockComment,
}

/// What is given the tokens of a text, in order.
pub trait TokenVisitor {
    fn visit(&mut self, token: Token);

    /// Whether to cut up the sequence in these bytes, or else to take it as one token.
    fn enters(&mut self, _sequence: &Range<usize>) -> bool {
        true
    }
}

impl TokenVisitor for Vec<Token> {
    fn visit(&mut self, token: Token) {
        self.push(token);
    }
}

pub(super) fn cut(written: &Written, visitor: &mut impl TokenVisitor) {
    let (text, at) = (written.text, written.header.len());
    let mut cutter = Cutter { written, text, at, visitor };
    let preamble = text[..skip_preamble(text)].trim_end_matches('\n');
    if at < preamble.len() {
        cutter.push(TokenKind::LineComment, 0..preamble.len());
    }
    written.read.forms.iter().for_each(|form| cutter.form(form));
    cutter.gap(text.len());
}

struct Cutter<'t, 'a, V> {
    written: &'t Written<'a>,
    text: &'t str,
    /// The end of the last token.
    at: usize,
    visitor: &'t mut V,
}

impl<V: TokenVisitor> Cutter<'_, '_, V> {
    fn form(&mut self, form: &Syntax) {
        let range = self.range_of(form);
        // A map has forms that are not written, such as the value of `{a}`.
        if range.is_empty() || range.start < self.at {
            return;
        }
        match form.shape() {
            Shape::Symbol(_) => self.token(TokenKind::Symbol, range),
            Shape::Nil if &self.text[range.clone()] == "..." => {
                self.token(TokenKind::Prefix, range);
            }
            Shape::Sequence(_, items) if form.is_shorthand() => {
                deeper(|| self.shorthand(items, range));
            }
            // The key of `{(f x): v}` is in a vector that is not written.
            Shape::Sequence(_, [key]) if key.site == form.site => self.form(key),
            Shape::Sequence(bracket, _) if !self.visitor.enters(&range) => {
                self.token(TokenKind::Sequence(bracket), range);
            }
            Shape::Sequence(bracket, items) => deeper(|| self.sequence(bracket, items, range)),
            _ => self.token(TokenKind::Literal, range),
        }
    }

    fn shorthand(&mut self, items: &[Syntax], range: Range<usize>) {
        match (items[0].name(), items.get(1)) {
            (Some(Name::SHORT_TEMPLATE_LITERAL | Name::SHORT_REGEX), _) | (_, None) => {
                self.token(TokenKind::Literal, range);
            }
            (Some(Name::SHORT_PROPERTY | Name::SHORT_TAGGED_TEMPLATE), Some(operand)) => {
                self.form(operand);
                self.push(TokenKind::Suffix, self.at..range.end);
            }
            (_, Some(operand)) => {
                self.token(TokenKind::Prefix, self.range_of(&items[0]));
                self.form(operand);
            }
        }
    }

    fn sequence(&mut self, bracket: Bracket, items: &[Syntax], range: Range<usize>) {
        let opener = range.start..range.start + if bracket == Bracket::Set { 2 } else { 1 };
        self.token(TokenKind::Open(bracket, range.end), opener);
        items.iter().for_each(|item| self.form(item));
        self.gap(range.end);
        if self.at < range.end && self.text[..range.end].ends_with([')', ']', '}']) {
            self.push(TokenKind::Close, range.end - 1..range.end);
        }
    }

    fn token(&mut self, kind: TokenKind, range: Range<usize>) {
        self.gap(range.start);
        self.push(kind, range);
    }

    /// Cuts the comments and punctuation between the last token and `end`.
    #[inline]
    fn gap(&mut self, end: usize) {
        let (bytes, mut at) = (self.text.as_bytes(), self.at);
        while at < end {
            if bytes[at] == b' ' {
                at += 1;
                continue;
            }
            let (kind, after) = match bytes[at..end] {
                [b',', ..] => (TokenKind::Comma, at + 1),
                [b':', ..] => (TokenKind::Colon, at + 1),
                [b';', ..] | [b'/', b'/', ..] => (TokenKind::LineComment, line_end(self.text, at)),
                [b'/', b'*', ..] => {
                    let length = self.text[at + 2..end].find("*/");
                    (TokenKind::BlockComment, length.map_or(end, |length| at + length + 4))
                }
                _ => {
                    at += 1;
                    continue;
                }
            };
            self.push(kind, at..after);
            at = after;
        }
    }

    fn push(&mut self, kind: TokenKind, range: Range<usize>) {
        self.at = range.end;
        self.visitor.visit(Token { kind, range });
    }

    fn range_of(&self, form: &Syntax) -> Range<usize> {
        self.written.range(form.site.span)
    }
}
