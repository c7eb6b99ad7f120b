//! Which files code may read while a project is compiled. Every way of reading one asks here.
//!
//! The user's own code, a linked workspace package's too, may import any module. A *dependency*,
//! which is code in a `node_modules`, is kept to the packages and to the project without its dot
//! files. Reading a file that is no module is narrower for the user's code, and is the same for a
//! dependency.

use std::path::{Component, Path};

use crate::FileSystem;
use crate::paths::{is_in_package, normalize};

const PACKAGES: &str = "node_modules";

/// What the code of one file may read. No path has a `..`.
#[derive(Clone, Copy)]
pub struct Reach<'r> {
    pub files: &'r dyn FileSystem,
    /// The project's folder.
    pub root: &'r Path,
    /// The file that holds the code. Code of no file, as from `eval`, counts as a dependency's.
    pub reader: &'r Path,
}

/// Why a file is out of [`Reach`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutOfReach {
    OutsideProject,
    DotFile,
}

impl OutOfReach {
    /// Says that the file which the code calls `spelling` may not be read.
    pub fn message(self, spelling: &str) -> String {
        match self {
            OutOfReach::OutsideProject => {
                format!("`{spelling}` is outside the project, so a macro cannot load it")
            }
            OutOfReach::DotFile => format!(
                "`{spelling}` is a dot file or is in a dot folder, so code from {PACKAGES} cannot \
                 load it"
            ),
        }
    }
}

impl Reach<'_> {
    /// Checks an `import` or a `require` of the file at `path`. One with no root is built in.
    pub fn import(&self, path: &Path) -> Result<(), OutOfReach> {
        if self.is_confined() && path.has_root() { self.confine(path) } else { Ok(()) }
    }

    /// Checks the loading of a file of any kind, by a path that may be computed.
    pub fn load(&self, path: &Path) -> Result<(), OutOfReach> {
        if self.is_confined() {
            return self.confine(path);
        }
        let is_inside = path.starts_with(self.root)
            || self.workspace_package().is_some_and(|package| path.starts_with(package));
        if is_inside { Ok(()) } else { Err(OutOfReach::OutsideProject) }
    }

    /// Checks a path as it is spelled in the file `from`, before anything is looked up. So no error
    /// tells whether a file exists, and a `.env` that is a link is still a dot file.
    pub fn spell(&self, from: &Path, spelling: &str) -> Result<(), OutOfReach> {
        if !self.is_confined() {
            return Ok(());
        }
        self.confine(&normalize(&from.parent().unwrap_or(from).join(spelling)))
    }

    fn is_confined(&self) -> bool {
        !self.reader.has_root() || is_in_package(self.reader)
    }

    fn confine(&self, path: &Path) -> Result<(), OutOfReach> {
        if self.package_homes().any(|home| path.starts_with(home.join(PACKAGES))) {
            return Ok(());
        }
        let inside = path.strip_prefix(self.root).ok().or_else(|| self.in_linked_package(path));
        let is_hidden = |step: Component| step.as_os_str().as_encoded_bytes().starts_with(b".");
        match inside {
            None => Err(OutOfReach::OutsideProject),
            Some(inside) if inside.components().any(is_hidden) => Err(OutOfReach::DotFile),
            Some(_) => Ok(()),
        }
    }

    /// The folders in whose `node_modules` the reader or the project looks for packages.
    fn package_homes(&self) -> impl Iterator<Item = &Path> {
        let readers = self.reader.ancestors().skip(1).filter(|folder| folder.has_root());
        readers.chain(self.root.ancestors())
    }

    /// The way to `path` from a package around it to which a `node_modules` has a link.
    fn in_linked_package<'p>(&self, path: &'p Path) -> Option<&'p Path> {
        let is_linked = |package: &&Path| {
            let Some(name) = self.name_of(package) else { return false };
            let places = self.package_homes().map(|home| home.join(PACKAGES).join(&name));
            let mut present = places.filter(|place| self.files.metadata(place).is_ok());
            present.any(|place| self.files.canonicalize(&place).is_ok_and(|it| it == *package))
        };
        path.strip_prefix(path.ancestors().find(is_linked)?).ok()
    }

    /// The name under which the package in this folder is installed, if it is a package.
    fn name_of(&self, package: &Path) -> Option<String> {
        let manifest = package.join("package.json");
        self.files.metadata(&manifest).ok()?;
        let fields: serde_json::Value =
            serde_json::from_slice(&self.files.read(&manifest).ok()?).ok()?;
        let name = fields["name"].as_str().or_else(|| package.file_name()?.to_str())?;
        let is_plain = Path::new(name).components().all(|it| matches!(it, Component::Normal(_)));
        is_plain.then(|| name.to_owned())
    }

    /// The folder of the reader's package, if that is beside the project and not around it.
    fn workspace_package(&self) -> Option<&Path> {
        let mut folders = self.reader.ancestors().take_while(|it| !self.root.starts_with(it));
        folders.find(|folder| self.files.metadata(&folder.join("package.json")).is_ok())
    }
}
