//! What Lather programs are made of, from bytes to forms and back to text.
//!
//! Nothing here knows what a form means: that is the expander's business.

mod arena;
pub mod cores;
mod diagnostic;
mod edition;
mod form;
mod lazy;
mod name;
mod packed;
mod pager;
mod prefetch;
mod print;
mod read;
mod site;
mod source;
pub mod stack;
pub mod text;
mod thin;
pub mod time;

pub use arena::{FormArena, Mark, SequenceBuilder};
pub use diagnostic::{Diagnostic, Location, Note, Severity};
pub use edition::Edition;
pub use form::{Bracket, Forms, Identifier, Shape, Syntax, forms_around};
pub use name::{Name, Names, Namespace, Spelling};
pub use pager::{PageRange, Pager};
pub use prefetch::{Prefetcher, prefetch_value};
pub use print::{number_text, pretty, pretty_in, pretty_with_ranges, print, print_in};
pub use read::{
    Difference, DifferenceKind, LanguageLine, Read, ReadError, ReadErrorKind, Reader, Token,
    TokenKind, TokenVisitor, Written, language_line, normalize,
};
pub use site::{Context, ExpansionId, NodeId, Site, Span};
pub use source::{Cursor, DecodeError, Position, Source, SourceId, Sources, decode};
