//! What the compiler knows about a program, as plain data: names, scopes, modules, macros, types,
//! the history of an expansion, and the problems that can be reported.
//!
//! Nothing here expands anything. The expander fills in a [`Program`]; every other part of the
//! compiler reads one, and asks through [`Demand`] for what has not been worked out yet.

#![forbid(unsafe_code)]

mod annotations;
mod bindings;
mod builder;
mod builtins;
mod checkpoint;
mod config;
mod definitions;
mod demand;
mod editions;
mod eviction;
mod extensions;
mod forms;
mod globals;
mod history;
mod hygiene;
mod macro_time;
mod macros;
mod manifest;
mod modules;
mod nominal;
mod options;
mod primitive;
mod problems;
mod program;
mod reach;
mod scopes;
mod signatures;
mod special;
mod table;
mod tally;
mod types;

pub use self::annotations::*;
pub use self::bindings::*;
pub use self::builder::*;
pub use self::builtins::*;
pub use self::checkpoint::*;
pub use self::config::*;
pub use self::definitions::*;
pub use self::demand::*;
pub use self::editions::*;
pub use self::extensions::*;
pub use self::forms::*;
pub use self::globals::is_known_global;
pub use self::history::desugarings::*;
pub use self::history::rebuild::*;
pub use self::history::*;
pub use self::hygiene::*;
pub use self::macro_time::*;
pub use self::macros::attachments::*;
pub use self::macros::parameters::*;
pub use self::macros::templates::*;
pub use self::macros::*;
pub use self::manifest::*;
pub use self::modules::*;
pub use self::nominal::*;
pub use self::options::*;
pub use self::primitive::*;
pub use self::problems::suggestions::*;
pub use self::problems::*;
pub use self::program::*;
pub use self::scopes::*;
pub use self::signatures::*;
pub use self::special::*;
pub use self::table::*;
pub use self::tally::*;
pub use self::types::*;
