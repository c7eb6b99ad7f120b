//! Whether an input of the REPL is finished.

use bumpalo::Bump;
use lather_syntax::{Context, Edition, Names, ReadError, ReadErrorKind, Reader};

/// How a text ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The text is a sequence of complete forms.
    Whole,
    /// The text has a mistake that more text cannot mend.
    Mistaken,
    /// The text ends between forms, with brackets still open.
    InBrackets,
    /// The text ends in a string or a comment, or where a form must follow.
    Unfinished,
}

impl Ending {
    /// Reads a text to find out how it ends.
    pub fn of(text: &str, edition: Edition, max_nesting: usize) -> Ending {
        let arena = Bump::new();
        let (names, context) = (&mut Names::new(&arena), Context::default());
        let errors =
            Reader { arena: &arena, names, context, max_nesting, edition }.read(text, 1).errors;
        let is_bracket =
            |error: &ReadError| matches!(error.kind, ReadErrorKind::UnclosedBracket { .. });
        match &errors[..] {
            [] => Ending::Whole,
            _ if errors.iter().all(is_bracket) => Ending::InBrackets,
            _ if errors.iter().all(ReadError::is_unfinished) => Ending::Unfinished,
            _ => Ending::Mistaken,
        }
    }

    /// Whether the REPL should wait for more text.
    pub fn needs_more(self) -> bool {
        matches!(self, Ending::InBrackets | Ending::Unfinished)
    }
}
