//! Where a form comes from: its text, the macro call that made it, and its hygiene.

/// A range of bytes in a source. All the files of a compilation share one space of offsets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The span that is in no file. The offsets of files start at 1.
    pub const NONE: Span = Span { start: 0, end: 0 };

    pub fn new(start: u32, end: u32) -> Span {
        Span { start, end }
    }

    pub fn contains(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }
}

/// The id of one call of one macro.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ExpansionId(pub u32);

impl ExpansionId {
    /// The origin of a form that was read, not generated.
    pub const SOURCE: ExpansionId = ExpansionId(0);
}

/// The origin of a form: its span, which for generated code is in a template, and the macro call
/// that made it.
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

/// The hygiene context of an identifier. It is opaque to all but the expander.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Context(pub u32);

/// The id of one occurrence of a form, while an expansion is being recorded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct NodeId(pub u32);

impl NodeId {
    pub const NONE: NodeId = NodeId(0);
}
