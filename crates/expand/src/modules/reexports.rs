//! `export ... from`: passing on the exports of another module.
//!
//! Listed names and namespaces are imports that no symbol can name, and are exported like any other
//! binding. The names behind an `export *` are added when the module's second sweep ends, since all
//! of its own exports, which hide them, are known only then.

use lather_emit::ir::Author;
use lather_model::{
    BindingId, ExportEntry, ExportSource, ImportId, ImportedName, ItemKind, Meaning, ModuleId,
    ModuleStage, Outcome, Role,
};
use lather_syntax::{Name, Site, Syntax, stack};
use rustc_hash::FxHashMap;

use super::request::{Request, Wanted};
use crate::Expander;
use crate::expression::Form;

/// What the `export *` forms of a module lead to.
#[derive(Default)]
struct Starred {
    /// Each name with its binding and the site of its `export *`. A name may come more than once.
    names: Vec<(Name, BindingId, Site)>,
    /// The imports of JavaScript modules, whose names cannot be known.
    foreign: Vec<ImportId>,
}

impl<'a> Expander<'a> {
    pub(super) fn declare_reexport(&mut self, form: Form<'a>) -> Outcome<ItemKind> {
        let request = Request::of(form.operands, &self.names);
        let Some(request) =
            request.filter(|it| !matches!(it.names, Wanted::Nothing | Wanted::Lone(_)))
        else {
            return self.malformed(form);
        };
        let (id, module) = (self.add_request(&request)?, self.module());
        match request.names {
            Wanted::Listed(list) => {
                for (export, public) in self.renamings(list)? {
                    self.pass_on(id, Some(export), public)?;
                }
            }
            Wanted::Namespace(public) => self.pass_on(id, None, public)?,
            _ => self.program.modules[module].exports.stars.push(id),
        }
        Ok(ItemKind::Import(id))
    }

    /// Exports under the name `public` one export of an import, or else its namespace.
    fn pass_on(
        &mut self,
        import: ImportId,
        export: Option<&Syntax<'a>>,
        public: &Syntax<'a>,
    ) -> Outcome<()> {
        let symbol = export.unwrap_or(public);
        let (name, public_name) = (self.binder(symbol)?, self.binder(public)?.name);
        let meaning =
            export.map_or(Meaning::Namespace(import), |_| Meaning::Import(import, name.name));
        let scope = self.scope();
        let binding = self.program.scopes.create(name, symbol.site, meaning, scope, Author::Macro);
        if let Some(export) = export {
            self.note_occurrence(export, binding, Role::ImportedName);
        }
        let export = export.copied();
        self.program.imports[import].bindings.push(ImportedName { binding, export });
        self.add_export(public_name, public.site, ExportSource::Binding(binding));
        Ok(())
    }

    /// Adds to a module's exports those that its `export *` forms pass on. As in JavaScript, a name
    /// with two meanings there has none.
    pub(super) fn export_starred(&mut self, module: ModuleId) {
        if self.modules[module].exports.stars.is_empty() {
            return;
        }
        let Starred { names, foreign } = self.starred(module, &mut vec![module]);
        let mut meanings: FxHashMap<Name, Option<BindingId>> = FxHashMap::default();
        for &(name, binding, _) in &names {
            let target = Some(self.follow(binding));
            let meaning = meanings.entry(name).or_insert(target);
            *meaning = meaning.filter(|_| *meaning == target);
        }
        let exports = &mut self.program.modules[module].exports;
        exports.foreign_stars = foreign;
        for (name, binding, site) in names {
            if meanings[&name].is_some() && !exports.has(name) {
                exports.by_name.insert(name, exports.list.len());
                exports.list.push(ExportEntry { name, site, source: ExportSource::Star(binding) });
            }
        }
    }

    /// Finds a name behind the `export *` forms of a module that is still being swept, which only a
    /// cycle of imports asks for.
    pub(super) fn starred_early(&mut self, module: ModuleId, name: Name) -> Option<BindingId> {
        if self.modules[module].stage != ModuleStage::Sweeping {
            return None;
        }
        let Starred { names, .. } = self.starred(module, &mut vec![module]);
        names.into_iter().find(|found| found.0 == name).map(|found| found.1)
    }

    /// Follows a module's `export *` forms, but not into the modules that have been `seen`.
    fn starred(&mut self, module: ModuleId, seen: &mut Vec<ModuleId>) -> Starred {
        let mut all = Starred::default();
        for import in self.modules[module].exports.stars.clone() {
            let Some(source) = self.imported_module(import) else {
                all.foreign.push(import);
                continue;
            };
            if seen.contains(&source) {
                continue;
            }
            seen.push(source);
            self.sweep_module(source);
            let site = self.imports[import].site;
            for ExportEntry { name, .. } in self.modules[source].exports.list.clone() {
                let binding = self.exported(source, name).filter(|_| name != Name::DEFAULT);
                all.names.extend(binding.map(|binding| (name, binding, site)));
            }
            all.foreign.extend(&self.modules[source].exports.foreign_stars);
            if self.modules[source].stage != ModuleStage::Swept {
                let further = stack::deeper(|| self.starred(source, seen));
                let is_hidden = |name| self.modules[source].exports.has(name);
                let names = further.names.into_iter().filter(|found| !is_hidden(found.0));
                all.names.extend(names.map(|(name, binding, _)| (name, binding, site)));
                all.foreign.extend(further.foreign);
            }
        }
        all
    }
}
