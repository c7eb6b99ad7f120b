//! Putting a build's files on disk, all or none.
//!
//! Every file is first written under a temporary name beside its place, and only when all are
//! there is each renamed. So a reader never sees half a file, and a full disk or a forbidden
//! folder leaves the previous output as it was. A first build does the same with its whole folder,
//! since the renames in one folder cannot be shared among cores.

use crate::ownership::mark;
use crate::temporary::{create_temporary, remove_leftovers};
use crate::workers::Workers;
use crate::{Artifact, Error};
use std::collections::BTreeSet;
use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

/// The policy for an output file that already has the right contents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unchanged {
    /// The file is left alone, so whatever watches the output has nothing to do.
    Keep,
    /// The file is replaced, so that a tool which compares times finds it newer than its inputs.
    Replace,
}

/// Says whether the file at a path, which has these contents, may give way to another.
pub(crate) type MayReplace<'a> = dyn Fn(&Path, &[u8]) -> bool + Sync + 'a;

pub(crate) fn write_all(
    artifacts: &[Artifact],
    unchanged: Unchanged,
    may_replace: &MayReplace,
    workers: &Workers,
) -> Result<(), Error> {
    workers.map(&folders_to_clear(artifacts), |folder| remove_leftovers(folder));
    // If this fails, the long way either does better or says which file is at fault.
    if new_folder_of(artifacts).is_some_and(|new| write_folder(new, artifacts, workers).is_ok()) {
        return Ok(());
    }
    let mut new_folders = Vec::new();
    let written = create_folders(artifacts, &mut new_folders)
        .and_then(|()| replace_files(artifacts, unchanged, may_replace, workers));
    if written.is_err() {
        for folder in new_folders.iter().rev() {
            let _ = fs::remove_dir(folder);
        }
    }
    written
}

/// The folders in which an interrupted build of these artifacts may have left something: theirs,
/// and those in which one of theirs was, or is still, to be made.
fn folders_to_clear<'a>(artifacts: &'a [Artifact]) -> Vec<&'a Path> {
    let own: BTreeSet<&Path> = artifacts.iter().filter_map(|file| file.path.parent()).collect();
    let above = own.iter().filter_map(|folder| folder.ancestors().skip(1).find(|it| it.is_dir()));
    Vec::from_iter(BTreeSet::from_iter(above.chain(own.iter().copied())))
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
        })?;
        mark(artifact, &path);
        Ok(())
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
    may_replace: &MayReplace,
    workers: &Workers,
) -> Result<(), Error> {
    let staged = workers.map(artifacts, |artifact| {
        let failed = |cause| unwritable(&artifact.path, cause);
        match present_contents(&artifact.path).map_err(failed)? {
            Some(old) if old == *artifact.bytes && unchanged == Unchanged::Keep => Ok(None),
            Some(old)
                if old != *artifact.bytes
                    && !old.is_empty()
                    && !may_replace(&artifact.path, &old) =>
            {
                Err(Error::Foreign { path: artifact.path.clone() })
            }
            _ => stage(artifact).map(Some).map_err(failed),
        }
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

/// The contents of the file that an artifact would replace. What would make the rename fail has to
/// be found now, before any other is done.
fn present_contents(path: &Path) -> io::Result<Option<Vec<u8>>> {
    match fs::metadata(path) {
        Ok(old) if old.is_file() => {
            let mut bytes = Vec::with_capacity(old.len().min(1 << 20) as usize);
            // A `File` itself would ask the system for its size once more.
            fs::File::open(path)?.take(u64::MAX).read_to_end(&mut bytes)?;
            Ok(Some(bytes))
        }
        Ok(old) if old.is_dir() => Err(io::Error::other("it is a folder")),
        Ok(_) => Err(io::Error::other("it is not an ordinary file")),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(cause) => Err(cause),
    }
}

/// Writes the artifact to a temporary file beside its path, and returns that file.
fn stage(artifact: &Artifact) -> io::Result<PathBuf> {
    let (temporary, mut file) =
        create_temporary(&artifact.path, |path| fs::File::create_new(path))?;
    file.write_all(&artifact.bytes).inspect_err(|_| {
        let _ = fs::remove_file(&temporary);
    })?;
    mark(artifact, &temporary);
    Ok(temporary)
}

fn unwritable(path: &Path, cause: io::Error) -> Error {
    Error::Unwritable { path: path.to_owned(), cause }
}
