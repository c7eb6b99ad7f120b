//! Taking back an input of a session. Each table that an input can change takes a checkpoint of
//! the part that belongs to the session's module. Rows that nothing leads to any more are harmless.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::bindings::BindingId;
use crate::definitions::DefinitionId;
use crate::macros::MacroId;
use crate::modules::{ImportDeclaration, ImportId, Method, ModuleId, Modules};
use crate::nominal::{ImplId, TypeId, Types};
use crate::program::Program;
use crate::scopes::{Scope, ScopeId, Scopes};
use crate::table::Table;
use crate::tally::Tally;

/// The state of a session's module before an input, which [`Program::restore`] returns to.
pub struct Checkpoint<'a> {
    scopes: ScopesCheckpoint,
    modules: ModulesCheckpoint<'a>,
    types: TypesCheckpoint<'a>,
    /// How many `define-property` forms the module has.
    properties: usize,
}

impl<'a> Program<'a> {
    /// Saves the state of the session's module, so that the next input can be taken back.
    pub fn checkpoint(&mut self) -> Checkpoint<'a> {
        // Every field is named, so that a new table cannot be left out by accident.
        let Program {
            scopes,
            modules,
            types,
            macros,
            // These only grow, and are reached through the tables above.
            arena: _,
            forms: _,
            arenas: _,
            build: _,
            root: _,
            names: _,
            sources: _,
            hygiene: _,
            imports: _,
            definitions: _,

            signatures: _,
        } = self;
        let scope = modules[ModuleId::ENTRY].scope;
        Checkpoint {
            types: types.checkpoint(scopes, scope),
            scopes: scopes.checkpoint(scope),
            modules: modules.checkpoint(),
            properties: macros.attachments.properties.get(&scope).map_or(0, Vec::len),
        }
    }

    /// Takes back all that the session's module has gained since the checkpoint.
    pub fn restore(&mut self, checkpoint: Checkpoint<'a>) {
        let Checkpoint { scopes, modules, types, properties } = checkpoint;
        let scope = self.modules[ModuleId::ENTRY].scope;
        self.scopes.restore(scopes, scope);
        self.modules.restore(modules, &self.imports);
        self.types.restore(types, &self.scopes, scope);
        self.macros.attachments.properties.entry(scope).and_modify(|all| all.truncate(properties));
    }
}

struct ScopesCheckpoint {
    top_level: Scope,
    superseded: FxHashMap<BindingId, Vec<DefinitionId>>,
}

impl Scopes<'_> {
    fn checkpoint(&mut self, scope: ScopeId) -> ScopesCheckpoint {
        self.redeclared.clear();
        ScopesCheckpoint { top_level: self[scope], superseded: self.superseded.clone() }
    }

    fn restore(&mut self, checkpoint: ScopesCheckpoint, scope: ScopeId) {
        for (binding, before) in std::mem::take(&mut self.redeclared) {
            self[binding] = before;
        }
        self.truncate(scope, checkpoint.top_level);
        self.superseded = checkpoint.superseded;
    }
}

struct ModulesCheckpoint<'a> {
    first_new: ModuleId,
    imports: usize,
    methods: Tally<Method<'a>>,
}

impl<'a> Modules<'a> {
    fn checkpoint(&self) -> ModulesCheckpoint<'a> {
        let module = &self[ModuleId::ENTRY];
        ModulesCheckpoint {
            first_new: self.table.next_id(),
            imports: module.imports.len(),
            methods: module.methods.clone(),
        }
    }

    /// Lets the modules that only the input asked for be read again, once they are mended.
    fn restore(
        &mut self,
        checkpoint: ModulesCheckpoint<'a>,
        imports: &Table<ImportId, ImportDeclaration>,
    ) {
        self[ModuleId::ENTRY].imports.truncate(checkpoint.imports);
        self[ModuleId::ENTRY].methods = checkpoint.methods;
        let mut waiting: Vec<_> = self.ids().filter(|&id| id < checkpoint.first_new).collect();
        let mut kept = FxHashSet::default();
        while let Some(id) = waiting.pop() {
            if kept.insert(id) {
                waiting.extend(self[id].imports.iter().filter_map(|&it| imports[it].module?.ok()));
                waiting.extend(self[id].language);
            }
        }
        self.by_path.retain(|_, id| kept.contains(id));
    }
}

struct TypesCheckpoint<'a> {
    first_new_impl: ImplId,
    self_macros: Vec<(&'a str, (TypeId, MacroId))>,
    cases: Vec<(&'a str, BindingId)>,
}

impl<'a> Types<'a> {
    fn checkpoint(&self, scopes: &Scopes, scope: ScopeId) -> TypesCheckpoint<'a> {
        TypesCheckpoint {
            first_new_impl: self.impls.next_id(),
            self_macros: entries(&self.self_macros, |(id, _)| self.definitions[id].scope == scope),
            cases: entries(&self.enums_by_case, |binding| scopes[binding].scope == scope),
        }
    }

    fn restore(&mut self, checkpoint: TypesCheckpoint<'a>, scopes: &Scopes, scope: ScopeId) {
        let is_kept = |id: &ImplId| {
            *id < checkpoint.first_new_impl
                || scopes[self.impls[*id].scope].module != ModuleId::ENTRY
        };
        self.unattached.retain(is_kept);
        for id in self.definitions.ids() {
            self.definitions[id].impls.retain(is_kept);
        }
        for macros in self.self_macros.values_mut() {
            macros.retain(|&(owner, _)| self.definitions[owner].scope != scope);
        }
        for enums in self.enums_by_case.values_mut() {
            enums.retain(|&binding| scopes[binding].scope != scope);
        }
        for (name, entry) in checkpoint.self_macros {
            self.self_macros.entry(name).or_default().push(entry);
        }
        for (name, binding) in checkpoint.cases {
            self.enums_by_case.entry(name).or_default().push(binding);
        }
    }
}

fn entries<'a, T: Copy>(
    table: &FxHashMap<&'a str, Vec<T>>,
    keep: impl Fn(T) -> bool,
) -> Vec<(&'a str, T)> {
    let all = table.iter().flat_map(|(&name, items)| items.iter().map(move |&item| (name, item)));
    all.filter(|&(_, item)| keep(item)).collect()
}
