//! In-memory files laid over another file system.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::{FileSystem, Memory, Metadata};

/// A file system in which in-memory files, such as unsaved buffers, hide or add to those of
/// another.
#[derive(Clone)]
pub struct Overlay {
    base: Arc<dyn FileSystem>,
    above: Memory,
}

impl Overlay {
    /// An overlay that shows `base` unchanged until files are inserted.
    pub fn new(base: Arc<dyn FileSystem>) -> Overlay {
        Overlay { base, above: Memory::default() }
    }

    /// Gives the file at `path` these contents, whether or not the base has such a file.
    pub fn insert(&mut self, path: impl AsRef<Path>, bytes: impl Into<Vec<u8>>) {
        let (path, bytes) = (path.as_ref(), bytes.into());
        // An import reaches the file by its canonical name, and must see this text too.
        if let Ok(canonical) = self.base.canonicalize(path)
            && canonical != path
        {
            self.above.insert(canonical, bytes.clone());
        }
        self.above.insert(path, bytes);
    }
}

impl FileSystem for Overlay {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.above.read(path).or_else(|_| self.base.read(path))
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        self.above.metadata(path).or_else(|_| self.base.metadata(path))
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        self.base.canonicalize(path).or_else(|error| self.above.canonicalize(path).or(Err(error)))
    }

    fn read_link(&self, path: &Path) -> io::Result<PathBuf> {
        self.base.read_link(path)
    }

    fn redirect(&self, specifier: &str, file: &Path) -> Option<PathBuf> {
        self.base.redirect(specifier, file)
    }
}
