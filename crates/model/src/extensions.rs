//! What a file's extension says: whether the file is a module, and in which language.
//!
//! `.lath` and `.hql` are always Lather's, and JavaScript's extensions never are. Any other is what
//! the nearest `package.json` makes it, and failing that what a built-in language does.

use std::path::Path;

use lather_files::FileSystem;
use lather_library as library;

use crate::{Manifest, has_extension};

/// The extensions of Lather itself.
pub const LATHER_EXTENSIONS: [&str; 2] = ["lath", "hql"];

/// The extensions that no project can give to a language. `npm/src/extensions.js` has them too.
const JAVASCRIPT_EXTENSIONS: [&str; 9] =
    ["js", "mjs", "cjs", "jsx", "ts", "mts", "cts", "tsx", "json"];

/// Extensions of files whose names JavaScript's tools commonly let a module import.
#[rustfmt::skip]
const TOOL_EXTENSIONS: [&str; 19] = [
    "astro", "coffee", "css", "gql", "graphql", "json5", "jsonc", "less", "md", "mdx", "node",
    "sass", "scss", "svelte", "svg", "toml", "vue", "wasm", "yaml",
];

/// The extension of a path, if a language can have it.
pub fn language_extension(path: &Path) -> Option<&str> {
    let extension = path.extension()?.to_str()?;
    let mut taken = LATHER_EXTENSIONS.iter().chain(&JAVASCRIPT_EXTENSIONS);
    (!taken.any(|&each| each == extension)).then_some(extension)
}

/// Whether runtimes or bundlers are known to load files with this extension.
pub fn is_for_other_tools(extension: &str) -> bool {
    extension == "yml" || TOOL_EXTENSIONS.contains(&extension)
}

/// Whether the path has the extension of Lather or of a built-in language.
pub fn is_source(path: &Path) -> bool {
    has_extension(path, &LATHER_EXTENSIONS)
        || language_extension(path).and_then(library::language_for_extension).is_some()
}

/// Whether Lather compiles the file at this absolute path: [`is_source`] holds, or the nearest
/// `package.json` gives its extension to a language.
pub fn is_module(files: &dyn FileSystem, path: &Path) -> bool {
    let is_declared = |extension| {
        let manifest = path.parent().and_then(|folder| Manifest::nearest(files, folder, None));
        manifest.is_some_and(|manifest| manifest.language(extension).is_some())
    };
    is_source(path) || language_extension(path).is_some_and(is_declared)
}
