//! `%imported`: an export of a module that a macro chooses, and that its caller's output imports.
//!
//! A template can name only what its own module imports. That will not do for `jsx`, whose runtime
//! is a setting of the calling project.

use lather_emit::ir::{Author, Kind};
use lather_model::{
    BindingId, ImportDeclaration, ImportTarget, Imported, ImportedName, LIBRARY_CONTEXT, Meaning,
    Outcome,
};
use lather_syntax::{Identifier, Name, Site};

use crate::Expander;
use crate::expression::Form;

impl<'a> Expander<'a> {
    /// Expands `(%imported "specifier" "name")`.
    pub(crate) fn implied_import(&mut self, form: Form<'a>) -> Outcome<Kind<'a>> {
        let [specifier, name] = form.operands else { return self.malformed(form) };
        let (Some(specifier), Some(name)) = (specifier.string(), name.string()) else {
            return self.malformed(form);
        };
        let name = self.program.names.intern(name);
        let binding = match self.earlier_implied_import(specifier, name) {
            Some(binding) => binding,
            None => self.add_implied_import(specifier, name, form.site),
        };
        let target = self.follow(binding);
        match self.scopes[target].meaning {
            Meaning::Import(..) | Meaning::Broken => Err(self.report_missing_export(target)),
            meaning if meaning.is_variable() => Ok(Kind::Variable(target)),
            _ => self.expected("the name of a function or a variable", &form.operands[1]),
        }
    }

    fn earlier_implied_import(&self, specifier: &str, name: Name) -> Option<BindingId> {
        let imports = self.modules[self.module()].imports.iter().map(|&id| &self.imports[id]);
        imports
            .filter(|import| import.is_implied && import.specifier == specifier)
            .map(|import| import.bindings[0].binding)
            .find(|&binding| self.scopes[binding].identifier.name == name)
    }

    /// Adds an import of one name, which no symbol leads to. No trial takes it back, since an
    /// output has only the implied imports that it uses.
    fn add_implied_import(&mut self, specifier: &'a str, name: Name, site: Site) -> BindingId {
        // The specifier is resolved from the file of the macro's caller.
        let written = Site::read(self.hygiene.written_span(site));
        let (id, module) = (self.add_import(specifier, written, false), self.module());
        let meaning = match self.import_target(id) {
            ImportTarget::File(Imported::Source(_)) => Meaning::Import(id, name),
            _ => Meaning::Foreign(id, name),
        };
        let identifier = Identifier { name, context: LIBRARY_CONTEXT };
        let scope = self.modules[module].scope;
        // Like a function of the library, it is taken never to change, and so is never spilled.
        let binding = self.program.scopes.create(identifier, site, meaning, scope, Author::Library);
        let export = Some(self.symbol(identifier, site));
        let ImportDeclaration { bindings, is_implied, .. } = &mut self.program.imports[id];
        (*bindings, *is_implied) = (vec![ImportedName { binding, export }], true);
        self.program.modules[module].imports.push(id);
        binding
    }
}
