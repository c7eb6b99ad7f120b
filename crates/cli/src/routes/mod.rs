//! How an output asks for what its source asked for, so that a runtime finds the same file.
//!
//! An output lies in another folder than its source, so a specifier may lead elsewhere from there.
//!
//! | The source asks for | The output has |
//! |---|---|
//! | A Lather or TypeScript module, by any name | The path of its output |
//! | A file of its own package, by a path, `#name` or the package's name | The path of its copy |
//! | A package that the project finds by that name | The name |
//! | Any other package, such as a dependency's own dependency | The path of its installed file |

pub mod carriers;
mod subpaths;

use crate::files::{is_file, is_module};
use crate::layout::{View, is_built_in};
use crate::url;
use lather_driver::{Imported, Layout, Route};
use lather_files::{
    FileSystem, RequestKind, Resolution, Resolver, installed_package, is_in_package, is_typescript,
    nearest_manifest, normalize, package_name,
};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

/// What routes depend on besides the files: where the program will run, and what is known only once
/// all of it has been found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Circumstances {
    /// The export conditions of the runtime, or `None` for the embedded engine.
    pub conditions: Option<&'static [&'static str]>,
    /// Whether the output folder is a temporary one, and so will not be moved among the packages.
    pub is_detached: bool,
    /// Whether the output has a `package.json`, which hides the project's own.
    pub hides_manifest: bool,
    /// The [`carriers`] among the files of JavaScript packages.
    pub carriers: BTreeSet<PathBuf>,
}

/// What an output does about one request of its source.
#[derive(Debug)]
pub enum Lead {
    /// It keeps the specifier.
    Unchanged,
    /// It asks for a file of the build.
    Built(Imported),
    /// It asks for an installed file where that lies.
    Pinned(PathBuf),
    /// It asks for a module of Node's.
    Named(String),
}

/// What the routes of a compilation have taken for granted.
#[derive(Default)]
pub struct Assumptions {
    /// The files of JavaScript packages that are imported where they lie.
    pub installed: BTreeSet<PathBuf>,
    /// The folders of the outputs that count on the project's `package.json`.
    pub governed: BTreeSet<PathBuf>,
}

/// The finder of routes, for one state of the files.
pub struct Router {
    files: Arc<dyn FileSystem>,
    resolver: Resolver,
    circumstances: Arc<Circumstances>,
    assumptions: Arc<Mutex<Assumptions>>,
}

impl Router {
    pub fn new(files: Arc<dyn FileSystem>, circumstances: Arc<Circumstances>) -> Router {
        let resolver = match circumstances.conditions {
            Some(conditions) => Resolver::for_runtime(files.clone(), conditions),
            None => Resolver::new(files.clone()),
        };
        Router { files, resolver, circumstances, assumptions: Arc::default() }
    }

    /// A router that reads through `files`, and notes its assumptions with this one's.
    pub fn reading(&self, files: Arc<dyn FileSystem>) -> Router {
        let assumptions = self.assumptions.clone();
        Router { assumptions, ..Router::new(files, self.circumstances.clone()) }
    }

    pub fn files(&self) -> &dyn FileSystem {
        &*self.files
    }

    /// Whether the program is for Node, Bun or Deno, and not for the embedded engine.
    pub fn is_for_a_runtime(&self) -> bool {
        self.circumstances.conditions.is_some()
    }

    pub fn take_assumptions(&self) -> Assumptions {
        self.assume(std::mem::take)
    }

    /// The lead for a file that `importer` asks for by its path.
    pub fn to_file(&self, file: PathBuf, importer: &Path) -> Lead {
        let carriers = &self.circumstances.carriers;
        if is_module(self.files(), &file) {
            Lead::Built(Imported::Source(file))
        } else if carriers.contains(importer) && !carriers.contains(&file) {
            Lead::Pinned(file)
        } else {
            Lead::Built(Imported::Asset(file))
        }
    }

    /// The lead for a file that is no module of JavaScript, such as a style sheet. It is copied,
    /// unless the same path leads to it from the output.
    pub fn to_data(&self, path: &str, importer: &Path, view: &View) -> Lead {
        let from = |folder: &Path| self.files.canonicalize(&normalize(&folder.join(path))).ok();
        match importer.parent().and_then(from) {
            Some(file)
                if is_file(&*self.files, &file)
                    && !is_module(self.files(), &file)
                    && from(view.folder()).as_ref() != Some(&file) =>
            {
                self.to_file(file, importer)
            }
            _ => Lead::Unchanged,
        }
    }

    /// The lead for a specifier that `importer` leaves to the resolver, or why it leads nowhere.
    pub fn to_module(
        &self,
        specifier: &str,
        importer: &Path,
        kind: RequestKind,
        view: &View,
    ) -> Result<Lead, String> {
        if url::has_scheme(specifier) {
            return Ok(Lead::Unchanged);
        }
        let is_subpath = specifier.starts_with('#');
        let file = match self.resolver.find(specifier, importer, kind)? {
            Resolution::File(file) => file,
            _ if view.is_in_place() || !is_subpath => return Ok(Lead::Unchanged),
            Resolution::BuiltIn(name) => return Ok(Lead::Named(name)),
            Resolution::Empty => return Ok(Lead::Unchanged),
        };
        if url::is_relative(specifier)
            || is_module(self.files(), &file)
            || is_typescript(&file)
            || self.circumstances.carriers.contains(&file)
        {
            return Ok(self.to_file(file, importer));
        }
        if self.is_for_a_runtime() && kind == RequestKind::Import {
            self.assume(|assumptions| assumptions.installed.insert(file.clone()));
        }
        if view.is_in_place() {
            return Ok(Lead::Unchanged);
        }
        let installed = self.installed(specifier, importer.parent().unwrap_or(importer));
        Ok(match installed.filter(|folder| !is_subpath && file.starts_with(folder)) {
            Some(folder) if self.keeps_its_name(specifier, &folder, view) => Lead::Unchanged,
            Some(_) => Lead::Pinned(file),
            None => self.to_subpath(specifier, file, importer, view),
        })
    }

    /// Why an output will not find the package that its source finds by this name, if it will not.
    /// Such an output works only once it has been moved.
    pub fn out_of_reach(&self, specifier: &str, importer: &Path, view: &View) -> Option<String> {
        let wanted = self.installed(specifier, importer.parent()?)?;
        let package = package_name(specifier);
        match self.installed(specifier, view.folder()) {
            Some(found) if found == wanted => None,
            Some(_) => Some(format!("the output folder finds another copy of `{package}`")),
            None => Some(format!("the package `{package}` is not found from the output folder")),
        }
    }

    fn keeps_its_name(&self, specifier: &str, package: &Path, view: &View) -> bool {
        let finds_it = |folder| self.installed(specifier, folder).as_deref() == Some(package);
        !self.circumstances.is_detached && finds_it(view.base()) || finds_it(view.folder())
    }

    /// The lead for a `#name`, or for a package's own name, both of which `package.json` defines.
    fn to_subpath(&self, specifier: &str, file: PathBuf, importer: &Path, view: &View) -> Lead {
        let scope_of = |file: &Path| nearest_manifest(&*self.files, file);
        let Some((scope, manifest)) = scope_of(importer) else { return Lead::Pinned(file) };
        // Only a runtime or a bundler can choose among conditions, so leave it to them if possible.
        if subpaths::is_conditional(&manifest, specifier)
            && !self.circumstances.hides_manifest
            && scope_of(&view.project_file()).is_some_and(|(above, _)| above == scope)
        {
            self.assume(|assumptions| assumptions.governed.insert(view.folder().to_owned()));
            return Lead::Unchanged;
        }
        match file.strip_prefix(&scope) {
            Ok(inside) if !is_in_package(inside) => self.to_file(file, importer),
            _ => Lead::Pinned(file),
        }
    }

    fn installed(&self, specifier: &str, folder: &Path) -> Option<PathBuf> {
        installed_package(&*self.files, folder, package_name(specifier))
    }

    fn assume<T>(&self, work: impl FnOnce(&mut Assumptions) -> T) -> T {
        work(&mut self.assumptions.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Lead {
    /// The lead as an output spells it, unless it is unchanged.
    pub fn spell(self, kind: RequestKind, view: &View) -> Option<Route> {
        let (place, file) = match self {
            Lead::Unchanged => return None,
            Lead::Named(specifier) => return Some(Route { specifier, file: None }),
            Lead::Pinned(path) => (path, None),
            Lead::Built(file) => (view.place(&file), Some(file)),
        };
        let specifier = match kind {
            RequestKind::Import => url::specifier(view.folder(), &place),
            RequestKind::Require => url::relative_path(view.folder(), &place),
        };
        Some(Route { specifier, file })
    }
}

/// The layout of one Lather module in a project.
pub struct Routed {
    pub view: View,
    pub router: Arc<Router>,
    pub module: PathBuf,
}

impl Routed {
    /// The file from which a specifier is meant. One in a built-in macro is meant from its caller.
    fn importer<'p>(&'p self, written_in: &'p Path) -> Option<&'p Path> {
        [written_in, &self.module].into_iter().find(|file| !is_built_in(file))
    }
}

impl Layout for Routed {
    fn specifier(&self, imported: &Imported) -> String {
        self.view.specifier(imported)
    }

    fn route(&self, specifier: &str, written_in: &Path) -> Option<Route> {
        let (Routed { view, router, .. }, kind) = (self, RequestKind::Import);
        let importer = self.importer(written_in)?;
        if !url::is_relative(specifier) {
            return router.to_module(specifier, importer, kind, view).ok()?.spell(kind, view);
        }
        let (path, query) = url::split_query(specifier);
        let route = router.to_data(&url::decode(path), importer, view).spell(kind, view)?;
        Some(Route { specifier: route.specifier + query, ..route })
    }

    fn objection(&self, specifier: &str, written_in: &Path) -> Option<String> {
        let Routed { view, router, .. } = self;
        let importer = self.importer(written_in)?;
        match router.to_module(specifier, importer, RequestKind::Import, view) {
            // Checking a project for a bundler must not trip over the bundler's own names.
            Err(_) if view.is_in_place() && is_for_a_bundler(specifier) => None,
            Err(reason) => Some(reason),
            Ok(Lead::Unchanged) if !view.is_in_place() => {
                router.out_of_reach(specifier, importer, view)
            }
            Ok(_) => None,
        }
    }

    fn has_declarations(&self, module: &Path) -> bool {
        self.view.has_declarations(module)
    }

    fn library(&self) -> Option<String> {
        self.view.library()
    }

    fn source_name(&self, source: &Path) -> String {
        self.view.source_name(source)
    }
}

/// Whether a specifier can be no package's, as the aliases `@/a.js` and `~/a.js` cannot.
pub fn is_for_a_bundler(specifier: &str) -> bool {
    specifier.contains('?') || ["@/", "~", "$", "/"].iter().any(|it| specifier.starts_with(it))
}
