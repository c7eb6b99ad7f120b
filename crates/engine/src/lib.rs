//! QuickJS as Lather embeds it. This crate knows JavaScript, and nothing of Lather's forms.
//!
//! [`FileSystem`] is the way to every source file and [`Resolver`] finds modules in it.
//! [`Sandbox`] runs code at macro time, and [`Host`] at run time. The JavaScript under `js/` is
//! evaluated file by file on first use, so starting an engine parses none of it.

mod budget;
mod exception;
mod files;
mod host;
mod internals;
mod loader;
mod paths;
mod resolver;
mod sandbox;
mod web;

pub use exception::{Frame, Thrown, describe_exception};
pub use files::{Disk, FileSystem, Memory, Metadata, Overlay, Recording};
pub use host::{Host, Streams};
pub use internals::inspect;
pub use loader::{Modules, import, remember_source};
pub use paths::{normalize, relative};
pub use resolver::Resolver;
pub use sandbox::Sandbox;
