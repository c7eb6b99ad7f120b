//! Checks over the core: types, as each form is expanded, and purity, once a module is.

mod foresight;
mod inference;
mod mismatches;
mod pure_names;
pub mod purity;
pub mod types;
