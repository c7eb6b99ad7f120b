//! Names that were not found: their stand-ins, and the declarations that adopt them.

use std::ops::Index;

use lather_model::{BindingId, Meaning, Role, ScopeId, Table, id_type};
use lather_syntax::{Diagnostic, Identifier, Name, Site, Syntax};

use crate::Expander;
use crate::effects::{Effect, remove_last};
use crate::report::MOST_ERRORS;

id_type!(
    /// One use of a name that was not found.
    UnboundId
);

/// A name that was not found, and the variable that stands in for it.
#[derive(Clone)]
pub(crate) struct Unbound {
    pub(super) identifier: Identifier,
    pub(super) site: Site,
    pub(super) scope: ScopeId,
    stand_in: BindingId,
    /// The error for this use. There is none if the name is tolerated or adopted, or if another
    /// mistake explains it.
    pub diagnostic: Option<Diagnostic>,
    /// Whether a later declaration has taken over the stand-in.
    pub is_adopted: bool,
}

/// Each use of a name that was not found.
#[derive(Default)]
pub(crate) struct UnboundNames {
    table: Table<UnboundId, Unbound>,
    /// The uses that are neither adopted nor rolled back.
    open: Vec<UnboundId>,
}

impl UnboundNames {
    /// Makes a use available for adoption, unless it has been adopted.
    pub fn open(&mut self, id: UnboundId) {
        if !self.table[id].is_adopted {
            self.open.push(id);
        }
    }

    /// Takes back one [`UnboundNames::open`].
    pub fn close(&mut self, id: UnboundId) {
        remove_last(&mut self.open, id);
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.open.is_empty()
    }

    /// The errors for the uses of a name.
    pub fn errors_for(&self, name: Name) -> impl Iterator<Item = &Diagnostic> {
        let uses = self.latest_first().filter(move |unbound| unbound.identifier.name == name);
        uses.filter_map(|unbound| unbound.diagnostic.as_ref())
    }

    fn latest_first(&self) -> impl Iterator<Item = &Unbound> {
        self.open.iter().rev().map(|&id| &self.table[id])
    }
}

impl Index<UnboundId> for UnboundNames {
    type Output = Unbound;

    fn index(&self, id: UnboundId) -> &Unbound {
        &self.table[id]
    }
}

impl<'a> Expander<'a> {
    /// Reports a name that nothing binds, and returns a variable to stand in for it.
    #[cold]
    pub(crate) fn report_unbound(&mut self, identifier: Identifier, site: Site) -> BindingId {
        self.report_unbound_as(identifier, site, None)
    }

    /// Does what [`Self::report_unbound`] does, in the words of the name's language if it has any.
    #[cold]
    pub(crate) fn report_unbound_as(
        &mut self,
        identifier: Identifier,
        site: Site,
        message: Option<&str>,
    ) -> BindingId {
        self.note_probe(identifier);
        // The uses of one name share a stand-in, so that one declaration can adopt them all.
        let earlier = (self.effects.unbound.latest_first().take(MOST_ERRORS))
            .find(|each| each.identifier == identifier)
            .map(|each| each.stand_in);
        let stand_in = match earlier {
            Some(stand_in) if self.scopes[stand_in].site == Site::NONE => stand_in,
            _ => self.temporary(self.text(identifier.name)),
        };
        let scope = self.scope();
        let mut unbound =
            Unbound { identifier, site, scope, stand_in, diagnostic: None, is_adopted: false };
        let is_tolerated =
            self.mode.tolerates_unbound && self.frame.lexical.macro_function.is_none();
        let is_explained =
            self.effects.maybe_declared.contains(identifier.name) || !self.fuel.is_running();
        if !is_tolerated && !is_explained {
            let mut diagnostic = self.unbound_diagnostic(&unbound);
            if let Some(message) = message {
                (diagnostic.message, diagnostic.hint) = (message.to_owned(), None);
            }
            unbound.diagnostic = Some(diagnostic);
        }
        let id = self.effects.unbound.table.add(unbound);
        self.note(Effect::Unbound(id));
        stand_in
    }

    /// Reports the unbound names that were let pass, now that a macro cannot run because of one.
    pub(crate) fn report_tolerated(&mut self, within: Site) {
        let tolerated: Vec<_> = (self.effects.unbound.latest_first())
            .filter(|unbound| unbound.diagnostic.is_none())
            .filter(|unbound| within.span.contains(self.hygiene.written_span(unbound.site)))
            .cloned()
            .collect();
        for unbound in tolerated {
            let diagnostic = self.unbound_diagnostic(&unbound);
            self.add_diagnostic(diagnostic);
        }
    }

    /// Declares a name by taking over the stand-in of its earlier uses, if there are any.
    ///
    /// A function sees what an operand declares later, as `n` in `(fn f [] n) (g (let n 1))`, and
    /// no sweep finds such a declaration ahead.
    pub(crate) fn adopt_unbound(
        &mut self,
        binder: &Syntax<'a>,
        name: Identifier,
        meaning: Meaning<'a>,
    ) -> Option<BindingId> {
        let (scope, scopes) = (self.frame.lexical.scope, &self.program.scopes);
        let UnboundNames { table, open } = &mut self.effects.unbound;
        let sees_it = |id: &mut UnboundId| {
            let unbound = &table[*id];
            // A stand-in that an inner declaration has taken cannot be this variable too.
            unbound.identifier == name
                && scopes[unbound.stand_in].site == Site::NONE
                && scopes[unbound.scope].function_depth > scopes[scope].function_depth
                && scopes.encloses(scope, unbound.scope)
        };
        let adopted: Vec<UnboundId> = open.extract_if(.., sees_it).collect();
        let binding = table[*adopted.first()?].stand_in;
        for id in adopted {
            table[id].is_adopted = true;
            if let Some(diagnostic) = table[id].diagnostic.take() {
                self.diagnostics.withdraw(&diagnostic);
            }
        }
        let row = &mut self.program.scopes[binding];
        (row.identifier, row.site, row.meaning, row.scope) = (name, binder.site, meaning, scope);
        self.enter(binding);
        self.note_occurrence(binder, binding, Role::Binder);
        Some(binding)
    }
}
