//! The mistakes that the reader finds, and their wording.

use super::DifferenceKind;
use crate::Span;

/// A syntax error, and the span at which the reader found it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadError {
    pub span: Span,
    pub kind: ReadErrorKind,
}

/// The kinds of syntax error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ReadErrorKind {
    /// A bracket without its closer. The indentation may show how many lines below that belongs.
    UnclosedBracket {
        opener: &'static str,
        lines_below: Option<usize>,
    },
    UnclosedString,
    UnclosedTemplate,
    UnclosedComment,
    UnclosedTypeArguments,
    StrayCloser(char),
    MismatchedCloser {
        opener: &'static str,
        found: char,
        lines_above: usize,
    },
    MissingForm {
        prefix: &'static str,
        at_end: bool,
    },
    /// A colon before its key, and the entry as it should be written.
    MissingKey {
        entry: Box<str>,
    },
    MissingValue {
        at_end: bool,
    },
    EmptyHole,
    CrowdedHole {
        forms: usize,
    },
    CodePointTooLarge,
    CurlyQuote(char),
    /// The start of a terminal's escape sequence, whose `[` would never be closed.
    TerminalCode,
    TooDeep {
        limit: usize,
    },
    /// A text in the manner of another language.
    Refused {
        kind: DifferenceKind,
        written: Box<str>,
    },
}

use ReadErrorKind::*;

impl ReadErrorKind {
    pub(super) fn unclosed(opener: &'static str) -> ReadErrorKind {
        UnclosedBracket { opener, lines_below: None }
    }
}

impl ReadError {
    pub fn code(&self) -> &'static str {
        match self.kind {
            UnclosedBracket { .. } => "unclosed-bracket",
            UnclosedString => "unclosed-string",
            UnclosedTemplate => "unclosed-template",
            UnclosedComment => "unclosed-comment",
            UnclosedTypeArguments => "unclosed-type",
            StrayCloser(_) => "stray-closer",
            MismatchedCloser { .. } => "mismatched-closer",
            MissingForm { .. } => "missing-form",
            MissingKey { .. } => "missing-key",
            MissingValue { .. } => "missing-value",
            EmptyHole | CrowdedHole { .. } => "template-hole",
            CodePointTooLarge => "invalid-escape",
            CurlyQuote(_) => "curly-quote",
            TerminalCode => "terminal-code",
            TooDeep { .. } => "nesting-limit",
            Refused { kind, .. } => kind.code(),
        }
    }

    pub fn message(&self) -> String {
        match self.kind {
            UnclosedBracket { opener, .. } => format!("this `{opener}` is never closed"),
            UnclosedString => "this string is never closed".into(),
            UnclosedTemplate => "this template literal is never closed".into(),
            UnclosedComment => "this comment is never closed".into(),
            UnclosedTypeArguments => "the `<` in this type is never closed".into(),
            StrayCloser(closer) => format!("this `{closer}` has nothing to close"),
            MismatchedCloser { opener, found, lines_above } => {
                let place = match lines_above {
                    0 => "on this line".into(),
                    1 => "on the line above".into(),
                    _ => format!("{lines_above} lines above"),
                };
                format!("this `{found}` does not match the `{opener}` {place}")
            }
            MissingForm { prefix: "`", .. } => "this backtick needs a form after it".into(),
            MissingForm { prefix, .. } => format!("`{prefix}` needs a form right after it"),
            MissingKey { .. } => "this colon has no key before it".into(),
            MissingValue { .. } => "this key has no value".into(),
            EmptyHole => "a hole takes one form, but this one is empty".into(),
            CrowdedHole { forms } => format!("a hole takes one form, but this one has {forms}"),
            CodePointTooLarge => "this escape is past the last character, `\\u{10FFFF}`".into(),
            CurlyQuote(quote) => format!("`{quote}` is a curly quote, which cannot quote anything"),
            TerminalCode => "this is a terminal's colour code".into(),
            TooDeep { limit } => {
                format!("this passes the nesting limit of {limit} levels (`--max-nesting`)")
            }
            Refused { kind, ref written } => kind.refusal(written),
        }
    }

    pub fn hint(&self) -> Option<String> {
        Some(match self.kind {
            UnclosedBracket { opener, lines_below } => {
                let place = match lines_below {
                    None => return Some(format!("add the missing `{}`", closer_of(opener))),
                    Some(0) => "on this line".into(),
                    Some(1) => "on the line below".into(),
                    Some(lines) => format!("{lines} lines below"),
                };
                format!("by the indentation, the missing `{}` belongs {place}", closer_of(opener))
            }
            UnclosedString => "end it with `\"`, or look for a missing `\"` further up".into(),
            UnclosedComment => "end it with `*/`".into(),
            UnclosedTypeArguments => "add the missing `>`".into(),
            MismatchedCloser { opener, .. } => {
                format!("close the `{opener}` with `{}` first", closer_of(opener))
            }
            MissingForm { prefix: "`", .. } => {
                "to end a template literal, put a blank or a closing bracket after it".into()
            }
            MissingKey { ref entry } => format!("the colon follows its key, as in `{{{entry}}}`"),
            MissingValue { .. } => "write one after the colon, as in `{name: value}`".into(),
            EmptyHole => "for the text itself, write `\\${}`".into(),
            CrowdedHole { .. } => "a call needs its parentheses, as in `${(f x)}`".into(),
            CurlyQuote(_) => "write a string between straight quotes, as in `\"text\"`".into(),
            TerminalCode => "save or copy the text without its colours".into(),
            TooDeep { .. } => "nest less deeply, or raise the limit with `--max-nesting`".into(),
            Refused { kind, ref written } => kind.hint(written),
            UnclosedTemplate | StrayCloser(_) | MissingForm { .. } | CodePointTooLarge => {
                return None;
            }
        })
    }

    /// Whether more text could complete what was read.
    pub fn is_unfinished(&self) -> bool {
        match self.kind {
            UnclosedBracket { .. } | UnclosedString | UnclosedTemplate | UnclosedComment => true,
            MissingForm { at_end, .. } | MissingValue { at_end } => at_end,
            _ => false,
        }
    }
}

fn closer_of(opener: &str) -> char {
    match opener {
        "(" => ')',
        "[" | "#[" => ']',
        _ => '}',
    }
}
