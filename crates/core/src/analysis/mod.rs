//! What an editor and `lather doc` ask about a program.

mod description;

pub use description::{Description, Kind, built_ins, describe};
