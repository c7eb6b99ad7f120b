//! Lather, a Lisp with hygienic macros that compiles to JavaScript, as a library.
//!
//! Everything is read through a [`FileSystem`]: [`Disk`], [`Memory`], an [`Overlay`] of unsaved
//! text, or one of your own. There are three ways in.
//!
//! - [`transpile`] compiles one module, for a bundler or loader that follows imports itself.
//! - [`Project`] compiles entries and all that they import, into files that run anywhere or
//!   into a [`Program`] for the embedded engine. [`watch`] keeps one up to date.
//! - [`command::main`] is the whole `lather` command.
//!
//! ```
//! use lather::{Memory, Project, Settings};
//! use std::path::Path;
//! use std::sync::Arc;
//!
//! let mut files = Memory::default();
//! files.insert("/app/main.lath", r#"(import [twice] from "./twice.lath") (twice 4)"#);
//! files.insert("/app/twice.lath", "(export (fn twice [x] (* x 2)))");
//!
//! let settings = Settings { out_dir: Some("out".into()), ..Settings::default() };
//! let mut project = Project::open(Arc::new(files), Path::new("/app"), &["main.lath"], settings)?;
//! project.compile();
//! assert!(!project.report().has_errors());
//!
//! // `project.write` would put these on disk.
//! let artifacts = project.artifacts()?;
//! assert!(artifacts.iter().any(|file| file.path == Path::new("/app/out/twice.mjs")));
//! # Ok::<(), lather::Error>(())
//! ```

#![forbid(unsafe_code)]
// WebAssembly has no command, watcher or runtime, and so no use for what only they call.
#![cfg_attr(target_family = "wasm", allow(dead_code))]

mod artifacts;
mod asset;
#[cfg(not(target_family = "wasm"))]
pub mod command;
mod depfile;
mod entries;
mod error;
mod files;
mod graph;
mod layout;
mod making;
mod ownership;
#[cfg(not(target_family = "wasm"))]
mod program;
mod project;
mod relink;
mod report;
mod routes;
mod script;
mod temporary;
mod transpile;
mod url;
#[cfg(not(target_family = "wasm"))]
mod watch;
mod workers;
mod write;

pub use artifacts::Artifact;
pub use depfile::depfile;
pub use error::Error;
pub use files::{is_module, is_source, resolve_links};
pub use graph::Progress;
pub use lather_driver::{
    Compiled, Diagnostic, Disk, Edition, FileSystem, Imported, Limits, Location, Memory, Note,
    Options, Output, Overlay, Printer, Product, Severity,
};
pub use lather_driver::{
    Expanded, ExpandedForm, Selection, Stage, StepperPage, Trace, TraceLocation, TraceStep, expand,
    stepper_page, trace,
};
#[cfg(not(target_family = "wasm"))]
pub use program::Program;
pub use project::{Project, Settings};
pub use report::Report;
pub use transpile::{Consumer, transpile, transpile_for, transpile_without_library};
#[cfg(not(target_family = "wasm"))]
pub use watch::watch;
pub use write::Unchanged;
