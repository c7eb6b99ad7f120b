//! Imports that a tool around the compiler resolves, as a bundler resolves an alias.
//!
//! A bundler answers asynchronously, and the compiler cannot wait. So the tool gives the answers
//! that it expects to be wanted, checks afterwards those that were used, and compiles again if one
//! was wrong or missing.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::{FileSystem, Metadata};

/// Where a tool says that an import leads.
#[derive(Clone, Debug, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord)]
pub struct Redirect {
    pub specifier: String,
    /// The importing file. Without one, the redirect holds in each file that has none of its own.
    pub file: Option<PathBuf>,
    /// The imported file, or `None` to leave the import to the compiler.
    pub path: Option<PathBuf>,
}

/// A file system with redirects, which notes each one that it is asked for.
pub struct Redirected {
    base: Arc<dyn FileSystem>,
    paths: FxHashMap<(String, Option<PathBuf>), Option<PathBuf>>,
    lookups: Mutex<BTreeSet<Redirect>>,
}

impl Redirected {
    pub fn new(base: Arc<dyn FileSystem>, redirects: Vec<Redirect>) -> Redirected {
        let paths = redirects.into_iter().map(|it| ((it.specifier, it.file), it.path)).collect();
        Redirected { base, paths, lookups: Mutex::default() }
    }

    /// Each import that has been looked up since the last call, with the answer that it got.
    pub fn take_lookups(&self) -> Vec<Redirect> {
        Vec::from_iter(std::mem::take(&mut *self.lookups()))
    }

    fn lookups(&self) -> MutexGuard<'_, BTreeSet<Redirect>> {
        self.lookups.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl FileSystem for Redirected {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.base.read(path)
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        self.base.metadata(path)
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        self.base.canonicalize(path)
    }

    fn read_link(&self, path: &Path) -> io::Result<PathBuf> {
        self.base.read_link(path)
    }

    fn redirect(&self, specifier: &str, file: &Path) -> Option<PathBuf> {
        let (specifier, file) = (specifier.to_owned(), Some(file.to_owned()));
        let given = |file| self.paths.get(&(specifier.clone(), file));
        let path = given(file.clone()).or_else(|| given(None)).cloned().flatten();
        self.lookups().insert(Redirect { specifier, file, path: path.clone() });
        path
    }
}
