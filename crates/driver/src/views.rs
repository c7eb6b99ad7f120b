//! Expanding one module with its history kept, for `expand`, the trace and the stepper.

use lather_model::Demand;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use lather_expand::{Expander, Keep, Mode, SkipRule};
use lather_files::FileSystem;
use lather_inspect::{Cutoff, Expanded, Selection, StepperPage, Trace, expanded};
use lather_link::unrunnable;
use lather_model::{History, ModuleId, Options, Program};
use lather_syntax::{Diagnostic, Site, language_line};

use crate::compiler::Compiler;

/// The most times that a view expands its module. Each attempt finds all the faults up to the first
/// limit that ends the expansion.
const MOST_ATTEMPTS: usize = 8;

/// The limit on size while faults are being looked for, so that a runaway is met early.
const SCOUTING_SIZE: usize = 50_000;

/// Expands the module at the absolute `path`. An unbound name is no error, and neither is a
/// mistake that arises only in a step that is not selected.
pub fn expand(
    files: &Arc<dyn FileSystem>,
    path: &Path,
    options: &Options,
    selection: &Selection,
) -> Result<Expanded, Vec<Diagnostic>> {
    with_history(files, path, options, selection, |expander, history, diagnostics| {
        let warnings = only_warnings(diagnostics)?;
        let edition_line = edition_line(expander);
        Ok(Expanded { edition_line, forms: expanded(expander, history, selection), warnings })
    })
}

/// Expands the module at the absolute `path`, as [`expand`] does, and lists the steps.
pub fn trace(
    files: &Arc<dyn FileSystem>,
    path: &Path,
    options: &Options,
) -> Result<Trace, Vec<Diagnostic>> {
    with_history(files, path, options, &Selection::default(), |expander, history, diagnostics| {
        let warnings = only_warnings(diagnostics)?;
        Ok(Trace { warnings, ..lather_inspect::trace(expander, history) })
    })
}

/// Makes the stepper's page for the module at the absolute `path`. Fails only if that cannot be
/// read.
pub fn stepper_page(
    files: &Arc<dyn FileSystem>,
    path: &Path,
    options: &Options,
) -> Result<StepperPage, Vec<Diagnostic>> {
    with_history(files, path, options, &Selection::default(), |expander, history, diagnostics| {
        let is_cut_short = expander.is_stopped();
        Ok(lather_inspect::stepper_page(expander, history, diagnostics, is_cut_short))
    })
}

/// The mode in which a view's module is expanded.
pub(crate) fn view_mode(keep: Keep) -> Mode {
    Mode { keep, recovers: true, tolerates_unbound: true, ..Mode::default() }
}

/// Gives `view` the history of a module, with or without errors, unless the module cannot be read.
fn with_history<T>(
    files: &Arc<dyn FileSystem>,
    path: &Path,
    options: &Options,
    selection: &Selection,
    view: impl for<'a> Fn(
        &mut Expander<'a>,
        &History<'a>,
        Vec<Diagnostic>,
    ) -> Result<T, Vec<Diagnostic>>,
) -> Result<T, Vec<Diagnostic>> {
    let path = files.canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let mut compiler = Compiler::new(files.clone(), options.clone());
    let mut faults: Vec<u32> = Vec::new();
    let is_whole = *selection == Selection::default();
    let mut attempts_left = if is_whole { 1 } else { MOST_ATTEMPTS };
    let (full_size, mut is_scouting) = (options.limits.expand_size, true);
    loop {
        attempts_left -= 1;
        is_scouting &= attempts_left > 0 && selection.depth != Some(0);
        compiler.options.limits.expand_size =
            if is_scouting { full_size.min(SCOUTING_SIZE) } else { full_size };
        let cutoff = Cutoff::new(selection.clone(), faults.clone());
        let skips: Rc<SkipRule> =
            Rc::new(move |program, history, id, call| cutoff.withholds(program, history, id, call));
        let mode = Mode {
            skips: (!faults.is_empty()).then_some(skips),
            ..view_mode(Keep::StepsAndRewrites)
        };
        let outcome = compiler.with_expander(&path, mode, None, |expander| {
            let loaded = expander.load_module(&path, Site::NONE);
            let Some(id) = loaded.ok().filter(|&id| !expander.modules[id].is_incomplete) else {
                return Some(Err(expander.take_diagnostics()));
            };
            let (mut diagnostics, mut left_out, mut kinds) = (Vec::new(), Vec::new(), Vec::new());
            if selection.depth != Some(0) {
                let cores = expander.expand_module(id);
                if is_whole && !expander.has_errors() {
                    match unrunnable(expander, &cores) {
                        Some(forms) => left_out = forms,
                        None => kinds
                            .extend(cores.iter().map(|it| it.0).filter(|it| expander.is_kind(it))),
                    }
                }
                diagnostics = expander.take_diagnostics();
            }
            if attempts_left > 0 && add_faults(expander, &diagnostics, &mut faults) {
                return None;
            }
            if is_scouting && expander.is_stopped() {
                is_scouting = false;
                return None;
            }
            let mut history = expander.take_history();
            history.macro_definitions.extend(left_out.iter().map(|form| form.node));
            for kind in kinds {
                history.macro_definitions.remove(&kind.form.node);
            }
            Some(view(expander, &history, diagnostics))
        });
        if let Some(outcome) = outcome {
            return outcome;
        }
        // What the macros have to say has been said once.
        (compiler.options.print, compiler.options.log) = (None, None);
    }
}

/// The `#lang` line of the module being compiled, if that names an edition.
fn edition_line(program: &Program) -> Option<String> {
    let source = program.sources.get(program.modules[ModuleId::ENTRY].source?);
    let line = language_line(source.text).filter(|line| line.edition_name().is_some())?;
    Some(format!("#lang {}", line.name))
}

/// The warnings, or all the diagnostics if one is an error.
fn only_warnings(diagnostics: Vec<Diagnostic>) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
    if diagnostics.iter().any(Diagnostic::is_error) { Err(diagnostics) } else { Ok(diagnostics) }
}

/// Adds the offsets of the errors in the module's own text, and returns whether any is new.
fn add_faults(program: &Program, diagnostics: &[Diagnostic], faults: &mut Vec<u32>) -> bool {
    let known = faults.len();
    let source = program.modules[ModuleId::ENTRY].source.map(|id| program.sources.get(id));
    let errors = diagnostics.iter().filter(|each| each.is_error());
    faults.extend(errors.filter_map(|error| {
        let (at, source) = (error.location.as_ref()?, source?);
        (at.file == source.path).then(|| source.offset(at.line - 1, at.utf16_column))
    }));
    faults.sort_unstable();
    faults.dedup();
    faults.len() > known
}
