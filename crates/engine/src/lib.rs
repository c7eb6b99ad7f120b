//! QuickJS as Lather embeds it. This crate knows JavaScript, and nothing of Lather's forms.
//!
//! [`Sandbox`] runs code at macro time, and [`Host`] at run time. The JavaScript under `js/` is
//! evaluated file by file on first use, so starting an engine parses none of it.

mod budget;
mod exception;
mod host;
mod internals;
mod loader;
mod sandbox;
mod web;

pub use exception::{Frame, Thrown, describe_exception};
pub use host::{Host, Streams};
pub use internals::inspect;
pub use loader::{Modules, import, remember_source};
pub use sandbox::Sandbox;
