//! From the history of a module's expansion to its [`Index`].

mod members;
mod namespaces;

use std::path::Path;
use std::sync::Arc;

use lather_library as library;
use lather_model::{
    BindingId, Demand, History, ImportId, ImportedName, MacroStep, Meaning, ModuleCore, ModuleId,
    Mutability, Occurrence, Program, Role, ScopeId, type_words, walk,
};
use lather_syntax::{
    Bracket, ExpansionId, Identifier, Name, Site, SourceId, Span, Spelling, Syntax, stack,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::description::describe_binding;
use crate::index::{Escape, Index, Mention, Reach, Subject, Text, WrittenCall};
use crate::javascript::Foreign;
use crate::keys::keys;
use crate::outline::outline;
use crate::region::Region;
use crate::spans::{extent_of, name_span};

/// Indexes the module being compiled, or returns `None` if that is cancelled. The caller is to fill
/// in its errors and dependencies.
pub fn index<'a>(
    program: &mut dyn Demand<'a>,
    history: &History<'a>,
    core: &ModuleCore<'a>,
) -> Option<Index> {
    let (mentions, escapes) = Indexing::new(unless_cancelled(program)?, history).mentions()?;
    Some(Index {
        mentions,
        escapes,
        keys: keys(program, core),
        calls: calls(unless_cancelled(program)?),
        outline: outline(unless_cancelled(program)?),
        ..Index::empty(&unless_cancelled(program)?.modules[ModuleId::ENTRY].path)
    })
}

fn unless_cancelled<'e, 'a>(program: &'e mut dyn Demand<'a>) -> Option<&'e mut dyn Demand<'a>> {
    (!program.config().cancel.is_cancelled()).then_some(program)
}

fn calls(program: &Program) -> Vec<WrittenCall> {
    let call = |form: &Syntax| {
        let [head, arguments @ ..] = form.list().filter(|_| !form.is_shorthand())? else {
            return None;
        };
        let (span, last) = (form.site.span, arguments.last().unwrap_or(head).site.span);
        let extents = arguments.iter().map(|argument| extent_of(program, argument.site.span));
        Some(WrittenCall {
            extent: extent_of(program, span)?,
            is_closed: last.end < span.end && program.sources.text(span)?.ends_with(')'),
            head: head.name().and(extent_of(program, head.site.span))?,
            arguments: extents.collect::<Option<_>>()?,
        })
    };
    let mut calls: Vec<_> = walk(program.modules[ModuleId::ENTRY].forms).filter_map(call).collect();
    calls.sort_by_key(|call| call.extent.start);
    calls
}

struct Indexing<'e, 'a> {
    program: &'e mut dyn Demand<'a>,
    history: &'e History<'a>,
    entry: Span,
    mentions: Vec<Mention>,
    escapes: Vec<Escape>,
    subjects: FxHashMap<(BindingId, Name), Arc<Subject>>,
    paths: FxHashMap<SourceId, Arc<Path>>,
    /// The spans of the symbols that are their own keys, as in `{x}`.
    shorthands: FxHashMap<Span, &'a str>,
    /// The spans of the symbols that a macro has made their own keys, as `enum` does with fields.
    made_keys: FxHashSet<Span>,
    /// Where each binding that an import declares comes from.
    imported: FxHashMap<BindingId, (ImportId, Syntax<'a>)>,
}

impl<'e, 'a> Indexing<'e, 'a> {
    fn new(program: &'e mut dyn Demand<'a>, history: &'e History<'a>) -> Self {
        let modules = FxHashSet::from_iter(program.modules_in_sight());
        let modules = modules.into_iter().map(|id| program.modules[id].forms);
        let maps = modules.flat_map(walk).filter_map(|form| form.items(Bracket::Map));
        let shorthands = (maps.flat_map(|entries| entries.chunks_exact(2)))
            .filter(|entry| entry[0].site.span == entry[1].site.span)
            .filter_map(|entry| Some((entry[0].site.span, entry[0].string()?)))
            .collect();
        let mut imported = FxHashMap::default();
        for id in program.imports.ids() {
            for &ImportedName { binding, export } in &program.imports[id].bindings {
                imported.extend(export.map(|export| (binding, (id, export))));
            }
        }
        let (entry, (mentions, escapes, subjects, paths)) =
            (program.entry_span(), Default::default());
        let made_keys = made_keys(program, history);
        Indexing {
            program,
            history,
            entry,
            mentions,
            escapes,
            subjects,
            paths,
            shorthands,
            made_keys,
            imported,
        }
    }

    fn mentions(mut self) -> Option<(Vec<Mention>, Vec<Escape>)> {
        unless_cancelled(self.program)?;
        let mut occurrences: Vec<_> = self.history.occurrences.values().copied().collect();
        occurrences.sort_by_key(|each| (each.site.span, each.site.origin, each.binding));
        for occurrence in &occurrences {
            unless_cancelled(self.program)?;
            self.add_occurrence(occurrence);
        }
        self.add_annotations(&occurrences);
        self.add_paths();
        self.add_exports();
        for binding in self.history.unspelled.clone() {
            let binder = self.program.scopes[binding];
            self.add_symbol(binder.site, binder.identifier.name, binding, Some(binder.site));
        }
        unless_cancelled(self.program)?;
        fn key(mention: &Mention) -> (&Region, &Option<Region>, &Option<Region>) {
            (&mention.region, &mention.subject.definition, &mention.naming)
        }
        self.mentions.sort_by(|a, b| key(a).cmp(&key(b)).then_with(|| a.text.cmp(&b.text)));
        self.mentions.dedup_by(|a, b| key(a).cmp(&key(b)).is_eq());
        Some((self.mentions, self.escapes))
    }

    fn add_occurrence(&mut self, occurrence: &Occurrence) {
        let Occurrence { symbol, site, binding, role, .. } = *occurrence;
        let name = self.program.names.head(symbol.name);
        let target = self.program.follow(binding);
        let is_relevant =
            self.entry.contains(site.span) || self.is_users(self.program.scopes[target].site.span);
        if name.is_shorthand() || !is_relevant {
            return;
        }
        let naming = match (role, self.imported.get(&binding)) {
            (Role::ImportedName, Some(&(import, _))) => match self.program.loaded_module(import) {
                Some(module) => self.naming_of_export(module, name),
                None => return,
            },
            _ => self.naming_of(binding, name),
        };
        let head = self.add_symbol(site, name, target, naming);
        if role == Role::Reference
            && matches!(self.program.scopes[target].meaning, Meaning::Namespace(_))
            && let Some(whole) = self.program.resolve_whole(symbol, occurrence.scope)
            && let Meaning::Namespace(import) = self.program.scopes[whole].meaning
        {
            self.add_namespace_use(occurrence, import);
        }
        let Some(head) = head else { return };
        let is_foreign = matches!(self.program.scopes[binding].meaning, Meaning::Foreign(..));
        if is_foreign
            && self.imported.get(&binding).is_some_and(|(_, export)| export.site == site)
            && let Some(mention) = self.mentions.last_mut()
        {
            mention.text = Text::ForeignImport;
        }
        self.add_members(target, Span::new(head.end, site.span.end));
    }

    /// Adds the mention for a symbol, and returns the span of the name if it is written there.
    fn add_symbol(
        &mut self,
        site: Site,
        name: Name,
        binding: BindingId,
        naming: Option<Site>,
    ) -> Option<Span> {
        let span = name_span(self.program, site, name);
        let text = match (span, self.shorthands.get(&site.span)) {
            (None, _) => Text::Computed,
            (Some(span), Some(&key)) if span.start > site.span.start => {
                Text::Shorthand { key: key["?=".len()..].to_owned(), mark: "?=" }
            }
            (Some(_), Some(&key)) => {
                Text::Shorthand { key: key.trim_end_matches('#').to_owned(), mark: "" }
            }
            _ if site.origin == ExpansionId::SOURCE => Text::Name,
            _ => Text::Template,
        };
        self.add(span.unwrap_or(site.span), text, name, binding, naming);
        span
    }

    fn add(&mut self, span: Span, text: Text, name: Name, target: BindingId, naming: Option<Site>) {
        let naming = naming.and_then(|site| name_span(self.program, site, name));
        let naming = naming.and_then(|span| self.region(span));
        if let Some(region) = self.region(span) {
            let subject = self.subject(target, name);
            self.mentions.push(Mention { region, subject, text, naming });
        }
    }

    /// Adds the names of types in `p:Point`, `:Point[]`, `Box<Point>` and `-> Point`. The expander
    /// keeps these as text, so each is looked up where the symbol before it was.
    fn add_annotations(&mut self, occurrences: &[Occurrence]) {
        let mut follows_arrow = false;
        for form in walk(self.program.modules[ModuleId::ENTRY].forms) {
            let is_result = std::mem::replace(&mut follows_arrow, form.is(Name::ARROW));
            let span = form.site.span;
            let (Some(symbol), Some(text)) = (form.identifier(), self.program.sources.text(span))
            else {
                continue;
            };
            let before = occurrences.partition_point(|each| each.site.span.start <= span.start);
            let nearest = before.checked_sub(1).map(|index| occurrences[index]);
            let skipped = match self.program.names.spelling(symbol.name) {
                _ if is_result && nearest.is_none_or(|each| each.site.span != span) => 0,
                Spelling::Typed | Spelling::Marker => text.find([':', '<']).unwrap_or(text.len()),
                _ => continue,
            };
            let scope = nearest.map_or(self.program.modules[ModuleId::ENTRY].scope, |it| it.scope);
            for (at, word) in type_words(&text[skipped..]) {
                let start = span.start + (skipped + at) as u32;
                let name = Identifier { name: self.program.intern(word), ..symbol };
                self.add_type_name(name, Span::new(start, start + word.len() as u32), scope);
            }
        }
    }

    fn add_type_name(&mut self, word: Identifier, span: Span, scope: ScopeId) {
        let head = Identifier { name: self.program.names.head(word.name), ..word };
        let erased = self.program.type_identifier(head);
        let found = [erased, head].into_iter().find_map(|name| self.program.lookup(name, scope));
        let Some(binding) = found else {
            return;
        };
        let target = self.program.follow(binding);
        let text = self.program.text(head.name);
        let is_type = match self.program.scopes[target].meaning {
            Meaning::Type(_) | Meaning::Erased | Meaning::Kind(_) | Meaning::Trait { .. } => true,
            Meaning::Namespace(_) => head != word,
            Meaning::Variable(Mutability::Constant) | Meaning::Foreign(..) => {
                text.starts_with(char::is_uppercase)
            }
            _ => false,
        };
        if is_type {
            let end = span.start + text.len() as u32;
            let naming = self.naming_of(binding, head.name);
            self.add(Span::new(span.start, end), Text::Name, head.name, target, naming);
            self.add_members(target, Span::new(end, span.end));
        }
    }

    /// Adds the `b` of `(export [a as b])`, which is no binder.
    fn add_exports(&mut self) {
        for export in self.program.modules[ModuleId::ENTRY].exports.list.clone() {
            if let Some(binding) = self.program.exported(ModuleId::ENTRY, export.name)
                && self.is_renamed(binding, export.name)
                && name_span(self.program, export.site, export.name).is_some()
            {
                let target = self.program.follow(binding);
                self.add_symbol(export.site, export.name, target, Some(export.site));
            }
        }
    }

    /// The symbol that gave a binding this name, following imports as far as the name stays.
    fn naming_of(&mut self, binding: BindingId, name: Name) -> Option<Site> {
        if self.is_renamed(binding, name) {
            // Only a language's export reaches a file without an import to bind it.
            let language = self.program.modules[ModuleId::ENTRY].language?;
            return self.naming_of_export(language, name);
        }
        let site = self.program.scopes[binding].site;
        match (self.imported.get(&binding), self.program.scopes[binding].meaning) {
            (Some(&(import, export)), Meaning::Alias(_)) if export.site == site => {
                let module = self.program.loaded_module(import)?;
                stack::deeper(|| self.naming_of_export(module, name))
            }
            (Some((_, export)), Meaning::Import(..) | Meaning::Broken) if export.site == site => {
                None
            }
            _ => Some(site),
        }
    }

    fn naming_of_export(&mut self, module: ModuleId, name: Name) -> Option<Site> {
        let binding = self.program.exported(module, name)?;
        if !self.is_renamed(binding, name) {
            return self.naming_of(binding, name);
        }
        let exports = &self.program.modules[module].exports.list;
        exports.iter().find(|export| export.name == name).map(|export| export.site)
    }

    fn is_renamed(&self, binding: BindingId, name: Name) -> bool {
        self.program.text(self.program.scopes[binding].identifier.name) != self.program.text(name)
    }

    fn subject(&mut self, binding: BindingId, name: Name) -> Arc<Subject> {
        if let Some(subject) = self.subjects.get(&(binding, name)) {
            return subject.clone();
        }
        let binder = self.program.scopes[binding];
        let is_map_parameter = self.history.unspelled.contains(&binding)
            && matches!(binder.meaning, Meaning::Variable(Mutability::Mutable));
        let is_key = is_map_parameter || self.made_keys.contains(&binder.site.span);
        let is_local =
            !self.program.scopes.is_top_level(binding) && binder.site.origin == ExpansionId::SOURCE;
        let reach = match (is_key, is_local) {
            (true, _) => Reach::CallersKeys,
            (_, true) => Reach::ItsModule,
            _ => Reach::AnyModule,
        };
        let text = self.program.text(name);
        let description = describe_binding(self.program, binding, text);
        let definition = self.definition(binder.site, binder.identifier.name);
        let built_in_source = name_span(self.program, binder.site, binder.identifier.name)
            .filter(|&span| !self.is_users(span))
            .and_then(|span| self.region(span));
        let foreign = Foreign::of(self.program, binding);
        let subject =
            Arc::new(Subject { description, definition, built_in_source, foreign, reach });
        self.subjects.insert((binding, name), subject.clone());
        subject
    }

    fn definition(&mut self, site: Site, name: Name) -> Option<Region> {
        let span = name_span(self.program, site, name);
        let span = span.unwrap_or_else(|| self.program.hygiene.written_span(site));
        self.region(span).filter(|_| self.is_users(span))
    }

    fn is_users(&self, span: Span) -> bool {
        let source = self.program.sources.find(span.start);
        source.is_some_and(|id| !library::is_built_in(&self.program.sources.get(id).path))
    }

    fn region(&mut self, span: Span) -> Option<Region> {
        let sources = &self.program.sources;
        let id = sources.find(span.start)?;
        let file = self.paths.entry(id).or_insert_with(|| sources.get(id).path.as_path().into());
        Some(Region { file: file.clone(), extent: extent_of(self.program, span)? })
    }
}

fn made_keys(program: &Program, history: &History) -> FxHashSet<Span> {
    let results = history.steps.values().flat_map(MacroStep::own_forms);
    let made = results.filter(|form| form.site.origin != ExpansionId::SOURCE);
    let entries = made
        .filter_map(|form| form.sequence().filter(|(bracket, _)| *bracket == Bracket::Map))
        .flat_map(|(_, items)| items.front.chunks_exact(2));
    let own_key = |entry: &[Syntax]| {
        let name = program.text(program.names.head(entry[1].name()?));
        let is_users = entry[1].site.origin == ExpansionId::SOURCE;
        (is_users && entry[0].string()? == name).then_some(entry[1].site.span)
    };
    entries.filter_map(own_key).collect()
}
