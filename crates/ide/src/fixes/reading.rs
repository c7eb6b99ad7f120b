//! The fixes for what the reader finds: syntax errors, and differences between the editions.

use lather_syntax::{DifferenceKind, ReadErrorKind, TokenKind};

use super::{Guess, Mistake, around, quotations};
use crate::importing::quoted;

impl Mistake<'_, '_> {
    pub(super) fn rereadings(&self) -> Vec<Guess> {
        let (read, span) = (&self.text.read, self.text.span(self.range.clone()));
        let error = read.errors.iter().find(|it| it.span == span && it.code() == self.code);
        let difference =
            read.differences.iter().find(|it| it.span == span && it.hint() == self.hint);
        match (error.map(|error| &error.kind), difference.map(|difference| difference.kind)) {
            (Some(&ReadErrorKind::Refused { kind, .. }), _) | (None, Some(kind)) => {
                self.for_difference(kind)
            }
            (Some(kind), _) => Vec::from_iter(self.for_error(kind)),
            (None, None) => Vec::new(),
        }
    }

    fn for_difference(&self, kind: DifferenceKind) -> Vec<Guess> {
        let (start, whole, written) = (self.range.start, self.range.clone(), self.written());
        let space = |at| Guess::insert("Put a space between them", at, " ");
        match kind {
            DifferenceKind::UnknownEscape => {
                vec![Guess::insert("Escape the backslash", start, "\\")]
            }
            DifferenceKind::TouchingBracket { bracket } => {
                let offer = quotations(self.hint).next().filter(|(_, it)| !it.contains('…'));
                let call = offer.filter(|_| !written.contains('`'));
                let call = call.map(|(_, offer)| Guess::write(whole, offer));
                call.into_iter().chain([space(start + bracket)]).collect()
            }
            DifferenceKind::Comma => {
                vec![
                    Guess::new("Unquote with `~`", [(start..start + 1, "~".into())]),
                    space(start + 1),
                ]
            }
            DifferenceKind::TouchingStep | DifferenceKind::TouchingBacktick => vec![space(start)],
            DifferenceKind::Number if written.contains('_') && !written.ends_with('n') => {
                vec![Guess::write(whole, written.replace('_', ""))]
            }
            DifferenceKind::SingleQuotes => {
                let inside = written[1..written.len() - 1].replace("\\\"", "\"");
                vec![Guess::write(whole, format!("\"{}\"", inside.replace('"', "\\\"")))]
            }
            DifferenceKind::BracketTemplate => {
                vec![Guess::insert("Escape the bracket", start + 1, "\\")]
            }
            DifferenceKind::DashedStep => Vec::from_iter(self.dashed_property()),
            DifferenceKind::Number => Vec::new(),
        }
    }

    fn dashed_property(&self) -> Option<Guess> {
        let (list, [first, second]) = self.lists().next()? else { return None };
        let object = if self.text.range_of(first) == self.range { second } else { first };
        let (object, key) = (self.text.source(object), quoted(&self.written()[1..]));
        Some(self.replace(list, format!("(js-get {object} {key})")))
    }

    fn for_error(&self, kind: &ReadErrorKind) -> Option<Guess> {
        let (text, start, end) = (self.text.text, self.range.start, self.range.end);
        let line = text[start..].split('\n').next()?;
        let offer = quotations(self.hint).last().map(|(_, offer)| offer);
        Some(match *kind {
            ReadErrorKind::UnclosedBracket { lines_below, .. } => {
                let at = self.place_of_closer(lines_below)?;
                Guess::insert(format!("Add the missing `{}`", offer?), at, offer?)
            }
            ReadErrorKind::MismatchedCloser { .. } => {
                Guess::insert(format!("Add the missing `{}`", offer?), start, offer?)
            }
            ReadErrorKind::MissingKey { ref entry } => {
                let key = entry.split_once(": ").filter(|(key, _)| line[1..].starts_with(key))?.0;
                Guess::write(start..end + key.len(), format!("{key}:"))
            }
            ReadErrorKind::EmptyHole => Guess::insert("Escape the `$`", start, "\\"),
            ReadErrorKind::CrowdedHole { .. } => {
                Guess::new("Put the call in parentheses", around(start + 2..end - 1, "(", ")"))
            }
            ReadErrorKind::CurlyQuote(quote) => {
                let curly =
                    if "“”„‟".contains(quote) { "“”„‟" } else { "‘’‚‛" };
                let quotes = line.match_indices(|it| curly.contains(it)).take(2);
                let change =
                    |(at, old): (usize, &str)| (start + at..start + at + old.len(), "\"".into());
                Guess::new("Use straight quotes", quotes.map(change))
            }
            _ => return None,
        })
    }

    /// The end of the last token on the line that many below an unclosed bracket, or else in the
    /// form that the bracket opens.
    fn place_of_closer(&self, lines_below: Option<usize>) -> Option<usize> {
        let (text, start) = (self.text.text, self.range.start);
        let limit = match lines_below {
            Some(lines) => text[start..].match_indices('\n').nth(lines).map(|(at, _)| start + at),
            None => self.around.last().map(|form| self.text.range_of(form).end),
        };
        let is_comment = |kind| matches!(kind, TokenKind::LineComment | TokenKind::BlockComment);
        let ends = self.text.tokens().into_iter().filter(|token| !is_comment(token.kind));
        ends.map(|token| token.range.end).take_while(|&end| end <= limit.unwrap_or(end)).last()
    }
}
