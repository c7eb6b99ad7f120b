//! Lather's access to files. This crate knows nothing of Lather's forms, nor of any engine.
//!
//! Every source file is read through a [`FileSystem`]: the [`Disk`], [`Memory`], or an [`Overlay`]
//! of unsaved text. A [`Resolver`] finds modules in one, and a [`Recording`] notes what was read.

#![forbid(unsafe_code)]

mod disk;
mod file_system;
mod memory;
mod overlay;
mod paths;
mod recorder;
mod resolver;

pub use disk::Disk;
pub use file_system::{FileSystem, Metadata};
pub use memory::Memory;
pub use overlay::Overlay;
pub use paths::{is_in_package, normalize, relative};
pub use recorder::Recording;
pub use resolver::{RequestKind, Resolution, Resolver};
