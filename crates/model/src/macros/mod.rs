//! Macros: their definitions, their compiled clauses, and a call that is under way.

pub mod attachments;
pub mod parameters;
pub mod templates;

use std::ops::{Index, IndexMut};

use lather_emit::ir::Expr;
use lather_syntax::{Edition, ExpansionId, Name, Site, Syntax, print};

use self::attachments::Attachments;
use self::parameters::{MacroParameters, Slot, SyntaxKind};
use self::templates::Template;
use crate::definitions::OpenCall;
use crate::id_type;
use crate::modules::ModuleId;
use crate::nominal::TypeId;
use crate::program::Program;
use crate::scopes::{Order, ScopeId};
use crate::special::Special;
use crate::table::Table;

id_type!(
    /// A macro, symbol macro, self macro, derive or kind.
    MacroId
);

id_type!(
    /// A piece of code that runs at macro time.
    ProcedureId
);

/// All macros, with the templates, patterns and procedures that macro time refers to.
#[derive(Default)]
pub struct Macros<'a> {
    pub table: Table<MacroId, Macro<'a>>,
    /// The templates that macro-time code fills in, by the number that the code passes to
    /// `%template`.
    pub templates: Vec<&'a Template<'a>>,
    /// The patterns of `syntax-match`, by the number that the code passes to `%fit`.
    pub patterns: Vec<&'a MacroParameters<'a>>,
    pub procedures: Table<ProcedureId, Procedure<'a>>,
    pub attachments: Attachments<'a>,
}

/// The definition of one macro.
pub struct Macro<'a> {
    pub name: Name,
    /// The site of the macro's name.
    pub site: Site,
    pub kind: MacroKind,
    /// The scope that defines the macro, which is the environment of its templates.
    pub scope: ScopeId,
    /// The place of the macro's definition among the forms of its scope.
    pub order: Order,
    pub doc: Option<&'a str>,
    /// The forms after the macro's name and docstring.
    pub forms: &'a [Syntax<'a>],
    pub state: MacroState<'a>,
}

/// How a macro is called and run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MacroKind {
    Call,
    Symbol,
    /// A syntax parameter: a symbol macro whose own body gives only its default.
    Parameter,
    Derive,
    /// A kind of form. It is never called, and its clauses are its patterns.
    Kind,
    /// The built-in `cond`, which is written in Rust since no pattern can tell its shapes apart.
    Cond,
    /// The built-in `%define`, whose result depends on what the scope of the call declares.
    Define,
    /// The built-in `%edition-1` or `%edition-2`, whose result is in that edition.
    InEdition(Edition),
}

/// How far the compilation of a macro has got.
#[derive(Clone, Copy)]
pub enum MacroState<'a> {
    Waiting,
    Compiling,
    Ready(&'a [MacroClause<'a>]),
    Broken,
}

/// One compiled clause of a macro: its parameters, the kind that it promises, and its body.
#[derive(Clone, Copy, Debug)]
pub struct MacroClause<'a> {
    pub parameters: &'a MacroParameters<'a>,
    pub result: Option<SyntaxKind<'a>>,
    pub body: MacroBody<'a>,
    /// Whether the [parameters are plain](MacroParameters::are_plain).
    pub is_plain: bool,
}

/// How to get a form from the values of parameters.
#[derive(Clone, Copy, Debug)]
pub enum MacroBody<'a> {
    Native(Recipe<'a>),
    /// A function of the parameters' slots.
    Procedure(ProcedureId),
}

/// Core that runs only at macro time: a macro's body, or the operand of `%eval`.
#[derive(Clone, Copy, Debug)]
pub struct Procedure<'a> {
    /// The module whose code the procedure is.
    pub module: ModuleId,
    pub core: Expr<'a>,
    pub open_calls: &'a [OpenCall<'a>],
}

/// A macro's body that needs no engine: a literal, a parameter, or a template over those.
#[derive(Clone, Copy, Debug)]
pub enum Recipe<'a> {
    Literal(Syntax<'a>),
    Slot(usize),
    /// A part of the forms in a slot, as in `edge.target`.
    Part {
        index: usize,
        slot: &'a Slot<'a>,
        parts: &'a [&'a str],
    },
    /// A template, with a recipe for each hole.
    Template(&'a Template<'a>, &'a [Recipe<'a>]),
}

/// A call whose macro is running.
#[derive(Clone, Copy, Debug)]
pub struct MacroCall<'a> {
    pub expansion: ExpansionId,
    pub form: Syntax<'a>,
    pub position: CallPosition,
    /// The text that a language's `read` is reading, and the offset of its start.
    pub reading: Option<(&'a str, u32)>,
}

/// Where a macro call stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallPosition {
    Declaration,
    Expression,
    Member,
    /// In a pattern of `match`.
    Pattern,
    /// In the pattern of a binding, a parameter or a loop.
    Binding,
    /// Among the clauses of `match` or `cond`.
    Clause,
    /// In the derive list of this type.
    Derive(TypeId),
}

impl Macros<'_> {
    pub fn count(&self) -> usize {
        self.table.len()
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

impl<'a> Program<'a> {
    /// Returns the ways to call a macro under `name`, as in `(swap a b)`.
    pub fn macro_shapes(&self, id: MacroId, name: &str) -> Vec<String> {
        match self.macros[id].kind {
            MacroKind::Symbol | MacroKind::Parameter => vec![name.to_owned()],
            MacroKind::Kind => self.kind_patterns(id),
            MacroKind::InEdition(edition) => Special::InEdition(edition).form().shapes(name),
            MacroKind::Define => Special::Define.form().shapes(name),
            MacroKind::Cond => Special::Cond.form().shapes(name),
            _ => (self.parameter_lists(id).iter())
                .map(|list| format!("({})", [name, &list[1..list.len() - 1]].join(" ").trim_end()))
                .collect(),
        }
    }

    /// Whether users are told of a written clause of a macro. They are not of the library's clauses
    /// that only pass a spread on to a function, as any call would.
    pub fn is_shown_clause(&self, id: MacroId, clause: &[Syntax<'a>]) -> bool {
        let is_spread = |parameter: &Syntax| {
            let word = parameter.head().and_then(|head| head.operand_of(Name::QUOTE));
            word.is_some_and(|word| word.is(Name::SPREAD))
        };
        let parameters = clause.first().and_then(Syntax::list_or_vector).unwrap_or_default();
        self.scopes[self.macros[id].scope].module != ModuleId::LIBRARY
            || !parameters.iter().any(is_spread)
    }

    /// Returns the parameter list of each shown clause as in `[a b]`, without `&form` and `&env`.
    pub fn parameter_lists(&self, id: MacroId) -> Vec<String> {
        let Macro { forms, site, .. } = self.macros[id];
        // No call gives a derive its first parameter.
        let implied = usize::from(self.macros[id].kind == MacroKind::Derive);

        let lists = written_clauses(forms, site)
            .into_iter()
            .filter(|(clause, _)| self.is_shown_clause(id, clause))
            .filter_map(|(clause, _)| clause.first()?.list_or_vector()?.get(implied..));
        let is_given = |item: &&Syntax| !item.is(Name::FORM) && !item.is(Name::ENV);
        lists
            .map(|list| {
                let items: Vec<_> =
                    list.iter().filter(is_given).map(|item| print(*item, &self.names)).collect();
                format!("[{}]", items.join(" "))
            })
            .collect()
    }

    /// The context of a macro's own text: that of the first template in it, else of its module.
    pub fn macro_context(&self, id: MacroId) -> lather_syntax::Context {
        let mut waiting: Vec<&Syntax> = self.macros[id].forms.iter().rev().collect();
        while let Some(form) = waiting.pop() {
            if let Some(head) = form.head().and_then(Syntax::identifier).filter(|head| {
                [Name::SYNTAX_QUOTE, Name::QUASIQUOTE].contains(&head.name.long_form())
            }) {
                // In a language with its own reader, the head may be the language's and not the
                // macro's.
                let inner = form.list().and_then(|items| items.get(1)?.head()?.identifier());
                return inner.unwrap_or(head).context;
            }
            if let lather_syntax::Shape::Sequence(_, items) = form.shape() {
                waiting.extend(items.iter().rev());
            }
        }
        self.modules[self.scopes[self.macros[id].scope].module].context
    }

    /// Whether any clause of a macro has a parameter with this spelling.
    pub fn has_parameter(&self, id: MacroId, name: Name) -> bool {
        let MacroState::Ready(clauses) = self.macros[id].state else {
            return false;
        };
        clauses.iter().flat_map(|clause| clause.parameters.slots).any(|slot| slot.name.name == name)
    }

    /// What a kind's definition calls its forms, as in "a transition".
    pub fn kind_noun(&self, id: MacroId) -> &'a str {
        self.macros[id].doc.unwrap_or_default()
    }

    /// The patterns of a kind, as they are written.
    pub fn kind_patterns(&self, id: MacroId) -> Vec<String> {
        let patterns = self.macros[id].forms.iter().filter(|form| self.marker_text(form).is_none());
        patterns.map(|pattern| print(*pattern, &self.names)).collect()
    }
}

/// Splits a macro's forms into clauses, each a parameter list and what follows it.
pub fn written_clauses<'a>(forms: &'a [Syntax<'a>], site: Site) -> Vec<(&'a [Syntax<'a>], Site)> {
    match forms.iter().all(is_clause) {
        true => forms.iter().filter_map(|form| Some((form.list()?, form.site))).collect(),
        false => vec![(forms, site)],
    }
}

/// Whether a form is one clause of several: a list of a parameter vector and more.
pub fn is_clause(form: &Syntax) -> bool {
    matches!(form.list(), Some([parameters, _, ..]) if parameters.vector().is_some())
}
