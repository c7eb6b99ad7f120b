//! JavaScript and JSON that a program imports by relative paths, made ready for copying.
//!
//! A copy has the bytes of its original, but for a specifier whose file lies another way in the
//! output, as `../a.js` does when it becomes `./_up/a.js`.

use crate::files::{is_file, is_module};
use crate::layout::View;
use crate::script::{self, Request, Script, Style};
use crate::url;
use lather_driver::{Imported, Layout};
use lather_files::{FileSystem, normalize};
use std::io;
use std::path::{Path, PathBuf};

/// A JavaScript or JSON file, as it is to be copied to the output.
#[derive(Debug, Default)]
pub struct Asset {
    pub bytes: Vec<u8>,
    /// The module kind of a `.js` file, whose extension does not say.
    pub kind: Option<ModuleKind>,
    pub imports: Vec<Imported>,
}

/// Whether a runtime reads a `.js` file as an ES module or as CommonJS.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ModuleKind {
    Module,
    CommonJs,
}

impl ModuleKind {
    /// The `type` that the text of a `package.json` declares.
    pub fn declared_in(manifest: &[u8]) -> Option<ModuleKind> {
        let manifest = manifest.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(manifest);
        match serde_json::from_slice::<serde_json::Value>(manifest).ok()?.get("type")?.as_str()? {
            "module" => Some(ModuleKind::Module),
            "commonjs" => Some(ModuleKind::CommonJs),
            _ => None,
        }
    }
}

impl Asset {
    pub fn load(files: &dyn FileSystem, path: &Path, view: &View) -> io::Result<Asset> {
        let bytes = files.read(path)?;
        let mut asset = Asset::default();
        let extension = path.extension().and_then(|extension| extension.to_str());
        let script = match (extension, str::from_utf8(&bytes)) {
            (Some("js" | "mjs" | "cjs"), Ok(text)) => script::scan(text),
            _ => Script::default(),
        };
        let folder = path.parent().unwrap_or(path);
        if extension == Some("js") {
            let written_as =
                if script.has_module_syntax { ModuleKind::Module } else { ModuleKind::CommonJs };
            asset.kind = Some(declared_kind(files, folder).unwrap_or(written_as));
        }
        let mut copied = 0;
        for request in &script.requests {
            if let Some(specifier) = asset.follow(files, folder, request, view) {
                asset.bytes.extend(&bytes[copied..request.literal.start]);
                asset.bytes.extend(serde_json::Value::from(specifier).to_string().bytes());
                copied = request.literal.end;
            }
        }
        asset.bytes.extend(&bytes[copied..]);
        Ok(asset)
    }

    /// Adds the request's target to the imports, and returns its new specifier if it needs one. A
    /// request that leads nowhere is left to the runtime, since the program may be ready for that.
    fn follow(
        &mut self,
        files: &dyn FileSystem,
        folder: &Path,
        request: &Request,
        view: &View,
    ) -> Option<String> {
        let written = request.specifier.as_str();
        let specifier = match request.style {
            Style::Import => {
                let (path, query) =
                    written.split_at(written.find(['?', '#']).unwrap_or(written.len()));
                let file = normalize(&folder.join(&*url::decode(path)));
                view.specifier(&self.first_found(files, vec![file])?) + query
            }
            Style::Require => {
                let candidates = required_files(files, &normalize(&folder.join(written)));
                view.path_to(&self.first_found(files, candidates)?)
            }
        };
        (specifier != written).then_some(specifier)
    }

    /// Adds the first of `paths` that is a file to the asset's imports, and returns it.
    fn first_found(&mut self, files: &dyn FileSystem, paths: Vec<PathBuf>) -> Option<Imported> {
        // Canonicalizing first makes each absent candidate a missing dependency.
        let mut existing = paths.iter().filter_map(|path| files.canonicalize(path).ok());
        let path = existing.find(|path| is_file(files, path))?;
        let found =
            if is_module(files, &path) { Imported::Source(path) } else { Imported::Asset(path) };
        self.imports.push(found.clone());
        Some(found)
    }
}

/// The kind that the nearest `package.json` declares for the `.js` files in `folder`.
fn declared_kind(files: &dyn FileSystem, folder: &Path) -> Option<ModuleKind> {
    let mut folders = folder.ancestors().take_while(|above| !above.ends_with("node_modules"));
    ModuleKind::declared_in(
        &folders.find_map(|above| files.read(&above.join("package.json")).ok())?,
    )
}

/// The files that `require` tries for `path`, in its order.
fn required_files(files: &dyn FileSystem, path: &Path) -> Vec<PathBuf> {
    let spellings = |path: &Path| {
        let extended = ["js", "json", "node"].map(|ending| path.with_added_extension(ending));
        std::iter::once(path.to_owned()).chain(extended)
    };
    let mut candidates: Vec<PathBuf> = spellings(path).collect();
    if let Ok(bytes) = files.read(&path.join("package.json")) {
        let fields: serde_json::Value = serde_json::from_slice(&bytes).unwrap_or_default();
        if let Some(main) = fields["main"].as_str().map(|main| normalize(&path.join(main))) {
            candidates.extend(spellings(&main).chain(spellings(&main.join("index")).skip(1)));
        }
    }
    candidates.extend(spellings(&path.join("index")).skip(1));
    candidates
}
