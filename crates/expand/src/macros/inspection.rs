//! Expanding a form because the program asks to see the result: `macroexpand` and `macro?`.

use lather_emit::ir::{Entry, Expr, Key, Kind};
use lather_model::{CallPosition, MacroCall, MacroStep, Meaning, Outcome, Primitive, Special};
use lather_syntax::{Bracket, ExpansionId, Name, NodeId, Shape, Syntax, stack};

use crate::expression::{Exprs, Form, Head, literal};
use crate::{Expander, Keep};

/// Who wants to see an expansion.
#[derive(Clone, Copy)]
pub struct Asker {
    /// The macro call that asks, unless it is run-time code that does.
    pub expansion: Option<ExpansionId>,
    /// Where the form is taken to stand.
    pub position: CallPosition,
}

impl Asker {
    const RUN_TIME: Asker = Asker { expansion: None, position: CallPosition::Expression };

    pub fn of(call: &MacroCall) -> Asker {
        let position = match call.position {
            CallPosition::Derive(_) => CallPosition::Declaration,
            position => position,
        };
        Asker { expansion: Some(call.expansion), position }
    }
}

impl<'a> Expander<'a> {
    /// Expands a use of `macroexpand` or `macro?`. At macro time these take any form.
    /// A built program holds no compiler, so there they take a quoted form and are worked out now.
    pub(crate) fn inspection(
        &mut self,
        form: Form<'a>,
        subject: &'a Syntax<'a>,
        depth: &'a [Syntax<'a>],
    ) -> Outcome<Expr<'a>> {
        let steps = match (form.special, depth) {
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
            (Some(quoted), None) => self.expand_fully(quoted, &[], Asker::RUN_TIME)?,
            (Some(quoted), Some(Kind::Number(steps))) => {
                self.expand_steps(quoted, steps as usize, Asker::RUN_TIME)?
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
    pub(crate) fn expand_steps(
        &mut self,
        form: &Syntax<'a>,
        steps: usize,
        asker: Asker,
    ) -> Outcome<Syntax<'a>> {
        let (mut form, first_binding) = (*form, self.scopes.next_binding());
        for _ in 0..steps {
            let Some(result) = self.step_aside(&form, asker) else { break };
            form = result?;
        }
        self.hand_over_lifts(first_binding, &[form]);
        Ok(form)
    }

    /// Takes a step at a form if it is a macro call. The step belongs to whoever asked for it, so it
    /// is not the form's own in the history, and no stop list holds it back.
    pub(crate) fn step_aside(
        &mut self,
        form: &Syntax<'a>,
        asker: Asker,
    ) -> Option<Outcome<Syntax<'a>>> {
        let (mut call, position) = (*form, asker.position);
        call.node = NodeId::NONE;
        let (first, stops) = (self.hygiene.next_expansion(), self.trials.stops.take());
        let result = match call.head().map(|head| self.head(head)) {
            Some(Head::Macro(id)) => Some(self.call_macro(id, &call, position)),
            Some(Head::Call(callee)) => self.self_macro_step(&call, callee, position),
            Some(Head::Special(_)) => None,
            None => (self.symbol_macro_named(&call))
                .map(|id| self.call_symbol_macro(id, &call, position)),
        };
        self.trials.stops = stops;
        if let Some(Ok(result)) = result {
            // Finding a self macro may have taken other steps first.
            let mut taken = (first.0..self.hygiene.next_expansion().0).map(ExpansionId);
            let own = taken.find(|&id| self.hygiene.expansion(id).call == call.site);
            self.note_asides(asker, own.map(|expansion| MacroStep { expansion, call, result }));
        }
        result
    }

    /// Adds to the history the steps that a macro has asked for.
    pub(crate) fn note_asides(
        &mut self,
        asker: Asker,
        steps: impl IntoIterator<Item = MacroStep<'a>>,
    ) {
        if let (Some(asker), Some(history)) = (asker.expansion, &mut self.history)
            && self.mode.keep != Keep::Nothing
        {
            history.asides.entry(asker).or_default().extend(steps);
        }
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
