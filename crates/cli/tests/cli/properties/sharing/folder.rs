//! A project's folder in memory, whose files can change while a compiler holds it.

use lather::{FileSystem, Memory};
use lather_files::Metadata;
use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, RwLock};

/// The absolute path of every [`Folder`].
pub const ROOT: &str = "/app";

/// A module without forms, which every [`Folder`] has. Its name sorts before those of the others.
pub const EMPTY_MODULE: &str = "0.lath";

/// The texts of files, by their paths from [`ROOT`].
pub type Texts = BTreeMap<String, String>;

/// A file system that holds one project, at [`ROOT`].
#[derive(Default)]
pub struct Folder {
    texts: RwLock<Texts>,
    memory: RwLock<Memory>,
}

impl Folder {
    pub fn new(texts: Texts) -> Arc<Folder> {
        let folder = Folder::default();
        folder.replace(texts);
        Arc::new(folder)
    }

    /// Another file system with the files that this folder has now.
    pub fn copy(&self) -> Arc<Folder> {
        Folder::new(self.texts.read().unwrap().clone())
    }

    /// Replaces all files, and returns the paths of those that changed, appeared or went.
    pub fn replace(&self, texts: Texts) -> BTreeSet<PathBuf> {
        let root = Path::new(ROOT);
        let mut memory = Memory::default();
        memory.insert(root.join("package.json"), r#"{"type": "module"}"#);
        memory.insert(root.join(EMPTY_MODULE), "");
        for (path, text) in &texts {
            memory.insert(root.join(path), text.as_str());
        }
        *self.memory.write().unwrap() = memory;

        let old = std::mem::replace(&mut *self.texts.write().unwrap(), texts.clone());
        let paths = old.keys().chain(texts.keys());
        paths.filter(|&path| old.get(path) != texts.get(path)).map(|path| root.join(path)).collect()
    }
}

impl FileSystem for Folder {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.memory.read().unwrap().read(path)
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        self.memory.read().unwrap().metadata(path)
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        self.memory.read().unwrap().canonicalize(path)
    }
}
