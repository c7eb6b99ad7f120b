//! Where lines break, and how far they are indented.
//!
//! A form goes on one line if it fits. Otherwise its layout is guessed from the spelling of its
//! head, which can only make a wrong guess ugly: blanks never change what is read.

use super::{Printer, number_text};
use crate::stack::deeper;
use crate::{Bracket, Forms, Name, Shape, Spelling, Syntax};

/// The length of the longest head whose arguments are aligned beside it.
const MAX_ALIGNED_HEAD: usize = 12;

/// The way that a sequence is broken over several lines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    /// A body layout: this many items on the first line, and each of the others indented on its
    /// own.
    Body(usize),
    /// A call layout: each argument under the first argument.
    Call,
    /// A column layout: each item under the first item.
    Column,
    /// A layout with a name and its value on each line.
    Pairs,
    /// A layout with as many items on each line as fit.
    Fill,
}

impl Printer<'_> {
    /// Writes the items of a list, vector or set, just after its opening bracket.
    pub(super) fn items(&mut self, bracket: Bracket, items: Forms, layout: Option<Layout>) {
        let layout = match self.width {
            Some(_) => layout.unwrap_or_else(|| self.layout(bracket, items)),
            None => Layout::Column,
        };
        let mut indent = self.column() + usize::from(matches!(layout, Layout::Body(_)));
        let binds = bracket == Bracket::List
            && matches!(self.spelling(items.get(0)), "let" | "const" | "var" | "loop")
            && items.len() > 2;
        let mut after_key = false;
        for (index, item) in items.iter().enumerate() {
            if self.is_full() {
                return;
            }
            let shares_line = match layout {
                Layout::Body(header) => index < header,
                Layout::Call => index == 1,
                Layout::Column => false,
                Layout::Pairs => index % 2 == 1,
                Layout::Fill => self.fits(item),
            };
            match index {
                0 => {}
                _ if shares_line || after_key => self.text.push(' '),
                _ => self.break_line(indent),
            }
            if layout == Layout::Call && index == 1 {
                indent = self.column();
            }
            self.form(item, (binds && index == 1).then_some(Layout::Pairs));
            after_key = item.name().is_some_and(|name| self.names.spelling(name) == Spelling::Key);
        }
    }

    fn layout(&self, bracket: Bracket, items: Forms) -> Layout {
        let head = if bracket == Bracket::List { self.spelling(items.get(0)) } else { "" };
        match head {
            "" if items.iter().all(|item| item.sequence().is_none()) => Layout::Fill,
            "" => Layout::Column,
            "do" | "begin" | "try" | "finally" | "cond" | "default" | "else" => Layout::Body(1),
            "let" | "const" | "var" | "loop" | "while" | "for" | "for-of" | "for-await-of"
            | "when" | "unless" | "when-let" | "if-let" | "match" | "switch" | "case" | "catch"
            | "enum" | "label" | "dotimes" | "repeat" | "namespace" | "=" => Layout::Body(2),
            "class" | "abstract-class" => {
                let extends = items.get(2).is_some_and(|item| item.is(Name::EXTENDS));
                Layout::Body(if extends { 4 } else { 2 })
            }
            "fn" | "fn*" | "fx" | "async" | "macro" | "constructor" | "getter" | "setter" => {
                Layout::Body(self.signature_length(items))
            }
            _ if head.len() <= MAX_ALIGNED_HEAD => Layout::Call,
            _ => Layout::Body(1),
        }
    }

    /// The number of items in a definition's signature, up to its parameters and return type.
    fn signature_length(&self, items: Forms) -> usize {
        let words = items.iter().take(3).take_while(|item| item.name().is_some()).count();
        let is_clause =
            matches!(items.get(words).and_then(Syntax::sequence), Some((Bracket::List, _)));
        match self.spelling(items.get(words + 1)) {
            _ if is_clause => words,
            "->" => words + 3,
            marker if marker.starts_with(':') => words + 2,
            _ => words + 1,
        }
    }

    /// The text of `form` if it is a symbol, and otherwise the empty string.
    fn spelling(&self, form: Option<&Syntax>) -> &str {
        form.and_then(Syntax::name).map_or("", |name| self.names.text(name))
    }

    pub(super) fn column(&self) -> usize {
        self.text.len() - self.line_start
    }

    /// Starts a new line, or writes a space when printing on one line.
    pub(super) fn break_line(&mut self, indent: usize) {
        let Some(width) = self.width else { return self.text.push(' ') };
        self.text.push('\n');
        self.line_start = self.text.len();
        self.open_angle = false;
        // Without a cap, the blanks of a deep form would be quadratic. One blank always stays,
        // as only a top-level form starts in the first column.
        self.text.extend(std::iter::repeat_n(' ', indent.min(width * 2 / 3).max(1)));
    }

    /// Whether the form can go on the rest of this line.
    pub(super) fn fits(&self, form: &Syntax) -> bool {
        let Some(width) = self.width else { return true };
        self.room_after(form, width.saturating_sub(self.column() + 1)).is_some()
    }

    /// The columns left of `room` once the form is printed, ignoring escapes. Takes at most `room`
    /// steps.
    fn room_after(&self, form: &Syntax, room: usize) -> Option<usize> {
        let Some((bracket, items)) = form.sequence() else {
            return room.checked_sub(match form.shape() {
                Shape::Symbol(symbol) => self.names.text(symbol.name).len(),
                Shape::String(text) => text.len() + 2,
                Shape::BigInt(digits) => digits.len() + 1,
                Shape::Number(number) => number_text(number).len(),
                Shape::Undefined => "undefined".len(),
                Shape::Nil => "nil".len(),
                _ => "false".len(),
            });
        };
        let items = if form.is_shorthand() { items.skip(1) } else { items };
        let punctuation = items.len() + usize::from(bracket != Bracket::Map);
        let room = room.checked_sub(punctuation.max(2))?;
        deeper(|| items.iter().try_fold(room, |room, item| self.room_after(item, room)))
    }
}
