//! The graph of the work that has been done on imported modules, and what each piece depends on.

use std::path::{Path, PathBuf};

use lather_files::{FileSystem, Observations, Revision};
use lather_model::{Table, WorkId};

/// The pieces of work that outlast a compilation.
#[derive(Default)]
pub(crate) struct Works {
    table: Table<WorkId, Work>,
    /// The work that the current compilation depends on, all of it known to be up to date.
    in_use: Vec<WorkId>,
}

#[derive(Default)]
struct Work {
    observations: Observations,
    /// The other work that this was built on.
    needs: Vec<WorkId>,
    is_in_use: bool,
    /// Whether the work's module has been evicted.
    is_void: bool,
    /// The state of the files in which the observations were last found to hold.
    checked_in: Option<Revision>,
}

/// The files that the result of a compilation depends on.
#[derive(Debug, Default)]
pub struct Inputs {
    /// Each file that was read, and each name that led to one through a link, sorted.
    pub files: Vec<PathBuf>,
    /// Each file that was looked for and not found, sorted.
    pub missing: Vec<PathBuf>,
}

impl Works {
    /// Adds a piece of work that the current compilation is about to do.
    pub fn add(&mut self, files: &dyn FileSystem) -> WorkId {
        let work = Work { is_in_use: true, checked_in: files.revision(), ..Work::default() };
        let id = self.table.add(work);
        self.in_use.push(id);
        id
    }

    pub fn observe(&mut self, id: WorkId, observations: Observations) {
        if !observations.is_empty() {
            self.table[id].observations.absorb(observations);
        }
    }

    /// Notes that one piece of work is built on another.
    pub fn add_need(&mut self, id: WorkId, need: WorkId) {
        let needs = &mut self.table[id].needs;
        if !needs.iter().rev().any(|&known| known == need) {
            needs.push(need);
        }
    }

    pub fn make_void(&mut self, id: WorkId) {
        let is_in_use = self.table[id].is_in_use;
        self.table[id] = Work { is_void: true, is_in_use, ..Work::default() };
    }

    /// Makes the current compilation depend on some work and on all that it needs, unless any of
    /// that is out of date. Returns whether it does.
    #[inline]
    pub fn take_up(&mut self, id: WorkId, files: &dyn FileSystem) -> bool {
        self.table[id].is_in_use || self.take_up_unused(id, files)
    }

    fn take_up_unused(&mut self, id: WorkId, files: &dyn FileSystem) -> bool {
        let (before, mut waiting) = (self.in_use.len(), vec![id]);
        while let Some(id) = waiting.pop() {
            if std::mem::replace(&mut self.table[id].is_in_use, true) {
                continue;
            }
            self.in_use.push(id);
            if !self.is_current(id, files) {
                self.release_from(before);
                return false;
            }
            waiting.extend(&self.table[id].needs);
        }
        true
    }

    /// Whether the files are as this piece of work itself saw them.
    pub fn is_current(&mut self, id: WorkId, files: &dyn FileSystem) -> bool {
        let (work, revision) = (&mut self.table[id], files.revision());
        let is_checked = revision.is_some() && work.checked_in == revision;
        let is_current = !work.is_void && (is_checked || work.observations.is_current(files));
        work.checked_in = revision.filter(|_| is_current);
        is_current
    }

    /// Ends a compilation, and returns the files behind all the work that it used.
    pub fn finish(&mut self) -> Inputs {
        let seen = || self.in_use.iter().map(|&id| &self.table[id].observations);
        let inputs = Inputs {
            files: merged(seen().map(Observations::files)),
            missing: merged(seen().map(Observations::missing)),
        };
        self.release_from(0);
        inputs
    }

    fn release_from(&mut self, start: usize) {
        for id in self.in_use.drain(start..) {
            self.table[id].is_in_use = false;
        }
    }
}

/// Merges sorted lists of paths. Comparing paths is slow, and most come from one package's list.
fn merged<'p>(lists: impl Iterator<Item = impl Iterator<Item = &'p Path>>) -> Vec<PathBuf> {
    let mut lists: Vec<Vec<&Path>> =
        lists.map(Vec::from_iter).filter(|list| !list.is_empty()).collect();
    lists.sort_by_key(Vec::len);
    let longest = lists.pop().unwrap_or_default();
    let mut others = lists.concat();
    others.sort();
    others.dedup();
    let (mut all, mut rest) = (Vec::new(), &longest[..]);
    for path in others {
        if let Err(place) = rest.binary_search(&path) {
            all.extend_from_slice(&rest[..place]);
            all.push(path);
            rest = &rest[place..];
        }
    }
    all.iter().chain(rest).map(|&path| path.to_owned()).collect()
}
