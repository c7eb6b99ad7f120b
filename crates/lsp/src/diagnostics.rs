//! What `lather check` would say of the open files, kept up to date on a thread of its own.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lather_driver::{
    Cancel, Compiled, Compiler, Diagnostic, Imported, Layout, Location, Note, Product,
};
use lather_ide::{Region, extent_of_location};
use lsp_types::notification::PublishDiagnostics;
use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, NumberOrString,
    PublishDiagnosticsParams, Range,
};

use crate::cache::Cache;
use crate::client::Client;
use crate::failure::guarded;
use crate::worker::Worker;
use crate::workspace::Workspace;

/// The handle of the diagnostics thread. A check starts at once, and the next edit cancels it.
pub struct Diagnostics {
    worker: Worker<Checker>,
    /// Stops each check that has been asked for since the latest restart.
    cancel: Cancel,
    /// Is set once a later check makes the one that was last queued needless, unless it has begun.
    superseded: Cancel,
}

impl Diagnostics {
    pub fn start(client: Client) -> io::Result<Diagnostics> {
        let checker = Checker { client, compiled: Cache::default(), published: BTreeMap::new() };
        let (cancel, superseded) = Default::default();
        Ok(Diagnostics { worker: Worker::start("diagnostics", checker)?, cancel, superseded })
    }

    /// Checks a workspace in place of any check that is under way.
    pub fn restart(&mut self, workspace: Workspace) {
        self.stop();
        self.check_again(workspace);
    }

    /// Checks a workspace once the check that is under way has finished.
    pub fn check_again(&mut self, workspace: Workspace) {
        std::mem::take(&mut self.superseded).cancel();
        let (cancel, superseded) = (self.cancel.clone(), self.superseded.clone());
        self.worker.queue(move |checker| {
            if !superseded.is_cancelled() {
                let _ = guarded(|| {
                    checker.refresh(&workspace, &cancel);
                    Ok(())
                });
            }
        });
    }

    /// Stops all checks that have been asked for.
    pub fn stop(&mut self) {
        std::mem::take(&mut self.cancel).cancel();
    }
}

/// The state of the diagnostics thread: its compiled modules, and what it has published.
struct Checker {
    client: Client,
    compiled: Cache<Compiled>,
    published: BTreeMap<PathBuf, PublishDiagnosticsParams>,
}

impl Checker {
    fn refresh(&mut self, workspace: &Workspace, cancel: &Cancel) {
        let Some(by_file) = self.check(workspace, cancel) else {
            return;
        };
        let mut current = BTreeMap::new();
        for (path, diagnostics) in by_file {
            let version = workspace.documents.get(&path).map(|document| document.version);
            if let Some(uri) = workspace.uri(&path) {
                current.insert(path, PublishDiagnosticsParams { uri, diagnostics, version });
            }
        }
        for (path, before) in &self.published {
            if current.get(path).is_none_or(|now| now.uri != before.uri) {
                let cleared = PublishDiagnosticsParams::new(before.uri.clone(), Vec::new(), None);
                self.client.notify::<PublishDiagnostics>(cleared);
            }
        }
        for (path, now) in &current {
            if self.published.get(path) != Some(now) {
                self.client.notify::<PublishDiagnostics>(now.clone());
            }
        }
        self.published = current;
    }

    /// The diagnostics of the open modules and of all that they import, by the file they are in.
    /// Returns `None` if the check is cancelled.
    fn check(
        &mut self,
        workspace: &Workspace,
        cancel: &Cancel,
    ) -> Option<BTreeMap<PathBuf, Vec<lsp_types::Diagnostic>>> {
        let compiler = workspace.compiler(cancel);
        let mut waiting: Vec<PathBuf> = workspace.modules().cloned().collect();
        let mut seen: BTreeSet<PathBuf> = waiting.iter().cloned().collect();
        let mut by_file: BTreeMap<_, _> = seen.iter().map(|path| (path.clone(), vec![])).collect();
        while let Some(path) = waiting.pop() {
            let compiled = self
                .compiled
                .get(&compiler, &path, |compiler| Some(check_module(compiler, &path)))?;
            for imported in &compiled.imports {
                if let Imported::Source(path) = imported
                    && compiler.files.metadata(path).is_ok()
                    && seen.insert(path.clone())
                {
                    waiting.push(path.clone());
                }
            }
            for diagnostic in &compiled.diagnostics {
                let (file, converted) = convert(diagnostic, &path, workspace);
                let listed = by_file.entry(file).or_default();
                if !listed.contains(&converted) {
                    listed.push(converted);
                }
            }
        }
        self.compiled.retain(|path| seen.contains(path));
        (!cancel.is_cancelled()).then_some(by_file)
    }
}

pub fn check_module(compiler: &Compiler, path: &Path) -> Compiled {
    let mut compiler = compiler.clone();
    compiler.options.product = Product::Nothing;
    let compile = || compiler.compile_module(path, Rc::new(NoOutput));
    catch_unwind(AssertUnwindSafe(compile)).unwrap_or_else(|_| {
        let message = "the compiler failed on this file, which is a bug in Lather";
        Compiled { diagnostics: vec![Diagnostic::error("bug", message)], ..Compiled::default() }
    })
}

/// Converts a diagnostic to the protocol's form. One with no location in a file of the user's goes
/// at the start of its `module`.
pub fn convert(
    diagnostic: &Diagnostic,
    module: &Path,
    workspace: &Workspace,
) -> (PathBuf, lsp_types::Diagnostic) {
    let locate = |location: &Option<Location>| workspace.location(&region(location.as_ref()?));
    let (mut message, mut related) = (diagnostic.message.clone(), Vec::new());
    for note in &diagnostic.notes {
        match locate(&note.location) {
            Some(_) if !workspace.offered.related_information => {
                message += &format!("\nnote: {}{}", note.message, place_of(note));
            }
            Some(location) => related
                .push(DiagnosticRelatedInformation { location, message: note.message.clone() }),
            None => message += &format!("\nnote: {}", note.message),
        }
    }
    if let Some(hint) = &diagnostic.hint {
        message += &format!("\nhint: {hint}");
    }
    let (file, range) = match (&diagnostic.location, locate(&diagnostic.location)) {
        (Some(location), Some(located)) => (location.file.clone(), located.range),
        _ => (module.to_owned(), Range::default()),
    };
    let severity = match diagnostic.is_error() {
        true => DiagnosticSeverity::ERROR,
        false => DiagnosticSeverity::WARNING,
    };
    // Editors fade such code.
    let is_needless =
        diagnostic.code.starts_with("unused-") || diagnostic.code == "unreachable-code";
    let converted = lsp_types::Diagnostic {
        range,
        severity: Some(severity),
        code: Some(NumberOrString::String(diagnostic.code.to_owned())),
        source: Some("lather".to_owned()),
        message,
        tags: (is_needless && workspace.offered.fades_code)
            .then(|| vec![DiagnosticTag::UNNECESSARY]),
        related_information: Some(related).filter(|related| !related.is_empty()),
        ..lsp_types::Diagnostic::default()
    };
    (file, converted)
}

fn region(location: &Location) -> Region {
    Region { file: location.file.as_path().into(), extent: extent_of_location(location) }
}

/// The place of a note in words, for a client that cannot link to it.
fn place_of(note: &Note) -> String {
    let place = |at: &Location| Some(format!(" ({}:{})", at.file.file_name()?.display(), at.line));
    note.location.as_ref().and_then(place).unwrap_or_default()
}

/// The layout for a compilation that produces no output.
struct NoOutput;

impl Layout for NoOutput {
    fn specifier(&self, _: &Imported) -> String {
        String::new()
    }

    fn library(&self) -> Option<String> {
        Some(String::new())
    }

    fn source_name(&self, _: &Path) -> String {
        String::new()
    }
}
