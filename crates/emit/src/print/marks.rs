//! Noting which part of the source each piece of text comes from.
//!
//! Most nodes are marked only where they start. A coverage tool is told of functions and blocks
//! that never ran by their first and last characters, so those are marked too.

use lather_syntax::Name;

use super::Printer;
use crate::Part;
use crate::bindings::Slot;
use crate::js::Mark;

impl Printer {
    /// Maps the next text to `mark`. Of the nodes that start together, the innermost is the most
    /// precise.
    #[inline]
    pub(super) fn mark(&mut self, mark: Mark) {
        self.mark_as(mark, None);
    }

    /// Maps the next text to `mark`, as something that has this name in the source.
    #[inline]
    pub(super) fn mark_as(&mut self, mark: Mark, name: Option<Name>) {
        if mark != Mark::NONE {
            let at = self.code.len();
            self.marks.pop_if(|last| last.0 == at);
            self.marks.push((at, mark, name.map_or(Part::Start, Part::Named)));
        }
    }

    #[inline(never)]
    pub(super) fn marked_name(&mut self, slot: Slot, mark: Mark) {
        self.mark_as(mark, self.names.renamed_from(slot));
        self.name(slot);
    }

    /// Maps the bracket that has just closed a function to the end of `mark`. Any other last token
    /// has a mapping on its line already.
    pub(super) fn mark_end(&mut self, mark: Mark) {
        if mark != Mark::NONE && self.code.ends_with(['}', ')', ']']) {
            let at = self.code.len() - 1;
            self.marks.pop_if(|last| last.0 == at && last.2 == Part::End);
            self.marks.push((at, mark, Part::End));
        }
    }

    /// Marks the two ends of what `print` prints for code with these marks, which may run or not.
    #[inline]
    pub(super) fn marked_block(
        &mut self,
        marks: impl IntoIterator<Item = Mark, IntoIter: DoubleEndedIterator>,
        print: impl FnOnce(&mut Self),
    ) {
        let mut marks = marks.into_iter().filter(|&mark| mark != Mark::NONE);
        let Some(first) = marks.next() else { return print(self) };
        self.mark(first);
        let (index, at) = (self.marks.len() - 1, self.code.len());
        print(self);
        // Without braces, the first statement's own mark has taken the place.
        self.marks[index] = (at, first, Part::BlockStart);
        let last = self.code.floor_char_boundary(self.code.len() - 1);
        self.marks.push((last, marks.next_back().unwrap_or(first), Part::BlockEnd));
    }
}
