//! Reading the operands of top-level forms straight into [`Packed`] lists.
//!
//! A module is read whole, but until a top-level form is expanded little more than its head, name
//! and parameters is looked at. So in a long text the rest waits packed, and unpacks itself when its
//! items are asked for.
//!
//! This file knows only lists, vectors and the tokens that were read lately. It has any other item
//! read as usual. If it meets a mistake, a difference between the editions or a suffix after a
//! bracket, it gives up, and the whole list is read as usual.

use super::characters::starts_plain_token;
use super::recent::Key;
use super::suffix::may_start_suffix;
use super::{ColonMode, Parser};
use crate::lazy::{Lazy, Source};
use crate::packed::{LONGEST, Node, Packed, Tag};
use crate::{Bracket, FormArena, Site, Syntax};

/// The memory for packing the lists of one text.
pub(super) struct Packing<'a> {
    /// The arena in which the lists will unpack.
    forms: &'a FormArena,
    /// The items of the sequences that have closed.
    closed: Vec<Node>,
    /// The items so far of the sequences that are open. Those of an inner one follow a node that
    /// has its start, and as its value the index of the first item of the sequence around it.
    open: Vec<Node>,
}

impl<'a> Packing<'a> {
    pub fn new(forms: &'a FormArena) -> Box<Packing<'a>> {
        Box::new(Packing { forms, closed: Vec::new(), open: Vec::new() })
    }
}

impl<'a> Parser<'a, '_> {
    /// Whether a list that starts here is to be packed. `index` is its place among the items of the
    /// innermost sequence. The first operand of a top-level form is left open, as an `export` needs.
    #[inline(always)]
    pub(super) fn packs(&self, index: usize) -> bool {
        self.packing.is_some() && (index > 1 || self.awaited.len() > 1) && self.errors.is_empty()
    }

    /// Reads the list at the current position, packed if that can be done.
    #[inline(never)]
    pub(super) fn packed_list(&mut self) {
        let mut packing = self.packing.take().expect("the reader is packing");
        let (before, first_other) = ((self.at, self.nodes, self.recovery), self.items.len());
        let (differences, commas) = (self.differences.len(), self.commas.len());
        let packed = self.pack(&mut packing);
        self.items.truncate(first_other);
        if let Some(packed) = packed {
            self.nodes += packed.nodes.len();
            let list = self.reader.arena.alloc(Lazy::new(Source::Packed(packed), packing.forms));
            self.items.push(Syntax::lazy(list, Site::read(self.span(before.0..self.at))));
        } else {
            (self.at, self.nodes, self.recovery) = before;
            self.differences.truncate(differences);
            self.commas.truncate(commas);
            self.errors.clear();
            self.sequence(Bracket::List, "(", b')');
        }
        self.packing = Some(packing);
    }

    /// Reads a list into nodes. The forms that no node can hold are pushed as items.
    #[inline(never)]
    fn pack(&mut self, Packing { closed, open, .. }: &mut Packing<'a>) -> Option<Packed<'a>> {
        let (base, first_other) = (self.at, self.items.len());
        let rest = &self.text.as_bytes()[base..];
        let bytes = &rest[..rest.len().min(LONGEST)];
        let deepest = self.reader.max_nesting.checked_sub(self.awaited.len())?;
        let (mut at, mut first, mut depth) = (0, 0, 0);
        closed.clear();
        open.clear();
        loop {
            let byte = *bytes.get(at)?;
            if let b' ' | b'\n' = byte {
                at += 1;
            } else if starts_plain_token(byte)
                && let (Some(key), end, _) = Key::scan(bytes, at)
                && let Some(b' ' | b'\n' | b')' | b']') = bytes.get(end)
                && let Some((tag, value)) = self.recent.get(key).and_then(Node::atom)
            {
                open.push(Node::new(tag, value, at, end));
                at = end;
            } else if let b'(' | b'[' = byte {
                open.push(Node::new(Tag::Other, first as u32, at, at));
                (at, first, depth) = (at + 1, open.len(), depth + 1);
                if depth > deepest {
                    return None;
                }
            } else if let b')' | b']' | b'}' = byte {
                let (opener, length) = (open[first - 1], open.len() - first);
                let tag = match (bytes[opener.start()], byte) {
                    _ if rest.get(at + 1).is_some_and(|&next| may_start_suffix(next)) => {
                        return None;
                    }
                    (b'(', b')') => Tag::List,
                    (b'[', b']') => Tag::Vector,
                    _ => return None,
                };
                (at, depth) = (at + 1, depth - 1);
                open[first - 1] =
                    Node::new(tag, Node::items(closed.len(), length), opener.start(), at);
                closed.extend_from_slice(&open[first..]);
                open.truncate(first);
                first = opener.value as usize;
                if depth == 0 {
                    self.at = base + at;
                    return Some(self.lasting(closed, length, first_other, base));
                }
            } else {
                self.at = base + at;
                let atom = self.unusual_item(depth, first_other)?;
                let end = (self.at - base).min(LONGEST);
                open.extend(atom.map(|(tag, value)| Node::new(tag, value, at, end)));
                at = end;
            }
        }
    }

    /// Has blanks or else one form read as usual, inside `depth` more brackets than are awaited.
    /// Returns the tag and value for the form, if it was one.
    #[inline(never)]
    fn unusual_item(&mut self, depth: usize, first_other: usize) -> Option<Option<(Tag, u32)>> {
        let (start, differences) = (self.at, self.differences.len());
        let item = (self.form_follows() && self.at == start).then(|| {
            self.reader.max_nesting -= depth;
            self.form(ColonMode::Value);
            self.reader.max_nesting += depth;
            let other = (Tag::Other, (self.items.len() - 1 - first_other) as u32);
            self.items
                .last()
                .and_then(Node::atom)
                .inspect(|_| _ = self.items.pop())
                .unwrap_or(other)
        });
        (self.errors.is_empty() && self.differences.len() == differences).then_some(item)
    }

    fn lasting(
        &self,
        nodes: &[Node],
        length: usize,
        first_other: usize,
        start: usize,
    ) -> Packed<'a> {
        Packed {
            nodes: self.reader.arena.alloc_slice_copy(nodes),
            others: self.reader.arena.alloc_slice_copy(&self.items[first_other..]),
            length: length as u32,
            start: self.span(start..start).start,
            context: self.reader.context,
        }
    }
}
