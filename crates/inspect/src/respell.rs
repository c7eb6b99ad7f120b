//! Putting the chosen spellings into forms.
//!
//! Keys and the names under which things are imported and exported never change, so a form in
//! which one symbol is both that and a variable is written out in full.

use lather_model::{BindingId, Demand, History, ModuleId, Role, Special, StepFilter};
use lather_syntax::{Bracket, Identifier, Name, Shape, Site, Syntax, stack};
use rustc_hash::FxHashSet;

use crate::annotations::Annotations;
use crate::mentions::{Resolutions, is_declaration, referent_of};
use crate::naming::Naming;

/// Rewrites forms with the spellings of a [`Naming`].
pub struct Respelling<'r, 'a> {
    pub program: &'r mut dyn Demand<'a>,
    pub resolutions: Resolutions<'r, 'a>,
    history: &'r History<'a>,
    naming: &'r Naming,
    annotations: Annotations,
    is_whole: bool,
}

impl<'r, 'a> Respelling<'r, 'a> {
    pub fn new(
        program: &'r mut dyn Demand<'a>,
        history: &'r History<'a>,
        naming: &'r Naming,
        steps: StepFilter,
    ) -> Self {
        let resolutions = Resolutions::new(history, steps);
        let (annotations, is_whole) = (Annotations::default(), steps.is_all());
        Respelling { program, resolutions, history, naming, annotations, is_whole }
    }

    /// Makes a respelling for forms that still hold macro calls.
    pub fn among_calls(
        program: &'r mut dyn Demand<'a>,
        history: &'r History<'a>,
        naming: &'r Naming,
    ) -> Self {
        let resolutions = Resolutions::among_calls(history);
        Respelling {
            resolutions,
            is_whole: false,
            ..Self::new(program, history, naming, StepFilter::ALL)
        }
    }

    pub fn form(&mut self, form: &Syntax<'a>) -> Syntax<'a> {
        if !self.is_whole && self.naming.changes_nothing() {
            return *form;
        }
        let Shape::Sequence(bracket, written) = form.shape() else {
            let atom = self.with_changed_types(form);
            return atom.name().and_then(|_| self.changed_symbol(&atom)).unwrap_or(atom);
        };
        let mut items: Vec<Syntax> =
            stack::deeper(|| written.iter().map(|item| self.form(item)).collect());
        if bracket == Bracket::Map && written.iter().any(|item| self.is_changed_parameter(item)) {
            return self.map_parameters(written, &items, form.site);
        }
        match (self.resolutions.special(self.program, form), written) {
            (Some(Special::Import), [_, names, ..]) if names.vector().is_some() => {
                items[1] = self.renamings(names, |written, changed| [written, changed]);
            }
            (Some(Special::Export), [_, declaration]) if declaration.list().is_some() => {
                if let Some(names) = self.changed_exports(declaration) {
                    let begin = self.program.builtin_symbol(Name::BEGIN, form.site);
                    items = vec![begin, items[1], self.program.list(&[items[0], names], form.site)];
                }
            }
            (Some(Special::Export), [_, names])
                if names.vector().is_some() || items[1].name() != names.name() =>
            {
                items[1] = self.renamings(names, |written, changed| [changed, written]);
            }
            (Some(Special::Dot), [_, _, key]) if let Some(name) = key.name() => {
                // A computed name may have any spelling, and as a string it reads back.
                let text = self.program.text(name);
                if text.contains(|each: char| each.is_whitespace() || "()[]{}\"'`;,".contains(each))
                {
                    items[2] = Syntax::new(Shape::String(text), key.site);
                }
            }
            (Some(Special::Let(_)), [_, _, _]) if self.would_become_a_pattern(form) => {
                items[1] = self.program.list(items[1].vector().unwrap_or_default(), form.site);
            }
            _ => {}
        }
        self.sequence(bracket, &items, form.site)
    }

    /// The symbol that is to stand for this atom, if that names something that has changed.
    pub fn changed_symbol(&mut self, atom: &Syntax<'a>) -> Option<Syntax<'a>> {
        if self.naming.changes_nothing() {
            return None;
        }
        let occurrence = self.resolutions.occurrence(atom)?;
        if occurrence.role == Role::ImportedName {
            return None;
        }
        let head = self.naming.spelling(referent_of(self.program, occurrence)?)?;
        let Identifier { name, context } = atom.identifier().unwrap_or(occurrence.symbol);
        let text = [self.program.text(head), self.program.names.tail(name)].concat();
        let name = self.program.intern(&text);
        Some(self.program.symbol(Identifier { name, context }, atom.site))
    }

    fn with_changed_types(&mut self, atom: &Syntax<'a>) -> Syntax<'a> {
        let types = self.annotations.types_in(self.program, self.history, atom);
        let Some(Identifier { name, context }) = atom.identifier().filter(|_| !types.is_empty())
        else {
            return *atom;
        };
        let mut text = self.program.text(name).to_owned();
        for (range, occurrence) in types.into_iter().rev() {
            let referent = referent_of(self.program, &occurrence);
            if let Some(spelling) = referent.and_then(|referent| self.naming.spelling(referent)) {
                text.replace_range(range, self.program.text(spelling));
            }
        }
        let name = self.program.intern(&text);
        let mut changed = self.program.symbol(Identifier { name, context }, atom.site);
        changed.node = atom.node;
        changed
    }

    /// Respells `[a b as c]`, in which a lone name that has changed gets an `as` of its own.
    fn renamings(
        &mut self,
        names: &Syntax<'a>,
        order: fn(Syntax<'a>, Syntax<'a>) -> [Syntax<'a>; 2],
    ) -> Syntax<'a> {
        let written = names.vector().unwrap_or(std::slice::from_ref(names));
        let mut items = Vec::new();
        for (index, name) in written.iter().enumerate() {
            let mut neighbours =
                written.iter().skip(index.saturating_sub(1)).take(3 - usize::from(index == 0));
            match self.changed_symbol(name) {
                Some(changed) if !neighbours.any(|word| word.is(Name::AS)) => {
                    let [first, second] = order(*name, changed);
                    items.extend([first, self.program.builtin_symbol(Name::AS, name.site), second]);
                }
                changed => items.push(changed.unwrap_or(*name)),
            }
        }
        self.sequence(Bracket::Vector, &items, names.site)
    }

    /// All that a declaration under `export` exports, if any of that has changed.
    fn changed_exports(&mut self, declaration: &Syntax<'a>) -> Option<Syntax<'a>> {
        let mut binders = Vec::new();
        self.exported_binders(declaration, &mut FxHashSet::default(), &mut binders);
        binders.iter().find_map(|binder| self.changed_symbol(binder))?;
        let names = self.sequence(Bracket::Vector, &binders, declaration.site);
        Some(self.renamings(&names, |written, changed| [changed, written]))
    }

    fn exported_binders(
        &mut self,
        form: &Syntax<'a>,
        seen: &mut FxHashSet<BindingId>,
        found: &mut Vec<Syntax<'a>>,
    ) {
        if let Some((_, items)) = form.sequence() {
            stack::deeper(|| items.iter().for_each(|it| self.exported_binders(it, seen, found)));
        } else if let Some(binder) = self.resolutions.occurrence(form)
            && binder.role == Role::Binder
            && let name = self.program.names.head(binder.symbol.name)
            && self.program.exported(ModuleId::ENTRY, name) == Some(binder.binding)
            && seen.insert(binder.binding)
        {
            found.push(self.program.without_parameters(form));
        }
    }

    fn is_changed_parameter(&mut self, item: &Syntax<'a>) -> bool {
        let occurrence = self.history.occurrences.get(&item.node);
        occurrence.is_some_and(|occurrence| {
            occurrence.role == Role::Binder && self.history.unspelled.contains(&occurrence.binding)
        }) && self.changed_symbol(item).is_some()
    }

    /// Writes map parameters out in full: `{size: 1}` becomes `[{size: size_1 (= 1)} = {}]`.
    fn map_parameters(
        &mut self,
        written: &[Syntax<'a>],
        respelled: &[Syntax<'a>],
        site: Site,
    ) -> Syntax<'a> {
        let equals = self.program.builtin_symbol(Name::EQUALS, site);
        let mut entries = Vec::new();
        for (entry, value) in written.chunks_exact(2).zip(respelled.iter().skip(1).step_by(2)) {
            let key = entry[0];
            let Some(binder) = self.history.occurrences.get(&key.node) else {
                entries.extend([key, *value]);
                continue;
            };
            let name =
                self.changed_symbol(&key).unwrap_or(self.program.symbol(binder.symbol, site));
            let default = self.program.list(&[equals, *value], site);
            entries.extend([key, name, Syntax::new(Shape::Undefined, site), default]);
        }
        let [pattern, empty] =
            [&entries[..], &[]].map(|items| self.sequence(Bracket::Map, items, site));
        self.sequence(Bracket::Vector, &[pattern, equals, empty], site)
    }

    /// Whether a binding list would read as a pattern. `(let [a (m)] a)` is a binding list, and has
    /// to stay one if `(m)` becomes a name.
    fn would_become_a_pattern(&mut self, form: &Syntax<'a>) -> bool {
        let Some(pairs) = form.list().and_then(|items| items[1].vector()) else {
            return false;
        };
        let could_bind = |item: &Syntax| !item.is_literal() && item.list().is_none();
        self.is_whole
            && pairs.iter().all(could_bind)
            && !is_declaration(self.program, &mut self.resolutions, form)
    }

    fn sequence(&self, bracket: Bracket, items: &[Syntax<'a>], site: Site) -> Syntax<'a> {
        Syntax::new(Shape::Sequence(bracket, self.program.slice(items)), site)
    }
}
