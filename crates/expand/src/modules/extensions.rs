//! The language of a file that has no `#lang` line, and files that are in none.

use std::path::{Path, PathBuf};

use lather_files::{FileSystem, Resolver, normalize};
use lather_library as library;
use lather_model::{
    ImportDeclaration, ImportId, Manifest, ModuleId, Outcome, Problem, is_for_other_tools,
    language_extension,
};
use lather_syntax::{Diagnostic, Name, Site, language_line};

use super::imports::is_path;
use crate::Expander;

/// How `"languages"` in a `package.json` names Lather itself.
const LATHER: &str = "lather";

impl Expander<'_> {
    /// The path of the language that a module's extension gives it, or `None` for Lather.
    pub(super) fn language_by_extension(
        &mut self,
        id: ModuleId,
        site: Site,
    ) -> Outcome<Option<PathBuf>> {
        let module = &self.modules[id];
        let Some(extension) = language_extension(&module.path) else {
            return Ok(None);
        };
        let declared = (module.manifest.as_deref())
            .and_then(|manifest| Some((manifest, manifest.language(extension)?)));
        let Some((manifest, value)) = declared else {
            return Ok(library::language_for_extension(extension).map(PathBuf::from));
        };
        if value == LATHER {
            return Ok(None);
        }
        if let Some(path) = value.as_str().and_then(|name| self.declared_language(manifest, name)) {
            return Ok(Some(path));
        }
        let problem = Problem::UnknownLanguageInManifest {
            file: self.shown_path(&manifest.path),
            extension: extension.to_owned(),
            value: value.to_string(),
        };
        self.fail(site, problem)
    }

    /// The module that a manifest means by a built-in language's name, a path or a package.
    fn declared_language(&self, manifest: &Manifest, name: &str) -> Option<PathBuf> {
        let built_in = PathBuf::from(library::language_path(name));
        if !is_path(name) && library::module_text(&built_in).is_some() {
            return Some(built_in);
        }
        let found = Resolver::new(self.config.files.clone()).resolve(name, &manifest.path);
        found.ok().filter(|path| self.is_module(path))
    }

    pub(super) fn is_module(&self, path: &Path) -> bool {
        lather_model::is_module(&*self.config.files, path)
    }

    /// The complaint about an entry whose language nothing tells, and which was taken for Lather.
    pub fn entry_in_no_language(&mut self) -> Option<Diagnostic> {
        let module = self.modules.has_entry().then(|| &self.modules[ModuleId::ENTRY])?;
        let extension = module.path.extension()?.to_string_lossy().into_owned();
        let source = self.sources.get(module.source?);
        let is_told = self.is_module(&module.path)
            || source.text.starts_with("#!")
            || language_line(source.text).is_some();
        let site = Site::read(lather_syntax::Span::new(source.start, source.start));
        let file = (!is_told).then(|| self.shown_path(&module.path))?;
        Some(self.diagnostic(site, Problem::NoLanguage { file, extension }))
    }

    /// Reports a relative import that is left to other tools, if they can make nothing of its file.
    /// A bundler may have a plugin for anything, so for one only the text of a Lisp is refused.
    pub(super) fn check_foreign_file(&mut self, id: ImportId) {
        let ImportDeclaration { specifier, site, importer, ref bindings, .. } = self.imports[id];
        let Some(extension) = language_extension(Path::new(specifier)) else { return };
        if !is_path(specifier) || is_for_other_tools(extension) {
            return;
        }
        let path = normalize(&self.modules[importer].path.with_file_name(specifier));
        if self.config.files.metadata(&path).is_err() {
            return;
        }
        let is_bundled = self.config.layout.as_ref().is_some_and(|it| it.splits_library());
        let asks_for_names =
            bindings.iter().any(|name| name.export.is_some_and(|it| !it.is(Name::DEFAULT)));
        let is_lisp = || {
            let text = self.config.files.read(&path).unwrap_or_default();
            let text = text.trim_ascii_start();
            ["(", ";", "#lang"].iter().any(|start| text.starts_with(start.as_bytes()))
        };
        let is_plain = self.imports[id].attributes.is_empty();
        if is_plain
            && if asks_for_names { !is_bundled || is_lisp() } else { !is_bundled && is_lisp() }
        {
            let (file, extension) = (self.shown_path(&path), extension.to_owned());
            self.report(site, Problem::NoLanguage { file, extension });
        }
    }
}
