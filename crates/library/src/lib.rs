//! The Lather sources that are built in: the library, the packages and the languages.

#![forbid(unsafe_code)]

mod helpers;
mod property;

use std::path::Path;

pub use self::helpers::Helper;
pub use self::property::{Known, Property, Walked};

/// One row of the library's index: a name, and where it is defined.
pub struct Entry {
    pub name: &'static str,
    pub is_exported: bool,
    pub source: Source,
}

/// Where a name of the library is defined: in a form of its own, or under another name.
pub enum Source {
    /// These bytes of that file hold the definition.
    Form {
        file: usize,
        start: usize,
        end: usize,
    },
    Alias(&'static str),
}

include!(concat!(env!("OUT_DIR"), "/library_index.rs"));

/// The folder that diagnostics and source maps show for the library's files.
pub const FOLDER: &str = "@lather";

/// Returns the entries that define a name: none, one, or two that travel together.
pub fn entries(name: &str) -> &'static [Entry] {
    let first = ENTRIES.partition_point(|entry| entry.name < name);
    let count = ENTRIES[first..].iter().take_while(|entry| entry.name == name).count();
    &ENTRIES[first..first + count]
}

/// The names that have a definition of their own, private ones too.
pub fn defined_names() -> impl Iterator<Item = &'static str> {
    let defined = ENTRIES.iter().filter(|entry| matches!(entry.source, Source::Form { .. }));
    defined.map(|entry| entry.name)
}

pub fn exported_names() -> impl Iterator<Item = &'static str> {
    ENTRIES.iter().filter(|entry| entry.is_exported).map(|entry| entry.name)
}

/// The name and text of a library file.
pub fn file(index: usize) -> (&'static str, &'static str) {
    FILES[index]
}

/// The text of the library file that diagnostics and source maps show under this path.
pub fn file_text(path: &Path) -> Option<&'static str> {
    let name = path.strip_prefix(FOLDER).ok()?;
    FILES.iter().find(|(each, _)| Path::new(each) == name).map(|&(_, text)| text)
}

/// The built-in packages, which have a name instead of a file, each with its text.
pub const PACKAGES: &[(&str, &str)] = &[
    ("@hlvm/assert", include_str!("../packages/assert.lath")),
    ("@hlvm/date", include_str!("../packages/date.lath")),
    ("@hlvm/string", include_str!("../packages/string.lath")),
    ("@lather/html", include_str!("../packages/html.lath")),
    ("@lather/jsx", include_str!("../packages/jsx.lath")),
];

/// The files that only the built-in packages import.
const PACKAGE_FILES: &[(&str, &str)] = &[
    ("@lather/markup/elements.lath", include_str!("../packages/markup/elements.lath")),
    ("@lather/markup/rendering.lath", include_str!("../packages/markup/rendering.lath")),
    ("@lather/markup/safety.lath", include_str!("../packages/markup/safety.lath")),
];

/// Whether a specifier asks for a built-in package. Any other name in `@lather` is left to npm.
pub fn names_package(specifier: &str) -> bool {
    specifier.starts_with("@hlvm/") || PACKAGES.iter().any(|&(name, _)| name == specifier)
}

include!(concat!(env!("OUT_DIR"), "/language_index.rs"));

/// The text of a built-in package, or of a file of a built-in language.
pub fn module_text(path: &Path) -> Option<&'static str> {
    if !is_built_in(path) {
        return None;
    }
    let mut files = PACKAGES.iter().chain(PACKAGE_FILES).chain(LANGUAGE_FILES);
    files.find(|(name, _)| Path::new(name) == path).map(|&(_, text)| text)
}

/// The path of the module behind `#lang name`.
pub fn language_path(name: &str) -> String {
    format!("{FOLDER}/{name}/language.lath")
}

/// The path of the module behind the files with this extension, which is given without its dot.
/// `npm/src/extensions.js` lists the extensions too.
pub fn language_for_extension(extension: &str) -> Option<&'static str> {
    match extension {
        "arl" => Some("@lather/arl/original.lath"),
        "lisp" => Some("@lather/gdlisp/original.lath"),
        _ => None,
    }
}

pub fn language_names() -> impl Iterator<Item = &'static str> {
    LANGUAGE_FILES.iter().filter_map(|(path, _)| {
        path.strip_prefix(FOLDER)?.strip_prefix('/')?.strip_suffix("/language.lath")
    })
}

/// Whether a path names something built in, not a file of the user's.
pub fn is_built_in(path: &Path) -> bool {
    path.starts_with(FOLDER) || path.starts_with("@hlvm")
}

/// What the library declaims about the definition with this name.
pub fn properties(name: &str) -> impl Iterator<Item = Property> + use<> {
    let first = PROPERTIES.partition_point(|&(each, _)| each < name);
    let count = PROPERTIES[first..].iter().take_while(|&&(each, _)| each == name).count();
    PROPERTIES[first..first + count].iter().map(|&(_, property)| property)
}
