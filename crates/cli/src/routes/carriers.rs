//! Loading a package once, though it has both Lather source and a JavaScript build.
//!
//! A program that imports such a package gets its source, compiled. An installed JavaScript package
//! that imports it too would get the build, with a second copy of its state and its classes. So
//! each installed file from which an import leads to the package is a *carrier*: the output has a
//! copy of it, which imports the compiled source.

use super::Router;
use crate::files::is_module;
use crate::script::{self, Style};
use crate::url;
use lather_files::{RequestKind, Resolution, is_in_package, nearest_manifest};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

impl Router {
    /// The carriers among `installed` and all that those import. `sources` are the Lather modules
    /// of the program, whose own project is at `root`.
    pub fn carriers(
        &self,
        installed: &BTreeSet<PathBuf>,
        sources: &FxHashSet<&Path>,
        root: &Path,
    ) -> BTreeSet<PathBuf> {
        let is_foreign = |path: &Path| !path.strip_prefix(root).is_ok_and(|it| !is_in_package(it));
        let foreign = sources.iter().filter(|path| path.has_root() && is_foreign(path));
        let folders = FxHashMap::from_iter(foreign.map(|path| (path.parent(), path)));
        if installed.is_empty() || !folders.values().any(|path| self.has_both_exports(path)) {
            return BTreeSet::new();
        }

        let mut importers: FxHashMap<PathBuf, Vec<PathBuf>> = FxHashMap::default();
        let mut seen = FxHashSet::from_iter(installed.iter().cloned());
        let mut pending = Vec::from_iter(installed.iter().cloned());
        while let Some(file) = pending.pop() {
            for imported in self.imports_of(&file) {
                if !is_module(self.files(), &imported) && seen.insert(imported.clone()) {
                    pending.push(imported.clone());
                }
                importers.entry(imported).or_default().push(file.clone());
            }
        }

        let mut carriers = BTreeSet::new();
        let mut reached = Vec::from_iter(sources.iter().map(|path| path.to_path_buf()));
        while let Some(file) = reached.pop() {
            let above = importers.remove(&file).into_iter().flatten();
            reached.extend(above.filter(|importer| carriers.insert(importer.clone())));
        }
        carriers
    }

    fn has_both_exports(&self, source: &Path) -> bool {
        nearest_manifest(self.files(), source).is_some_and(|(_, manifest)| {
            let exports = manifest["exports"].to_string();
            let has = |condition: &str| exports.contains(&format!("\"{condition}\":"));
            has("lather") && ["default", "import", "node"].into_iter().any(has)
        })
    }

    fn imports_of(&self, file: &Path) -> Vec<PathBuf> {
        let bytes = self.files.read(file).unwrap_or_default();
        let text = str::from_utf8(&bytes).unwrap_or_default();
        let requests = script::scan(text).requests.into_iter().filter(|request| {
            matches!(request.style, Style::Static | Style::Dynamic)
                && request.ending.is_none()
                && !url::has_scheme(&request.specifier)
        });
        let found = requests.map(|it| self.resolver.find(&it.specifier, file, RequestKind::Import));
        let files = found.filter_map(|found| match found {
            Ok(Resolution::File(path)) => Some(path),
            _ => None,
        });
        files.collect()
    }
}
