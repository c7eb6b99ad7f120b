//! Imports of files and packages that are not there.
//!
//! A missing Lather module, script or JSON file is an error already. Any other path is left for a
//! runtime or a bundler to find, so it is only a warning.

use std::path::Path;

use lather_files::{FileSystem, normalize};
use lather_model::{ImportDeclaration, ImportId, ImportTarget, ModuleCore, ModuleId, Warning};

use crate::allowing::is_dependency;
use crate::linter::Linter;

/// The extensions that a path may have been written without.
const EXTENSIONS: [&str; 8] = ["lath", "hql", "mjs", "js", "ts", "tsx", "jsx", "json"];

impl Linter<'_, '_> {
    pub fn check_imported_files(&mut self, forms: &ModuleCore) {
        for id in self.program.modules[ModuleId::ENTRY].imports.clone() {
            let ImportDeclaration { specifier, site, .. } = self.program.imports[id];
            let is_relative = specifier.starts_with("./") || specifier.starts_with("../");
            if self.program.import_target(id) != ImportTarget::External || self.is_idle(id, forms) {
                continue;
            }
            if !is_relative {
                self.check_package(id);
                continue;
            }
            // Bundlers take options after the path, as in `./logo.svg?url`.
            let path = specifier.split(['?', '#']).next().unwrap_or(specifier);
            if !self.exists(specifier) && !self.exists(path) {
                let mut completed = EXTENSIONS.iter().map(|it| format!("{path}.{it}"));
                let nearest = completed.find(|path| self.exists(path));
                self.warn(
                    site,
                    Warning::MissingImport { specifier: specifier.to_owned(), nearest },
                );
            }
        }
    }

    /// Whether `%imported` made an import that needs no warning of its own: the output lacks it, or
    /// has an earlier one of the same module.
    fn is_idle(&self, id: ImportId, forms: &ModuleCore) -> bool {
        let imports = &self.program.imports;
        let is_used =
            |binding| forms.iter().flat_map(|(_, unit)| unit.uses).any(|used| used.0 == binding);
        let is_in_use = |&other: &ImportId| {
            let import = &imports[other];
            import.specifier == imports[id].specifier
                && import.bindings.iter().any(|name| is_used(name.binding))
        };
        let mut all = self.program.modules[ModuleId::ENTRY].imports.iter().copied();
        imports[id].is_implied && all.find(is_in_use) != Some(id)
    }

    fn check_package(&mut self, id: ImportId) {
        let ImportDeclaration { specifier, site, is_dynamic, .. } = self.program.imports[id];
        let (layout, file) = (&self.program.config().layout, self.program.file_of(site.span));
        // That is how a dependency asks for a package that it can do without.
        let is_optional = is_dynamic && is_dependency(file);
        if let Some(layout) = layout.as_ref().filter(|_| !is_optional)
            && let Some(reason) = layout.objection(specifier, file)
        {
            self.warn(site, Warning::UnresolvedImport { reason });
        }
    }

    fn exists(&self, relative: &str) -> bool {
        let folder = self.program.modules[ModuleId::ENTRY].path.parent().unwrap_or(Path::new(""));
        self.program.config().files.metadata(&normalize(&folder.join(relative))).is_ok()
    }
}
