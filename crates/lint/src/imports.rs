//! Imports of files and packages that are not there.
//!
//! A missing Lather module, script or JSON file is an error already. Any other path is left for a
//! runtime or a bundler to find, so it is only a warning.

use std::path::Path;

use lather_files::{FileSystem, normalize};
use lather_model::{ImportDeclaration, ImportId, ImportTarget, ModuleId, Warning};

use crate::allowing::is_dependency;
use crate::linter::Linter;

/// The extensions that a path may have been written without.
const EXTENSIONS: [&str; 8] = ["lath", "hql", "mjs", "js", "ts", "tsx", "jsx", "json"];

impl Linter<'_, '_> {
    pub fn check_imported_files(&mut self) {
        for id in self.program.modules[ModuleId::ENTRY].imports.clone() {
            let ImportDeclaration { specifier, site, .. } = self.program.imports[id];
            let is_relative = specifier.starts_with("./") || specifier.starts_with("../");
            if self.program.import_target(id) != ImportTarget::External {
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
