//! QuickJS as Lather embeds it. This crate knows JavaScript, and nothing of Lather's forms.
//!
//! It gives a realm what both phases need: module loading, `console`, `URL` and the like.
//! [`Sandbox`] runs code at macro time. The run-time host is another crate, built on
//! [`embedding`]. The JavaScript under `js/` is evaluated file by file on first use, so starting
//! an engine parses none of it.
//!
//! No panic crosses into C. rquickjs catches one in a native function, an interrupt handler or a
//! rejection tracker, and resumes it when control is back in Rust. It does not guard a module
//! loader or a method that overrides the engine's, so ours turn a panic into a JavaScript error.

#![deny(unsafe_code)]

#[allow(unsafe_code)]
mod alarm;
mod exception;
#[allow(unsafe_code)]
mod ffi;
#[allow(unsafe_code)]
mod heap;
mod internals;
mod iterators;
mod loader;
mod locale;
mod order;
#[allow(unsafe_code)]
mod pacing;
#[allow(unsafe_code)]
mod sandbox;
mod specifier;
mod web;

pub use exception::{Frame, Thrown, describe_exception};
pub use heap::{Image, MemoryPressure};
pub use internals::inspect;
pub use loader::{Modules, import, remember_source};
pub use sandbox::Sandbox;

/// The parts from which a runtime other than the [`Sandbox`] is built.
pub mod embedding {
    pub use crate::exception::{frames_in, frames_of, headline, or_clear};
    pub use crate::ffi::{bytes_of, start_import, throw_uncatchable, with_own_stack};
    pub use crate::internals::{
        Scripts, coded_error, define, lazy_globals, loaded, require, store, text,
    };
    pub use crate::loader::{AddNatives, Embedder, Environment, Phase};
}
