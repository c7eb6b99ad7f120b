//! A set of entries and all that they import, compiled in memory.
//!
//! Each module's result is kept until a file that it depends on is said to have changed, so
//! compiling again does only what is needed.

use crate::asset::Asset;
use crate::entries::Entries;
use crate::files::resolve_links;
use crate::graph::{AssetCopy, Explorer, Unit, Units};
use crate::layout::{Placement, View, is_built_in, path_of};
use crate::workers::Workers;
use crate::{Error, Progress, Report, url};
use lather_driver::{Compiled, FileSystem, Imported, Options, Output, Product};
use lather_driver::{Compiler, compile_library, project_root};
use lather_files::{Recorder, Snapshot};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

/// The settings of a [`Project`].
#[derive(Clone, Default)]
pub struct Settings {
    /// The compiler's options for every module, except that `export_result` and `testing` apply to
    /// the entries alone, and that `root` is by default the project of the entries' folder.
    pub options: Options,
    /// The output folder. Without it the outputs can be checked and run, but not written.
    pub out_dir: Option<PathBuf>,
    /// Whether each module gets its own copy of what it uses from the library, where otherwise they
    /// share one module. Separate builds into one folder need this.
    pub inline_library: bool,
    /// The number of modules to compile at once. By default, as many as there are cores.
    pub jobs: Option<NonZeroUsize>,
}

/// A set of entry modules, and what has been compiled of them. The [crate's page](crate) has an
/// example.
pub struct Project {
    pub(crate) files: Arc<dyn FileSystem>,
    pub(crate) working_folder: PathBuf,
    pub(crate) settings: Settings,
    pub(crate) paths: Vec<PathBuf>,
    pub(crate) entries: Entries,
    pub(crate) placement: Arc<Placement>,
    pub(crate) units: Units,
    /// The places at which the search for a package or a manifest has found nothing. Which modules
    /// searched is not kept, since one of these seldom appears.
    pub(crate) probed: BTreeSet<PathBuf>,
    /// The library module, and the names that it was made for.
    pub(crate) library: Option<(Vec<String>, Compiled)>,
    pub(crate) workers: Workers,
}

impl Project {
    /// Finds the entries, and compiles nothing yet.
    ///
    /// Each of `paths` is a module, or a folder to search for modules in any language, leaving
    /// out `node_modules`, hidden names and the output folder. Relative paths, here and in
    /// `settings`, start from `working_folder`, which is absolute. A [`FileSystem`] cannot list
    /// a folder, so only folders that are on disk can be searched.
    pub fn open(
        files: Arc<dyn FileSystem>,
        working_folder: &Path,
        paths: &[impl AsRef<Path>],
        mut settings: Settings,
    ) -> Result<Project, Error> {
        let resolve = |path: PathBuf| resolve_links(&*files, &working_folder.join(path));
        settings.out_dir = settings.out_dir.map(resolve);
        settings.options.root = settings.options.root.map(resolve);
        let paths = Vec::from_iter(paths.iter().map(|path| working_folder.join(path)));
        let entries = Entries::find(&*files, &paths, settings.out_dir.as_deref())?;
        let default_root = || project_root(&*files, &entries.base.join("entry.lath"));
        settings.options.root.get_or_insert_with(default_root);
        Ok(Project {
            working_folder: working_folder.to_owned(),
            placement: Arc::new(Placement::new(&*files, &entries, &settings)),
            workers: Workers::new(settings.jobs),
            units: Units::new(),
            probed: BTreeSet::new(),
            library: None,
            files,
            settings,
            paths,
            entries,
        })
    }

    /// Compiles each module that is not compiled yet, and reads each such asset. Returns their
    /// paths.
    pub fn compile(&mut self) -> Vec<PathBuf> {
        self.compile_observed(&|_| {})
    }

    /// Compiles as [`Project::compile`] does, and calls `observe` as each module is done.
    pub fn compile_observed(&mut self, observe: &(dyn Fn(Progress) + Sync)) -> Vec<PathBuf> {
        let entries = Vec::from_iter(self.entries().map(|path| Imported::Source(path.to_owned())));
        let mut units = std::mem::take(&mut self.units);
        let snapshot = Arc::new(Snapshot::new(self.files.clone()));
        let files: Arc<dyn FileSystem> = snapshot.clone();
        let explorer = Explorer {
            files: &*files,
            options: &self.settings.options,
            workers: &self.workers,
            make: &|input, options| self.make(&files, input, options),
            observe,
        };
        let made = explorer.explore(&entries, &mut units);
        self.units = units;
        let missing = self.missing();
        let mut probed = snapshot.absent_paths();
        probed.retain(|path| path.has_root() && !missing.contains(&**path));
        self.probed.extend(probed);
        self.refresh_library();
        made.iter().map(|input| path_of(input).to_owned()).collect()
    }

    /// Forgets what depends on these absolute paths, or on anything under them, and looks for the
    /// entries again. Returns whether the next [`Project::compile`] may give something new. For a
    /// symbolic link that was retargeted, pass the path of the link.
    ///
    /// ```
    /// # use lather::{Memory, Project, Settings};
    /// # use std::path::{Path, PathBuf};
    /// let mut files = Memory::default();
    /// files.insert("/app/a.lath", "(export (let a 1))");
    /// files.insert("/app/b.lath", "(export (let b 2))");
    /// let files = std::sync::Arc::new(files);
    /// let entries = ["a.lath", "b.lath"];
    /// let mut project = Project::open(files, Path::new("/app"), &entries, Settings::default())?;
    /// assert_eq!(project.compile().len(), 2);
    ///
    /// assert!(project.invalidate(&["/app/b.lath".into()].into())?);
    /// assert_eq!(project.compile(), [PathBuf::from("/app/b.lath")]);
    /// # Ok::<(), lather::Error>(())
    /// ```
    pub fn invalidate(&mut self, changed: &BTreeSet<PathBuf>) -> Result<bool, Error> {
        let before = self.units.len();
        let is_changed = |path: &PathBuf| path.ancestors().any(|above| changed.contains(above));
        self.units.retain(|_, Unit { compiled, .. }| {
            !compiled.dependencies.iter().chain(&compiled.missing).any(is_changed)
        });

        let has_appeared = |path: &PathBuf| {
            let is_touched = is_changed(path) || changed.iter().any(|it| it.starts_with(path));
            is_touched && self.files.metadata(path).is_ok()
        };
        if self.probed.iter().any(has_appeared) {
            self.units.clear();
            self.probed.clear();
        }

        let entries = Entries::find(&*self.files, &self.paths, self.settings.out_dir.as_deref())?;
        let placement = Arc::new(Placement::new(&*self.files, &entries, &self.settings));
        if placement != self.placement {
            self.units.clear();
        }
        // An entry is compiled with other options than the same module when it is imported.
        let (old, new) = (&self.entries.modules, &entries.modules);
        let keeps_its_role = |path: &Path| old.contains_key(path) == new.contains_key(path);
        self.units.retain(|input, _| keeps_its_role(path_of(input)));
        let is_stale = self.units.len() < before || old != new;
        (self.entries, self.placement) = (entries, placement);
        Ok(is_stale)
    }

    /// The canonical path of each entry, sorted.
    pub fn entries(&self) -> impl Iterator<Item = &Path> {
        self.entries.modules.keys().map(PathBuf::as_path)
    }

    /// Each module that compiled, by its canonical path, sorted.
    pub fn outputs(&self) -> impl Iterator<Item = (&Path, &Output)> {
        let outputs = self.units.iter().map(|(input, unit)| (input, unit.compiled.output.as_ref()));
        outputs.filter_map(|(input, output)| Some((path_of(input), output?)))
    }

    /// The diagnostics of all modules.
    pub fn report(&self) -> Report {
        let library = self.library.iter().map(|(_, compiled)| compiled);
        Report::new(self.compiled().chain(library).flat_map(|compiled| &compiled.diagnostics))
    }

    /// Each file that was read, and each name that led to a file through a symbolic link.
    pub fn dependencies(&self) -> BTreeSet<&Path> {
        let all = self.compiled().flat_map(|compiled| &compiled.dependencies);
        let distinct = FxHashSet::from_iter(all.map(|path| path.as_os_str()));
        distinct.into_iter().map(Path::new).filter(|path| !is_built_in(path)).collect()
    }

    /// Each file that was looked for in vain, and that would matter if it appeared.
    pub fn missing(&self) -> BTreeSet<&Path> {
        self.compiled().flat_map(|compiled| &compiled.missing).map(PathBuf::as_path).collect()
    }

    fn compiled(&self) -> impl Iterator<Item = &Compiled> {
        self.units.values().map(|unit| &unit.compiled)
    }

    fn make(&self, files: &Arc<dyn FileSystem>, input: &Imported, mut options: Options) -> Unit {
        let view = self.placement.seen_from(input);
        let path = match input {
            Imported::Source(path) => path,
            Imported::Asset(path) => return self.asset_unit(path, &view),
        };
        if !self.entries.modules.contains_key(path) {
            options.edition = None;
            options.export_result = false;
            options.testing = false;
        }
        let mut compiled =
            Compiler::new(files.clone(), options).compile_module(path, Rc::new(view));
        self.link_source_map(&mut compiled, &self.placement.place(input));
        if !compiled.dependencies.contains(path) {
            // It could not be read, and must be tried again when it changes.
            compiled.missing.extend((!is_built_in(path)).then(|| path.clone()));
        }
        Unit { compiled, copy: None }
    }

    fn asset_unit(&self, path: &Path, view: &View) -> Unit {
        let recorder = Recorder::new(self.files.clone());
        let mut unit = Unit::default();
        match Asset::load(&recorder, path, view) {
            Ok(Asset { bytes, kind, imports }) => {
                unit.compiled.imports = imports;
                unit.copy = Some(AssetCopy { bytes, kind });
            }
            Err(cause) => {
                let error = Error::Unreadable { path: path.to_owned(), cause };
                unit.compiled.diagnostics.push(error.to_diagnostic(&self.working_folder));
            }
        }
        let observations = recorder.finish();
        unit.compiled.dependencies = observations.files().map(Path::to_owned).collect();
        unit.compiled.missing = observations.missing().map(Path::to_owned).collect();
        unit
    }

    fn refresh_library(&mut self) {
        let used = self.outputs().flat_map(|(_, output)| &output.library_names);
        let names = Vec::from_iter(BTreeSet::from_iter(used).into_iter().cloned());
        if names.is_empty() || self.settings.inline_library {
            self.library = None;
        } else if self.library.as_ref().is_none_or(|(made_for, _)| *made_for != names) {
            let Options { limits, product, .. } = self.settings.options;
            let mut compiled =
                compile_library(&names, &Options { limits, product, ..Options::default() });
            self.link_source_map(&mut compiled, &self.placement.library_place());
            self.library = Some((names, compiled));
        }
    }

    fn link_source_map(&self, compiled: &mut Compiled, place: &Path) {
        let is_javascript = self.settings.options.product == Product::JavaScript;
        let Some(Output { code, source_map, .. }) = &mut compiled.output else { return };
        if is_javascript && self.settings.out_dir.is_some() && !source_map.is_empty() {
            if !code.is_empty() && !code.ends_with('\n') {
                code.push('\n');
            }
            let name = place.file_name().unwrap_or_default().to_string_lossy();
            *code += &url::source_map_comment(&format!("{name}.map"));
        }
    }
}
