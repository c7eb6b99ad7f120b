//! Keeping the newer built-ins from capturing a name that a binding list binds further on.
//!
//! In `(let (f (fn [] location) location 1) (f))`, the function sees the second pair, as it would
//! for any name that nothing else binds. That was so before `location` was a known global.

use lather_model::{BindingId, Meaning, Mutability, Order, Role, ScopeId};
use lather_syntax::{Identifier, Syntax};

use crate::Expander;
use crate::forms::patterns::parts;

/// The most targets that are looked at in one pair. A generated form may be a huge graph.
const MOST_TARGETS: usize = 1_000;

impl<'a> Expander<'a> {
    /// Binds ahead, where only functions see them, the names of a binding list's later pairs that
    /// would otherwise mean an addition.
    #[inline]
    pub(crate) fn hide_additions(&mut self, pairs: &[Syntax<'a>]) {
        for target in pairs.iter().step_by(2).skip(1) {
            let mut waiting = smallvec::SmallVec::<[&Syntax<'a>; 8]>::from_slice(&[target]);
            for _ in 0..MOST_TARGETS {
                let Some(target) = waiting.pop() else { break };
                if let Some(name) = self.as_binder(target) {
                    self.hide_addition(target, name);
                } else if let Ok(parts) = parts(target) {
                    waiting.extend(parts.elements.iter().map(|part| part.target).chain(parts.rest));
                }
            }
        }
    }

    fn hide_addition(&mut self, binder: &Syntax<'a>, name: Identifier) {
        let scope = self.scope();
        if self.names_addition(name.name)
            && self.lookup(name, scope).is_some_and(|id| self.scopes[id].scope == ScopeId::LIBRARY)
        {
            let (meaning, author) =
                (Meaning::Variable(Mutability::Mutable), self.author_of(name.context));
            let binding = self.program.scopes.create(name, binder.site, meaning, scope, author);
            self.program.scopes[binding].order = Order::END;
            self.enter(binding);
        }
    }

    /// Declares the variable that [`Self::hide_additions`] has bound ahead, if there is one.
    #[inline]
    pub(crate) fn reveal_hidden(
        &mut self,
        binder: &Syntax<'a>,
        name: Identifier,
        meaning: Meaning<'a>,
    ) -> Option<BindingId> {
        if !self.names_addition(name.name) {
            return None;
        }
        let found = self.scopes.bound_in(self.scope(), name);
        let binding = found.filter(|&id| self.scopes[id].order == Order::END)?;
        let row = &mut self.program.scopes[binding];
        (row.order, row.meaning) = (Order::START, meaning);
        self.note_occurrence(binder, binding, Role::Binder);
        Some(binding)
    }
}
