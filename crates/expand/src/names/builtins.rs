//! The names that a file starts with: special forms, primitives, the library and the globals.
//!
//! Nothing is set up ahead. Each gets its binding, and a library definition is read, when a
//! program first mentions it.

use std::path::Path;

use lather_emit::ir::{Author, Expr};
use lather_library as library;
use lather_library::Helper;
use lather_model::{
    BindingId, LIBRARY_CONTEXT, Meaning, ModuleId, Primitive, ScopeId, Special, is_known_global,
    names_addition, variable,
};
use lather_syntax::{Identifier, Name, Namespace, Site, SourceId, Syntax};
use rustc_hash::FxHashMap;

use crate::Expander;
use crate::sharing::Part;

/// What is known of each name as a built-in, filled in as names are first asked for.
#[derive(Default)]
pub struct Builtins {
    /// A row for each name, by its index.
    rows: Vec<Row>,
    files: FxHashMap<usize, SourceId>,
}

#[derive(Clone, Copy, Default)]
struct Row {
    /// Whether any scope but the library's binds the name, in any context.
    has_binder: bool,
    builtin: Builtin,
    /// Whether the name is that of an addition to edition 1, once that has been asked.
    is_addition: Option<bool>,
}

#[derive(Clone, Copy, Default)]
enum Builtin {
    #[default]
    NotAsked,
    Absent,
    Private(BindingId),
    Public(BindingId),
}

impl Builtins {
    #[inline]
    pub fn has_binder(&self, name: Name) -> bool {
        self.rows.get(name.index()).is_some_and(|row| row.has_binder)
    }

    /// The built-in with this name, if it has been asked for and nothing else has the name.
    #[inline]
    pub fn unshadowed(&self, name: Name) -> Option<BindingId> {
        match self.rows.get(name.index())? {
            Row { has_binder: false, builtin: Builtin::Public(id), .. } => Some(*id),
            _ => None,
        }
    }

    #[inline]
    pub fn note_binder(&mut self, name: Name) {
        self.row(name).has_binder = true;
    }

    #[inline]
    fn row(&mut self, name: Name) -> &mut Row {
        if name.index() >= self.rows.len() {
            self.rows.resize(name.index() * 2 + 1, Row::default());
        }
        &mut self.rows[name.index()]
    }
}

impl<'a> Expander<'a> {
    /// The built-in that a program means by this name.
    #[inline]
    pub(crate) fn builtin(&mut self, name: Name) -> Option<BindingId> {
        match self.ask(name) {
            Builtin::Public(id) => Some(id),
            _ => None,
        }
    }

    /// Returns the built-in that the library's own text means by this name, which may be private.
    #[inline]
    pub(crate) fn library_binding(&mut self, name: Name) -> Option<BindingId> {
        match self.ask(name) {
            Builtin::Public(id) | Builtin::Private(id) => Some(id),
            _ => None,
        }
    }

    /// A mention of a function of the library that generated code relies on.
    pub(crate) fn support(&mut self, helper: Helper, site: Site) -> Expr<'a> {
        self.built_in_value(helper.name(), site)
    }

    /// A mention of a primitive, or of a definition that the library is known to have.
    pub(crate) fn built_in_value(&mut self, name: &str, site: Site) -> Expr<'a> {
        let interned = self.program.names.intern(name);
        let binding = self.library_binding(interned);
        variable(binding.unwrap_or_else(|| panic!("the library lacks {name}")), site)
    }

    /// Whether a built-in that edition 1 was released without has this name.
    #[inline]
    pub(crate) fn names_addition(&mut self, name: Name) -> bool {
        let names = &self.program.names;
        *self.builtins.row(name).is_addition.get_or_insert_with(|| names_addition(names.text(name)))
    }

    /// Makes a name a known global, as `declare` does.
    pub(crate) fn declare_global(&mut self, binder: &Syntax<'a>, name: Identifier) {
        if self.scopes.bound_in(self.scope(), name).is_none() {
            self.bind(binder, name, Meaning::Global);
        }
    }

    #[inline]
    fn ask(&mut self, name: Name) -> Builtin {
        match self.builtins.row(name).builtin {
            Builtin::NotAsked => self.load_builtin(name),
            known => known,
        }
    }

    #[cold]
    fn load_builtin(&mut self, name: Name) -> Builtin {
        let text = self.names.text(name);
        let builtin = if self.names.namespace(name) != Namespace::Ordinary {
            Builtin::Absent
        } else if name.is_shorthand() {
            self.ask(name.long_form())
        } else if let Some(special) = Special::named(text) {
            let meaning = self.special_meaning(name, special);
            Builtin::Public(self.built_in_binding(name, meaning))
        } else if let Some(primitive) = Primitive::named(text) {
            Builtin::Public(self.built_in_binding(name, Meaning::Primitive(primitive)))
        } else if let entries @ [_, ..] = library::entries(text) {
            self.load_definitions(name, entries)
        } else if is_known_global(text) {
            Builtin::Public(self.built_in_binding(name, Meaning::Global))
        } else {
            Builtin::Absent
        };
        self.builtins.row(name).builtin = builtin;
        builtin
    }

    fn built_in_binding(&mut self, name: Name, meaning: Meaning<'a>) -> BindingId {
        let identifier = Identifier { name, context: LIBRARY_CONTEXT };
        self.program.scopes.create(
            identifier,
            Site::NONE,
            meaning,
            ScopeId::LIBRARY,
            Author::Library,
        )
    }

    fn load_definitions(&mut self, name: Name, entries: &[library::Entry]) -> Builtin {
        let mut binding = None;
        for entry in entries {
            match entry.source {
                library::Source::Alias(target) if target == entry.name => {}
                library::Source::Alias(target) => {
                    let target = self.program.names.intern(target);
                    binding = self.library_binding(target);
                }
                library::Source::Form { file, start, end } => {
                    let source = self.library_file(file);
                    self.on_behalf_of(Part::Expanding(ModuleId::LIBRARY), |expander| {
                        expander.declare_library_forms(source, start..end);
                    });
                    let identifier = Identifier { name, context: LIBRARY_CONTEXT };
                    binding = self.scopes.bound_in(ScopeId::LIBRARY, identifier);
                }
            }
        }
        match binding {
            Some(id) if entries.iter().any(|entry| entry.is_exported) => Builtin::Public(id),
            Some(id) => Builtin::Private(id),
            None => Builtin::Absent,
        }
    }

    fn library_file(&mut self, file: usize) -> SourceId {
        *self.builtins.files.entry(file).or_insert_with(|| {
            let (name, text) = library::file(file);
            self.program.sources.add(Path::new(library::FOLDER).join(name), text)
        })
    }
}
