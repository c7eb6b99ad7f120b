//! Putting a build's files on disk, all or none.
//!
//! Every file is first written under a temporary name beside its place, and only when all are
//! there is each renamed. So a reader never sees half a file, and a full disk or a forbidden
//! folder leaves the previous output as it was. A first build does the same with its whole folder,
//! since the renames in one folder cannot be shared among cores.

use crate::workers::Workers;
use crate::{Artifact, Error};
use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fs, process};

/// The policy for an output file that already has the right contents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unchanged {
    /// The file is left alone, so whatever watches the output has nothing to do.
    Keep,
    /// The file is replaced, so that a tool which compares times finds it newer than its inputs.
    Replace,
}

pub(crate) fn write_all(
    artifacts: &[Artifact],
    unchanged: Unchanged,
    workers: &Workers,
) -> Result<(), Error> {
    // If this fails, the long way either does better or says which file is at fault.
    if new_folder_of(artifacts).is_some_and(|new| write_folder(new, artifacts, workers).is_ok()) {
        return Ok(());
    }
    let mut new_folders = Vec::new();
    let written = create_folders(artifacts, &mut new_folders)
        .and_then(|()| replace_files(artifacts, unchanged, workers));
    if written.is_err() {
        for folder in new_folders.iter().rev() {
            let _ = fs::remove_dir(folder);
        }
    }
    written
}

/// The outermost folder that is yet to be made, if all the artifacts belong in it.
fn new_folder_of<'a>(artifacts: &'a [Artifact]) -> Option<&'a Path> {
    let is_absent = |path: &&Path| {
        fs::symlink_metadata(path).is_err_and(|cause| cause.kind() == io::ErrorKind::NotFound)
    };
    let folder = artifacts.first()?.path.ancestors().skip(1).take_while(is_absent).last()?;
    let is_inside =
        |artifact: &Artifact| artifact.path.parent().is_some_and(|it| it.starts_with(folder));
    artifacts.iter().all(is_inside).then_some(folder)
}

/// Fills a temporary folder, which then takes the name of `folder`.
fn write_folder(folder: &Path, artifacts: &[Artifact], workers: &Workers) -> io::Result<()> {
    let (temporary, ()) = create_temporary(folder, |path| fs::create_dir(path))?;
    let write = |artifact: &Artifact| {
        let path = temporary.join(artifact.path.strip_prefix(folder).map_err(io::Error::other)?);
        fs::write(&path, &artifact.bytes).or_else(|_| {
            fs::create_dir_all(path.parent().unwrap_or(&temporary))?;
            fs::write(&path, &artifact.bytes)
        })
    };
    let written: io::Result<()> = workers.map(artifacts, write).into_iter().collect();
    written.and_then(|()| fs::rename(&temporary, folder)).inspect_err(|_| {
        let _ = fs::remove_dir_all(&temporary);
    })
}

fn create_folders(artifacts: &[Artifact], created: &mut Vec<PathBuf>) -> Result<(), Error> {
    let folders: BTreeSet<&Path> = artifacts.iter().filter_map(|file| file.path.parent()).collect();
    for folder in folders {
        let absent: Vec<&Path> = folder.ancestors().take_while(|above| !above.is_dir()).collect();
        for folder in absent.into_iter().rev() {
            match fs::create_dir(folder) {
                Ok(()) => created.push(folder.to_owned()),
                // Another build into the same folder came first.
                Err(_) if folder.is_dir() => {}
                Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {
                    return Err(unwritable(folder, io::Error::other("it is not a folder")));
                }
                Err(cause) => return Err(unwritable(folder, cause)),
            }
        }
    }
    Ok(())
}

fn replace_files(
    artifacts: &[Artifact],
    unchanged: Unchanged,
    workers: &Workers,
) -> Result<(), Error> {
    let staged = workers.map(artifacts, |artifact| {
        stage(artifact, unchanged).map_err(|cause| unwritable(&artifact.path, cause))
    });
    let mut moves = Vec::new();
    let mut outcome = Ok(());
    for (temporary, artifact) in staged.into_iter().zip(artifacts) {
        match temporary {
            Ok(temporary) => moves.extend(temporary.map(|from| (from, &artifact.path))),
            Err(error) => outcome = outcome.and(Err(error)),
        }
    }
    if outcome.is_ok() {
        let renamed = workers
            .map(&moves, |(from, to)| fs::rename(from, to).map_err(|cause| unwritable(to, cause)));
        outcome = renamed.into_iter().collect();
    }
    if outcome.is_err() {
        for (temporary, _) in &moves {
            let _ = fs::remove_file(temporary);
        }
    }
    outcome
}

/// Writes the artifact to a temporary file beside its path, and returns that file, unless the
/// artifact is to be left as it is.
fn stage(artifact: &Artifact, unchanged: Unchanged) -> io::Result<Option<PathBuf>> {
    // What would make the rename fail has to be found now, before any other is done.
    match fs::symlink_metadata(&artifact.path) {
        Ok(old) if old.is_dir() => return Err(io::Error::other("it is a folder")),
        Ok(old) if !old.is_file() && !old.is_symlink() => {
            return Err(io::Error::other("it is not an ordinary file"));
        }
        Ok(old) if unchanged == Unchanged::Keep && is_current(artifact, &old) => return Ok(None),
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => return Err(cause),
        _ => {}
    }
    let (temporary, mut file) =
        create_temporary(&artifact.path, |path| fs::File::create_new(path))?;
    match file.write_all(&artifact.bytes) {
        Ok(()) => Ok(Some(temporary)),
        Err(cause) => {
            let _ = fs::remove_file(&temporary);
            Err(cause)
        }
    }
}

fn is_current(artifact: &Artifact, old: &fs::Metadata) -> bool {
    old.len() == artifact.bytes.len() as u64
        && fs::read(&artifact.path).is_ok_and(|bytes| bytes == *artifact.bytes)
}

fn create_temporary<T>(
    beside: &Path,
    create: impl Fn(&Path) -> io::Result<T>,
) -> io::Result<(PathBuf, T)> {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    loop {
        let number = COUNT.fetch_add(1, Ordering::Relaxed);
        let path = beside.with_file_name(format!(".lather-{}-{number}.tmp", process::id()));
        match create(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {}
            created => return created.map(|made| (path, made)),
        }
    }
}

fn unwritable(path: &Path, cause: io::Error) -> Error {
    Error::Unwritable { path: path.to_owned(), cause }
}
