//! What the page is told, as `stepper/timeline.js` describes it.
//!
//! Everything is in flat tables, so that no reader needs a deep stack. An atom, a call and a
//! binding are each listed once.

use lather_syntax::{ExpansionId, Syntax, print};
use rustc_hash::FxHashMap;
use serde::Serialize;

use super::timeline::Timeline;
use crate::expand::Expander;
use crate::expand::builtins::LIBRARY_CONTEXT;
use crate::expand::modules::ModuleId;
use crate::expand::record::Role;
use crate::expand::scope::{BindingId, Meaning};
use crate::inspect::respell::Respelling;
use crate::inspect::trace::{TraceLocation, locate};
use crate::library;

/// In bytes. More is of no use on a screen.
const LONGEST_ATOM: usize = 400;

#[derive(Serialize)]
pub struct Page {
    pub file: String,
    pub errors: Vec<String>,
    #[serde(flatten)]
    pub shared: Shared,
    pub all: Timeline,
    /// Without the steps of built-in macros, if there are any.
    pub own: Option<Timeline>,
}

#[derive(Default, Serialize)]
pub struct Shared {
    atoms: Vec<Atom>,
    pub calls: Vec<Call>,
    bindings: Vec<Binding>,
}

/// Its text, its style, the call that introduced it, and its binding.
#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
struct Atom(String, Style, Option<usize>, Option<usize>);

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Style {
    Name,
    Binder,
    Unbound,
    Literal,
    Mark,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Call {
    name: String,
    pub is_built_in: bool,
    depth: u32,
    line: u32,
    column: u32,
}

#[derive(Serialize)]
struct Binding {
    kind: &'static str,
    /// Of its binder, which may be in a template. Absent for the library's text.
    location: Option<TraceLocation>,
    /// The call that introduced its binder.
    maker: Option<usize>,
}

pub struct Tables<'r, 'a> {
    respelling: Respelling<'r, 'a>,
    pub shared: Shared,
    atoms: FxHashMap<Atom, usize>,
    calls: FxHashMap<ExpansionId, usize>,
    bindings: FxHashMap<BindingId, usize>,
}

impl<'r, 'a> Tables<'r, 'a> {
    pub fn new(respelling: Respelling<'r, 'a>) -> Self {
        let (shared, atoms, calls, bindings) = Default::default();
        Tables { respelling, shared, atoms, calls, bindings }
    }

    pub fn expander(&self) -> &Expander<'a> {
        self.respelling.expander
    }

    pub fn atom(&mut self, form: &Syntax<'a>) -> usize {
        let Some(symbol) = form.identifier() else {
            return self.text(&print(*form, &self.expander().names), Style::Literal);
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
            context => self.expander().hygiene.maker(context),
        });
        let binding = occurrence.map(|occurrence| self.binding(occurrence.binding));
        self.intern(Atom(shortened(&print(shown, &self.expander().names)), style, maker, binding))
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
        let expander = self.expander();
        expander.hygiene.expansion(id).definition.is_some_and(|definition| {
            let module = expander.scopes[expander.macros[definition].scope].module;
            module == ModuleId::LIBRARY || library::is_built_in(&expander.modules[module].path)
        })
    }

    pub fn call(&mut self, id: ExpansionId) -> usize {
        if let Some(&index) = self.calls.get(&id) {
            return index;
        }
        let expander = self.expander();
        let expansion = expander.hygiene.expansion(id);
        let TraceLocation { line, column, .. } = locate(expander, expansion.outermost);
        let (name, depth) = (shortened(expander.text(expansion.name)), expansion.depth);
        let call = Call { name, is_built_in: self.is_built_in(id), depth, line, column };
        self.calls.insert(id, self.shared.calls.len());
        self.shared.calls.push(call);
        self.shared.calls.len() - 1
    }

    fn maker(&mut self, id: ExpansionId) -> Option<usize> {
        (id != ExpansionId::SOURCE).then(|| self.call(id))
    }

    fn binding(&mut self, id: BindingId) -> usize {
        let id = self.respelling.expander.follow(id);
        if let Some(&index) = self.bindings.get(&id) {
            return index;
        }
        let expander = self.expander();
        let binding = &expander.scopes[id];
        let is_built_in = expander.scopes.module_of(id) == ModuleId::LIBRARY;
        let kind = match binding.meaning {
            Meaning::Special(_) => "special form",
            Meaning::Global => "global",
            Meaning::Macro { .. } if is_built_in => "built-in macro",
            _ if is_built_in => "built in",
            Meaning::Macro { .. } => "macro",
            Meaning::Function(_) => "function",
            Meaning::Type(_) | Meaning::Erased => "type",
            Meaning::Trait { .. } => "trait",
            Meaning::Label => "label",
            Meaning::Variable(_) => "variable",
            _ => "import",
        };
        let span = binding.site.span;
        let location = (!is_built_in && !library::is_built_in(expander.file_of(span)))
            .then(|| locate(expander, span));
        let maker = self.maker(expander.hygiene.maker(binding.identifier.context));
        self.bindings.insert(id, self.shared.bindings.len());
        self.shared.bindings.push(Binding { kind, location, maker });
        self.shared.bindings.len() - 1
    }
}

fn shortened(text: &str) -> String {
    match text.len() > LONGEST_ATOM {
        true => format!("{}…", &text[..text.floor_char_boundary(LONGEST_ATOM)]),
        false => text.to_owned(),
    }
}
