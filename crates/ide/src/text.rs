//! A module's text as it is written, for the answers that need no expansion.

use std::ops::{Deref, Range};

use bumpalo::Bump;
use lather_syntax::{Edition, Sources, Syntax, Written, forms_around};

use crate::region::{Extent, Point};

/// A decoded text with its forms, and the way between its bytes and an editor's points.
pub struct Text<'a> {
    written: Written<'a>,
    lines: Lines<'a>,
}

/// Converts between the bytes of a decoded text and an editor's points.
pub(crate) struct Lines<'a>(Sources<'a>);

impl<'a> Text<'a> {
    pub fn read(arena: &'a Bump, text: &'a str, edition: Edition, max_nesting: usize) -> Text<'a> {
        Text { written: Written::read(arena, text, edition, max_nesting), lines: Lines::of(text) }
    }

    pub(crate) fn extent(&self, range: Range<usize>) -> Extent {
        self.lines.extent(range)
    }

    pub(crate) fn index(&self, point: Point) -> usize {
        self.lines.index(point)
    }

    /// The bytes that a form is written in.
    pub(crate) fn range_of(&self, form: &Syntax) -> Range<usize> {
        self.range(form.site.span)
    }

    pub(crate) fn source(&self, form: &Syntax) -> &'a str {
        &self.text[self.range_of(form)]
    }

    /// The forms that contain some bytes, outermost first.
    pub(crate) fn around(&self, range: Range<usize>) -> Vec<&Syntax<'a>> {
        forms_around(&self.read.forms, self.span(range)).collect()
    }

    /// The spelling of the symbol at the head of a list.
    pub(crate) fn head_word(&self, form: &Syntax<'a>) -> Option<&'a str> {
        self.word(form.head().filter(|_| !form.is_shorthand())?)
    }
}

impl<'a> Deref for Text<'a> {
    type Target = Written<'a>;

    fn deref(&self) -> &Written<'a> {
        &self.written
    }
}

impl<'a> Lines<'a> {
    pub fn of(text: &'a str) -> Lines<'a> {
        let mut sources = Sources::default();
        sources.add(Default::default(), text);
        Lines(sources)
    }

    pub fn extent(&self, Range { start, end }: Range<usize>) -> Extent {
        let point = |index: usize| {
            let position = self.0.position(index as u32 + 1);
            position.map_or(Point::default(), |at| Point { line: at.line, column: at.column })
        };
        Extent { start: point(start), end: point(end) }
    }

    pub fn index(&self, point: Point) -> usize {
        self.0.get(lather_syntax::SourceId(0)).offset(point.line, point.column) as usize - 1
    }
}
