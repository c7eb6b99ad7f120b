//! The Lather compiler: from one module's path to its JavaScript.
//!
//! It does no I/O but through a [`FileSystem`], and keeps no state between compilations.

pub mod analysis;
mod check;
mod compile;
mod declarations;
mod expand;
mod inspect;
mod interactive;
mod library;
mod link;
mod macro_time;
mod mapping;
mod memory;
mod options;

pub use analysis::{Description, describe};
pub use compile::{
    Compiled, Output, THREAD_STACK, compile_library, compile_library_part, compile_module,
    project_root,
};
pub use inspect::{
    Expanded, ExpandedForm, Selection, Stage, StepperPage, Trace, TraceLocation, TraceStep, expand,
    stepper_page, trace,
};
pub use interactive::{Ending, Reply, Scripts, Session, with_session};
pub use lather_files::{Disk, FileSystem, Memory, Overlay};
pub use lather_syntax::{Diagnostic, Location, Note, Severity};
pub use link::parts::LIBRARY_PARTS;
pub use options::{Imported, Layout, Limits, Options, Printer, Product};
