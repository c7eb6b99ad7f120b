//! A file system that passes each query on to another, and records it with its answer.
//!
//! It also follows the symbolic links in each path that is read or canonicalized, since the caller
//! sees only where they end, and any link on the way may be retargeted.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashSet;

use crate::observations::{Answer, Query};
use crate::{FileSystem, LinkChain, Metadata, Observations, normalize};

/// A [`FileSystem`] that records all that is asked of it, for caches, depfiles and watch mode.
///
/// ```
/// use lather_files::{FileSystem, Memory, Recorder};
/// use std::sync::Arc;
///
/// let mut files = Memory::default();
/// files.insert("/app/a.lath", "1");
/// let recorder = Recorder::new(Arc::new(files.clone()));
/// recorder.read("/app/a.lath".as_ref())?;
///
/// let observations = recorder.finish();
/// assert!(observations.is_current(&files));
/// files.insert("/app/a.lath", "2");
/// assert!(!observations.is_current(&files));
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Recorder {
    base: Arc<dyn FileSystem>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    observations: Observations,
    /// The paths that the observations already show not to be links, which saves system calls.
    non_links: FxHashSet<PathBuf>,
}

impl Recorder {
    /// A recorder of the queries to `base`.
    pub fn new(base: Arc<dyn FileSystem>) -> Recorder {
        Recorder { base, state: Mutex::default() }
    }

    /// The file system underneath, whose queries are not recorded.
    pub fn base(&self) -> &dyn FileSystem {
        &*self.base
    }

    /// Returns all that has been recorded, and leaves the recorder empty.
    pub fn finish(&self) -> Observations {
        std::mem::take(&mut *self.state()).observations
    }

    /// Makes a file that is not read a dependency, since it has to exist.
    pub fn require(&self, path: &Path) {
        self.add_input(path, true);
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn record(&self, query: Query, path: &Path, answer: Answer) {
        self.state().observations.add_answer(query, path, answer);
    }

    /// The aliases and the target of `path`, or `None` if it passes through no link.
    fn link_chain(&self, path: &Path) -> Option<LinkChain> {
        if !path.has_root() {
            return None;
        }
        let chain = LinkChain::follow(path, |prefix| {
            if self.state().non_links.contains(prefix) {
                return None;
            }
            let target = self.read_link(prefix).ok();
            if target.is_none() {
                self.state().non_links.insert(prefix.to_owned());
            }
            target
        });
        (!chain.aliases.is_empty()).then_some(chain)
    }

    /// Records `path` as an input, along with every other name that it resolves through.
    fn add_input(&self, path: &Path, exists: bool) {
        let others = self.link_chain(path).into_iter();
        let others = others.flat_map(|chain| chain.aliases.into_iter().chain([chain.target]));
        self.state().observations.add_inputs(others.chain([path.to_owned()]), exists);
    }

    /// Records the aliases through which `path` leads to `canonical`. The file itself is not an
    /// input unless it is read: a module that imports a script depends only on where that is.
    fn add_aliases(&self, path: &Path, canonical: &Path) {
        if path != canonical {
            let aliases = match self.link_chain(path) {
                Some(chain) => chain.aliases,
                // A file system may resolve links without implementing `read_link`.
                None => Vec::from_iter(Some(normalize(path)).filter(|alias| alias != canonical)),
            };
            if !aliases.is_empty() && self.metadata(canonical).is_ok_and(|found| !found.is_dir) {
                self.state().observations.add_inputs(aliases, true);
            }
        }
        let non_links = &mut self.state().non_links;
        for prefix in canonical.ancestors() {
            if !non_links.insert(prefix.to_owned()) {
                break;
            }
        }
    }
}

impl FileSystem for Recorder {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let result = self.base.read(path);
        self.record(Query::Read, path, Answer::of_contents(&result));
        self.add_input(path, result.is_ok());
        result
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        let result = self.base.metadata(path);
        self.record(Query::Metadata, path, Answer::of_metadata(&result));
        result
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        let result = self.base.canonicalize(path);
        self.record(Query::Canonicalize, path, Answer::of_path(&result));
        // A path with no root names a built-in package, which no file can change.
        match &result {
            _ if !path.has_root() => {}
            Ok(canonical) => self.add_aliases(path, canonical),
            Err(_) => self.add_input(path, false),
        }
        result
    }

    fn read_link(&self, path: &Path) -> io::Result<PathBuf> {
        let result = self.base.read_link(path);
        self.record(Query::ReadLink, path, Answer::of_path(&result));
        result
    }

    fn redirect(&self, specifier: &str, file: &Path) -> Option<PathBuf> {
        let path = self.base.redirect(specifier, file);
        self.state().observations.add_redirect(specifier, file, path.clone());
        path
    }
}
