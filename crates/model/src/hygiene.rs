//! Macro calls, and the contexts that they put on identifiers.
//!
//! A context is (macro call, environment of the template, parent context), and equal triples are
//! one context. Each module's own text has a root context, and a fresh context has nothing behind
//! it.

use lather_syntax::{Context, ExpansionId, Identifier, Name, PageRange, Site, Span};
use rustc_hash::FxHashSet;

use crate::macros::MacroId;
use crate::modules::ModuleId;
use crate::scopes::ScopeId;
use crate::table::Optional;

/// The tables of all contexts and all macro calls.
pub struct Hygiene {
    contexts: Vec<ContextRow>,
    expansions: Vec<Expansion>,
    /// The identifiers that full expansions have given to local bindings.
    renamed: FxHashSet<Identifier>,
}

/// Where to look for a name that has no binder with its context.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ContextKind {
    Root(ModuleId),
    Template {
        environment: ScopeId,
        parent: Context,
    },
    /// A context that a full expansion has made. A name that was not renamed into it is looked for
    /// with `parent`, from the same scope. `is_scope` tells that it only stands for a local scope, and
    /// not for a macro call.
    Renamed {
        parent: Context,
        is_scope: bool,
    },
    /// Only among the names that the files of this module's language start with.
    Isolated(ModuleId),
    Fresh,
}

struct ContextRow {
    kind: ContextKind,
    /// The module whose root context this context leads to.
    home: Option<ModuleId>,
    expansion: ExpansionId,
    /// The context that the same call made before this one.
    sibling: Optional<Context>,
    /// The names that have a binder in this context.
    binders: NameFilter,
}

/// One macro call, or one other piece of work at macro time that makes contexts.
#[derive(Clone, Copy, Debug)]
pub struct Expansion {
    /// The macro's name, as the call spells it.
    pub name: Name,
    /// The macro that is called. It is `None` for work at macro time that is no macro's, such as
    /// evaluating a constant.
    pub definition: Option<MacroId>,
    pub call: Site,
    /// The call in the user's own text that led to this one.
    pub outermost: Span,
    /// The context of the macro's name in the call.
    pub caller: Context,
    /// How many calls lead to this one, itself included.
    pub depth: u32,
    latest_context: Optional<Context>,
}

/// A set of names that may claim to have others too.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct NameFilter(u32);

impl NameFilter {
    #[inline(always)]
    pub fn insert(&mut self, name: Name) {
        self.0 |= 1 << (name.index() % 32);
    }

    #[inline(always)]
    pub fn may_have(self, name: Name) -> bool {
        self.0 >> (name.index() % 32) & 1 != 0
    }
}

impl Default for Hygiene {
    fn default() -> Hygiene {
        let source = Expansion {
            name: Name::UNDERSCORE,
            definition: None,
            call: Site::NONE,
            outermost: Span::NONE,
            caller: Context(0),
            depth: 0,
            latest_context: Optional::NONE,
        };
        Hygiene { contexts: Vec::new(), expansions: vec![source], renamed: FxHashSet::default() }
    }
}

impl Hygiene {
    pub fn reserve(&mut self, rows: usize) {
        let _ = (self.contexts.try_reserve(rows), self.expansions.try_reserve(rows));
    }

    /// Returns the memory that the next `rows` rows of each table will take, for prefaulting.
    pub fn page_ranges(&self, rows: usize) -> [PageRange; 2] {
        [PageRange::in_table(&self.contexts, rows), PageRange::in_table(&self.expansions, rows)]
    }

    /// Adds a macro call, and returns its id.
    #[inline]
    pub fn begin(
        &mut self,
        name: Name,
        definition: Option<MacroId>,
        call: Site,
        caller: Context,
    ) -> ExpansionId {
        self.expansions.push(Expansion {
            name,
            definition,
            call,
            outermost: self.written_span(call),
            caller,
            depth: self.expansion(call.origin).depth + 1,
            latest_context: Optional::NONE,
        });
        ExpansionId(self.expansions.len() as u32 - 1)
    }

    #[inline]
    pub fn expansion(&self, id: ExpansionId) -> &Expansion {
        &self.expansions[id.0 as usize]
    }

    /// The id that the next call will get.
    pub fn next_expansion(&self) -> ExpansionId {
        ExpansionId(self.expansions.len() as u32)
    }

    pub fn set_depth(&mut self, id: ExpansionId, depth: u32) {
        self.expansions[id.0 as usize].depth = depth;
    }

    pub fn set_caller(&mut self, id: ExpansionId, caller: Context) {
        self.expansions[id.0 as usize].caller = caller;
    }

    /// Returns the span of the user's own text for a site: the form itself, or the call that
    /// generated it.
    #[inline]
    pub fn written_span(&self, site: Site) -> Span {
        match site.origin {
            ExpansionId::SOURCE => site.span,
            origin => self.expansion(origin).outermost,
        }
    }

    /// The site of what a call computes, which has no template to point at.
    pub fn computed_site(&self, id: ExpansionId) -> Site {
        Site { span: self.expansion(id).call.span, origin: id }
    }

    /// Makes the context of a module's own text.
    pub fn root(&mut self, module: ModuleId) -> Context {
        self.add(ContextKind::Root(module), ExpansionId::SOURCE, None)
    }

    /// Makes a context that no other identifier has.
    pub fn fresh(&mut self, expansion: ExpansionId) -> Context {
        self.add(ContextKind::Fresh, expansion, None)
    }

    /// Makes the context that takes the place of `original` in a full expansion. `locals` are the
    /// names that one local scope binds with it, if it stands for a scope.
    pub fn rename(&mut self, original: Context, parent: Context, locals: &[Name]) -> Context {
        let kind = ContextKind::Renamed { parent, is_scope: !locals.is_empty() };
        let context = self.add(kind, self.maker(original), None);
        self.renamed.extend(locals.iter().map(|&name| Identifier { name, context }));
        context
    }

    /// Whether a full expansion has given this identifier to a local binding.
    pub fn is_renamed(&self, identifier: Identifier) -> bool {
        self.renamed.contains(&identifier)
    }

    /// An identifier without the marks of the local scopes that do not bind it.
    pub fn essence(&self, mut identifier: Identifier) -> Identifier {
        while let ContextKind::Renamed { parent, is_scope: true } = self.kind(identifier.context)
            && !self.is_renamed(identifier)
        {
            identifier.context = parent;
        }
        identifier
    }

    /// Makes a context that no other identifier has, with a module's language behind it.
    pub fn isolated(&mut self, expansion: ExpansionId, module: ModuleId) -> Context {
        self.add(ContextKind::Isolated(module), expansion, None)
    }

    /// The context that a call gives to a template's identifier whose own context is `parent`.
    #[inline]
    pub fn stamp(&mut self, id: ExpansionId, environment: ScopeId, parent: Context) -> Context {
        let kind = ContextKind::Template { environment, parent };
        let latest = self.expansion(id).latest_context.get();
        let mut candidate = latest;
        while let Some(context) = candidate {
            if self.kind(context) == kind {
                return context;
            }
            candidate = self.row(context).sibling.get();
        }
        let context = self.add(kind, id, latest);
        self.expansions[id.0 as usize].latest_context = Some(context).into();
        context
    }

    #[inline]
    pub fn kind(&self, context: Context) -> ContextKind {
        self.row(context).kind
    }

    pub fn has_context(&self, context: Context) -> bool {
        (context.0 as usize) < self.contexts.len()
    }

    /// Returns the macro call that made a context.
    pub fn maker(&self, context: Context) -> ExpansionId {
        self.row(context).expansion
    }

    /// The module in whose text an identifier with this context was written.
    #[inline]
    pub fn home(&self, context: Context) -> Option<ModuleId> {
        self.row(context).home
    }

    #[inline]
    pub fn note_binder(&mut self, name: Name, context: Context) {
        self.contexts[context.0 as usize].binders.insert(name);
    }

    /// Whether a name may have a binder in this context. It is false for most of a template's
    /// names, which then need no walk through the scopes.
    #[inline]
    pub fn may_have_binder(&self, name: Name, context: Context) -> bool {
        self.row(context).binders.may_have(name)
    }

    #[inline]
    fn row(&self, context: Context) -> &ContextRow {
        &self.contexts[context.0 as usize]
    }

    #[inline]
    fn add(
        &mut self,
        kind: ContextKind,
        expansion: ExpansionId,
        sibling: Option<Context>,
    ) -> Context {
        let home = match kind {
            ContextKind::Root(module) | ContextKind::Isolated(module) => Some(module),
            ContextKind::Template { parent, .. } | ContextKind::Renamed { parent, .. } => {
                self.home(parent)
            }
            ContextKind::Fresh => None,
        };
        self.contexts.push(ContextRow {
            kind,
            home,
            expansion,
            sibling: sibling.into(),
            binders: NameFilter::default(),
        });
        Context(self.contexts.len() as u32 - 1)
    }
}
