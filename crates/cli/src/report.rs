//! The diagnostics of many modules as one list, the same on every run.

use lather_driver::Diagnostic;
use rustc_hash::FxHashSet;

/// The diagnostics to show the user for a compilation.
#[derive(Clone, Debug, Default)]
pub struct Report {
    /// The diagnostics by file and position, each once, with at most [`Report::MOST_ERRORS`]
    /// errors.
    pub diagnostics: Vec<Diagnostic>,
    /// The number of further errors that were left out.
    pub left_out: usize,
}

impl Report {
    pub const MOST_ERRORS: usize = 50;

    /// Sorts diagnostics and removes duplicates. Each module that imports a broken one may repeat
    /// its diagnostics.
    pub fn new<'a>(diagnostics: impl IntoIterator<Item = &'a Diagnostic>) -> Report {
        let mut seen = FxHashSet::default();
        let mut distinct = Vec::from_iter(diagnostics.into_iter().filter(|&it| seen.insert(it)));
        distinct.sort_by_key(|it| it.location.as_ref().map(|at| (&at.file, at.line, at.column)));
        let mut errors = 0;
        distinct.retain(|diagnostic| {
            errors += usize::from(diagnostic.is_error());
            !diagnostic.is_error() || errors <= Report::MOST_ERRORS
        });
        Report {
            diagnostics: distinct.into_iter().cloned().collect(),
            left_out: errors.saturating_sub(Report::MOST_ERRORS),
        }
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}
