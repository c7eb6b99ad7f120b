//! Telling the files that a build has written from all others, which it must not replace.
//!
//! No list of them is kept, since builds into one folder may run at once, and a folder may come
//! from a cache. A module, its map, its declarations and its syntax tree are known by their form. A
//! copy looks like any other file. It is known by the old modules that import it, or else by a mark
//! that is kept where the file system has extended attributes.

use crate::artifacts::is_our_manifest;
use crate::script::Style;
use crate::{Artifact, script, url};
use lather_files::normalize;
use lather_typescript::MAP_OPENING;
use rustc_hash::FxHashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// What earlier builds have left where some artifacts are to go.
pub(crate) struct EarlierOutput<'a> {
    artifacts: &'a [Artifact<'a>],
    copies: OnceLock<FxHashSet<PathBuf>>,
}

impl<'a> EarlierOutput<'a> {
    pub fn new(artifacts: &'a [Artifact<'a>]) -> EarlierOutput<'a> {
        EarlierOutput { artifacts, copies: OnceLock::new() }
    }

    /// Whether a build wrote the file at `path`, which has these contents.
    pub fn has(&self, path: &Path, bytes: &[u8]) -> bool {
        let text = &*String::from_utf8_lossy(bytes);
        is_module(path, text)
            || is_map(text)
            || is_declarations(path, text)
            || is_syntax_tree(text)
            || is_our_manifest(bytes) && path.ends_with("package.json")
            || attribute::is_set(path)
            || self.copies.get_or_init(|| self.find_copies()).contains(path)
    }

    /// The files that the old modules import, directly or not.
    fn find_copies(&self) -> FxHashSet<PathBuf> {
        let places = || self.artifacts.iter().map(|artifact| artifact.path.clone());
        let mut waiting = Vec::from_iter(places().filter(|path| is_built_elsewhere(path)));
        waiting.extend(self.artifacts.iter().flat_map(imports_of_syntax_tree));
        let mut found = FxHashSet::from_iter(waiting.iter().cloned());
        while let Some(path) = waiting.pop() {
            for request in script::scan(&read(&path).unwrap_or_default()).requests {
                let spelled = match request.style {
                    Style::Require => request.specifier.as_str().into(),
                    _ => url::decode(&request.specifier),
                };
                let start = normalize(&path.with_file_name("").join(&*spelled));
                let imported = match &request.ending {
                    _ if request.style != Style::Url && !url::is_relative(&spelled) => Vec::new(),
                    Some(ending) => places().filter(|it| is_between(it, &start, ending)).collect(),
                    None => vec![start],
                };
                waiting.extend(imported.into_iter().filter(|it| found.insert(it.clone())));
            }
        }
        found
    }
}

/// The files that the old syntax tree in an artifact's place imports, unless that is beside its
/// source.
fn imports_of_syntax_tree(artifact: &Artifact) -> Vec<PathBuf> {
    let has_moved = artifact.path.parent() != artifact.origin.parent();
    let tree = read(&artifact.path).filter(|text| has_moved && is_syntax_tree(text));
    let tree = tree.unwrap_or_default();
    let starts = tree.split(r#""source":{"type":"Literal","value":""#).skip(1);
    let specifiers = starts.filter_map(|rest| rest.split('"').next());
    let folder = artifact.path.with_file_name("");
    let relative = specifiers.filter(|specifier| url::is_relative(specifier));
    relative.map(|specifier| normalize(&folder.join(&*url::decode(specifier)))).collect()
}

/// Whether a computed specifier with this start and this ending could name `path`.
fn is_between(path: &Path, start: &Path, ending: &str) -> bool {
    let path = path.to_string_lossy();
    path.starts_with(&*start.to_string_lossy()) && path.ends_with(ending)
}

/// Marks the new file at `temporary` as a build's, unless the artifact's form will say so.
pub(crate) fn mark(artifact: &Artifact, temporary: &Path) {
    let is_map = artifact.path.extension().is_some_and(|extension| extension == "map");
    if !is_map && !artifact.bytes.ends_with(b".mjs.map\n") {
        attribute::set(temporary);
    }
}

/// The text of an ordinary file. To open a FIFO would block.
fn read(path: &Path) -> Option<String> {
    path.is_file().then(|| fs::read_to_string(path).ok())?
}

fn is_module(path: &Path, text: &str) -> bool {
    let map = path.with_added_extension("map");
    let comment = url::source_map_comment(&map.file_name().unwrap_or_default().to_string_lossy());
    // A checkout on Windows may have changed the ends of lines.
    text.trim_end().ends_with(comment.trim_end()) && read(&map).is_none_or(|map| is_map(&map))
}

/// Whether a module was built from a source in another folder. One that is beside its source
/// imports the originals, and no copies.
fn is_built_elsewhere(path: &Path) -> bool {
    let has_moved = |map: String| {
        let map: serde_json::Value = serde_json::from_str(&map).ok()?;
        let mut sources = map["sources"].as_array()?.iter().filter_map(|source| source.as_str());
        Some(sources.all(|source| source.trim_start_matches("./").contains('/')))
    };
    path.extension().is_some_and(|extension| extension == "mjs")
        && read(path).is_some_and(|text| is_module(path, &text))
        && read(&path.with_added_extension("map")).and_then(has_moved) == Some(true)
}

/// Whether a source map is ours. Other tools put the sources before the mappings.
fn is_map(text: &str) -> bool {
    let rest = text.strip_prefix(r#"{"version":3,"file":"#).unwrap_or_default();
    rest.find(r#""mappings":"#).is_some_and(|at| rest.find(r#""sources":"#) > Some(at))
        || text.starts_with(MAP_OPENING)
}

/// Whether declarations stand beside a module of ours. Unless that was TypeScript, they must also
/// export only by lists, as ours do.
fn is_declarations(path: &Path, text: &str) -> bool {
    let beside = |(ending, other)| Some(format!("{}{other}", path.to_str()?.strip_suffix(ending)?));
    let Some(module) = [(".d.mts", ".mjs"), (".d.cts", ".cjs")].into_iter().find_map(beside) else {
        return false;
    };
    let mut exports = text.lines().filter_map(|line| line.strip_prefix("export ")).peekable();
    let has_lists = exports.peek().is_some() && exports.all(|rest| rest.starts_with(['{', '*']));
    let map = || read(format!("{module}.map").as_ref());
    read(module.as_ref()).is_some_and(|text| is_module(module.as_ref(), &text))
        && (has_lists || map().is_some_and(|map| map.starts_with(MAP_OPENING)))
}

fn is_syntax_tree(text: &str) -> bool {
    text.starts_with(r#"{"type":"Program","body":["#)
        && text.contains(r#"],"sourceType":"module","hashbang":null,"#)
}

#[cfg(any(target_os = "linux", target_os = "macos"))]
mod attribute {
    use rustix::fs::{XattrFlags, lgetxattr, setxattr};
    use std::path::Path;

    const NAME: &str = "user.lather.output";

    pub fn set(path: &Path) {
        let _ = setxattr(path, NAME, b"1", XattrFlags::empty());
    }

    pub fn is_set(path: &Path) -> bool {
        lgetxattr(path, NAME, &mut [0_u8; 1]).is_ok()
    }
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
mod attribute {
    use std::path::Path;

    pub fn set(_: &Path) {}

    pub fn is_set(_: &Path) -> bool {
        false
    }
}
