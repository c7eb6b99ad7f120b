//! The modules in which a shared name may be mentioned.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use lather_driver::{Cancel, Disk, project_root};
use walkdir::{DirEntry, WalkDir};

use crate::workspace::Workspace;

/// The most files that a search for modules visits. A file outside any project may lie in a folder
/// that holds a whole disk.
const MOST_FILES: usize = 500_000;

/// The open modules, and all in the project and the editor's folder that hold `path`.
/// The search ends early if it is cancelled.
pub fn modules_around(
    workspace: &Workspace,
    path: &Path,
    cancel: &Cancel,
) -> Result<BTreeSet<PathBuf>, String> {
    let project = workspace.options.root.clone().unwrap_or_else(|| project_root(&Disk, path));
    let root = workspace.folders.keys().find(|folder| project.starts_with(folder));
    let root = root.unwrap_or(&project);
    let mut modules: BTreeSet<PathBuf> = workspace.documents.keys().cloned().collect();
    modules.insert(path.to_owned());
    let entries = WalkDir::new(root).into_iter().filter_entry(|entry| !is_left_out(entry));
    for (count, entry) in entries.flatten().take_while(|_| !cancel.is_cancelled()).enumerate() {
        if count == MOST_FILES {
            return Err(format!(
                "`{}` has too many files to search; a package.json marks a project's folder",
                root.display()
            ));
        }
        if is_module(entry.path()) {
            modules.extend(entry.path().canonicalize());
        }
    }
    Ok(modules)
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
