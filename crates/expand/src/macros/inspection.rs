//! Expanding a form because the program asks to see the result: `macroexpand`, `macroexpand-1`,
//! `macroexpand-all` and `macro?`.

use lather_emit::ir::{Entry, Expr, Key, Kind};
use lather_model::{
    CallPosition, History, MacroCall, Meaning, Outcome, Primitive, Rebuilding, Reported, ScopeId,
    Special, StepFilter, number,
};
use lather_syntax::{Bracket, Context, Identifier, Name, NodeId, Shape, Syntax, stack};
use rustc_hash::FxHashMap;

use crate::Expander;
use crate::effects::Effect;
use crate::expression::{Exprs, Form, Head, literal};

impl<'a> Expander<'a> {
    /// Expands a use of `macroexpand`, its variants or `macro?`. At macro time these take any form.
    /// A built program holds no compiler, so there they take a quoted form and are worked out now.
    pub(crate) fn inspection(
        &mut self,
        form: Form<'a>,
        subject: &'a Syntax<'a>,
        depth: &'a [Syntax<'a>],
    ) -> Outcome<Expr<'a>> {
        let steps = match (form.special, depth) {
            (Special::MacroexpandOnce, []) => Some(number(1)),
            (_, []) => None,
            (Special::Macroexpand, [steps]) => Some(self.expression(steps)),
            (Special::Macroexpand, [word, steps]) if self.marker_text(word) == Some("depth") => {
                Some(self.expression(steps))
            }
            _ => return self.malformed(form),
        };
        let primitive =
            if form.special == Special::IsMacro { Primitive::IsMacro } else { Primitive::Expand };
        let arguments: Exprs = std::iter::once(self.expression(subject)).chain(steps).collect();
        let at_macro_time = self.call_primitive(primitive, &arguments, form.site);
        let quoted = (subject
            .operand_of(Name::QUOTE)
            .or(Some(subject).filter(|subject| subject.is_literal())))
        .filter(|_| self.frame.lexical.macro_function.is_none());
        let result = match (quoted, steps.map(|steps| steps.kind)) {
            (Some(name), _) if primitive == Primitive::IsMacro => {
                Syntax::new(Shape::Boolean(self.names_macro(name)), form.site)
            }
            (Some(quoted), None) => self.expand_fully(quoted)?,
            (Some(quoted), Some(Kind::Number(steps))) => {
                self.expand_steps(quoted, steps as usize)?
            }
            _ => return Ok(at_macro_time),
        };
        self.note_inspection(form, &result);
        let at_run_time = self.quoted_data(&result)?;
        Ok(self.build.phased(at_run_time, at_macro_time))
    }

    pub(crate) fn names_macro(&mut self, symbol: &Syntax<'a>) -> bool {
        let found = self.head_reference(symbol).filter(|found| found.tail.is_empty());
        found.is_some_and(|found| {
            matches!(self.scopes[found.binding].meaning, Meaning::Macro { .. })
        })
    }

    /// Takes up to `steps` steps at the outermost call of a form.
    pub(crate) fn expand_steps(&mut self, form: &Syntax<'a>, steps: usize) -> Outcome<Syntax<'a>> {
        let position =
            self.frame.call.map_or(CallPosition::Expression, |call: MacroCall| call.position);
        let mut form = *form;
        for _ in 0..steps {
            // The step belongs to whoever asked for it, so it stays out of the program's history.
            form.node = NodeId::NONE;
            form = match form.head().map(|head| self.head(head)) {
                Some(Head::Macro(id)) => self.call_macro(id, &form, position)?,
                Some(Head::Call(callee))
                    if let Some(step) = self.self_macro_step(&form, callee, position) =>
                {
                    step?
                }
                None if let Some(id) = self.symbol_macro_named(&form) => {
                    self.call_symbol_macro(id, &form, position)?
                }
                _ => break,
            };
        }
        Ok(form)
    }

    /// Expands every macro call in a form. A context holds a scope, so each local binding gets a
    /// fresh context, and the result can be expanded again anywhere.
    pub(crate) fn expand_fully(&mut self, form: &Syntax<'a>) -> Outcome<Syntax<'a>> {
        let had_history = self.history.is_some();
        self.history.get_or_insert_with(History::default);
        let form = self.number(form);
        let (scope, effects) = self.on_trial(|expander| {
            expander.in_new_scope(|inner| {
                inner.when_asked(|inner| inner.body_expressions(&[form]));
                inner.scope()
            })
        });
        let history = self.history.take().unwrap_or_default();
        // After a limit, the form may be a graph that no walk would finish.
        let result = self.fuel.is_running().then(|| self.rebuilt(&form, &history, scope));
        self.history = had_history.then_some(history);
        let result = result.ok_or_else(|| self.fail_silently())?;

        // The macro calls are gone from the result, so what they did must stand. All else happens
        // again wherever the result ends up, and whether its names are bound is a matter for there.
        let mark = self.effects.mark();
        self.replay(effects.into_iter().filter(|effect| match effect {
            Effect::Diagnostic(diagnostic) => diagnostic.is_about_macro_call,
            effect => matches!(effect, Effect::Procedure(..)),
        }));
        if self.effects.has_failed_since(mark) { Err(Reported) } else { Ok(result) }
    }

    /// A form with all its steps taken, and a fresh context for each binding inside `scope`.
    fn rebuilt(&mut self, form: &Syntax<'a>, history: &History<'a>, scope: ScopeId) -> Syntax<'a> {
        let (first, mut contexts) = (self.hygiene.next_context(), FxHashMap::default());
        let result =
            Rebuilding::new(self, history, StepFilter::ALL).form(form, &mut |occurrence| {
                let binding = &self.scopes[occurrence.binding];
                // What the form itself declares is declared for the code around it.
                let is_local = binding.scope > scope
                    && !self.scopes.is_top_level(occurrence.binding)
                    && !history.unspelled.contains(&occurrence.binding);
                is_local.then(|| {
                    // A getter and its setter must keep one context.
                    let next = Context(first.0 + contexts.len() as u32);
                    let context = *contexts
                        .entry((binding.scope, binding.identifier.context))
                        .or_insert(next);
                    Identifier { context, ..occurrence.symbol }
                })
            });
        for _ in 0..contexts.len() {
            self.program.hygiene.fresh(self.current_expansion());
        }
        result
    }

    /// Builds the core for a form as run-time data.
    fn quoted_data(&mut self, form: &Syntax<'a>) -> Outcome<Expr<'a>> {
        self.spend(1, form.site)?;
        let kind = match form.shape() {
            Shape::Symbol(symbol) => Kind::String(self.text(symbol.name)),
            Shape::Sequence(bracket, items) => {
                let items = stack::deeper(|| {
                    items.iter().map(|item| self.quoted_data(item)).collect::<Outcome<Exprs>>()
                })?;
                let array = Expr::new(Kind::Array(self.slice(&items)), form.site);
                match bracket {
                    Bracket::List | Bracket::Vector => array.kind,
                    Bracket::Set => self.set_of(array).kind,
                    Bracket::Map => {
                        let entry = |pair: &[Expr<'a>]| {
                            Entry::Property(Key::Computed(self.alloc(pair[0])), pair[1])
                        };
                        Kind::Object(
                            self.arena.alloc_slice_fill_iter(items.chunks_exact(2).map(entry)),
                        )
                    }
                }
            }
            _ => literal(form).unwrap_or(Kind::Nil),
        };
        Ok(Expr::new(kind, form.site))
    }
}
