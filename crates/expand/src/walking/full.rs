//! Full expansion: a form with every macro call in it replaced by its result.
//!
//! The form is expanded on trial, in a scope of its own, and then rebuilt from the history. Put where
//! the form would have stood, the result means the same: it declares the same names, macros too, and
//! gets the same errors and warnings.

use lather_emit::ir::Author;
use lather_model::{
    BindingId, CallPosition, DefinitionState, History, ImportId, Item, Items, Order, Outcome,
    Rewrites, ScopeId,
};
use lather_syntax::Syntax;

use super::rebuilding::{Rebuilder, Rebuilt};
use super::renaming::Renaming;
use crate::Expander;
use crate::effects::Effect;
use crate::expression::Exprs;
use crate::macros::inspection::Asker;

impl<'a> Expander<'a> {
    /// Expands every macro call in a form, but those of the macros that `stops` name.
    pub(crate) fn expand_fully(
        &mut self,
        form: &Syntax<'a>,
        stops: &[Syntax<'a>],
        asker: Asker,
    ) -> Outcome<Syntax<'a>> {
        let had_history = self.history.is_some();
        let history = self.history.get_or_insert_with(History::default);
        let outer_rewrites = history.rewrites.replace(Rewrites::default());
        let stops = self.stop_list(stops);
        let outer_stops = std::mem::replace(&mut self.trials.stops, stops);
        // A form whose type has been asked for must be expanded again, to meet the stops.
        self.trials.forget(form);

        let (first_binding, first_import) = (self.scopes.next_binding(), self.imports.next_id());
        let form = self.number(form);
        let ((scope, lifts), effects) = self.on_trial(|expander| {
            expander.when_asked(|inner| {
                let scope = inner.try_alone(form, asker.position);
                (scope, inner.try_lifts(scope, first_binding))
            })
        });

        let stops = std::mem::replace(&mut self.trials.stops, outer_stops).unwrap_or_default();
        let mut history = self.history.take().unwrap_or_default();

        // After a limit, the form may be a graph that no walk would finish.
        let rebuilt = self.fuel.is_running().then(|| {
            let renaming = Renaming::new(self, &history, scope, first_binding);
            Rebuilder::new(self, &history, &stops, renaming).finish(&form, &lifts)
        });
        self.disown(scope, first_binding, first_import);
        if let (Some(mut outer), Some(inner)) = (outer_rewrites, history.rewrites.take()) {
            // A helper that a macro needed meanwhile is not expanded again.
            outer.absorb(inner);
            history.rewrites = Some(outer);
        }
        self.history = had_history.then_some(history);
        let Rebuilt { result, lifted, steps } = rebuilt.ok_or_else(|| self.fail_silently())?;
        self.note_asides(asker, steps);
        let values =
            lifted.iter().filter_map(|(_, declaration)| declaration.list()?.last().copied());
        self.hand_over_lifts(first_binding, &Vec::from_iter(values.chain([result])));
        self.carry_out_lifts(scope, first_binding, &lifted);

        // The macro calls are gone from the result, so what they did must stand. All else happens
        // again wherever the result ends up, and whether its names are bound is a matter for there.
        // A call that has failed is still in the result.
        self.replay(effects.into_iter().filter(|effect| match effect {
            Effect::Diagnostic(diagnostic) => diagnostic.is_about_macro_call,
            effect => matches!(effect, Effect::Procedure(..) | Effect::Lift(_)),
        }));
        Ok(result)
    }

    /// Does all three sweeps over one form in a new scope, and returns that. If the form stands at
    /// the top level, it may import, export, and define helpers for its own macros.
    fn try_alone(&mut self, form: Syntax<'a>, position: CallPosition) -> ScopeId {
        let is_statement = position == CallPosition::Declaration;
        let is_top = is_statement && self.is_at_top_level();
        self.in_new_scope(|expander| {
            let scope = expander.scope();
            expander.program.scopes[scope].is_top = is_top;
            let mut items = Items::from_iter([Item::new(form, Order::new(0, 0), !is_statement)]);
            expander.declare_items(&mut items);
            expander.splice_items(&mut items);
            for item in &items {
                expander.try_item(item, is_top);
            }
            expander.set_cursor(Order::END);
            scope
        })
    }

    fn try_item(&mut self, item: &Item<'a>, is_top: bool) {
        match item.definition {
            Some(id) if matches!(self.definitions[id].state, DefinitionState::Waiting) => {
                self.program.definitions[id].state = DefinitionState::Expanding;
                let unit = self.expand_unit(item, self.scope());
                self.program.definitions[id].state = DefinitionState::Expanded(unit);
            }
            Some(_) => {}
            None if is_top => _ = self.expand_unit(item, self.scope()),
            None => {
                self.set_cursor(item.order);
                self.expand_item(item, &mut Exprs::new());
            }
        }
    }

    /// Takes out of the module what the trial in `scope` has declared without an effect.
    fn disown(&mut self, scope: ScopeId, first_binding: BindingId, first_import: ImportId) {
        let is_tried = Renaming::inside(self, scope, first_binding);
        for &binding in &is_tried {
            // Only what the user has declared gets a warning for being unused.
            self.program.scopes.variable_mut(binding).author = Author::Macro;
        }
        let module = self.module();
        let program = &mut self.program;
        program.types.erased.retain(|(binding, _)| is_tried.binary_search(binding).is_err());
        if program.scopes[scope].is_top {
            let stays = |&id: &ImportId| {
                id < first_import
                    || program.imports[id].is_dynamic
                    || program.imports[id].is_implied
            };
            program.modules[module].imports.retain(stays);
            program.modules[module].exports.stars.retain(stays);
        }
    }
}
