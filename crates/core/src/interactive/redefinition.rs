//! Declaring again what an earlier input declared, and taking an input back.
//!
//! A variable that is declared again keeps its binding, and so its global in JavaScript: after
//! `(fn f [] (g))`, a new `g` is the one that `f` calls, at run time and at macro time.

use lather_emit::ir::Phase;
use lather_syntax::{Identifier, Syntax};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::types::Typing;
use crate::expand::Expander;
use crate::expand::body::ItemKind;
use crate::expand::definitions::DefinitionId;
use crate::expand::forms::impls::ImplId;
use crate::expand::forms::records::TypeId;
use crate::expand::macros::MacroId;
use crate::expand::modules::ModuleId;
use crate::expand::record::Role;
use crate::expand::scope::{BindingId, Meaning, Scope};
use crate::expand::table::Id;
use crate::link::closure::references;

/// What the expander knows of a session's earlier inputs. Outside a session, there are none.
#[derive(Default)]
pub struct Earlier {
    /// How many bindings and macros there were before this input.
    bindings: u32,
    macros: usize,
    /// After `(let x 1)` and `(let x (+ x 1))`, macro time must run both to know `x`.
    pub reused: FxHashMap<BindingId, Vec<DefinitionId>>,
}

impl Earlier {
    pub fn has_macro(&self, id: MacroId) -> bool {
        id.index() < self.macros
    }
}

/// How the session's module stood before an input.
pub struct Checkpoint {
    scope: Scope,
    imports: usize,
    first_module: ModuleId,
    first_impl: ImplId,
    self_macros: Vec<(String, (TypeId, MacroId))>,
    cases: Vec<(String, BindingId)>,
    reused: FxHashMap<BindingId, Vec<DefinitionId>>,
}

impl<'a> Expander<'a> {
    /// Declares a name that the scope has as `old`, if an earlier input put it there.
    pub fn redeclare(
        &mut self,
        old: BindingId,
        binder: &Syntax<'a>,
        name: Identifier,
        meaning: Meaning<'a>,
    ) -> Option<BindingId> {
        use Meaning::{Broken, Function, Macro, Trait, Type, Variable};
        if old.0 >= self.earlier.bindings || !self.is_sessions(old) {
            return None;
        }
        let before = self.scopes[old];
        let is_again = self.scopes.redeclared.iter().any(|&(id, _)| id == old);
        let meaning = match (before.meaning, meaning) {
            (Macro { call, symbol }, Macro { call: new_call, symbol: new_symbol }) => {
                Macro { call: new_call.or(call), symbol: new_symbol.or(symbol) }
            }
            (Trait { methods, derive }, Trait { methods: new_methods, derive: new_derive }) => {
                Trait { methods: new_methods.or(methods), derive: new_derive.or(derive) }
            }
            _ if is_again => return None,
            // A record is `Broken` until its fields have been read.
            (Variable(_) | Function(_) | Type(_), Variable(_) | Function(_) | Broken) => meaning,
            _ => return Some(self.bind(binder, name, meaning)),
        };
        if !is_again {
            self.scopes.redeclared.push((old, before));
        }
        let row = &mut self.scopes[old];
        (row.site, row.meaning, row.typing) = (binder.site, meaning, Typing::Unknown);
        (row.value, row.definition) = (None, None);
        self.note_occurrence(binder, old, Role::Binder);

        for enums in self.types.enums_by_case.values_mut() {
            enums.retain(|&each| each != old);
        }
        for macros in self.types.self_macros.values_mut() {
            macros.retain(|&(owner, _)| self.types.definitions[owner].binding != old);
        }
        self.macro_time.forget(&[]);
        Some(old)
    }

    fn is_sessions(&self, binding: BindingId) -> bool {
        self.scopes[binding].scope == self.modules[ModuleId::ENTRY].scope
    }

    /// Notes which of the input's declarations read the value that they replace.
    pub(super) fn note_reuses(&mut self) {
        for (binding, before) in self.scopes.redeclared.clone() {
            let mut uses = Vec::new();
            if let Some(id) = self.scopes[binding].definition
                && let ItemKind::Variables(_) = self.definitions[id].item.kind
            {
                for core in self.definition_core(id).unwrap_or_default().body {
                    references(&self.scopes, core, Phase::MacroTime, &mut uses);
                }
            }
            if uses.iter().any(|&(used, _)| used == binding) {
                self.earlier.reused.entry(binding).or_default().extend(before.definition);
            } else {
                self.earlier.reused.remove(&binding);
            }
        }
    }

    /// Starts an input: all that there is now is of earlier ones.
    pub(super) fn checkpoint(&mut self) -> Checkpoint {
        self.earlier.bindings = self.scopes.next_binding().0;
        self.earlier.macros = self.macros.count();
        self.scopes.redeclared.clear();
        let module = &self.modules[ModuleId::ENTRY];
        let owns_type = |id: TypeId| self.is_sessions(self.types.definitions[id].binding);
        Checkpoint {
            scope: self.scopes[module.scope],
            imports: module.imports.len(),
            first_module: self.modules.next_id(),
            first_impl: self.types.impls.next_id(),
            self_macros: entries(&self.types.self_macros, |(owner, _)| owns_type(owner)),
            cases: entries(&self.types.enums_by_case, |binding| self.is_sessions(binding)),
            reused: self.earlier.reused.clone(),
        }
    }

    pub(super) fn roll_back(&mut self, checkpoint: Checkpoint) {
        let scope = self.modules[ModuleId::ENTRY].scope;
        let mut replaced = Vec::new();
        for (binding, before) in std::mem::take(&mut self.scopes.redeclared) {
            replaced.extend(before.definition.zip(self.scopes[binding].definition));
            self.scopes[binding] = before;
        }
        self.macro_time.forget(&replaced);
        self.scopes.restore(scope, checkpoint.scope);
        self.earlier.reused = checkpoint.reused;
        self.modules[ModuleId::ENTRY].imports.truncate(checkpoint.imports);
        self.forget_modules_from(checkpoint.first_module);

        let (types, scopes) = (&mut self.types, &self.scopes);
        let is_kept = |id: &ImplId| {
            *id < checkpoint.first_impl || scopes[types.impls[*id].scope].module != ModuleId::ENTRY
        };
        types.unattached.retain(is_kept);
        for id in types.definitions.ids() {
            types.definitions[id].impls.retain(is_kept);
        }
        for macros in types.self_macros.values_mut() {
            macros.retain(|&(owner, _)| types.definitions[owner].scope != scope);
        }
        for enums in types.enums_by_case.values_mut() {
            enums.retain(|&binding| scopes[binding].scope != scope);
        }
        for (name, entry) in checkpoint.self_macros {
            types.self_macros.entry(self.arena.alloc_str(&name)).or_default().push(entry);
        }
        for (name, binding) in checkpoint.cases {
            types.enums_by_case.entry(self.arena.alloc_str(&name)).or_default().push(binding);
        }
    }

    /// Lets the modules that only a failed input asked for be read again, once they are mended.
    fn forget_modules_from(&mut self, first: ModuleId) {
        let mut waiting: Vec<ModuleId> = self.modules.ids().filter(|&id| id < first).collect();
        let mut kept = FxHashSet::default();
        while let Some(id) = waiting.pop() {
            if kept.insert(id) {
                let module = &self.modules[id];
                waiting.extend(module.imports.iter().filter_map(|&each| self.loaded_module(each)));
                waiting.extend(module.language);
            }
        }
        self.modules_by_path.retain(|_, id| kept.contains(id));
    }
}

fn entries<T: Copy>(table: &FxHashMap<&str, Vec<T>>, keep: impl Fn(T) -> bool) -> Vec<(String, T)> {
    let all = table.iter().flat_map(|(name, items)| items.iter().map(move |&item| (name, item)));
    all.filter(|&(_, item)| keep(item)).map(|(name, item)| ((*name).to_owned(), item)).collect()
}
