//! Questions about paths that a [`FileSystem`] can answer.

pub use lather_driver::{is_module, is_source};
use lather_files::{FileSystem, normalize};
use std::borrow::Cow;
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

/// Whether names that differ only in case are one file, as they usually are on macOS and Windows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LetterCase {
    Matters,
    Ignored,
}

impl LetterCase {
    /// The rule in a folder, which need not exist yet. It belongs to the volume and not to the
    /// system, so the nearest name that does exist is looked up in the other case.
    pub fn in_folder(files: &dyn FileSystem, folder: &Path) -> LetterCase {
        let is_ignored = folder.ancestors().find_map(|above| {
            let name = above.file_name()?.to_str()?;
            let cases = [name.to_ascii_uppercase(), name.to_ascii_lowercase()];
            let other = cases.into_iter().find(|other| other != name)?;
            is_folder(files, above).then(|| is_folder(files, &above.with_file_name(other)))
        });
        match is_ignored.unwrap_or(cfg!(any(windows, target_os = "macos"))) {
            true => LetterCase::Ignored,
            false => LetterCase::Matters,
        }
    }

    /// A spelling that is the same for all the paths of one file.
    pub fn key<'p>(self, path: impl Into<Cow<'p, Path>>) -> Cow<'p, Path> {
        match self {
            LetterCase::Matters => path.into(),
            LetterCase::Ignored => Cow::Owned(path.into().to_string_lossy().to_lowercase().into()),
        }
    }
}
