//! The expander as its clients see it: its implementation of [`Demand`].

use std::path::Path;

use lather_emit::ir::Expr;
use lather_model::{
    BindingId, Config, DefinitionId, Demand, ImportId, ImportTarget, ModuleId, Outcome, OutputName,
    Reference, ScopeId, Type, Unit,
};
use lather_syntax::{Context, Identifier, Name, Namespace, Read, Reader, Site};

use crate::Expander;

impl<'a> Demand<'a> for Expander<'a> {
    fn config(&self) -> &Config {
        &self.config
    }

    fn intern_in(&mut self, namespace: Namespace, text: &str) -> Name {
        let name = self.program.names.intern(text);
        match namespace {
            Namespace::Ordinary => name,
            _ => self.program.names.intern_in(namespace, name),
        }
    }

    fn read_forms(&mut self, text: &'a str, context: Context, max_nesting: usize) -> Read<'a> {
        let edition = self.edition_of(context);
        Reader {
            arena: self.program.arena,
            names: &mut self.program.names,
            context,
            max_nesting,
            edition,
        }
        .read(text, 1)
    }

    fn lookup(&mut self, identifier: Identifier, scope: ScopeId) -> Option<BindingId> {
        self.lookup(identifier, scope)
    }

    fn resolve_path(&mut self, symbol: Identifier, scope: ScopeId) -> Option<Reference<'a>> {
        self.resolve_path(symbol, scope)
    }

    fn library_binding(&mut self, name: Name) -> Option<BindingId> {
        self.library_binding(name)
    }

    fn builtin(&mut self, name: Name) -> Option<BindingId> {
        self.builtin(name)
    }

    fn follow(&mut self, binding: BindingId) -> BindingId {
        self.follow(binding)
    }

    fn import_target(&mut self, import: ImportId) -> ImportTarget {
        self.import_target(import)
    }

    fn imported_module(&mut self, import: ImportId) -> Option<ModuleId> {
        self.imported_module(import)
    }

    fn load_module(&mut self, path: &Path, site: Site) -> Outcome<ModuleId> {
        self.load_module(path, site)
    }

    fn sweep_module(&mut self, module: ModuleId) {
        self.sweep_module(module);
    }

    fn exported(&mut self, module: ModuleId, name: Name) -> Option<BindingId> {
        self.exported(module, name)
    }

    fn output_name(&mut self, binding: BindingId) -> OutputName {
        self.output_name(binding)
    }

    fn core_of(&mut self, definition: DefinitionId) -> Outcome<Unit<'a>> {
        self.settled_core(definition)
    }

    fn type_of(&mut self, core: &Expr<'a>) -> Type<'a> {
        self.type_of(core)
    }

    fn temporary(&mut self, hint: &str) -> BindingId {
        self.temporary(hint)
    }

    fn assigned_temporary(&mut self, hint: &str) -> BindingId {
        let variable = self.temporary(hint);
        self.program.scopes.add_assignment(variable);
        variable
    }

    fn assigner(&mut self, variable: BindingId) -> BindingId {
        self.assigner(variable)
    }
}
