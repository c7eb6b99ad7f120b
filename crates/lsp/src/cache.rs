//! Results kept for each module, for as long as the files that they came from stay the same.
//!
//! That is checked at each use, so an answer is right even if nobody reports a change on disk.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lather_files::{FileSystem, Metadata};

pub struct Cache<T> {
    entries: HashMap<PathBuf, (Arc<T>, Observations)>,
}

/// A digest of the answer to each question that was put to the files.
type Observations = HashMap<(Question, PathBuf), u64>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Question {
    Contents,
    Kind,
    CanonicalPath,
}

impl<T> Cache<T> {
    pub fn new() -> Cache<T> {
        Cache { entries: HashMap::new() }
    }

    pub fn get(
        &mut self,
        files: &Arc<dyn FileSystem>,
        path: &Path,
        compute: impl FnOnce(&Arc<dyn FileSystem>) -> T,
    ) -> Arc<T> {
        if let Some((value, observations)) = self.entries.get(path)
            && observations
                .iter()
                .all(|((question, path), &answer)| answer == question.put_to(&**files, path))
        {
            return value.clone();
        }
        let observer = Arc::new(Observer { files: files.clone(), observations: Mutex::default() });
        let value = Arc::new(compute(&(observer.clone() as Arc<dyn FileSystem>)));
        let observations = std::mem::take(&mut *observer.observations());
        self.entries.insert(path.to_owned(), (value.clone(), observations));
        value
    }

    pub fn retain(&mut self, keep: impl Fn(&Path) -> bool) {
        self.entries.retain(|path, _| keep(path));
    }
}

impl Question {
    fn put_to(self, files: &dyn FileSystem, path: &Path) -> u64 {
        match self {
            Question::Contents => digest(files.read(path).ok()),
            Question::Kind => digest(files.metadata(path).ok().map(|found| found.is_dir)),
            Question::CanonicalPath => digest(files.canonicalize(path).ok()),
        }
    }
}

fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

struct Observer {
    files: Arc<dyn FileSystem>,
    observations: Mutex<Observations>,
}

impl Observer {
    fn observations(&self) -> MutexGuard<'_, Observations> {
        self.observations.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn note(&self, question: Question, path: &Path, answer: impl Hash) {
        self.observations().entry((question, path.to_owned())).or_insert(digest(answer));
    }
}

impl FileSystem for Observer {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let answer = self.files.read(path);
        self.note(Question::Contents, path, answer.as_ref().ok());
        answer
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        let answer = self.files.metadata(path);
        self.note(Question::Kind, path, answer.as_ref().ok().map(|found| found.is_dir));
        answer
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        let answer = self.files.canonicalize(path);
        self.note(Question::CanonicalPath, path, answer.as_ref().ok());
        answer
    }
}
