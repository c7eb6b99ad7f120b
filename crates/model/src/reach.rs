//! Whose code asks for a file, which decides [what it may read](Reach).

use std::path::Path;

use lather_files::{FileSystem, Reach, is_in_package};
use lather_library as library;
use lather_syntax::{ExpansionId, Site};

use crate::program::Program;

impl Program<'_> {
    /// What the form at `site` may read. If a dependency's macro made it, that is what the
    /// dependency may.
    pub fn reach_of<'r>(&'r self, files: &'r dyn FileSystem, site: Site) -> Reach<'r> {
        let written = self.file_of(site.span);
        let reader = match self.dependency_behind(site.origin) {
            _ if is_in_package(written) => written,
            Some(dependency) => dependency,
            // The library only ever asks on behalf of the module that is compiled.
            None if library::is_built_in(written) || !written.has_root() => &self.root,
            None => written,
        };
        Reach { files, root: &self.root, reader }
    }

    /// The file of the dependency whose code a macro call runs, if it is a dependency's. A built-in
    /// macro acts for whoever wrote its call, and any other for whoever wrote its definition.
    fn dependency_behind(&self, mut call: ExpansionId) -> Option<&Path> {
        while call != ExpansionId::SOURCE {
            let expansion = self.hygiene.expansion(call);
            let definition = expansion.definition.map(|id| &self.macros[id]);
            let home = definition.map(|it| &*self.modules[self.scopes[it.scope].module].path);
            let site = match (definition, home) {
                (_, Some(home)) if is_in_package(home) => return Some(home),
                (Some(definition), Some(home)) if !library::is_built_in(home) => {
                    definition.forms.last().map_or(definition.site, |body| body.site)
                }
                _ => expansion.call,
            };
            let written = self.file_of(site.span);
            if is_in_package(written) {
                return Some(written);
            }
            call = site.origin;
        }
        None
    }
}
