//! What a computation asked of a file system, and what it was told.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use twox_hash::XxHash3_128;

use crate::{FileSystem, Metadata};

/// Every query that a [`Recorder`](crate::Recorder) saw, with its answer.
///
/// A result that depends only on those queries can be reused for as long as
/// [`is_current`](Self::is_current) holds. File contents are kept as hashes, so the value is small.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Observations {
    answers: FxHashMap<(Query, PathBuf), Answer>,
    /// Each specifier that a redirect was sought for, its importer, and the answer.
    redirects: BTreeSet<(String, PathBuf, Option<PathBuf>)>,
    files: BTreeSet<PathBuf>,
    missing: BTreeSet<PathBuf>,
}

/// A method of [`FileSystem`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Query {
    Read,
    Metadata,
    Canonicalize,
    ReadLink,
}

/// The result of a [`Query`], in a form that can be compared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    ContentHash(u128),
    File {
        size: u64,
    },
    Folder,
    Path(PathBuf),
    Error(io::ErrorKind),
    /// The query had two different answers, so no state of the file system matches it.
    Inconsistent,
}

impl Observations {
    /// Whether `files` would give the same answer to every query. Each file is read again.
    ///
    /// This is never true if a file changed while it was being observed.
    pub fn is_current(&self, files: &dyn FileSystem) -> bool {
        self.answers.iter().all(|((query, path), answer)| query.ask(files, path) == *answer)
            && self.redirects.iter().all(|(text, file, path)| files.redirect(text, file) == *path)
    }

    /// Each file that was read, and each [alias](crate::LinkChain) through which a file was
    /// reached, sorted. These are the inputs that a depfile lists. None is a folder.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(PathBuf::as_path)
    }

    /// Each path that could not be read or canonicalized, with its aliases, sorted. Creating one
    /// may change the result.
    pub fn missing(&self) -> impl Iterator<Item = &Path> {
        self.missing.iter().map(PathBuf::as_path)
    }

    /// Each path that any query named. Unlike [`files`](Self::files) and
    /// [`missing`](Self::missing), this has the folders and the paths that were only probed, as
    /// the search for a package probes each `node_modules` up to the root.
    pub fn paths(&self) -> BTreeSet<&Path> {
        let queried = self.answers.keys().map(|(_, path)| path.as_path());
        queried.chain(self.files()).chain(self.missing()).collect()
    }

    pub(crate) fn add_answer(&mut self, query: Query, path: &Path, answer: Answer) {
        let earlier =
            self.answers.entry((query, path.to_owned())).or_insert_with(|| answer.clone());
        if *earlier != answer {
            *earlier = Answer::Inconsistent;
        }
    }

    pub(crate) fn add_redirect(&mut self, specifier: &str, file: &Path, path: Option<PathBuf>) {
        self.redirects.insert((specifier.to_owned(), file.to_owned(), path));
    }

    /// Adds `paths` to the files if they `exist`, and otherwise to the missing paths.
    pub(crate) fn add_inputs(&mut self, paths: impl IntoIterator<Item = PathBuf>, exist: bool) {
        if exist { &mut self.files } else { &mut self.missing }.extend(paths);
    }

    /// Adds the queries of a later part of the same computation.
    pub fn absorb(&mut self, mut later: Observations) {
        if self.is_empty() {
            return *self = later;
        }
        for ((query, path), answer) in later.answers {
            self.add_answer(query, &path, answer);
        }
        self.redirects.append(&mut later.redirects);
        self.files.append(&mut later.files);
        self.missing.append(&mut later.missing);
    }

    /// Whether nothing was asked.
    pub fn is_empty(&self) -> bool {
        self.answers.is_empty() && self.redirects.is_empty()
    }
}

impl Query {
    fn ask(self, files: &dyn FileSystem, path: &Path) -> Answer {
        match self {
            Query::Read => Answer::of_contents(&files.read(path)),
            Query::Metadata => Answer::of_metadata(&files.metadata(path)),
            Query::Canonicalize => Answer::of_path(&files.canonicalize(path)),
            Query::ReadLink => Answer::of_path(&files.read_link(path)),
        }
    }
}

impl Answer {
    pub(crate) fn of_contents(result: &io::Result<Vec<u8>>) -> Answer {
        Answer::of(result, |bytes| Answer::ContentHash(XxHash3_128::oneshot(bytes)))
    }

    pub(crate) fn of_metadata(result: &io::Result<Metadata>) -> Answer {
        Answer::of(result, |&Metadata { is_dir, size }| match is_dir {
            true => Answer::Folder,
            false => Answer::File { size },
        })
    }

    pub(crate) fn of_path(result: &io::Result<PathBuf>) -> Answer {
        Answer::of(result, |path| Answer::Path(path.clone()))
    }

    fn of<T>(result: &io::Result<T>, summarize: impl FnOnce(&T) -> Answer) -> Answer {
        result.as_ref().map_or_else(|error| Answer::Error(error.kind()), summarize)
    }
}
