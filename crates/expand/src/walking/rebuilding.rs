//! From the history of a trial to a form that can be expanded again: each macro call gives way to
//! its result, and each symbol gets the context that [`Renaming`] has for it.

use lather_model::{BindingId, History, MacroStep, Meaning, Role, ScopeId, Special, walk};
use lather_syntax::{Bracket, Context, Edition, Identifier, Name, Shape, Spelling, Syntax, stack};

use super::renaming::Renaming;
use super::stops::Stops;
use crate::Expander;

/// Rebuilds one fully expanded form.
pub(super) struct Rebuilder<'r, 'a> {
    expander: &'r mut Expander<'a>,
    history: &'r History<'a>,
    stops: &'r Stops,
    renaming: Renaming,
    /// The steps that have been taken, outermost first and from the left.
    steps: Vec<MacroStep<'a>>,
    /// The symbols that declare names for the code around the form.
    binders: Vec<Binder<'a>>,
}

/// A fully expanded form.
pub(super) struct Rebuilt<'a> {
    pub result: Syntax<'a>,
    /// The variables that were lifted out of the form, in order, with their declarations.
    pub lifted: Vec<(BindingId, Syntax<'a>)>,
    pub steps: Vec<MacroStep<'a>>,
}

struct Binder<'a> {
    symbol: Syntax<'a>,
    is_derived: bool,
}

/// Where a form stands in the trial.
#[derive(Clone, Copy)]
struct Place {
    /// The scope of the nearest list, around it or before it, whose head was looked up.
    scope: ScopeId,
    /// Whether a form around it has failed, so that it may never have been expanded.
    has_failed: bool,
}

impl<'r, 'a> Rebuilder<'r, 'a> {
    pub fn new(
        expander: &'r mut Expander<'a>,
        history: &'r History<'a>,
        stops: &'r Stops,
        renaming: Renaming,
    ) -> Self {
        Rebuilder { expander, history, stops, renaming, steps: Vec::new(), binders: Vec::new() }
    }

    /// Rebuilds the form, and the declarations of these lifted variables.
    pub fn finish(mut self, form: &Syntax<'a>, lifts: &[BindingId]) -> Rebuilt<'a> {
        let result = self.form(form, Place { scope: self.renaming.base, has_failed: false });
        let lifted = lifts.iter().filter_map(|&variable| {
            let scope = self.expander.macros.attachments.lifts[&variable].scope;
            let id = self.expander.scopes[variable].definition?;
            let declaration = self.expander.definitions[id].item.form;
            Some((variable, self.form(&declaration, Place { scope, has_failed: false })))
        });
        Rebuilt { result, lifted: lifted.collect(), steps: self.steps }
    }

    fn form(&mut self, form: &Syntax<'a>, mut place: Place) -> Syntax<'a> {
        let (history, mut form) = (self.history, *form);
        loop {
            if let Some(scope) = self.stopped_in(&form) {
                return self.as_written(&form, scope);
            } else if let Some(step) = history.steps.get(&form.node) {
                self.steps.push(*step);
                form = step.result;
            } else if let Some(long_form) = self.long_form(&form) {
                form = long_form;
            } else {
                break;
            }
        }
        place.has_failed |= history.failed.contains_key(&form.node);
        let Shape::Sequence(bracket, written) = form.shape() else {
            return self.atom(&form, place);
        };
        let head = form.head().and_then(|head| history.occurrences.get(&head.node));
        place.scope = head.map_or(place.scope, |head| head.scope);
        if history.macro_definitions.contains(&form.node) {
            self.note_binder(written.get(1));
            return self.as_written(&form, place.scope);
        }

        let (first_step, first_binder) = (self.steps.len(), self.binders.len());
        let mut items = stack::deeper(|| self.items(written, place));
        let scopes = &self.expander.scopes;
        match head.map(|head| scopes[scopes.target(head.binding)].meaning) {
            Some(Meaning::Special(Special::Let(_))) => {
                self.keep_binding_list(written, &mut items, place.scope)
            }
            Some(Meaning::Special(Special::Parameterize)) if !place.has_failed => {
                self.settle_parameters(written, &mut items, place.scope)
            }
            Some(Meaning::Special(Special::Export)) => {
                self.keep_private(&mut items, first_step, first_binder)
            }
            _ => {}
        }
        let whole = Syntax::new(Shape::Sequence(bracket, self.expander.slice(&items)), form.site);
        match history.derives.get(&form.node) {
            Some(steps) => self.with_derives(&whole, steps, place),
            None => whole,
        }
    }

    fn items(&mut self, written: &[Syntax<'a>], mut place: Place) -> Vec<Syntax<'a>> {
        let mut is_result_type = false;
        let item = |item: &Syntax<'a>| {
            // The forms of a body show the scope that it has.
            let head = item.head().and_then(|head| self.history.occurrences.get(&head.node));
            place.scope = head.map_or(place.scope, |head| head.scope);
            let follows_arrow = std::mem::replace(&mut is_result_type, item.is(Name::ARROW));
            let is_type = follows_arrow
                && item.name().is_some()
                && !self.history.occurrences.contains_key(&item.node);
            if is_type { self.as_written(item, place.scope) } else { self.form(item, place) }
        };
        written.iter().map(item).collect()
    }

    /// The scope of a call that the stop list has held back. A symbol macro may head a list.
    fn stopped_in(&self, form: &Syntax<'a>) -> Option<ScopeId> {
        let symbol = form
            .head()
            .filter(|head| head.name().is_some() && !self.history.steps.contains_key(&head.node));
        [Some(form), symbol]
            .into_iter()
            .flatten()
            .find_map(|it| self.stops.calls.get(&it.node))
            .copied()
    }

    /// What to write for a form that hides a macro call, or that finds a local setter by its name.
    fn long_form(&self, form: &Syntax<'a>) -> Option<Syntax<'a>> {
        let rewrite = self.history.rewrite_of(form)?;
        let is_needed = rewrite.accessors.is_none_or(|[_, setter]| {
            let found = self.history.occurrences.get(&setter.node);
            found.is_some_and(|it| self.renaming.is_local(&self.expander.scopes, it.binding))
        });
        is_needed.then_some(rewrite.result)
    }

    fn atom(&mut self, form: &Syntax<'a>, place: Place) -> Syntax<'a> {
        let Some(Identifier { name, context }) = form.identifier() else {
            return form.at(form.site);
        };
        let (history, names) = (self.history, &self.expander.names);
        let head = Identifier { name: names.head(name), context };
        let is_looked_up_later =
            matches!(names.spelling(name), Spelling::Typed | Spelling::Marker | Spelling::Step);

        let binding = match (history.occurrences.get(&form.node), history.free.get(&form.node)) {
            (Some(occurrence), _) => Some(occurrence.binding),
            // An editor asks what any name would mean at its cursor.
            (_, Some(&scope)) if self.expander.mode.probe == Some(names.text(head.name)) => {
                return self.as_written(form, scope);
            }
            // A function sees what a binding list or an operand declares after it.
            (_, Some(&scope)) => self.renaming.local_named(&self.expander.scopes, head, scope),
            _ if is_looked_up_later || place.has_failed => {
                return self.as_written(form, place.scope);
            }
            _ => None,
        };
        let context = self.context_for(binding, context);
        self.note_binder(Some(form));
        self.expander.symbol(Identifier { name, context }, form.site)
    }

    /// The context for a symbol that names a binding, or else nothing in the form.
    fn context_for(&mut self, binding: Option<BindingId>, written: Context) -> Context {
        let program = &mut self.expander.program;
        let (hygiene, scopes) = (&mut program.hygiene, &program.scopes);
        match binding {
            Some(binding) => self.renaming.of_reference(hygiene, scopes, binding, written),
            None => self.renaming.in_scope(hygiene, scopes, written, self.renaming.base),
        }
    }

    /// Copies a form that stays unexpanded. Any of its symbols may bind any other, so they all get
    /// the context of `scope`. Only one that stands before its scope's own binding of its name does
    /// not, as in `(let (x (perform x)) x)`.
    fn as_written(&mut self, form: &Syntax<'a>, scope: ScopeId) -> Syntax<'a> {
        let shape = match form.shape() {
            Shape::Symbol(Identifier { name, context }) => {
                let program = &mut self.expander.program;
                let head = Identifier { name: program.names.head(name), context };
                let nearest = self.renaming.local_named(&program.scopes, head, scope);
                let meant = self.stops.meanings.get(&form.node).copied();
                let context = match (nearest, meant) {
                    (Some(nearest), Some(meant)) if nearest != meant => {
                        self.context_for(Some(meant), context)
                    }
                    _ => self.renaming.in_scope(
                        &mut program.hygiene,
                        &program.scopes,
                        context,
                        scope,
                    ),
                };
                Shape::Symbol(Identifier { name, context })
            }
            Shape::Sequence(bracket, items) => {
                let items = stack::deeper(|| {
                    Vec::from_iter(items.iter().map(|item| self.as_written(item, scope)))
                });
                Shape::Sequence(bracket, self.expander.slice(&items))
            }
            literal => literal,
        };
        Syntax::new(shape, form.site)
    }

    /// Notes a symbol if it declares a name for the code around the form.
    fn note_binder(&mut self, symbol: Option<&Syntax<'a>>) {
        let occurrence = symbol.and_then(|symbol| self.history.occurrences.get(&symbol.node));
        if let Some(occurrence) = occurrence.filter(|it| it.role == Role::Binder)
            && let binding = self.expander.scopes[occurrence.binding]
            && binding.scope == self.renaming.base
        {
            let context = self.context_for(Some(occurrence.binding), binding.identifier.context);
            let name = self.expander.names.head(occurrence.symbol.name);
            let symbol = self.expander.symbol(Identifier { name, context }, occurrence.site);
            self.binders.push(Binder { symbol, is_derived: false });
        }
    }

    /// Turns the vector of a binding list into a list, if edition 1 might now take it for a pattern.
    /// `(let [a (m)] a)` has to stay a binding list when `(m)` becomes a name.
    fn keep_binding_list(
        &mut self,
        written: &[Syntax<'a>],
        items: &mut [Syntax<'a>],
        scope: ScopeId,
    ) {
        let ([head, pairs, _], [_, written, _]) = (items, written) else { return };
        let Some(items) = pairs.vector() else { return };
        if self.expander.edition_of_form(head) != Edition::One || !self.expander.is_pattern(pairs) {
            return;
        }
        let binder = walk(std::slice::from_ref(written)).find_map(|form| {
            let form = self.history.steps.get(&form.node).map_or(form, |step| &step.result);
            walk(std::slice::from_ref(form)).find_map(|part| {
                self.history.occurrences.get(&part.node).filter(|it| it.role == Role::Binder)
            })
        });
        if binder.is_some_and(|binder| self.expander.scopes[binder.binding].scope != scope) {
            *pairs = self.expander.list(items, pairs.site);
        }
    }

    /// Turns a `parameterize` into a `do`, unless a call that was left may still use its parameters.
    fn settle_parameters(
        &mut self,
        written: &[Syntax<'a>],
        items: &mut Vec<Syntax<'a>>,
        scope: ScopeId,
    ) {
        match written {
            [head, _, ..] if self.stops.calls.is_empty() => {
                items.splice(..2, [self.expander.builtin_symbol(Name::DO, head.site)]);
            }
            [_, pairs, ..] => items[1] = self.as_written(pairs, scope),
            _ => {}
        }
    }

    /// Turns `(export declaration)` into `(begin declaration (export [name...]))`, if a macro or a
    /// derive has put private names in the declaration.
    fn keep_private(
        &mut self,
        items: &mut Vec<Syntax<'a>>,
        first_step: usize,
        first_binder: usize,
    ) {
        let (&[head, declaration], Some(first)) = (&items[..], self.steps.get(first_step)) else {
            return;
        };
        let is_public = |binder: &&Binder| {
            let maker =
                binder.symbol.identifier().map(|it| self.expander.hygiene.maker(it.context));
            !binder.is_derived && maker.is_some_and(|maker| maker < first.expansion)
        };
        let binders = &self.binders[first_binder..];
        let public = Vec::from_iter(binders.iter().filter(is_public).map(|binder| binder.symbol));
        if public.len() < binders.len() {
            let names = Syntax::new(
                Shape::Sequence(Bracket::Vector, self.expander.slice(&public)),
                head.site,
            );
            let export = self.expander.list(&[head, names], head.site);
            *items =
                vec![self.expander.builtin_symbol(Name::BEGIN, head.site), declaration, export];
        }
    }

    /// Puts the results of a type's derives after it.
    fn with_derives(
        &mut self,
        declaration: &Syntax<'a>,
        steps: &[MacroStep<'a>],
        place: Place,
    ) -> Syntax<'a> {
        let has_run = |site| steps.iter().any(|step| step.call.site == site);
        let begin = self.expander.builtin_symbol(Name::BEGIN, declaration.site);
        let mut forms = vec![begin, self.expander.without_derives(declaration, has_run)];
        let first_binder = self.binders.len();
        for step in steps {
            self.steps.push(*step);
            forms.push(self.form(&step.result, place));
        }
        self.binders[first_binder..].iter_mut().for_each(|binder| binder.is_derived = true);
        self.expander.list(&forms, declaration.site)
    }
}
