//! Modules, each read and swept only as far as the one being compiled needs it.

pub(crate) mod editions;
pub(crate) mod exports;
mod extensions;
pub(crate) mod hooks;
mod implied;
pub(crate) mod imports;
mod language_questions;
pub(crate) mod languages;
mod reexports;
mod request;

use lather_files::FileSystem;
use std::cell::OnceCell;
use std::io::ErrorKind;
use std::ops::Range;
use std::path::{Path, PathBuf};

use lather_library as library;
use lather_model::{
    Exports, Item, Items, LIBRARY_CONTEXT, LIBRARY_EDITION, ModuleCore, ModuleId, ModuleStage,
    Order, Outcome, Problem, Reported, SourceModule, Tally,
};
use lather_syntax::{
    Context, Diagnostic, Edition, Location, Reader, Site, SourceId, Syntax, decode, stack,
};

use crate::Expander;
use crate::frame::LexicalState;
use crate::sharing::Part;

impl<'a> Expander<'a> {
    pub(crate) fn add_library(&mut self) {
        let id = self.add_module(PathBuf::from(library::FOLDER));
        self.program.modules[id].stage = ModuleStage::Swept;
        self.program.modules[id].edition = LIBRARY_EDITION;
    }

    /// Adds a module that has no forms yet. The first is the one to be compiled.
    pub fn add_module(&mut self, path: PathBuf) -> ModuleId {
        let id = self.modules.next_id();
        self.open_account(id);
        let module = SourceModule {
            path,
            shown_path: OnceCell::new(),
            source: None,
            scope: self.program.scopes.open_module(id),
            context: self.program.hygiene.root(id),
            language: None,
            edition: Edition::One,
            declares_edition: false,
            manifest: None,
            stage: ModuleStage::Declaring,
            forms: &[],
            differences: Vec::new(),
            items: Items::new(),
            imports: Vec::new(),
            exports: Exports::default(),
            spelled: Tally::default(),
            methods: Tally::default(),
            procedures: Vec::new(),
            is_incomplete: false,
            first_binding: self.scopes.next_binding(),
            first_expansion: self.hygiene.next_expansion(),
            gensyms: 0,
            mentions_macro_time: OnceCell::new(),
            is_evicted: false,
        };
        self.program.modules.add(module);
        id
    }

    /// Reads and expands the module that is to be compiled, and returns the core of each item.
    pub fn expand_entry(&mut self, path: &Path) -> Outcome<ModuleCore<'a>> {
        let id = self.load_module(path, Site::NONE)?;
        // What the reader makes of a file with unbalanced brackets is only a guess, which is good
        // enough for an editor but would bury the one real mistake under others.
        if self.modules[id].is_incomplete && !self.mode.recovers {
            return Err(Reported);
        }
        Ok(self.expand_module(id))
    }

    /// Expands a module that has been loaded, and checks whatever it imports or exports without
    /// using.
    pub fn expand_module(&mut self, id: ModuleId) -> ModuleCore<'a> {
        let cores = self.expand_items(id);
        self.check_imports(&self.modules[id].imports.clone());
        self.check_exports(id);
        cores
    }

    /// The third sweep for only these items of the module being compiled, and what they demand.
    pub fn expand_only(&mut self, items: &[Item<'a>]) {
        for item in items {
            self.resume_at_top_level();
            self.item_core(item, ModuleId::ENTRY);
        }
        self.expand_lifted(&ModuleCore::new());
        self.resume_at_top_level();
    }

    /// Does a module's second and third sweeps, and the late pass.
    pub(crate) fn expand_items(&mut self, id: ModuleId) -> ModuleCore<'a> {
        self.sweep_module(id);
        let mut ahead = self.start_looking_ahead();
        let mut cores = self.prefaulted_list(self.modules[id].items.len());
        for index in 0..self.modules[id].items.len() {
            let item = self.modules[id].items[index];
            self.look_ahead(id, index, &mut ahead);
            self.resume_at_top_level();
            self.check_export_declares(&item);
            cores.push((item, self.item_core(&item, id)));
        }
        self.place_lifted(&mut cores);
        self.resume_at_top_level();
        self.finish_module(&mut cores);
        cores
    }

    /// Reads the module at a canonical path and does its first sweep, once. `site` is what asks for
    /// it.
    pub(crate) fn load_module(&mut self, path: &Path, site: Site) -> Outcome<ModuleId> {
        if site != Site::NONE {
            let allowed = self.reach_of(&*self.config.files, site).import(path);
            allowed
                .or_else(|why| self.fail(site, Problem::Unloadable(why, self.shown_path(path))))?;
        }
        if let Some(&id) = self.modules.by_path.get(path) {
            self.rely_on(Part::Reading(id));
            return Ok(id);
        }
        self.note_observations();
        let text = match library::module_text(path) {
            Some(text) => text,
            None => self.read_text(path, site)?,
        };
        let id = self.add_module(path.to_owned());
        self.attribute_reading(id);
        let source = self.program.sources.add(path.to_owned(), text);
        self.program.modules[id].source = Some(source);
        self.on_behalf_of(Part::Reading(id), |expander| {
            expander.in_module(id, |inner| match inner.read_module(id, source) {
                Ok(forms) => inner.declare_module(id, forms, 0),
                Err(Reported) => inner.program.modules[id].is_incomplete = true,
            });
        });
        let declared = (self.scopes.next_binding(), self.modules[id].exports.list.len());
        self.program.modules[id].exports.before_sweep = Some(declared);
        self.program.modules[id].stage = ModuleStage::Declared;
        Ok(id)
    }

    /// Does a module's first sweep. `first` is how many forms of the module come before these.
    pub(crate) fn declare_module(
        &mut self,
        id: ModuleId,
        mut forms: Vec<Syntax<'a>>,
        first: usize,
    ) {
        if id == ModuleId::ENTRY && self.history.is_some() {
            forms.iter_mut().for_each(|form| *form = self.number(form));
        }
        self.program.modules[id].forms = self.slice(&forms);
        let mut items: Items = (forms.into_iter().enumerate())
            .map(|(index, form)| Item::new(form, Order::new(first + index, 0), false))
            .collect();
        self.declare_items(&mut items);
        self.program.modules[id].items = items;
    }

    /// Does a module's second sweep, unless that has begun.
    #[inline]
    pub(crate) fn sweep_module(&mut self, id: ModuleId) {
        self.rely_on_module(id);
        if self.modules[id].stage == ModuleStage::Declared {
            let gensyms = self.frame.gensyms.take();
            self.on_behalf_of(Part::Expanding(id), |expander| expander.sweep(id));
            self.frame.gensyms = gensyms;
        }
    }

    fn sweep(&mut self, id: ModuleId) {
        self.program.modules[id].stage = ModuleStage::Sweeping;
        self.in_module(id, |expander| {
            expander.follow_imports(id);
            expander.attach_impls();
            let mut items = std::mem::take(&mut expander.program.modules[id].items);
            expander.splice_items(&mut items);
            expander.program.modules[id].items = items;
            expander.export_starred(id);
        });
        self.program.modules[id].stage = ModuleStage::Swept;
    }

    /// Does `work` permanently at a module's top level, whatever else is under way.
    pub(crate) fn in_module<T>(&mut self, id: ModuleId, work: impl FnOnce(&mut Self) -> T) -> T {
        let scope = self.modules[id].scope;
        let cursor = self.scopes[scope].cursor;
        let result = stack::deeper(|| {
            self.permanently(|expander| expander.at(LexicalState::at(scope), work))
        });
        self.program.scopes[scope].cursor = cursor;
        result
    }

    /// Reads and declares the forms in a range of one of the library's files.
    pub(crate) fn declare_library_forms(&mut self, source: SourceId, range: Range<usize>) {
        let forms = self.read_forms(source, range, LIBRARY_CONTEXT).0;
        let mut items: Items =
            forms.into_iter().map(|form| Item::new(form, Order::START, false)).collect();
        self.in_module(ModuleId::LIBRARY, |expander| expander.declare_items(&mut items));
    }

    /// Reads the forms in a range of a source, and also returns whether they had no mistake.
    pub(crate) fn read_forms(
        &mut self,
        source: SourceId,
        range: Range<usize>,
        context: Context,
    ) -> (Vec<Syntax<'a>>, bool) {
        let source = self.sources.get(source);
        let (text, start) = (&source.text[range.clone()], source.start + range.start as u32);
        let max_nesting = self.config.options.limits.nesting;
        self.prefault_for_reading(text);
        let edition = self.edition_of(context);
        let reader = Reader {
            arena: self.program.arena,
            names: &mut self.program.names,
            context,
            max_nesting,
            edition,
        };
        let read = match is_worth_packing(text) {
            true => reader.read_packed(self.program.forms, text, start),
            false => reader.read(text, start),
        };
        self.fuel.allow_for(read.nodes);
        self.prefault_for_expanding(&read);
        if self.hygiene.home(context) == Some(ModuleId::ENTRY) {
            self.program.modules[ModuleId::ENTRY].differences = read.differences;
        }
        let is_whole = read.errors.is_empty();
        for error in read.errors {
            self.report(Site::read(error.span), Problem::Read(error));
        }
        (read.forms, is_whole)
    }

    /// Reads and decodes a file's text.
    pub(crate) fn read_text(&mut self, path: &Path, site: Site) -> Outcome<&'a str> {
        // Offsets are 32 bits wide, and several files share them.
        let limit = self.config.options.limits.source_size.min(1 << 30);
        if self.config.files.metadata(path).is_ok_and(|metadata| metadata.size > limit) {
            return self.fail(site, Problem::FileTooLarge { file: self.shown_path(path), limit });
        }
        let bytes = self.config.files.read(path).map_err(|error| {
            let file = self.shown_path(path);
            let problem = match error.kind() {
                ErrorKind::NotFound => Problem::MissingFile(file),
                _ => Problem::UnreadableFile { file, reason: error.to_string() },
            };
            self.report(site, problem)
        })?;
        match decode(bytes) {
            Ok(text) => Ok(self.arenas.keep_text(text)),
            Err(error) => {
                let mut diagnostic = Diagnostic::error("encoding", error.message);
                diagnostic.location = Some(Location {
                    file: path.to_owned(),
                    line: error.line,
                    column: error.column,
                    end_line: error.line,
                    end_column: error.column,
                    ..Location::default()
                });
                diagnostic.hint = Some(error.hint);
                Err(self.add_diagnostic(diagnostic))
            }
        }
    }
}

/// Whether the forms of a text would outgrow the processor's cache. With debug assertions every text
/// counts, so that all tests go that way.
fn is_worth_packing(text: &str) -> bool {
    text.len() >= 64 << 10 || cfg!(debug_assertions)
}
