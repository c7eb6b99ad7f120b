//! The files that a compiled project amounts to.
//!
//! No two of them share a path, and none would replace a file that the build read.

use crate::asset::ModuleKind;
use crate::files::{LetterCase, resolve_links};
use crate::layout::path_of;
use crate::ownership::EarlierOutput;
use crate::write::write_all;
use crate::{Error, Project, Unchanged};
use lather_driver::{Imported, Output, Product};
use lather_files::is_typescript;
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// A file to be written.
#[derive(Clone, Debug)]
pub struct Artifact<'a> {
    /// The absolute path to write to.
    pub path: PathBuf,
    pub bytes: Cow<'a, [u8]>,
    /// The input that the artifact was made from.
    pub origin: &'a Path,
}

/// The `package.json` for a folder whose `.js` files are of both kinds, which only their syntax
/// tells.
const MIXED_MANIFEST: &str = "{}\n";

fn manifest_for(kind: Option<ModuleKind>) -> &'static str {
    match kind {
        Some(ModuleKind::Module) => "{ \"type\": \"module\" }\n",
        Some(ModuleKind::CommonJs) => "{ \"type\": \"commonjs\" }\n",
        None => MIXED_MANIFEST,
    }
}

/// Whether these are the contents of a `package.json` that a build writes.
pub(crate) fn is_our_manifest(contents: &[u8]) -> bool {
    let kinds = [Some(ModuleKind::Module), Some(ModuleKind::CommonJs), None];
    kinds.into_iter().any(|kind| manifest_for(kind).as_bytes() == contents)
}

impl Project {
    /// The files that belong in the output folder: none if there is no such folder, or after an
    /// error.
    pub fn artifacts(&self) -> Result<Vec<Artifact<'_>>, Error> {
        let mut artifacts = Vec::new();
        if self.settings.out_dir.is_none() || self.report().has_errors() {
            return Ok(artifacts);
        }
        for (input, unit) in &self.units {
            let (path, origin) = (self.placement.place(input), path_of(input));
            if let Some(output) = &unit.compiled.output {
                self.add_module(&mut artifacts, &path, output, origin);
            } else if let Some(copy) = &unit.copy {
                let is_in_place = path == origin
                    && self.files.read(origin).is_ok_and(|bytes| bytes == copy.bytes);
                if !is_in_place {
                    artifacts.push(Artifact { path, bytes: Cow::from(&copy.bytes), origin });
                }
            }
        }
        if let Some(output) = self.library.as_ref().and_then(|(_, library)| library.output.as_ref())
        {
            let place = self.placement.library_place();
            self.add_module(&mut artifacts, &place, output, Path::new("the library"));
        }
        self.add_manifests(&mut artifacts)?;
        self.check_places(&artifacts)?;
        Ok(artifacts)
    }

    /// The file that a module, given by its canonical path, is built to.
    pub fn output_path(&self, module: &Path) -> PathBuf {
        self.code_path(&self.placement.place(&Imported::Source(module.to_owned())))
    }

    /// Puts [`Project::artifacts`] on disk, along with any `extra` files: all of them or none.
    /// Each is replaced atomically. But for the `extra` ones, none replaces a file that Lather did
    /// not write.
    pub fn write(&self, extra: &[Artifact], unchanged: Unchanged) -> Result<(), Error> {
        let mut artifacts = self.artifacts()?;
        if !extra.is_empty() {
            artifacts.extend_from_slice(extra);
            self.check_places(&artifacts)?;
        }
        let earlier = EarlierOutput::new(&artifacts);
        let may_replace = |path: &Path, contents: &[u8]| {
            extra.iter().any(|it| it.path == path) || earlier.has(path, contents)
        };
        write_all(&artifacts, unchanged, &may_replace, &self.workers)
    }

    fn code_path(&self, place: &Path) -> PathBuf {
        match self.settings.options.product {
            Product::Estree => place.with_extension("json"),
            _ => place.to_owned(),
        }
    }

    fn add_module<'a>(
        &self,
        artifacts: &mut Vec<Artifact<'a>>,
        place: &Path,
        output: &'a Output,
        origin: &'a Path,
    ) {
        let mut add = |path, text: &'a str| {
            artifacts.push(Artifact { path, bytes: text.as_bytes().into(), origin });
        };
        let is_commonjs = place.extension().is_some_and(|extension| extension == "cjs");
        add(if is_typescript(origin) { place.into() } else { self.code_path(place) }, &output.code);
        if !output.source_map.is_empty() {
            add(place.with_added_extension("map"), &output.source_map);
        }
        if let Some(declarations) = &output.declarations {
            add(place.with_extension(if is_commonjs { "d.cts" } else { "d.mts" }), declarations);
        }
    }

    /// Adds a `package.json` to each folder with copied `.js` files. Such a file is read as the
    /// nearest `package.json` says, and a copy has left its own behind.
    fn add_manifests<'a>(&'a self, artifacts: &mut Vec<Artifact<'a>>) -> Result<(), Error> {
        let mut manifests: BTreeMap<PathBuf, (Option<ModuleKind>, &Path)> = BTreeMap::new();
        for (input, unit) in &self.units {
            let Some(kind) = unit.copy.as_ref().and_then(|copy| copy.kind) else { continue };
            let (place, origin) = (self.placement.place(input), path_of(input));
            if place != origin {
                let manifest = place.with_file_name("package.json");
                let (common, _) = manifests.entry(manifest).or_insert((Some(kind), origin));
                *common = common.filter(|&common| common == kind);
            }
        }
        for (path, (kind, origin)) in manifests {
            if artifacts.iter().any(|artifact| artifact.path == path) {
                // The program imports the original itself.
                continue;
            }
            match self.files.read(&path) {
                Ok(theirs) if !is_our_manifest(&theirs) => {
                    let declared = ModuleKind::declared_in(&theirs);
                    if declared.is_some() && declared != kind {
                        return Err(Error::ModuleKind { manifest: path });
                    }
                }
                _ => {
                    let bytes = manifest_for(kind).as_bytes().into();
                    artifacts.push(Artifact { path, bytes, origin });
                }
            }
        }
        Ok(())
    }

    fn check_places(&self, artifacts: &[Artifact]) -> Result<(), Error> {
        let case = (self.settings.out_dir.as_deref())
            .map_or(LetterCase::Matters, |folder| LetterCase::in_folder(&*self.files, folder));
        let inputs = FxHashSet::from_iter(self.files_read().map(|it| case.key(it)));
        let mut real_folders: FxHashMap<&Path, PathBuf> = FxHashMap::default();
        let mut taken: FxHashMap<Cow<Path>, &Path> = FxHashMap::default();
        for Artifact { path, origin, .. } in artifacts {
            // A folder among the outputs may be a link that leads back among the inputs.
            let folder = path.parent().unwrap_or(path);
            let folder =
                real_folders.entry(folder).or_insert_with(|| resolve_links(&*self.files, folder));
            let real = folder.join(path.file_name().unwrap_or_default());
            if inputs.contains(&case.key(&real)) {
                return Err(Error::Overwrite { path: real });
            }
            if let Some(first) = taken.insert(case.key(real), origin) {
                let (first, second) = (first.to_owned(), origin.to_path_buf());
                return Err(Error::Collision { output: path.clone(), first, second });
            }
        }
        Ok(())
    }
}
