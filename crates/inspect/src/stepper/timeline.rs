//! A module's forms as one tree, in which each macro call is both what it was and what it became.
//!
//! Steps are numbered outermost first and from the left, so the program at any moment is this tree
//! with the earlier steps taken. Its size is bounded: what does not fit becomes `…`.

use lather_model::{History, MacroStep};
use lather_syntax::{Bracket, Name, NodeId, Shape, Syntax, print, stack};
use serde::Serialize;

use super::data::{PageTables, Style};

const MOST_STEPS: usize = 50_000;
const MOST_NODES: usize = 1_500_000;

/// How many nodes all calls may show before each gets only [`SMALL_CALL`] and not [`LARGE_CALL`]. A
/// macro that recurses over its arguments repeats them in each call.
const NODES_FOR_CALLS: usize = 500_000;
const LARGE_CALL: usize = 2_000;
const SMALL_CALL: usize = 20;

/// A module's forms and steps as flat tables of one tree.
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Timeline {
    /// The sequences of the tree, each as its [`Group`] and then its items.
    groups: Vec<Vec<usize>>,
    pub steps: Vec<TimelineStep>,
    /// The steps that a macro has asked for, each with the step of that macro. They stand in no form.
    asides: Vec<[usize; 2]>,
    forms: Vec<Node>,
    /// Whether steps are missing because the timeline reached its limit on size.
    is_cut: bool,
}

/// A step's call, and the nodes that stand there before and after it.
#[derive(Serialize)]
pub struct TimelineStep(usize, Node, Node);

impl TimelineStep {
    pub fn call(&self) -> usize {
        self.0
    }
}

/// A node of the tree: three times an index, plus 0 for an atom, 1 for a group or 2 for a step.
#[derive(Clone, Copy, Serialize)]
struct Node(usize);

#[derive(Clone, Copy)]
enum Group {
    List,
    Vector,
    Set,
    Map,
    /// A group with nothing between its items, as in `~x` and `key: value`.
    Joined,
    /// A form and those beside it: what the derives of a type give, or lifted values.
    Forms,
}

/// Which macros' steps a timeline shows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shown {
    All,
    /// Only the program's own. A built-in macro is left as it is, with the steps in its arguments.
    Own,
}

/// Where a form stands, which decides how its step is found.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Standing {
    Code,
    /// In a call that never takes its step, so its own step is that of its copy.
    HiddenCall,
    /// In a call that is about to take its step, so it has none.
    Call,
}

/// The timeline of some top-level forms.
pub fn build<'a>(
    tables: &mut PageTables<'_, 'a>,
    history: &History<'a>,
    forms: &[Syntax<'a>],
    macros: Shown,
) -> Timeline {
    let (room, room_for_calls, timeline) = (MOST_NODES, NODES_FOR_CALLS, Timeline::default());
    let mut builder = Builder { tables, history, macros, room, room_for_calls, timeline };
    let forms = forms.iter().map(|form| builder.form(form, Standing::Code)).collect();
    Timeline { forms, ..builder.timeline }
}

struct Builder<'b, 'r, 'a> {
    tables: &'b mut PageTables<'r, 'a>,
    history: &'b History<'a>,
    macros: Shown,
    /// How many more nodes there may be.
    room: usize,
    room_for_calls: usize,
    timeline: Timeline,
}

impl<'b, 'a> Builder<'b, '_, 'a> {
    /// The node for a form, with the lifted values that stand beside it.
    fn form(&mut self, form: &Syntax<'a>, standing: Standing) -> Node {
        let lifted = self.history.lifted.get(&form.node).filter(|_| standing == Standing::Code);
        let Some(lifted) = lifted else { return self.form_alone(form, standing) };
        let mut nodes = Vec::new();
        for is_after in [false, true] {
            if is_after {
                nodes.push(self.form_alone(form, standing));
            }
            for each in lifted.iter().filter(|each| each.is_after == is_after) {
                nodes.push(self.form(&each.form, standing));
            }
        }
        self.group(Group::Forms, &nodes)
    }

    fn form_alone(&mut self, form: &Syntax<'a>, mut standing: Standing) -> Node {
        if self.room == 0 {
            return self.gap(standing);
        }
        self.room -= 1;
        if self.history.macro_definitions.contains(&form.node) {
            standing = Standing::Call;
        }
        match self.step_at(form.node, standing) {
            Some(step) if self.shows(step) => {
                return stack::deeper(|| self.step(step, Standing::Code));
            }
            Some(_) => standing = Standing::HiddenCall,
            None => {}
        }
        // An assignment through a macro has that macro's step only in its long form.
        let rewrite = self.history.rewrite_of(form).filter(|_| standing == Standing::Code);
        let long_form = rewrite.filter(|it| it.accessors.is_none() && !it.result.is_shorthand());
        let shown = long_form.map(|it| &it.result).filter(|it| !it.is_literal()).unwrap_or(form);
        let Some((bracket, items)) = shown.sequence() else {
            return Node(3 * self.tables.atom(form));
        };
        // Each item takes some of the room, and each entry of a map is two.
        let items = Vec::from_iter(items.iter().take(2 * self.room + 4).copied());
        let mut nodes = vec![stack::deeper(|| self.sequence(bracket, &items, standing))];
        let derives = self.history.derives.get(&form.node).filter(|_| standing != Standing::Call);
        for step in derives.into_iter().flatten() {
            if self.shows(step) {
                nodes.push(self.step(step, Standing::Code));
            }
        }
        if let [only] = nodes[..] { only } else { self.group(Group::Forms, &nodes) }
    }

    fn step_at(&self, node: NodeId, standing: Standing) -> Option<&'b MacroStep<'a>> {
        let history = self.history;
        match standing {
            Standing::Code => history.steps.get(&node),
            Standing::HiddenCall => history.copies_of(node).find_map(|it| history.steps.get(&it)),
            Standing::Call => None,
        }
    }

    fn shows(&mut self, step: &MacroStep) -> bool {
        let is_wanted = self.macros == Shown::All || !self.tables.is_built_in(step.expansion);
        let has_room = self.timeline.steps.len() < MOST_STEPS;
        self.timeline.is_cut |= is_wanted && !has_room;
        is_wanted && has_room
    }

    /// The node for a step, whose result has this standing.
    fn step(&mut self, step: &MacroStep<'a>, result: Standing) -> Node {
        let call = self.tables.call(step.expansion);
        let allowed = self.room_for_calls.clamp(SMALL_CALL, LARGE_CALL);
        let room = std::mem::replace(&mut self.room, allowed);
        let before = self.form(&step.call, Standing::Call);
        let used = allowed - std::mem::replace(&mut self.room, room);
        self.room_for_calls = self.room_for_calls.saturating_sub(used);

        let index = self.timeline.steps.len();
        self.timeline.steps.push(TimelineStep(call, before, before));
        self.asides(step, index);
        self.timeline.steps[index].2 = self.form(&step.result, result);
        Node(3 * index + 2)
    }

    /// Adds the steps that the macro of a step has asked for, as parts of the step with this index.
    fn asides(&mut self, asker: &MacroStep<'a>, index: usize) {
        for step in self.history.asides.get(&asker.expansion).into_iter().flatten() {
            if self.room > 0 && self.shows(step) {
                self.timeline.asides.push([self.timeline.steps.len(), index]);
                stack::deeper(|| self.step(step, Standing::Call));
            }
        }
    }

    fn sequence(&mut self, bracket: Bracket, items: &[Syntax<'a>], standing: Standing) -> Node {
        if bracket == Bracket::List
            && let Some(parts) = self.shorthand(items, standing)
        {
            return self.group(Group::Joined, &parts);
        }
        let mut nodes = Vec::new();
        for item in items.chunks(if bracket == Bracket::Map { 2 } else { 1 }) {
            if self.room == 0 {
                nodes.push(self.gap(standing));
                break;
            }
            nodes.push(match item {
                [key, value] => self.entry(key, value, standing),
                _ => self.form(&item[0], standing),
            });
        }
        let group = match bracket {
            Bracket::List => Group::List,
            Bracket::Vector => Group::Vector,
            Bracket::Set => Group::Set,
            Bracket::Map => Group::Map,
        };
        self.group(group, &nodes)
    }

    fn shorthand(&mut self, items: &[Syntax<'a>], standing: Standing) -> Option<Vec<Node>> {
        let (head, operands) = items.split_first()?;
        let prefix = match (head.name()?, operands) {
            (Name::SHORT_TEMPLATE_LITERAL, _) => return Some(self.template(operands, standing)),
            (Name::SHORT_REGEX, [_, _]) => {
                let program = self.tables.program();
                let text = print(program.list(items, head.site), &program.names);
                return Some(vec![Node(3 * self.tables.text(&text, Style::Literal))]);
            }
            (Name::SHORT_PROPERTY, [target, step])
                if !target.is_shorthand() && target.name().is_none() =>
            {
                return Some(vec![self.form(target, standing), self.form(step, standing)]);
            }
            (Name::SHORT_QUOTE, [_]) => "'",
            (Name::SHORT_SYNTAX_QUOTE, [_]) => "`",
            (Name::SHORT_UNQUOTE, [_]) => "~",
            (Name::SHORT_UNQUOTE_SPLICING, [_]) => "~@",
            (Name::SHORT_SPREAD, [_]) => "...",
            _ => return None,
        };
        Some(vec![self.mark(prefix), self.form(&operands[0], standing)])
    }

    fn template(&mut self, parts: &[Syntax<'a>], standing: Standing) -> Vec<Node> {
        let mut nodes = vec![self.mark("`")];
        for (index, part) in parts.iter().enumerate() {
            if self.room == 0 {
                nodes.push(self.gap(standing));
                break;
            } else if index % 2 == 0 && part.string().is_some() {
                self.room -= 1;
                let quoted = print(*part, &self.tables.program().names);
                let text = quoted.get(1..quoted.len() - 1).unwrap_or_default();
                nodes.push(Node(3 * self.tables.text(text, Style::Literal)));
            } else {
                nodes.extend([self.mark("${"), self.form(part, standing), self.mark("}")]);
            }
        }
        nodes.push(self.mark("`"));
        nodes
    }

    fn entry(&mut self, key: &Syntax<'a>, value: &Syntax<'a>, standing: Standing) -> Node {
        let is_word = |text: &str| {
            !text.is_empty() && text.chars().all(|it| it.is_alphanumeric() || "-_$?!".contains(it))
        };
        let mut parts = match key.shape() {
            Shape::Nil => vec![self.mark("...")],
            Shape::Undefined => Vec::new(),
            Shape::String(text) if is_word(text) => vec![self.mark(&format!("{text}: "))],
            _ => vec![self.form(key, standing), self.mark(": ")],
        };
        parts.push(self.form(value, standing));
        self.group(Group::Joined, &parts)
    }

    fn group(&mut self, group: Group, items: &[Node]) -> Node {
        let items = items.iter().map(|node| node.0);
        self.timeline.groups.push(std::iter::once(group as usize).chain(items).collect());
        Node(3 * (self.timeline.groups.len() - 1) + 1)
    }

    fn mark(&mut self, text: &str) -> Node {
        Node(3 * self.tables.text(text, Style::Mark))
    }

    fn gap(&mut self, standing: Standing) -> Node {
        self.timeline.is_cut |= standing != Standing::Call;
        self.mark("…")
    }
}
