//! The formatter: a file's bytes go in, and the same tokens come out with other spacing.
//!
//! Line breaks and comments stay. A list is indented by the signature of the macro at its head,
//! which is found by reading imports, so no macro ever runs and no expander is needed.

#![forbid(unsafe_code)]

mod encoding;
mod formatter;
mod indentation;
mod interface;
mod modules;
mod printer;
mod sameness;
mod spacing;
mod style;
mod tidiness;

pub use self::formatter::{Formatted, Formatter};
pub use self::modules::Dialect;
