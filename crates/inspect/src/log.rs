//! `--log macro`: one step, drawn in ASCII.

use lather_model::{MacroStep, Program};
use lather_syntax::{Syntax, pretty};

const WIDTH: usize = 76;

/// Draws a macro call and its result in a box.
pub fn draw_step<'a>(program: &Program<'a>, step: &MacroStep<'a>) -> String {
    let expansion = program.hygiene.expansion(step.expansion);
    let place = program.sources.location(expansion.outermost).map_or(String::new(), |at| {
        format!(" at {}:{}:{}", program.shown_path(&at.file), at.line, at.column)
    });
    let boxed = |form: &Syntax<'a>| -> String {
        pretty(*form, &program.names, WIDTH).lines().map(|line| format!("|   {line}\n")).collect()
    };
    let (name, depth) = (program.text(expansion.name), expansion.depth);
    format!(
        "+-- macro {name}{place}, depth {depth}\n{}|  ==>\n{}+--",
        boxed(&step.call),
        boxed(&step.result)
    )
}
