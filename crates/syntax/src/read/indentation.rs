//! Finds the bracket that lacks its closer, by the indentation of the lines after it.
//!
//! Each closer after the missing one closes a bracket too few, so the reader finds the outermost
//! bracket open. The one at fault has taken in a line that is indented as if it had been closed.

use super::characters::is_blank;
use super::{Parser, ReadError, ReadErrorKind};
use crate::{Bracket, Name, Syntax};

/// The heads whose first operand is followed by a body, and has none of its own.
const TESTING_HEADS: [&str; 9] =
    ["if", "when", "unless", "while", "for", "match", "switch", "let", "loop"];

/// How plainly a line stands outside the bracket that has taken it in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    /// The line is left of the bracket, which is the test of an `if` or its like.
    LeftOfTest,
    /// The line starts right under the bracket.
    Aligned,
    /// The line is indented no further than that of the bracket.
    Outdented,
}

/// A sequence that should have ended with its item `last`.
struct Suspect<'a> {
    evidence: Evidence,
    form: Syntax<'a>,
    last: Syntax<'a>,
}

impl<'a> Parser<'a, '_> {
    /// Moves the error for the unclosed top-level form that was just read to the bracket at fault.
    /// Its errors are those from `first_error` on.
    #[cold]
    pub(super) fn blame_by_indentation(&mut self, first_error: usize) {
        let Some(Suspect { form, last, .. }) = self.items.last().and_then(|it| self.suspect(it))
        else {
            return;
        };
        let is_unclosed =
            |error: &ReadError| matches!(error.kind, ReadErrorKind::UnclosedBracket { .. });
        let Some(outermost) = self.errors[first_error..].iter().rposition(is_unclosed) else {
            return;
        };
        let start = self.index(form.site.span.start);
        let opener = match form.sequence() {
            Some((Bracket::List, _)) => "(",
            Some((Bracket::Vector, _)) => "[",
            Some((Bracket::Set, _)) => "#[",
            _ => "{",
        };
        let lines = self.text[start..self.index(last.site.span.end)].matches('\n').count();
        let error = ReadError {
            span: self.span(start..start + opener.len()),
            kind: ReadErrorKind::UnclosedBracket { opener, lines_below: Some(lines) },
        };
        self.errors[first_error + outermost] = error.clone();
        self.errors.retain(|other| other.span != error.span || *other == error);
    }

    /// The sequence with the plainest evidence against it, and the earliest of those.
    fn suspect(&self, top: &Syntax<'a>) -> Option<Suspect<'a>> {
        let mut suspects = Vec::new();
        let mut waiting = vec![(top, false)];
        while let Some((form, is_test)) = waiting.pop() {
            let Some((_, items)) = form.sequence() else { continue };
            let head = form.head().and_then(Syntax::name);
            if matches!(head, Some(Name::SHORT_TEMPLATE_LITERAL | Name::SHORT_TAGGED_TEMPLATE)) {
                continue;
            }
            if !form.is_shorthand() {
                suspects.extend(self.evidence_against(form, items.front, is_test));
            }
            let tests = head.is_some_and(|it| TESTING_HEADS.contains(&self.reader.names.text(it)));
            waiting.extend(items.iter().enumerate().map(|(at, item)| (item, tests && at == 1)));
        }
        suspects
            .into_iter()
            .min_by_key(|it| (std::cmp::Reverse(it.evidence), it.last.site.span.end))
    }

    fn evidence_against(
        &self,
        form: &Syntax<'a>,
        items: &[Syntax<'a>],
        is_test: bool,
    ) -> Option<Suspect<'a>> {
        let mut line_starters = (items.windows(2))
            .filter_map(|pair| Some((pair[0], self.indentation_before(&pair[1])?)))
            .peekable();
        line_starters.peek()?;
        let before = &self.text[..self.index(form.site.span.start)];
        let line = before.rsplit('\n').next().unwrap_or(before);
        let column = line.chars().count();
        let indentation = line.chars().take_while(|&it| is_blank(it)).count();
        line_starters.find_map(|(last, found)| {
            let evidence = match found {
                _ if found <= indentation => Evidence::Outdented,
                _ if found == column => Evidence::Aligned,
                _ if found < column && is_test => Evidence::LeftOfTest,
                _ => return None,
            };
            Some(Suspect { evidence, form: *form, last })
        })
    }

    /// The indentation of the line that a form starts, if it starts one.
    fn indentation_before(&self, form: &Syntax) -> Option<usize> {
        let before = &self.text[..self.index(form.site.span.start)];
        let above = before.trim_end_matches([' ', '\t']);
        above.ends_with('\n').then_some(before.len() - above.len())
    }
}
