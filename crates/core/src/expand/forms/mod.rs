//! The special forms, by subject. Each turns its syntax into core.

pub mod assignment;
pub mod bindings;
pub mod calls;
pub mod chains;
pub mod classes;
pub mod collections;
pub mod control;
pub mod core;
mod doubt;
pub mod enums;
pub mod erased;
pub mod functions;
pub mod impls;
pub mod matching;
pub mod names;
pub mod operators;
pub mod patterns;
pub mod records;
pub mod self_macros;
pub mod signatures;
