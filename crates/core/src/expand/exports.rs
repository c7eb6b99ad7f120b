//! `export`: the names under which other modules find a module's bindings.

use lather_emit::ir::Author;
use lather_syntax::{Identifier, Name, Site, Syntax};
use rustc_hash::FxHashMap;

use super::body::{Exported, Item, ItemKind};
use super::expression::Form;
use super::modules::{ModuleId, Stage};
use super::problem::Problem;
use super::record::Role;
use super::report::nearest;
use super::scope::{BindingId, Meaning, Mutability};
use super::special::Special;
use super::{Expander, Outcome};

#[derive(Default)]
pub struct Exports<'a> {
    /// In the order written.
    pub list: Vec<Export<'a>>,
    by_name: FxHashMap<Name, usize>,
    /// How the output exports each variable, once the module is swept and someone has asked.
    output_names: Option<FxHashMap<BindingId, OutputName>>,
}

#[derive(Clone, Copy, Debug, Default)]
struct OutputName {
    public: Option<Name>,
    /// Tells apart the variables of one spelling that macro calls have declared. It is 0 for the
    /// module's own.
    ordinal: usize,
}

/// Starts the names of what is exported only for the sake of expansions.
pub const RESERVED_PREFIX: &str = "__lather";

#[derive(Clone, Copy, Debug)]
pub struct Export<'a> {
    pub name: Name,
    pub site: Site,
    source: ExportSource<'a>,
}

#[derive(Clone, Copy, Debug)]
enum ExportSource<'a> {
    Binding(BindingId),
    /// Whatever this symbol means once the whole module is declared.
    Symbol(Syntax<'a>),
}

impl Exports<'_> {
    pub fn has(&self, name: Name) -> bool {
        self.by_name.contains_key(&name)
    }
}

impl<'a> Expander<'a> {
    /// Exports the names that the form lists, or else unwraps the item for what it declares.
    pub(super) fn declare_export(&mut self, item: &mut Item<'a>, form: Form<'a>) -> Outcome<()> {
        match (form.special, form.operands) {
            (Special::Export, [word, value]) if word.is(Name::DEFAULT) => {
                self.declare_default(item, value);
            }
            (Special::ExportDefault, [value]) => self.declare_default(item, value),
            (Special::Export, [declaration]) if declaration.list().is_some() => {
                item.form = *declaration;
                item.exported = Exported::From(self.hygiene.next_expansion());
            }
            (Special::Export, [names]) => {
                let list = names.vector().unwrap_or(form.operands);
                for (symbol, public) in self.renamings(list)? {
                    if let Some(name) = public.name() {
                        self.add_export(name, public.site, ExportSource::Symbol(*symbol));
                    }
                }
                (item.kind, item.exported) = (ItemKind::Erased, Exported::No);
            }
            _ => return self.malformed(form),
        }
        Ok(())
    }

    fn declare_default(&mut self, item: &mut Item<'a>, value: &Syntax<'a>) {
        item.form = *value;
        let own = value.identifier().and_then(|name| self.scopes.bound_in(self.place.scope, name));
        if let Some(binding) =
            own.filter(|&id| matches!(self.scopes[id].meaning, Meaning::Macro { .. }))
        {
            self.add_export(Name::DEFAULT, value.site, ExportSource::Binding(binding));
            (item.kind, item.exported) = (ItemKind::Erased, Exported::No);
        } else if self.as_special(value).is_some_and(|form| self.names_its_value(form)) {
            item.exported = Exported::AsDefault;
        } else {
            let binding = self.default_binding(value.site);
            (item.kind, item.exported) = (ItemKind::Default(binding), Exported::No);
            self.define(item, &[binding]);
        }
    }

    /// Exports, as the default, a variable that no symbol names.
    pub fn default_binding(&mut self, site: Site) -> BindingId {
        let context = self.modules[self.module()].context;
        let name = Identifier { name: self.names.intern("default-export"), context };
        let meaning = Meaning::Variable(Mutability::Constant);
        let binding = self.scopes.create(name, site, meaning, self.place.scope, Author::Macro);
        self.add_export(Name::DEFAULT, site, ExportSource::Binding(binding));
        binding
    }

    pub(super) fn export_declared(&mut self, item: &Item<'a>, declared: &[BindingId]) {
        for &binding in declared {
            let Identifier { name, context } = self.scopes[binding].identifier;
            let name = match item.exported {
                Exported::From(first) if self.hygiene.maker(context) < first => name,
                Exported::AsDefault => Name::DEFAULT,
                _ => continue,
            };
            let name = match self.scopes[binding].meaning {
                Meaning::Erased => self.scopes.variable(binding).name,
                _ => name,
            };
            self.add_export(name, self.scopes[binding].site, ExportSource::Binding(binding));
        }
    }

    fn add_export(&mut self, name: Name, site: Site, source: ExportSource<'a>) {
        let module = self.module();
        if module == ModuleId::LIBRARY {
            return;
        }
        let exports = &mut self.modules[module].exports;
        let Some(&index) = exports.by_name.get(&name) else {
            exports.by_name.insert(name, exports.list.len());
            return exports.list.push(Export { name, site, source });
        };
        let earlier = exports.list[index];
        let [first, second] = [earlier.source, source].map(|source| self.source_of(source, module));
        let is_erased =
            |binding: Option<_>| binding.is_some_and(|id: BindingId| self.is_erased(id));
        if is_erased(first) {
            // Type names are apart from variables, so a variable may take the export over.
            self.modules[module].exports.list[index] = Export { name, site, source };
        } else if first != second
            && !is_erased(second)
            && !first.zip(second).is_some_and(|(first, second)| self.export_twins(first, second))
        {
            self.report(site, Problem::ExportedTwice { name, earlier: earlier.site });
        }
    }

    fn is_erased(&self, binding: BindingId) -> bool {
        matches!(self.scopes[binding].meaning, Meaning::Erased)
    }

    /// The binding, in that module, of one of its exports.
    pub fn exported(&mut self, module: ModuleId, name: Name) -> Option<BindingId> {
        if !self.modules[module].exports.has(name) {
            self.sweep_module(module);
        }
        let exports = &self.modules[module].exports;
        let index = *exports.by_name.get(&name)?;
        let binding = self.source_of(exports.list[index].source, module)?;
        if self.modules[module].stage == Stage::Swept && module != ModuleId::ENTRY {
            self.modules[module].exports.list[index].source = ExportSource::Binding(binding);
        }
        Some(binding)
    }

    fn source_of(&mut self, source: ExportSource<'a>, module: ModuleId) -> Option<BindingId> {
        let symbol = match source {
            ExportSource::Binding(binding) => return Some(binding),
            ExportSource::Symbol(symbol) => symbol,
        };
        let (identifier, scope) = (symbol.identifier()?, self.modules[module].scope);
        let erased = self.erased_identifier(identifier);
        let found = (self.scopes.bound_in(scope, identifier))
            .or_else(|| self.scopes.bound_in(scope, erased))
            .or_else(|| self.lookup(identifier, scope))?;
        self.at(super::Place::at(scope), |expander| {
            expander.note_occurrence(&symbol, found, Role::ExportedName);
        });
        Some(found)
    }

    /// The exports of a module that have a value at run time.
    pub fn exported_variables(&mut self, module: ModuleId) -> Vec<(Name, BindingId)> {
        self.sweep_module(module);
        let names: Vec<Name> =
            self.modules[module].exports.list.iter().map(|export| export.name).collect();
        let variable = |name| {
            let binding = self.exported(module, name).map(|binding| self.follow(binding))?;
            self.scopes[binding].meaning.is_variable().then_some((name, binding))
        };
        names.into_iter().filter_map(variable).collect()
    }

    /// A name under which its own module exports a top-level variable.
    pub fn public_name(&mut self, binding: BindingId) -> Option<Name> {
        self.output_name(binding).public
    }

    /// The name under which a variable that templates spell is exported, or its assigner. A module
    /// and its importers are compiled apart, and both must come to this same name.
    pub fn reserved_name(&mut self, binding: BindingId) -> String {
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

    /// No sweep finds such a top-level variable, so no other module sees it.
    pub fn is_declared_by_operand(&self, binding: BindingId) -> bool {
        let binding = &self.scopes[binding];
        binding.definition.is_none() && matches!(binding.meaning, Meaning::Variable(_))
    }

    fn output_name(&mut self, binding: BindingId) -> OutputName {
        let module = self.scopes.module_of(binding);
        self.sweep_module(module);
        let names = match self.modules[module].exports.output_names.take() {
            Some(names) => names,
            None => self.output_names(module),
        };
        let found = names.get(&binding).copied().unwrap_or_default();
        if self.modules[module].stage == Stage::Swept {
            self.modules[module].exports.output_names = Some(names);
        }
        found
    }

    fn output_names(&mut self, module: ModuleId) -> FxHashMap<BindingId, OutputName> {
        let mut names: FxHashMap<BindingId, OutputName> = FxHashMap::default();
        let mut counts: FxHashMap<Name, usize> = FxHashMap::default();
        for binding in self.scopes.bindings_in_order(self.modules[module].scope) {
            let Identifier { name, context } = self.scopes[binding].identifier;
            let is_alone =
                context == self.modules[module].context && !self.namespaces.has_twin(binding);
            if !is_alone && !self.is_declared_by_operand(binding) {
                let count = counts.entry(name).or_default();
                *count += 1;
                names.entry(binding).or_default().ordinal = *count;
            }
        }
        for export in self.modules[module].exports.list.clone() {
            if let Some(binding) = self.source_of(export.source, module) {
                names.entry(binding).or_default().public.get_or_insert(export.name);
            }
        }
        names
    }

    pub(super) fn check_exports(&mut self, module: ModuleId) {
        for export in self.modules[module].exports.list.clone() {
            if let ExportSource::Symbol(symbol) = export.source
                && self.source_of(export.source, module).is_none()
                && let Some(identifier) = symbol.identifier()
            {
                self.in_module(module, |expander| expander.report_unbound(identifier, symbol.site));
            }
        }
    }

    pub(super) fn check_export_declares(&mut self, item: &Item<'a>) {
        let is_expression = matches!(item.kind, ItemKind::Expression | ItemKind::Special(_));
        // A statement among the forms of a macro's `begin` is not what the user meant to export.
        if is_expression && item.exported != Exported::No && item.order.parts().1 == 0 {
            self.report(item.form.site, Problem::NothingToExport);
        }
    }

    pub(super) fn missing_export(
        &mut self,
        module: ModuleId,
        name: Name,
        specifier: &str,
    ) -> Problem {
        let module = &self.modules[module];
        let own = Identifier { name, context: module.context };
        let exported = module.exports.list.iter().map(|export| self.text(export.name));
        Problem::MissingExport {
            name,
            specifier: specifier.to_owned(),
            is_private: self.scopes.bound_in(module.scope, own).is_some(),
            nearest: nearest(self.text(name), exported).map(str::to_owned),
        }
    }
}
