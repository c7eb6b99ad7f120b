//! Forms go in, and text comes out that reads as the same forms.
//!
//! Where a shorthand would be misread, its long form is written. A symbol that a macro made from
//! arbitrary text is written as it is spelled, since symbols have no escapes.

mod layout;
mod literal;
mod suffix;

use std::ops::Range;

use crate::read::characters::{is_name_character, may_follow_template};
use crate::stack::deeper;
use crate::{Bracket, Edition, Forms, Name, Names, Shape, Syntax};
use layout::Layout;
use literal::is_bare_key;
pub use literal::number_text;

/// The length at which printed text is truncated. Forms share their parts, so a small one may have
/// an enormous text.
const MAX_LENGTH: usize = 16 * 1024 * 1024;

/// The largest line width that the printer accepts. Each level looks ahead by one line, so this
/// bound keeps the time linear.
const MAX_WIDTH: usize = 1000;

/// The text of a form, on one line, with every shorthand that it was written with.
pub fn print(form: Syntax, names: &Names) -> String {
    print_in(Edition::Two, form, names)
}

/// Prints a form as [`print()`] does, with only the shorthands that `edition` reads.
pub fn print_in(edition: Edition, form: Syntax, names: &Names) -> String {
    Printer::new(names, edition, None, &mut |_, _| {}).finish(&form)
}

/// The text of a form, indented, in lines of about `width` columns.
pub fn pretty(form: Syntax, names: &Names, width: usize) -> String {
    pretty_with_ranges(form, names, width, &mut |_, _| {})
}

/// Prints a form as [`pretty`] does, with only the shorthands that `edition` reads.
pub fn pretty_in(edition: Edition, form: Syntax, names: &Names, width: usize) -> String {
    Printer::new(names, edition, Some(width), &mut |_, _| {}).finish(&form)
}

/// Prints a form as [`pretty`] does, and reports the byte range of each node after those of its
/// items.
pub fn pretty_with_ranges(
    form: Syntax,
    names: &Names,
    width: usize,
    on_node: &mut dyn FnMut(&Syntax, Range<usize>),
) -> String {
    Printer::new(names, Edition::Two, Some(width), on_node).finish(&form)
}

/// The state of printing one form.
struct Printer<'p> {
    names: &'p Names<'p>,
    edition: Edition,
    on_node: &'p mut dyn FnMut(&Syntax, Range<usize>),
    text: String,
    /// The line width, or `None` when printing on one line.
    width: Option<usize>,
    line_start: usize,
    /// The number of holes and tags being written, after each of which a backtick will come.
    backticks_due: usize,
    /// Whether the last backtick began a syntax-quote like `` `x ``, which the next could close.
    open_backtick: bool,
    /// Whether this line has a symbol like `a<b`, which a `>` could close.
    open_angle: bool,
    /// The end of the last symbol with a type annotation, which a `|` could continue.
    type_end: Option<usize>,
}

impl<'p> Printer<'p> {
    fn new(
        names: &'p Names<'p>,
        edition: Edition,
        width: Option<usize>,
        on_node: &'p mut dyn FnMut(&Syntax, Range<usize>),
    ) -> Printer<'p> {
        Printer {
            names,
            edition,
            on_node,
            text: String::new(),
            width: width.map(|width| width.min(MAX_WIDTH)),
            line_start: 0,
            backticks_due: 0,
            open_backtick: false,
            open_angle: false,
            type_end: None,
        }
    }

    fn finish(mut self, form: &Syntax) -> String {
        self.form(form, None);
        if self.is_full() {
            self.text.push_str("...");
        }
        self.text
    }

    fn is_full(&self) -> bool {
        self.text.len() > MAX_LENGTH
    }

    /// Writes a form. If it is a sequence that needs several lines, `layout` overrides its own.
    fn form(&mut self, form: &Syntax, layout: Option<Layout>) {
        if let Some(name) = form.name() {
            return self.word(form, self.names.text(name));
        }
        let start = self.text.len();
        match form.sequence() {
            None => self.literal(form.shape()),
            Some((bracket, items)) => deeper(|| {
                let width = self.width;
                if self.fits(form) {
                    self.width = None;
                }
                self.sequence(bracket, items, layout);
                self.width = width;
            }),
        }
        (self.on_node)(form, start..self.text.len());
    }

    /// Writes `text` as the printed form of a node.
    fn node(&mut self, form: &Syntax, text: &str) {
        self.text.push_str(text);
        (self.on_node)(form, self.text.len() - text.len()..self.text.len());
    }

    /// Writes a symbol or a bare key, separated from any preceding type that would absorb it.
    fn word(&mut self, form: &Syntax, text: &str) {
        let continues_type = (text.starts_with('|') || text.starts_with("=>"))
            && self.type_end.is_some_and(|end| self.text[end..].trim_start().is_empty());
        if continues_type || (self.open_angle && text.contains('>')) {
            self.keep_apart();
        }
        self.node(form, text);
        if text != ":=" && text.trim_end_matches(':').contains(':') {
            self.type_end = Some(self.text.len());
        }
        self.open_angle |= text.rsplit_once('<').is_some_and(|(before, after)| {
            before.ends_with(is_name_character)
                && after.starts_with(char::is_alphabetic)
                && !after.contains('>')
        });
    }

    /// Follows trailing whitespace with an empty comment, since the reader never continues a type
    /// across a comment.
    fn keep_apart(&mut self) {
        if self.text.ends_with([' ', '\n']) {
            self.text.push_str("/**/ ");
            self.open_angle = false;
        }
    }

    fn sequence(&mut self, bracket: Bracket, items: Forms, layout: Option<Layout>) {
        if bracket == Bracket::List && self.shorthand(items) {
            return;
        }
        let (opener, closer) = match bracket {
            Bracket::List => ("(", ')'),
            Bracket::Vector => ("[", ']'),
            Bracket::Set => ("#[", ']'),
            Bracket::Map => ("{", '}'),
        };
        let open_angle = self.open_angle;
        self.text.push_str(opener);
        match bracket {
            Bracket::Map => self.entries(items),
            _ => self.items(bracket, items, layout),
        }
        self.open_angle &= open_angle;
        if !self.is_full() {
            self.text.push(closer);
        }
    }

    /// Writes a list as a shorthand, if it is one and would be read as one here.
    fn shorthand(&mut self, items: Forms) -> bool {
        let Some(head) = items.get(0) else { return false };
        match head.name() {
            Some(Name::SHORT_TEMPLATE_LITERAL) => return self.template(head, items.skip(1)),
            Some(Name::SHORT_REGEX) => return self.regex(head, items.skip(1)),
            Some(Name::SHORT_PROPERTY) => return self.property(head, items.skip(1)),
            Some(Name::SHORT_TAGGED_TEMPLATE) => return self.tagged_template(head, items.skip(1)),
            _ => {}
        }
        let Some(operand) = items.get(1).filter(|_| items.len() == 2) else { return false };
        let leftmost = suffix::leftmost(operand);
        let spelling = match leftmost.name() {
            Some(name) => self.names.text(name),
            None if leftmost.head().is_some_and(|head| head.is(Name::SHORT_SPREAD)) => "...",
            None => "(",
        };
        let is_bracketed = !operand.is_shorthand()
            && matches!(operand.sequence(), Some((Bracket::List | Bracket::Vector, _)));
        let would_close = self.open_backtick && may_follow_template(spelling);
        // In a hole, the template's own closing backtick would close this one. An operand with a
        // suffix may start with a bracket or not, as its target turns out to be printed.
        let stays_open = self.backticks_due == 0 && !would_close && std::ptr::eq(leftmost, operand);
        let prefix = match head.name() {
            Some(Name::SHORT_QUOTE) => "'",
            Some(Name::SHORT_UNQUOTE) if !spelling.starts_with('@') => "~",
            Some(Name::SHORT_UNQUOTE_SPLICING) => "~@",
            Some(Name::SHORT_SPREAD) => "...",
            Some(Name::SHORT_SYNTAX_QUOTE) if is_bracketed || stays_open => {
                self.open_backtick = !is_bracketed;
                "`"
            }
            _ => return false,
        };
        self.prefixed(head, prefix, operand);
        true
    }

    fn prefixed(&mut self, head: &Syntax, prefix: &str, operand: &Syntax) {
        if self.open_angle {
            self.keep_apart();
        }
        self.node(head, prefix);
        if !self.is_full() {
            self.form(operand, None);
        }
    }

    fn entries(&mut self, items: Forms) {
        let indent = self.column();
        for index in (0..items.len()).step_by(2) {
            let Some(key) = items.get(index).filter(|_| !self.is_full()) else { break };
            if index > 0 {
                self.break_line(indent);
            }
            match items.get(index + 1) {
                Some(value) => self.entry(key, value, items.skip(index + 2)),
                None => self.form(key, None),
            }
        }
    }

    fn entry(&mut self, key: &Syntax, value: &Syntax, later: Forms) {
        match key.shape() {
            Shape::Nil => return self.prefixed(key, "...", value),
            Shape::Undefined => return self.form(value, None),
            Shape::String(text) if is_bare_key(text) => {
                let is_own_value = value.name().is_some_and(|name| self.names.text(name) == text);
                if is_own_value && !starts_with_bare_bracket(later) && !text.contains('<') {
                    self.word(value, text);
                    return (self.on_node)(key, self.text.len() - text.len()..self.text.len());
                }
                self.word(key, text);
            }
            _ => self.form(key, None),
        }
        self.text.push_str(": ");
        self.form(value, None);
    }
}

/// Whether the first entry is a bracket without a key, which a name before it would take.
fn starts_with_bare_bracket(entries: Forms) -> bool {
    let bracket = entries.get(1).and_then(Syntax::sequence);
    entries.get(0).is_some_and(|key| matches!(key.shape(), Shape::Undefined))
        && matches!(bracket, Some((Bracket::Vector | Bracket::Map, _)))
}
