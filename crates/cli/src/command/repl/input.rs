//! What an input asks for: a command if it starts with a colon, or else to be run.

use lather_driver::{Edition, Ending};

/// One input to the REPL, classified.
#[derive(Clone, Copy)]
pub enum Input<'t> {
    Blank,
    Code(&'t str),
    Expand(&'t str),
    Step(&'t str),
    JavaScript(&'t str),
    Doc(&'t str),
    Help,
    Quit,
    /// A command without the operand that it needs.
    Incomplete(&'static Command),
    Unknown(&'t str),
}

pub struct Command {
    pub name: &'static str,
    pub operand: &'static str,
    pub purpose: &'static str,
    input: fn(&str) -> Input<'_>,
}

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    command(":expand", "FORM", "Show the form, fully expanded", |it| Input::Expand(it)),
    command(":step", "FORM", "Show each step of its expansion", |it| Input::Step(it)),
    command(":js", "FORM", "Show its JavaScript", |it| Input::JavaScript(it)),
    command(":doc", "NAME", "Show a name's shapes and docstring", |it| Input::Doc(it)),
    command(":help", "", "Show this list", |_| Input::Help),
    command(":quit", "", "Leave", |_| Input::Quit),
];

const fn command(
    name: &'static str,
    operand: &'static str,
    purpose: &'static str,
    input: fn(&str) -> Input<'_>,
) -> Command {
    Command { name, operand, purpose, input }
}

const KEYS: &str = "\
Enter runs the input once its brackets are closed; Alt-Enter always adds a line.
Tab completes a name. Up and Ctrl-R find earlier inputs.
Ctrl-C clears the input, or stops code that is running. Ctrl-D leaves.";

impl<'t> Input<'t> {
    pub fn of(text: &'t str) -> Input<'t> {
        let trimmed = text.trim();
        if !trimmed.starts_with(':') {
            return if trimmed.is_empty() { Input::Blank } else { Input::Code(text) };
        }
        let name_end = trimmed[1..].find(|letter: char| !letter.is_alphanumeric());
        let (name, operand) = trimmed.split_at(name_end.map_or(trimmed.len(), |end| end + 1));
        match COMMANDS.iter().find(|command| command.name == name) {
            Some(command) if operand.is_empty() && !command.operand.is_empty() => {
                Input::Incomplete(command)
            }
            Some(command) => (command.input)(operand.trim_start()),
            None => Input::Unknown(name),
        }
    }
}

/// How the forms in an input end, which decides whether it needs more lines.
pub fn ending(text: &str, edition: Edition, max_nesting: usize) -> Ending {
    match Input::of(text) {
        Input::Code(code) | Input::Expand(code) | Input::Step(code) | Input::JavaScript(code) => {
            Ending::of(code, edition, max_nesting)
        }
        _ => Ending::Whole,
    }
}

/// An input that grows line by line.
#[derive(Default)]
pub struct Lines {
    pub text: String,
    /// The length of a prefix of the text that is known to end in open brackets. Only a stray
    /// closing bracket in the rest can close them, which spares a long form being read once for
    /// each line.
    open: Option<usize>,
}

impl Lines {
    pub fn needs_more(&mut self, edition: Edition, max_nesting: usize) -> bool {
        match self.open.map(|start| Ending::of(&self.text[start..], edition, max_nesting)) {
            Some(Ending::Unfinished | Ending::InBrackets) => return true,
            Some(Ending::Whole) => {
                self.open = Some(self.text.len());
                return true;
            }
            Some(Ending::Mistaken) | None => {}
        }
        let ending = ending(&self.text, edition, max_nesting);
        self.open = (ending == Ending::InBrackets).then_some(self.text.len());
        ending.needs_more()
    }
}

pub fn help() -> String {
    let line = |command: &Command| {
        format!("{:14}{}\n", format!("{} {}", command.name, command.operand), command.purpose)
    };
    format!("{}\n{KEYS}", COMMANDS.iter().map(line).collect::<String>())
}
