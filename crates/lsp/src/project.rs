//! The modules in which a shared name may be mentioned.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use lather_driver::{Cancel, Disk, project_root};
use walkdir::{DirEntry, WalkDir};

use crate::workspace::Workspace;

/// The most files that a search for modules visits. A file outside any project may lie in a folder
/// that holds a whole disk.
pub const MOST_FILES: usize = 500_000;

/// The open modules, and all in the project and the editor's folder that hold `path`.
/// The search ends early if it is cancelled.
pub fn modules_around(
    workspace: &Workspace,
    path: &Path,
    cancel: &Cancel,
) -> Result<BTreeSet<PathBuf>, String> {
    let root = folder_around(workspace, path);
    let (mut modules, is_whole) = modules_in(workspace, &root, MOST_FILES, cancel);
    if !is_whole {
        return Err(format!(
            "`{}` has too many files to search; a package.json marks a project's folder",
            root.display()
        ));
    }
    modules.extend(workspace.modules().cloned().chain([path.to_owned()]));
    Ok(modules)
}

/// The folder of the project that holds `path`. Without a `package.json`, that is the editor's.
pub fn root_of(workspace: &Workspace, path: &Path) -> PathBuf {
    let project = workspace.options.root.clone().unwrap_or_else(|| project_root(&Disk, path));
    let is_marked = workspace.options.root.is_some() || project.join("package.json").exists();
    if is_marked { project } else { editors_folder(workspace, project) }
}

/// The editor's folder that holds the project of `path`, or else that project's own.
pub fn folder_around(workspace: &Workspace, path: &Path) -> PathBuf {
    editors_folder(workspace, root_of(workspace, path))
}

fn editors_folder(workspace: &Workspace, inner: PathBuf) -> PathBuf {
    workspace.folders.keys().find(|folder| inner.starts_with(folder)).cloned().unwrap_or(inner)
}

/// The modules among the first `most` files under a folder, with the open ones there, and whether
/// there are no more files than that.
pub fn modules_in(
    workspace: &Workspace,
    root: &Path,
    most: usize,
    cancel: &Cancel,
) -> (BTreeSet<PathBuf>, bool) {
    let open = workspace.modules().filter(|path| path.starts_with(root));
    let mut modules = BTreeSet::from_iter(open.cloned());
    let entries = WalkDir::new(root).into_iter().filter_entry(|entry| !is_left_out(entry));
    let mut entries = entries.flatten().take_while(|_| !cancel.is_cancelled());
    let found = entries.by_ref().take(most).filter(|entry| is_module(entry.path()));
    modules.extend(found.filter_map(|entry| entry.path().canonicalize().ok()));
    (modules, entries.next().is_none())
}

pub fn is_module(path: &Path) -> bool {
    lather_driver::is_module(&Disk, path)
}

/// Whether a search for modules skips this entry: installed packages, hidden folders, and those
/// that a build tool has marked as its cache.
fn is_left_out(entry: &DirEntry) -> bool {
    let name = entry.file_name().as_encoded_bytes();
    entry.depth() > 0
        && entry.file_type().is_dir()
        && (name == b"node_modules"
            || name.starts_with(b".")
            || entry.path().join("CACHEDIR.TAG").exists())
}
