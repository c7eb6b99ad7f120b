//! Recording which files were read.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::{FileSystem, Metadata};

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
