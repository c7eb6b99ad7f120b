//! The uses of a namespace other than `ns.name`.
//!
//! A few forms show which export they mean, and give mentions like any other. After any other use
//! the namespace is an ordinary object, whose properties cannot be followed.

use lather_model::{ImportId, Meaning, ModuleId, Occurrence, Special};
use lather_syntax::{Bracket, Name, Shape, Span, Spelling, Syntax, forms_around};
use rustc_hash::FxHashSet;

use super::Indexing;
use crate::index::{Escape, Text};
use crate::spans::name_span;

impl<'a> Indexing<'_, 'a> {
    /// Adds the mentions, or else the escape, for a symbol whose value is a whole namespace.
    pub(super) fn add_namespace_use(&mut self, occurrence: &Occurrence, import: ImportId) {
        let Some(module) = self.program.imported_module(import) else { return };
        let span = occurrence.site.span;
        let forms = self.program.modules[self.program.module_at(span)].forms;
        let path = Vec::from_iter(forms_around(forms, span));
        let keys = match path[..] {
            [.., outer, _] if let Some(keys) = self.keys_asked(outer, occurrence) => Some(keys),
            [.., binder, pairs, _] => self.keys_bound(binder, pairs, occurrence),
            _ => None,
        };
        match keys
            .filter(|_| path.last().is_some_and(|it| it.site.span == span && it.name().is_some()))
        {
            Some(keys) => keys.into_iter().for_each(|key| self.add_key(module, key, span)),
            None => self.add_escape(module, self.program.hygiene.written_span(occurrence.site)),
        }
    }

    /// The keys that a form reads from the namespace among its items, if it does nothing else with
    /// that.
    fn keys_asked(&mut self, form: &Syntax<'a>, namespace: &Occurrence) -> Option<Vec<Key<'a>>> {
        let is_it = |item: &Syntax| item.site.span == namespace.site.span;
        let key = match (self.special_at_head(form, namespace), form.list()?) {
            (Some(Special::Dot), [_, object, key, ..]) if is_it(object) => {
                self.key_of_symbol(key, 0)
            }
            (Some(Special::JsGet | Special::JsCall), [_, object, key, ..]) if is_it(object) => {
                self.key_of_string(key)
            }
            (Some(Special::Let(_)), [_, pattern, value]) if is_it(value) => {
                return self.keys_of_pattern(pattern);
            }
            (_, [step, object, ..] | [object, step, ..]) if is_it(object) && self.is_step(step) => {
                self.key_of_step(step)
            }
            _ => None,
        };
        Some(vec![key?])
    }

    /// The keys of the pattern that a binding list matches against the namespace.
    fn keys_bound(
        &mut self,
        binder: &Syntax<'a>,
        pairs: &Syntax<'a>,
        namespace: &Occurrence,
    ) -> Option<Vec<Key<'a>>> {
        let is_binding_list = matches!(binder.list()?, [_, list, _, ..] if list.site == pairs.site)
            && matches!(self.special_at_head(binder, namespace)?, Special::Let(_));
        let mut pairs = pairs.list_or_vector().filter(|_| is_binding_list)?.chunks_exact(2);
        self.keys_of_pattern(&pairs.find(|pair| pair[1].site.span == namespace.site.span)?[0])
    }

    fn keys_of_pattern(&self, pattern: &Syntax<'a>) -> Option<Vec<Key<'a>>> {
        let entries = pattern.items(Bracket::Map)?.chunks_exact(2);
        // A default stands in an entry of its own, as in `{size (= 1)}`.
        let named = entries.filter(|entry| !matches!(entry[0].shape(), Shape::Undefined));
        let key = |entry: &[Syntax<'a>]| {
            let key = self.key_of_string(&entry[0]).filter(|key| key.name != "&")?;
            Some(Key { is_shorthand: entry[0].site.span == entry[1].site.span, ..key })
        };
        named.map(key).collect()
    }

    fn key_of_step(&self, step: &Syntax) -> Option<Key<'a>> {
        let text = self.program.sources.text(step.site.span)?;
        let marks = [".?", ".-", "."].into_iter().find(|marks| text.starts_with(marks))?;
        self.key_of_symbol(step, marks.len())
    }

    /// The first name of a symbol's path, after that many bytes of marks.
    fn key_of_symbol(&self, symbol: &Syntax, marks: usize) -> Option<Key<'a>> {
        let path = &self.program.text(symbol.name()?)[marks..];
        let name = path.split_once('.').map_or(path, |(name, _)| name.trim_end_matches('?'));
        self.key_at(symbol.site.span.start + marks as u32, name)
    }

    fn key_of_string(&self, string: &Syntax<'a>) -> Option<Key<'a>> {
        let is_quoted = self.program.sources.text(string.site.span)?.starts_with('"');
        self.key_at(string.site.span.start + u32::from(is_quoted), string.string()?)
    }

    fn key_at(&self, start: u32, name: &'a str) -> Option<Key<'a>> {
        let span = Span::new(start, start + name.len() as u32);
        (self.program.sources.text(span)? == name).then_some(Key {
            name,
            span,
            is_shorthand: false,
        })
    }

    fn is_step(&self, form: &Syntax) -> bool {
        form.name().is_some_and(|name| self.program.names.spelling(name) == Spelling::Step)
    }

    fn special_at_head(&mut self, form: &Syntax<'a>, near: &Occurrence) -> Option<Special> {
        let binding = self.program.resolve_in(form.head()?.identifier()?, near.scope)?;
        match self.program.scopes[binding].meaning {
            Meaning::Special(special) => Some(special),
            _ => None,
        }
    }

    fn add_key(&mut self, module: ModuleId, Key { name, span, is_shorthand }: Key, at: Span) {
        let name = self.program.intern(name);
        let Some(export) = self.program.exported(module, name) else { return };
        let (target, naming) = (self.program.follow(export), self.naming_of_export(module, name));
        self.add(span, Text::Key { is_shorthand }, name, target, naming);
        if let Some(inner) = self.module_behind(target) {
            self.add_escape(inner, at);
        }
    }

    /// Notes that a module's namespace, and those that it exports, become objects at a place.
    pub(super) fn add_escape(&mut self, module: ModuleId, at: Span) {
        let (mut waiting, mut seen) = (vec![module], FxHashSet::from_iter([module]));
        let mut namings = Vec::new();
        while let Some(module) = waiting.pop() {
            self.program.sweep_module(module);
            let exports = &self.program.modules[module].exports.list;
            for name in Vec::<Name>::from_iter(exports.iter().map(|export| export.name)) {
                let site = self.naming_of_export(module, name);
                let span = site.and_then(|site| name_span(self.program, site, name));
                namings.extend(span.and_then(|span| self.region(span)));
                let target = self.program.exported(module, name).map(|it| self.program.follow(it));
                let inner = target.and_then(|target| self.module_behind(target));
                waiting.extend(inner.filter(|&inner| seen.insert(inner)));
            }
        }
        if let Some(at) = self.region(at) {
            self.escapes.push(Escape { at, namings });
        }
    }

    /// The Lather module whose namespace a binding is.
    fn module_behind(&mut self, binding: lather_model::BindingId) -> Option<ModuleId> {
        match self.program.scopes[binding].meaning {
            Meaning::Namespace(import) => self.program.imported_module(import),
            _ => None,
        }
    }
}

/// The name of an export, where it is written as a key.
#[derive(Clone, Copy)]
struct Key<'a> {
    name: &'a str,
    span: Span,
    /// Whether the key is also the name of a variable, as in `{area}`.
    is_shorthand: bool,
}
