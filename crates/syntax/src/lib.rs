//! What Lather programs are made of, from bytes to forms and back to text.
//!
//! Nothing here knows what a form means: that is the expander's business.

mod form;
mod name;
mod site;
pub mod stack;
pub mod text;

pub use form::{Bracket, Forms, Identifier, Shape, Syntax};
pub use name::{Name, Names, Spelling};
pub use site::{Context, ExpansionId, NodeId, Site, Span};
