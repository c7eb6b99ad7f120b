//! What can be folded, and how a selection grows.

use std::ops::Range;

use lather_syntax::{Token, TokenKind};

use crate::region::{Extent, Point};
use crate::text::Text;

/// Lines that an editor can hide behind the first of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fold {
    pub first_line: u32,
    pub last_line: u32,
    pub is_comment: bool,
}

impl Text<'_> {
    /// The folds in order: for each line the outermost form that starts there and spans lines, and
    /// each run of comment lines.
    pub fn folds(&self) -> Vec<Fold> {
        let mut folds: Vec<Fold> = Vec::new();
        for Token { kind, range } in self.tokens() {
            let whole = match kind {
                TokenKind::Open(_, end) => range.start..end,
                TokenKind::LineComment if !self.starts_line(range.start) => continue,
                TokenKind::LineComment | TokenKind::BlockComment | TokenKind::Literal => range,
                _ => continue,
            };
            let Extent { start, end } = self.extent(whole.clone());
            // A closing bracket on a line of its own stays in sight.
            let is_dangling = matches!(kind, TokenKind::Open(..))
                && self.starts_line(self.text.floor_char_boundary(whole.end - 1));
            let last_line = end.line.saturating_sub(u32::from(is_dangling));
            let is_comment = matches!(kind, TokenKind::LineComment | TokenKind::BlockComment);
            match folds.last_mut() {
                Some(run) if is_comment && run.is_comment && run.last_line + 1 == start.line => {
                    run.last_line = last_line;
                }
                Some(outer) if outer.first_line == start.line => {}
                _ if is_comment || last_line > start.line => {
                    folds.push(Fold { first_line: start.line, last_line, is_comment });
                }
                _ => {}
            }
        }
        folds.retain(|fold| fold.last_line > fold.first_line);
        folds
    }

    /// The extents that a selection at a point grows through, innermost first: each form, after
    /// the contents of its brackets.
    pub fn selections(&self, point: Point) -> Vec<Extent> {
        let at = self.index(point);
        // A cursor is on the form that starts at it, and else on the one that ends at it.
        let on_next = self.around(at..self.text.ceil_char_boundary(at + 1));
        let touching = self.around(at..at);
        let mut ranges: Vec<Range<usize>> = Vec::new();
        for form in if on_next.len() >= touching.len() { on_next } else { touching } {
            ranges.push(self.range_of(form));
            let items = form.sequence().filter(|_| !form.is_shorthand());
            let ends = items.and_then(|(_, items)| items.front.first().zip(items.front.last()));
            let inside =
                ends.map(|(first, last)| self.range_of(first).start..self.range_of(last).end);
            ranges.extend(inside.filter(|inside| (inside.start..=inside.end).contains(&at)));
        }
        ranges.dedup();
        ranges.into_iter().rev().map(|range| self.extent(range)).collect()
    }

    fn starts_line(&self, at: usize) -> bool {
        let before = self.text[..at].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with('\n')
    }
}
