//! Reading the operands of top-level forms straight into [`Packed`] lists.
//!
//! A module is read whole, but until a top-level form is expanded little more than its head, name
//! and parameters is looked at. So in a long text the rest waits packed, and unpacks itself when its
//! items are asked for.
//!
//! This file knows only lists, vectors and the tokens that were read lately. It has any other item
//! read as usual. If it meets a mistake, a difference between the editions or a suffix after a
//! bracket, it gives up, and the whole list is read as usual.

use super::recent::{Key, Recent};
use super::suffix::may_start_suffix;
use super::{ColonMode, Parser};
use crate::lazy::{Lazy, Source};
use crate::packed::{LONGEST, Node, Packed, Tag};
use crate::{Bracket, FormArena, Site, Syntax};

/// The memory for packing the lists of one text.
pub(super) struct Packing<'a> {
    /// The arena in which the lists will unpack.
    forms: &'a FormArena,
    /// Room for the items of the sequences that have closed.
    closed: Box<[Node]>,
    /// Room for the items so far of the sequences that are open. Those of an inner one follow a node
    /// that has its start, and as its value the index of the first item of the sequence around it.
    open: Box<[Node]>,
}

impl<'a> Packing<'a> {
    pub fn new(forms: &'a FormArena, text: &str) -> Box<Packing<'a>> {
        // A node stands for at least a byte.
        let room = || vec![Node::default(); text.len().min(LONGEST)].into_boxed_slice();
        Box::new(Packing { forms, closed: room(), open: room() })
    }

    /// Packs brackets and recent tokens for as long as there is nothing else. `text` starts with the
    /// list, which may nest `deepest` levels. Returns `None` to give up.
    #[inline(never)]
    fn advance(
        &mut self,
        text: &[u8],
        recent: &Recent,
        deepest: usize,
        from: Progress,
    ) -> Option<Progress> {
        let Progress { mut at, mut first, mut top, mut done, mut depth } = from;
        let (open, closed) = (&mut *self.open, &mut *self.closed);
        let bytes = &text[..text.len().min(LONGEST)];
        loop {
            match *bytes.get(at)? {
                b' ' | b'\n' => at += 1,
                b'(' | b'[' => {
                    *open.get_mut(top)? = Node::new(Tag::Other, first as u32, at, at);
                    (at, top, first, depth) = (at + 1, top + 1, top + 1, depth + 1);
                    if depth > deepest {
                        return None;
                    }
                }
                closer @ (b')' | b']') => {
                    let (opener, items) = open.get_mut(first - 1..top)?.split_first_mut()?;
                    let tag = match (bytes[opener.start()], closer) {
                        _ if text.get(at + 1).is_some_and(|&next| may_start_suffix(next)) => {
                            return None;
                        }
                        (b'(', b')') => Tag::List,
                        (b'[', b']') => Tag::Vector,
                        _ => return None,
                    };
                    (at, top, first) = (at + 1, first, opener.value as usize);
                    *opener = Node::new(tag, Node::items(done, items.len()), opener.start(), at);
                    for item in items {
                        *closed.get_mut(done)? = *item;
                        done += 1;
                    }
                    depth -= 1;
                    if depth == 0 {
                        break;
                    }
                }
                b'}' => return None,
                // Only a plain token can be among the recent ones.
                _ => {
                    let (key, end, _) = Key::scan(bytes, at);
                    let Some(&next @ (b' ' | b'\n' | b')' | b']')) = bytes.get(end) else { break };
                    let Some((tag, value)) = key.and_then(|key| recent.atom(key)) else { break };
                    *open.get_mut(top)? = Node::new(tag, value, at, end);
                    (at, top) = (end + usize::from(next == b' '), top + 1);
                }
            }
        }
        Some(Progress { at, first, top, done, depth })
    }
}

/// How far a list has been packed.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// The offset in the list's text.
    at: usize,
    /// The range of the innermost sequence's items among the open nodes.
    first: usize,
    top: usize,
    /// The number of closed nodes.
    done: usize,
    depth: usize,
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
    fn pack(&mut self, packing: &mut Packing<'a>) -> Option<Packed<'a>> {
        let (base, first_other) = (self.at, self.items.len());
        let text = &self.text.as_bytes()[base..];
        let deepest = self.reader.max_nesting.checked_sub(self.awaited.len())?;
        let mut progress = Progress::default();
        loop {
            progress = packing.advance(text, &self.recent, deepest, progress)?;
            self.at = base + progress.at;
            if progress.depth == 0 {
                return Some(Packed {
                    nodes: self.reader.arena.alloc_slice_copy(&packing.closed[..progress.done]),
                    others: self.reader.arena.alloc_slice_copy(&self.items[first_other..]),
                    length: packing.open[0].item_count(),
                    start: self.span(base..base).start,
                    context: self.reader.context,
                });
            }
            let atom = self.unusual_item(progress.depth, first_other)?;
            let end = (self.at - base).min(LONGEST);
            if let Some((tag, value)) = atom {
                *packing.open.get_mut(progress.top)? = Node::new(tag, value, progress.at, end);
                progress.top += 1;
            }
            progress.at = end;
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
}
