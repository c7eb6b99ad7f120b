//! `export`: the names under which other modules find a module's bindings.

use lather_emit::ir::{Author, Expr, Kind, Pattern};
use lather_model::{
    BindingId, ExportEntry, ExportSource, Exported, Item, ItemKind, Meaning, ModuleCore, ModuleId,
    ModuleStage, Mutability, Order, Outcome, OutputName, Problem, Role, Special, nearest, variable,
};
use lather_syntax::{Identifier, Name, Namespace, Shape, Site, Syntax};
use rustc_hash::FxHashMap;

use crate::Expander;
use crate::expression::Form;
use crate::frame::LexicalState;
use crate::sharing::Part;

impl<'a> Expander<'a> {
    /// Exports the names that the form lists, or else unwraps the item for what it declares.
    pub(crate) fn declare_export(&mut self, item: &mut Item<'a>, form: Form<'a>) -> Outcome<()> {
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
            (Special::Export, _) => {
                (item.kind, item.exported) = (self.declare_reexport(form)?, Exported::No)
            }
            _ => return self.malformed(form),
        }
        Ok(())
    }

    fn declare_default(&mut self, item: &mut Item<'a>, value: &Syntax<'a>) {
        item.form = *value;
        let own = value.identifier().and_then(|name| self.scopes.bound_in(self.scope(), name));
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
    pub(crate) fn default_binding(&mut self, site: Site) -> BindingId {
        let context = self.modules[self.module()].context;
        let name = Identifier { name: self.program.names.intern("default-export"), context };
        let meaning = Meaning::Variable(Mutability::Constant);
        let binding = self.program.scopes.create(name, site, meaning, self.scope(), Author::Macro);
        self.add_export(Name::DEFAULT, site, ExportSource::Binding(binding));
        binding
    }

    /// Exports the bindings that an item has declared, if the item is exported.
    pub(crate) fn export_declared(&mut self, item: &Item<'a>, declared: &[BindingId]) {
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

    pub(super) fn add_export(&mut self, name: Name, site: Site, source: ExportSource<'a>) {
        let module = self.module();
        if module == ModuleId::LIBRARY || !self.is_in_module_scope() {
            return;
        }
        let exports = &mut self.program.modules[module].exports;
        let Some(&index) = exports.by_name.get(&name) else {
            exports.by_name.insert(name, exports.list.len());
            return exports.list.push(ExportEntry { name, site, source });
        };
        let earlier = exports.list[index];
        let [first, second] = [earlier.source, source].map(|source| self.source_of(source, module));
        let is_erased =
            |binding: Option<_>| binding.is_some_and(|id: BindingId| self.is_erased(id));
        if is_erased(first) {
            // Type names are apart from variables, so a variable may take the export over.
            self.program.modules[module].exports.list[index] = ExportEntry { name, site, source };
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

    /// Returns the binding that a module exports under this name.
    pub(crate) fn exported(&mut self, module: ModuleId, name: Name) -> Option<BindingId> {
        if !self.modules[module].exports.has(name) {
            self.sweep_module(module);
        }
        let exports = &self.modules[module].exports;
        let Some(&index) = exports.by_name.get(&name) else {
            return self.starred_early(module, name);
        };
        let (source, before_sweep) = (exports.list[index].source, exports.before_sweep);
        let binding = self.source_of(source, module);
        let is_written = before_sweep.zip(binding).is_some_and(|((next, count), binding)| {
            index < count && binding < next && self.scopes.module_of(binding) == module
        });
        if !is_written {
            self.rely_on_module(module);
        }
        let binding = binding?;
        if let Some(&import) = self.linkage.followed.get(&binding) {
            self.rely_on(Part::Import(import));
        }
        if self.modules[module].stage == ModuleStage::Swept && module != ModuleId::ENTRY {
            self.program.modules[module].exports.list[index].source =
                ExportSource::Binding(binding);
        }
        Some(binding)
    }

    fn source_of(&mut self, source: ExportSource<'a>, module: ModuleId) -> Option<BindingId> {
        let symbol = match source {
            ExportSource::Binding(binding) | ExportSource::Star(binding) => return Some(binding),
            ExportSource::Symbol(symbol) => symbol,
        };
        let (identifier, scope) = (symbol.identifier()?, self.modules[module].scope);
        let erased = self.in_namespace(Namespace::Type, identifier);
        let found = (self.scopes.bound_in(scope, identifier))
            .or_else(|| self.scopes.bound_in(scope, erased))
            .or_else(|| self.lookup(identifier, scope))?;
        self.at(LexicalState::at(scope), |expander| {
            expander.note_occurrence(&symbol, found, Role::ExportedName);
        });
        Some(found)
    }

    /// Returns the names under which a top-level variable's own module exports it.
    pub(crate) fn output_name(&mut self, binding: BindingId) -> OutputName {
        let module = self.scopes.module_of(binding);
        self.sweep_module(module);
        let names = match self.program.modules[module].exports.output_names.take() {
            Some(names) => names,
            None => self.output_names(module),
        };
        let found = names.get(&binding).copied().unwrap_or_default();
        if self.modules[module].stage == ModuleStage::Swept {
            self.program.modules[module].exports.output_names = Some(names);
        }
        found
    }

    fn output_names(&mut self, module: ModuleId) -> FxHashMap<BindingId, OutputName> {
        let mut names: FxHashMap<BindingId, OutputName> = FxHashMap::default();
        let mut counts: FxHashMap<Name, usize> = FxHashMap::default();
        for binding in self.scopes.bindings_in_order(self.modules[module].scope) {
            let Identifier { name, context } = self.scopes[binding].identifier;
            let is_alone = context == self.modules[module].context && !self.cells.has_twin(binding);
            if !is_alone && !self.is_declared_by_operand(binding) {
                let count = counts.entry(name).or_default();
                *count += 1;
                names.entry(binding).or_default().ordinal = *count;
            }
        }
        for export in self.modules[module].exports.list.clone() {
            if let Some(binding) = self.source_of(export.source, module) {
                // An `%alias` may export a variable of this module.
                let binding = match self.scopes[binding].meaning {
                    Meaning::Alias(target) => target,
                    _ => binding,
                };
                names.entry(binding).or_default().public.get_or_insert(export.name);
            }
        }
        names
    }

    /// Reports each name that a module exports and nothing binds.
    pub(crate) fn check_exports(&mut self, module: ModuleId) {
        for export in self.modules[module].exports.list.clone() {
            if let ExportSource::Symbol(symbol) = export.source
                && self.source_of(export.source, module).is_none()
                && let Some(identifier) = symbol.identifier()
            {
                self.in_module(module, |expander| expander.report_unbound(identifier, symbol.site));
            }
        }
    }

    /// Reports an exported item that has turned out to declare nothing.
    pub(crate) fn check_export_declares(&mut self, item: &Item<'a>) {
        let is_expression = matches!(item.kind, ItemKind::Expression | ItemKind::Special(_));
        // A statement among the forms of a macro's `begin` is not what the user meant to export.
        if is_expression && item.exported != Exported::No && item.order.parts().1 == 0 {
            self.report(item.form.site, Problem::NothingToExport);
        }
    }

    pub(crate) fn missing_export(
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

    /// Makes the value of the last form the default export, unless the module has one.
    pub fn export_result(&mut self, forms: &mut ModuleCore<'a>) {
        if self.modules[ModuleId::ENTRY].exports.has(Name::DEFAULT) {
            return;
        }

        let name = self.in_module(ModuleId::ENTRY, |expander| expander.default_binding(Site::NONE));
        let (mut value, mut after) = (Expr::new(Kind::Nil, Site::NONE), None);
        if let Some((item, core)) = forms.last_mut()
            && let Some((last, before)) = core.body.split_last()
        {
            match (last.kind, item.definition.map(|id| self.definitions[id].declared)) {
                (Kind::Declare(declaration), _)
                    if !matches!(declaration.pattern, Pattern::Variable(_)) =>
                {
                    let pattern =
                        self.build.declaration(declaration.pattern, variable(name, last.site));
                    (value, after, core.body) = (declaration.value, Some(pattern), before);
                }
                (_, Some([declared])) => value = variable(*declared, last.site),
                (_, Some(_)) => {}
                (_, None) => (value, core.body) = (*last, before),
            }
        }
        let body: Vec<_> = [self.build.declaration(Pattern::Variable(name), value)]
            .into_iter()
            .chain(after)
            .collect();
        let form = Syntax::new(Shape::Nil, Site::NONE);
        let item = Item::new(form, Order::END, false);
        forms.push((item, self.unit_of(&body)));
    }
}
