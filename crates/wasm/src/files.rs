//! The files that JavaScript offers. Their paths start with `/`, on Windows too.

use crate::host::{self, Query};
use lather_files::{FileSystem, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// The host's file system.
pub struct HostFiles;

impl FileSystem for HostFiles {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        host::query(Query::Read, path).map_err(error_of)
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        match text(Query::Metadata, path)?.as_str() {
            "folder" => Ok(Metadata { is_dir: true, size: 0 }),
            size => Ok(Metadata { is_dir: false, size: size.parse().map_err(io::Error::other)? }),
        }
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        text(Query::Canonicalize, path).map(PathBuf::from)
    }

    fn read_link(&self, path: &Path) -> io::Result<PathBuf> {
        text(Query::ReadLink, path).map(PathBuf::from)
    }
}

fn text(query: Query, path: &Path) -> io::Result<String> {
    String::from_utf8(host::query(query, path).map_err(error_of)?).map_err(io::Error::other)
}

/// The error that one of Node's codes stands for, in the words of the native compiler.
fn error_of(code: String) -> io::Error {
    let (kind, message) = match code.as_str() {
        "ENOENT" => (ErrorKind::NotFound, "No such file or directory"),
        "ENOTDIR" => (ErrorKind::NotADirectory, "Not a directory"),
        "EACCES" | "EPERM" => (ErrorKind::PermissionDenied, "Permission denied"),
        "ELOOP" => (ErrorKind::Other, "Too many levels of symbolic links"),
        "EISDIR" => (ErrorKind::IsADirectory, "it is a folder"),
        "EFTYPE" => (ErrorKind::InvalidInput, "it is not a regular file"),
        other => (ErrorKind::Other, other),
    };
    io::Error::new(kind, message)
}
