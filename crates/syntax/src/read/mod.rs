//! The reader: text goes in, and forms with their spans come out.
//!
//! It takes linear time on any text. After a mistake it carries on, so that an editor still has
//! the forms of a half-typed file.

mod backtick;
pub(crate) mod characters;
mod comma;
mod difference;
mod error;
mod indentation;
mod language;
mod map;
mod number;
mod packing;
mod quotes;
mod recent;
mod recovery;
mod regex;
mod string;
mod suffix;
mod token;
mod tokens;
mod types;
mod written;

use std::ops::Range;

use bumpalo::Bump;

use crate::stack::deeper;
use crate::{
    Bracket, Context, Edition, FormArena, Identifier, Name, Names, Shape, Site, Span, Syntax,
};
use backtick::{Backtick, Lookahead};
use characters::{blank_length, ends_form, line_end, skip_preamble, starts_plain_token};
pub use difference::{Difference, DifferenceKind};
pub use error::{ReadError, ReadErrorKind};
pub use language::{LanguageLine, language_line};
use packing::Packing;
use recent::Recent;
use recovery::Recovery;
use regex::Hash;
pub use token::normalize;
pub use tokens::{Token, TokenKind, TokenVisitor};
use types::TypeScanner;
pub use written::Written;

/// The number of errors at which reading stops.
const MAX_ERRORS: usize = 50;

/// The reader, which turns source text into forms.
pub struct Reader<'a, 'n> {
    pub arena: &'a Bump,
    pub names: &'n mut Names<'a>,
    /// The hygiene context that every symbol is given.
    pub context: Context,
    pub max_nesting: usize,
    pub edition: Edition,
}

/// The forms and errors that came of reading a text.
#[derive(Debug)]
pub struct Read<'a> {
    pub forms: Vec<Syntax<'a>>,
    /// The syntax errors, in source order.
    pub errors: Vec<ReadError>,
    /// The places that edition 2 would read differently, in source order.
    pub differences: Vec<Difference<'a>>,
    /// The number of forms, at all depths.
    pub nodes: usize,
}

impl<'a> Reader<'a, '_> {
    /// Reads all of `text`, whose first byte has the offset `start`.
    pub fn read(self, text: &'a str, start: u32) -> Read<'a> {
        self.read_with(None, text, start)
    }

    /// Reads as [`Self::read`] does, but packs the operands of top-level forms. They unpack in `forms`
    /// when they are looked into.
    pub fn read_packed(self, forms: &'a FormArena, text: &'a str, start: u32) -> Read<'a> {
        self.read_with(Some(Packing::new(forms, text)), text, start)
    }

    fn read_with(self, packing: Option<Box<Packing<'a>>>, text: &'a str, start: u32) -> Read<'a> {
        let mut parser = Parser::new(self, packing, text, start);
        parser.file();
        if parser.needs_hash_as_name() {
            parser = Parser::new(parser.reader, parser.packing, text, start);
            parser.hash = Hash::Name;
            parser.file();
        }
        parser.refuse_unquoting_commas();
        let Parser { items: forms, mut errors, mut differences, nodes, .. } = parser;
        errors.sort_by_key(|error| error.span.start);
        errors.dedup();
        differences.sort_by_key(|difference| difference.span.start);
        differences.dedup();
        Read { nodes: nodes + forms.len(), forms, errors, differences }
    }
}

/// The state of reading one text.
struct Parser<'a, 'n> {
    reader: Reader<'a, 'n>,
    /// What it takes to pack a list, unless none is to be packed or one is being.
    packing: Option<Box<Packing<'a>>>,
    text: &'a str,
    start: u32,
    at: usize,
    /// The items of all the open sequences. Reading a form pushes exactly one.
    items: Vec<Syntax<'a>>,
    recent: Recent<'a>,
    /// The UTF-16 value so far of a string that has escapes.
    units: Vec<u16>,
    /// The number of forms that have moved from `items` to the arena.
    nodes: usize,
    errors: Vec<ReadError>,
    differences: Vec<Difference<'a>>,
    /// The indices of the commas that stand where other Lisps unquote, in a template or not.
    commas: Vec<usize>,
    hash: Hash,
    /// The closing brackets that are expected, innermost last.
    awaited: Vec<u8>,
    /// The number of shorthands that are waiting for their operands to end.
    prefixes: usize,
    lookahead: Lookahead<'a>,
    types: TypeScanner<'a>,
    recovery: Recovery,
}

/// Whether a form is read as a map key or as a value, which decides what a colon does.
#[derive(Clone, Copy, PartialEq, Eq)]
enum ColonMode {
    /// A map key, in which a colon ends the token.
    Key,
    /// Any other form, in which a colon starts a type.
    Value,
}

impl<'a, 'n> Parser<'a, 'n> {
    #[inline(always)]
    fn new(
        reader: Reader<'a, 'n>,
        packing: Option<Box<Packing<'a>>>,
        text: &'a str,
        start: u32,
    ) -> Parser<'a, 'n> {
        Parser {
            lookahead: Lookahead::new(text, reader.edition, reader.max_nesting),
            types: TypeScanner::new(text),
            reader,
            packing,
            text,
            start,
            at: skip_preamble(text),
            items: Vec::with_capacity(64),
            recent: Recent::new(),
            units: Vec::new(),
            nodes: 0,
            errors: Vec::new(),
            differences: Vec::new(),
            commas: Vec::new(),
            hash: Hash::Unseen,
            awaited: Vec::new(),
            prefixes: 0,
            recovery: Recovery::default(),
        }
    }

    fn file(&mut self) {
        while let Some(byte) = self.skip_blanks() {
            if !matches!(byte, b')' | b']' | b'}') {
                self.top_level_form();
                continue;
            }
            self.at += 1;
            // After a retry, this closes a bracket that the retry ended early.
            if self.recovery.retries == 0 && !self.recovery.unbalanced {
                self.report(self.at - 1..self.at, ReadErrorKind::StrayCloser(byte as char));
            }
        }
    }

    /// Reads the form at the current position.
    #[inline(never)]
    fn form(&mut self, mode: ColonMode) {
        match self.text.as_bytes()[self.at..] {
            [b'(', ..] => self.sequence(Bracket::List, "(", b')'),
            [b'[', ..] => self.sequence(Bracket::Vector, "[", b']'),
            [b'{', ..] => self.sequence(Bracket::Map, "{", b'}'),
            [b'#', b'[', ..] => self.sequence(Bracket::Set, "#[", b']'),
            [b'#', b'"', ..] if self.hash != Hash::Name => self.regex(),
            [b'"', ..] => self.string(),
            [b'`' | b'\'', ..] if self.closing_quote(mode) => return,
            [b'`', ..] => match self.lookahead.decide(self.at) {
                Backtick::Template => self.template(),
                Backtick::SyntaxQuote => {
                    return self.shorthand(Name::SHORT_SYNTAX_QUOTE, "`", mode);
                }
                Backtick::TooDeep => return self.form_too_deep(self.at..self.at + 1),
            },
            [b'\'', ..] => return self.shorthand(Name::SHORT_QUOTE, "'", mode),
            [b'~', b'@', ..] => return self.shorthand(Name::SHORT_UNQUOTE_SPLICING, "~@", mode),
            [b'~', ..] if self.touches(1, mode) => {
                return self.shorthand(Name::SHORT_UNQUOTE, "~", mode);
            }
            [b'.', b'.', b'.', ..] if self.touches(3, mode) => {
                return self.shorthand(Name::SHORT_SPREAD, "...", mode);
            }
            _ => self.token(mode),
        }
        self.suffixes(mode);
    }

    /// Whether a form starts right after the next `length` bytes.
    fn touches(&self, length: usize, mode: ColonMode) -> bool {
        let at = self.at + length;
        let ends_key = mode == ColonMode::Key && self.byte(at) == Some(b':');
        !ends_key && !ends_form(self.text, at)
    }

    fn shorthand(&mut self, head: Name, prefix: &'static str, mode: ColonMode) {
        let (start, first) = (self.at, self.items.len());
        let written = start..start + prefix.len();
        if self.prefixes >= self.reader.max_nesting {
            return self.form_too_deep(written);
        }
        self.at = written.end;
        self.push_symbol(head, written.clone());
        // `(~@ x)` is neither a splice nor anything else.
        let is_detached = head == Name::SHORT_UNQUOTE_SPLICING && !self.touches(0, mode);
        if !is_detached && self.form_follows() {
            self.prefixes += 1;
            deeper(|| self.form(mode));
            self.prefixes -= 1;
        } else {
            let at_end = self.at == self.text.len() && !is_detached;
            self.report(written.clone(), ReadErrorKind::MissingForm { prefix, at_end });
            self.push(Shape::Nil, written);
        }
        self.gather(Bracket::List, first, start);
    }

    #[inline(never)]
    fn sequence(&mut self, bracket: Bracket, opener: &'static str, closer: u8) {
        let (start, first) = (self.at, self.items.len());
        self.bracketed(bracket, opener, closer);
        self.gather(bracket, first, start);
    }

    /// Reads a sequence from its opening bracket to its closing one, and pushes its items.
    #[inline(always)]
    fn bracketed(&mut self, bracket: Bracket, opener: &'static str, closer: u8) {
        let start = self.at;
        self.at += opener.len();
        if self.awaited.len() >= self.reader.max_nesting {
            return self.too_deep(start..self.at);
        }
        self.awaited.push(closer);
        deeper(
            #[inline(always)]
            || self.items_to_closer(bracket, opener, closer, start),
        );
        self.awaited.pop();
    }

    /// Reads items up to the closing bracket. The opening bracket is at `start`, and has been
    /// consumed.
    #[inline(always)]
    fn items_to_closer(
        &mut self,
        bracket: Bracket,
        opener: &'static str,
        closer: u8,
        start: usize,
    ) {
        let is_ordinary = bracket != Bracket::Map && !self.recovery.by_column;
        let first = self.items.len();
        loop {
            while let Some(b' ' | b'\n') = self.byte(self.at) {
                self.at += 1;
            }
            // Most items are lists or plain tokens, which need no second look.
            let next = self.byte(self.at).filter(|_| is_ordinary);
            match next {
                Some(b'(') => {
                    match self.packs(self.items.len() - first) {
                        true => self.packed_list(),
                        false => self.sequence(Bracket::List, "(", b')'),
                    }
                    self.suffixes(ColonMode::Value);
                }
                Some(byte) if starts_plain_token(byte) => {
                    self.token(ColonMode::Value);
                    self.suffixes(ColonMode::Value);
                }
                _ if next == Some(closer) || !self.form_follows() => {
                    if self.byte(self.at) == Some(closer) {
                        self.at += 1;
                        break;
                    } else if self.breaks_off(opener, start) {
                        break;
                    }
                }
                _ if bracket == Bracket::Map => self.entry(),
                _ => self.form(ColonMode::Value),
            }
        }
    }

    /// Skips whitespace, and returns whether a form of the open sequence comes next.
    #[inline]
    fn form_follows(&mut self) -> bool {
        match self.skip_blanks() {
            None | Some(b')' | b']' | b'}') => false,
            Some(b'(' | b'[' | b'{') if self.recovery.by_column => {
                !self.text[..self.at].ends_with('\n')
            }
            Some(_) => true,
        }
    }

    /// Skips whitespace and comments, and returns the byte after them.
    #[inline]
    fn skip_blanks(&mut self) -> Option<u8> {
        loop {
            let byte = self.byte(self.at)?;
            match byte {
                b' ' | b'\n' => self.at += 1,
                b'(' | b')' | b'[' | b']' => return Some(byte),
                b',' => self.comma(),
                b';' => self.at = line_end(self.text, self.at),
                b'/' => match self.byte(self.at + 1) {
                    Some(b'/') => self.at = line_end(self.text, self.at),
                    Some(b'*') => self.skip_block_comment(),
                    _ => return Some(byte),
                },
                _ => match blank_length(self.text, self.at) {
                    0 => return Some(byte),
                    length => self.at += length,
                },
            }
        }
    }

    fn skip_block_comment(&mut self) {
        let inside = self.at + 2;
        if let Some(length) = self.text[inside..].find("*/") {
            self.at = inside + length + 2;
        } else {
            self.report(self.at..inside, ReadErrorKind::UnclosedComment);
            self.recovery.unbalanced = true;
            self.at = self.text.len();
        }
    }

    #[inline]
    fn byte(&self, at: usize) -> Option<u8> {
        self.text.as_bytes().get(at).copied()
    }

    #[inline]
    fn span(&self, range: Range<usize>) -> Span {
        let offset = |at: usize| self.start.wrapping_add(at as u32);
        Span::new(offset(range.start), offset(range.end))
    }

    /// The index in the text of an offset in a span.
    fn index(&self, offset: u32) -> usize {
        offset.wrapping_sub(self.start) as usize
    }

    #[inline]
    fn push(&mut self, shape: Shape<'a>, range: Range<usize>) {
        self.items.push(Syntax::new(shape, Site::read(self.span(range))));
    }

    #[inline]
    fn push_symbol(&mut self, name: Name, range: Range<usize>) {
        self.push(Shape::Symbol(Identifier { name, context: self.reader.context }), range);
    }

    /// Puts a shorthand's head before the last item, and returns the head's index.
    fn insert_head(&mut self, head: Name, range: Range<usize>) -> usize {
        let first = self.items.len() - 1;
        self.push_symbol(head, range);
        self.items.swap(first, first + 1);
        first
    }

    /// Replaces the items from `first` on by one sequence, whose text runs from `start` to here.
    #[inline(always)]
    fn gather(&mut self, bracket: Bracket, first: usize, start: usize) {
        let items = self.reader.arena.alloc_slice_copy(&self.items[first..]);
        self.nodes += items.len();
        self.items.truncate(first);
        self.push(Shape::Sequence(bracket, items), start..self.at);
    }

    /// Reports an error. The last one allowed moves the reader to the end of the text.
    #[cold]
    fn report(&mut self, range: Range<usize>, kind: ReadErrorKind) {
        if !self.recovery.stopped {
            self.errors.push(ReadError { span: self.span(range), kind });
        }
        if self.recovery.stopped || self.errors.len() >= MAX_ERRORS {
            self.stop();
        }
    }

    #[cold]
    fn too_deep(&mut self, range: Range<usize>) {
        self.report(range, ReadErrorKind::TooDeep { limit: self.reader.max_nesting });
        self.stop();
    }

    /// Gives up on a form that is nested too deeply, and pushes nil in its place.
    #[cold]
    fn form_too_deep(&mut self, range: Range<usize>) {
        self.push(Shape::Nil, range.clone());
        self.too_deep(range);
    }

    fn stop(&mut self) {
        self.recovery.stopped = true;
        self.at = self.text.len();
    }
}
