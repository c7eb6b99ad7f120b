//! A file system that is taken not to change, so that each question about a path is asked once.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::{FileSystem, Metadata};

/// The identity of one [`Snapshot`]. What was found to be current in it need not be checked again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Revision(u64);

/// Another file system as it is during one build. It keeps no file's contents.
pub struct Snapshot {
    base: Arc<dyn FileSystem>,
    revision: Revision,
    metadata: Answers<Metadata>,
    canonical: Answers<PathBuf>,
    links: Answers<PathBuf>,
}

/// The answers to one kind of question, by the path as it was spelled.
struct Answers<T>(Mutex<FxHashMap<OsString, Result<T, io::ErrorKind>>>);

impl Snapshot {
    pub fn new(base: Arc<dyn FileSystem>) -> Snapshot {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Snapshot {
            base,
            revision: Revision(COUNT.fetch_add(1, Ordering::Relaxed)),
            metadata: Answers(Mutex::default()),
            canonical: Answers(Mutex::default()),
            links: Answers(Mutex::default()),
        }
    }

    /// Each path that was probed and had nothing at it, such as the places where a package is not.
    pub fn absent_paths(&self) -> Vec<PathBuf> {
        let answers = self.metadata.0.lock().unwrap_or_else(PoisonError::into_inner);
        answers.iter().filter(|(_, answer)| answer.is_err()).map(|(path, _)| path.into()).collect()
    }
}

impl<T: Clone> Answers<T> {
    fn get(&self, path: &Path, ask: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
        let answers = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = answers().get(path.as_os_str()) {
            return Ok(known.clone()?);
        }
        let answer = ask();
        answers().insert(path.into(), answer.as_ref().cloned().map_err(io::Error::kind));
        answer
    }
}

impl FileSystem for Snapshot {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.base.read(path)
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        self.metadata.get(path, || self.base.metadata(path))
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        self.canonical.get(path, || self.base.canonicalize(path))
    }

    fn read_link(&self, path: &Path) -> io::Result<PathBuf> {
        self.links.get(path, || self.base.read_link(path))
    }

    fn redirect(&self, specifier: &str, file: &Path) -> Option<PathBuf> {
        self.base.redirect(specifier, file)
    }

    fn revision(&self) -> Option<Revision> {
        Some(self.revision)
    }
}
