//! Where a form comes from: its text, the macro call that made it, and its hygiene.

/// A range of bytes. All the files of a compilation share one run of offsets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// In no file: the offsets of files start at 1.
    pub const NONE: Span = Span { start: 0, end: 0 };

    pub fn new(start: u32, end: u32) -> Span {
        Span { start, end }
    }

    pub fn contains(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }
}

/// One call of one macro.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ExpansionId(pub u32);

impl ExpansionId {
    /// The origin of a form that was read, not generated.
    pub const SOURCE: ExpansionId = ExpansionId(0);
}

/// A form's text, which for generated code is in a template, and the call that made the form.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Site {
    pub span: Span,
    pub origin: ExpansionId,
}

impl Site {
    pub const NONE: Site = Site::read(Span::NONE);

    pub const fn read(span: Span) -> Site {
        Site { span, origin: ExpansionId::SOURCE }
    }
}

/// The hygiene of an identifier. Only the expander knows what is behind it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Context(pub u32);

/// Tells one occurrence of a form from all others, while an expansion is being recorded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct NodeId(pub u32);

impl NodeId {
    pub const NONE: NodeId = NodeId(0);
}
