//! What the page is told, as `stepper/timeline.js` describes it.
//!
//! Everything is in flat tables, so that no reader needs a deep stack. An atom, a call and a
//! binding are each listed once.

use lather_library as library;
use lather_model::{BindingId, LIBRARY_CONTEXT, Meaning, ModuleId, Program, Role};
use lather_syntax::{ExpansionId, Syntax, print};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::timeline::Timeline;
use crate::respell::Respelling;
use crate::trace::{TraceLocation, locate};

/// The longest text of an atom, in bytes. More is of no use on a screen.
const LONGEST_ATOM: usize = 400;

/// All the data of the stepper's page.
#[derive(Serialize)]
pub struct Page {
    pub file: String,
    pub errors: Vec<String>,
    #[serde(flatten)]
    pub shared: Shared,
    pub all: Timeline,
    /// The timeline without the steps of built-in macros, if there are any such steps.
    pub own: Option<Timeline>,
}

/// The tables that both timelines refer to by index.
#[derive(Default, Serialize)]
pub struct Shared {
    atoms: Vec<Atom>,
    pub calls: Vec<PageCall>,
    bindings: Vec<PageBinding>,
}

/// An atom's text, its style, the call that introduced it, and its binding.
#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
struct Atom(String, Style, Option<usize>, Option<usize>);

/// How the page draws an atom.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Style {
    Name,
    Binder,
    Unbound,
    Literal,
    Mark,
}

/// A macro call, as the page lists it.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct PageCall {
    name: String,
    pub is_built_in: bool,
    depth: u32,
    line: u32,
    column: u32,
}

#[derive(Serialize)]
struct PageBinding {
    kind: &'static str,
    /// The location of the binder, which may be in a template. There is none for the library's
    /// text.
    location: Option<TraceLocation>,
    /// The call that introduced the binder.
    maker: Option<usize>,
}

/// Builds the [`Shared`] tables, in which each atom, call and binding is listed once.
pub struct PageTables<'r, 'a> {
    respelling: Respelling<'r, 'a>,
    pub shared: Shared,
    atoms: FxHashMap<Atom, usize>,
    calls: FxHashMap<ExpansionId, usize>,
    bindings: FxHashMap<BindingId, usize>,
}

impl<'r, 'a> PageTables<'r, 'a> {
    pub fn new(respelling: Respelling<'r, 'a>) -> Self {
        let (shared, atoms, calls, bindings) = Default::default();
        PageTables { respelling, shared, atoms, calls, bindings }
    }

    pub fn program(&self) -> &Program<'a> {
        self.respelling.program
    }

    pub fn atom(&mut self, form: &Syntax<'a>) -> usize {
        let Some(symbol) = form.identifier() else {
            return self.text(&print(*form, &self.program().names), Style::Literal);
        };
        let shown = self.respelling.changed_symbol(form).unwrap_or(*form);
        let occurrence = self.respelling.resolutions.occurrence(form);
        let style = match occurrence {
            Some(occurrence) if occurrence.role == Role::Binder => Style::Binder,
            None if self.respelling.resolutions.free_in(form).is_some() => Style::Unbound,
            _ => Style::Name,
        };
        let maker = self.maker(match symbol.context {
            LIBRARY_CONTEXT => form.site.origin,
            context => self.program().hygiene.maker(context),
        });
        let binding = occurrence.map(|occurrence| self.binding(occurrence.binding));
        self.intern(Atom(shortened(&print(shown, &self.program().names)), style, maker, binding))
    }

    pub fn text(&mut self, text: &str, style: Style) -> usize {
        self.intern(Atom(shortened(text), style, None, None))
    }

    fn intern(&mut self, atom: Atom) -> usize {
        *self.atoms.entry(atom).or_insert_with_key(|atom| {
            self.shared.atoms.push(atom.clone());
            self.shared.atoms.len() - 1
        })
    }

    pub fn is_built_in(&self, id: ExpansionId) -> bool {
        let program = self.program();
        program.hygiene.expansion(id).definition.is_some_and(|definition| {
            let module = program.scopes[program.macros[definition].scope].module;
            module == ModuleId::LIBRARY || library::is_built_in(&program.modules[module].path)
        })
    }

    pub fn call(&mut self, id: ExpansionId) -> usize {
        if let Some(&index) = self.calls.get(&id) {
            return index;
        }
        let program = self.program();
        let expansion = program.hygiene.expansion(id);
        let TraceLocation { line, column, .. } = locate(program, expansion.outermost);
        let (name, depth) = (shortened(program.text(expansion.name)), expansion.depth);
        let call = PageCall { name, is_built_in: self.is_built_in(id), depth, line, column };
        self.calls.insert(id, self.shared.calls.len());
        self.shared.calls.push(call);
        self.shared.calls.len() - 1
    }

    fn maker(&mut self, id: ExpansionId) -> Option<usize> {
        (id != ExpansionId::SOURCE).then(|| self.call(id))
    }

    fn binding(&mut self, id: BindingId) -> usize {
        let id = self.respelling.program.follow(id);
        if let Some(&index) = self.bindings.get(&id) {
            return index;
        }
        let program = self.program();
        let binding = &program.scopes[id];
        let is_built_in = program.scopes.module_of(id) == ModuleId::LIBRARY;
        let kind = match binding.meaning {
            Meaning::Special(_) => "special form",
            Meaning::Global => "global",
            Meaning::Macro { .. } if is_built_in => "built-in macro",
            _ if is_built_in => "built in",
            Meaning::Macro { .. } => "macro",
            Meaning::Function(_) => "function",
            Meaning::Type(_) | Meaning::Erased | Meaning::TypeParameter => "type",
            Meaning::Kind(_) => "kind",
            Meaning::Trait { .. } => "trait",
            Meaning::Label => "label",
            Meaning::Variable(_) => "variable",
            _ => "import",
        };
        let span = binding.site.span;
        let location = (!is_built_in && !library::is_built_in(program.file_of(span)))
            .then(|| locate(program, span));
        let maker = self.maker(program.hygiene.maker(binding.identifier.context));
        self.bindings.insert(id, self.shared.bindings.len());
        self.shared.bindings.push(PageBinding { kind, location, maker });
        self.shared.bindings.len() - 1
    }
}

fn shortened(text: &str) -> String {
    match text.len() > LONGEST_ATOM {
        true => format!("{}…", &text[..text.floor_char_boundary(LONGEST_ATOM)]),
        false => text.to_owned(),
    }
}
