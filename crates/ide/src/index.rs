//! All that an editor needs to know about one module, in a value that borrows nothing.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::description::{Description, Kind};
use crate::outline::Declaration;
use crate::region::{Extent, Point, Region};

/// The names, calls and outline of one module, as an editor asks about them.
pub struct Index {
    pub path: Arc<Path>,
    /// The module's mentions, sorted, with those in other files' templates that its calls filled
    /// in.
    pub(super) mentions: Vec<Mention>,
    /// Each list that a symbol heads, in the order of their starts.
    pub(super) calls: Vec<WrittenCall>,
    pub outline: Vec<Declaration>,
    /// Each file that was read, sorted.
    pub dependencies: Vec<PathBuf>,
    /// How many errors the module has.
    pub errors: usize,
}

/// A place where a name stands for a binding. One place may stand for several, if a macro uses
/// its symbol more than once.
#[derive(Clone, Debug)]
pub struct Mention {
    pub region: Region,
    pub subject: Arc<Subject>,
    pub(super) text: Text,
    /// Where this spelling was given: at the definition, or after an `as`. Renaming changes the
    /// mentions that share one.
    pub(super) naming: Option<Region>,
}

/// What a mention stands for, through any imports.
#[derive(Debug)]
pub struct Subject {
    /// The description, under the name that the mention spells.
    pub description: Description,
    /// Where the subject is defined, or `None` for a built-in.
    pub definition: Option<Region>,
    pub(super) reach: Reach,
}

/// Who can know a binding by its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reach {
    ItsModule,
    AnyModule,
    /// The name is also a key that other code writes, as that of a map parameter is.
    CallersKeys,
}

/// How a mention is written, and so how to write another name there.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Text {
    /// `{x}` becomes `{x: y}`. `mark` is a `?=` before the name, or empty.
    Shorthand {
        key: String,
        mark: &'static str,
    },
    /// `[x]`, imported from JavaScript, becomes `[x as y]`.
    ForeignImport,
    Name,
    /// A template's name, as one call filled it in.
    Template,
    /// The path of an import.
    Path,
    /// A macro computed the symbol, and the region is that of its call.
    Computed,
}

#[derive(Clone, Debug)]
pub(super) struct WrittenCall {
    pub extent: Extent,
    pub is_closed: bool,
    pub head: Extent,
    pub arguments: Vec<Extent>,
}

/// The call that a cursor is in.
pub struct CallAt<'i> {
    pub callee: &'i Description,
    pub argument_count: usize,
    /// The argument that is being written, from 0.
    pub argument: usize,
}

impl Index {
    /// The index of a module that cannot be read.
    pub fn empty(path: &Path) -> Index {
        let (mentions, calls, outline, dependencies, errors) = Default::default();
        Index { path: path.into(), mentions, calls, outline, dependencies, errors }
    }

    /// The name under a cursor, or just before it.
    pub fn mention_at(&self, point: Point) -> Option<&Mention> {
        self.mentions_at(point).min_by_key(|mention| mention.region.extent.end == point)
    }

    pub(super) fn mentions_at(&self, point: Point) -> impl Iterator<Item = &Mention> {
        self.written().filter(move |mention| {
            mention.region.file == self.path && mention.region.extent.touches(point)
        })
    }

    /// Each definition that the name under a cursor stands for.
    pub fn definitions(&self, point: Point) -> Vec<Region> {
        let region = self.mention_at(point).map(|mention| &mention.region);
        let mentions = self.mentions_at(point).filter(|mention| Some(&mention.region) == region);
        let mut found: Vec<_> =
            mentions.filter_map(|each| each.subject.definition.clone()).collect();
        found.sort();
        found.dedup();
        found
    }

    /// Where this module's expansion mentions a subject, under any name.
    pub fn references(&self, subject: &Subject) -> impl Iterator<Item = &Region> {
        let mentions = self.written().filter(|mention| mention.subject.is(subject));
        mentions.map(|mention| &mention.region)
    }

    /// The innermost call around a cursor whose head has shapes to show.
    pub fn call_at(&self, point: Point) -> Option<CallAt<'_>> {
        self.calls_around(point).filter(|call| call.head.end < point).find_map(|call| {
            let callee = self.callee(call)?;
            let argument = call.arguments.iter().take_while(|each| each.end < point).count();
            let argument_count = call.arguments.len().max(argument + 1);
            let is_callable = callee.shapes.iter().any(|shape| shape.starts_with('('));
            is_callable.then_some(CallAt { callee, argument_count, argument })
        })
    }

    /// The macro of the symbol under a cursor, or of the innermost macro call around it.
    pub fn macro_at(&self, point: Point) -> Option<&Description> {
        let symbol = self.mention_at(point).map(|mention| &mention.subject.description);
        let callees = self.calls_around(point).filter_map(|call| self.callee(call));
        (symbol.filter(|found| matches!(found.kind, Kind::SymbolMacro | Kind::Derive)).into_iter())
            .chain(callees.filter(|callee| callee.kind == Kind::Macro))
            .next()
    }

    fn calls_around(&self, point: Point) -> impl Iterator<Item = &WrittenCall> {
        let started = self.calls.partition_point(|call| call.extent.start <= point);
        self.calls[..started].iter().rev().filter(move |call| {
            point < call.extent.end || point == call.extent.end && !call.is_closed
        })
    }

    fn callee(&self, call: &WrittenCall) -> Option<&Description> {
        self.mention_at(call.head.end).map(|mention| &mention.subject.description)
    }

    /// Returns the mentions that are written out, and not computed by a macro.
    pub(super) fn written(&self) -> impl Iterator<Item = &Mention> {
        self.mentions.iter().filter(|mention| mention.text != Text::Computed)
    }
}

impl Subject {
    /// Whether modules other than the one that defines the subject may mention it.
    pub fn is_shared(&self) -> bool {
        self.reach == Reach::AnyModule
    }

    /// Whether two subjects are the same. Their names count too, since one call may compute several
    /// names, which then have the same place.
    fn is(&self, other: &Subject) -> bool {
        self.definition == other.definition && self.defined_name() == other.defined_name()
    }

    fn defined_name(&self) -> &str {
        self.description.original_name.as_ref().unwrap_or(&self.description.name)
    }
}
