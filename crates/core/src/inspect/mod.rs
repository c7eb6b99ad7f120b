//! Views of the record of an expansion.

pub mod log;
pub mod rebuild;
