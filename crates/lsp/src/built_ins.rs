//! Copies of the built-in sources on disk, since an editor can go only to a file.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// The folder of all copies, in the user's cache.
static FOLDER: LazyLock<Option<PathBuf>> = LazyLock::new(|| {
    let cache = dirs::cache_dir()?;
    Some(cache.canonicalize().unwrap_or(cache).join("lather").join("sources"))
});

/// The path of a read-only copy of a built-in file, which is written if it is not there.
pub fn copy_of(path: &Path) -> Option<PathBuf> {
    let text = lather_ide::built_in_text(path)?;
    // Several versions of Lather may be in use at once.
    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    let mut copy =
        FOLDER.as_ref()?.join(format!("{:016x}", hasher.finish())).join(path.file_name()?);
    if copy.extension().is_none() {
        copy.set_extension("lath");
    }
    let is_current = fs::read(&copy).is_ok_and(|bytes| bytes == text.as_bytes());
    (is_current || write(&copy, text).is_ok()).then_some(copy)
}

/// Whether a file is such a copy. It is no module of the user's, and would not compile as one.
pub fn is_copy(path: &Path) -> bool {
    FOLDER.as_ref().is_some_and(|folder| path.starts_with(folder))
}

fn write(path: &Path, text: &str) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder)?;
    let mut draft = tempfile::NamedTempFile::new_in(folder)?;
    draft.write_all(text.as_bytes())?;
    let mut permissions = draft.as_file().metadata()?.permissions();
    permissions.set_readonly(true);
    draft.as_file().set_permissions(permissions)?;
    draft.persist(path)?;
    Ok(())
}
