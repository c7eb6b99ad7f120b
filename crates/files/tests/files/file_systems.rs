use std::path::Path;

use lather_files::{FileSystem, Overlay};

use crate::memory;

#[test]
fn an_overlay_hides_and_adds_files() {
    let mut files = Overlay::new(memory(&[("/p/a", "old"), ("/p-q", "")]));
    files.insert("/p/a", "new");
    files.insert("/p/deep/b", "added");
    assert_eq!(files.read(Path::new("/p/a")).unwrap(), b"new");
    assert!(files.metadata(Path::new("/p/deep")).unwrap().is_dir);
    assert_eq!(files.canonicalize(Path::new("/p/./deep/b")).unwrap(), Path::new("/p/deep/b"));
    assert!(files.read(Path::new("/p/c")).is_err());
}

#[cfg(unix)]
#[test]
fn the_disk_refuses_a_fifo() {
    let folder = tempfile::tempdir().unwrap();
    let fifo = folder.path().join("fifo");
    assert!(std::process::Command::new("mkfifo").arg(&fifo).status().unwrap().success());
    let error = lather_files::Disk.read(&fifo).unwrap_err();
    assert_eq!(error.to_string(), "it is not a regular file");
}
