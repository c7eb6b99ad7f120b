//! A named JavaScript tree goes in, and text with mappings comes out.
//!
//! Lowering makes few of JavaScript's forms, and printing them from our own tree takes less than
//! half the work of building a general syntax tree and printing that.
//!
//! Each top-level statement is first printed with no regard for its width. Only if a line of it is
//! too long is it printed again, with its [`groups`] recorded, and then [`wrapping`] breaks it.

mod call;
mod expression;
mod function;
mod groups;
mod interface;
mod literal;
mod marks;
mod pattern;
mod precedence;
mod raw;
mod statement;
mod wrapping;

use lather_syntax::Site;
use lather_syntax::text::utf16_length;

pub use interface::Interface;

use self::groups::{Groups, Style};
use crate::bindings::{Slot, SlotNames};
use crate::js::{Body, Mark};
use crate::{Emitted, Mapping, Part};

/// The text of a module or script, which grows a chunk at a time.
pub struct Output<M> {
    printer: Printer,
    mappings: M,
    /// The number of lines in the chunks so far.
    lines: u32,
}

impl<M: Extend<Mapping>> Output<M> {
    pub fn new(mappings: M) -> Output<M> {
        Output { printer: Printer::default(), mappings, lines: 0 }
    }

    /// Reserves space for the text of a module with this many variables. Unused capacity costs
    /// nothing, and growing a long text means copying it.
    pub fn reserve_for(&mut self, variables: usize) {
        let _ = self.printer.code.try_reserve(variables * 128);
        self.printer.names.reserve(2 * variables);
    }

    pub fn learn(&mut self, names: SlotNames) {
        self.printer.names.extend(names);
    }

    pub fn script(&mut self, body: Body, sites: &[Site]) {
        self.printer.word("\"use strict\";\n");
        self.printer.statements(body);
        self.map_from(0, sites);
    }

    pub fn module_chunk(
        &mut self,
        body: Body,
        interface: &mut Interface,
        is_last: bool,
        sites: &mut Vec<Site>,
    ) {
        let start = self.printer.code.len();
        self.printer.imports(interface, sites);
        body.iter().for_each(|statement| self.printer.top_statement(statement, interface));
        if is_last {
            self.printer.remaining_exports(interface);
        }
        self.map_from(start, sites);
    }

    pub fn finish(self) -> Emitted<M> {
        Emitted { code: self.printer.code, mappings: self.mappings }
    }

    /// Gives lines and columns to the marks in the text from `start`, where a line begins.
    fn map_from(&mut self, start: usize, sites: &[Site]) {
        let code = self.printer.code.as_bytes();
        let is_ascii = code[start..].is_ascii();
        let mut ends = memchr::memchr_iter(b'\n', &code[start..]).map(|end| start + end);
        let (mut line, mut line_end) = (self.lines, ends.next());
        let (mut counted, mut column) = (start, 0);
        self.mappings.extend(self.printer.marks.drain(..).map(|(at, mark, part)| {
            while let Some(end) = line_end.filter(|&end| end < at) {
                (line, line_end) = (line + 1, ends.next());
                (counted, column) = (end + 1, 0);
            }
            let passed = &code[std::mem::replace(&mut counted, at)..at];
            column += if is_ascii { passed.len() as u32 } else { utf16_length(passed) };
            Mapping { line, column, site: sites[mark.0 as usize], part }
        }));
        self.lines = line + (line_end.into_iter().count() + ends.count()) as u32;
    }
}

/// The state of printing one chunk.
#[derive(Default)]
struct Printer {
    code: String,
    names: SlotNames,
    /// The offsets in this chunk at which marked nodes start or end.
    marks: Vec<(usize, Mark, Part)>,
    depth: usize,
    /// The offset of the latest expression statement. There, `{` and `function` would open
    /// statements.
    statement_start: Option<usize>,
    /// The offset of the latest arrow's expression body. There, `{` would open a block.
    arrow_start: Option<usize>,
    /// Whether the printer is in the initializer of a `for`, where `in` would be the loop's.
    in_loop_start: bool,
    /// Where lines may break, while a statement that is too wide is being printed again.
    groups: Option<Groups>,
}

impl Printer {
    #[inline(always)]
    fn word(&mut self, text: &str) {
        self.code.push_str(text);
    }

    #[inline]
    fn name(&mut self, slot: Slot) {
        push_short(&mut self.code, self.names.of(slot));
    }

    /// Indents a line that has just begun.
    #[inline]
    fn indent(&mut self) {
        self.note_line_start();
        for _ in 0..self.depth {
            self.word("  ");
        }
    }

    #[inline(always)]
    fn parenthesized_if(&mut self, is_needed: bool, inside: impl FnOnce(&mut Self)) {
        if is_needed {
            self.word("(");
        }
        inside(self);
        if is_needed {
            self.word(")");
        }
    }

    /// Prints items separated by commas, after each of which the line may break.
    #[inline]
    fn separated<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut print: impl FnMut(&mut Self, T),
    ) {
        for (index, item) in items.into_iter().enumerate() {
            if index > 0 {
                self.comma();
            }
            print(self, item);
        }
    }

    #[inline]
    fn comma(&mut self) {
        self.word(",");
        self.breakable_space();
    }

    /// Prints a list in braces, with a space inside each if it stays on one line.
    #[inline]
    fn padded_braces(&mut self, inside: impl FnOnce(&mut Self)) {
        self.word("{");
        self.inset(Style::Indented, |printer| {
            printer.word(" ");
            inside(printer);
        });
        self.word(" }");
    }

    /// Prints comma-separated items with a line for each, for the inside of a bracket.
    fn one_to_a_line<T>(&mut self, items: &[T], mut print: impl FnMut(&mut Self, &T)) {
        self.depth += 1;
        for (index, item) in items.iter().enumerate() {
            self.word(if index > 0 { ",\n" } else { "\n" });
            self.indent();
            print(self, item);
        }
        self.depth -= 1;
        self.word("\n");
        self.indent();
    }
}

/// Appends a text that is often one character, for which a call to copy it would take longer.
#[inline(always)]
fn push_short(code: &mut String, text: &str) {
    match *text.as_bytes() {
        [only @ ..0x80] => code.push(char::from(only)),
        _ => code.push_str(text),
    }
}
