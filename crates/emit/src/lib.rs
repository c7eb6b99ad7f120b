//! The core language, and its lowering to JavaScript.
//!
//! ```text
//! core -> check -> lower -> JavaScript tree -> naming -> print -> code and mappings
//! ```
//!
//! Only the check can fail. Nothing here knows of macros, files or source text.

#![forbid(unsafe_code)]

mod bindings;
mod check;
mod chunks;
mod estree;
mod facts;
pub mod ir;
mod js;
mod lower;
mod misplaced;
mod naming;
mod print;
mod program;
mod raw_text;
mod rebuild;
mod script_names;
mod source_map;
mod spelling;
mod walk;

use lather_syntax::{Name, Names, Site};
use rustc_hash::FxHashMap;

pub use check::check;
pub use misplaced::{Misplaced, MisplacedKind};
pub use program::{emit_estree, emit_module, emit_script};
pub use raw_text::{check_regex, cooked_text, is_raw_text};
pub use script_names::ScriptNames;
pub use source_map::{MappedSource, Original, SourceMap};
pub use spelling::{is_directive, js_spelling};

/// The read-only tables that give meaning to the ids in core expressions.
#[derive(Clone, Copy)]
pub struct Tables<'t, 'a> {
    pub names: &'t Names<'a>,
    /// The variables, indexed by [`ir::VariableId`].
    pub variables: &'t [ir::Variable],
    /// The rows that this output sees in the place of those in `variables`.
    pub changes: Option<&'t FxHashMap<ir::VariableId, ir::Variable>>,
}

impl Tables<'_, '_> {
    #[inline]
    fn variable(&self, id: ir::VariableId) -> ir::Variable {
        let changed = self.changes.and_then(|changes| changes.get(&id));
        *changed.unwrap_or(&self.variables[id.0 as usize])
    }
}

/// The JavaScript that was emitted, with its source mappings.
#[derive(Clone, Debug, Default)]
pub struct Emitted<M = Vec<Mapping>> {
    pub code: String,
    /// The collector, which has been given the mappings in the order of the code.
    pub mappings: M,
}

/// The source site of the emitted code from a position on. Lines and UTF-16 columns count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mapping {
    pub line: u32,
    pub column: u32,
    pub site: Site,
    pub part: Part,
}

/// What the code at a [`Mapping`] is to its site.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Start,
    /// The start of a function or a variable that has this name in the source.
    Named(Name),
    /// The last character of a function.
    End,
    /// The first character of a branch or another block. The site is its first statement's.
    BlockStart,
    /// The last character of a block. The site is its last statement's.
    BlockEnd,
}
