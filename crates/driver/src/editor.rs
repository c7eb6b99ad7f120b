//! Expanding a module for an editor or for `lather doc`, whatever its mistakes.

use std::path::Path;
use std::sync::Arc;

use lather_expand::{Expander, Inputs, Keep, Mode};
use lather_files::{FileSystem, Overlay};
use lather_ide::{
    CompletionRequest, Completions, Description, Edits, Excerpt, Index, MacroExpansion, Mention,
    PROBE, PieceCache, Point, Refusal,
};
use lather_model::{Demand, ModuleId, Options, Reported};
use lather_syntax::{Diagnostic, Site, decode};

use crate::compiler::Compiler;

/// The largest expansion that an editor gets. A history takes several times the memory of its
/// expansion, and the user is waiting.
const LARGEST_EXPANSION: usize = 200_000;

/// How many runaway macros may each end their own form before one ends the module.
const SPARE_LIMITS: u32 = 2;

impl Compiler {
    /// Indexes the module at a canonical path, or returns `None` if that is cancelled. A module
    /// that cannot be read has an empty index.
    pub fn index(&self, path: &Path) -> Option<Index> {
        let (index, inputs) = self.analyze_recorded(path, None, |expander| {
            let core = expander.expand_module(ModuleId::ENTRY);
            let errors = expander.take_diagnostics().iter().filter(|each| each.is_error()).count();
            expander.recover(expander.modules[ModuleId::ENTRY].forms);
            let history = expander.take_history();
            let mut index = lather_ide::index(expander, &history, &core)?;
            index.errors = errors;
            Some(index)
        });
        let mut index = index.unwrap_or_else(|| Some(Index::empty(path)))?;
        index.dependencies = inputs.files;
        Some(index)
    }

    /// The names that could be written at a cursor. `cache` saves reading a large module again, if
    /// each request about that module is given the same one.
    pub fn complete(&self, path: &Path, point: Point, cache: &mut PieceCache) -> Completions {
        let Some(text) = self.files.read(path).ok().and_then(|bytes| decode(bytes).ok()) else {
            return Completions::default();
        };
        let request = CompletionRequest::new(&text, point);
        let completions = match request.is_large() {
            true => self.complete_from_excerpt(path, &request, cache),
            false => self.complete_from_whole(path, &request),
        };
        completions.unwrap_or_default()
    }

    fn complete_from_whole(&self, path: &Path, request: &CompletionRequest) -> Option<Completions> {
        self.with_text(path, request.text.clone()).analyze(path, Some(PROBE), |expander| {
            expander.expand_module(ModuleId::ENTRY);
            if !expander.has_met_probe() {
                expander.recover(expander.modules[ModuleId::ENTRY].forms);
            }
            let history = expander.take_history();
            request.answer(expander, &history, 0)
        })
    }

    fn complete_from_excerpt(
        &self,
        path: &Path,
        request: &CompletionRequest,
        cache: &mut PieceCache,
    ) -> Option<Completions> {
        let mut excerpt = Excerpt::new(request, cache, self.options.limits.nesting);
        while !self.cancel.is_cancelled() {
            let compiler = self.with_text(path, excerpt.text());
            let completions = compiler.analyze(path, Some(PROBE), |expander| {
                // How to cut up the text depends on its edition, which is only now known.
                if cache.switch_to(expander.modules[ModuleId::ENTRY].edition) {
                    excerpt = Excerpt::new(request, cache, self.options.limits.nesting);
                    return None;
                }
                expander.sweep_module(ModuleId::ENTRY);
                expander.expand_only(&lather_ide::focus(expander, request));
                if !expander.has_met_probe() {
                    expander.recover(&lather_ide::forms_at_cursor(expander));
                }
                let history = expander.take_history();
                (!excerpt.widen(expander))
                    .then(|| request.answer(expander, &history, excerpt.omitted_functions()))
            })?;
            if completions.is_some() {
                return completions;
            }
        }
        None
    }

    /// Describes the exports of the module at a canonical path, which is expanded no further than
    /// an import of it would be.
    pub fn exports(&self, path: &Path) -> Vec<Description> {
        let describe =
            |expander: &mut Expander| lather_ide::describe_exports(expander, ModuleId::ENTRY);
        self.analyze(path, None, describe).unwrap_or_default()
    }

    /// Expands the innermost macro call around a cursor, by `depth` steps or else fully.
    pub fn expand_macro(
        &self,
        path: &Path,
        point: Point,
        depth: Option<usize>,
    ) -> Option<MacroExpansion> {
        self.analyze(path, None, |expander| {
            expander.expand_module(ModuleId::ENTRY);
            let history = expander.take_history();
            lather_ide::expand_macro(expander, &history, point, depth)
        })?
    }

    /// The edits that give a [renamable](Index::renamable) mention a new name throughout `modules`.
    ///
    /// # Errors
    /// If the new name is not a valid name, or the program would change its meaning.
    pub fn rename(
        &self,
        modules: &[Arc<Index>],
        mention: &Mention,
        new_name: &str,
    ) -> Result<Edits, Refusal> {
        let index =
            |files: &Arc<dyn FileSystem>, path: &Path| self.with_files(files.clone()).index(path);
        lather_ide::rename(&self.files, modules, mention, new_name, index)
    }

    /// Describes a built-in, or the name as the top level of `in_file` sees it. That path is
    /// canonical, or the name of a built-in package.
    ///
    /// # Errors
    /// If the name is unknown: the file's errors, which may be why, and then one that says so.
    pub fn describe(
        &self,
        name: &str,
        in_file: Option<&Path>,
    ) -> Result<Description, Vec<Diagnostic>> {
        let path = in_file.unwrap_or(Path::new(lather_library::FOLDER));
        self.with_expander(path, Mode::default(), None, |expander| {
            let loaded = in_file.map(|path| expander.load_module(path, Site::NONE)).transpose();
            let module = loaded.map_err(|Reported| expander.take_diagnostics())?;
            if let Some(module) = module {
                // A variable's type is known once its value is expanded.
                expander.expand_module(module);
            }
            lather_ide::describe(expander, module, name).map_err(|unknown| {
                let errors = expander.take_diagnostics().into_iter().filter(Diagnostic::is_error);
                errors.chain([*unknown]).collect()
            })
        })
    }

    /// Describes each name that a file starts with, in the order of their spellings.
    pub fn built_ins(&self) -> Vec<Description> {
        let path = Path::new(lather_library::FOLDER);
        self.with_expander(path, Mode::default(), None, |expander| lather_ide::built_ins(expander))
    }

    /// The same compiler, for which the file at `path` has this text.
    pub fn with_text(&self, path: &Path, text: String) -> Compiler {
        let mut files = Overlay::new(self.files.clone());
        files.insert(path, text);
        self.with_files(Arc::new(files))
    }

    /// Reads a module, and gives `work` an expander that keeps its history. `probe` is a name to
    /// look out for. Returns `None` if the file cannot be read.
    fn analyze<T>(
        &self,
        path: &Path,
        probe: Option<&'static str>,
        work: impl FnMut(&mut Expander) -> T,
    ) -> Option<T> {
        self.analyze_recorded(path, probe, work).0
    }

    /// Does what [`Compiler::analyze`] does, and also returns the files that it depended on.
    fn analyze_recorded<T>(
        &self,
        path: &Path,
        probe: Option<&'static str>,
        mut work: impl FnMut(&mut Expander) -> T,
    ) -> (Option<T>, Inputs) {
        let mut options = Options { testing: true, print: None, log: None, ..self.options.clone() };
        options.limits.expand_size = options.limits.expand_size.min(LARGEST_EXPANSION);
        let mode = Mode {
            keep: Keep::Steps,
            recovers: true,
            spare_limits: SPARE_LIMITS,
            probe,
            ..Mode::default()
        };
        Compiler { options, ..self.clone() }.with_shared_expander(path, mode, None, |expander| {
            expander.load_module(path, Site::NONE).ok()?;
            Some(work(expander))
        })
    }
}
