//! Expanding a form because the program asks to see the result: `macroexpand` and its kin.

use lather_emit::ir::{Entry, Expr, Key, Kind};
use lather_syntax::{Bracket, Identifier, Name, Shape, Syntax, stack};
use rustc_hash::FxHashMap;

use super::{Call, Position};
use crate::expand::expression::{Exprs, Form, Head, literal};
use crate::expand::forms::core::number;
use crate::expand::primitive::Primitive;
use crate::expand::problem::Problem;
use crate::expand::record::Record;
use crate::expand::scope::Meaning;
use crate::expand::special::Special;
use crate::expand::{Expander, Outcome, Progress, Reported};
use crate::inspect::rebuild::{Rebuilding, Steps};

impl<'a> Expander<'a> {
    /// At macro time these take any form. A built program holds no compiler, so there they take a
    /// quoted form and are worked out now.
    pub fn inspection(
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
        .filter(|_| self.place.macro_function.is_none());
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
        Ok(self.phased(at_run_time, at_macro_time))
    }

    pub fn names_macro(&mut self, symbol: &Syntax<'a>) -> bool {
        let found = self.head_reference(symbol).filter(|found| found.tail.is_empty());
        found.is_some_and(|found| {
            matches!(self.scopes[found.binding].meaning, Meaning::Macro { .. })
        })
    }

    /// Takes up to that many steps at the outermost call.
    pub fn expand_steps(&mut self, form: &Syntax<'a>, steps: usize) -> Outcome<Syntax<'a>> {
        let position = self.call.map_or(Position::Expression, |call: Call| call.position);
        let mut form = *form;
        for _ in 0..steps {
            // Off the record: the step belongs to whoever asked for it, not to the program.
            form.node = lather_syntax::NodeId::NONE;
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

    /// The form with no macro call left in it. A context holds a scope, so each local binding gets
    /// a fresh context, and the result can be expanded again anywhere.
    pub fn expand_fully(&mut self, form: &Syntax<'a>) -> Outcome<Syntax<'a>> {
        let was_recording = self.record.is_some();
        self.record.get_or_insert_with(Record::default);
        let form = self.number(form);
        let (failures, hoisted) = (self.failures, self.hoisted.len());
        let body_scope = self.scopes.open(self.place.scope);
        let ((), diagnostics) = self.on_trial(|expander| {
            expander.at(crate::expand::Place { scope: body_scope, ..expander.place }, |inner| {
                inner.body_expressions(&[form]);
            });
        });
        self.hoisted.truncate(hoisted);
        self.failures = failures;

        if self.progress != Progress::Running {
            // A limit was passed, perhaps by a graph that no walk would finish.
            self.record.take_if(|_| !was_recording);
            self.failures += 1;
            return Err(Reported);
        }

        let mut fresh = FxHashMap::default();
        let record = self.record.take().unwrap_or_default();
        let origin = self.current_expansion();
        let result =
            Rebuilding::new(self, &record, Steps::ALL).form(&form, &mut |expander, occurrence| {
                let binding = &expander.scopes[occurrence.binding];
                // What the form itself declares is declared for the code around it.
                let is_local = binding.scope > body_scope
                    && !expander.scopes.is_top_level(occurrence.binding)
                    && !record.unspelled.contains(&occurrence.binding);
                // A getter and its setter must keep one context.
                let group = (binding.scope, binding.identifier.context);
                is_local.then(|| {
                    let context =
                        *fresh.entry(group).or_insert_with(|| expander.hygiene.fresh(origin));
                    Identifier { context, ..occurrence.symbol }
                })
            });
        self.record = was_recording.then_some(record);

        // Whether its names are bound is a matter for wherever it ends up.
        let mut is_whole = true;
        for diagnostic in diagnostics.into_iter().filter(|each| Problem::stops_expansion(each.code))
        {
            self.add_diagnostic(diagnostic);
            is_whole = false;
        }
        if is_whole { Ok(result) } else { Err(Reported) }
    }

    /// A form as run-time data.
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
