//! From the spans of forms to the places that an editor shows.

use lather_model::{Demand, Program};
use lather_syntax::{ExpansionId, Name, Site, Span};

use crate::region::{Extent, Point};

pub fn extent_of(program: &Program, span: Span) -> Option<Extent> {
    let point = |offset| {
        let position = program.sources.position(offset)?;
        Some(Point { line: position.line, column: position.column })
    };
    Some(Extent { start: point(span.start)?, end: point(span.end)? })
}

/// The part of a symbol's text that spells `name`, without a `?=` before it or a `#`, type or
/// path after it. A symbol that a macro computed has none.
pub fn name_span(program: &mut dyn Demand, site: Site, name: Name) -> Option<Span> {
    let is_computed = site.origin != ExpansionId::SOURCE
        && program.hygiene.expansion(site.origin).call.span == site.span;
    let token = program.sources.text(site.span).filter(|_| !is_computed)?;
    let name = program.text(name);
    let head = |program: &mut dyn Demand, text: &str| {
        let whole = program.intern(text);
        program.text(program.names.head(whole)).len()
    };
    let mark = if token.starts_with("?=") && !name.starts_with("?=") { 2 } else { 0 };
    let written = &token[mark..mark + head(program, &token[mark..])];
    let written = written.strip_suffix('#').filter(|_| !name.ends_with('#')).unwrap_or(written);
    // The reader composes accents, so only beyond ASCII can the two differ.
    let is_name = written == name || !written.is_ascii() && !written.contains(['(', '"', ' ']);
    let start = site.span.start + mark as u32;
    is_name.then(|| Span::new(start, start + written.len() as u32))
}
