//! The names that a module could import: the exports of its project and of the built-in packages.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use lather_driver::Compiler;
use lather_ide::{Description, Importer};

use crate::cache::Cache;
use crate::project;
use crate::workspace::Workspace;

/// The most files that are looked at to find modules to import from. The user is typing.
const MOST_FILES: usize = 20_000;

/// The exports of each module that has been asked about.
#[derive(Default)]
pub struct Exports(Cache<Vec<Description>>);

impl Exports {
    /// Each other module of the project around `path`, with its exports.
    pub fn around(
        &mut self,
        workspace: &Workspace,
        compiler: &Compiler,
        path: &Path,
    ) -> Vec<(PathBuf, Arc<Vec<Description>>)> {
        let root = project::root_of(workspace, path);
        let (mut modules, _) = project::modules_in(workspace, &root, MOST_FILES, &compiler.cancel);
        modules.remove(path);
        let with_exports = |module: PathBuf| {
            let exports = self.0.get(compiler, &module, |it| Some(it.exports(&module)))?;
            Some((module, exports))
        };
        modules
            .into_iter()
            .chain(lather_ide::built_in_packages())
            .filter_map(with_exports)
            .collect()
    }
}

/// The places for imports in a module, unless it is in another language.
pub fn importer(workspace: &Workspace, path: &Path) -> Option<Importer> {
    let text = workspace.text(path)?;
    let dialect = workspace.formatter().dialect(path, &text).filter(|it| it.language.is_none())?;
    Some(
        workspace.read(Importer::head_of(&text), dialect.edition, |text| Importer::new(path, text)),
    )
}
