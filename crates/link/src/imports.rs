//! What a module's output imports: what it asked for and still needs, what other modules'
//! templates brought with them, and its part of the library.

use lather_emit::ir::{Author, Import};
use lather_emit::js_spelling;
use lather_library as library;
use lather_model::{
    BindingId, Demand, ImportDeclaration, ImportId, ImportTarget, Imported, ImportedName, Layout,
    Meaning, ModuleId, Mutability, has_extension,
};
use lather_syntax::Site;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Linked;
use crate::closure::library_code;
use crate::effects::may_have_effects;
use crate::liveness::Liveness;

/// Adds to a linked module the imports that it needs, and its part of the library.
pub fn add<'a>(
    program: &mut dyn Demand<'a>,
    linked: &mut Linked<'a>,
    live: &Liveness,
    layout: &dyn Layout,
) {
    let mut writer = ImportWriter {
        program,
        live,
        layout,
        linked,
        imported: FxHashSet::default(),
        files: FxHashSet::default(),
        by_module: FxHashMap::default(),
        of_macros: Vec::new(),
    };
    for id in writer.program.modules[ModuleId::ENTRY].imports.clone() {
        if !writer.program.imports[id].is_implied {
            writer.written_import(id);
        }
    }
    let mut from_library = Vec::new();
    for &binding in &live.used {
        match writer.program.scopes.module_of(binding) {
            ModuleId::ENTRY => writer.implied_foreign_import(binding),
            ModuleId::LIBRARY => from_library.push(binding),
            _ if writer.imported.contains(&binding) => {}
            home => writer.implied_import(binding, home),
        }
    }
    writer.drop_idle_imports();
    writer.library(&from_library);
}

struct ImportWriter<'l, 'a> {
    program: &'l mut dyn Demand<'a>,
    live: &'l Liveness,
    layout: &'l dyn Layout,
    linked: &'l mut Linked<'a>,
    imported: FxHashSet<BindingId>,
    files: FxHashSet<Imported>,
    /// For each Lather module, an import of it to which more names can be added.
    by_module: FxHashMap<ModuleId, usize>,
    /// The index of each import that was written for the sake of macros, with its module.
    of_macros: Vec<(usize, ModuleId)>,
}

impl ImportWriter<'_, '_> {
    fn written_import(&mut self, id: ImportId) {
        let target = self.program.import_target(id);
        let written = &self.program.imports[id];
        let (specifier, site, names) = (written.specifier, written.site, written.bindings.clone());
        if !names.is_empty() && names.iter().all(|name| self.is_only_for_macros(name.binding)) {
            if let ImportTarget::File(Imported::Asset(path)) = target {
                // No output imports the file, yet the module has an error without it.
                self.program.config().files.require(&path);
            }
            return;
        }
        let specifier = match target {
            ImportTarget::File(file) => self.depend_on(file),
            ImportTarget::External => self.route(specifier, site),
        };
        if self.program.imports[id].is_dynamic {
            return;
        }
        let attributes = attributes_of(&self.program.imports[id], &specifier);
        let exports_all = self.program.modules[ModuleId::ENTRY].exports.stars.contains(&id);
        let mut import = Import { specifier, site, attributes, exports_all, ..Import::default() };
        for &name in &names {
            self.written_name(name, &mut import);
        }
        if let (Some(module), None) = (self.program.loaded_module(id), import.namespace) {
            self.by_module.entry(module).or_insert(self.linked.module.imports.len());
        }
        if let Some(module) = self.program.loaded_module(id)
            && binds_nothing(&import)
            && names.iter().any(|name| self.may_give_macros(name.binding))
        {
            self.of_macros.push((self.linked.module.imports.len(), module));
        }
        self.linked.module.imports.push(import);
    }

    fn may_give_macros(&mut self, binding: BindingId) -> bool {
        let target = self.program.follow(binding);
        matches!(
            self.program.scopes[target].meaning,
            Meaning::Macro { .. }
                | Meaning::Kind(_)
                | Meaning::Trait { .. }
                | Meaning::Namespace(_)
        )
    }

    /// Removes each import of macros whose expansions need nothing of its module, unless running
    /// that may do something. The file stays among [`Linked::imports`], so it is still built.
    fn drop_idle_imports(&mut self) {
        let imports = &mut self.linked.module.imports;
        for &(index, module) in self.of_macros.iter().rev() {
            if binds_nothing(&imports[index]) && !may_have_effects(self.program, module) {
                imports.remove(index);
            }
        }
    }

    fn is_only_for_macros(&mut self, binding: BindingId) -> bool {
        let (live, scopes) = (self.live, &self.program.scopes);
        // The uses of a Lather module's namespace are uses of its exports.
        if let Meaning::Namespace(import) = scopes[binding].meaning
            && let Some(module) = self.program.loaded_module(import)
        {
            let is_its = |&used: &BindingId| used == binding || scopes.module_of(used) == module;
            return live.used_by_macros.iter().any(is_its) && !live.used.iter().any(is_its);
        }
        let target = self.program.follow(binding);
        live.used_by_macros.contains(&target) && !live.is_used.contains(&target)
    }

    fn written_name(
        &mut self,
        ImportedName { binding, export }: ImportedName,
        import: &mut Import,
    ) {
        let target = self.program.follow(binding);
        let is_abroad =
            !matches!(self.program.scopes.module_of(target), ModuleId::ENTRY | ModuleId::LIBRARY);
        if !self.live.is_used.contains(&target)
            || target != binding && !is_abroad
            || !self.imported.insert(target)
        {
            return;
        }
        let Some(name) =
            export.and_then(|export| export.name()).map(|name| self.program.text(name))
        else {
            import.namespace = Some(binding);
            return;
        };
        if target == binding {
            return import.names.push((js_spelling(name).into_owned(), binding));
        }
        let local = *self.program.scopes.variable(binding);
        self.adopt(target, local.author);
        self.linked.variables.edit(self.program, target).name = local.name;
        import.names.push((name.to_owned(), target));
    }

    fn implied_import(&mut self, binding: BindingId, home: ModuleId) {
        let name = match self.program.public_name(binding) {
            Some(name) => self.program.text(name).to_owned(),
            None => self.program.reserved_name(binding),
        };
        self.adopt(binding, Author::Macro);
        if !self.by_module.contains_key(&home) {
            let specifier =
                self.depend_on(Imported::Source(self.program.modules[home].path.clone()));
            self.by_module.insert(home, self.linked.module.imports.len());
            self.linked.module.imports.push(Import { specifier, ..Import::default() });
        }
        self.linked.module.imports[self.by_module[&home]].names.push((name, binding));
    }

    /// Imports a variable of the module's own, if `%imported` made it.
    fn implied_foreign_import(&mut self, binding: BindingId) {
        let Meaning::Foreign(id, name) = self.program.scopes[binding].meaning else { return };
        let ImportDeclaration { specifier, site, is_implied: true, .. } = self.program.imports[id]
        else {
            return;
        };
        let specifier = match self.program.import_target(id) {
            ImportTarget::File(file) => self.depend_on(file),
            ImportTarget::External => self.route(specifier, site),
        };
        let imports = &mut self.linked.module.imports;
        let takes_names = |import: &Import| {
            import.specifier == specifier && import.namespace.is_none() && !import.exports_all
        };
        let index = imports.iter().position(takes_names).unwrap_or_else(|| {
            imports.push(Import { specifier, ..Import::default() });
            imports.len() - 1
        });
        imports[index].names.push((js_spelling(self.program.text(name)).into_owned(), binding));
    }

    /// Makes another module's variable one of this module's.
    fn adopt(&mut self, binding: BindingId, author: Author) {
        let may_change = matches!(
            self.program.scopes[binding].meaning,
            Meaning::Variable(Mutability::Mutable) | Meaning::Foreign(..)
        );
        let variable = self.linked.variables.edit(self.program, binding);
        (variable.author, variable.assigned) = (author, may_change);
    }

    fn depend_on(&mut self, file: Imported) -> String {
        let specifier = self.layout.specifier(&file);
        self.note_file(file);
        specifier
    }

    /// The output's specifier for a module that is not Lather's, and is not named by its path.
    fn route(&mut self, written: &str, site: Site) -> String {
        let Some(route) = self.layout.route(written, self.program.file_of(site.span)) else {
            return written.to_owned();
        };
        route.file.into_iter().for_each(|file| self.note_file(file));
        route.specifier
    }

    fn note_file(&mut self, file: Imported) {
        if self.files.insert(file.clone()) {
            self.linked.imports.push(file);
        }
    }

    fn library(&mut self, used: &[BindingId]) {
        let program = &mut *self.program;
        if self.layout.splits_library() {
            self.linked.module.imports.splice(0..0, crate::parts::imports(program, used));
            return;
        }
        let Some(specifier) = self.layout.library() else {
            self.linked.module.body.splice(0..0, library_code(program, used));
            return;
        };
        let named = used
            .iter()
            .map(|&binding| (program.text(program.scopes[binding].identifier.name), binding));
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

fn binds_nothing(import: &Import) -> bool {
    import.names.is_empty() && import.namespace.is_none()
}

/// The attributes of an import, with the `type` that Node demands for a JSON file.
fn attributes_of(import: &ImportDeclaration, specifier: &str) -> Vec<(String, String)> {
    let has_type = import.attributes.iter().any(|&(key, _)| key == "type");
    let implied = (!has_type && has_extension(specifier, &["json"])).then_some(&("type", "json"));
    let all = implied.into_iter().chain(import.attributes);
    all.map(|&(key, value)| (key.to_owned(), value.to_owned())).collect()
}

/// The name under which the library's module exports a definition.
pub fn library_export_name(name: &str) -> String {
    match name.strip_prefix('%') {
        Some(bare) if !library::entries(bare).is_empty() => format!("${}", js_spelling(bare)),
        bare => js_spelling(bare.unwrap_or(name)).into_owned(),
    }
}
