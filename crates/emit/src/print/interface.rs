//! A module's imports and exports.

use lather_syntax::Site;
use oxc_allocator::{ArenaVec, GetAllocator};
use oxc_ast::ast::{
    ExportSpecifier, IdentifierName, IdentifierReference, ImportAttribute, ImportAttributeKey,
    ImportDeclarationSpecifier, ImportOrExportKind, ModuleExportName, Statement, WithClause,
    WithClauseKeyword,
};
use oxc_span::SPAN;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Printer, span};
use crate::Tables;
use crate::bindings::{Bindings, Slot};
use crate::ir::{Import, Module};
use crate::js::{self, Mark, Pattern, Step};
use crate::spelling::is_identifier;

/// The imports and exports that are still to be printed.
pub struct Interface<'m> {
    imports: Vec<Imported<'m>>,
    exports: Vec<(&'m str, Slot)>,
    by_name: FxHashMap<&'m str, Slot>,
    /// The variables that were exported where they are declared.
    exported_in_place: FxHashSet<Slot>,
}

struct Imported<'m> {
    import: &'m Import,
    names: Vec<Slot>,
    namespace: Option<Slot>,
}

impl<'m> Interface<'m> {
    pub fn new(module: &'m Module, tables: Tables, bindings: &mut Bindings) -> Interface<'m> {
        let mut slot = |variable| bindings.slot(variable, tables);
        let imports = module.imports.iter().map(|import| Imported {
            import,
            names: import.names.iter().map(|&(_, variable)| slot(variable)).collect(),
            namespace: import.namespace.map(&mut slot),
        });
        let imports = imports.collect();
        let exports: Vec<_> = module
            .exports
            .iter()
            .map(|export| (export.name.as_str(), slot(export.variable)))
            .collect();
        let by_name = exports.iter().copied().collect();
        Interface { imports, exports, by_name, exported_in_place: FxHashSet::default() }
    }
}

impl<'o> Printer<'o> {
    pub(super) fn imports(
        &self,
        interface: &mut Interface,
        sites: &mut Vec<Site>,
        statements: &mut ArenaVec<'o, Statement<'o>>,
    ) {
        for Imported { import, names, namespace } in interface.imports.drain(..) {
            let mut mark = Mark::NONE;
            if import.site != Site::NONE {
                mark = Mark(sites.len() as u32);
                sites.push(import.site);
            }
            // One declaration cannot have both a namespace and names.
            if let Some(namespace) = namespace {
                let local = self.identifier(namespace, SPAN);
                let all =
                    ImportDeclarationSpecifier::new_import_namespace_specifier(SPAN, local, self);
                statements.push(self.import(import, Some(self.list([all])), mark));
            }
            if namespace.is_none() || !names.is_empty() {
                let specifiers = import.names.iter().zip(&names).enumerate().map(
                    |(index, ((name, _), &slot))| self.import_specifier(name, slot, index == 0),
                );
                let specifiers = (!names.is_empty()).then(|| self.list(specifiers));
                statements.push(self.import(import, specifiers, mark));
            }
        }
    }

    fn import_specifier(
        &self,
        name: &str,
        slot: Slot,
        is_first: bool,
    ) -> ImportDeclarationSpecifier<'o> {
        let local = self.identifier(slot, SPAN);
        if is_first && name == "default" {
            return ImportDeclarationSpecifier::new_import_default_specifier(SPAN, local, self);
        }
        let (name, kind) = (self.outside_name(name), ImportOrExportKind::Value);
        ImportDeclarationSpecifier::new_import_specifier(SPAN, name, local, kind, self)
    }

    fn import(
        &self,
        import: &Import,
        specifiers: Option<ArenaVec<'o, ImportDeclarationSpecifier<'o>>>,
        mark: Mark,
    ) -> Statement<'o> {
        let source = self.string_literal(self.allocator().alloc_str(&import.specifier), SPAN);
        let attributes = import.is_json.then(|| {
            let key = ImportAttributeKey::Identifier(IdentifierName::new(SPAN, "type", self));
            let json = ImportAttribute::new(SPAN, key, self.string_literal("json", SPAN), self);
            WithClause::boxed(SPAN, WithClauseKeyword::With, [json], self)
        });
        let kind = ImportOrExportKind::Value;
        Statement::new_import_declaration(
            span(mark),
            specifiers,
            source,
            None,
            attributes,
            kind,
            self,
        )
    }

    fn outside_name(&self, name: &str) -> ModuleExportName<'o> {
        let name = self.allocator().alloc_str(name);
        match is_identifier(name) {
            true => ModuleExportName::IdentifierName(IdentifierName::new(SPAN, name, self)),
            false => ModuleExportName::StringLiteral(self.string_literal(name, SPAN)),
        }
    }

    /// The statement, with `export` in front if it declares a variable under its exported name.
    pub(super) fn top_statement(
        &self,
        statement: &'o js::Statement<'o>,
        interface: &mut Interface,
    ) -> Statement<'o> {
        let printed = self.statement(statement);
        let declared = match statement.step {
            Step::Declare(_, &(Pattern::Variable(slot), _)) | Step::Reserve(slot) => Some(slot),
            Step::Function(function) => function.name,
            Step::Class(class) => class.name,
            _ => None,
        };
        match declared {
            Some(slot) if interface.by_name.get(self.names.of(slot)) == Some(&slot) => {
                interface.exported_in_place.insert(slot);
                Statement::new_export_declaration(
                    span(statement.mark),
                    printed.into_declaration(),
                    self,
                )
            }
            _ => printed,
        }
    }

    pub(super) fn remaining_exports(&self, interface: &Interface) -> Option<Statement<'o>> {
        let kind = ImportOrExportKind::Value;
        let remaining = interface.exports.iter().filter(|&&(name, slot)| {
            name != self.names.of(slot) || !interface.exported_in_place.contains(&slot)
        });
        let specifiers = self.list(remaining.map(|&(name, slot)| {
            let local = IdentifierReference::new(SPAN, self.names.of(slot), self);
            let local = ModuleExportName::IdentifierReference(local);
            ExportSpecifier::new(SPAN, local, self.outside_name(name), kind, self)
        }));
        (!specifiers.is_empty())
            .then(|| Statement::new_export_named_declaration(SPAN, specifiers, kind, self))
    }
}
