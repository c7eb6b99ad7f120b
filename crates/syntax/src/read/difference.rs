//! The places that the editions read differently, and their wording.
//!
//! Edition 1 notes each one, for warnings. Edition 2 gives it another meaning, or refuses it.

use std::ops::Range;

use super::{Parser, ReadErrorKind};
use crate::{Edition, Span};

/// A place in a text of edition 1 that edition 2 would read differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Difference<'a> {
    pub span: Span,
    pub kind: DifferenceKind,
    /// The text at the span.
    pub written: &'a str,
    /// Whether the author probably did not mean what edition 1 reads.
    pub is_trap: bool,
}

/// The ways in which the editions read a text differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DifferenceKind {
    /// A backslash before a character that has no escape: `"\d"`.
    UnknownEscape,
    /// A bracket that touches a name: `xs[0]`, `f(x)`. `bracket` is its index in the written text.
    TouchingBracket { bracket: usize },
    /// A comma where other Lisps unquote: `` `(f ,x) ``.
    Comma,
    /// A step that touches a closing bracket or quote: `(f x).name`.
    TouchingStep,
    /// A backtick that touches a name: ``tag`text` ``.
    TouchingBacktick,
    /// A token that only edition 2 reads as a number: `1_000`, `0xFFn`.
    Number,
    /// A step that only edition 2 takes for the reading of a property: `.-length`.
    DashedStep,
    /// A text in single quotes, which edition 1 reads as quoted forms: `'text'`.
    SingleQuotes,
    /// A template literal that starts with a bracket, and so is a syntax-quote: `` `[${n}]` ``.
    BracketTemplate,
}

use DifferenceKind::*;

impl Difference<'_> {
    pub fn code(&self) -> &'static str {
        self.kind.code()
    }

    /// A sentence that says what edition 1 reads here.
    pub fn message(&self) -> String {
        let written = self.written;
        match self.kind {
            UnknownEscape => {
                format!("{} is not an escape, so its backslash is dropped", shown_escape(written))
            }
            TouchingBracket { .. } => {
                format!("`{}` is read as two separate forms", shown_brackets(written))
            }
            Comma => "this comma is whitespace, and does not unquote".into(),
            TouchingStep => {
                format!("`{written}` is a step of the enclosing form, not of the one it touches")
            }
            TouchingBacktick => {
                "this backtick starts a separate form, not a tagged template".into()
            }
            Number => format!("`{written}` is a name in edition 1, and a number in edition 2"),
            SingleQuotes | BracketTemplate => self.kind.refusal(written),
            DashedStep => format!("`{written}` names the property `{}`", &written[1..]),
        }
    }

    /// What to write instead.
    pub fn hint(&self) -> String {
        self.kind.hint(self.written)
    }
}

impl DifferenceKind {
    pub(super) fn code(self) -> &'static str {
        match self {
            UnknownEscape => "unknown-escape",
            TouchingBracket { .. } => "touching-bracket",
            Comma => "comma-in-template",
            SingleQuotes => "single-quotes",
            BracketTemplate => "bracket-template",
            // Neither edition refuses these, so they are only ever warned of.
            TouchingStep | TouchingBacktick | Number | DashedStep => "edition-syntax",
        }
    }

    /// The message with which edition 2 refuses the written text.
    pub(super) fn refusal(self, written: &str) -> String {
        match self {
            UnknownEscape => format!("{} is not an escape", shown_escape(written)),
            TouchingBracket { bracket } => {
                let does = if written[bracket..].starts_with('(') { "call" } else { "index" };
                format!("`{}` is not how to {does} in Lather", shown_brackets(written))
            }
            SingleQuotes => "single quotes do not make a string".into(),
            BracketTemplate => format!(
                "a backtick before `{}` starts a syntax-quote, not a template literal",
                &written[1..2]
            ),
            _ => "a comma does not unquote in Lather".into(),
        }
    }

    pub(super) fn hint(self, written: &str) -> String {
        match self {
            UnknownEscape => escape_hint(written),
            TouchingBracket { bracket } => format!(
                "write `{}`, or put a space before the bracket if two forms are meant",
                in_lather(&written[..bracket], &written[bracket..])
            ),
            Comma => {
                let operand = &written[1..];
                let elided = if matches!(operand, "" | "@") { "(…)" } else { "" };
                format!("write `~{operand}{elided}`, or put a space after the comma")
            }
            TouchingStep => format!(
                "put a space before `{written}` to keep it a step; for a property of the form \
                 that it touches, use `js-get` or edition 2"
            ),
            TouchingBacktick => {
                "put a space before the backtick; a tagged template needs edition 2".into()
            }
            Number => {
                "only edition 2 reads it as a number; in edition 1, write plain digits".into()
            }
            SingleQuotes => {
                let text = &written[1..written.len() - 1];
                let text = if text.len() > 40 { "…" } else { text }.replace('"', "\\\"");
                format!("write it in double quotes, as in `\"{text}\"`")
            }
            BracketTemplate => format!("start the template literal with `\\{}`", &written[1..2]),
            DashedStep => format!(
                "in edition 2 it reads `{}`; in both, `(js-get object \"{}\")` keeps the dash",
                &written[2..],
                &written[1..]
            ),
        }
    }
}

impl Parser<'_, '_> {
    #[inline]
    pub(super) fn is_edition_one(&self) -> bool {
        self.reader.edition == Edition::One
    }

    /// Notes a place that edition 2 would read differently.
    #[cold]
    pub(super) fn differs(&mut self, range: Range<usize>, kind: DifferenceKind, is_trap: bool) {
        let (span, written) = (self.span(range.clone()), &self.text[range]);
        self.differences.push(Difference { span, kind, written, is_trap });
    }

    /// Reports an error in edition 2, and notes a difference in edition 1.
    #[cold]
    pub(super) fn refuse(&mut self, range: Range<usize>, kind: DifferenceKind, is_trap: bool) {
        match self.is_edition_one() {
            true => self.differs(range, kind, is_trap),
            false => self.reject(range, kind),
        }
    }

    /// Reports an error in either edition.
    pub(super) fn reject(&mut self, range: Range<usize>, kind: DifferenceKind) {
        let written = self.text[range.clone()].into();
        self.report(range, ReadErrorKind::Refused { kind, written });
    }
}

fn shown_escape(written: &str) -> String {
    match written {
        "\\\n" => "a backslash at the end of a line".into(),
        _ => format!("`{written}`"),
    }
}

fn escape_hint(written: &str) -> String {
    match written {
        "\\\n" => "a string may span lines without one; for a backslash, write `\\\\`".into(),
        "\\x" => "it takes two hex digits, as in `\\x41`; for a backslash, write `\\\\x`".into(),
        "\\u" => "write `\\u00E9` or `\\u{E9}`; for a backslash, write `\\\\u`".into(),
        _ => format!(
            "for a backslash, write `\\{written}`; for a regular expression, write `#\"…\"`"
        ),
    }
}

/// The text of a touching bracket, with `…` for its contents if they were too long to note.
fn shown_brackets(written: &str) -> String {
    match written.as_bytes().last() {
        Some(b'(') => format!("{written}…)"),
        Some(b'[') => format!("{written}…]"),
        _ => written.into(),
    }
}

/// The Lather spelling of JavaScript's `target(…)` or `target[…]`.
fn in_lather(target: &str, brackets: &str) -> String {
    let target = if target.is_empty() { "(…)" } else { target };
    let inside = brackets.get(1..brackets.len() - 1).map_or("…".into(), without_commas);
    let is_call = brackets.starts_with('(');
    let head = match (target.strip_suffix("?."), is_call) {
        (Some(target), true) => format!("js-call? {target}"),
        (Some(target), false) => format!("js-get? {target}"),
        (None, true) => target.into(),
        (None, false) => format!("get {}", target.trim_end_matches('.')),
    };
    if inside.is_empty() { format!("({head})") } else { format!("({head} {inside})") }
}

/// JavaScript's arguments with spaces for the commas between them.
fn without_commas(arguments: &str) -> String {
    let outside_strings = |(index, piece): (usize, &str)| match index % 2 {
        0 => piece.replace(", ", " ").replace(',', " "),
        _ => piece.to_owned(),
    };
    arguments.trim().split('"').enumerate().map(outside_strings).collect::<Vec<_>>().join("\"")
}
