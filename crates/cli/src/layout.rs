//! Where each input goes in the output folder, and so how outputs spell each other's places.
//!
//! | Input | Output |
//! |---|---|
//! | `lib/a.lath`, under the entries' folder | `lib/a.mjs` |
//! | `lib/b.ts` | `lib/b.mjs` |
//! | `../a.lath` | `_up/a.mjs` |
//! | `node_modules/p/a.lath` | `_packages/p/a.mjs` |
//! | `@hlvm/date`, the library | `_lather/date.mjs`, `_lather/library.mjs` |
//!
//! No folder is called `node_modules`, which tools skip and runtimes treat apart. A place depends
//! on no other module, which is what lets modules compile alone. Without an output folder, each
//! module stands where its source is.

use crate::entries::Entries;
use crate::files::is_folder;
use crate::{Settings, url};
use lather_driver::{Imported, Layout};
use lather_files::{FileSystem, is_in_package, is_typescript, relative};
use rustc_hash::FxHashMap;
use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

/// The specifier of the library in a project that has no output folder.
pub const LIBRARY: &str = "lather:library";

/// The file name of a module read from standard input. It is built to `stdin.mjs`.
pub const STANDARD_INPUT: &str = "<stdin>";

/// The mapping from a project's inputs to their output paths.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Placement {
    out_dir: Option<PathBuf>,
    /// The folder for the library and the built-in packages. Without one, they keep their names.
    built_ins: Option<PathBuf>,
    inline_library: bool,
    base: PathBuf,
    /// The nearest folder at or above `base` that has a `node_modules`.
    package_base: PathBuf,
    /// The entries that were found through links, which keep the names they were found by.
    links: FxHashMap<PathBuf, PathBuf>,
}

impl Placement {
    pub fn new(files: &dyn FileSystem, entries: &Entries, settings: &Settings) -> Placement {
        let base = &entries.base;
        let package_base =
            base.ancestors().find(|above| is_folder(files, &above.join("node_modules")));
        let links = entries.modules.iter().filter(|(canonical, found_at)| canonical != found_at);
        Placement {
            out_dir: settings.out_dir.clone(),
            built_ins: settings.out_dir.as_ref().map(|out_dir| out_dir.join("_lather")),
            inline_library: settings.inline_library,
            base: base.clone(),
            package_base: package_base.unwrap_or(base).to_owned(),
            links: links.map(|(canonical, link)| (canonical.clone(), link.clone())).collect(),
        }
    }

    /// The placement of modules that stay where their sources are, each with its own copy of the
    /// library.
    pub fn alone() -> Placement {
        Placement { inline_library: true, ..Placement::default() }
    }

    /// This placement, with the library and the built-in packages in `folder` if there is one.
    pub fn with_built_ins_in(self, folder: Option<&Path>) -> Placement {
        Placement { built_ins: folder.map(Path::to_owned).or(self.built_ins), ..self }
    }

    pub fn place(&self, input: &Imported) -> PathBuf {
        if let Some(folder) = self.built_ins.as_ref().filter(|_| is_built_in(path_of(input))) {
            return folder
                .join(PathBuf::from_iter(path_of(input).iter().skip(1)))
                .with_extension("mjs");
        }
        let Some(out_dir) = &self.out_dir else { return path_of(input).to_owned() };
        match input {
            Imported::Asset(path) if is_typescript(path) => {
                let is_commonjs = path.extension().is_some_and(|extension| extension == "cts");
                let extension = if is_commonjs { "cjs" } else { "mjs" };
                out_dir.join(self.mirror(path)).with_extension(extension)
            }
            Imported::Asset(path) => out_dir.join(self.mirror(path)),
            Imported::Source(path) => {
                let mut place = out_dir.join(self.mirror(self.links.get(path).unwrap_or(path)));
                if place.ends_with(STANDARD_INPUT) {
                    place.set_file_name("stdin");
                }
                place.with_extension("mjs")
            }
        }
    }

    pub fn library_place(&self) -> PathBuf {
        self.built_ins.as_ref().map_or(LIBRARY.into(), |folder| folder.join("library.mjs"))
    }

    /// The layout as seen from the output of `input`.
    pub fn seen_from(self: &Arc<Self>, input: &Imported) -> View {
        let mut folder = self.place(input);
        folder.pop();
        View { placement: self.clone(), folder }
    }

    fn mirror(&self, path: &Path) -> PathBuf {
        let way = relative(&self.base, path);
        if !way.iter().any(|name| name == "node_modules") {
            return disguise(&way);
        }
        let way = relative(&self.package_base, path);
        Path::new("_packages").join(disguise(way.strip_prefix("node_modules").unwrap_or(&way)))
    }
}

fn disguise(way: &Path) -> PathBuf {
    let names = way.components().filter_map(|component| match component {
        Component::ParentDir => Some(OsStr::new("_up")),
        Component::Normal(name) if name == "node_modules" => Some(OsStr::new("_packages")),
        Component::Normal(name) => Some(name),
        _ => None,
    });
    names.collect()
}

pub fn path_of(input: &Imported) -> &Path {
    let (Imported::Source(path) | Imported::Asset(path)) = input;
    path
}

/// Whether `path` is the name of a package such as `@hlvm/date` rather than a file's path.
pub fn is_built_in(path: &Path) -> bool {
    !path.has_root()
}

/// A [`Placement`] as seen from one output's folder, from which specifiers are relative.
pub struct View {
    placement: Arc<Placement>,
    folder: PathBuf,
}

impl View {
    /// The folder of the output.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The folder that holds all the entries.
    pub fn base(&self) -> &Path {
        &self.placement.base
    }

    /// Whether each module stands where its source is.
    pub fn is_in_place(&self) -> bool {
        self.placement.out_dir.is_none()
    }

    /// The path of the output folder, as that of a file in the project around it.
    pub fn project_file(&self) -> PathBuf {
        let out_dir = self.placement.out_dir.as_deref().unwrap_or(self.base());
        if self.base().starts_with(out_dir) { out_dir.join("file") } else { out_dir.to_owned() }
    }

    pub fn place(&self, input: &Imported) -> PathBuf {
        self.placement.place(input)
    }

    /// The specifier of `imported` as the path that `require` takes, where [`Layout::specifier`]
    /// returns a URL.
    pub fn path_to(&self, imported: &Imported) -> String {
        url::relative_path(&self.folder, &self.placement.place(imported))
    }

    fn spell(&self, place: &Path, as_url: fn(&Path, &Path) -> String) -> String {
        if is_built_in(place) {
            return place.to_string_lossy().into_owned();
        }
        as_url(&self.folder, place)
    }
}

impl Layout for View {
    fn specifier(&self, imported: &Imported) -> String {
        self.spell(&self.placement.place(imported), url::specifier)
    }

    fn has_declarations(&self, module: &Path) -> bool {
        !self.is_in_place() || !is_built_in(module) && !is_in_package(module)
    }

    fn library(&self) -> Option<String> {
        let is_shared = !self.placement.inline_library;
        is_shared.then(|| self.spell(&self.placement.library_place(), url::specifier))
    }

    fn source_name(&self, source: &Path) -> String {
        self.spell(source, url::source_name)
    }
}
