//! Taking modules out of a program that goes on to compile others.
//!
//! Rows are never removed. It is enough that no index leads to them any more.

use crate::modules::ModuleId;
use crate::nominal::ImplId;
use crate::program::Program;
use crate::scopes::ScopeId;

impl Program<'_> {
    /// Forgets these modules. No module that stays may depend on any of them.
    pub fn evict(&mut self, evicted: &[ModuleId]) {
        let Program { modules, types, scopes, .. } = self;
        evicted.iter().for_each(|&id| modules.evict(id));
        let stays = |scope: ScopeId| !modules[scopes[scope].module].is_evicted;

        let impl_stays = |id: &ImplId| stays(types.impls[*id].scope);
        types.unattached.retain(impl_stays);
        types.extended_abroad.retain(|&id| {
            let definition = &mut types.definitions[id];
            definition.impls.retain(impl_stays);
            stays(definition.scope)
        });
        types.self_macros.retain(|_, macros| {
            macros.retain(|&(owner, _)| stays(types.definitions[owner].scope));
            !macros.is_empty()
        });
        types.enums_by_case.retain(|_, enums| {
            enums.retain(|&binding| stays(scopes[binding].scope));
            !enums.is_empty()
        });
        types.erased.retain(|&(binding, _)| stays(scopes[binding].scope));
    }
}
