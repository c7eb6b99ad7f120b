//! Waiting for the files behind a project to change.
//!
//! It is folders that are watched, never files: an editor that saves by renaming a new file over
//! the old one would end a watch on the file. Nor is a watch recursive, which would take in all
//! of `node_modules`. No folder is watched through a symbolic link: the link is watched as a file,
//! and the folder under its canonical path.

use crate::{Error, Project};
use lather_files::{LinkChain, first_link};
use notify::event::{EventKind, ModifyKind};
use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher};
use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant, SystemTime};

/// The debounce delay. One save is often several events, which are over when this long passes
/// without one.
const QUIET: Duration = Duration::from_millis(30);

/// The longest that events can delay a build, so that a log file written without pause cannot put
/// it off for ever.
const LONGEST_WAIT: Duration = Duration::from_millis(500);

/// Compiles a project that is on disk, then again after each change that matters to it, until
/// `react` says to stop.
///
/// `react` is given the paths that were compiled, or the reason why the entries cannot be found
/// just now. By then, no further change can be missed.
///
/// ```no_run
/// use lather::{Disk, Project, Settings, Unchanged, watch};
/// use std::ops::ControlFlow;
/// use std::sync::Arc;
///
/// let settings = Settings { out_dir: Some("out".into()), ..Settings::default() };
/// let mut project = Project::open(Arc::new(Disk), "/app".as_ref(), &["src"], settings)?;
/// watch(&mut project, &mut Project::compile, &mut |project, compiled| {
///     match compiled.and_then(|_| project.write(&[], Unchanged::Keep)) {
///         Ok(()) => println!("{} diagnostics", project.report().diagnostics.len()),
///         Err(error) => println!("{error}"),
///     }
///     ControlFlow::Continue(())
/// })?;
/// # Ok::<(), lather::Error>(())
/// ```
pub fn watch(
    project: &mut Project,
    compile: &mut dyn FnMut(&mut Project) -> Vec<PathBuf>,
    react: &mut Reaction,
) -> Result<(), Error> {
    let mut folders = Folders::new()?;
    let mut outcome = Some(Ok(()));
    let mut entries_were_lost = false;
    let mut since = SystemTime::now();
    loop {
        let compiled = outcome.map(|found| found.map(|()| compile(project)));
        let mut changed = folders.follow(project, since)?;
        if compiled.is_some_and(|compiled| react(project, compiled).is_break()) {
            return Ok(());
        }
        folders.wait(&mut changed)?;
        since = SystemTime::now();
        let found = project.invalidate(&changed);
        let are_lost = found.is_err();
        outcome = match found {
            Ok(is_stale) => (is_stale || entries_were_lost).then_some(Ok(())),
            Err(error) => (!entries_were_lost).then_some(Err(error)),
        };
        entries_were_lost = are_lost;
    }
}

type Reaction<'a> = dyn FnMut(&Project, Result<Vec<PathBuf>, Error>) -> ControlFlow<()> + 'a;

/// The paths whose change may affect the project. A path through a symbolic link is cut short at
/// the link; where that leads is among the project's dependencies too.
fn inputs(project: &Project) -> BTreeSet<PathBuf> {
    let files = &*project.files;
    let mut entries = project.entries.aliases(files, &project.paths);
    for path in &project.paths {
        let LinkChain { aliases, target } = LinkChain::of(files, path);
        entries.extend(aliases.into_iter().chain([target]));
    }
    let mut paths = project.dependencies();
    paths.extend(project.missing());
    // The search for a package goes up to the root of the disk, which is not worth watching.
    let root = project.settings.options.root.as_deref().unwrap_or(&project.working_folder);
    paths.extend(project.probed.iter().map(PathBuf::as_path).filter(|it| it.starts_with(root)));
    paths.extend(entries.iter().map(PathBuf::as_path));
    // Most inputs are entries, whose canonical paths need no search for links.
    paths.retain(|path| !project.entries.modules.contains_key(*path));
    let cut = paths.into_iter().map(|path| first_link(files, path).unwrap_or(path.to_owned()));
    cut.chain(project.entries.modules.keys().cloned()).collect()
}

/// The folders that are being watched, and the events that come from them.
struct Folders {
    watcher: RecommendedWatcher,
    events: Receiver<notify::Result<Event>>,
    watched: BTreeSet<PathBuf>,
}

impl Folders {
    fn new() -> Result<Folders, Error> {
        let (sender, events) = channel();
        let watcher = notify::recommended_watcher(sender).map_err(unwatchable)?;
        Ok(Folders { watcher, events, watched: BTreeSet::new() })
    }

    /// Watches each folder that matters to the project now. Returns what has changed `since` in
    /// those that were not watched before.
    fn follow(&mut self, project: &Project, since: SystemTime) -> Result<BTreeSet<PathBuf>, Error> {
        let files = inputs(project);
        let mut wanted = BTreeSet::from_iter(files.iter().filter_map(|file| file.parent()));
        wanted.extend(project.entries.folders.iter().map(PathBuf::as_path));

        let mut new = BTreeSet::new();
        for folder in wanted {
            // Where a folder is yet to be made, the one above it will tell when it is.
            let Some(present) = folder.ancestors().find(|above| above.is_dir()) else { continue };
            if !self.watched.contains(present) && self.start(present)? {
                new.insert(present);
            }
        }

        let is_recent = |path: &Path| {
            let modified = path.symlink_metadata().and_then(|metadata| metadata.modified());
            modified.is_ok_and(|time| time >= since)
        };
        let was_unwatched = |file: &Path| file.parent().is_some_and(|it| new.contains(it));
        let has_changed = |file: &&PathBuf| {
            was_unwatched(file) && (file.is_file() || file.is_symlink()) && is_recent(file)
        };
        let mut changed = BTreeSet::from_iter(files.iter().filter(has_changed).cloned());
        if new.iter().any(|folder| is_recent(folder)) {
            // No file is known to have changed, but the entries must be looked for again.
            changed.insert(PathBuf::new());
        }
        Ok(changed)
    }

    /// Starts to watch a folder, and returns whether it did. One that has just gone, or may not be
    /// listed, is not an error.
    fn start(&mut self, folder: &Path) -> Result<bool, Error> {
        match self.watcher.watch(folder, RecursiveMode::NonRecursive) {
            Ok(()) => Ok(self.watched.insert(folder.to_owned())),
            Err(error) if matches!(error.kind, notify::ErrorKind::MaxFilesWatch) => {
                Err(unwatchable(error))
            }
            Err(_) => Ok(false),
        }
    }

    /// Adds to `changed` until it holds something and things have gone quiet.
    fn wait(&mut self, changed: &mut BTreeSet<PathBuf>) -> Result<(), Error> {
        while changed.is_empty() {
            let event = self.events.recv().map_err(unwatchable)?;
            self.record(event, changed);
        }
        let start = Instant::now();
        while start.elapsed() < LONGEST_WAIT
            && let Ok(event) = self.events.recv_timeout(QUIET)
        {
            self.record(event, changed);
        }
        Ok(())
    }

    fn record(&mut self, event: notify::Result<Event>, changed: &mut BTreeSet<PathBuf>) {
        let Some(event) = event.ok().filter(|event| !event.need_rescan()) else {
            // Events were lost, so anything may have changed.
            return changed.extend(self.watched.iter().cloned());
        };
        for path in event.paths {
            match event.kind {
                EventKind::Access(_) => continue,
                EventKind::Modify(ModifyKind::Metadata(_)) if path.is_dir() => continue,
                EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(_)) => self.forget(&path),
                _ => {}
            }
            changed.insert(path);
        }
    }

    /// Stops watching the folders at or under `gone`. A watch belongs to a folder, not to its name,
    /// so another of that name needs its own.
    fn forget(&mut self, gone: &Path) {
        for folder in self.watched.extract_if(.., |folder| folder.starts_with(gone)) {
            let _ = self.watcher.unwatch(&folder);
        }
    }
}

fn unwatchable(cause: impl ToString) -> Error {
    Error::Unwatchable { cause: cause.to_string() }
}
