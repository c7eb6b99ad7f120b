//! Compiling macros, and taking a step at a call of one.
//!
//! A clause whose body is only a template over its parameters is run here, in Rust. Any other is
//! expanded like all other code, and run at macro time.

pub(crate) mod call;
pub(crate) mod cond;
pub(crate) mod defined_kinds;
pub(crate) mod definition;
pub(crate) mod filling;
pub(crate) mod fitting;
pub(crate) mod holes;
pub(crate) mod inspection;
pub(crate) mod keywords;
pub(crate) mod kinds;
pub(crate) mod marks;
pub(crate) mod mismatches;
pub(crate) mod native;
pub(crate) mod parameters;
pub(crate) mod pattern_variables;
mod properties;
pub(crate) mod quotation;
pub(crate) mod recipes;
pub(crate) mod reflection;
pub(crate) mod repetition;
mod symbols;
pub(crate) mod syntax_match;
mod syntax_parameters;
pub(crate) mod template;
