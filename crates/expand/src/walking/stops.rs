//! The stop list of a full expansion: the macros whose calls stay as they are written.

use lather_model::{BindingId, CallPosition, MacroCall, MacroId, Meaning, ScopeId, walk};
use lather_syntax::{Identifier, Name, NodeId, Syntax};
use rustc_hash::FxHashMap;

use crate::Expander;

/// A stop list, and the calls at which it has stopped.
#[derive(Default)]
pub(crate) struct Stops {
    macros: Vec<MacroId>,
    /// The scope of each call that was left, by its node.
    pub(super) calls: FxHashMap<NodeId, ScopeId>,
    /// What the symbols in those calls would mean as references, by their nodes.
    pub(super) meanings: FxHashMap<NodeId, BindingId>,
}

impl<'a> Expander<'a> {
    /// The stop list for the macros that these symbols name. A walker inside another's form also
    /// leaves what the outer one is waiting for.
    pub(super) fn stop_list(&mut self, symbols: &[Syntax<'a>]) -> Option<Box<Stops>> {
        let mut macros =
            self.trials.stops.as_ref().map_or(Vec::new(), |outer| outer.macros.clone());
        for name in symbols {
            for found in [self.head_reference(name), self.resolve(name)].into_iter().flatten() {
                if let Meaning::Macro { call, symbol } = self.scopes[found.binding].meaning {
                    macros.extend(call.into_iter().chain(symbol));
                }
            }
        }
        (!macros.is_empty()).then(|| Box::new(Stops { macros, ..Stops::default() }))
    }

    /// Notes a call if its macro is on the stop list, and returns a form to expand in its place.
    #[cold]
    pub(crate) fn stop_at(&mut self, id: MacroId, call: &MacroCall<'a>) -> Option<Syntax<'a>> {
        let runs_now = self.frame.lexical.macro_function.is_some();
        self.trials.stops.as_ref().filter(|stops| !runs_now && stops.macros.contains(&id))?;
        let (scope, site) = (self.scope(), self.hygiene.computed_site(call.expansion));
        let mut meanings = Vec::new();
        for form in walk(std::slice::from_ref(&call.form)) {
            self.spend(1, site).ok()?;
            if let Some(Identifier { name, context }) = form.identifier() {
                let head = Identifier { name: self.names.head(name), context };
                meanings.extend(self.lookup(head, scope).map(|binding| (form.node, binding)));
            }
        }
        let stops = self.trials.stops.as_mut()?;
        stops.calls.insert(call.form.node, scope);
        stops.meanings.extend(meanings);

        Some(match call.position {
            CallPosition::Pattern | CallPosition::Binding => self.fresh_symbol("stopped", site),
            CallPosition::Expression => {
                let unknown = self.program.names.intern("js/stopped");
                self.builtin_symbol(unknown, site)
            }
            _ => self.list(&[self.builtin_symbol(Name::BEGIN, site)], site),
        })
    }
}
