//! Lather's access to files. This crate knows nothing of Lather's forms, nor of any engine.
//!
//! Every source file is read through a [`FileSystem`]: the [`Disk`], [`Memory`], or an [`Overlay`]
//! of unsaved text. A [`Resolver`] finds modules in one. A [`Recorder`] wraps one and leaves
//! [`Observations`], which say what a computation depends on and whether it is still up to date.
//! [`Reach`] says which files a piece of code may read.

#![forbid(unsafe_code)]

mod disk;
mod file_system;
mod links;
mod memory;
mod observations;
mod overlay;
mod packages;
mod paths;
mod reach;
mod recorder;
mod redirects;
mod resolver;
mod snapshot;
mod urls;

pub use disk::Disk;
pub use file_system::{FileSystem, Metadata};
pub use links::{LinkChain, first_link};
pub use memory::Memory;
pub use observations::Observations;
pub use overlay::Overlay;
pub use packages::{installed_package, nearest_manifest, package_name};
pub use paths::{is_in_package, is_typescript, normalize, relative};
pub use reach::{OutOfReach, Reach};
pub use recorder::Recorder;
pub use redirects::{Redirect, Redirected};
pub use resolver::{RequestKind, Resolution, Resolver};
pub use snapshot::{Revision, Snapshot};
pub use urls::{file_url, path_of_file_url};
