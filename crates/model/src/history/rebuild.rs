//! Rebuilding a form from its history, with the results of steps in the place of their calls.

use lather_syntax::{
    Bracket, Edition, ExpansionId, Identifier, Name, NodeId, Shape, Syntax, stack,
};

use super::desugarings::Rewriting;
use super::{History, MacroStep, Occurrence, Role};
use crate::program::Program;
use crate::scopes::Meaning;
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

/// Returns the identifier that is to stand for a resolved symbol, if it is to change.
pub type Rename<'f> = dyn FnMut(&Occurrence) -> Option<Identifier> + 'f;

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

    /// Rebuilds a form that must have a value, so a macro's definition becomes nil.
    pub fn form(&mut self, form: &Syntax<'a>, rename: &mut Rename<'_>) -> Syntax<'a> {
        self.declaration(form, rename).unwrap_or(Syntax::new(Shape::Nil, form.site))
    }

    /// Rebuilds a form, or returns `None` if it only defines or exports macros.
    pub fn declaration(
        &mut self,
        form: &Syntax<'a>,
        rename: &mut Rename<'_>,
    ) -> Option<Syntax<'a>> {
        self.rebuild(form, self.steps.depth, rename)
    }

    fn rebuild(
        &mut self,
        form: &Syntax<'a>,
        mut depth: usize,
        rename: &mut Rename<'_>,
    ) -> Option<Syntax<'a>> {
        let mut form = *form;
        while let Some(step) = self.step_at(form.node).filter(|step| self.takes(step, depth)) {
            self.taken.push(step.expansion);
            (form, depth) = (step.result, one_less(depth));
        }
        if self.history.macro_definitions.contains(&form.node) {
            return None;
        }
        if let Some(long_form) = self.rewriting.applied_to(&form, self.history) {
            // A tagged template stands for a call of its tag, which may be a macro.
            if self.step_at(long_form.node).is_some() {
                return self.rebuild(&long_form, depth, rename);
            }
            form = long_form;
        }
        let Shape::Sequence(bracket, items) = form.shape() else {
            let occurrence = self.history.occurrences.get(&form.node);
            let renamed = occurrence.and_then(&mut *rename);
            return Some(renamed.map_or(form, |name| self.program.symbol(name, form.site)));
        };
        let rebuilt: Vec<Option<Syntax>> =
            stack::deeper(|| items.iter().map(|item| self.rebuild(item, depth, rename)).collect());
        let items = self.without_macros(bracket, items, rebuilt)?;
        let whole = Syntax::new(Shape::Sequence(bracket, self.program.slice(&items)), form.site);
        if let Some(edition) = self.rewriting.edition_to_mark(&form, self.history) {
            let name = match edition {
                Edition::One => Name::EDITION_1,
                Edition::Two => Name::EDITION_2,
            };
            let mark = self.program.builtin_symbol(name, form.site);
            return Some(self.program.list(&[mark, whole], form.site));
        }
        Some(self.with_derives(whole, form.node, depth, rename))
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
    fn with_derives(
        &mut self,
        whole: Syntax<'a>,
        node: NodeId,
        depth: usize,
        rename: &mut Rename<'_>,
    ) -> Syntax<'a> {
        let history = self.history;
        let steps: Vec<&MacroStep> = history
            .derives
            .get(&node)
            .into_iter()
            .flatten()
            .filter(|step| self.takes(step, depth))
            .collect();
        let Some([head, name, list, parts @ ..]) = whole.list().filter(|_| !steps.is_empty())
        else {
            return whole;
        };
        let is_left = |name: &&Syntax| !steps.iter().any(|step| step.call.site == name.site);
        let left: Vec<Syntax> =
            list.vector().unwrap_or_default().iter().filter(is_left).copied().collect();
        let list = (!left.is_empty()).then(|| {
            Syntax::new(Shape::Sequence(Bracket::Vector, self.program.slice(&left)), list.site)
        });
        let declaration =
            self.program.list(&[&[*head, *name], list.as_slice(), parts].concat(), whole.site);
        let mut forms = vec![self.program.builtin_symbol(Name::BEGIN, whole.site), declaration];
        for step in steps {
            self.taken.push(step.expansion);
            forms.extend(self.rebuild(&step.result, one_less(depth), rename));
        }
        self.program.list(&forms, whole.site)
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
