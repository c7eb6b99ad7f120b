//! The real file system.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::file_system::{FileSystem, Metadata, is_a_folder};

/// The operating system's file system.
#[derive(Clone, Copy, Debug, Default)]
pub struct Disk;

impl FileSystem for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        // Checked before opening: opening a FIFO blocks, and a device may never end.
        let metadata = fs::metadata(path)?;
        if metadata.is_dir() {
            return Err(is_a_folder());
        }
        if !metadata.is_file() {
            return Err(io::Error::new(io::ErrorKind::InvalidInput, "it is not a regular file"));
        }
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(usize::try_from(metadata.len()).unwrap_or(usize::MAX))?;
        // A `File` itself would ask the system for its size once more.
        fs::File::open(path)?.take(u64::MAX).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        fs::metadata(path).map(|found| Metadata { is_dir: found.is_dir(), size: found.len() })
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        fs::canonicalize(path).map(as_tools_spell)
    }

    fn read_link(&self, path: &Path) -> io::Result<PathBuf> {
        fs::read_link(path).map(as_tools_spell)
    }
}

/// A path from the system, as users and other tools spell it. Windows gives `\\?\C:\a` for `C:\a`,
/// which Make cannot read, and which equals no path that a bundler or an editor reports.
fn as_tools_spell(path: PathBuf) -> PathBuf {
    if !cfg!(windows) {
        return path;
    }
    path.to_str().and_then(without_verbatim_prefix).map_or(path, PathBuf::from)
}

/// A Windows path without its `\\?\`, if it has one and means the same without. Length is no reason
/// to keep it, as the standard library adds it again to a long path.
fn without_verbatim_prefix(path: &str) -> Option<String> {
    let rest = path.strip_prefix(r"\\?\")?;
    // Windows drops a dot or a space at the end of a name, except behind the prefix.
    if rest.split('\\').any(|name| name.ends_with(['.', ' '])) {
        return None;
    }
    match (rest.strip_prefix(r"UNC\"), rest.as_bytes()) {
        (Some(share), _) => Some(format!(r"\\{share}")),
        (None, [_, b':', b'\\', ..]) => Some(rest.to_owned()),
        (None, _) => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_drive_or_a_share_loses_its_verbatim_prefix() {
        assert_eq!(without_verbatim_prefix(r"\\?\C:\é\a.lath").unwrap(), r"C:\é\a.lath");
        assert_eq!(without_verbatim_prefix(r"\\?\UNC\host\share\a").unwrap(), r"\\host\share\a");
    }

    #[test]
    fn a_path_that_needs_the_prefix_keeps_it() {
        for path in [r"\\?\Volume{1}\a", r"\\?\C:\dot.\a", r"\\?\C:\space "] {
            assert_eq!(without_verbatim_prefix(path), None);
        }
    }
}
