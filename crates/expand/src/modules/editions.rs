//! Choosing a module's edition: by its extension, its `#lang` line, or its `package.json`.

use std::path::PathBuf;
use std::rc::Rc;

use lather_library as library;
use lather_model::{Manifest, ModuleId, Outcome, Problem, WorkId, has_extension};
use lather_syntax::{Edition, LanguageLine, Site};
use rustc_hash::FxHashMap;

use crate::Expander;

/// The manifest that is nearest to each folder, with the work of finding it.
pub(crate) type Manifests = FxHashMap<PathBuf, (WorkId, Option<Rc<Manifest>>)>;

impl Expander<'_> {
    /// The edition that a `#lang` line names, or `None` if it names a language.
    pub(crate) fn edition_named(
        &mut self,
        line: &LanguageLine,
        site: Site,
    ) -> Outcome<Option<Edition>> {
        let Some(name) = line.edition_name() else {
            return Ok(None);
        };
        match Edition::named(name) {
            Some(edition) => Ok(Some(edition)),
            None => self.fail(site, Problem::UnknownEdition(line.name.clone())),
        }
    }

    /// Settles the edition of a module whose manifest is known. `own` is the edition that its text
    /// asks for, and `site` is where that text starts.
    pub(crate) fn choose_edition(&mut self, id: ModuleId, own: Option<Edition>, site: Site) {
        let manifest = self.modules[id].manifest.clone();
        let is_hql = has_extension(&self.modules[id].path, &["hql"]);
        let asked = self.config.options.edition.filter(|_| id == ModuleId::ENTRY);
        let declared = (is_hql.then_some(Edition::One).or(own).or(asked))
            .or_else(|| self.edition_in(manifest.as_deref()?, site));
        let module = &mut self.program.modules[id];
        module.edition = declared.unwrap_or(Edition::One);
        module.declares_edition = declared.is_some();
    }

    fn edition_in(&mut self, manifest: &Manifest, site: Site) -> Option<Edition> {
        manifest.edition().unwrap_or_else(|value| {
            let file = self.shown_path(&manifest.path);
            self.report(site, Problem::UnknownEditionInManifest { file, value });
            None
        })
    }

    /// Finds the manifest that is nearest to a module. The search is shared by the modules of a
    /// folder, for as long as it is up to date.
    pub(crate) fn manifest_of(&mut self, id: ModuleId) -> Option<Rc<Manifest>> {
        let path = &self.modules[id].path;
        let folder = path.parent().filter(|_| !library::is_built_in(path))?.to_owned();
        let known = self.manifests.get(&folder).cloned();
        let (work, manifest) = known.filter(|&(work, _)| self.take_up(work)).unwrap_or_else(|| {
            let mut manifest = None;
            let work = self.record(|expander| {
                manifest =
                    Manifest::nearest(&*expander.config.files, &folder, Some(&expander.root));
            });
            let found = (work, manifest.map(Rc::new));
            self.manifests.insert(folder, found.clone());
            found
        });
        self.attribute_manifest(id, work);
        manifest
    }
}
