//! The one way to source files: the disk, memory, one laid over the other, or any of them watched.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{fs, io};

use crate::paths::normalize;

/// Files that can be read.
pub trait FileSystem: Send + Sync {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;
    /// Follows links.
    fn metadata(&self, path: &Path) -> io::Result<Metadata>;
    /// The one name of an existing file or folder, with links resolved.
    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Metadata {
    pub is_dir: bool,
    pub size: u64,
}

/// The machine's files.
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
        fs::read(path)
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        fs::metadata(path).map(|found| Metadata { is_dir: found.is_dir(), size: found.len() })
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        fs::canonicalize(path)
    }
}

/// Files held in memory. A folder exists when a file lies under it.
#[derive(Clone, Debug, Default)]
pub struct Memory {
    files: BTreeMap<PathBuf, Arc<[u8]>>,
}

impl Memory {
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

/// Texts that hide the files below them, or stand where there is none: unsaved buffers, say.
#[derive(Clone)]
pub struct Overlay {
    base: Arc<dyn FileSystem>,
    above: Memory,
}

impl Overlay {
    pub fn new(base: Arc<dyn FileSystem>) -> Overlay {
        Overlay { base, above: Memory::default() }
    }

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
}

/// Notes each read, for depfiles and watch mode.
pub struct Recording {
    base: Arc<dyn FileSystem>,
    reads: Mutex<Reads>,
}

#[derive(Default)]
struct Reads {
    found: BTreeSet<PathBuf>,
    missing: BTreeSet<PathBuf>,
}

impl Recording {
    pub fn new(base: Arc<dyn FileSystem>) -> Recording {
        Recording { base, reads: Mutex::default() }
    }

    /// Each file that was read, sorted.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.reads().found.iter().cloned().collect()
    }

    /// Each path that could not be read, sorted. Creating one may change the result.
    pub fn missing(&self) -> Vec<PathBuf> {
        self.reads().missing.iter().cloned().collect()
    }

    fn reads(&self) -> MutexGuard<'_, Reads> {
        self.reads.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl FileSystem for Recording {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let result = self.base.read(path);
        let mut reads = self.reads();
        let list = if result.is_ok() { &mut reads.found } else { &mut reads.missing };
        list.insert(path.to_owned());
        result
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        self.base.metadata(path)
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        self.base.canonicalize(path)
    }
}

fn is_a_folder() -> io::Error {
    io::Error::new(io::ErrorKind::IsADirectory, "it is a folder")
}
