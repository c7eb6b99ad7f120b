//! The macro stepper: one page that holds its style, its script and the steps of one module.
//!
//! The module's text reaches the page only as JSON without any `<`, and the script only ever makes
//! text nodes of it.

mod data;
mod timeline;

use lather_model::{Demand, History, ModuleId, StepFilter};
use lather_syntax::Diagnostic;

use self::data::{Page, PageTables};
use self::timeline::Shown;
use crate::expansion::View;
use crate::naming::Naming;
use crate::respell::Respelling;

const PAGE: &str = include_str!("../../stepper/page.html");
const STYLE: &str = include_str!("../../stepper/page.css");
const SCRIPTS: [&str; 3] = [
    include_str!("../../stepper/timeline.js"),
    include_str!("../../stepper/drawing.js"),
    include_str!("../../stepper/page.js"),
];

/// The stepper's page for one module, with that module's diagnostics.
#[derive(Clone, Debug)]
pub struct StepperPage {
    pub html: String,
    /// The errors and warnings. The page shows any errors, and the steps that could be taken.
    pub diagnostics: Vec<Diagnostic>,
}

/// Makes the page for the module being compiled. `is_cut_short` tells whether a limit ended its
/// expansion.
pub fn stepper_page<'a>(
    program: &mut dyn Demand<'a>,
    history: &History<'a>,
    diagnostics: Vec<Diagnostic>,
    is_cut_short: bool,
) -> StepperPage {
    let forms = program.modules[ModuleId::ENTRY].forms;
    // What passed the limit on size may be too large even to walk through.
    let naming = match is_cut_short {
        true => Naming::default(),
        false => View::new(program, history, forms, StepFilter::ALL).naming,
    };
    let file = program.shown_path(&program.modules[ModuleId::ENTRY].path);
    let errors = (diagnostics.iter().filter(|each| each.is_error()))
        .map(|error| error.render(&program.root, false))
        .collect();
    let mut tables = PageTables::new(Respelling::among_calls(program, history, &naming));
    let all = timeline::build(&mut tables, history, forms, Shown::All);
    let has_built_in = all.steps.iter().any(|step| tables.shared.calls[step.call()].is_built_in);
    let own = has_built_in.then(|| timeline::build(&mut tables, history, forms, Shown::Own));
    let page = Page { file, errors, shared: tables.shared, all, own };
    StepperPage { html: html(&page), diagnostics }
}

fn html(page: &Page) -> String {
    let data = serde_json::to_string(page).expect("a page is plain data").replace('<', "\\u003c");
    PAGE.replacen("/* style */", STYLE, 1)
        .replacen("/* script */", &SCRIPTS.join("\n"), 1)
        .replacen("/* data */", &data, 1)
}
