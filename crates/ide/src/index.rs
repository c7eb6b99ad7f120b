//! All that an editor needs to know about one module, in a value that borrows nothing.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::description::{Description, Kind};
use crate::javascript::Foreign;
use crate::keys::Keys;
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
    pub(super) keys: Keys,
    pub(super) escapes: Vec<Escape>,
}

/// A place where a namespace becomes an ordinary object, so that any of its exports may be used.
pub(super) struct Escape {
    pub at: Region,
    /// Where each of those exports got its name.
    pub namings: Vec<Region>,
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
    /// Where a built-in is defined, if it is written in Lather.
    pub built_in_source: Option<Region>,
    /// The way to the subject, if it is JavaScript's.
    pub foreign: Option<Foreign>,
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
    /// An export's name as a key of its namespace: `(.x ns)`, or `(let {x} ns)`, which becomes
    /// `(let {y: x} ns)`.
    Key {
        is_shorthand: bool,
    },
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
    pub callee: &'i Subject,
    pub argument_count: usize,
    /// The argument that is being written, from 0.
    pub argument: usize,
}

impl Index {
    /// The index of a module that cannot be read.
    pub fn empty(path: &Path) -> Index {
        let (mentions, calls, outline, dependencies, errors, keys, escapes) = Default::default();
        Index { path: path.into(), mentions, calls, outline, dependencies, errors, keys, escapes }
    }

    /// The name under a cursor, or just before it.
    pub fn mention_at(&self, point: Point) -> Option<&Mention> {
        self.mentions_at(point).min_by_key(|it| (it.region.extent.end == point, it.is_key()))
    }

    pub(super) fn mentions_at(&self, point: Point) -> impl Iterator<Item = &Mention> {
        self.written().filter(move |mention| {
            mention.region.file == self.path && mention.region.extent.touches(point)
        })
    }

    /// The mentions of names in the module's own text, in order.
    pub fn names(&self) -> impl Iterator<Item = &Mention> {
        self.written()
            .filter(|mention| mention.region.file == self.path && mention.text != Text::Path)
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

    /// The calls around a cursor whose heads are known, innermost first.
    pub fn calls_at(&self, point: Point) -> impl Iterator<Item = CallAt<'_>> {
        self.calls_around(point).filter(move |call| call.head.end < point).filter_map(move |call| {
            let argument = call.arguments.iter().take_while(|each| each.end < point).count();
            let argument_count = call.arguments.len().max(argument + 1);
            Some(CallAt { callee: self.callee(call)?, argument_count, argument })
        })
    }

    /// The macro of the symbol under a cursor, or of the innermost macro call around it.
    pub fn macro_at(&self, point: Point) -> Option<&Description> {
        let symbol = self.mention_at(point).map(|mention| &mention.subject.description);
        let callees =
            self.calls_around(point).filter_map(|call| Some(&self.callee(call)?.description));
        let takes_step =
            |kind| matches!(kind, Kind::SymbolMacro | Kind::SyntaxParameter | Kind::Derive);
        (symbol.filter(|found| takes_step(found.kind)).into_iter())
            .chain(callees.filter(|callee| callee.kind == Kind::Macro))
            .next()
    }

    fn calls_around(&self, point: Point) -> impl Iterator<Item = &WrittenCall> {
        let started = self.calls.partition_point(|call| call.extent.start <= point);
        self.calls[..started].iter().rev().filter(move |call| {
            point < call.extent.end || point == call.extent.end && !call.is_closed
        })
    }

    fn callee(&self, call: &WrittenCall) -> Option<&Subject> {
        self.mention_at(call.head.end).map(|mention| &*mention.subject)
    }

    /// Returns the mentions that are written out, and not computed by a macro.
    pub(super) fn written(&self) -> impl Iterator<Item = &Mention> {
        self.mentions.iter().filter(|mention| mention.text != Text::Computed)
    }
}

impl Mention {
    pub fn is_definition(&self) -> bool {
        self.subject.definition.as_ref() == Some(&self.region)
    }

    pub(super) fn is_key(&self) -> bool {
        matches!(self.text, Text::Key { .. })
    }
}

impl Subject {
    /// A subject that is neither built in nor JavaScript's, and that any module may mention.
    pub(super) fn new(description: Description, definition: Option<Region>) -> Subject {
        Subject {
            description,
            definition,
            built_in_source: None,
            foreign: None,
            reach: Reach::AnyModule,
        }
    }

    /// Whether modules other than the one that defines the subject may mention it.
    pub fn is_shared(&self) -> bool {
        self.reach == Reach::AnyModule
    }

    /// Whether two subjects are the same. Their names count too, since one call may compute several
    /// names, which then have the same place.
    fn is(&self, other: &Subject) -> bool {
        self.definition == other.definition
            && self.foreign_name() == other.foreign_name()
            && self.defined_name() == other.defined_name()
    }

    fn foreign_name(&self) -> Option<(&Option<String>, &[String])> {
        self.foreign.as_ref().map(|foreign| (&foreign.specifier, &foreign.path[..]))
    }

    fn defined_name(&self) -> &str {
        self.description.original_name.as_ref().unwrap_or(&self.description.name)
    }
}
