//! From the files and folders that a user names to the modules that a build starts from.

use crate::Error;
use crate::files::{is_file, is_folder, is_module, resolve_links};
use lather_files::{FileSystem, LinkChain};
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

/// The modules that a build starts from.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Entries {
    /// The folder that holds all the entries, whose layout the output follows.
    pub base: PathBuf,
    /// Each module's canonical path, and the path at which it was found. They differ for a link.
    pub modules: BTreeMap<PathBuf, PathBuf>,
    /// Each folder that was searched.
    pub folders: BTreeSet<PathBuf>,
}

impl Entries {
    /// Finds the entries that the absolute `paths` name or contain. A search does not enter
    /// `out_dir`.
    pub fn find(
        files: &dyn FileSystem,
        paths: &[PathBuf],
        out_dir: Option<&Path>,
    ) -> Result<Entries, Error> {
        let mut entries = Entries::default();
        let mut base: Option<PathBuf> = None;
        for path in paths {
            let canonical = files.canonicalize(path).map_err(|cause| unreadable(path, cause))?;
            let folder = if is_folder(files, &canonical) {
                entries.search(files, &canonical, out_dir)?;
                canonical
            } else {
                let folder = resolve_links(files, path.parent().unwrap_or(path));
                entries.add(canonical, folder.join(path.file_name().unwrap_or_default()));
                folder
            };
            base = Some(base.map_or(folder.clone(), |base| common_folder(&base, &folder)));
        }
        entries.base = base.unwrap_or_default();
        Ok(entries)
    }

    /// Each name that leads to an entry through a symbolic link. `paths` are those that the
    /// entries were found from.
    pub fn aliases(&self, files: &dyn FileSystem, paths: &[PathBuf]) -> BTreeSet<PathBuf> {
        let mut aliases = BTreeSet::new();
        for path in paths {
            let LinkChain { aliases: spellings, target } = LinkChain::of(files, path);
            if !spellings.is_empty() && is_folder(files, &target) {
                for below in self.modules.values().filter_map(|it| it.strip_prefix(&target).ok()) {
                    aliases.extend(spellings.iter().map(|folder| folder.join(below)));
                }
            } else {
                aliases.extend(spellings);
            }
        }
        for (_, link) in self.modules.iter().filter(|(canonical, link)| canonical != link) {
            aliases.extend(LinkChain::of(files, link).aliases);
        }
        aliases
    }

    fn add(&mut self, canonical: PathBuf, found_at: PathBuf) {
        // A module that has several names is built once, under its own if that is among them.
        if canonical == found_at || !self.modules.contains_key(&canonical) {
            self.modules.insert(canonical, found_at);
        }
    }

    fn search(
        &mut self,
        files: &dyn FileSystem,
        top: &Path,
        out_dir: Option<&Path>,
    ) -> Result<(), Error> {
        let mut pending = vec![top.to_owned()];
        while let Some(folder) = pending.pop() {
            let canonical = resolve_links(files, &folder);
            // A link into what is searched anyway adds nothing, and one that leads up never ends.
            let is_repeat =
                canonical != folder && (canonical.starts_with(top) || top.starts_with(&canonical));
            let is_output = folder != top && out_dir == Some(&canonical);
            if is_repeat || is_output || !self.folders.insert(canonical.clone()) {
                continue;
            }
            let children = list(&folder).map_err(|cause| unreadable(&folder, cause))?;
            for (name, is_plain_file) in children.into_iter().filter(|(name, _)| !is_skipped(name))
            {
                let child = folder.join(&name);
                if is_plain_file {
                    if is_module(files, &child) {
                        self.add(canonical.join(name), child);
                    }
                } else if is_folder(files, &child) {
                    pending.push(child);
                } else if is_module(files, &child) && is_file(files, &child) {
                    self.add(resolve_links(files, &child), child);
                }
            }
        }
        Ok(())
    }
}

/// Whether a search skips this name: `node_modules`, or a hidden name, as editors give their locks
/// and backups.
fn is_skipped(name: &OsStr) -> bool {
    let name = name.as_encoded_bytes();
    name.starts_with(b".") || name == b"node_modules"
}

/// The names in a folder, each with whether it is an ordinary file and not a link.
pub fn list(folder: &Path) -> std::io::Result<BTreeMap<OsString, bool>> {
    let describe = |entry: std::fs::DirEntry| {
        (entry.file_name(), entry.file_type().is_ok_and(|kind| kind.is_file()))
    };
    folder.read_dir()?.map(|entry| entry.map(describe)).collect()
}

fn common_folder(first: &Path, second: &Path) -> PathBuf {
    first.ancestors().find(|above| second.starts_with(above)).unwrap_or(first).to_owned()
}

fn unreadable(path: &Path, cause: std::io::Error) -> Error {
    Error::Unreadable { path: path.to_owned(), cause }
}
