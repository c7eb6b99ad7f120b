//! The open brackets at a place in the output, and the column at which a line there starts.

use lather_syntax::Bracket;

use crate::style::{Indent, Style};

/// Where a token is in the output.
#[derive(Clone, Copy, Default)]
pub struct Place {
    pub line: usize,
    pub column: usize,
    /// The column of the first token of the line.
    pub margin: usize,
}

/// The first token of an item.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Start<'t> {
    Symbol(&'t str),
    Prefix,
    Bracket(Bracket),
    Literal,
}

/// The sequences that are open, innermost last.
#[derive(Default)]
pub struct Nesting(Vec<Sequence>);

struct Sequence {
    is_list: bool,
    opener: Place,
    /// The column of the first item, if that touches the opening bracket.
    inside: usize,
    /// The column from which a body is indented.
    base: usize,
    /// The sequence's style, which is `None` until its head is known.
    style: Option<Style>,
    /// The indentation that the enclosing list asks for, if the head is a symbol.
    asked: Option<Indent>,
    items: usize,
    has_bracket: bool,
    /// The line on which the first item ends.
    head_line: usize,
    /// The column of the second item, if that is beside the first.
    second: Option<usize>,
    /// Whether the line ends after the opening bracket, as it often does in JavaScript.
    is_hanging: bool,
}

impl Nesting {
    /// Opens a sequence. One that fits on its line needs no style, so its head is not looked up.
    pub fn open(&mut self, bracket: Bracket, opener: Place, inside: usize, spans_lines: bool) {
        let (mut base, mut asked) = (opener.column, None);
        if let Some(outer) = self.0.last_mut() {
            let is_first = !std::mem::replace(&mut outer.has_bracket, true);
            let style = outer.style.unwrap_or_default();
            asked = style.of_operand(outer.items - 1, is_first);
            if style.indent == Indent::Wrapper && outer.opener.line == opener.line {
                base = outer.base;
            }
        }
        let is_data = bracket != Bracket::List || !spans_lines || asked == Some(Indent::Data);
        self.0.push(Sequence {
            is_list: bracket == Bracket::List,
            opener,
            inside,
            base,
            style: is_data.then_some(Style::plain(Indent::Data)),
            asked,
            items: 0,
            has_bracket: false,
            head_line: opener.line,
            second: None,
            is_hanging: false,
        });
    }

    /// Notes an item that is a sequence, and is not opened.
    pub fn pass_sequence(&mut self) {
        self.0.last_mut().into_iter().for_each(|outer| outer.has_bracket = true);
    }

    pub fn close(&mut self, place: Place) {
        self.0.pop();
        if let Some(outer) = self.0.last_mut().filter(|outer| outer.items == 1) {
            outer.head_line = place.line;
        }
    }

    /// Notes the start of an item of the innermost sequence.
    pub fn item(&mut self, start: Start, place: Place, style_of: impl FnOnce(&str) -> Style) {
        let Some(sequence) = self.0.last_mut() else { return };
        sequence.items += 1;
        if sequence.items == 1 {
            sequence.head_line = place.line;
        } else if sequence.items == 2 && place.line == sequence.head_line {
            sequence.second = Some(place.column);
        }
        sequence.style.get_or_insert_with(|| match (start, sequence.asked) {
            (Start::Symbol(_) | Start::Prefix, Some(indent)) => Style::plain(indent),
            (Start::Symbol(name), None) => style_of(name),
            (Start::Bracket(Bracket::List), _) => Style::plain(Indent::Clause),
            _ => Style::plain(Indent::Data),
        });
        // A step, as in `([1 2] .map f)`, shows that the list is a chain of calls.
        if sequence.items == 2 && is_step(start) && sequence.may_be_chain() {
            sequence.style = Some(Style::default());
        }
    }

    /// The column of a line that starts with an item or a comment.
    pub fn column(&mut self, start: Option<Start>) -> usize {
        let Some(sequence) = self.0.last_mut() else { return 0 };
        sequence.is_hanging |= sequence.items == 0;
        let is_chain = sequence.items == 1 && start.is_some_and(is_step) && sequence.may_be_chain();
        match sequence.style.unwrap_or_default().indent {
            _ if sequence.is_hanging => sequence.opener.margin + 2,
            _ if is_chain => sequence.base + 2,
            Indent::Body | Indent::Wrapper => sequence.base + 2,
            Indent::Call => sequence.second.unwrap_or(sequence.base + 2),
            Indent::Clause => sequence.second.unwrap_or(sequence.inside),
            Indent::Data => sequence.inside,
        }
    }

    /// The column of a line that starts with a closing bracket.
    pub fn closing_column(&self) -> usize {
        self.0.last().map_or(0, |sequence| match sequence.is_hanging || sequence.items == 0 {
            true => sequence.opener.margin,
            false => sequence.base,
        })
    }
}

impl Sequence {
    fn may_be_chain(&self) -> bool {
        let indent = self.style.unwrap_or_default().indent;
        self.is_list && self.asked.is_none() && matches!(indent, Indent::Clause | Indent::Data)
    }
}

fn is_step(start: Start) -> bool {
    matches!(start, Start::Symbol(name) if name.starts_with('.') && name != "...")
}
