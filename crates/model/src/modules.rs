//! Modules, with what each imports and exports.

use std::cell::OnceCell;
use std::ops::{Index, IndexMut};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lather_emit::ir::Expr;
use lather_syntax::{
    Context, Difference, Edition, ExpansionId, Identifier, Name, Namespace, Site, SourceId, Syntax,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::bindings::{Binding, BindingId, Meaning};
use crate::definitions::Items;
use crate::id_type;
use crate::macros::ProcedureId;
use crate::manifest::Manifest;
use crate::options::Imported;
use crate::problems::Outcome;
use crate::program::Program;
use crate::scopes::ScopeId;
use crate::table::Table;
use crate::tally::Tally;

id_type!(
    /// A module of a [`Program`].
    ModuleId
);

id_type!(
    /// An `import` form, or an `import-dynamic` of a literal path.
    ImportId
);

impl ModuleId {
    pub const LIBRARY: ModuleId = ModuleId::at(0);
    /// The module that is being compiled.
    pub const ENTRY: ModuleId = ModuleId::at(1);
}

/// The modules that have been read.
#[derive(Default)]
pub struct Modules<'a> {
    pub table: Table<ModuleId, SourceModule<'a>>,
    /// Each module, by its canonical path.
    pub by_path: FxHashMap<PathBuf, ModuleId>,
    /// Whether the row of [`ModuleId::ENTRY`] is in use. Each module that is compiled takes it in
    /// turn.
    has_entry: bool,
}

/// A file of Lather, as far as it has been expanded.
pub struct SourceModule<'a> {
    pub path: PathBuf,
    /// The path as messages and macros get it, once that has been needed.
    pub shown_path: OnceCell<String>,
    pub source: Option<SourceId>,
    pub scope: ScopeId,
    /// The root context, which the module's own text has.
    pub context: Context,
    /// The language that the module's `#lang` line names.
    pub language: Option<ModuleId>,
    pub edition: Edition,
    /// Whether the module's edition is chosen, and not just the default. A `.hql` file and a module
    /// in another language have chosen edition 1.
    pub declares_edition: bool,
    /// The nearest `package.json`.
    pub manifest: Option<Rc<Manifest>>,
    pub stage: ModuleStage,
    /// The module's top-level forms, as they were read.
    pub forms: &'a [Syntax<'a>],
    /// The places in the entry's text that edition 2 would read differently.
    pub differences: Vec<Difference<'a>>,
    pub items: Items<'a>,
    pub imports: Vec<ImportId>,
    pub exports: Exports<'a>,
    /// The names that the module's templates and quotes spell, which other modules may therefore
    /// reach.
    pub spelled: Tally<Name>,
    /// The methods of the module's classes and impls, as far as those have been expanded.
    pub methods: Tally<Method<'a>>,
    /// The bodies of the procedural macros that the module defines.
    pub procedures: Vec<ProcedureId>,
    /// Whether a mistake may have kept the module from declaring all that it should.
    pub is_incomplete: bool,
    /// The id of the first binding that was made after the module was read.
    pub first_binding: BindingId,
    /// The id of the first macro call that was made after the module was read.
    pub first_expansion: ExpansionId,
    /// How many names `gensym` has made for the module's macro calls.
    pub gensyms: usize,
    /// Whether the module's text names anything that exists only at macro time, once that is known.
    pub mentions_macro_time: OnceCell<bool>,
    /// Whether the module is out of date, so that nothing leads to it any more.
    pub is_evicted: bool,
}

/// How far a module has got through its first two sweeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModuleStage {
    /// Being read, or in its first sweep.
    Declaring,
    Declared,
    Sweeping,
    /// The module's top-level macro calls are expanded, so all of its names are known.
    Swept,
}

impl ModuleStage {
    /// Whether one of the module's first two sweeps has begun, and not yet ended.
    pub fn is_under_way(self) -> bool {
        matches!(self, ModuleStage::Declaring | ModuleStage::Sweeping)
    }
}

/// A method of a class or impl.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Method<'a> {
    pub name: &'a str,
    /// Whether the method is written with `fx`.
    pub is_pure: bool,
}

/// One `import` or `export ... from`, or one `import-dynamic` of a literal path.
pub struct ImportDeclaration<'a> {
    pub importer: ModuleId,
    pub specifier: &'a str,
    /// The site of the specifier.
    pub site: Site,
    pub bindings: Vec<ImportedName<'a>>,
    /// The keys and values after `with`.
    pub attributes: &'a [(&'a str, &'a str)],
    pub is_dynamic: bool,
    /// Whether `%imported` made the import. It then has one name, and counts only if that is used.
    pub is_implied: bool,
    /// What the specifier names, once it has been resolved.
    pub target: Option<ImportTarget>,
    /// The result of reading the Lather module, once that has been tried.
    pub module: Option<Outcome<ModuleId>>,
}

/// One name that an import binds.
#[derive(Clone, Copy, Debug)]
pub struct ImportedName<'a> {
    pub binding: BindingId,
    /// The symbol that names the export, or `None` if the whole namespace is imported.
    pub export: Option<Syntax<'a>>,
}

/// What the specifier of an import names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ImportTarget {
    File(Imported),
    /// A module that is left for the JavaScript runtime to find.
    External,
}

/// The names that one module exports.
#[derive(Default)]
pub struct Exports<'a> {
    /// The exports, in the order written.
    pub list: Vec<ExportEntry<'a>>,
    /// The index in `list` of each exported name.
    pub by_name: FxHashMap<Name, usize>,
    /// The import of each `export * from`.
    pub stars: Vec<ImportId>,
    /// The `export * from` of each JavaScript module that `stars` lead to, once the module is
    /// swept. Any name may come from there.
    pub foreign_stars: Vec<ImportId>,
    /// How the output exports each variable, once the module is swept and someone has asked.
    pub output_names: Option<FxHashMap<BindingId, OutputName>>,
    /// The next binding and the number of exports when the first sweep ended. What comes before
    /// both does not depend on the module's macro calls.
    pub before_sweep: Option<(BindingId, usize)>,
}

/// The names under which a module's output exports one top-level variable.
#[derive(Clone, Copy, Debug, Default)]
pub struct OutputName {
    /// The first name under which the module exports the variable, if there is one.
    pub public: Option<Name>,
    /// The number that tells apart the variables of one spelling that macro calls have declared. It
    /// is 0 for the module's own.
    pub ordinal: usize,
}

/// The prefix of the names that are exported only for the sake of expansions.
pub const RESERVED_PREFIX: &str = "__lather";

/// One exported name, and what it exports.
#[derive(Clone, Copy, Debug)]
pub struct ExportEntry<'a> {
    pub name: Name,
    pub site: Site,
    pub source: ExportSource<'a>,
}

/// What an export stands for.
#[derive(Clone, Copy, Debug)]
pub enum ExportSource<'a> {
    Binding(BindingId),
    /// Whatever this symbol means once the whole module is declared.
    Symbol(Syntax<'a>),
    /// What another module exports under the same name, and `export *` passes on.
    Star(BindingId),
}

impl Exports<'_> {
    pub fn has(&self, name: Name) -> bool {
        self.by_name.contains_key(&name)
    }

    /// Whether it is an `export *` that exports this name.
    pub fn is_starred(&self, name: Name) -> bool {
        let source = self.by_name.get(&name).map(|&index| self.list[index].source);
        matches!(source, Some(ExportSource::Star(_)))
    }
}

impl<'a> Modules<'a> {
    pub fn ids(&self) -> impl Iterator<Item = ModuleId> + use<'a> {
        self.table.ids()
    }

    /// Whether the module to be compiled could be read.
    pub fn has_entry(&self) -> bool {
        self.has_entry
    }

    /// The id that the next module will get. The first after the library is the one to be compiled.
    pub fn next_id(&self) -> ModuleId {
        if self.has_entry || self.table.is_empty() { self.table.next_id() } else { ModuleId::ENTRY }
    }

    /// Adds a module under [`Modules::next_id`].
    pub fn add(&mut self, module: SourceModule<'a>) {
        let id = self.next_id();
        self.by_path.insert(module.path.clone(), id);
        self.has_entry |= id == ModuleId::ENTRY;
        if id < self.table.next_id() {
            self.table[id] = module;
        } else {
            self.table.add(module);
        }
    }

    /// Lets a module's path be read again. The module's rows stay, and nothing leads to them.
    pub(crate) fn evict(&mut self, id: ModuleId) {
        self.table[id].is_evicted = true;
        self.by_path.remove(&self.table[id].path);
        self.has_entry &= id != ModuleId::ENTRY;
    }
}

impl<'a> Index<ModuleId> for Modules<'a> {
    type Output = SourceModule<'a>;

    #[inline]
    fn index(&self, id: ModuleId) -> &SourceModule<'a> {
        &self.table[id]
    }
}

impl<'a> IndexMut<ModuleId> for Modules<'a> {
    #[inline]
    fn index_mut(&mut self, id: ModuleId) -> &mut SourceModule<'a> {
        &mut self.table[id]
    }
}

impl SourceModule<'_> {
    /// Whether a class or impl of this module that has been expanded has a method of this name.
    pub fn has_method(&self, name: &str) -> bool {
        [false, true].into_iter().any(|is_pure| self.methods.contains(Method { name, is_pure }))
    }
}

impl<'a> Program<'a> {
    /// The module of an import, if it has been read.
    pub fn loaded_module(&self, id: ImportId) -> Option<ModuleId> {
        self.imports[id].module?.ok()
    }

    /// Whether the user's text for a site has a syntax of its own, so that a hint which spells
    /// out Lather would mislead.
    pub fn has_own_syntax(&self, site: Site) -> bool {
        let module = self.module_at(self.hygiene.written_span(site));
        self.modules[module].language.is_some_and(|language| {
            let exports = &self.modules[language].exports.list;
            exports.iter().any(|export| matches!(self.text(export.name), "read" | "%read"))
        })
    }

    /// Whether an operand declares a top-level variable. No sweep finds such a variable, so no
    /// other module sees it.
    pub fn is_declared_by_operand(&self, binding: BindingId) -> bool {
        let binding = &self.scopes[binding];
        binding.definition.is_none() && matches!(binding.meaning, Meaning::Variable(_))
    }

    /// Whether the templates of its own module spell a top-level binding, so that code in other
    /// modules may come to mention it. A setter is spelled by its getter, and a record also by an
    /// annotation.
    pub fn is_spelled(&self, binding: BindingId) -> bool {
        let Binding { identifier: Identifier { name, .. }, meaning, .. } = self.scopes[binding];
        let spelled = &self.modules[self.scopes.module_of(binding)].spelled;
        let indirect = || match meaning {
            Meaning::Type(_) | Meaning::Namespace(_) => self.names.find_in(Namespace::Type, name),
            _ => self.names.find(self.text(name).strip_suffix("-setter")?),
        };
        spelled.contains(name) || indirect().is_some_and(|name| spelled.contains(name))
    }

    /// The enums that a module's templates reach by the short form of a case, without their names.
    pub fn spelled_enums(&self, module: ModuleId) -> FxHashSet<BindingId> {
        let cases = self.modules[module]
            .spelled
            .values()
            .filter_map(|name| self.text(name).strip_prefix('.'));
        cases.filter_map(|case| self.types.enums_by_case.get(case)).flatten().copied().collect()
    }

    /// Whether a binding is at the top level of a module other than the one being compiled. How much
    /// of that has been expanded depends on what earlier modules needed, and so must not show.
    #[inline]
    pub fn is_shared(&self, binding: BindingId) -> bool {
        self.scopes.is_top_level(binding) && self.scopes.module_of(binding) != ModuleId::ENTRY
    }

    /// The value that a binding is declared with, if that is expanded and not [shared](Self::is_shared).
    pub fn own_value(&self, binding: BindingId) -> Option<&'a Expr<'a>> {
        self.scopes[binding].value.filter(|_| !self.is_shared(binding))
    }

    /// Whether a variable is known to be assigned. A [shared](Self::is_shared) one never is.
    pub fn is_assigned(&self, variable: BindingId) -> bool {
        self.scopes.variable(variable).assigned && !self.is_shared(variable)
    }

    /// The module being compiled, those that it imports, and those that its imported names come from.
    pub fn modules_in_sight(&self) -> Vec<ModuleId> {
        let mut modules = vec![ModuleId::ENTRY];
        for &import in &self.modules[ModuleId::ENTRY].imports {
            modules.extend(self.loaded_module(import));
            let names = self.imports[import].bindings.iter();
            modules
                .extend(names.map(|name| self.scopes.module_of(self.scopes.target(name.binding))));
        }
        modules
    }

    /// A module's path as [`Program::shown_path`] gives it.
    pub fn shown_name(&self, id: ModuleId) -> &str {
        let module = &self.modules[id];
        module.shown_path.get_or_init(|| self.shown_path(&module.path))
    }
}

/// Whether a path has one of these extensions, which are given without the dot.
pub fn has_extension(path: impl AsRef<Path>, extensions: &[&str]) -> bool {
    path.as_ref().extension().is_some_and(|found| extensions.iter().any(|wanted| found == *wanted))
}
