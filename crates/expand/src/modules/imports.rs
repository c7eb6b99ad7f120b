//! `import`: what a specifier names, and what each imported name turns out to be.
//!
//! A Lather module is not read until one of its names is used, or its importer is swept.

use lather_files::FileSystem;
use std::path::{Path, PathBuf};

use lather_emit::ir::{Expr, Kind};
use lather_files::{Resolver, is_typescript, normalize};
use lather_library as library;
use lather_model::{
    BindingId, ImportDeclaration, ImportId, ImportTarget, Imported, ImportedName, ItemKind,
    Meaning, ModuleId, Outcome, Problem, Reported, Role, has_extension, is_source,
    language_extension,
};
use lather_syntax::{ExpansionId, Name, Site, Syntax, stack};
use rustc_hash::{FxHashMap, FxHashSet};

use super::request::{Request, Wanted};
use crate::Expander;
use crate::effects::Effect;
use crate::expression::{Exprs, Form};
use crate::sharing::Part;

/// What following imports has found, beyond the meanings of their bindings.
#[derive(Default)]
pub(crate) struct Linkage {
    /// The names under which each binding has been imported.
    pub aliases: FxHashMap<BindingId, Vec<Name>>,
    /// The imports that are being followed.
    following: FxHashSet<BindingId>,
    /// The import behind each binding of a shared module that has been followed.
    pub followed: FxHashMap<BindingId, ImportId>,
    /// For each variable that another module assigns, the function that does it.
    pub assigners: FxHashMap<BindingId, BindingId>,
}

impl<'a> Expander<'a> {
    pub(crate) fn declare_import(&mut self, form: Form<'a>) -> Outcome<ItemKind> {
        let Some(request) = Request::of(form.operands, &self.names) else {
            return self.malformed(form);
        };
        let id = self.add_request(&request)?;
        match request.names {
            Wanted::Nothing => {}
            Wanted::All => return self.malformed(form),
            Wanted::Listed(list) => {
                for (export, binder) in self.renamings(list)? {
                    let (Some(exported), Ok(name)) = (export.name(), self.binder(binder)) else {
                        continue;
                    };
                    let binding = self.declare(binder, name, Meaning::Import(id, exported));
                    self.note_occurrence(export, binding, Role::ImportedName);
                    self.program.imports[id]
                        .bindings
                        .push(ImportedName { binding, export: Some(*export) });
                }
            }
            Wanted::Lone(binder) if !self.imports_namespace(form) => {
                let name = self.binder(binder)?;
                let binding = self.declare(binder, name, Meaning::Import(id, Name::DEFAULT));
                let export = Some(self.builtin_symbol(Name::DEFAULT, request.specifier.site));
                self.program.imports[id].bindings.push(ImportedName { binding, export });
            }
            Wanted::Lone(binder) | Wanted::Namespace(binder) => {
                let name = self.binder(binder)?;
                let binding = self.declare(binder, name, Meaning::Namespace(id));
                self.program.imports[id].bindings.push(ImportedName { binding, export: None });
            }
        }
        Ok(ItemKind::Import(id))
    }

    /// Adds to the current module the import for a request, with no names yet.
    pub(super) fn add_request(&mut self, request: &Request<'a>) -> Outcome<ImportId> {
        let Some(specifier) = request.specifier.string() else {
            return self.expected("a path in quotes", request.specifier);
        };
        let mut attributes: Vec<(&str, &str)> = Vec::new();
        for entry in request.attributes.chunks_exact(2) {
            match (entry[0].string(), entry[1].string()) {
                (Some(key), _) if attributes.iter().any(|earlier| earlier.0 == key) => {
                    return self.expected("each attribute once", &entry[0]);
                }
                (Some(key), Some(value)) => attributes.push((key, value)),
                _ => return self.expected("an attribute, as in `{type: \"json\"}`", &entry[1]),
            }
        }
        let (id, module) =
            (self.add_import(specifier, request.specifier.site, false), self.module());
        self.program.imports[id].attributes = self.slice(&attributes);
        self.program.modules[module].imports.push(id);
        Ok(id)
    }

    pub(super) fn add_import(
        &mut self,
        specifier: &'a str,
        site: Site,
        is_dynamic: bool,
    ) -> ImportId {
        let bindings = Vec::new();
        let import = ImportDeclaration {
            importer: self.module(),
            specifier,
            site,
            bindings,
            attributes: &[],
            is_dynamic,
            is_implied: false,
            target: None,
            module: None,
        };
        self.program.imports.add(import)
    }

    /// The pairs of `[a b as c]`: `(a, a)` and `(b, c)`.
    pub(crate) fn renamings(
        &mut self,
        mut list: &'a [Syntax<'a>],
    ) -> Outcome<Vec<(&'a Syntax<'a>, &'a Syntax<'a>)>> {
        let mut pairs = Vec::new();
        while let [name, rest @ ..] = list {
            let (renamed, rest) = match rest {
                [word, renamed, rest @ ..] if word.is(Name::AS) => (renamed, rest),
                _ => (name, rest),
            };
            if let Some(other) = [name, renamed].into_iter().find(|form| form.name().is_none()) {
                return self.expected("a name", other);
            }
            pairs.push((name, renamed));
            list = rest;
        }
        Ok(pairs)
    }

    /// Expands `import-dynamic`, whose operands are a specifier and perhaps options.
    pub(crate) fn dynamic_import(&mut self, operands: &[Syntax<'a>]) -> Kind<'a> {
        let mut values = Exprs::from_slice(self.expressions(operands));
        if let Kind::String(text) = values[0].kind {
            let id = self.add_import(text, operands[0].site, true);
            self.note(Effect::DynamicImport(self.module(), id));
            if let Some(specifier) = self.output_specifier(id) {
                values[0] =
                    Expr::new(Kind::String(self.arena.alloc_str(&specifier)), values[0].site);
            }
        }
        Kind::Import(self.slice(&values))
    }

    /// The specifier that the output has for an import, if it may differ from the one written.
    fn output_specifier(&mut self, id: ImportId) -> Option<String> {
        let (target, import) = (self.import_target(id), &self.imports[id]);
        let layout = self.config.layout.as_ref()?;
        match target {
            ImportTarget::File(file) => Some(layout.specifier(&file)),
            ImportTarget::External => {
                Some(layout.route(import.specifier, self.file_of(import.site.span))?.specifier)
            }
        }
    }

    pub(crate) fn import_target(&mut self, id: ImportId) -> ImportTarget {
        if let Some(target) = self.imports[id].target.clone() {
            self.rely_on(Part::Import(id));
            return target;
        }
        let target = self.on_behalf_of(Part::Import(id), |expander| expander.resolve_import(id));
        self.program.imports[id].target.insert(target).clone()
    }

    fn resolve_import(&self, id: ImportId) -> ImportTarget {
        let ImportDeclaration { specifier, site, .. } = self.imports[id];
        if let Some(path) = self.source_path(specifier, site) {
            ImportTarget::File(Imported::Source(path))
        } else if is_path(specifier) && has_extension(specifier, &["js", "mjs", "cjs", "json"]) {
            ImportTarget::File(Imported::Asset(self.path_from(specifier, site)))
        } else if is_path(specifier)
            && is_typescript(Path::new(specifier))
            && let path = self.path_from(specifier, site)
            && self.config.files.metadata(&path).is_ok()
        {
            ImportTarget::File(Imported::Asset(path))
        } else {
            ImportTarget::External
        }
    }

    /// The Lather module that a specifier written at `site` names, if it names one.
    pub(crate) fn source_path(&self, specifier: &str, site: Site) -> Option<PathBuf> {
        let written = Path::new(specifier);
        if is_path(specifier) && (is_source(written) || language_extension(written).is_some()) {
            let path = self.path_from(specifier, site);
            return (is_source(written) || self.is_module(&path)).then_some(path);
        }
        if library::names_package(specifier) {
            return Some(PathBuf::from(specifier));
        }
        let files = &self.config.files;
        let redirected = files.redirect(specifier, self.file_of(site.span));
        if let Some(path) = redirected.filter(|path| self.is_module(path)) {
            return Some(files.canonicalize(&path).unwrap_or(path));
        }
        if is_path(specifier) {
            return None;
        }
        if specifier.contains(':') && !specifier.starts_with("npm:") {
            return None;
        }
        let found =
            Resolver::new(self.config.files.clone()).resolve(specifier, self.file_of(site.span));
        found.ok().filter(|path| self.is_module(path))
    }

    /// A path that was written at `site`, with links resolved if it exists.
    pub(crate) fn path_from(&self, relative: &str, site: Site) -> PathBuf {
        let mut file = self.file_of(site.span);
        // A path in a built-in macro's template can only be meant from the user's file.
        if library::is_built_in(file) && site.origin != ExpansionId::SOURCE {
            file = self.file_of(self.hygiene.written_span(site));
        }
        // To a bundler, `/src/a.lath` may be in the project's folder.
        let redirected =
            relative.starts_with('/').then(|| self.config.files.redirect(relative, file));
        let path = (redirected.flatten())
            .unwrap_or_else(|| normalize(&file.parent().unwrap_or(file).join(relative)));
        match library::is_built_in(&path) {
            true => path,
            false => self.config.files.canonicalize(&path).unwrap_or(path),
        }
    }

    /// The Lather module of an import, if it has one that can be read.
    pub(crate) fn imported_module(&mut self, id: ImportId) -> Option<ModuleId> {
        if let Some(module) = self.imports[id].module {
            self.rely_on(Part::Import(id));
            return module.ok();
        }
        let ImportTarget::File(Imported::Source(path)) = self.import_target(id) else {
            return None;
        };
        let ImportDeclaration { specifier, site, .. } = self.imports[id];
        let load = |expander: &mut Self| {
            if library::is_built_in(&path) && library::module_text(&path).is_none() {
                return expander.fail(site, Problem::UnknownPackage(specifier.to_owned()));
            }
            expander.load_module(&path, site)
        };
        let module = self.on_behalf_of(Part::Import(id), |expander| expander.permanently(load));
        self.program.imports[id].module.insert(module).ok()
    }

    /// Returns the binding that `binding` stands for, through any imports. An import whose export
    /// cannot be found, which in a cycle may only mean not yet, stands for itself.
    #[inline]
    pub(crate) fn follow(&mut self, binding: BindingId) -> BindingId {
        match self.scopes[binding].meaning {
            Meaning::Alias(target) => target,
            Meaning::Import(import, name) => self.follow_anew(binding, import, name),
            _ => binding,
        }
    }

    #[cold]
    fn follow_anew(&mut self, binding: BindingId, import: ImportId, name: Name) -> BindingId {
        if self.is_shared(binding) {
            self.linkage.followed.insert(binding, import);
        }
        self.on_behalf_of(Part::Import(import), |inner| inner.follow_import(binding, import, name))
    }

    fn follow_import(&mut self, binding: BindingId, import: ImportId, name: Name) -> BindingId {
        if self.linkage.following.contains(&binding) {
            return binding;
        }
        let Some(module) = self.imported_module(import) else {
            self.program.scopes[binding].meaning = match self.imports[import].module {
                Some(Err(Reported)) => Meaning::Broken,
                _ => Meaning::Foreign(import, name),
            };
            // An import is live, so its value may change under us.
            self.program.scopes.add_assignment(binding);
            return binding;
        };
        self.linkage.following.insert(binding);
        let target =
            stack::deeper(|| self.exported(module, name).map(|export| self.follow(export)));
        self.linkage.following.remove(&binding);
        match target {
            Some(target) if !matches!(self.scopes[target].meaning, Meaning::Import(..)) => {
                self.program.scopes[binding].meaning = Meaning::Alias(target);
                let local = self.scopes[binding].identifier.name;
                let aliases = self.linkage.aliases.entry(target).or_default();
                if !aliases.contains(&local) {
                    aliases.push(local);
                }
                target
            }
            None if name != Name::DEFAULT
                && !self.modules[module].exports.foreign_stars.is_empty() =>
            {
                self.program.scopes[binding].meaning = Meaning::Foreign(import, name);
                self.program.scopes.add_assignment(binding);
                binding
            }
            _ => binding,
        }
    }

    /// The modules through which a symbol's binding has been imported, nearest first, each with the
    /// name that it exports the binding under.
    pub(crate) fn import_route(&mut self, symbol: &Syntax<'a>) -> Vec<(ModuleId, Name)> {
        let mut route = Vec::new();
        let mut next = symbol.identifier().and_then(|name| self.lookup(name, self.scope()));
        while let Some(binding) = next
            && self.follow(binding) != binding
            && let Some((import, name)) = self.import_behind(binding)
            && let Some(module) = self.imported_module(import)
        {
            route.push((module, name));
            next = self.exported(module, name);
        }
        route
    }

    /// The import that declares a binding, and the export that it names.
    fn import_behind(&self, binding: BindingId) -> Option<(ImportId, Name)> {
        self.modules[self.scopes.module_of(binding)].imports.iter().find_map(|&id| {
            let imported = self.imports[id].bindings.iter().find(|name| name.binding == binding)?;
            Some((id, imported.export?.name()?))
        })
    }

    /// Follows all of a module's imports, since self macros and enum cases are in scope through
    /// imports that no name leads to.
    pub(crate) fn follow_imports(&mut self, module: ModuleId) {
        for import in self.modules[module].imports.clone() {
            self.rely_on(Part::Import(import));
            for name in self.imports[import].bindings.clone() {
                let target = self.follow(name.binding);
                let is_type = matches!(self.scopes[target].meaning, Meaning::Type(_));
                if is_type && module == ModuleId::ENTRY {
                    self.sweep_module(self.scopes.module_of(target));
                }
            }
        }
    }

    /// Reports the files and names that these imports ask for and that do not exist.
    pub(crate) fn check_imports(&mut self, imports: &[ImportId]) {
        for &id in imports {
            let ImportDeclaration { site, is_dynamic, .. } = self.imports[id];
            match self.import_target(id) {
                ImportTarget::File(Imported::Source(_)) if !is_dynamic => {
                    self.imported_module(id);
                }
                ImportTarget::File(Imported::Source(path) | Imported::Asset(path)) => {
                    if library::module_text(&path).is_none()
                        && self.config.files.metadata(&path).is_err()
                    {
                        // Reading it makes it a missing dependency, which watch mode waits for.
                        let _ = self.read_text(&path, site);
                    }
                }
                ImportTarget::External => self.check_foreign_file(id),
            }
            let is_json = has_extension(self.imports[id].specifier, &["json"]);
            for ImportedName { binding, export } in self.imports[id].bindings.clone() {
                if self.follow(binding) == binding {
                    self.report_missing_export(binding);
                }
                if let Some(export) = export.filter(|name| is_json && !name.is(Name::DEFAULT)) {
                    self.report(export.site, Problem::NamedImportOfJson);
                }
            }
        }
    }

    /// Reports an import that could not be followed, and marks its binding as broken.
    pub(crate) fn report_missing_export(&mut self, binding: BindingId) -> Reported {
        let Meaning::Import(id, name) = self.scopes[binding].meaning else {
            return Reported;
        };
        self.program.scopes[binding].meaning = Meaning::Broken;
        self.sharing.spoil(self.imports[id].importer);
        let import = &self.imports[id];
        let names = import.bindings.iter().find(|name| name.binding == binding);
        let site = names.and_then(|name| name.export).map_or(import.site, |export| export.site);
        match self.loaded_module(id) {
            Some(module) if !self.modules[module].is_incomplete => {
                let ImportDeclaration { specifier, site: specifier_site, .. } = self.imports[id];
                // Only the default of `(import m from "p")` has no symbol of its own.
                let problem = match site == specifier_site && name == Name::DEFAULT {
                    true => Problem::MissingDefault {
                        specifier: specifier.to_owned(),
                        name: self.scopes[binding].identifier.name,
                    },
                    false => self.missing_export(module, name, specifier),
                };
                self.permanently(|expander| expander.report(site, problem))
            }
            _ => Reported,
        }
    }
}

pub(super) fn is_path(specifier: &str) -> bool {
    ["./", "../", "/"].iter().any(|start| specifier.starts_with(start))
}
