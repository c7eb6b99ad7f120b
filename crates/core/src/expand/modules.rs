//! Modules, each read and swept only as far as the one being compiled needs it.

use std::io::ErrorKind;
use std::ops::Range;
use std::path::{Path, PathBuf};

use lather_emit::ir::Expr;
use lather_syntax::{
    Context, Diagnostic, Location, Name, Reader, Site, SourceId, Span, Syntax, decode,
};
use rustc_hash::FxHashSet;

use super::body::{Item, Items};
use super::builtins::LIBRARY_CONTEXT;
use super::definitions::Core;
use super::exports::Exports;
use super::imports::ImportId;
use super::problem::Problem;
use super::scope::{Order, ScopeId};
use super::table::id_type;
use super::{Expander, Outcome, Place, Reported};
use crate::library;

id_type!(ModuleId);

impl ModuleId {
    pub const LIBRARY: ModuleId = ModuleId(0);
    /// The module that is being compiled.
    pub const ENTRY: ModuleId = ModuleId(1);
}

pub struct Module<'a> {
    pub path: PathBuf,
    pub source: Option<SourceId>,
    pub scope: ScopeId,
    /// The context of its own text.
    pub context: Context,
    /// The module named by its `#lang` line.
    pub language: Option<ModuleId>,
    pub stage: Stage,
    /// As they were read.
    pub forms: &'a [Syntax<'a>],
    pub items: Items<'a>,
    pub imports: Vec<ImportId>,
    pub exports: Exports<'a>,
    /// The names that its templates and quotes spell, which other modules may therefore reach.
    pub spelled: FxHashSet<Name>,
    /// The bodies of the procedural macros that it defines.
    pub procedures: Vec<&'a Expr<'a>>,
    /// Whether a mistake may have kept it from declaring all that it should.
    pub is_incomplete: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Being read, or in its first sweep.
    Declaring,
    Declared,
    Sweeping,
    /// Its top-level macro calls are expanded, so all of its names are known.
    Swept,
}

impl<'a> Expander<'a> {
    pub(super) fn add_library(&mut self) {
        let id = self.add_module(PathBuf::from(library::FOLDER));
        self.modules[id].stage = Stage::Swept;
    }

    pub fn add_module(&mut self, path: PathBuf) -> ModuleId {
        let id = self.modules.next_id();
        self.modules_by_path.insert(path.clone(), id);
        self.modules.add(Module {
            path,
            source: None,
            scope: self.scopes.open_module(id),
            context: self.hygiene.root(id),
            language: None,
            stage: Stage::Declaring,
            forms: &[],
            items: Items::new(),
            imports: Vec::new(),
            exports: Exports::default(),
            spelled: FxHashSet::default(),
            procedures: Vec::new(),
            is_incomplete: false,
        })
    }

    /// Reads and expands the module that is to be compiled, giving the core of each item.
    pub fn expand_entry(&mut self, path: &Path) -> Outcome<Vec<(Item<'a>, Core<'a>)>> {
        let id = self.load_module(path, Site::NONE)?;
        // What the reader makes of a file with unbalanced brackets is only a guess, which is good
        // enough for an editor but would bury the one real mistake under others.
        if self.modules[id].is_incomplete && self.record.is_none() {
            return Err(Reported);
        }
        Ok(self.expand_module(id))
    }

    /// The second and third sweeps, and then whatever the module imports or exports without using.
    pub fn expand_module(&mut self, id: ModuleId) -> Vec<(Item<'a>, Core<'a>)> {
        self.sweep_module(id);
        let mut ahead = self.start_looking_ahead();
        let cores = (0..self.modules[id].items.len()).map(|index| {
            let item = self.modules[id].items[index];
            self.look_ahead(&item.form, &mut ahead);
            self.resume_at_top_level();
            self.check_export_declares(&item);
            (item, self.item_core(&item, id))
        });
        let cores = cores.collect();
        self.resume_at_top_level();
        self.check_imports(id);
        self.check_exports(id);
        cores
    }

    /// The module at a canonical path, after its first sweep. `site` is what asks for it.
    pub fn load_module(&mut self, path: &Path, site: Site) -> Outcome<ModuleId> {
        if let Some(&id) = self.modules_by_path.get(path) {
            return Ok(id);
        }
        let text = match library::module_text(path) {
            Some(text) => text,
            None => self.read_text(path, site)?,
        };
        let id = self.add_module(path.to_owned());
        let source = self.sources.add(path.to_owned(), text);
        self.modules[id].source = Some(source);
        self.in_module(id, |expander| match expander.read_module(id, source) {
            Ok(forms) => expander.declare_module(id, forms),
            Err(Reported) => expander.modules[id].is_incomplete = true,
        });
        self.modules[id].stage = Stage::Declared;
        Ok(id)
    }

    /// The first sweep.
    pub fn declare_module(&mut self, id: ModuleId, mut forms: Vec<Syntax<'a>>) {
        if id == ModuleId::ENTRY && self.record.is_some() {
            forms.iter_mut().for_each(|form| *form = self.number(form));
        }
        self.modules[id].forms = self.slice(&forms);
        let mut items: Items = (forms.into_iter().enumerate())
            .map(|(index, form)| Item::new(form, Order::new(index, 0), false))
            .collect();
        self.declare_items(&mut items);
        self.modules[id].items = items;
    }

    /// The second sweep, unless it has begun.
    #[inline]
    pub fn sweep_module(&mut self, id: ModuleId) {
        if self.modules[id].stage == Stage::Declared {
            self.modules[id].stage = Stage::Sweeping;
            self.in_module(id, |expander| {
                expander.follow_imports(id);
                expander.attach_impls();
                let mut items = std::mem::take(&mut expander.modules[id].items);
                expander.splice_items(&mut items);
                expander.modules[id].items = items;
            });
            self.modules[id].stage = Stage::Swept;
        }
    }

    /// Works at a module's top level, whatever else is under way.
    pub fn in_module<T>(&mut self, id: ModuleId, work: impl FnOnce(&mut Self) -> T) -> T {
        let scope = self.modules[id].scope;
        let cursor = self.scopes[scope].cursor;
        let result = lather_syntax::stack::deeper(|| {
            self.for_good(|expander| expander.at(Place::at(scope), work))
        });
        self.scopes[scope].cursor = cursor;
        result
    }

    pub(super) fn declare_library_forms(&mut self, source: SourceId, range: Range<usize>) {
        let forms = self.read_forms(source, range, LIBRARY_CONTEXT).0;
        let mut items: Items =
            forms.into_iter().map(|form| Item::new(form, Order::START, false)).collect();
        self.in_module(ModuleId::LIBRARY, |expander| expander.declare_items(&mut items));
    }

    /// The forms in a range of a source, and whether it was read without a mistake.
    pub fn read_forms(
        &mut self,
        source: SourceId,
        range: Range<usize>,
        context: Context,
    ) -> (Vec<Syntax<'a>>, bool) {
        let source = self.sources.get(source);
        let (text, start) = (&source.text[range.clone()], source.start + range.start as u32);
        let max_nesting = self.options.limits.nesting;
        self.make_room_to_read(text);
        let reader = Reader { arena: self.forms, names: &mut self.names, context, max_nesting };
        let read = reader.read(text, start);
        self.allow_for(read.nodes);
        self.make_room_to_expand(&read);
        let is_whole = read.errors.is_empty();
        for error in read.errors {
            self.report(Site::read(error.span), Problem::Read(error));
        }
        (read.forms, is_whole)
    }

    /// An expansion may grow with the text that it comes from.
    pub fn allow_for(&mut self, nodes_read: usize) {
        self.budget = self.budget.saturating_add_unsigned(nodes_read * 100);
    }

    /// A file's text, decoded.
    pub fn read_text(&mut self, path: &Path, site: Site) -> Outcome<&'a str> {
        // Offsets are 32 bits wide, and several files share them.
        let limit = self.options.limits.source_size.min(1 << 30);
        if self.files.metadata(path).is_ok_and(|metadata| metadata.size > limit) {
            return self.fail(site, Problem::FileTooLarge { file: self.shown_path(path), limit });
        }
        let bytes = self.files.read(path).map_err(|error| {
            let file = self.shown_path(path);
            let problem = match error.kind() {
                ErrorKind::NotFound => Problem::MissingFile(file),
                _ => Problem::UnreadableFile { file, reason: error.to_string() },
            };
            self.report(site, problem)
        })?;
        match decode(bytes) {
            Ok(text) => Ok(self.arena.alloc_str(&text)),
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

    /// A path as messages and macros get it: from the project's folder, the same on any machine.
    pub fn shown_path(&self, path: &Path) -> String {
        let relative = match library::is_built_in(path) {
            true => path.to_owned(),
            false => lather_files::relative(&self.root, path),
        };
        relative.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
    }

    /// The file that holds a span.
    pub fn file_of(&self, span: Span) -> &Path {
        match self.sources.find(span.start) {
            Some(source) => &self.sources.get(source).path,
            None => &self.modules[self.module()].path,
        }
    }

    /// The module that holds a span.
    pub fn module_at(&self, span: Span) -> ModuleId {
        self.modules_by_path.get(self.file_of(span)).copied().unwrap_or(ModuleId::LIBRARY)
    }
}
