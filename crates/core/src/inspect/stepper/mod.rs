//! The macro stepper: one page that holds its style, its script and the steps of one module.
//!
//! The module's text reaches the page only as JSON without any `<`, and the script only ever makes
//! text nodes of it.

mod data;
mod timeline;

use std::path::Path;
use std::sync::Arc;

use lather_files::FileSystem;
use lather_syntax::Diagnostic;

use self::data::{Page, Tables};
use self::timeline::{Macros, timeline};
use super::Selection;
use super::expansion::View;
use super::naming::Naming;
use super::rebuild::Steps;
use super::recording::{Recording, record};
use super::respell::Respelling;
use crate::Options;
use crate::expand::Progress;
use crate::expand::modules::ModuleId;

const PAGE: &str = include_str!("../../../stepper/page.html");
const STYLE: &str = include_str!("../../../stepper/page.css");
const SCRIPTS: [&str; 3] = [
    include_str!("../../../stepper/timeline.js"),
    include_str!("../../../stepper/drawing.js"),
    include_str!("../../../stepper/page.js"),
];

#[derive(Clone, Debug)]
pub struct StepperPage {
    pub html: String,
    /// If there are errors, the page shows them, and the steps that could be taken.
    pub diagnostics: Vec<Diagnostic>,
}

/// Makes the page for the module at the absolute `path`. Fails only if that cannot be read.
pub fn stepper_page(
    files: &Arc<dyn FileSystem>,
    path: &Path,
    options: &Options,
) -> Result<StepperPage, Vec<Diagnostic>> {
    record(files, path, options, &Selection::default(), |recording| {
        let Recording { expander, record, forms, diagnostics } = recording;
        // What passed the limit on size may be too large even to walk through.
        let naming = match expander.progress {
            Progress::Stopped => Naming::default(),
            _ => View::new(expander, record, forms, Steps::ALL).naming,
        };
        let file = expander.shown_path(&expander.modules[ModuleId::ENTRY].path);
        let errors = (diagnostics.iter().filter(|each| each.is_error()))
            .map(|error| error.render(&expander.root, false))
            .collect();
        let mut tables = Tables::new(Respelling::among_calls(expander, record, &naming));
        let all = timeline(&mut tables, record, forms, Macros::All);
        let has_built_in =
            all.steps.iter().any(|step| tables.shared.calls[step.call()].is_built_in);
        let own = has_built_in.then(|| timeline(&mut tables, record, forms, Macros::Own));
        let page = Page { file, errors, shared: tables.shared, all, own };
        Ok(StepperPage { html: html(&page), diagnostics })
    })
}

fn html(page: &Page) -> String {
    let data = serde_json::to_string(page).expect("a page is plain data").replace('<', "\\u003c");
    PAGE.replacen("/* style */", STYLE, 1)
        .replacen("/* script */", &SCRIPTS.join("\n"), 1)
        .replacen("/* data */", &data, 1)
}
