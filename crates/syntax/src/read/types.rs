//! Finds where a type ends, as in `m:Map<string, number>` or `Pair<A, B>`.
//!
//! A type is part of its symbol's spelling, so only its brackets and quotes matter here.

use rustc_hash::FxHashSet;

use super::characters::{blank_length, ends_form, is_name_character, starts_slash_comment};

/// Finds the end of a type annotation inside a token, without parsing the type.
pub struct TypeScanner<'a> {
    text: &'a str,
    /// The indices of the open brackets.
    open: Vec<usize>,
    /// The opening brackets known not to close on their line. Without them `a<b a<b a<b ...` is
    /// quadratic.
    unclosed: FxHashSet<usize>,
}

/// The limit of a search for a closing bracket.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    /// The search stops at a comment or the end of the line.
    Line,
    Text,
}

impl<'a> TypeScanner<'a> {
    pub fn new(text: &'a str) -> TypeScanner<'a> {
        TypeScanner { text, open: Vec::new(), unclosed: FxHashSet::default() }
    }

    /// The index after the `>`, if the `<` at `at` opens type parameters.
    pub fn parameters_end(&mut self, at: usize) -> Option<usize> {
        if !(self.follows_name(at) && self.precedes_letter(at)) || self.unclosed.contains(&at) {
            return None;
        }
        let end = self.group_end(at, Reach::Line);
        if end.is_none() {
            self.unclosed.extend(&self.open);
        }
        end
    }

    /// The index after the type that starts at `at`, or else that of a bracket left open in it.
    pub fn type_end(&mut self, mut at: usize) -> Result<usize, usize> {
        let start = at;
        loop {
            if ends_form(self.text, at) {
                match self.continuation(start, at) {
                    Some(next) => at = next,
                    None => return Ok(at),
                }
            }
            at = match self.text.as_bytes()[at] {
                b'"' | b'\'' | b'`' => match self.quote_end(at) {
                    Some(end) => end,
                    None => return Ok(at),
                },
                _ if self.opens(at) => match self.group_end(at, Reach::Text) {
                    Some(end) => end,
                    None => return Err(self.open.last().copied().unwrap_or(at)),
                },
                _ => self.next(at),
            };
        }
    }

    /// The index at which the type from `start` continues after the whitespace at `at`, as it does
    /// around `|` and `=>`.
    fn continuation(&self, start: usize, at: usize) -> Option<usize> {
        let mut next = self.skip_blanks(at);
        let so_far = &self.text[start..at];
        if !so_far.ends_with('|') && !so_far.ends_with("=>") {
            next = self.skip_blanks(match self.text.as_bytes()[next..] {
                [b'|', b'|' | b'>' | b'=', ..] => return None,
                [b'|', ..] => next + 1,
                [b'=', b'>', ..] => next + 2,
                _ => return None,
            });
        }
        (!ends_form(self.text, next) && !starts_slash_comment(self.text, next)).then_some(next)
    }

    /// The index after the bracket that closes the one at `at`. If there is none, `open` tells why.
    fn group_end(&mut self, mut at: usize, reach: Reach) -> Option<usize> {
        let bytes = self.text.as_bytes();
        self.open.clear();
        loop {
            let innermost = self.open.last().map(|&opener| bytes[opener]);
            match (innermost, *bytes.get(at)?) {
                (Some(b'('), b')') | (Some(b'['), b']') | (Some(b'{'), b'}') => _ = self.open.pop(),
                (Some(b'<'), b'>') if bytes[at - 1] != b'=' => _ = self.open.pop(),
                (_, b')' | b']' | b'}') => return None,
                (_, b'\n' | b';') if reach == Reach::Line => return None,
                (_, b'/') if reach == Reach::Line && starts_slash_comment(self.text, at) => {
                    return None;
                }
                (_, b'"' | b'\'' | b'`') => match self.quote_end(at) {
                    Some(end) => at = end - 1,
                    None if reach == Reach::Line => return None,
                    None => {}
                },
                _ if self.opens(at) => self.open.push(at),
                _ => {}
            }
            at = self.next(at);
            if self.open.is_empty() {
                return Some(at);
            }
        }
    }

    /// The index after the quote that closes the one at `start` on the same line.
    fn quote_end(&self, start: usize) -> Option<usize> {
        let bytes = self.text.as_bytes();
        let mut at = start + 1;
        while *bytes.get(at).filter(|&&byte| byte != b'\n')? != bytes[start] {
            at = self.next(at);
        }
        Some(at + 1)
    }

    /// The index after a character, or after an escaped quote or backslash.
    fn next(&self, at: usize) -> usize {
        match self.text.as_bytes()[at..] {
            [b'\\', b'"' | b'\'' | b'`' | b'\\', ..] => at + 2,
            _ => self.text.ceil_char_boundary(at + 1),
        }
    }

    /// Whether the byte at `at` opens a bracket. The `<` of a marker such as `:<=` does not.
    fn opens(&self, at: usize) -> bool {
        match self.text.as_bytes()[at] {
            b'(' | b'[' | b'{' => true,
            b'<' => self.follows_name(at) || self.precedes_letter(at),
            _ => false,
        }
    }

    fn follows_name(&self, at: usize) -> bool {
        self.text[..at].ends_with(is_name_character)
    }

    fn precedes_letter(&self, at: usize) -> bool {
        self.text[at + 1..].starts_with(char::is_alphabetic)
    }

    fn skip_blanks(&self, mut at: usize) -> usize {
        while let length @ 1.. = blank_length(self.text, at) {
            at += length;
        }
        at
    }
}
