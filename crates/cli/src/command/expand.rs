//! `lather expand`: what a module's macros make of it, as text, as a trace or as a page.

use super::flags::Flags;
use super::session::{MessageFormat, Session};
use super::{Exit, Outcome, terminal};
use crate::files::resolve_links;
use crate::workers::Workers;
use crate::write::write_all;
use crate::{Artifact, Diagnostic, Report, Selection, Unchanged, is_module};
use serde::Serialize;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// The module; `-` is standard input
    #[arg(value_name = "FILE")]
    file: PathBuf,

    /// Take one step at each outermost macro call
    #[arg(long, conflicts_with = "depth")]
    once: bool,

    /// Take this many steps at each; 0 shows the forms as read
    #[arg(long, value_name = "N")]
    depth: Option<usize>,

    /// Expand only these macros
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', allow_hyphen_values = true)]
    only: Option<Vec<String>>,

    /// Print an array of strings, one for each form
    #[arg(long)]
    json: bool,

    /// Print every step, as JSON
    #[arg(long, conflicts_with_all = ["once", "depth", "only"])]
    trace: bool,

    /// Write the macro stepper, a page for the browser, to this file; `-` is standard output
    #[arg(long, value_name = "OUT")]
    #[arg(conflicts_with_all = ["once", "depth", "only", "json", "trace"])]
    html: Option<PathBuf>,
}

pub fn run(arguments: Arguments, flags: &Flags) -> Outcome {
    let session = Session::start(&[arguments.file], flags, MessageFormat::Human)?;
    let (files, path, options) = (&session.files, &session.paths[0], &flags.options());
    let report = |diagnostics: &[Diagnostic]| session.report(&Report::new(diagnostics));
    let fail = |diagnostics: Vec<Diagnostic>| report(&diagnostics).err().unwrap_or(Exit::ERROR);

    if let Some(out) = arguments.html {
        let page = crate::stepper_page(files, path, options).map_err(fail)?;
        let verdict = report(&page.diagnostics);
        return write_page(&session, &out, &page.html).and(verdict);
    }
    if arguments.trace {
        let trace = crate::trace(files, path, options).map_err(fail)?;
        print_json(&trace);
        return report(&trace.warnings);
    }
    let only = arguments.only.map(|names| names.iter().map(|name| name.trim().into()).collect());
    let selection = Selection { depth: arguments.depth.or(arguments.once.then_some(1)), only };
    let expanded = crate::expand(files, path, options, &selection).map_err(fail)?;
    if arguments.json {
        print_json(&Vec::from_iter(expanded.forms.iter().map(|form| &form.line)));
    } else {
        let forms = expanded.forms.iter().map(|form| &form.pretty);
        let parts = expanded.edition_line.iter().chain(forms);
        let text: String = parts.flat_map(|part| [part, "\n"]).collect();
        terminal::output(text.as_bytes());
    }
    report(&expanded.warnings)
}

fn write_page(session: &Session, out: &Path, html: &str) -> Outcome {
    if out.as_os_str() == "-" {
        terminal::output(html.as_bytes());
        return Ok(());
    }
    let (path, origin) = (session.working_folder.join(out), &session.paths[0]);
    // `--html a.lath b.lath` is a slip, and must not cost a source.
    let resolved = |path| resolve_links(&*session.files, path);
    if is_module(&*session.files, &path) || resolved(&path) == resolved(origin) {
        let out = out.display();
        let message = format!("`--html` takes the page to write, and {out} is a source file");
        return Err(session.wrong_call(message));
    }
    let page = Artifact { path, bytes: html.as_bytes().into(), origin };
    write_all(&[page], Unchanged::Replace, &|_, _| true, &Workers::new(None))
        .map_err(|error| session.fail(error))
}

fn print_json(value: &impl Serialize) {
    terminal::output_line(&serde_json::to_string_pretty(value).expect("it is plain data"));
}
