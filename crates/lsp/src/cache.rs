//! Results kept for each module, for as long as the files that they came from stay the same.
//!
//! That is checked at each use, so an answer is right even if nobody reports a change on disk.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lather_files::{FileSystem, Observations, Recorder};

/// One result for each module, with what its computation observed of the file system.
pub struct Cache<T> {
    entries: HashMap<PathBuf, (Arc<T>, Observations)>,
}

impl<T> Cache<T> {
    pub fn new() -> Cache<T> {
        Cache { entries: HashMap::new() }
    }

    /// The cached result for the module at `path` if it is up to date, and otherwise a new one.
    /// `compute` must read only through the file system that it is given.
    pub fn get(
        &mut self,
        files: &Arc<dyn FileSystem>,
        path: &Path,
        compute: impl FnOnce(&Arc<dyn FileSystem>) -> T,
    ) -> Arc<T> {
        if let Some((value, observations)) = self.entries.get(path)
            && observations.is_current(&**files)
        {
            return value.clone();
        }
        let recorder = Arc::new(Recorder::new(files.clone()));
        let value = Arc::new(compute(&(recorder.clone() as Arc<dyn FileSystem>)));
        self.entries.insert(path.to_owned(), (value.clone(), recorder.finish()));
        value
    }

    pub fn retain(&mut self, keep: impl Fn(&Path) -> bool) {
        self.entries.retain(|path, _| keep(path));
    }
}
