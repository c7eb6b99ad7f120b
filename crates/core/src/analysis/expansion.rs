//! What the macro call at a cursor becomes.

use std::path::Path;
use std::sync::Arc;

use lather_files::FileSystem;
use lather_syntax::{Span, Syntax, pretty};

use super::recording::{extent_of, walk, with_recorded};
use super::region::{Extent, Point};
use crate::Options;
use crate::expand::Expander;
use crate::expand::modules::ModuleId;
use crate::expand::record::Record;
use crate::inspect::expansion_at;

const WIDTH: usize = 80;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MacroExpansion {
    /// The macro's name, as the call spells it.
    pub name: String,
    pub call: Extent,
    pub text: String,
}

/// Expands the innermost macro call around a cursor, by `depth` steps or else fully.
pub fn expand_macro(
    files: &Arc<dyn FileSystem>,
    path: &Path,
    point: Point,
    depth: Option<usize>,
    options: &Options,
) -> Option<MacroExpansion> {
    with_recorded(files.clone(), path, options, None, |expander| {
        let record = expander.record.take()?;
        let module = &expander.modules[ModuleId::ENTRY];
        let at = expander.sources.get(module.source?).offset(point.line, point.column);
        // A cursor just after a list has left it, but one just after a symbol is still on it.
        let holds_cursor = |form: &&Syntax| {
            let end = at + u32::from(form.sequence().is_some());
            form.site.span.contains(Span::new(at, end))
        };
        let around: Vec<&Syntax> = walk(module.forms).filter(holds_cursor).collect();
        around.into_iter().rev().find_map(|form| expand_form(expander, &record, form, depth))
    })?
}

fn expand_form<'a>(
    expander: &mut Expander<'a>,
    record: &Record<'a>,
    form: &Syntax<'a>,
    depth: Option<usize>,
) -> Option<MacroExpansion> {
    let derived = record.derives.values().flatten().find(|step| step.call.site == form.site);
    let (step, text) = match derived {
        Some(step) => (step, pretty(step.result, &expander.names, WIDTH)),
        None => {
            let step = record.copies_of(form.node).find_map(|node| record.steps.get(&node))?;
            (step, expansion_at(expander, record, form, depth)?)
        }
    };
    let name = expander.text(expander.hygiene.expansion(step.expansion).name).to_owned();
    Some(MacroExpansion { name, call: extent_of(expander, form.site.span)?, text })
}
