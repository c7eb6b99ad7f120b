//! The text of a statement and its [groups](super::groups) go in, and text that fits the width
//! comes out, with each mark still on its token.
//!
//! A group is decided at its first break, from the offsets of the unbroken text and a bounded look
//! ahead. So the time is linear, however groups nest.

use std::ops::Range;

use super::Printer;
use super::groups::{Break, BreakKind, Group, Groups, Style};
use crate::Part;
use crate::js::Mark;

/// The number of characters that a line should not exceed.
const WIDTH: usize = 100;

/// The depth of indentation from which nothing breaks. Little room is left there, and the
/// indentation of deeper nesting would make the text quadratic.
const DEEPEST: usize = 30;

impl Printer {
    /// Prints whole lines, and breaks those that are too long. `print` may be called twice.
    #[inline]
    pub(super) fn wrapped(&mut self, print: impl Fn(&mut Self)) {
        let (start, first_mark) = (self.code.len(), self.marks.len());
        print(self);
        if has_long_line(&self.code.as_bytes()[start..]) {
            self.print_again(start, first_mark, &print);
        }
    }

    #[cold]
    fn print_again(&mut self, start: usize, first_mark: usize, print: &dyn Fn(&mut Self)) {
        self.code.truncate(start);
        self.marks.truncate(first_mark);
        self.groups = Some(Groups::default());
        print(self);
        let Groups { groups, breaks, .. } = self.groups.take().unwrap_or_default();
        let text = self.code.split_off(start);
        let wrapper = Wrapper {
            lines: lines_of(&text, start, &breaks),
            text: &text,
            start,
            groups,
            breaks: &breaks,
            code: &mut self.code,
            marks: self.marks[first_mark..].iter_mut().peekable(),
            copied: start,
            column: 0,
            indents: Vec::new(),
        };
        wrapper.write();
    }
}

/// Whether a line of this text has more bytes than the width has characters.
#[inline]
fn has_long_line(mut text: &[u8]) -> bool {
    while let Some(window) = text.get(..=WIDTH) {
        match memchr::memrchr(b'\n', window) {
            Some(end) => text = &text[end + 1..],
            None => return true,
        }
    }
    false
}

/// The offsets of the line that each break is on. `start` is the offset of `text`.
fn lines_of(text: &str, start: usize, breaks: &[Break]) -> Vec<Range<usize>> {
    let mut ends = memchr::memchr_iter(b'\n', text.as_bytes()).map(|end| start + end);
    let mut next_end = || ends.next().unwrap_or(start + text.len());
    let mut line = start..next_end();
    let line_of = |each: &Break| {
        while line.end < each.at {
            line = line.end + 1..next_end();
        }
        line.clone()
    };
    breaks.iter().map(line_of).collect()
}

/// The state of copying one statement's unbroken text, with line breaks, to the output.
struct Wrapper<'w> {
    text: &'w str,
    /// The offset of `text`, which the offsets of groups, breaks and marks include.
    start: usize,
    groups: Vec<Group>,
    breaks: &'w [Break],
    /// The line of the unbroken text that each break is on.
    lines: Vec<Range<usize>>,
    code: &'w mut String,
    /// The marks whose text has not been copied yet.
    marks: std::iter::Peekable<std::slice::IterMut<'w, (usize, Mark, Part)>>,
    copied: usize,
    column: usize,
    /// The groups whose broken lines are being written, outermost first.
    indents: Vec<Indent>,
}

/// The indentation that a broken group and those around it add to the printer's own.
#[derive(Clone, Copy)]
struct Indent {
    group: usize,
    levels: usize,
}

impl<'w> Wrapper<'w> {
    fn write(mut self) {
        for (index, &Break { at, depth, kind }) in self.breaks.iter().enumerate() {
            self.copy_to(at);
            while self.indents.pop_if(|last| self.groups[last.group].following <= index).is_some() {
            }
            match kind {
                BreakKind::LineStart => self.indent(self.added_levels()),
                BreakKind::Item(group) if self.decide(group, index) => self.item(group, depth),
                BreakKind::Closing(group) if self.decide(group, index) => self.close(group, depth),
                BreakKind::Item(_) | BreakKind::Closing(_) => {}
            }
        }
        self.copy_to(self.start + self.text.len());
    }

    /// Whether a group breaks. `index` is that of the break that has been reached.
    fn decide(&mut self, group: usize, index: usize) -> bool {
        if let Some(is_broken) = self.groups[group].is_broken {
            return is_broken;
        }
        let has_room = self.breaks[index].depth + self.added_levels() < DEEPEST;
        if !has_room || self.fits(&self.groups[group]) {
            self.groups[group].is_broken = Some(false);
            return false;
        }
        // A group that is still undecided around this one starts with it, as `a && b || c` starts
        // with `a && b`. It would mislead to break only the inner one.
        let mut undecided = Some(group);
        while let Some(each) = undecided.filter(|&each| self.groups[each].is_broken.is_none()) {
            self.groups[each].is_broken = Some(true);
            undecided = self.groups[each].parent;
        }
        true
    }

    /// Whether each line that has a break of this group is short enough without them. The lines of
    /// a function among the arguments have none, and so do not count.
    fn fits(&self, group: &Group) -> bool {
        let reach = self.reach(group);
        let current = &self.lines[group.breaks[0]];
        let mut measured = None;
        group.breaks.iter().take_while(|&&index| self.breaks[index].at <= reach).all(|&index| {
            let line = &self.lines[index];
            let (column, start) = match line == current {
                true => (self.column, self.copied),
                false => (2 * self.added_levels(), line.start),
            };
            measured.replace(line) == Some(line)
                || self.has_room(column, start..line.end.min(reach))
        })
    }

    /// The offset up to which text must fit for a group to stay whole: the first place after the
    /// group where a line may end, or if it is hugging, the first in its last item.
    fn reach(&self, group: &Group) -> usize {
        if let (Style::Hugging, &[.., last_item, _]) = (group.style, &group.breaks[..]) {
            return self.breaks[last_item + 1].at;
        }
        let is_open = |each: &&Break| match each.kind {
            BreakKind::LineStart => true,
            BreakKind::Item(other) | BreakKind::Closing(other) => {
                self.groups[other].is_broken != Some(false) || each.at > group.end + WIDTH
            }
        };
        self.breaks[group.following..].iter().find(is_open).map_or(usize::MAX, |each| each.at)
    }

    /// Whether this part of a line ends within the width, if it starts at `column`.
    fn has_room(&self, column: usize, part: Range<usize>) -> bool {
        let room = WIDTH.checked_sub(column);
        room.is_some_and(|room| part.len() <= room || self.slice(part).chars().nth(room).is_none())
    }

    /// Starts the line of an item of a broken group.
    fn item(&mut self, group: usize, depth: usize) {
        if self.indents.last().is_none_or(|last| last.group != group) {
            let Group { style, parent, .. } = self.groups[group];
            if style == Style::Parenthesized {
                self.code.push('(');
            }
            let is_aligned = |parent: usize| {
                let Group { style, is_broken, .. } = self.groups[parent];
                matches!(style, Style::Aligned | Style::Parenthesized) && is_broken == Some(true)
            };
            let lines_up = style == Style::Operands && parent.is_some_and(is_aligned);
            self.indents
                .push(Indent { group, levels: self.added_levels() + usize::from(!lines_up) });
        }
        self.new_line(depth);
    }

    /// Starts the line of a broken group's closing bracket.
    fn close(&mut self, group: usize, depth: usize) {
        self.indents.pop();
        self.new_line(depth);
        if self.groups[group].style == Style::Parenthesized {
            self.code.push(')');
            self.column += 1;
        }
    }

    fn new_line(&mut self, depth: usize) {
        self.copied += usize::from(self.text[self.copied - self.start..].starts_with(' '));
        self.code.push('\n');
        self.column = 0;
        self.indent(depth + self.added_levels());
    }

    fn indent(&mut self, levels: usize) {
        self.code.extend(std::iter::repeat_n("  ", levels));
        self.column += 2 * levels;
    }

    fn added_levels(&self) -> usize {
        self.indents.last().map_or(0, |last| last.levels)
    }

    /// Copies the text before an offset, and moves its marks with it.
    fn copy_to(&mut self, end: usize) {
        // A dropped space may already have taken the copy past a second break at the same place.
        let end = end.max(self.copied);
        while let Some((at, ..)) = self.marks.next_if(|mark| mark.0 < end) {
            *at = self.code.len() + at.saturating_sub(self.copied);
        }
        let part = self.slice(self.copied..end);
        self.code.push_str(part);
        self.copied = end;
        match part.rsplit_once('\n') {
            Some((_, last_line)) => self.column = last_line.chars().count(),
            None => self.column += part.chars().count(),
        }
    }

    fn slice(&self, part: Range<usize>) -> &'w str {
        &self.text[part.start - self.start..part.end - self.start]
    }
}
