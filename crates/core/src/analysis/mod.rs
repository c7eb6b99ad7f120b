//! What an editor and `lather doc` ask about a program.
//!
//! Every answer comes from the record of a real expansion, so it follows hygiene and sees through
//! macros. Answers own their data, and give places as editors count them.

mod completion;
mod description;
mod expansion;
mod index;
mod indexing;
mod outline;
mod recording;
mod recovery;
mod region;
mod rename;

pub use completion::{Completions, complete};
pub use description::{Description, Kind, built_ins, describe};
pub(crate) use description::{describe_in, without_indentation};
pub use expansion::{MacroExpansion, expand_macro};
pub use index::{CallAt, Index, Mention, Subject};
pub use indexing::index;
pub use outline::Declaration;
pub use region::{Extent, Point, Region};
pub use rename::{Edit, Edits, Refusal, rename};
