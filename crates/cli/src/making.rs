//! One input of a project goes in, and its unit comes out.

use crate::graph::Unit;
use crate::layout::{View, is_built_in};
use crate::relink::Relinker;
use crate::routes::{Routed, Router};
use crate::{Error, Project, asset, script};
use lather_driver::{Compiled, Compiler, FileSystem, Imported, Options, Product};
use lather_files::Recorder;
use memchr::memmem;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

/// What the inputs of one compilation of a project share.
pub struct Maker<'m> {
    pub project: &'m Project,
    pub files: &'m Arc<dyn FileSystem>,
    pub router: &'m Arc<Router>,
}

impl Maker<'_> {
    pub fn make(&self, input: &Imported, options: Options) -> Unit {
        let placement = &self.project.placement;
        let view = placement.seen_from(input);
        let mut unit = match input {
            Imported::Source(path) => {
                Unit { compiled: self.compile(path, view, options), copy: None }
            }
            Imported::Asset(path) => self.read_asset(path, &view, &options),
        };
        self.project.link_source_map(&mut unit.compiled, &placement.place(input));
        unit
    }

    fn compile(&self, path: &Path, view: View, mut options: Options) -> Compiled {
        if !self.project.entries.modules.contains_key(path) {
            options.edition = None;
            options.export_result = false;
            options.testing = false;
        }
        let will_run = options.product == Product::JavaScript && self.router.is_for_a_runtime();
        let layout = Rc::new(Routed { view, router: self.router.clone(), module: path.into() });
        let mut compiled =
            Compiler::new(self.files.clone(), options).compile_module(path, layout.clone());
        let is_own = |dependency: &PathBuf| dependency.as_os_str() == path.as_os_str();
        if !compiled.dependencies.iter().any(is_own) {
            // It could not be read, and must be tried again when it changes.
            compiled.missing.extend((!is_built_in(path)).then(|| path.to_owned()));
        }
        if will_run && !is_built_in(path) {
            self.follow_late_requests(&mut compiled, path, &layout.view);
        }
        compiled
    }

    /// Adds the files that a module asks for only as it runs, by `import()` or `new URL`.
    fn follow_late_requests(&self, compiled: &mut Compiled, path: &Path, view: &View) {
        let Some(code) = compiled.output.as_mut().map(|output| &mut output.code) else { return };
        let has = |text: &str| memmem::find(code.as_bytes(), text.as_bytes()).is_some();
        if has("import(") || has("import.meta.url") {
            let mut relinker = Relinker::new(self.router, view, path);
            *code = relinker.compiled(code, &script::scan(code).requests);
            compiled.imports.extend(relinker.imports);
        }
    }

    fn read_asset(&self, path: &Path, view: &View, options: &Options) -> Unit {
        let recorder = Arc::new(Recorder::new(self.files.clone()));
        let router = self.router.reading(recorder.clone());
        let mut unit = asset::load(&router, path, view, options).unwrap_or_else(|cause| {
            let error = Error::Unreadable { path: path.to_owned(), cause };
            let diagnostics = vec![error.to_diagnostic(&self.project.working_folder)];
            Unit { compiled: Compiled { diagnostics, ..Compiled::default() }, copy: None }
        });
        let observations = recorder.finish();
        unit.compiled.dependencies = observations.files().map(Path::to_owned).collect();
        unit.compiled.missing = observations.missing().map(Path::to_owned).collect();
        unit
    }
}
