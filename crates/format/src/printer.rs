//! Writing a text's tokens out again, on the same lines.

use std::ops::Range;

use lather_syntax::{Token, TokenKind, TokenVisitor, Written};
use unicode_width::UnicodeWidthStr;

use crate::indentation::{Nesting, Place, Start};
use crate::spacing::Spacing;
use crate::style::Style;
use crate::tidiness::Tidiness;

/// The deepest indentation. Without it, a long line with many below it would take quadratic space.
const MAX_INDENTATION: usize = 400;

/// How the lines start that the reader takes for no forms at the top of a file.
const HEADERS: [&str; 3] = ["#!", "#lang", "\u{FEFF}"];

/// A formatted text.
pub struct Printed {
    pub text: String,
    /// Whether any space inside a line has changed. Only such a space can matter to the reader.
    pub is_respaced: bool,
}

/// Formats a module that has no syntax error. `style_of` is asked about the head of
/// each list that spans lines.
pub fn print(written: &Written, style_of: impl FnMut(&str) -> Style) -> Printed {
    let mut output = String::with_capacity(written.text.len() * 9 / 8);
    output.push_str(written.header.trim_end());
    let mut printer = Printer {
        text: written.text,
        start: written.header.len(),
        output,
        place: Place::default(),
        nesting: Nesting::default(),
        spacing: Spacing::new(written),
        tidiness: Tidiness::new(written.text),
        style_of,
        previous: None,
        line_end: 0,
        awaits_operand: false,
        remark: None,
        is_respaced: false,
    };
    written.visit_tokens(&mut printer);
    if !printer.output.is_empty() {
        printer.output.push('\n');
    }
    Printed { text: printer.output, is_respaced: printer.is_respaced }
}

struct Printer<'t, F> {
    text: &'t str,
    /// The index in the text at which its header ends.
    start: usize,
    output: String,
    /// The place of the output's end.
    place: Place,
    nesting: Nesting,
    spacing: Spacing<'t>,
    tidiness: Tidiness<'t>,
    style_of: F,
    previous: Option<Token>,
    is_respaced: bool,
    /// The index in the text of the end of a line that an opening bracket was on.
    line_end: usize,
    /// Whether the next form belongs to a prefix, and so is no item of its own.
    awaits_operand: bool,
    /// The columns, in the text and in the output, of the last comment, if that follows code on
    /// its line or continues one that does.
    remark: Option<(usize, usize)>,
}

impl<F: FnMut(&str) -> Style> TokenVisitor for Printer<'_, F> {
    fn visit(&mut self, token: Token) {
        let previous = self.previous.take();
        self.token(previous.as_ref(), &token);
        self.previous = Some(token);
    }

    #[inline]
    fn enters(&mut self, sequence: &Range<usize>) -> bool {
        !self.tidiness.is_tidy(sequence)
    }
}

impl<F: FnMut(&str) -> Style> Printer<'_, F> {
    fn token(&mut self, previous: Option<&Token>, token: &Token) {
        let text = &self.text[token.range.clone()];
        let start = match token.kind {
            TokenKind::Open(bracket, _) | TokenKind::Sequence(bracket) => {
                Some(Start::Bracket(bracket))
            }
            TokenKind::Prefix => Some(Start::Prefix),
            TokenKind::Symbol => Some(Start::Symbol(text)),
            TokenKind::Literal => Some(Start::Literal),
            _ => None,
        };
        self.separate(previous, token, start);
        if let Some(start) = start
            && !std::mem::replace(&mut self.awaits_operand, start == Start::Prefix)
        {
            self.nesting.item(start, self.place, &mut self.style_of);
        }
        match token.kind {
            TokenKind::Open(bracket, end) => {
                let spans_lines = self.end_of_line(token.range.start) < end;
                let inside = self.place.column + text.len();
                self.nesting.open(bracket, self.place, inside, spans_lines);
            }
            TokenKind::Sequence(_) => {
                self.nesting.pass_sequence();
                self.place.column += text.len();
                return self.output.push_str(text);
            }
            TokenKind::Close => self.nesting.close(self.place),
            TokenKind::LineComment => return self.output.push_str(text.trim_end()),
            _ => {}
        }
        self.write(text);
    }

    /// Writes the line breaks and the spaces that go before a token.
    #[inline]
    fn separate(&mut self, previous: Option<&Token>, token: &Token, start: Option<Start>) {
        let gap = &self.text[previous.map_or(self.start, |it| it.range.end)..token.range.start];
        let breaks = match gap.as_bytes() {
            [] | [b' '] => 0,
            bytes => bytes.iter().filter(|&&byte| byte == b'\n').count(),
        };
        let remark = self.remark.take();
        let is_comment = token.kind == TokenKind::LineComment;
        if let Some(previous) = previous.filter(|_| breaks == 0) {
            let spaces = self.spacing.between(previous, token);
            self.is_respaced |= spaces != gap.len();
            self.pad(spaces);
            self.remark = is_comment.then(|| (self.written_column(token), self.place.column));
            return;
        }
        self.remark = remark.filter(|&(column, _)| {
            is_comment && breaks == 1 && self.written_column(token) == column
        });
        let column = match (self.remark, token.kind) {
            (Some((_, column)), _) => column,
            (_, TokenKind::Close) => self.nesting.closing_column(),
            _ => self.nesting.column(start),
        };
        let is_like_header = !gap.is_empty() && self.is_like_header(token);
        let column = column.clamp(usize::from(is_like_header), MAX_INDENTATION);
        self.output.extend(std::iter::repeat_n('\n', breaks));
        self.place = Place { line: self.place.line + breaks, column: 0, margin: column };
        self.pad(column);
    }

    /// Whether a token would be a file's header if it stood in the first column.
    fn is_like_header(&self, token: &Token) -> bool {
        let (before, rest) = self.text.split_at(token.range.start);
        !before.ends_with('\n') && HEADERS.iter().any(|mark| rest.starts_with(mark))
    }

    #[inline]
    fn pad(&mut self, spaces: usize) {
        match spaces {
            0 => {}
            1 => self.output.push(' '),
            _ => self.output.extend(std::iter::repeat_n(' ', spaces)),
        }
        self.place.column += spaces;
    }

    #[inline]
    fn write(&mut self, text: &str) {
        self.output.push_str(text);
        if text.len() == 1 || text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
            self.place.column += text.len();
        } else if let Some((_, last)) = text.rsplit_once('\n') {
            self.place.line += 1;
            self.place.column = last.width();
        } else {
            self.place.column += text.width();
        }
    }

    fn end_of_line(&mut self, at: usize) -> usize {
        if self.line_end <= at {
            let length = memchr::memchr(b'\n', &self.text.as_bytes()[at..]);
            self.line_end = length.map_or(self.text.len(), |length| at + length);
        }
        self.line_end
    }

    fn written_column(&self, token: &Token) -> usize {
        self.text[..token.range.start].rsplit('\n').next().unwrap_or_default().width()
    }
}
