//! What touches the end of a form: a property, a tagged template, or a bracket as JavaScript
//! would write it.
//!
//! A suffix binds tighter than a prefix, so `...(f).items` spreads the property. Edition 1 has no
//! suffixes, and reads each as a form of its own.

use super::characters::{is_separator, is_wordy};
use super::token::normalize;
use super::{ColonMode, DifferenceKind, Parser};
use crate::{Bracket, Name, Spelling, Syntax};

/// The length of the longest form, and of the longest bracket after it, that a message quotes.
const MAX_QUOTED: usize = 40;

#[inline(always)]
pub fn may_start_suffix(byte: u8) -> bool {
    matches!(byte, b'(' | b'[' | b'`' | b'.' | b'?')
}

impl<'a> Parser<'a, '_> {
    /// Reads whatever touches the form that was just read, and puts the result in its place.
    #[inline(always)]
    pub(super) fn suffixes(&mut self, mode: ColonMode) {
        if self.byte(self.at).is_some_and(may_start_suffix) {
            self.touching_suffixes(mode);
        }
    }

    #[cold]
    fn touching_suffixes(&mut self, mode: ColonMode) {
        let Some(&form) = self.items.last() else { return };
        let start = self.index(form.site.span.start);
        let mut is_name = self.is_name(&form);
        // Each suffix nests the form one level deeper.
        for depth in self.awaited.len().. {
            let at = self.at;
            let after_list = self.text[..at].ends_with(')');
            let step = self.step_end(mode);
            match self.byte(at) {
                // Not an index, but a terminal's colour code.
                Some(b'[') if self.text[..at].ends_with('\u{1B}') => return,
                Some(b'(') if is_name => return self.touching_bracket(start),
                Some(b'[') if is_name || after_list => return self.touching_bracket(start),
                Some(b'`') if self.closes_bracket_template(mode) => return,
                Some(b'`') if is_name || after_list => {}
                _ if step.is_some() => {}
                _ => return,
            }
            if self.is_edition_one() {
                return self.separate_suffix(start, step);
            } else if depth >= self.reader.max_nesting {
                return self.too_deep(at..at + 1);
            }
            match step {
                Some(end) => self.property(start, end),
                None => self.tagged_template(start),
            }
            is_name = step.is_some();
        }
    }

    /// Whether a form is a symbol that could name a variable or a property, and is no operator.
    fn is_name(&self, form: &Syntax) -> bool {
        form.name().is_some_and(|name| {
            let names = &self.reader.names;
            names.spelling(name) != Spelling::Marker && names.text(name).contains(is_wordy)
        })
    }

    /// The index after the `.name` or `?.name` that starts at the current position.
    fn step_end(&self, mode: ColonMode) -> Option<usize> {
        let rest = &self.text[self.at..];
        let name = rest.strip_prefix('.').or_else(|| rest.strip_prefix("?."))?;
        let ends = |next: char| is_separator(next) || (mode == ColonMode::Key && next == ':');
        let length = name.find(ends).unwrap_or(name.len());
        (length > 0 && !name.starts_with('.')).then(|| self.text.len() - name.len() + length)
    }

    /// Makes `(%property form .name)` of the form at `start` and the step that ends at `end`.
    fn property(&mut self, start: usize, end: usize) {
        let first = self.insert_head(Name::SHORT_PROPERTY, self.at..self.at + 1);
        let step = self.reader.names.intern(&normalize(&self.text[self.at..end]));
        self.push_symbol(step, self.at..end);
        self.at = end;
        self.gather(Bracket::List, first, start);
    }

    /// Notes a step or backtick that edition 2 would join to the form at `start`.
    fn separate_suffix(&mut self, start: usize, step_end: Option<usize>) {
        let at = self.at;
        match step_end {
            // The first form of a list is the receiver of its steps, as the author expects.
            Some(end) => {
                self.differs(at..end, DifferenceKind::TouchingStep, !self.starts_list(start));
            }
            None => {
                let is_syntax_quote = self.text[at + 1..].starts_with(['(', '[', '~']);
                self.differs(at..at + 1, DifferenceKind::TouchingBacktick, !is_syntax_quote);
            }
        }
    }

    /// Refuses the bracket at the current position, which touches the form at `start`.
    fn touching_bracket(&mut self, start: usize) {
        let at = self.at;
        let target = &self.text[start..at];
        let is_long_list =
            target.ends_with(')') && (target.len() > MAX_QUOTED || target.contains('\n'));
        let from = if is_long_list { at } else { start };
        let end = at + short_group_length(&self.text[at..]).unwrap_or(1);
        // `(if(ready) …)` and `(fn twice[x] …)` only lack a space, and mean what they say.
        let is_keyword = self.starts_list(start) && !target.contains(['(', '.']);
        let is_signature = self.follows_definer(start);
        let kind = DifferenceKind::TouchingBracket { bracket: at - from };
        self.refuse(from..end, kind, !is_keyword && !is_signature);
    }

    fn starts_list(&self, start: usize) -> bool {
        self.text[..start].ends_with('(')
    }

    /// Whether the name at `start` comes after a word such as `fn`.
    fn follows_definer(&self, start: usize) -> bool {
        const DEFINERS: [&str; 6] = ["fn", "fn*", "fx", "macro", "getter", "setter"];
        let before = self.text[..start].trim_end();
        DEFINERS.iter().any(|word| {
            before.strip_suffix(word).is_some_and(|before| before.ends_with(is_separator))
        })
    }
}

/// The length of the bracketed text that `text` starts with, if that is short and on one line.
fn short_group_length(text: &str) -> Option<usize> {
    let (mut depth, mut in_string) = (0, false);
    for (at, byte) in text.bytes().take(MAX_QUOTED).enumerate() {
        match byte {
            b'\n' | b'\\' => return None,
            b'"' => in_string = !in_string,
            b'(' | b'[' | b'{' if !in_string => depth += 1,
            b')' | b']' | b'}' if !in_string && depth == 1 => return Some(at + 1),
            b')' | b']' | b'}' if !in_string => depth -= 1,
            _ => {}
        }
    }
    None
}
