//! What one file of JavaScript or TypeScript declares, as plain data.

use std::path::Path;
use std::sync::Arc;

use super::shapes::Shape;
use crate::description::Kind;
use crate::region::Extent;

/// The index of a node in its file.
pub type NodeId = usize;

/// Nodes by name. A name may have several: overloads, or a value and a type.
pub type Table = Vec<(String, NodeId)>;

/// The node that stands for a file's own module.
pub const MODULE: NodeId = 0;

pub struct File {
    pub path: Arc<Path>,
    pub nodes: Vec<Node>,
    /// What the file adds to the global scope.
    pub globals: Table,
    /// Each `declare module "name"`.
    pub modules: Table,
}

/// A module, or one declaration.
pub struct Node {
    pub kind: Kind,
    pub role: Role,
    pub shapes: Vec<Shape>,
    pub doc: Option<String>,
    /// The place of its name.
    pub extent: Extent,
    /// The module or namespace in which its links are looked up.
    pub parent: NodeId,
    /// The names that a module or namespace declares, exported or not.
    pub scope: Table,
    /// Its exports or properties.
    pub members: Table,
    /// Whatever else it has the members of, or for an alias, what it stands for.
    pub links: Vec<Link>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Value,
    Type,
    /// Another name for something, as an import or `export { a as b }` gives.
    Alias,
}

/// A reference to other nodes.
#[derive(Clone)]
pub struct Link {
    /// The module in which the path starts, or `None` for the scope around the link.
    pub specifier: Option<String>,
    pub path: Vec<String>,
    /// Whether a value or a type is meant, or either.
    pub role: Role,
}

impl Link {
    /// The link to a name such as `NodeJS.Process`.
    pub fn named(name: &str, role: Role) -> Link {
        let path = name.split('.').map(|part| part.trim().to_owned()).collect();
        Link { specifier: None, path, role }
    }

    /// The link to an export of a module, or to the module itself.
    pub fn imported(specifier: &str, name: Option<&str>) -> Link {
        let path = Vec::from_iter(name.map(str::to_owned));
        Link { specifier: Some(specifier.to_owned()), path, role: Role::Alias }
    }
}
