//! What JavaScript's modules and globals offer, going by their declarations.
//!
//! A file of declarations, or else of JavaScript, is parsed once into a [`File`](file::File) of
//! named things and the links between them. A question follows links: through imports, re-exports,
//! `typeof`, named types and `extends`. No type is ever computed, so the result of a call, or a
//! mapped or conditional type, has no members here.

mod collecting;
mod file;
mod members;
mod search;
mod shapes;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use lather_files::FileSystem;
use lather_library as library;
use lather_model::{BindingId, Meaning, Program};
use rustc_hash::FxHashMap;

use self::file::File;
use self::search::Search;
use crate::description::Description;
use crate::region::Region;

/// The path under which the declarations of JavaScript's own globals are known.
const GLOBALS: &str = "@lather/globals.d.ts";

/// The way to a value of JavaScript's: a module or the global scope, and names from there on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Foreign {
    /// The Lather module from which specifiers and `node_modules` are looked for.
    pub(crate) importer: PathBuf,
    /// The module's specifier, or `None` for a global.
    pub(crate) specifier: Option<String>,
    pub(crate) path: Vec<String>,
}

/// The files that have been parsed, each with the bytes that it was parsed from.
#[derive(Default)]
pub struct Declarations {
    parsed: FxHashMap<PathBuf, (Vec<u8>, Arc<File>)>,
}

impl Foreign {
    /// The value that a binding stands for, if it is a global or comes from outside Lather.
    pub(crate) fn of(program: &Program, binding: BindingId) -> Option<Foreign> {
        let own_name = program.scopes[binding].identifier.name;
        let (import, name) = match program.scopes[binding].meaning {
            Meaning::Global => (None, Some(own_name)),
            Meaning::Foreign(import, name) => (Some(import), Some(name)),
            Meaning::Namespace(import) if program.loaded_module(import).is_none() => {
                (Some(import), None)
            }
            _ => return None,
        };
        let path = Vec::from_iter(name.map(|name| program.text(name).to_owned()));
        Some(Foreign { path, ..Foreign::module(program, import) })
    }

    /// The module of an import, or without one the global scope.
    pub(crate) fn module(program: &Program, import: Option<lather_model::ImportId>) -> Foreign {
        let import = import.map(|id| &program.imports[id]);
        let importer = import.map_or(lather_model::ModuleId::ENTRY, |import| import.importer);
        Foreign {
            importer: program.modules[importer].path.clone(),
            specifier: import.map(|import| import.specifier.to_owned()),
            path: Vec::new(),
        }
    }

    /// The value at the end of some properties, which are written as in `.a?.b`.
    pub(crate) fn along(mut self, properties: &str) -> Foreign {
        let names = properties.split('.').skip(1).map(|name| name.trim_end_matches('?').to_owned());
        self.path.extend(names);
        self
    }
}

impl Declarations {
    /// Describes a value under the name that it has where it is used.
    pub fn describe(
        &mut self,
        files: &Arc<dyn FileSystem>,
        value: &Foreign,
        name: &str,
    ) -> Option<Description> {
        let mut search = Search::new(self, files, value);
        let found = search.declared();
        search.describe(&found, name)
    }

    /// Describes each property of a value, or each export of a module, in the order of their names.
    pub fn members(&mut self, files: &Arc<dyn FileSystem>, value: &Foreign) -> Vec<Description> {
        let mut search = Search::new(self, files, value);
        let owners = search.declared();
        let members = search.members(&owners).into_iter();
        members.filter_map(|(name, places)| search.describe(&places, &name)).collect()
    }

    /// Where a value is defined: in the project's own JavaScript, or else where it is declared.
    pub fn definition(&mut self, files: &Arc<dyn FileSystem>, value: &Foreign) -> Option<Region> {
        let mut search = Search::new(self, files, value);
        let found = Some(search.implemented()).filter(|found| !found.is_empty());
        let place = found.unwrap_or_else(|| search.declared()).into_iter().next()?;
        Some(Region { file: place.file.path.clone(), extent: place.node().extent })
    }
}

/// The text of a file that is built into Lather, by the path that a definition in it has.
pub fn built_in_text(path: &Path) -> Option<&'static str> {
    match path == Path::new(GLOBALS) {
        true => Some(include_str!("globals.d.ts")),
        false => library::module_text(path).or_else(|| library::file_text(path)),
    }
}
