//! The real file system.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::file_system::{FileSystem, Metadata, is_a_folder};

/// The operating system's file system.
#[derive(Clone, Copy, Debug, Default)]
pub struct Disk;

impl FileSystem for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        // Checked before opening: opening a FIFO blocks, and a device may never end.
        let metadata = fs::metadata(path)?;
        if metadata.is_dir() {
            return Err(is_a_folder());
        }
        if !metadata.is_file() {
            return Err(io::Error::new(io::ErrorKind::InvalidInput, "it is not a regular file"));
        }
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(usize::try_from(metadata.len()).unwrap_or(usize::MAX))?;
        // A `File` itself would ask the system for its size once more.
        fs::File::open(path)?.take(u64::MAX).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        fs::metadata(path).map(|found| Metadata { is_dir: found.is_dir(), size: found.len() })
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        fs::canonicalize(path)
    }

    fn read_link(&self, path: &Path) -> io::Result<PathBuf> {
        fs::read_link(path)
    }
}
