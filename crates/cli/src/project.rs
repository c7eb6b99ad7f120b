//! A set of entries and all that they import, compiled in memory.
//!
//! Each module's result is kept until a file that it depends on is said to have changed, so
//! compiling again does only what is needed.

use crate::entries::Entries;
use crate::files::resolve_links;
use crate::graph::{Explorer, Unit, Units};
use crate::layout::{Placement, is_built_in, path_of};
use crate::making::Maker;
use crate::routes::{Assumptions, Circumstances, Router};
use crate::workers::Workers;
use crate::{Error, Progress, Report, url};
use lather_driver::{Compiled, FileSystem, Imported, Options, Output, Product};
use lather_driver::{compile_library, project_root};
use lather_files::Snapshot;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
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
    /// The folder for the library and the built-in packages, if the modules stay in their places.
    built_ins: Option<PathBuf>,
    circumstances: Arc<Circumstances>,
    /// What the routes of all compilations so far have taken for granted.
    assumptions: Assumptions,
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
        let conditions = settings.out_dir.is_some().then_some(&["node"][..]);
        Ok(Project {
            built_ins: None,
            circumstances: Arc::new(Circumstances { conditions, ..Circumstances::default() }),
            assumptions: Assumptions::default(),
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

    /// Makes a project that has compiled nothing yet one for a runtime with these export
    /// conditions. All that the runtime will read of the compiler's is in the temporary `folder`.
    pub(crate) fn aim_at(&mut self, conditions: &'static [&'static str], folder: &Path) {
        let (conditions, is_detached) = (Some(conditions), self.settings.out_dir.is_some());
        self.circumstances =
            Arc::new(Circumstances { conditions, is_detached, ..Circumstances::default() });
        self.built_ins = Some(folder.join("_lather"));
        self.placement = self.placement_of(&self.entries);
    }

    /// Compiles each module that is not compiled yet, and reads each such asset. Returns their
    /// paths.
    pub fn compile(&mut self) -> Vec<PathBuf> {
        self.compile_observed(&|_| {})
    }

    /// Compiles as [`Project::compile`] does, and calls `observe` as each module is done.
    pub fn compile_observed(&mut self, observe: &(dyn Fn(Progress) + Sync)) -> Vec<PathBuf> {
        let snapshot = Arc::new(Snapshot::new(self.files.clone()));
        let files: Arc<dyn FileSystem> = snapshot.clone();
        let mut options = self.settings.options.clone();
        let mut made = self.explore(&files, &options, observe);
        while self.revise_circumstances(&files) {
            self.units.clear();
            (options.print, options.log) = (None, None);
            made = self.explore(&files, &options, observe);
        }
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
        let placement = self.placement_of(&entries);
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

    /// Each Lather module that compiled, by its canonical path, sorted.
    pub fn outputs(&self) -> impl Iterator<Item = (&Path, &Output)> {
        self.units.iter().filter_map(|(input, unit)| match input {
            Imported::Source(path) => Some((path.as_path(), unit.compiled.output.as_ref()?)),
            Imported::Asset(_) => None,
        })
    }

    /// The diagnostics of all modules.
    pub fn report(&self) -> Report {
        let library = self.library.iter().map(|(_, compiled)| compiled);
        Report::new(self.compiled().chain(library).flat_map(|compiled| &compiled.diagnostics))
    }

    /// Each file that was read, and each name that led to a file through a symbolic link.
    pub fn dependencies(&self) -> BTreeSet<&Path> {
        self.files_read().collect()
    }

    /// The [dependencies](Self::dependencies), without the work of sorting them.
    pub(crate) fn files_read(&self) -> impl Iterator<Item = &Path> {
        self.distinct(|compiled| &compiled.dependencies).filter(|path| !is_built_in(path))
    }

    /// Each file that was looked for in vain, and that would matter if it appeared.
    pub fn missing(&self) -> BTreeSet<&Path> {
        self.distinct(|compiled| &compiled.missing).collect()
    }

    /// Some paths of each module, each path once. Many modules have the same, and to compare their
    /// bytes is far quicker than to compare them as paths.
    fn distinct(&self, paths: fn(&Compiled) -> &[PathBuf]) -> impl Iterator<Item = &Path> {
        let mut seen = FxHashSet::default();
        let all = self.compiled().flat_map(paths).map(PathBuf::as_path);
        all.filter(move |path| seen.insert(path.as_os_str()))
    }

    fn compiled(&self) -> impl Iterator<Item = &Compiled> {
        self.units.values().map(|unit| &unit.compiled)
    }

    fn placement_of(&self, entries: &Entries) -> Arc<Placement> {
        let placement = Placement::new(&*self.files, entries, &self.settings);
        Arc::new(placement.with_built_ins_in(self.built_ins.as_deref()))
    }

    /// Makes the units that are lacking, and returns their inputs.
    fn explore(
        &mut self,
        files: &Arc<dyn FileSystem>,
        options: &Options,
        observe: &(dyn Fn(Progress) + Sync),
    ) -> Vec<Imported> {
        let entries = Vec::from_iter(self.entries().map(|path| Imported::Source(path.to_owned())));
        let mut units = std::mem::take(&mut self.units);
        let router = Arc::new(Router::new(files.clone(), self.circumstances.clone()));
        let maker = Maker { project: self, files, router: &router };
        let make = &|input: &Imported, options| maker.make(input, options);
        let explorer = Explorer { files: &**files, options, workers: &self.workers, make, observe };
        let made = explorer.explore(&entries, &mut units);
        self.units = units;
        let Assumptions { installed, governed } = router.take_assumptions();
        self.assumptions.installed.extend(installed);
        self.assumptions.governed.extend(governed);
        made
    }

    /// Returns whether the units were made for circumstances that turn out not to hold. Each
    /// revision only adds to them, so there is an end to it.
    fn revise_circumstances(&mut self, files: &Arc<dyn FileSystem>) -> bool {
        let Assumptions { installed, governed } = &self.assumptions;
        if installed.is_empty() && governed.is_empty() {
            return false;
        }
        let mut revised = Circumstances::clone(&self.circumstances);
        revised.hides_manifest |= self.puts_manifest_above(governed);
        let sources = self.outputs().map(|(path, _)| path).collect();
        let root = self.settings.options.root.as_deref().unwrap_or(&self.working_folder);
        let router = Router::new(files.clone(), self.circumstances.clone());
        revised.carriers.extend(router.carriers(installed, &sources, root));
        let has_changed = revised != *self.circumstances;
        self.circumstances = Arc::new(revised);
        has_changed
    }

    /// Whether the output gets a `package.json` in or above one of these folders.
    fn puts_manifest_above(&self, folders: &BTreeSet<PathBuf>) -> bool {
        self.units.iter().any(|(input, unit)| {
            let is_script = unit.copy.as_ref().is_some_and(|copy| copy.kind.is_some());
            let is_below = |place: &Path| folders.iter().any(|it| it.starts_with(place));
            (is_script || path_of(input).ends_with("package.json"))
                && self.placement.place(input).parent().is_some_and(|folder| {
                    Some(folder) != path_of(input).parent() && is_below(folder)
                })
        })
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

    pub(crate) fn link_source_map(&self, compiled: &mut Compiled, place: &Path) {
        let is_javascript = self.settings.options.product == Product::JavaScript;
        let Some(Output { code, source_map, .. }) = &mut compiled.output else { return };
        if is_javascript && self.settings.out_dir.is_some() && !source_map.is_empty() {
            if !code.is_empty() && !code.ends_with('\n') {
                code.push('\n');
            }
            let name = place.file_name().unwrap_or_default().to_string_lossy();
            let out_dir = self.settings.out_dir.as_deref().unwrap_or(place);
            if let Some(inside) =
                place.strip_prefix(out_dir).ok().filter(|it| it.starts_with("_lather"))
            {
                // Under a name that is no file's URL, a coverage tool leaves the module out.
                *code +=
                    &format!("//# sourceURL={}\n", &url::relative_path(Path::new(""), inside)[2..]);
            }
            *code += &url::source_map_comment(&format!("{name}.map"));
        }
    }
}
