//! Packages as they lie on disk: their folders, and their `package.json` files.

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::FileSystem;

/// The folder of the `package.json` that governs a file, with its contents. A file that is not JSON
/// has null for contents. As in Node, the search stops at a `node_modules`.
pub fn nearest_manifest(files: &dyn FileSystem, file: &Path) -> Option<(PathBuf, Value)> {
    let mut folders = file.ancestors().skip(1).take_while(|it| !it.ends_with("node_modules"));
    folders.find_map(|folder| {
        let bytes = files.read(&folder.join("package.json")).ok()?;
        let json = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(&bytes);
        Some((folder.to_owned(), serde_json::from_slice(json).unwrap_or_default()))
    })
}

/// The canonical folder of the package that this name leads to from the modules in `folder`.
pub fn installed_package(files: &dyn FileSystem, folder: &Path, name: &str) -> Option<PathBuf> {
    let mut places = folder.ancestors().map(|above| above.join("node_modules").join(name));
    files.canonicalize(&places.find(|place| files.metadata(place).is_ok())?).ok()
}

/// The package that a bare specifier names: `@scope/name` for `@scope/name/file`.
pub fn package_name(specifier: &str) -> &str {
    let inner_slashes = usize::from(specifier.starts_with('@'));
    let end = specifier.match_indices('/').nth(inner_slashes);
    end.map_or(specifier, |(end, _)| &specifier[..end])
}
