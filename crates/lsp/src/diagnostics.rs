//! What `lather check` would say of the open files, kept up to date on a thread of its own.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::time::Duration;

use lather_driver::{
    Compiled, Compiler, Diagnostic, FileSystem, Imported, Layout, Location, Options, Product,
};
use lather_ide::{Extent, Point, Region};
use lsp_types::notification::PublishDiagnostics;
use lsp_types::{
    DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString, PublishDiagnosticsParams,
    Range,
};

use crate::cache::Cache;
use crate::client::Client;
use crate::workspace::Workspace;

/// The debounce delay, so that a burst of keystrokes is checked once.
const PAUSE: Duration = Duration::from_millis(30);

/// Starts the diagnostics thread, which checks the latest workspace sent to it and ends with its
/// sender.
pub fn start(client: Client) -> io::Result<Sender<Workspace>> {
    let (sender, receiver) = mpsc::channel::<Workspace>();
    std::thread::Builder::new().name("diagnostics".to_owned()).spawn(move || {
        let mut checker = Checker { client, compiled: Cache::new(), published: BTreeMap::new() };
        while let Ok(mut workspace) = receiver.recv() {
            while let Ok(newer) = receiver.recv_timeout(PAUSE) {
                workspace = newer;
            }
            checker.refresh(&workspace);
        }
    })?;
    Ok(sender)
}

/// The state of the diagnostics thread: its compiled modules, and what it has published.
struct Checker {
    client: Client,
    compiled: Cache<Compiled>,
    published: BTreeMap<PathBuf, PublishDiagnosticsParams>,
}

impl Checker {
    fn refresh(&mut self, workspace: &Workspace) {
        let mut current = BTreeMap::new();
        for (path, diagnostics) in self.check(workspace) {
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
    fn check(&mut self, workspace: &Workspace) -> BTreeMap<PathBuf, Vec<lsp_types::Diagnostic>> {
        let files = workspace.files();
        let mut waiting: Vec<PathBuf> = workspace.documents.keys().cloned().collect();
        let mut seen: BTreeSet<PathBuf> = waiting.iter().cloned().collect();
        let mut by_file: BTreeMap<_, _> = seen.iter().map(|path| (path.clone(), vec![])).collect();
        while let Some(path) = waiting.pop() {
            let compiled = self
                .compiled
                .get(&files, &path, |files| check_module(files, &path, &workspace.options));
            for imported in &compiled.imports {
                if let Imported::Source(path) = imported
                    && files.metadata(path).is_ok()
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
        by_file
    }
}

fn check_module(files: &Arc<dyn FileSystem>, path: &Path, options: &Options) -> Compiled {
    let options = Options { product: Product::Nothing, ..options.clone() };
    let compile = || Compiler::new(files.clone(), options).compile_module(path, &NoOutput);
    catch_unwind(AssertUnwindSafe(compile)).unwrap_or_else(|_| {
        let message = "the compiler failed on this file, which is a bug in Lather";
        Compiled { diagnostics: vec![Diagnostic::error("bug", message)], ..Compiled::default() }
    })
}

/// Converts a diagnostic to the protocol's form. One with no location in a file of the user's goes
/// at the start of its `module`.
fn convert(
    diagnostic: &Diagnostic,
    module: &Path,
    workspace: &Workspace,
) -> (PathBuf, lsp_types::Diagnostic) {
    let locate = |location: &Option<Location>| workspace.location(&region(location.as_ref()?));
    let (mut message, mut related) = (diagnostic.message.clone(), Vec::new());
    for note in &diagnostic.notes {
        match locate(&note.location) {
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
    let converted = lsp_types::Diagnostic {
        range,
        severity: Some(severity),
        code: Some(NumberOrString::String(diagnostic.code.to_owned())),
        source: Some("lather".to_owned()),
        message,
        related_information: Some(related).filter(|related| !related.is_empty()),
        ..lsp_types::Diagnostic::default()
    };
    (file, converted)
}

fn region(location: &Location) -> Region {
    let point = |line: u32, column| Point { line: line.saturating_sub(1), column };
    let start = point(location.line, location.utf16_column);
    let end = point(location.end_line, location.end_utf16_column);
    Region { file: location.file.as_path().into(), extent: Extent { start, end } }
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
