//! The trait through which every source file is read.

use std::io;
use std::path::{Path, PathBuf};

use crate::Revision;

/// A read-only file system, from which the compiler reads all its input.
pub trait FileSystem: Send + Sync {
    /// The contents of the file at `path`.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// The kind and size of the file or folder at `path`, following symbolic links.
    fn metadata(&self, path: &Path) -> io::Result<Metadata>;

    /// The canonical path of an existing file or folder: its one name with no symbolic links.
    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf>;

    /// The target of the symbolic link at `path`, as the link spells it. Any other path is an
    /// error, so the default suits a file system without links.
    fn read_link(&self, _path: &Path) -> io::Result<PathBuf> {
        Err(io::Error::new(io::ErrorKind::InvalidInput, "it is not a symbolic link"))
    }

    /// The file that a tool around the compiler, such as a bundler, says that an import in `file`
    /// names. That file need not exist.
    fn redirect(&self, _specifier: &str, _file: &Path) -> Option<PathBuf> {
        None
    }

    /// The identity of this state of the files, if they are taken never to change. Without one,
    /// the compiler reads a file again before it reuses any work on it.
    fn revision(&self) -> Option<Revision> {
        None
    }
}

/// The kind and size of a file or folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Metadata {
    pub is_dir: bool,
    /// A file's length in bytes. For a folder it has no meaning.
    pub size: u64,
}

/// The error for reading a folder as a file.
pub(crate) fn is_a_folder() -> io::Error {
    io::Error::new(io::ErrorKind::IsADirectory, "it is a folder")
}
