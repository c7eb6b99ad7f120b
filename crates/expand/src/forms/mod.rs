//! The special forms, by subject. Each turns its syntax into core.

pub(crate) mod assignment;
pub(crate) mod bindings;
pub(crate) mod building;
pub(crate) mod calls;
pub(crate) mod chains;
pub(crate) mod classes;
pub(crate) mod collections;
pub(crate) mod control;
pub(crate) mod destructuring;
pub(crate) mod enums;
pub(crate) mod erased;
pub(crate) mod functions;
pub(crate) mod impls;
pub(crate) mod literals;
pub(crate) mod matching;
pub(crate) mod names;
pub(crate) mod operators;
pub(crate) mod optional_calls;
mod pattern_macros;
pub(crate) mod patterns;
pub(crate) mod records;
pub(crate) mod self_macros;
mod setters;
pub(crate) mod signatures;
pub(crate) mod steps;
