//! A module's expansion, recorded for an editor, and the way from its spans to regions.

use std::path::Path;
use std::sync::Arc;

use lather_files::FileSystem;
use lather_syntax::{ExpansionId, Name, Site, Span, Syntax};

use super::region::{Extent, Point};
use crate::Options;
use crate::compile::with_expander;
use crate::expand::Expander;
use crate::expand::modules::ModuleId;
use crate::expand::record::Record;
use crate::memory::Arenas;

/// A record takes several times the memory of its expansion, and the user is waiting.
const LARGEST_EXPANSION: usize = 200_000;

/// How many runaway macros may each end their own form before one ends the module.
const SPARE_LIMITS: u32 = 2;

/// Expands a module, whatever its mistakes, and gives `work` the expander with its record.
/// `probe` is a name to look out for. Gives nothing if the file cannot be read.
pub fn with_recorded<T>(
    files: Arc<dyn FileSystem>,
    path: &Path,
    options: &Options,
    probe: Option<&str>,
    work: impl FnOnce(&mut Expander) -> T,
) -> Option<T> {
    let mut options = Options { testing: true, print: None, log: None, ..options.clone() };
    options.limits.expand_size = options.limits.expand_size.min(LARGEST_EXPANSION);
    let arenas = Arenas::default();
    with_expander(&arenas, files, path, &options, |expander| {
        let mut record = Record::default();
        record.spare_limits = SPARE_LIMITS;
        record.probe = probe.map(|name| expander.names.intern(name));
        expander.record = Some(record);
        expander.expand_entry(path).ok()?;
        Some(work(expander))
    })
}

pub fn record<'e, 'a>(expander: &'e Expander<'a>) -> &'e Record<'a> {
    expander.record.as_ref().expect("the expansion is recorded")
}

/// The whole text of the module.
pub fn entry_span(expander: &Expander) -> Span {
    expander.modules[ModuleId::ENTRY].source.map_or(Span::NONE, |id| {
        let source = expander.sources.get(id);
        Span::new(source.start, source.start + source.text.len() as u32)
    })
}

pub fn extent_of(expander: &Expander, span: Span) -> Option<Extent> {
    let point = |offset| {
        let position = expander.sources.position(offset)?;
        Some(Point { line: position.line, column: position.column })
    };
    Some(Extent { start: point(span.start)?, end: point(span.end)? })
}

/// The part of a symbol's text that spells `name`, without a `?=` before it or a `#`, type or
/// path after it. A symbol that a macro computed has none.
pub fn name_span(expander: &mut Expander, site: Site, name: Name) -> Option<Span> {
    let is_computed = site.origin != ExpansionId::SOURCE
        && expander.hygiene.expansion(site.origin).call.span == site.span;
    let token = expander.sources.text(site.span).filter(|_| !is_computed)?;
    // The names of labels and types are kept apart by a first line.
    let name = expander.text(name).rsplit('\n').next()?;
    let head = |expander: &mut Expander, text: &str| {
        let whole = expander.names.intern(text);
        expander.text(expander.names.head(whole)).len()
    };
    let mark = if token.starts_with("?=") && !name.starts_with("?=") { 2 } else { 0 };
    let written = &token[mark..mark + head(expander, &token[mark..])];
    let written = written.strip_suffix('#').filter(|_| !name.ends_with('#')).unwrap_or(written);
    // The reader composes accents, so only beyond ASCII can the two differ.
    let is_name = written == name || !written.is_ascii() && !written.contains(['(', '"', ' ']);
    let start = site.span.start + mark as u32;
    is_name.then(|| Span::new(start, start + written.len() as u32))
}

/// These forms and all that are inside them, in the order of the text.
pub fn walk<'f, 'a>(forms: &'f [Syntax<'a>]) -> impl Iterator<Item = &'f Syntax<'a>> {
    let mut waiting = vec![forms.iter()];
    std::iter::from_fn(move || {
        loop {
            let Some(form) = waiting.last_mut()?.next() else {
                waiting.pop();
                continue;
            };
            if let lather_syntax::Shape::Sequence(_, items) = form.shape() {
                waiting.push(items.iter());
            }
            return Some(form);
        }
    })
}
