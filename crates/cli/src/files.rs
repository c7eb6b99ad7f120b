//! Questions about paths that a [`FileSystem`] can answer.

pub use lather_driver::{is_module, is_source};
use lather_files::{FileSystem, normalize};
use std::path::{Path, PathBuf};

pub fn is_folder(files: &dyn FileSystem, path: &Path) -> bool {
    files.metadata(path).is_ok_and(|found| found.is_dir)
}

pub fn is_file(files: &dyn FileSystem, path: &Path) -> bool {
    files.metadata(path).is_ok_and(|found| !found.is_dir)
}

/// The canonical form of a path that may not exist yet. The part that exists has its links
/// resolved.
pub fn resolve_links(files: &dyn FileSystem, path: &Path) -> PathBuf {
    let resolved = path.ancestors().find_map(|above| {
        Some(files.canonicalize(above).ok()?.join(path.strip_prefix(above).ok()?))
    });
    normalize(resolved.as_deref().unwrap_or(path))
}
