//! Macros: their definitions, their parameter lists, their templates and their calls.
//!
//! A clause whose body is only a template over its parameters is run here, in Rust. Any other is
//! expanded like all other code, and run at macro time.

mod call;
mod cond;
mod definition;
mod filling;
pub mod fitting;
mod inspection;
pub mod kinds;
pub mod parameters;
mod quotation;
pub mod template;

use std::ops::{Index, IndexMut};

use lather_emit::ir::Expr;
use lather_syntax::{ExpansionId, Name, Site, Syntax};

use self::kinds::SyntaxKind;
use self::parameters::Parameters;
use self::template::Template;
use super::scope::ScopeId;
use super::table::{Id, Table, id_type};

id_type!(MacroId);

#[derive(Default)]
pub struct Macros<'a> {
    table: Table<MacroId, Macro<'a>>,
    /// The templates that macro-time code fills in, by the number that it calls them by.
    pub templates: Vec<&'a Template<'a>>,
    /// Likewise, the patterns of `syntax-match`.
    pub patterns: Vec<&'a Parameters<'a>>,
    /// The calls that are known to give declarations. Otherwise nested macros that each ask for a
    /// `Decl` would take exponential time.
    declaring: rustc_hash::FxHashSet<(super::speculation::FormKey, ScopeId)>,
}

pub struct Macro<'a> {
    pub name: Name,
    /// Of its name.
    pub site: Site,
    pub kind: MacroKind,
    /// Where it is defined, and so where its templates' names mean what they mean.
    pub scope: ScopeId,
    pub doc: Option<&'a str>,
    /// The forms after its name and docstring.
    pub forms: &'a [Syntax<'a>],
    state: State<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MacroKind {
    Call,
    Symbol,
    Derive,
    /// No pattern can tell its shapes apart, so it is written in Rust.
    Cond,
}

#[derive(Clone, Copy)]
enum State<'a> {
    Waiting,
    Compiling,
    Ready(&'a [Clause<'a>]),
    Broken,
}

#[derive(Clone, Copy, Debug)]
pub struct Clause<'a> {
    pub parameters: &'a Parameters<'a>,
    pub result: Option<SyntaxKind<'a>>,
    body: Body<'a>,
    /// Whether the [parameters are plain](Parameters::are_plain).
    is_plain: bool,
}

/// How to get a form from the values of parameters.
#[derive(Clone, Copy, Debug)]
pub enum Body<'a> {
    Native(Recipe<'a>),
    /// A function of the parameters' slots.
    Procedure(&'a Expr<'a>),
}

#[derive(Clone, Copy, Debug)]
pub enum Recipe<'a> {
    Literal(Syntax<'a>),
    Slot(usize),
    /// With a recipe for each hole.
    Template(&'a Template<'a>, &'a [Recipe<'a>]),
}

/// A call whose macro is running.
#[derive(Clone, Copy, Debug)]
pub struct Call<'a> {
    pub expansion: ExpansionId,
    pub form: Syntax<'a>,
    pub position: Position,
    /// For a language's `read`: the text, and the offset of its start.
    pub reading: Option<(&'a str, u32)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    Declaration,
    Expression,
    Member,
}

impl Macros<'_> {
    pub fn count(&self) -> usize {
        self.table.next_id().index()
    }
}

impl<'a> Index<MacroId> for Macros<'a> {
    type Output = Macro<'a>;

    #[inline]
    fn index(&self, id: MacroId) -> &Macro<'a> {
        &self.table[id]
    }
}

impl<'a> IndexMut<MacroId> for Macros<'a> {
    #[inline]
    fn index_mut(&mut self, id: MacroId) -> &mut Macro<'a> {
        &mut self.table[id]
    }
}
