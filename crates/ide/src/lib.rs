//! What an editor and `lather doc` ask about a program.
//!
//! Every answer comes from the history of a real expansion, so it follows hygiene and sees through
//! macros. Answers own their data, and give places as editors count them.

#![forbid(unsafe_code)]

mod completion;
mod description;
mod expansion;
mod fixes;
mod importing;
mod index;
mod indexing;
mod javascript;
mod keys;
mod outline;
mod region;
mod rename;
mod spans;
mod structure;
mod text;

pub use self::completion::excerpt::Excerpt;
pub use self::completion::focus::{focus, forms_at_cursor};
pub use self::completion::matching::Match;
pub use self::completion::pieces::PieceCache;
pub use self::completion::{CompletionRequest, Completions, PROBE};
pub use self::description::{
    Description, Kind, built_in_packages, built_ins, describe, describe_exports, describe_in,
    own_names,
};
pub use self::expansion::{MacroExpansion, expand_macro};
pub use self::fixes::{Fix, extent_of_location, fixes};
pub use self::importing::Importer;
pub use self::index::{CallAt, Index, Mention, Subject};
pub use self::indexing::index;
pub use self::javascript::{Declarations, Foreign, built_in_text};
pub use self::outline::Declaration;
pub use self::region::{Extent, Point, Region};
pub use self::rename::{Edit, Edits, Refusal, rename};
pub use self::structure::Fold;
pub use self::text::Text;
