//! A file system held in memory. It has no symbolic links.

use std::collections::BTreeMap;
use std::io;
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::file_system::{FileSystem, Metadata, is_a_folder};
use crate::paths::normalize;

/// A file system held in memory. A folder exists when a file lies under it.
#[derive(Clone, Debug, Default)]
pub struct Memory {
    files: BTreeMap<PathBuf, Arc<[u8]>>,
}

impl Memory {
    /// Adds the file at `path`, or replaces its contents.
    pub fn insert(&mut self, path: impl AsRef<Path>, bytes: impl Into<Vec<u8>>) {
        self.files.insert(normalize(path.as_ref()), bytes.into().into());
    }
}

impl FileSystem for Memory {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        match self.files.get(&normalize(path)) {
            Some(bytes) => Ok(bytes.to_vec()),
            None => self.metadata(path).and_then(|_| Err(is_a_folder())),
        }
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        let path = normalize(path);
        // Paths sort by component, so a folder's contents come straight after its name.
        let onwards = (Bound::Included(path.as_path()), Bound::Unbounded);
        match self.files.range::<Path, _>(onwards).next() {
            Some((first, bytes)) if *first == path => {
                Ok(Metadata { is_dir: false, size: bytes.len() as u64 })
            }
            Some((first, _)) if first.starts_with(&path) => Ok(Metadata { is_dir: true, size: 0 }),
            _ => Err(io::Error::new(io::ErrorKind::NotFound, "no such file or folder")),
        }
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        self.metadata(path).map(|_| normalize(path))
    }
}
