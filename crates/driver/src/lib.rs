//! The Lather compiler: from one module's path to its JavaScript, or to a view of it.
//!
//! This crate runs the expander, and hands what it leaves to the linker, the checks and the views.
//! It does no I/O but through a [`FileSystem`].

#![forbid(unsafe_code)]

mod compile;
mod compiler;
mod editor;
mod ending;
mod library;
mod session;
mod views;
mod workspace;

pub use lather_files::{Disk, FileSystem, Memory, Overlay};
pub use lather_inspect::{
    Expanded, ExpandedForm, Selection, Stage, StepperPage, Trace, TraceLocation, TraceStep,
};
pub use lather_link::parts::LIBRARY_PARTS;
pub use lather_link::{Output, Scripts};
pub use lather_model::{
    Cancel, Clock, Imported, Layout, Limits, Options, Printer, Product, Route, is_module, is_source,
};
pub use lather_syntax::{Diagnostic, Edition, Location, Note, Severity};

pub use self::compile::Compiled;
pub use self::compiler::{Compiler, THREAD_STACK, project_root};
pub use self::ending::Ending;
pub use self::library::{compile_library, compile_library_part};
pub use self::session::{Reply, Session};
pub use self::views::{expand, stepper_page, trace};
