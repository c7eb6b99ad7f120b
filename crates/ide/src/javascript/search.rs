//! Following names and links from file to file.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lather_files::{FileSystem, Resolver, is_in_package};
use lather_model::has_extension;
use lather_syntax::decode;
use rustc_hash::{FxHashMap, FxHashSet};

use super::collecting::collect;
use super::file::{File, Link, MODULE, Node, NodeId, Role, Table};
use super::shapes::Shape;
use super::{Declarations, Foreign, GLOBALS, built_in_text};
use crate::description::{Description, Kind};

/// The size of the largest file that is parsed.
const LARGEST_FILE: u64 = 16 << 20;

/// The longest chain of links that is followed.
const DEEPEST: usize = 64;

const SCRIPTS: [&str; 8] = ["js", "mjs", "cjs", "jsx", "ts", "mts", "cts", "tsx"];

/// TypeScript's declarations of globals, and then Node's.
const TYPESCRIPT_FILES: [&str; 3] = ["lib.dom.d.ts", "lib.es5.d.ts", "lib.es2015.collection.d.ts"];
const NODE_FILES: [&str; 3] = ["globals.d.ts", "process.d.ts", "buffer.d.ts"];

/// A node of some file.
#[derive(Clone)]
pub struct Place {
    pub file: Arc<File>,
    id: NodeId,
}

/// The state of answering one question.
pub struct Search<'s> {
    cache: &'s mut Declarations,
    files: &'s Arc<dyn FileSystem>,
    value: &'s Foreign,
    resolver: Resolver,
    /// Whether a specifier means its JavaScript even where that has declarations.
    wants_code: bool,
    /// The files that are known to be up to date.
    loaded: FxHashMap<PathBuf, Option<Arc<File>>>,
    /// What the links of a node lead to. While they are being followed that is nothing, which ends
    /// any circle.
    targets: FxHashMap<(*const File, NodeId), Vec<Place>>,
    depth: usize,
}

impl Place {
    pub fn node(&self) -> &Node {
        &self.file.nodes[self.id]
    }

    fn key(&self) -> (*const File, NodeId) {
        (Arc::as_ptr(&self.file), self.id)
    }
}

fn named(file: &Arc<File>, table: &Table, name: &str) -> Vec<Place> {
    let ids = table.iter().filter(|(each, _)| each == name);
    ids.map(|&(_, id)| Place { file: file.clone(), id }).collect()
}

impl<'s> Search<'s> {
    pub fn new(
        cache: &'s mut Declarations,
        files: &'s Arc<dyn FileSystem>,
        value: &'s Foreign,
    ) -> Self {
        let (resolver, (loaded, targets)) = (Resolver::new(files.clone()), Default::default());
        Search { cache, files, value, resolver, wants_code: false, loaded, targets, depth: 0 }
    }

    /// The declarations of the value that is asked about.
    pub fn declared(&mut self) -> Vec<Place> {
        let Foreign { importer, specifier, path } = self.value;
        let (start, rest) = match (specifier, path.split_first()) {
            (Some(specifier), _) => (self.module(specifier, importer), &path[..]),
            (None, Some((name, rest))) => (self.global(name), rest),
            (None, None) => return Vec::new(),
        };
        self.walk(start, rest, Role::Value)
    }

    /// The code of the value that is asked about, if it is in the project's own JavaScript.
    pub fn implemented(&mut self) -> Vec<Place> {
        self.wants_code = true;
        let found = if self.value.specifier.is_some() { self.declared() } else { Vec::new() };
        self.wants_code = false;
        self.targets.clear();
        found
    }

    /// The members of some nodes by name. A node's own hide those that it gets through links.
    pub fn members(&mut self, owners: &[Place]) -> BTreeMap<String, Vec<Place>> {
        let mut members = BTreeMap::<String, Vec<Place>>::new();
        for (depth, level) in self.levels(owners).into_iter().enumerate() {
            let mut own = BTreeMap::<String, Vec<Place>>::new();
            for Place { file, id } in level {
                let visible =
                    file.nodes[id].members.iter().filter(|it| depth == 0 || it.0 != "default");
                for (name, id) in visible {
                    own.entry(name.clone())
                        .or_default()
                        .push(Place { file: file.clone(), id: *id });
                }
            }
            own.append(&mut members);
            members = own;
        }
        members
    }

    /// Describes the values among the nodes of one name, if there are any.
    pub fn describe(&mut self, places: &[Place], name: &str) -> Option<Description> {
        let places = self.with_role(places.to_vec(), Role::Value);
        let first = places.iter().min_by_key(|it| it.node().kind == Kind::Module)?.node();
        let own = places.iter().flat_map(|place| &place.node().shapes);
        let mut shapes = Vec::from_iter(own.cloned());
        // A value's type may be one that can be called, and a class may inherit its constructor.
        if shapes.iter().all(|shape| matches!(shape, Shape::Typed(_))) && first.kind != Kind::Module
        {
            let linked = self.levels(&places).into_iter().skip(1).flatten();
            let calls = linked.flat_map(|place| place.node().shapes.clone());
            shapes.extend(calls.filter(|shape| !matches!(shape, Shape::Typed(_))));
        }
        shapes.dedup();
        let mut shapes = Vec::from_iter(shapes.iter().map(|shape| shape.with_name(name)));
        if shapes.is_empty() {
            shapes.push(name.to_owned());
        }
        Some(Description {
            doc: places.iter().find_map(|place| place.node().doc.clone()),
            module: self.value.specifier.clone(),
            ..Description::new(name, first.kind, shapes, None)
        })
    }

    /// Some nodes, then those that they link to, and so on.
    fn levels(&mut self, owners: &[Place]) -> Vec<Vec<Place>> {
        let mut seen = FxHashSet::from_iter(owners.iter().map(Place::key));
        let mut levels = vec![owners.to_vec()];
        while let Some(last) = levels.last().filter(|last| !last.is_empty()) {
            let linked = last.iter().flat_map(|place| self.targets_of(place));
            let next = linked.filter(|place| seen.insert(place.key())).collect();
            levels.push(next);
        }
        levels
    }

    fn member(&mut self, owners: &[Place], name: &str) -> Vec<Place> {
        let among = |level: &[Place]| {
            Vec::from_iter(level.iter().flat_map(|it| named(&it.file, &it.node().members, name)))
        };
        let own = among(owners);
        if !own.is_empty() {
            return own;
        } else if name == "default" {
            // A module without a default export may be CommonJS, which is its own.
            return Vec::from_iter(
                owners.iter().filter(|it| it.node().kind == Kind::Module).cloned(),
            );
        }
        let levels = self.levels(owners);
        levels.iter().map(|level| among(level)).find(|found| !found.is_empty()).unwrap_or_default()
    }

    /// The nodes at the end of a path of members, which have a role.
    fn walk(&mut self, mut places: Vec<Place>, path: &[String], role: Role) -> Vec<Place> {
        for name in path {
            let owners = self.with_role(places, Role::Value);
            places = self.member(&owners, name);
        }
        self.with_role(places, role)
    }

    /// Those nodes that have a role, after putting for each alias what it stands for.
    fn with_role(&mut self, places: Vec<Place>, role: Role) -> Vec<Place> {
        let plain = places.into_iter().flat_map(|place| match place.node().role {
            Role::Alias => self.targets_of(&place),
            _ => vec![place],
        });
        plain.filter(|place| role == Role::Alias || place.node().role == role).collect()
    }

    fn targets_of(&mut self, place: &Place) -> Vec<Place> {
        if place.node().links.is_empty() || self.depth >= DEEPEST {
            return Vec::new();
        } else if let Some(known) = self.targets.get(&place.key()) {
            return known.clone();
        }
        self.targets.insert(place.key(), Vec::new());
        self.depth += 1;
        let links = place.node().links.iter();
        let targets = Vec::from_iter(links.flat_map(|link| self.follow(place, link)));
        self.depth -= 1;
        self.targets.insert(place.key(), targets.clone());
        targets
    }

    fn follow(&mut self, from: &Place, link: &Link) -> Vec<Place> {
        let (start, rest) = match (&link.specifier, link.path.split_first()) {
            (Some(specifier), _) => (self.module(specifier, &from.file.path), &link.path[..]),
            (None, Some((name, rest))) => (self.in_scope(from, name), rest),
            (None, None) => return Vec::new(),
        };
        self.walk(start, rest, link.role)
    }

    fn in_scope(&mut self, from: &Place, name: &str) -> Vec<Place> {
        let nodes = &from.file.nodes;
        let outward =
            std::iter::successors(Some(from.id), |&id| (id != MODULE).then(|| nodes[id].parent));
        let mut found = outward.map(|id| named(&from.file, &nodes[id].scope, name));
        found.find(|found| !found.is_empty()).unwrap_or_else(|| self.global(name))
    }

    /// The declarations of a global: our own, or else those that the project has installed.
    fn global(&mut self, name: &str) -> Vec<Place> {
        let look_in = |search: &mut Self, path: &Path| {
            search.load(path).map_or(Vec::new(), |file| named(&file, &file.globals, name))
        };
        let ours = look_in(self, Path::new(GLOBALS));
        if !ours.is_empty() {
            return ours;
        }
        let typescript = self.installed("typescript/lib/lib.es5.d.ts");
        let typescript = typescript.or_else(|| self.installed(&native_typescript()));
        let node = self.installed("@types/node/globals.d.ts");
        let beside = |path: Option<PathBuf>, names: [&str; 3]| {
            Vec::from_iter(path.iter().flat_map(|path| names.map(|name| path.with_file_name(name))))
        };
        let paths = [beside(typescript, TYPESCRIPT_FILES), beside(node, NODE_FILES)].concat();
        paths.iter().flat_map(|path| look_in(self, path)).collect()
    }

    fn module(&mut self, specifier: &str, from: &Path) -> Vec<Place> {
        let bare = specifier.strip_prefix("node:").unwrap_or(specifier);
        let found = self.resolver.find(specifier, from, lather_files::RequestKind::Import);
        let (code, declarations) = match found {
            Ok(lather_files::Resolution::BuiltIn(_)) => {
                (None, self.installed(&format!("@types/node/{bare}.d.ts")))
            }
            Ok(lather_files::Resolution::File(path)) => {
                (Some(path), self.resolver.declarations(specifier, from))
            }
            _ => (None, self.resolver.declarations(specifier, from)),
        };
        let is_own = |path: &&PathBuf| self.wants_code && !is_in_package(path);
        let path = code.as_ref().filter(is_own).or(declarations.as_ref()).or(code.as_ref());
        let Some(file) = path.and_then(|path| self.load(path)) else { return Vec::new() };
        let names = [bare, &format!("node:{bare}")];
        let ambient =
            Vec::from_iter(names.iter().flat_map(|name| named(&file, &file.modules, name)));
        if ambient.is_empty() { vec![Place { file, id: MODULE }] } else { ambient }
    }

    /// A file of an installed package, as the Lather module that asks would find it.
    fn installed(&self, file: &str) -> Option<PathBuf> {
        let folders = self.value.importer.ancestors().skip(1);
        let mut paths = folders.map(|folder| folder.join("node_modules").join(file));
        paths.find(|path| self.files.metadata(path).is_ok())
    }

    fn load(&mut self, path: &Path) -> Option<Arc<File>> {
        if let Some(known) = self.loaded.get(path) {
            return known.clone();
        }
        let file = self.read(path).and_then(|bytes| match self.cache.parsed.get(path) {
            Some((parsed, file)) if *parsed == bytes => Some(file.clone()),
            _ => {
                let file = Arc::new(collect(path, &decode(bytes.clone()).ok()?));
                self.cache.parsed.insert(path.to_owned(), (bytes, file.clone()));
                Some(file)
            }
        });
        self.loaded.insert(path.to_owned(), file.clone());
        file
    }

    fn read(&self, path: &Path) -> Option<Vec<u8>> {
        if let Some(text) = built_in_text(path) {
            return Some(text.into());
        }
        let size = self.files.metadata(path).ok()?.size;
        (size <= LARGEST_FILE && has_extension(path, &SCRIPTS))
            .then(|| self.files.read(path).ok())?
    }
}

/// One of the declarations of TypeScript 7, which are in the package of its native program.
fn native_typescript() -> String {
    use std::env::consts::{ARCH, OS};
    let system = match OS {
        "macos" => "darwin",
        "windows" => "win32",
        other => other,
    };
    let processor = if ARCH == "aarch64" { "arm64" } else { "x64" };
    format!("@typescript/typescript-{system}-{processor}/lib/lib.es5.d.ts")
}
