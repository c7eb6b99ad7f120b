//! Checks over the core: types, as each form is expanded, and purity, once a module is.

pub mod purity;
pub mod types;
