//! Carrying on after brackets that do not balance.

use super::{ColonMode, Parser, ReadErrorKind};

/// The reader's state for recovering from unbalanced brackets.
#[derive(Clone, Copy, Default)]
pub(super) struct Recovery {
    /// Whether the text ended inside a bracket of the current top-level form.
    pub ran_out: bool,
    /// Whether an opening bracket in the first column ends every open bracket.
    pub by_column: bool,
    /// The number of top-level forms that have been read again with `by_column` set.
    pub retries: usize,
    /// Whether an earlier error explains why brackets do not balance.
    pub unbalanced: bool,
    /// The index at which a bracket was last ended by something other than its closing bracket.
    pub last_break: Option<usize>,
    /// Whether the reader has given up on the rest of the text.
    pub stopped: bool,
}

impl Parser<'_, '_> {
    /// Reads one top-level form. One that is never closed would swallow all those after it, so it
    /// is read once more, up to the next opening bracket in the first column.
    pub(super) fn top_level_form(&mut self) {
        /// The most forms that are read again. Each retry follows a read to the end of the text.
        const MAX_RETRIES: usize = 8;

        let (at, nodes, errors) = (self.at, self.nodes, self.errors.len());
        let unbalanced = self.recovery.unbalanced;
        self.form(ColonMode::Value);
        if !self.recovery.ran_out || self.recovery.by_column || self.recovery.stopped {
            return;
        }
        (self.at, self.nodes) = (at, nodes);
        self.items.pop();
        self.errors.truncate(errors);
        let retries = self.recovery.retries + 1;
        self.recovery = Recovery { by_column: true, retries, unbalanced, ..Recovery::default() };
        self.form(ColonMode::Value);
        if self.recovery.ran_out && !self.recovery.unbalanced {
            self.blame_by_indentation(errors);
        }
        self.recovery.by_column = retries >= MAX_RETRIES;
        self.recovery.ran_out = false;
    }

    /// Reports what stands in place of a closing bracket, and returns whether the sequence ends
    /// there.
    #[cold]
    pub(super) fn breaks_off(&mut self, opener: &'static str, start: usize) -> bool {
        if self.text[..start].ends_with('\u{1B}') && opener == "[" {
            self.report(start - 1..start + 1, ReadErrorKind::TerminalCode);
            self.stop();
        }
        let is_innermost = self.recovery.last_break.replace(self.at) != Some(self.at);
        let Some(found @ (b')' | b']' | b'}')) = self.byte(self.at) else {
            self.recovery.ran_out = true;
            // The brackets between these two would only repeat the news.
            if (is_innermost || self.awaited.len() == 1) && !self.recovery.unbalanced {
                self.report(start..start + opener.len(), ReadErrorKind::unclosed(opener));
            }
            return true;
        };
        let at = self.at;
        let closes_outer = self.awaited.contains(&found);
        self.at += usize::from(!closes_outer);
        self.recovery.unbalanced = true;
        if is_innermost {
            let lines_above = self.text[start..at].matches('\n').count();
            let kind =
                ReadErrorKind::MismatchedCloser { opener, found: found as char, lines_above };
            self.report(at..at + 1, kind);
        }
        closes_outer
    }
}
