//! Every step of a module's expansion, as data for other tools.

use lather_model::{Demand, History, MacroStep, ModuleId, Program, StepFilter};
use lather_syntax::{Diagnostic, ExpansionId, Shape, Span, Syntax, print};
use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::expansion::View;
use crate::respell::Respelling;

/// How many bytes of steps are given whole, after which each is cut short.
const MOST_WHOLE_TEXT: usize = 8 << 20;
/// The depth beyond which a step's text counts many times over. A macro that recurses over its
/// arguments repeats them at each step, so the whole text of its steps is quadratic.
const DEEP: u32 = 16;
const DEEP_WEIGHT: usize = 8;
const CUT_LENGTH: usize = 200;

/// A module's expansion, and every step that led to it.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Trace {
    /// The top-level forms, fully expanded, each on one line.
    pub expanded: Vec<String>,
    /// For each top-level form, its macro calls, outermost first and from the left, and then the
    /// form as a whole.
    pub trace: Vec<TraceStep>,
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
}

/// One entry of a trace: a macro call, or a whole top-level form.
#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct TraceStep {
    pub stage: Stage,
    pub before: String,
    /// The text after the step, which is empty for a top-level form that only defines macros.
    pub after: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub macro_name: Option<String>,
    /// The depth of the call: 1 in the module's text, and else one more than that of the call that
    /// made it. It is 0 for a whole form.
    pub depth: u32,
    /// How many steps the top-level form has taken so far.
    pub iteration: usize,
    /// The index of the top-level form that the step is in, from 0.
    pub expression_index: usize,
    /// The place in the module's own text that led to the step.
    pub location: TraceLocation,
}

/// What an entry of a trace stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Stage {
    MacroCall,
    /// A top-level form, as read and fully expanded.
    Iteration,
}

/// A place in a file. Lines and columns count from 1.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct TraceLocation {
    /// The file's path, from the project's folder.
    pub file: String,
    pub line: u32,
    pub column: u32,
}

/// Lists the steps that the module being compiled has taken.
pub fn trace<'a>(program: &mut dyn Demand<'a>, history: &History<'a>) -> Trace {
    let (mut trace, forms) = (Trace::default(), program.modules[ModuleId::ENTRY].forms);
    let view = View::new(program, history, forms, StepFilter::ALL);
    let all = history.steps.values().chain(history.derives.values().flatten());
    let steps: FxHashMap<ExpansionId, &MacroStep> =
        all.map(|step| (step.expansion, step)).collect();
    let respelling = Respelling::among_calls(program, history, &view.naming);
    let mut texts = Texts { respelling, written: 0 };

    for (expression_index, form) in forms.iter().enumerate() {
        let taken = with_asides(history, view.taken[expression_index].iter().map(|id| steps[id]));
        for (index, step) in taken.iter().enumerate() {
            let depth = texts.respelling.program.hygiene.expansion(step.expansion).depth;
            let weight = if depth > DEEP { DEEP_WEIGHT } else { 1 };
            let [before, after] = [step.call, step.result].map(|it| texts.of(&it, weight));
            let program = &*texts.respelling.program;
            let expansion = program.hygiene.expansion(step.expansion);
            trace.trace.push(TraceStep {
                stage: Stage::MacroCall,
                before,
                after,
                macro_name: Some(program.text(expansion.name).to_owned()),
                depth: expansion.depth,
                iteration: index + 1,
                expression_index,
                location: locate(program, expansion.outermost),
            });
        }
        let program = &*texts.respelling.program;
        let after = view.forms[expression_index].map(|form| print(form, &program.names));
        trace.expanded.extend(after.clone());
        trace.trace.push(TraceStep {
            stage: Stage::Iteration,
            before: print(*form, &program.names),
            after: after.unwrap_or_default(),
            macro_name: None,
            depth: 0,
            iteration: taken.len(),
            expression_index,
            location: locate(program, program.hygiene.written_span(form.site)),
        });
    }
    trace
}

/// These steps, each followed by those that its macro has asked for.
fn with_asides<'h, 'a>(
    history: &'h History<'a>,
    steps: impl DoubleEndedIterator<Item = &'h MacroStep<'a>>,
) -> Vec<&'h MacroStep<'a>> {
    let (mut all, mut waiting) = (Vec::new(), Vec::from_iter(steps.rev()));
    while let Some(step) = waiting.pop() {
        all.push(step);
        waiting.extend(history.asides.get(&step.expansion).into_iter().flatten().rev());
    }
    all
}

pub(super) fn locate(program: &Program, span: Span) -> TraceLocation {
    program.sources.location(span).map_or_else(TraceLocation::default, |at| TraceLocation {
        file: program.shown_path(&at.file),
        line: at.line,
        column: at.column,
    })
}

struct Texts<'r, 'a> {
    respelling: Respelling<'r, 'a>,
    written: usize,
}

impl<'a> Texts<'_, 'a> {
    fn of(&mut self, form: &Syntax<'a>, weight: usize) -> String {
        let form = match self.written <= MOST_WHOLE_TEXT {
            true => *form,
            false => beginning(self.respelling.program, form, &mut (CUT_LENGTH + 1)),
        };
        let text = print(self.respelling.form(&form), &self.respelling.program.names);
        self.written = self.written.saturating_add(text.len() * weight);
        if self.written <= MOST_WHOLE_TEXT || text.len() <= CUT_LENGTH {
            return text;
        }
        format!("{} ...", &text[..text.floor_char_boundary(CUT_LENGTH)])
    }
}

/// A form without its nodes after about the first `room`, each of which prints as a byte or more.
fn beginning<'a>(program: &Program<'a>, form: &Syntax<'a>, room: &mut usize) -> Syntax<'a> {
    *room = room.saturating_sub(1);
    let Some((bracket, items)) = form.sequence() else { return *form };
    if *room == 0 {
        return Syntax::new(Shape::Nil, form.site);
    }
    // An even number keeps a map's entries whole, and four keep any shorthand.
    let count = (*room + 4) & !1;
    let items = Vec::from_iter(items.iter().take(count).map(|it| beginning(program, it, room)));
    Syntax::new(Shape::Sequence(bracket, program.slice(&items)), form.site)
}
