//! Keeps the README and the manual true: their examples, their links and the index of codes.

mod codes;
mod examples;
mod links;

use crate::support::files_under;
use std::path::{Path, PathBuf};

/// The folder that holds the README, `docs` and `crates`.
fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The paths of the README and of each page of the manual.
fn pages() -> Vec<PathBuf> {
    let mut pages = files_under(&repository().join("docs"));
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "md"));
    pages.push(repository().join("README.md"));
    pages
}

/// The text of a file that must exist.
fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}
