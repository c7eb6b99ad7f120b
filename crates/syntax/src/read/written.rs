//! A module's text with its forms, for tools that work on the text and expand nothing.

use std::ops::Range;

use bumpalo::Bump;

use super::{Read, Reader, Token, TokenVisitor, language_line, tokens};
use crate::{Context, Edition, Names, Span, Syntax};

/// A text as Lather's reader takes it. The offsets of its forms count from 1, as in the first of
/// any [`Sources`](crate::Sources).
pub struct Written<'a> {
    pub text: &'a str,
    /// The text up to the end of a `#lang` line, which the reader has not seen.
    pub header: &'a str,
    pub names: Names<'a>,
    pub read: Read<'a>,
}

impl<'a> Written<'a> {
    pub fn read(arena: &'a Bump, text: &'a str, edition: Edition, max_nesting: usize) -> Self {
        let (header, body) = text.split_at(language_line(text).map_or(0, |line| line.rest));
        let mut names = Names::new(arena);
        let context = Context::default();
        let reader = Reader { arena, names: &mut names, context, max_nesting, edition };
        let read = reader.read(body, header.len() as u32 + 1);
        Written { text, header, names, read }
    }

    /// The tokens after the header. If the text has syntax errors, an opening bracket may lack its
    /// closer, and stray text is passed over.
    pub fn tokens(&self) -> Vec<Token> {
        let mut all = Vec::new();
        self.visit_tokens(&mut all);
        all
    }

    /// Visits the [tokens](Written::tokens) in order, without keeping them.
    pub fn visit_tokens(&self, visitor: &mut impl TokenVisitor) {
        tokens::cut(self, visitor);
    }

    /// The bytes of the text that a span covers.
    #[inline]
    pub fn range(&self, span: Span) -> Range<usize> {
        span.start as usize - 1..span.end as usize - 1
    }

    /// The span of some bytes of the text.
    pub fn span(&self, range: Range<usize>) -> Span {
        Span::new(range.start as u32 + 1, range.end as u32 + 1)
    }

    /// The spelling of a form that is a symbol.
    pub fn word(&self, form: &Syntax) -> Option<&'a str> {
        form.name().map(|name| self.names.text(name))
    }
}
