//! The temporary files of a build, and the removal of those that an interrupted one has left.
//!
//! Each is named after its process, so one build can tell another's leftovers from its work.

use std::fs::{self, DirEntry};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{io, process};

/// How many names this process has used.
static COUNT: AtomicUsize = AtomicUsize::new(0);

/// Has `create` make a file or a folder with a new name, in the folder of `beside`.
pub(crate) fn create_temporary<T>(
    beside: &Path,
    create: impl Fn(&Path) -> io::Result<T>,
) -> io::Result<(PathBuf, T)> {
    loop {
        let number = COUNT.fetch_add(1, Ordering::Relaxed);
        let path = beside.with_file_name(format!(".lather-{}-{number}.tmp", process::id()));
        match create(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {}
            created => return created.map(|made| (path, made)),
        }
    }
}

/// Removes from a folder the temporary files and folders that no build is using.
pub(crate) fn remove_leftovers(folder: &Path) {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    for entry in entries.filter(|entry| is_leftover(entry) == Some(true)) {
        let _ = fs::remove_file(entry.path()).or_else(|_| fs::remove_dir_all(entry.path()));
    }
}

fn is_leftover(entry: &DirEntry) -> Option<bool> {
    let name = entry.file_name();
    let numbers = name.to_str()?.strip_prefix(".lather-")?.strip_suffix(".tmp")?;
    let (maker, number) = numbers.split_once('-')?;
    let (maker, number) = (maker.parse::<u32>().ok()?, number.parse::<usize>().ok()?);
    // In a container, each build may get the same id.
    if maker == process::id() {
        return Some(number >= COUNT.load(Ordering::Relaxed));
    }
    // An id is used again in time, and no build takes this long to write its files.
    let is_old = || Some(entry.metadata().ok()?.modified().ok()?.elapsed().ok()?.as_secs() > 600);
    Some(has_ended(maker) || is_old()?)
}

#[cfg(unix)]
fn has_ended(process: u32) -> bool {
    use rustix::process::{Pid, test_kill_process};
    // One that has ended keeps its id until its parent asks for its status.
    let is_zombie = || {
        let facts = fs::read_to_string(format!("/proc/{process}/stat")).unwrap_or_default();
        facts.rsplit_once(") ").is_some_and(|(_, state)| state.starts_with('Z'))
    };
    let id = i32::try_from(process).ok().and_then(Pid::from_raw);
    id.is_none_or(|id| test_kill_process(id) == Err(rustix::io::Errno::SRCH)) || is_zombie()
}

#[cfg(not(unix))]
fn has_ended(_: u32) -> bool {
    false
}
