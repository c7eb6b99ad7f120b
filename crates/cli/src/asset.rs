//! The files of a program that are not Lather, made ready for the output.
//!
//! A copy has the bytes of its original, but for a specifier whose file lies another way in the
//! output, as `../a.js` does when it becomes `./_up/a.js`. TypeScript also loses its types.

use crate::graph::Unit;
use crate::layout::View;
use crate::relink::Relinker;
use crate::routes::Router;
use crate::script;
use lather_driver::{Diagnostic, Layout, Options, Output, Severity};
use lather_files::{FileSystem, is_typescript, nearest_manifest};
use lather_syntax::{Location, Sources, Span};
use lather_typescript::{Mistake, Stripped};
use std::io;
use std::ops::Range;
use std::path::Path;

/// The contents of an asset in the output.
pub struct AssetCopy {
    pub bytes: Vec<u8>,
    /// The module kind of a `.js` file, whose extension does not say.
    pub kind: Option<ModuleKind>,
    /// Whether the asset is an ES module whose copy differs from it.
    pub is_rewritten: bool,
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
        ModuleKind::named(&serde_json::from_slice(manifest).ok()?)
    }

    fn named(manifest: &serde_json::Value) -> Option<ModuleKind> {
        match manifest["type"].as_str()? {
            "module" => Some(ModuleKind::Module),
            "commonjs" => Some(ModuleKind::CommonJs),
            _ => None,
        }
    }
}

/// Reads the asset at `path`. TypeScript gets an output, and anything else a copy.
pub fn load(router: &Router, path: &Path, view: &View, options: &Options) -> io::Result<Unit> {
    let bytes = router.files().read(path)?;
    let mut asset = Asset { router, path, view, unit: Unit::default() };
    let extension = path.extension().and_then(|extension| extension.to_str());
    match (extension, str::from_utf8(&bytes)) {
        _ if is_typescript(path) => asset.strip(&String::from_utf8_lossy(&bytes), options),
        (Some("js" | "mjs" | "cjs"), Ok(text)) => asset.copy_script(text),
        _ => asset.copy(bytes, false, false),
    }
    Ok(asset.unit)
}

/// The making of one asset's unit.
struct Asset<'a> {
    router: &'a Router,
    path: &'a Path,
    view: &'a View,
    unit: Unit,
}

impl Asset<'_> {
    fn copy_script(&mut self, text: &str) {
        let script = script::scan(text);
        let mut relinker = Relinker::new(self.router, self.view, self.path);
        let code = relinker.script(text, &script.requests);
        for (offset, reason) in relinker.dead_ends {
            self.warn(reason, text, offset);
        }
        self.unit.compiled.imports = relinker.imports;
        let is_rewritten = script.has_module_syntax && code != text;
        self.copy(code.into_bytes(), script.has_module_syntax, is_rewritten);
    }

    fn copy(&mut self, bytes: Vec<u8>, has_module_syntax: bool, is_rewritten: bool) {
        let is_script = self.path.extension().is_some_and(|extension| extension == "js");
        let written_as = if has_module_syntax { ModuleKind::Module } else { ModuleKind::CommonJs };
        let kind =
            is_script.then(|| declared_kind(self.router.files(), self.path).unwrap_or(written_as));
        self.unit.copy = Some(AssetCopy { bytes, kind, is_rewritten });
    }

    fn strip(&mut self, text: &str, options: &Options) {
        let stripped = lather_typescript::strip(self.router.files(), self.path, text);
        let Stripped { code, positions } = match stripped {
            Ok(stripped) => stripped,
            Err(Mistake { message, range }) => {
                let error = Diagnostic::error("typescript", message);
                let location = self.location(text, range);
                return self.unit.compiled.diagnostics.push(Diagnostic { location, ..error });
            }
        };
        let mut relinker = Relinker::new(self.router, self.view, self.path);
        let relinked = relinker.script(&code, &script::scan(&code).requests);
        for (offset, reason) in std::mem::take(&mut relinker.dead_ends) {
            let at = self.location(&code, offset..offset).unwrap_or_default();
            let original = positions.original(at.line.saturating_sub(1), at.utf16_column);
            let (line, column) = original.unwrap_or_default();
            let mut sources = Sources::default();
            let source = sources.add(self.path.to_owned(), text);
            let source = sources.get(source);
            self.warn(reason, text, (source.offset(line, column) - source.start) as usize);
        }
        let declarations = options.declarations.then(|| {
            let declared = lather_typescript::declarations(self.path, text);
            relinker.script(&declared, &script::scan_declarations(&declared).requests)
        });
        let source_map = positions.into_source_map(&self.view.source_name(self.path));
        self.unit.compiled.imports = relinker.imports;
        self.unit.compiled.output =
            Some(Output { code: relinked, source_map, declarations, ..Output::default() });
    }

    /// Warns of the import whose specifier starts at `offset`, unless the project allows it.
    fn warn(&mut self, reason: String, text: &str, offset: usize) {
        let (_, manifest) = nearest_manifest(self.router.files(), self.path).unwrap_or_default();
        let mut allowed = manifest["lather"]["allow"].as_array().into_iter().flatten();
        if !allowed.any(|code| code == "missing-import" || code == "missing") {
            self.unit.compiled.diagnostics.push(Diagnostic {
                severity: Severity::Warning,
                location: self.location(text, offset..offset + 1),
                ..Diagnostic::error("missing-import", reason)
            });
        }
    }

    fn location(&self, text: &str, range: Range<usize>) -> Option<Location> {
        let mut sources = Sources::default();
        let source = sources.add(self.path.to_owned(), text);
        let start = sources.get(source).start;
        sources.location(Span::new(start + range.start as u32, start + range.end as u32))
    }
}

/// The kind that the nearest `package.json` declares for a `.js` file.
fn declared_kind(files: &dyn FileSystem, path: &Path) -> Option<ModuleKind> {
    ModuleKind::named(&nearest_manifest(files, path)?.1)
}
