//! What a module's output imports: what it asked for and still needs, what other modules'
//! templates brought with them, and its part of the library.

use lather_emit::ir::{Author, Import, Module};
use lather_emit::js_spelling;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Linked;
use super::closure::library_code;
use super::liveness::Liveness;
use crate::expand::Expander;
use crate::expand::imports::{ImportId, ImportedName, Target, has_extension};
use crate::expand::modules::ModuleId;
use crate::expand::scope::{BindingId, Meaning, Mutability};
use crate::{Imported, Layout, library};

pub fn add<'a>(
    expander: &mut Expander<'a>,
    module: Module<'a>,
    live: &Liveness,
    layout: &dyn Layout,
) -> Linked<'a> {
    let mut linker = Linker {
        expander,
        live,
        layout,
        linked: Linked { module, imports: Vec::new(), library_names: Vec::new() },
        imported: FxHashSet::default(),
        files: FxHashSet::default(),
        by_module: FxHashMap::default(),
    };
    for id in linker.expander.modules[ModuleId::ENTRY].imports.clone() {
        linker.written_import(id);
    }
    let mut from_library = Vec::new();
    for &binding in &live.used {
        match linker.expander.scopes.module_of(binding) {
            ModuleId::ENTRY => {}
            ModuleId::LIBRARY => from_library.push(binding),
            _ if linker.imported.contains(&binding) => {}
            home => linker.implied_import(binding, home),
        }
    }
    linker.library(&from_library);
    linker.linked
}

struct Linker<'l, 'a> {
    expander: &'l mut Expander<'a>,
    live: &'l Liveness,
    layout: &'l dyn Layout,
    linked: Linked<'a>,
    imported: FxHashSet<BindingId>,
    files: FxHashSet<Imported>,
    /// For each Lather module, an import of it to which more names can be added.
    by_module: FxHashMap<ModuleId, usize>,
}

impl Linker<'_, '_> {
    fn written_import(&mut self, id: ImportId) {
        let target = self.expander.import_target(id);
        let written = &self.expander.imports[id];
        let (specifier, site, names) = (written.specifier, written.site, written.bindings.clone());
        if !names.is_empty() && names.iter().all(|name| self.is_only_for_macros(name.binding)) {
            return;
        }
        let specifier = match target {
            Target::File(file) => self.depend_on(file),
            Target::External => specifier.to_owned(),
        };
        if self.expander.imports[id].is_dynamic {
            return;
        }
        let is_json = has_extension(self.expander.imports[id].specifier, &["json"]);
        let mut import = Import { specifier, site, is_json, ..Import::default() };
        for name in names {
            self.written_name(name, &mut import);
        }
        if let (Some(module), None) = (self.expander.loaded_module(id), import.namespace) {
            self.by_module.entry(module).or_insert(self.linked.module.imports.len());
        }
        self.linked.module.imports.push(import);
    }

    fn is_only_for_macros(&mut self, binding: BindingId) -> bool {
        let (live, scopes) = (self.live, &self.expander.scopes);
        // The uses of a Lather module's namespace are uses of its exports.
        if let Meaning::Namespace(import) = scopes[binding].meaning
            && let Some(module) = self.expander.loaded_module(import)
        {
            let is_its = |&used: &BindingId| used == binding || scopes.module_of(used) == module;
            return live.used_by_macros.iter().any(is_its) && !live.used.iter().any(is_its);
        }
        let target = self.expander.follow(binding);
        live.used_by_macros.contains(&target) && !live.is_used.contains(&target)
    }

    fn written_name(
        &mut self,
        ImportedName { binding, export }: ImportedName,
        import: &mut Import,
    ) {
        let target = self.expander.follow(binding);
        let is_abroad =
            !matches!(self.expander.scopes.module_of(target), ModuleId::ENTRY | ModuleId::LIBRARY);
        if !self.live.is_used.contains(&target)
            || target != binding && !is_abroad
            || !self.imported.insert(target)
        {
            return;
        }
        let Some(name) =
            export.and_then(|export| export.name()).map(|name| self.expander.text(name))
        else {
            import.namespace = Some(binding);
            return;
        };
        if target == binding {
            return import.names.push((js_spelling(name).into_owned(), binding));
        }
        let local = *self.expander.scopes.variable(binding);
        self.adopt(target, local.author);
        self.expander.scopes.variable(target).name = local.name;
        import.names.push((name.to_owned(), target));
    }

    fn implied_import(&mut self, binding: BindingId, home: ModuleId) {
        let name = match self.expander.public_name(binding) {
            Some(name) => self.expander.text(name).to_owned(),
            None => self.expander.reserved_name(binding),
        };
        self.adopt(binding, Author::Macro);
        if !self.by_module.contains_key(&home) {
            let specifier =
                self.depend_on(Imported::Source(self.expander.modules[home].path.clone()));
            self.by_module.insert(home, self.linked.module.imports.len());
            self.linked.module.imports.push(Import { specifier, ..Import::default() });
        }
        self.linked.module.imports[self.by_module[&home]].names.push((name, binding));
    }

    /// Makes another module's variable one of this module's.
    fn adopt(&mut self, binding: BindingId, author: Author) {
        let may_change = matches!(
            self.expander.scopes[binding].meaning,
            Meaning::Variable(Mutability::Mutable) | Meaning::Foreign(..)
        );
        let variable = self.expander.scopes.variable(binding);
        (variable.author, variable.assigned) = (author, may_change);
    }

    fn depend_on(&mut self, file: Imported) -> String {
        let specifier = self.layout.specifier(&file);
        if self.files.insert(file.clone()) {
            self.linked.imports.push(file);
        }
        specifier
    }

    fn library(&mut self, used: &[BindingId]) {
        let expander = &mut *self.expander;
        if self.layout.splits_library() {
            self.linked.module.imports.splice(0..0, super::parts::imports(expander, used));
            return;
        }
        let Some(specifier) = self.layout.library() else {
            self.linked.module.body.splice(0..0, library_code(expander, used));
            return;
        };
        let named = used
            .iter()
            .map(|&binding| (expander.text(expander.scopes[binding].identifier.name), binding));
        let mut named: Vec<_> = named.collect();
        named.sort();
        if !named.is_empty() {
            let names =
                named.iter().map(|&(name, binding)| (library_export_name(name), binding)).collect();
            self.linked.module.imports.insert(0, Import { specifier, names, ..Import::default() });
            self.linked.library_names =
                named.into_iter().map(|(name, _)| name.to_owned()).collect();
        }
    }
}

/// The name under which the library's module exports a definition.
pub fn library_export_name(name: &str) -> String {
    match name.strip_prefix('%') {
        Some(bare) if !library::entries(bare).is_empty() => format!("${}", js_spelling(bare)),
        bare => js_spelling(bare.unwrap_or(name)).into_owned(),
    }
}
