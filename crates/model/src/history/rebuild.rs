//! Rebuilding a form from its history, with the results of steps in the place of their calls.

use lather_syntax::{Bracket, Edition, ExpansionId, Name, NodeId, Shape, Site, Syntax, stack};

use super::desugarings::Rewriting;
use super::{History, LiftedForm, MacroStep, Role};
use crate::bindings::Meaning;
use crate::program::Program;
use crate::special::Special;

/// Which steps of a history to take.
#[derive(Clone, Copy, Debug)]
pub struct StepFilter<'s> {
    /// The most steps to take at each outermost call.
    pub depth: usize,
    /// The names of the only macros whose steps are taken, or `None` for all macros.
    pub only: Option<&'s [String]>,
}

impl StepFilter<'_> {
    pub const ALL: StepFilter<'static> = StepFilter { depth: usize::MAX, only: None };

    pub fn is_all(&self) -> bool {
        self.depth == usize::MAX && self.only.is_none()
    }
}

/// Rebuilds forms from a history, taking the steps that a [`StepFilter`] selects.
pub struct Rebuilding<'r, 'a> {
    program: &'r Program<'a>,
    history: &'r History<'a>,
    steps: StepFilter<'r>,
    pub rewriting: Rewriting,
    /// The steps taken so far.
    pub taken: Vec<ExpansionId>,
}

impl<'r, 'a> Rebuilding<'r, 'a> {
    pub fn new(program: &'r Program<'a>, history: &'r History<'a>, steps: StepFilter<'r>) -> Self {
        Rebuilding { program, history, steps, rewriting: Rewriting::None, taken: Vec::new() }
    }

    /// Rebuilds a form, or returns `None` if it only defines or exports macros.
    pub fn declaration(&mut self, form: &Syntax<'a>) -> Option<Syntax<'a>> {
        self.rebuild(form, self.steps.depth)
    }

    /// Rebuilds a form, together with the lifted values that stand beside it.
    fn rebuild(&mut self, form: &Syntax<'a>, depth: usize) -> Option<Syntax<'a>> {
        let (history, mut form, mut depth) = (self.history, *form, depth);
        let mut lifted = Vec::new();
        loop {
            lifted.extend(history.lifted.get(&form.node).into_iter().flatten());
            let Some(step) = self.step_at(form.node).filter(|step| self.takes(step, depth)) else {
                break;
            };
            self.taken.push(step.expansion);
            (form, depth) = (step.result, one_less(depth));
        }
        let whole = self.rebuild_parts(form, depth);
        lifted.retain(|each: &&LiftedForm| self.shows_lift(each.expansion));
        if lifted.is_empty() {
            return whole;
        }

        let mut forms = vec![self.program.builtin_symbol(Name::BEGIN, form.site)];
        for is_after in [false, true] {
            forms.extend(whole.filter(|_| is_after));
            for each in lifted.iter().filter(|each| each.is_after == is_after) {
                forms.extend(self.rebuild(&each.form, depth));
            }
        }
        Some(self.program.list(&forms, form.site))
    }

    /// Whether the call that lifted a value is among the selected steps.
    fn shows_lift(&self, id: ExpansionId) -> bool {
        self.program.hygiene.expansion(id).depth as usize <= self.steps.depth
            && self.steps.only.is_none_or(|names| is_call_of(self.program, id, names))
    }

    /// Rebuilds a form that takes no further step itself.
    fn rebuild_parts(&mut self, mut form: Syntax<'a>, depth: usize) -> Option<Syntax<'a>> {
        if self.history.macro_definitions.contains(&form.node) {
            return None;
        }
        if let Some(long_form) = self.rewriting.applied_to(&form, self.history) {
            // A tagged template stands for a call of its tag, which may be a macro.
            if self.step_at(long_form.node).is_some() {
                return self.rebuild(&long_form, depth);
            }
            form = long_form;
        }
        let Shape::Sequence(bracket, items) = form.shape() else {
            return Some(form);
        };
        let rebuilt: Vec<Option<Syntax>> =
            stack::deeper(|| items.iter().map(|item| self.rebuild(item, depth)).collect());
        let items = self.without_macros(bracket, items, rebuilt)?;
        let whole = Syntax::new(Shape::Sequence(bracket, self.program.slice(&items)), form.site);
        if let Some((edition, exempt)) = self.rewriting.edition_to_mark(&form, self.history) {
            let name = match edition {
                Edition::One => Name::EDITION_1,
                Edition::Two => Name::EDITION_2,
            };
            let mark = self.program.builtin_symbol(name, form.site);
            let mut items = vec![mark, whole];
            if !exempt.is_empty() {
                let index = |&index: &usize| Syntax::new(Shape::Number(index as f64), form.site);
                let indices = self.program.slice(&Vec::from_iter(exempt.iter().map(index)));
                items.push(Syntax::new(Shape::Sequence(Bracket::Vector, indices), form.site));
            }
            return Some(self.program.list(&items, form.site));
        }
        Some(self.with_derives(whole, form.node, depth))
    }

    /// Finds the step at a node. In the arguments of a call that is left as it is, a form's step is
    /// that of its copy.
    fn step_at(&self, node: NodeId) -> Option<&'r MacroStep<'a>> {
        let history = self.history;
        let follows = self.steps.only.is_some();
        let copies = |node: &NodeId| history.copies.get(node).copied().filter(|_| follows);
        std::iter::successors(Some(node), copies).find_map(|node| history.steps.get(&node))
    }

    fn takes(&self, step: &MacroStep<'a>, depth: usize) -> bool {
        let is_named = |names| is_call_of(self.program, step.expansion, names);
        depth > 0 && self.steps.only.is_none_or(is_named)
    }

    /// A sequence's items without the definitions and exports of macros, unless nothing is left.
    fn without_macros(
        &mut self,
        bracket: Bracket,
        written: &[Syntax<'a>],
        rebuilt: Vec<Option<Syntax<'a>>>,
    ) -> Option<Vec<Syntax<'a>>> {
        let head = written
            .first()
            .and_then(|head| self.meaning_at(head))
            .filter(|_| bracket == Bracket::List);
        let special = head.and_then(|meaning| {
            if let Meaning::Special(special) = meaning { Some(special) } else { None }
        });
        use Special::{Begin, Export, If};
        let mut items = Vec::with_capacity(written.len());
        let mut pairs = written.iter().zip(rebuilt).enumerate().peekable();
        while let Some((index, (item, rebuilt))) = pairs.next() {
            if self.is_exported_macro(item) {
                if pairs.next_if(|(_, (word, _))| word.is(Name::AS)).is_some() {
                    pairs.next();
                }
                continue;
            }
            let has_value =
                index + 1 == written.len() || special == Some(If) || bracket != Bracket::List;
            match (rebuilt, special) {
                (Some(item), _) => items.push(item),
                (None, Some(Export)) => return None,
                (None, Some(Begin)) if self.is_at_top_level(&written[0]) => {}
                (None, _) if !self.steps.is_all() => items.push(*item),
                (None, _) if has_value => items.push(Syntax::new(Shape::Nil, item.site)),
                (None, _) => {}
            }
        }
        if special == Some(Special::Parameterize) && self.steps.is_all() && items.len() > 1 {
            // Every use of its parameters has been replaced.
            items.splice(..2, [self.program.builtin_symbol(Name::DO, written[0].site)]);
            return Some(items);
        }
        let is_emptied = items.len() < written.len()
            && (items.is_empty() || items.len() == 1 && matches!(special, Some(Begin | Export)));
        (!is_emptied).then_some(items)
    }

    fn meaning_at(&self, symbol: &Syntax<'a>) -> Option<Meaning<'a>> {
        let binding =
            self.program.scopes.target(self.history.occurrences.get(&symbol.node)?.binding);
        Some(self.program.scopes[binding].meaning)
    }

    fn is_at_top_level(&self, symbol: &Syntax<'a>) -> bool {
        let occurrence = self.history.occurrences.get(&symbol.node);
        occurrence.is_some_and(|occurrence| self.program.scopes[occurrence.scope].parent.is_none())
    }

    fn is_exported_macro(&self, symbol: &Syntax<'a>) -> bool {
        self.history.occurrences.get(&symbol.node).is_some_and(|occurrence| {
            let binding = &self.program.scopes[occurrence.binding];
            occurrence.role == Role::ExportedName
                && binding.scope == occurrence.scope
                && matches!(
                    binding.meaning,
                    Meaning::Macro { .. } | Meaning::Kind(_) | Meaning::Trait { methods: None, .. }
                )
        })
    }

    /// Puts the results of a type's derives after it: `(record P [D] x)` becomes
    /// `(begin (record P x) (impl D P ...))`.
    fn with_derives(&mut self, whole: Syntax<'a>, node: NodeId, depth: usize) -> Syntax<'a> {
        let history = self.history;
        let steps: Vec<&MacroStep> = history
            .derives
            .get(&node)
            .into_iter()
            .flatten()
            .filter(|step| self.takes(step, depth))
            .collect();
        if steps.is_empty() {
            return whole;
        }
        let declaration = self
            .program
            .without_derives(&whole, |site| steps.iter().any(|step| step.call.site == site));
        let mut forms = vec![self.program.builtin_symbol(Name::BEGIN, whole.site), declaration];
        for step in steps {
            self.taken.push(step.expansion);
            forms.extend(self.rebuild(&step.result, one_less(depth)));
        }
        self.program.list(&forms, whole.site)
    }
}

impl<'a> Program<'a> {
    /// The declaration of a record or union, without the derives whose sites `have_run`.
    pub fn without_derives(
        &self,
        declaration: &Syntax<'a>,
        have_run: impl Fn(Site) -> bool,
    ) -> Syntax<'a> {
        let Some([head, name, list, parts @ ..]) = declaration.list() else {
            return *declaration;
        };
        let derives = list.vector().unwrap_or_default();
        let left = Vec::from_iter(derives.iter().filter(|derive| !have_run(derive.site)).copied());
        let list = (!left.is_empty())
            .then(|| Syntax::new(Shape::Sequence(Bracket::Vector, self.slice(&left)), list.site));
        self.list(&[&[*head, *name], list.as_slice(), parts].concat(), declaration.site)
    }
}

/// Whether an expansion is a call of a macro with one of these names, as it is defined or as the
/// call spells it.
pub fn is_call_of(program: &Program, id: ExpansionId, names: &[String]) -> bool {
    let expansion = program.hygiene.expansion(id);
    let own_name = expansion.definition.map_or(expansion.name, |id| program.macros[id].name);
    let spellings = [expansion.name, own_name].map(|name| program.text(name));
    names.iter().any(|name| spellings.contains(&name.as_str()))
}

fn one_less(depth: usize) -> usize {
    if depth == usize::MAX { depth } else { depth - 1 }
}
