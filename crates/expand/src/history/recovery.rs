//! Meanings for the symbols that the expansion never reached: in a form that failed, in an
//! argument that a macro dropped, and in a template that was never filled in.
//!
//! Each such form is expanded on its own, where it stands, which adds its occurrences to the
//! history. A symbol that the program's own expansion did reach keeps the meaning it had there.

use std::collections::BTreeMap;

use lather_model::{
    CallPosition, History, Hole, ItemKind, MacroCall, MacroStep, Meaning, ModuleId, Occurrence,
    Piece, Role, ScopeId, Special, Template, walk,
};
use lather_syntax::{
    Context, ExpansionId, Identifier, Name, NodeId, Shape, Site, Span, Spelling, Syntax,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Expander;
use crate::frame::LexicalState;

/// The most arguments that one step of a recursive macro is taken to use up.
const NEXT_ARGUMENTS: usize = 4;

impl<'a> Expander<'a> {
    /// Adds to the history what the symbols mean that the expansion never reached, in these
    /// top-level forms of the module being compiled.
    pub fn recover(&mut self, forms: &[Syntax<'a>]) {
        self.mode.tolerates_unbound = true;
        recover(self, forms);
    }
}

fn recover<'a>(expander: &mut Expander<'a>, forms: &[Syntax<'a>]) {
    let cancel = expander.config.cancel.clone();
    if cancel.is_cancelled() {
        return;
    }
    let is_name = |&(_, name): &(u32, Name)| {
        matches!(
            expander.names.spelling(name),
            Spelling::Plain | Spelling::Dotted | Spelling::Typed
        ) && !name.is_shorthand()
    };
    let symbols = walk(forms).filter_map(|form| Some((form.site.span.start, form.name()?)));
    let mut open: BTreeMap<u32, Name> = symbols.filter(is_name).collect();
    let names: FxHashSet<u32> = open.keys().copied().collect();
    for occurrence in history(expander).occurrences.values() {
        open.remove(&occurrence.site.span.start);
    }
    let reached: FxHashSet<NodeId> = history(expander).occurrences.keys().copied().collect();
    let first_tried = expander.hygiene.next_expansion();

    let mut recovery = Recovery {
        expander,
        names,
        open,
        leftovers: Vec::new(),
        tried: FxHashSet::default(),
        tails: FxHashSet::default(),
        salvaged: FxHashSet::default(),
    };
    forms.iter().take_while(|_| !cancel.is_cancelled()).for_each(|form| recovery.survey(form));
    let unreached: FxHashSet<u32> = recovery.open.keys().copied().collect();
    recovery.salvage();
    let templates = recovery.try_templates();

    if let Some(history) = &mut expander.history {
        history.occurrences.retain(|node, occurrence| {
            reached.contains(node) || unreached.contains(&occurrence.site.span.start)
        });
    }
    join_templates(expander, &templates, first_tried);
}

struct Recovery<'e, 'a> {
    expander: &'e mut Expander<'a>,
    /// Where each name of the module starts.
    names: FxHashSet<u32>,
    /// The names that nothing has accounted for yet, by where they start.
    open: BTreeMap<u32, Name>,
    /// Forms that may not have been expanded, each with its scope. The innermost are last.
    leftovers: Vec<(Syntax<'a>, ScopeId)>,
    tried: FxHashSet<Span>,
    /// The last node of each run of arguments that calls share, and that has been looked at.
    tails: FxHashSet<NodeId>,
    /// The leftovers that have been looked at. Calls may share one.
    salvaged: FxHashSet<NodeId>,
}

impl<'a> Recovery<'_, 'a> {
    /// Accounts for each symbol that is still there once a form is expanded, be it a reference, a
    /// field or a clause's word, and notes where others may have been lost.
    fn survey(&mut self, form: &Syntax<'a>) {
        let mut waiting = vec![(*form, false)];
        while let Some((form, is_quoted)) = waiting.pop() {
            let step = history(self.expander).steps.get(&form.node).copied();
            if let Some(step) = step {
                self.survey_step(&step);
                waiting.push((step.result, false));
            } else if let Some(&scope) = history(self.expander).failed.get(&form.node)
                && let Some((_, items)) = form.sequence()
                && !self.special_of(&form).is_some_and(has_data_operands)
            {
                self.leftovers.extend(items.iter().skip(1).map(|item| (*item, scope)));
                self.leftovers.push((form, scope));
                // Some of its parts may have been expanded before it failed.
                let is_reached = |item: &&Syntax<'a>| self.head_scope(item).is_some();
                waiting.extend(items.iter().filter(is_reached).map(|item| (*item, false)));
            } else if self.special_of(&form) == Some(Special::Parameterize)
                && let (Some(scope), Some([_, pairs, body @ ..])) =
                    (self.head_scope(&form), form.list())
            {
                // The form of a parameter is expanded only where the parameter is used.
                let forms = pairs.list_or_vector().unwrap_or_default().iter().skip(1).step_by(2);
                self.leftovers.extend(forms.map(|form| (*form, scope)));
                waiting.extend(body.iter().map(|form| (*form, false)));
            } else if let Some((_, items)) = form.sequence() {
                let is_hole = [Name::UNQUOTE, Name::UNQUOTE_SPLICING]
                    .iter()
                    .any(|&word| form.operand_of(word).is_some());
                let is_template = self.special_of(&form) == Some(Special::SyntaxQuote);
                let is_quoted = is_template || is_quoted && !is_hole;
                waiting.extend(items.iter().map(|item| (*item, is_quoted)));
            } else if form.identifier().is_some() && !is_quoted {
                self.open.remove(&form.site.span.start);
            }
        }
    }

    fn survey_step(&mut self, step: &MacroStep<'a>) {
        self.open.remove(&step.call.head().unwrap_or(&step.call).site.span.start);
        let (Some(scope), Some((_, mut items))) =
            (self.head_scope(&step.call), step.call.sequence())
        else {
            return;
        };
        // A macro that recurses over its arguments is done with all but the next few.
        if items.back.last().is_some_and(|last| !self.tails.insert(last.node)) {
            items.back = &items.back[..items.back.len().min(NEXT_ARGUMENTS)];
        }
        let arguments = Vec::from_iter(items.skip(1).iter().filter(|form| self.may_be_open(form)));
        if arguments.is_empty() {
            return;
        }
        // `(getter size)` may spell `size` into a string or a longer name, and then it is no code.
        let computed = step.own_forms().filter(|form| form.site == self.computed_site(step));
        let mut words = FxHashSet::default();
        for form in computed {
            words.extend(form.string());
            if let Some(name) = form.name() {
                let text = self.expander.text(name);
                let cuts = text.match_indices(['-', '.', '?', '!']).map(|(at, _)| at);
                words.extend(cuts.flat_map(|at| [&text[..at], &text[at + 1..]]).chain([text]));
            }
        }
        for argument in arguments {
            let Span { start, end } = argument.site.span;
            let is_word = |_: &u32, name: &mut Name| words.contains(self.expander.text(*name));
            self.open.extract_if(start..end.max(start), is_word).for_each(drop);
            self.leftovers.push((*argument, scope));
        }
    }

    fn computed_site(&self, step: &MacroStep) -> Site {
        self.expander.hygiene.computed_site(step.expansion)
    }

    /// Tries each leftover of which nothing is accounted for, and else looks at its parts.
    fn salvage(&mut self) {
        while let Some((form, scope)) = self.leftovers.pop() {
            self.expander.resume_at_top_level();
            let is_new = form.node == NodeId::NONE || self.salvaged.insert(form.node);
            if self.expander.is_stopped() || !is_new || !self.may_be_open(&form) {
                continue;
            }
            let whole = self.expander.slice(&[form]);
            let starts = walk(whole).filter_map(|part| part.name().and(Some(part.site.span.start)));
            let mut names = starts.filter(|start| self.names.contains(start)).peekable();
            if names.peek().is_none() {
                continue;
            }
            if names.all(|start| self.open.contains_key(&start))
                && self.tried.insert(form.site.span)
            {
                let form = self.expander.number(&form);
                self.try_form(&form, scope);
            } else if let Some((_, items)) = form.sequence() {
                self.leftovers.extend(items.iter().map(|item| (*item, scope)));
            }
        }
    }

    fn try_form(&mut self, form: &Syntax<'a>, scope: ScopeId) {
        if self.expander.is_stopped() {
            return;
        }
        self.expander.at(LexicalState::at(scope), |expander| expander.body(&[*form], form.site));
        self.survey(form);
    }

    /// Expands the templates that were never filled in, and returns the forms that they became.
    fn try_templates(&mut self) -> Vec<Syntax<'a>> {
        let (mut index, mut forms) = (0, Vec::new());
        // Trying a template that defines a macro compiles more templates, so the list may grow.
        while let Some(&template) = self.expander.macros.templates.get(index) {
            index += 1;
            let span = match template.root {
                Piece::Sequence { span, .. } => span,
                Piece::Symbol { written, .. } => written.site.span,
                _ => continue,
            };
            if self.has_open(span)
                && !self.is_run_time_data(template, span)
                && self.tried.insert(span)
                && let Some(form) = self.fill_with_blanks(template, Site::read(span))
            {
                let form = self.expander.number(&form);
                self.try_form(&form, template.environment);
                self.salvage();
                forms.push(form);
            }
        }
        forms
    }

    /// Whether a template is in a top-level statement. A statement never runs at macro time, so its
    /// templates only build strings.
    fn is_run_time_data(&self, template: &Template, span: Span) -> bool {
        let module = &self.expander.modules[ModuleId::ENTRY];
        template.environment == module.scope
            && module.items.iter().any(|item| {
                matches!(item.kind, ItemKind::Expression | ItemKind::Special(_))
                    && item.form.site.span.contains(span)
            })
    }

    /// Fills in a template for a caller whose names mean nothing, with a new name in each hole.
    fn fill_with_blanks(&mut self, template: &Template<'a>, site: Site) -> Option<Syntax<'a>> {
        self.expander.resume_at_top_level();
        let expander = &mut *self.expander;
        let name = expander.program.names.intern("blank");
        let call_site = Site::read(Span::new(site.span.start, site.span.start));
        let expansion = expander.program.hygiene.begin(name, None, call_site, Context::default());
        let [caller, fresh] = [(); 2].map(|()| expander.program.hygiene.fresh(expansion));
        expander.program.hygiene.set_caller(expansion, caller);
        let blank = |&Hole { is_spliced, depth, .. }: &Hole| {
            let context = expander.program.hygiene.fresh(expansion);
            let symbol = Shape::Symbol(Identifier { name, context });
            let blank = Syntax::new(if is_spliced { Shape::Nil } else { symbol }, Site::NONE);
            (0..depth).fold(blank, |item, _| expander.list(&[item], Site::NONE))
        };
        let blanks: Vec<Syntax> = template.holes.iter().map(blank).collect();
        let form = Syntax::new(Shape::Nil, call_site);
        let call = MacroCall { expansion, form, position: CallPosition::Expression, reading: None };
        expander.during(call, |expander| expander.instantiate(template, fresh, &blanks)).ok()
    }

    fn has_open(&self, span: Span) -> bool {
        self.open.range(span.start..span.end.max(span.start)).next().is_some()
    }

    /// Whether a form may hold a name that is not accounted for. A generated form may hold the
    /// user's, wherever its own text is.
    fn may_be_open(&self, form: &Syntax) -> bool {
        self.has_open(form.site.span)
            || form.site.origin != ExpansionId::SOURCE
                && form.sequence().is_some()
                && self.has_open(self.expander.hygiene.written_span(form.site))
    }

    fn head_scope(&self, form: &Syntax<'a>) -> Option<ScopeId> {
        Some(history(self.expander).occurrences.get(&form.head()?.node)?.scope)
    }

    fn special_of(&self, form: &Syntax<'a>) -> Option<Special> {
        let head = history(self.expander).occurrences.get(&form.head()?.node)?;
        match self.expander.scopes[self.expander.scopes.target(head.binding)].meaning {
            Meaning::Special(special) => Some(special),
            _ => None,
        }
    }
}

/// Whether the names in a form are mostly not references, so that no guess is better than one.
fn has_data_operands(special: Special) -> bool {
    use Special::{Class, Declare, Dot, Impl, Import, Quote, Record, Trait, Type, Union};
    matches!(special, Class | Declare | Dot | Impl | Import | Quote | Record | Trait | Type | Union)
}

/// Links names across templates. The templates of one call share their names, but each was tried
/// alone. In `` `(let (tmp 1) ~(if c `(f tmp) nil)) `` the second `tmp` is the first, not the
/// module's.
fn join_templates(expander: &mut Expander, templates: &[Syntax], first_tried: ExpansionId) {
    let (forms, entry) = (expander.modules[ModuleId::ENTRY].forms, expander.entry_span());
    let Some(mut history) = expander.history.take() else {
        return;
    };
    let group = |site: Site, symbol: Identifier| {
        let form = forms.partition_point(|form| form.site.span.end < site.span.end);
        let is_tried = site.origin >= first_tried && entry.contains(site.span);
        is_tried.then(|| (form, expander.names.head(symbol.name)))
    };
    let mut binders: Vec<_> =
        history.occurrences.values().filter(|each| each.role == Role::Binder).copied().collect();
    binders.sort_by_key(|binder| std::cmp::Reverse(binder.site.span));
    let binders: FxHashMap<_, _> =
        binders.iter().filter_map(|each| Some((group(each.site, each.symbol)?, each))).collect();
    for occurrence in history.occurrences.values_mut() {
        let binder = group(occurrence.site, occurrence.symbol).and_then(|key| binders.get(&key));
        if let Some(binder) = binder
            && binder.site.origin != occurrence.site.origin
            && expander.scopes[occurrence.binding].site.origin < first_tried
        {
            occurrence.binding = binder.binding;
        }
    }
    for form in walk(templates) {
        if let Some(symbol) = form.identifier()
            && let Some(&&binder) = group(form.site, symbol).and_then(|key| binders.get(&key))
            && binder.site.origin != form.site.origin
            && history.copies_of(form.node).any(|node| history.free.contains_key(&node))
        {
            let found = Occurrence { symbol, site: form.site, role: Role::Reference, ..binder };
            history.occurrences.entry(form.node).or_insert(found);
        }
    }
    expander.history = Some(history);
}

fn history<'e, 'a>(expander: &'e Expander<'a>) -> &'e History<'a> {
    expander.history.as_ref().expect("recovery is only asked for with a history")
}
