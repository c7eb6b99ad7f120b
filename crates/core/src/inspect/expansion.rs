//! A module's forms with their macro calls expanded, as text.
//!
//! With every step taken, the text of a module that imports no macros is a program with the same
//! behaviour.

use std::path::Path;
use std::sync::Arc;

use lather_files::FileSystem;
use lather_syntax::{Diagnostic, ExpansionId, Syntax, pretty, print};

use super::mentions::Mentions;
use super::naming::Naming;
use super::rebuild::{Rebuilding, Steps};
use super::recording::record;
use super::respell::Respelling;
use super::rewrites::Rewriting;
use crate::Options;
use crate::expand::Expander;
use crate::expand::record::Record;

const WIDTH: usize = 80;

/// Which steps to show. By default, all.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    /// How many steps each outermost call takes.
    pub depth: Option<usize>,
    /// The names of the only macros to expand.
    pub only: Option<Vec<String>>,
}

#[derive(Clone, Debug, Default)]
pub struct Expanded {
    /// The top-level forms, without those that only define macros.
    pub forms: Vec<ExpandedForm>,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExpandedForm {
    /// On one line.
    pub line: String,
    /// Indented, without a final line break.
    pub pretty: String,
}

/// Expands the module at the absolute `path`. An unbound name is no error, and neither is a
/// mistake that arises only in a step that is not selected.
pub fn expand(
    files: &Arc<dyn FileSystem>,
    path: &Path,
    options: &Options,
    selection: &Selection,
) -> Result<Expanded, Vec<Diagnostic>> {
    let steps =
        Steps { depth: selection.depth.unwrap_or(usize::MAX), only: selection.only.as_deref() };
    record(files, path, options, selection, |mut recording| {
        let warnings = recording.warnings()?;
        let view = View::new(recording.expander, recording.record, recording.forms, steps);
        let names = &recording.expander.names;
        let text =
            |form| ExpandedForm { line: print(form, names), pretty: pretty(form, names, WIDTH) };
        Ok(Expanded { forms: view.forms.into_iter().flatten().map(text).collect(), warnings })
    })
}

/// What the recorded macro call `call` becomes after `depth` steps, or after all, indented.
/// Gives nothing if it is no call.
pub(crate) fn expansion_at<'a>(
    expander: &mut Expander<'a>,
    record: &Record<'a>,
    call: &Syntax<'a>,
    depth: Option<usize>,
) -> Option<String> {
    let step = record.copies_of(call.node).find_map(|node| record.steps.get(&node))?;
    let steps = Steps { depth: depth.unwrap_or(usize::MAX), only: None };
    let view = View::new(expander, record, &[step.call], steps);
    Some(pretty(view.forms[0].unwrap_or(step.result), &expander.names, WIDTH))
}

/// Forms after some steps, in which no two bindings can be confused.
pub(crate) struct View<'a> {
    /// One for each form that was given, absent if that only defines macros.
    pub forms: Vec<Option<Syntax<'a>>>,
    /// The steps that each took, outermost first and from the left.
    pub taken: Vec<Vec<ExpansionId>>,
    pub naming: Naming,
}

impl<'a> View<'a> {
    pub fn new(
        expander: &mut Expander<'a>,
        record: &Record<'a>,
        written: &[Syntax<'a>],
        steps: Steps,
    ) -> View<'a> {
        let mut rewriting = if steps.is_all() { Rewriting::Needed } else { Rewriting::None };
        loop {
            let mut rebuilding = Rebuilding::new(expander, record, steps);
            rebuilding.rewriting = rewriting;
            let (mut forms, taken): (Vec<_>, Vec<_>) = (written.iter())
                .map(|form| {
                    let form = rebuilding.declaration(form, &mut |_, _| None);
                    (form, std::mem::take(&mut rebuilding.taken))
                })
                .unzip();
            let mentions = Mentions::find(expander, record, forms.iter().flatten(), steps);
            let naming = Naming::choose(expander, record, &mentions);
            // A setter is found by its getter's name, which no longer works if either has changed.
            if rewriting == Rewriting::Needed && mentions.accessors().any(|it| naming.changes(it)) {
                rewriting = Rewriting::All;
                continue;
            }
            let mut respelling = Respelling::new(expander, record, &naming, steps);
            forms.iter_mut().flatten().for_each(|form| *form = respelling.form(form));
            return View { forms, taken, naming };
        }
    }
}
