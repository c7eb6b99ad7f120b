//! A module's imports and exports.

use lather_syntax::Site;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Printer;
use crate::Tables;
use crate::bindings::{Bindings, Slot};
use crate::ir::{Import, Module};
use crate::js::{Mark, Pattern, Statement, StatementKind};
use crate::spelling::is_identifier;

/// The imports and exports that are still to be printed.
#[derive(Default)]
pub struct Interface<'m> {
    directives: &'m [&'m str],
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
        let directives = &module.directives;
        Interface { directives, imports, exports, by_name, exported_in_place: FxHashSet::default() }
    }
}

impl Printer {
    pub(super) fn imports(&mut self, interface: &mut Interface, sites: &mut Vec<Site>) {
        for directive in std::mem::take(&mut interface.directives) {
            self.directive(directive);
            self.word("\n");
        }
        for Imported { import, names, namespace } in interface.imports.drain(..) {
            let mut mark = Mark::NONE;
            if import.site != Site::NONE {
                mark = Mark(sites.len() as u32);
                sites.push(import.site);
            }
            if import.exports_all {
                self.mark(mark);
                self.word("export * from ");
                self.source(import);
            }
            // One declaration cannot have both a namespace and names.
            if let Some(namespace) = namespace {
                self.import(import, mark, |printer| {
                    printer.word("* as ");
                    printer.name(namespace);
                    printer.word(" from ");
                });
            }
            if namespace.is_none() && !import.exports_all || !names.is_empty() {
                let names: Vec<_> = import.names.iter().map(|each| &*each.0).zip(names).collect();
                self.import(import, mark, |printer| printer.imported_names(&names));
            }
        }
    }

    fn import(&mut self, import: &Import, mark: Mark, bindings: impl Fn(&mut Self)) {
        self.wrapped(|printer| {
            printer.mark(mark);
            printer.word("import ");
            bindings(printer);
            printer.source(import);
        });
    }

    /// Prints the end of an import: its specifier and attributes.
    fn source(&mut self, import: &Import) {
        self.string(&import.specifier);
        if !import.attributes.is_empty() {
            self.word(" with { ");
            self.separated(&import.attributes, |printer, (key, value)| {
                printer.outside_name(key);
                printer.word(": ");
                printer.string(value);
            });
            self.word(" }");
        }
        self.word(";\n");
    }

    fn imported_names(&mut self, names: &[(&str, Slot)]) {
        let in_braces = match names {
            [] => return,
            [("default", slot), others @ ..] => {
                self.name(*slot);
                self.word(if others.is_empty() { "" } else { ", " });
                others
            }
            _ => names,
        };
        if !in_braces.is_empty() {
            self.padded_braces(|printer| printer.separated(in_braces, Self::imported_name));
        }
        self.word(" from ");
    }

    fn imported_name(&mut self, &(name, slot): &(&str, Slot)) {
        if name != self.names.of(slot) {
            self.outside_name(name);
            self.word(" as ");
        }
        self.name(slot);
    }

    fn outside_name(&mut self, name: &str) {
        if is_identifier(name) { self.word(name) } else { self.string(name) }
    }

    /// Prints a top-level statement, with `export` in front if it declares a variable under its
    /// exported name.
    pub(super) fn top_statement(&mut self, statement: &Statement, interface: &mut Interface) {
        let declared = match statement.kind {
            StatementKind::Declare(_, &(Pattern::Variable(slot), _))
            | StatementKind::Reserve(slot) => Some(slot),
            StatementKind::Function(function) => function.name,
            StatementKind::Class(class) => class.name,
            _ => None,
        };
        let exported =
            declared.filter(|&slot| interface.by_name.get(self.names.of(slot)) == Some(&slot));
        interface.exported_in_place.extend(exported);
        self.wrapped(|printer| {
            if exported.is_some() {
                printer.mark(statement.mark);
                printer.word("export ");
            }
            printer.statements(std::slice::from_ref(statement));
        });
    }

    pub(super) fn remaining_exports(&mut self, interface: &Interface) {
        let is_left = |&&(name, slot): &&(&str, Slot)| {
            name != self.names.of(slot) || !interface.exported_in_place.contains(&slot)
        };
        let remaining: Vec<_> = interface.exports.iter().filter(is_left).copied().collect();
        if remaining.is_empty() {
            return;
        }
        self.wrapped(|printer| {
            printer.word("export ");
            printer.padded_braces(|printer| printer.separated(&remaining, Self::exported_name));
            printer.word(";\n");
        });
    }

    fn exported_name(&mut self, &(name, slot): &(&str, Slot)) {
        self.name(slot);
        if name != self.names.of(slot) {
            self.word(" as ");
            self.outside_name(name);
        }
    }
}
