//! What the macro call at a cursor becomes.

use lather_inspect::expansion_at;
use lather_model::{Demand, History, ModuleId, walk};
use lather_syntax::{Span, Syntax, pretty};

use crate::region::{Extent, Point};
use crate::spans::extent_of;

const WIDTH: usize = 80;

/// A macro call in a module's text, and what it expands to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MacroExpansion {
    /// The macro's name, as the call spells it.
    pub name: String,
    pub call: Extent,
    pub text: String,
}

/// Expands the innermost macro call around a cursor, by `depth` steps or else fully.
pub fn expand_macro<'a>(
    program: &mut dyn Demand<'a>,
    history: &History<'a>,
    point: Point,
    depth: Option<usize>,
) -> Option<MacroExpansion> {
    let module = &program.modules[ModuleId::ENTRY];
    let at = program.sources.get(module.source?).offset(point.line, point.column);
    // A cursor just after a list has left it, but one just after a symbol is still on it.
    let holds_cursor = |form: &&Syntax| {
        let end = at + u32::from(form.sequence().is_some());
        form.site.span.contains(Span::new(at, end))
    };
    let around: Vec<&Syntax> = walk(module.forms).filter(holds_cursor).collect();
    around.into_iter().rev().find_map(|form| expand_form(program, history, form, depth))
}

fn expand_form<'a>(
    program: &mut dyn Demand<'a>,
    history: &History<'a>,
    form: &Syntax<'a>,
    depth: Option<usize>,
) -> Option<MacroExpansion> {
    let derived = history.derives.values().flatten().find(|step| step.call.site == form.site);
    let (step, text) = match derived {
        Some(step) => (step, pretty(step.result, &program.names, WIDTH)),
        None => {
            let step = history.copies_of(form.node).find_map(|node| history.steps.get(&node))?;
            (step, expansion_at(program, history, form, depth)?)
        }
    };
    let name = program.text(program.hygiene.expansion(step.expansion).name).to_owned();
    Some(MacroExpansion { name, call: extent_of(program, form.site.span)?, text })
}
