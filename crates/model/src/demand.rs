//! What the expander's clients may ask of it.

use std::ops::Deref;
use std::path::Path;

use lather_emit::ir::Expr;
use lather_syntax::{Context, Identifier, Name, Namespace, Read, Site};

use crate::bindings::{BindingId, Meaning, Reference};
use crate::config::Config;
use crate::definitions::{DefinitionId, Unit};
use crate::modules::{ImportId, ImportTarget, ModuleId, OutputName, RESERVED_PREFIX};
use crate::problems::Outcome;
use crate::program::Program;
use crate::scopes::ScopeId;
use crate::types::Type;

/// A read-only [`Program`], and the questions that may need more of it to be worked out.
///
/// Imported modules are read and expanded only as far as someone asks, so a question takes
/// `&mut self`. It only adds to the program: an answer once given never changes.
pub trait Demand<'a>: Deref<Target = Program<'a>> {
    fn config(&self) -> &Config;

    /// Interns a name in a namespace.
    fn intern_in(&mut self, namespace: Namespace, text: &str) -> Name;

    /// Reads a text that is in no file, such as part of a symbol's spelling.
    fn read_forms(&mut self, text: &'a str, context: Context, max_nesting: usize) -> Read<'a>;

    /// The binding that an identifier names in a scope, which may be an import of another.
    fn lookup(&mut self, identifier: Identifier, scope: ScopeId) -> Option<BindingId>;

    /// Resolves what a symbol such as `geo.Point.origin` means in a scope, through imports and
    /// namespaces.
    fn resolve_path(&mut self, symbol: Identifier, scope: ScopeId) -> Option<Reference<'a>>;

    /// The built-in that a program means by this name.
    fn builtin(&mut self, name: Name) -> Option<BindingId>;

    /// The definition of the library that has this name, public or private.
    fn library_binding(&mut self, name: Name) -> Option<BindingId>;

    /// Returns the binding that `binding` stands for, through any imports.
    fn follow(&mut self, binding: BindingId) -> BindingId;

    /// Resolves the specifier of an import.
    fn import_target(&mut self, import: ImportId) -> ImportTarget;

    /// The Lather module of an import, if it has one that can be read.
    fn imported_module(&mut self, import: ImportId) -> Option<ModuleId>;

    /// Reads the Lather module at a canonical path. `site` is what asks for it.
    fn load_module(&mut self, path: &Path, site: Site) -> Outcome<ModuleId>;

    /// Expands the macro calls at a module's top level, so that all its names are declared.
    fn sweep_module(&mut self, module: ModuleId);

    /// Returns the binding that a module exports under this name.
    fn exported(&mut self, module: ModuleId, name: Name) -> Option<BindingId>;

    /// Returns the names under which a top-level variable's own module exports it.
    fn output_name(&mut self, binding: BindingId) -> OutputName;

    /// Returns the core of a definition of any module. It is an error to need it for its own
    /// expansion.
    fn core_of(&mut self, definition: DefinitionId) -> Outcome<Unit<'a>>;

    /// The type that the checker finds for a piece of core.
    fn type_of(&mut self, core: &Expr<'a>) -> Type<'a>;

    /// Makes a variable that no symbol can name.
    fn temporary(&mut self, hint: &str) -> BindingId;

    /// Makes a [temporary](Self::temporary) that will be assigned.
    fn assigned_temporary(&mut self, hint: &str) -> BindingId;

    /// The function through which other modules assign a top-level variable.
    fn assigner(&mut self, variable: BindingId) -> BindingId;

    /// Interns a name in the ordinary namespace.
    fn intern(&mut self, text: &str) -> Name {
        self.intern_in(Namespace::Ordinary, text)
    }

    /// The identifier under which a `type` or `interface` of this name is bound.
    fn type_identifier(&mut self, identifier: Identifier) -> Identifier {
        let name = self.intern_in(Namespace::Type, self.text(identifier.name));
        Identifier { name, ..identifier }
    }

    /// Returns the binding that an identifier means in a scope, through any imports.
    fn resolve_in(&mut self, identifier: Identifier, scope: ScopeId) -> Option<BindingId> {
        let found = self.lookup(identifier, scope)?;
        Some(self.follow(found))
    }

    /// The binding that the whole of a symbol names in a scope.
    fn resolve_whole(&mut self, symbol: Identifier, scope: ScopeId) -> Option<BindingId> {
        let found = self.resolve_path(symbol, scope)?;
        found.tail.is_empty().then_some(found.binding)
    }

    /// The exports of a module that have a value at run time.
    fn exported_variables(&mut self, module: ModuleId) -> Vec<(Name, BindingId)> {
        self.sweep_module(module);
        let names: Vec<Name> =
            self.modules[module].exports.list.iter().map(|export| export.name).collect();
        let variable = |name| {
            let binding = self.exported(module, name).map(|binding| self.follow(binding))?;
            self.scopes[binding].meaning.is_variable().then_some((name, binding))
        };
        names.into_iter().filter_map(variable).collect()
    }

    /// Returns the public name under which a top-level variable's own module exports it, if any.
    fn public_name(&mut self, binding: BindingId) -> Option<Name> {
        self.output_name(binding).public
    }

    /// The name under which a variable that templates spell is exported, or its assigner. A module
    /// and its importers are compiled apart, and both must come to this same name.
    fn reserved_name(&mut self, binding: BindingId) -> String {
        let (mark, variable) = match self.scopes[binding].meaning {
            Meaning::Assigner(target) => ("$assign_", target),
            _ => ("_", binding),
        };
        let name = self.text(self.scopes[variable].identifier.name);
        match self.output_name(variable).ordinal {
            0 => format!("{RESERVED_PREFIX}{mark}{name}"),
            ordinal => format!("{RESERVED_PREFIX}${ordinal}{mark}{name}"),
        }
    }
}
