//! The values that are lifted out of a form while it is fully expanded.
//!
//! Each is expanded and rebuilt with the form, while the macros, parameters and names around its call
//! are there. One that cannot be expanded yet, or has a mistake, waits for its turn in the trial's
//! scopes.

use lather_model::{BindingId, ScopeId};
use lather_syntax::{Shape, Syntax, stack};

use crate::Expander;

impl<'a> Expander<'a> {
    /// Expands the values that have been lifted inside the trial's `scope`, and those that they lift in
    /// turn. Returns the variables of those without a mistake.
    pub(super) fn try_lifts(&mut self, scope: ScopeId, mut first: BindingId) -> Vec<BindingId> {
        let mut expanded = Vec::new();
        while first < self.scopes.next_binding() {
            let lifts = self.waiting_lifts(first);
            first = self.scopes.next_binding();
            for (variable, id) in lifts {
                if !self.scopes.encloses(scope, self.macros.attachments.lifts[&variable].scope) {
                    continue;
                }
                let (declaration, mark) = (self.definitions[id].item.form, self.effects.mark());
                self.lifted_declaration(variable, &declaration);
                match self.effects.has_failed_since(mark) {
                    true => drop(self.rollback(mark)),
                    false => expanded.push(variable),
                }
            }
        }
        expanded
    }

    /// Readies the values that the trial in `scope` has lifted for their turn. `rebuilt` has the new
    /// declaration of each that needs the trial's scopes no more.
    pub(super) fn carry_out_lifts(
        &mut self,
        scope: ScopeId,
        first: BindingId,
        rebuilt: &[(BindingId, Syntax<'a>)],
    ) {
        let (lifts, around) = (self.waiting_lifts(first), self.scope());
        if lifts.len() > rebuilt.len() && self.scopes[scope].is_top {
            // What the form declares there will be declared again in the scope around it.
            self.program.scopes.clear(scope);
        }
        for (variable, id) in lifts {
            let declaration = match rebuilt.binary_search_by_key(&variable, |it| it.0) {
                Ok(index) => {
                    let lift = self.program.macros.attachments.lifts.get_mut(&variable);
                    lift.expect("the variable was lifted").scope = around;
                    rebuilt[index].1
                }
                Err(_) => self.without_nodes(&self.definitions[id].item.form),
            };
            self.program.definitions[id].item.form = self.number(&declaration);
        }
    }

    /// Copies a form without the node ids that it got in the trial's history.
    fn without_nodes(&self, form: &Syntax<'a>) -> Syntax<'a> {
        let Shape::Sequence(bracket, items) = form.shape() else { return form.at(form.site) };
        let copy = |index: usize| self.without_nodes(&items[index]);
        let items = stack::deeper(|| self.arena.alloc_slice_fill_with(items.len(), copy));
        Syntax::new(Shape::Sequence(bracket, items), form.site)
    }
}
