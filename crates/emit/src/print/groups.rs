//! Where the text of a statement may break, recorded as offsets while it is printed.
//!
//! A *group* is a construct, such as a list of arguments, whose *breaks* are taken all or none.
//! Breaks stand only where a line terminator cannot change the program: never after `yield` or
//! before `=>`, and after `return` and `throw` only with [`Style::Parenthesized`].

use super::Printer;

/// How a group is laid out when it does not fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Each break starts a line that is indented by one level.
    Indented,
    /// Indented, but it stays whole if its last item can break in its place: `f(a, [` ... `])`.
    Hugging,
    /// Indented, around one expression whose [`Style::Operands`] line up with its start.
    Aligned,
    /// Aligned, in parentheses that are there only if the group breaks.
    Parenthesized,
    /// A run of operators. It is indented unless the group around it is aligned.
    Operands,
    /// Neither the group nor any inside it breaks.
    Unbroken,
}

/// A construct whose breaks are taken together.
pub struct Group {
    pub style: Style,
    pub parent: Option<usize>,
    /// Whether the group's breaks are taken, once that is decided.
    pub is_broken: Option<bool>,
    /// The offset at which the group ends.
    pub end: usize,
    /// The index of the first break after the group.
    pub following: usize,
    /// The indexes of the group's own breaks.
    pub breaks: smallvec::SmallVec<[usize; 4]>,
}

/// A place where a line may end, or has ended.
#[derive(Clone, Copy)]
pub struct Break {
    /// The offset of the text that would start the next line. A space there is dropped.
    pub at: usize,
    /// The printer's depth of indentation.
    pub depth: usize,
    pub kind: BreakKind,
}

/// The kinds of [`Break`]. Those that are optional have the index of their group.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BreakKind {
    /// Before an item of the group.
    Item(usize),
    /// Before the group's closing bracket.
    Closing(usize),
    /// The start of a line that the printer has made itself, as in a block.
    LineStart,
}

/// The groups and breaks of one statement, each in the order of its text.
#[derive(Default)]
pub struct Groups {
    pub groups: Vec<Group>,
    pub breaks: Vec<Break>,
    /// The innermost group that is being printed.
    current: Option<usize>,
}

impl Groups {
    #[cold]
    fn open(&mut self, style: Style) {
        let parent = self.current.replace(self.groups.len());
        let is_whole = style == Style::Unbroken
            || parent.is_some_and(|parent| self.groups[parent].is_broken == Some(false));
        let (is_broken, breaks) = (is_whole.then_some(false), Default::default());
        self.groups.push(Group { style, parent, is_broken, end: 0, following: 0, breaks });
    }

    #[cold]
    fn close(&mut self, end: usize) {
        let group = &mut self.groups[self.current.expect("a group is open")];
        (group.end, group.following) = (end, self.breaks.len());
        self.current = group.parent;
    }

    #[cold]
    fn add_break(&mut self, at: usize, depth: usize, kind: fn(usize) -> BreakKind) {
        if let Some(group) = self.current {
            self.groups[group].breaks.push(self.breaks.len());
            self.breaks.push(Break { at, depth, kind: kind(group) });
        }
    }
}

impl Printer {
    /// Prints a construct whose breaks are taken together.
    #[inline(always)]
    pub(super) fn group(&mut self, style: Style, inside: impl FnOnce(&mut Self)) {
        if let Some(groups) = &mut self.groups {
            groups.open(style);
        }
        inside(self);
        if let Some(groups) = &mut self.groups {
            groups.close(self.code.len());
        }
    }

    /// Prints the inside of a bracket, as a group that may have lines of its own.
    #[inline(always)]
    pub(super) fn inset(&mut self, style: Style, inside: impl FnOnce(&mut Self)) {
        self.group(style, |printer| {
            printer.may_break();
            inside(printer);
            printer.note_break(BreakKind::Closing);
        });
    }

    /// Prints a space and something that may start the next line instead.
    #[inline(always)]
    pub(super) fn hanging(&mut self, inside: impl FnOnce(&mut Self)) {
        self.group(Style::Aligned, |printer| {
            printer.breakable_space();
            inside(printer);
        });
    }

    /// Prints a space, which is a line break if the innermost group breaks.
    #[inline(always)]
    pub(super) fn breakable_space(&mut self) {
        self.may_break();
        self.word(" ");
    }

    /// Lets the line end here if the innermost group breaks.
    #[inline(always)]
    pub(super) fn may_break(&mut self) {
        self.note_break(BreakKind::Item);
    }

    /// Notes that a line starts here, so that it moves right with any group that breaks around it.
    #[inline(always)]
    pub(super) fn note_line_start(&mut self) {
        if let Some(groups) = &mut self.groups {
            let (at, depth) = (self.code.len(), self.depth);
            groups.breaks.push(Break { at, depth, kind: BreakKind::LineStart });
        }
    }

    #[inline(always)]
    fn note_break(&mut self, kind: fn(usize) -> BreakKind) {
        if let Some(groups) = &mut self.groups {
            groups.add_break(self.code.len(), self.depth, kind);
        }
    }
}
