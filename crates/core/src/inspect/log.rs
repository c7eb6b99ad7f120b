//! `--log macro`: one step, drawn in ASCII.

use lather_syntax::{ExpansionId, Syntax, pretty};

use crate::expand::Expander;

const WIDTH: usize = 76;

pub fn draw<'a>(
    expander: &Expander<'a>,
    id: ExpansionId,
    before: &Syntax<'a>,
    after: &Syntax<'a>,
) -> String {
    let expansion = expander.hygiene.expansion(id);
    let place = expander.sources.location(expansion.outermost).map_or(String::new(), |at| {
        format!(" at {}:{}:{}", expander.shown_path(&at.file), at.line, at.column)
    });
    let boxed = |form: &Syntax<'a>| -> String {
        pretty(*form, &expander.names, WIDTH).lines().map(|line| format!("|   {line}\n")).collect()
    };
    let (name, depth) = (expander.text(expansion.name), expansion.depth);
    format!("+-- macro {name}{place}, depth {depth}\n{}|  ==>\n{}+--", boxed(before), boxed(after))
}
