//! A module's forms with their macro calls expanded, as text.
//!
//! With every step taken, the text of a module that imports no macros is a program with the same
//! behaviour.

use lather_model::{Demand, History, ModuleId, Rebuilding, Rewriting, StepFilter};
use lather_syntax::{Diagnostic, ExpansionId, Syntax, pretty_in, print_in};

use crate::mentions::Mentions;
use crate::naming::Naming;
use crate::respell::Respelling;

const WIDTH: usize = 80;

/// Which steps to show. By default, all.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    /// How many steps each outermost call takes.
    pub depth: Option<usize>,
    /// The names of the only macros to expand.
    pub only: Option<Vec<String>>,
}

/// A module's expansion as text, with its warnings.
#[derive(Clone, Debug, Default)]
pub struct Expanded {
    /// The module's `#lang lather/N` line, if it has one. The forms mean the same only below it.
    pub edition_line: Option<String>,
    /// The top-level forms, without those that only define macros.
    pub forms: Vec<ExpandedForm>,
    pub warnings: Vec<Diagnostic>,
}

/// One expanded top-level form, printed in two ways.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ExpandedForm {
    /// The form on one line.
    pub line: String,
    /// The form with indentation, and without a final line break.
    pub pretty: String,
}

/// The forms of the module being compiled, with the selected steps taken.
pub fn expanded<'a>(
    program: &mut dyn Demand<'a>,
    history: &History<'a>,
    selection: &Selection,
) -> Vec<ExpandedForm> {
    let steps = StepFilter {
        depth: selection.depth.unwrap_or(usize::MAX),
        only: selection.only.as_deref(),
    };
    let forms = program.modules[ModuleId::ENTRY].forms;
    let view = View::new(program, history, forms, steps);
    let names = &program.names;
    let edition = program.modules[ModuleId::ENTRY].edition;
    let text = |form| ExpandedForm {
        line: print_in(edition, form, names),
        pretty: pretty_in(edition, form, names, WIDTH),
    };
    view.forms.into_iter().flatten().map(text).collect()
}

/// Prints what a macro call in the history becomes after `depth` steps, or after all. Returns
/// `None` if the form is no macro call.
pub fn expansion_at<'a>(
    program: &mut dyn Demand<'a>,
    history: &History<'a>,
    call: &Syntax<'a>,
    depth: Option<usize>,
) -> Option<String> {
    let step = history.copies_of(call.node).find_map(|node| history.steps.get(&node))?;
    let steps = StepFilter { depth: depth.unwrap_or(usize::MAX), only: None };
    let view = View::new(program, history, &[step.call], steps);
    let edition = program.modules[ModuleId::ENTRY].edition;
    Some(pretty_in(edition, view.forms[0].unwrap_or(step.result), &program.names, WIDTH))
}

/// Forms after some steps, in which no two bindings can be confused.
pub struct View<'a> {
    /// The result for each form that was given, or `None` if that form only defines macros.
    pub forms: Vec<Option<Syntax<'a>>>,
    /// The steps that each form took, outermost first and from the left.
    pub taken: Vec<Vec<ExpansionId>>,
    pub(crate) naming: Naming,
}

impl<'a> View<'a> {
    /// Takes the selected steps in some forms, and renames what could be confused in their text.
    pub fn new(
        program: &mut dyn Demand<'a>,
        history: &History<'a>,
        written: &[Syntax<'a>],
        steps: StepFilter,
    ) -> View<'a> {
        let mut rewriting = if steps.is_all() { Rewriting::Needed } else { Rewriting::None };
        loop {
            let mut rebuilding = Rebuilding::new(program, history, steps);
            rebuilding.rewriting = rewriting;
            let (mut forms, taken): (Vec<_>, Vec<_>) = (written.iter())
                .map(|form| {
                    let form = rebuilding.declaration(form);
                    (form, std::mem::take(&mut rebuilding.taken))
                })
                .unzip();
            let mentions = Mentions::find(program, history, forms.iter().flatten(), steps);
            let naming = Naming::choose(program, history, &mentions);
            // A setter is found by its getter's name, which no longer works if either has changed.
            if rewriting == Rewriting::Needed && mentions.accessors().any(|it| naming.changes(it)) {
                rewriting = Rewriting::All;
                continue;
            }
            let mut respelling = Respelling::new(program, history, &naming, steps);
            forms.iter_mut().flatten().for_each(|form| *form = respelling.form(form));
            return View { forms, taken, naming };
        }
    }
}
