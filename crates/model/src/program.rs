//! The tables of one compilation.

use std::cell::Cell;
use std::path::{Path, PathBuf};

use bumpalo::Bump;
use lather_emit::Tables;
use lather_library as library;
use lather_syntax::{FormArena, Name, Names, Sources, Span};

use crate::builder::Builder;
use crate::definitions::{Definition, DefinitionId};
use crate::hygiene::Hygiene;
use crate::macros::Macros;
use crate::modules::{ImportDeclaration, ImportId, ModuleId, Modules};
use crate::nominal::Types;
use crate::scopes::Scopes;
use crate::signatures::Signatures;
use crate::table::Table;

/// The memory of one program.
#[derive(Default)]
pub struct Arenas {
    /// The arena for the forms that expanding makes. It is used again for each top-level form.
    pub forms: FormArena,
    /// The arena for core, and for all else that lasts as long as the program.
    pub core: Bump,
    /// The arena for the texts of names, and for what each top-level form is, declares and uses. Many
    /// passes go over these alone, and would miss the cache at each if they lay scattered in the core.
    pub outline: Bump,
    /// The texts of files, which are not worth copying into an arena.
    texts: typed_arena::Arena<String>,
    text_bytes: Cell<usize>,
}

impl Arenas {
    pub fn allocated_bytes(&self) -> usize {
        let lasting = self.core.allocated_bytes() + self.outline.allocated_bytes();
        lasting + self.forms.allocated_bytes() + self.text_bytes.get()
    }

    /// Keeps a text for as long as the arenas.
    pub fn keep_text(&self, text: String) -> &str {
        self.text_bytes.update(|bytes| bytes + text.capacity());
        self.texts.alloc(text)
    }
}

/// All that is known of the module being compiled, and of as much of the library and of other
/// modules as it has needed. Only the expander changes it.
pub struct Program<'a> {
    /// The arena for core, and for all else that lasts as long as the program.
    pub arena: &'a Bump,
    /// The arena for the forms that expanding makes.
    pub forms: &'a FormArena,
    pub arenas: &'a Arenas,
    pub build: Builder<'a>,
    /// The project's folder, from which messages show paths.
    pub root: PathBuf,
    pub names: Names<'a>,
    pub sources: Sources<'a>,
    pub hygiene: Hygiene,
    pub scopes: Scopes<'a>,
    pub modules: Modules<'a>,
    pub imports: Table<ImportId, ImportDeclaration<'a>>,
    pub definitions: Table<DefinitionId, Definition<'a>>,
    pub macros: Macros<'a>,
    pub types: Types<'a>,
    pub signatures: Signatures<'a>,
}

impl<'a> Program<'a> {
    pub fn new(arenas: &'a Arenas, root: PathBuf) -> Program<'a> {
        Program {
            arena: &arenas.core,
            forms: &arenas.forms,
            arenas,
            build: Builder::new(&arenas.core),
            root,
            names: Names::new(&arenas.outline),
            sources: Sources::default(),
            hygiene: Hygiene::default(),
            scopes: Scopes::default(),
            modules: Modules::default(),
            imports: Table::default(),
            definitions: Table::default(),
            macros: Macros::default(),
            types: Types::default(),
            signatures: Signatures::default(),
        }
    }

    #[inline]
    pub fn text(&self, name: Name) -> &'a str {
        self.names.text(name)
    }

    /// Moves a value into the arena for core.
    #[inline]
    pub fn alloc<T>(&self, value: T) -> &'a T {
        self.arena.alloc(value)
    }

    /// Copies items into the arena for core.
    #[inline]
    pub fn slice<T: Copy>(&self, items: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(items)
    }

    /// The names and variables that the back end reads.
    pub fn tables(&self) -> Tables<'_, 'a> {
        Tables { names: &self.names, variables: &self.scopes.variables, changes: None }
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
            None if self.modules.has_entry() => &self.modules[ModuleId::ENTRY].path,
            None => Path::new(library::FOLDER),
        }
    }

    /// The module that holds a span.
    pub fn module_at(&self, span: Span) -> ModuleId {
        // Most spans are the entry's, which spares them the hashing of a path.
        let entry = if self.modules.has_entry() { self.entry_span() } else { Span::NONE };
        if (entry.start..entry.end).contains(&span.start) {
            return ModuleId::ENTRY;
        }
        self.modules.by_path.get(self.file_of(span)).copied().unwrap_or(ModuleId::LIBRARY)
    }

    /// The span of the whole text of the module being compiled.
    pub fn entry_span(&self) -> Span {
        self.modules[ModuleId::ENTRY].source.map_or(Span::NONE, |id| {
            let source = self.sources.get(id);
            Span::new(source.start, source.start + source.text.len() as u32)
        })
    }
}
