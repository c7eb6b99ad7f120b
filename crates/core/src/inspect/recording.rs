//! Expanding one module with a record kept, for a view to be made of it.

use std::path::Path;
use std::sync::Arc;

use lather_files::FileSystem;
use lather_syntax::{Diagnostic, Site, Syntax};

use super::Selection;
use super::horizon::Horizon;
use super::rewrites::Rewrites;
use crate::Options;
use crate::compile::with_expander;
use crate::expand::modules::ModuleId;
use crate::expand::record::Record;
use crate::expand::{Expander, Progress};
use crate::memory::Arenas;

/// Each attempt finds all the faults up to the first limit that ends the expansion.
const MOST_ATTEMPTS: usize = 8;

/// The limit on size while faults are being looked for, so that a runaway is met early.
const SCOUTING_SIZE: usize = 50_000;

pub struct Recording<'r, 'a> {
    pub expander: &'r mut Expander<'a>,
    pub record: &'r Record<'a>,
    /// The top-level forms, as read.
    pub forms: &'a [Syntax<'a>],
    pub diagnostics: Vec<Diagnostic>,
}

/// Gives `view` the record of a module, with or without errors, unless the module cannot be read.
pub fn record<T>(
    files: &Arc<dyn FileSystem>,
    path: &Path,
    options: &Options,
    selection: &Selection,
    view: impl Fn(Recording) -> Result<T, Vec<Diagnostic>>,
) -> Result<T, Vec<Diagnostic>> {
    let path = files.canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let mut options = options.clone();
    let mut faults: Vec<u32> = Vec::new();
    let is_whole = *selection == Selection::default();
    let mut attempts_left = if is_whole { 1 } else { MOST_ATTEMPTS };
    let (full_size, mut is_scouting) = (options.limits.expand_size, true);
    loop {
        attempts_left -= 1;
        is_scouting &= attempts_left > 0 && selection.depth != Some(0);
        options.limits.expand_size =
            if is_scouting { full_size.min(SCOUTING_SIZE) } else { full_size };
        let arenas = Arenas::default();
        let outcome = with_expander(&arenas, files.clone(), &path, &options, |expander| {
            let mut record = Record::default();
            record.rewrites = Some(Rewrites::default());
            record.horizon =
                (!faults.is_empty()).then(|| Horizon::new(selection.clone(), faults.clone()));
            (expander.record, expander.tolerates_unbound) = (Some(record), true);

            let loaded = expander.load_module(&path, Site::NONE);
            let Some(id) = loaded.ok().filter(|&id| !expander.modules[id].is_incomplete) else {
                return Some(Err(expander.take_diagnostics()));
            };
            let (mut diagnostics, mut left_out) = (Vec::new(), Vec::new());
            if selection.depth != Some(0) {
                let cores = expander.expand_module(id);
                if is_whole && !expander.has_errors() {
                    left_out = crate::link::unrunnable(expander, &cores);
                }
                diagnostics = expander.take_diagnostics();
            }
            if attempts_left > 0 && add_faults(expander, &diagnostics, &mut faults) {
                return None;
            }
            if is_scouting && expander.progress == Progress::Stopped {
                is_scouting = false;
                return None;
            }
            let mut record = expander.record.take().unwrap_or_default();
            record.macro_definitions.extend(left_out.iter().map(|form| form.node));
            let forms = expander.modules[id].forms;
            Some(view(Recording { expander, record: &record, forms, diagnostics }))
        });
        if let Some(outcome) = outcome {
            return outcome;
        }
        // What the macros have to say has been said once.
        (options.print, options.log) = (None, None);
    }
}

impl Recording<'_, '_> {
    /// The warnings, or all the diagnostics if one is an error.
    pub fn warnings(&mut self) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
        let diagnostics = std::mem::take(&mut self.diagnostics);
        if diagnostics.iter().any(Diagnostic::is_error) {
            Err(diagnostics)
        } else {
            Ok(diagnostics)
        }
    }
}

/// Adds the offsets of the errors in the module's own text, and tells whether any is new.
fn add_faults(expander: &Expander, diagnostics: &[Diagnostic], faults: &mut Vec<u32>) -> bool {
    let known = faults.len();
    let source = expander.modules[ModuleId::ENTRY].source.map(|id| expander.sources.get(id));
    let errors = diagnostics.iter().filter(|each| each.is_error());
    faults.extend(errors.filter_map(|error| {
        let (at, source) = (error.location.as_ref()?, source?);
        (at.file == source.path).then(|| source.offset(at.line - 1, at.utf16_column))
    }));
    faults.sort_unstable();
    faults.dedup();
    faults.len() > known
}
