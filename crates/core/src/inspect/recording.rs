//! Expanding one module with a record kept, for a view to be made of it.

use std::path::Path;
use std::sync::Arc;

use bumpalo::Bump;
use lather_engine::FileSystem;
use lather_syntax::{Diagnostic, Site, Syntax};

use super::Selection;
use super::horizon::Horizon;
use super::rewrites::Rewrites;
use crate::Options;
use crate::compile::with_expander;
use crate::expand::Expander;
use crate::expand::modules::ModuleId;
use crate::expand::record::Record;

/// Each attempt finds all the faults up to the first limit that ends the expansion.
const MOST_ATTEMPTS: usize = 8;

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
    let mut attempts_left = if *selection == Selection::default() { 1 } else { MOST_ATTEMPTS };
    loop {
        attempts_left -= 1;
        let arena = Bump::new();
        let outcome = with_expander(&arena, files.clone(), &path, &options, |expander| {
            let mut record = Record::default();
            record.rewrites = Some(Rewrites::default());
            record.horizon =
                (!faults.is_empty()).then(|| Horizon::new(selection.clone(), faults.clone()));
            (expander.record, expander.tolerates_unbound) = (Some(record), true);

            let loaded = expander.load_module(&path, Site::NONE);
            let Some(id) = loaded.ok().filter(|&id| !expander.modules[id].is_incomplete) else {
                return Some(Err(expander.take_diagnostics()));
            };
            let mut diagnostics = Vec::new();
            if selection.depth != Some(0) {
                expander.expand_module(id);
                diagnostics = expander.take_diagnostics();
            }
            if attempts_left > 0 && add_faults(expander, &diagnostics, &mut faults) {
                return None;
            }
            let record = expander.record.take().unwrap_or_default();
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
