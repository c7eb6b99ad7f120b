//! Results kept for each module, for as long as the files that they came from stay the same.
//!
//! That is checked at each use, so an answer is right even if nobody reports a change on disk.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lather_driver::Compiler;
use lather_files::{Observations, Recorder};

/// One result for each module, with what its computation observed of the file system.
pub struct Cache<T> {
    entries: HashMap<PathBuf, (Arc<T>, Observations)>,
}

impl<T> Default for Cache<T> {
    fn default() -> Cache<T> {
        Cache { entries: HashMap::new() }
    }
}

impl<T> Cache<T> {
    /// The cached result for the module at `path` if it is up to date, and otherwise a new one.
    /// `compute` must read only through the compiler that it is given.
    ///
    /// Returns `None`, and keeps nothing, if the compiler is cancelled.
    pub fn get(
        &mut self,
        compiler: &Compiler,
        path: &Path,
        compute: impl FnOnce(&Compiler) -> Option<T>,
    ) -> Option<Arc<T>> {
        if compiler.cancel.is_cancelled() {
            return None;
        }
        if let Some((value, observations)) = self.entries.get(path)
            && observations.is_current(&*compiler.files)
        {
            return Some(value.clone());
        }
        let recorder = Arc::new(Recorder::new(compiler.files.clone()));
        let value = compute(&compiler.with_files(recorder.clone()));
        let value = Arc::new(value.filter(|_| !compiler.cancel.is_cancelled())?);
        self.entries.insert(path.to_owned(), (value.clone(), recorder.finish()));
        Some(value)
    }

    pub fn retain(&mut self, keep: impl Fn(&Path) -> bool) {
        self.entries.retain(|path, _| keep(path));
    }
}
