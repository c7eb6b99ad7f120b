//! Scopes and the bindings in them. Both last as long as the compilation, since a context may
//! hold any scope.

use std::ops::{Index, IndexMut};

use lather_emit::ir::{Author, Variable, VariableId};
use lather_syntax::{Identifier, Name, PageRange, Site};
use rustc_hash::FxHashMap;

use crate::bindings::{Binding, BindingId, Hides, Meaning};
use crate::definitions::DefinitionId;
use crate::hygiene::NameFilter;
use crate::id_type;
use crate::modules::ModuleId;
use crate::table::{Id, Optional};
use crate::types::Typing;

id_type!(
    /// The id of a scope. An inner scope always has a greater id than the scopes around it.
    ScopeId
);

impl ScopeId {
    pub const LIBRARY: ScopeId = ScopeId::at(0);
}

/// The place of a form among those of its scope. A variable is visible from later places. It is
/// packed so that a scope needs no padding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(Rust, packed(4))]
pub struct Order(u64);

impl Order {
    pub const START: Order = Order(0);
    pub const END: Order = Order(u64::MAX);

    /// The `spliced`th form to come out of the `written`th form of a scope.
    pub fn new(written: usize, spliced: u32) -> Order {
        Order(((written as u64 + 1) << 32) + u64::from(spliced) * 2)
    }

    /// Returns the two numbers that [`Order::new`] was given.
    pub fn parts(self) -> (usize, u32) {
        ((self.0 >> 32).saturating_sub(1) as usize, self.0 as u32 / 2)
    }

    /// Returns the place that is after all earlier forms, yet visible from this one.
    pub fn just_before(self) -> Order {
        Order(self.0.saturating_sub(1))
    }
}

/// One lexical scope, or the top level of a module.
#[derive(Clone, Copy, Debug)]
pub struct Scope {
    pub parent: Option<ScopeId>,
    pub module: ModuleId,
    /// Whether the scope's forms are top-level forms. Besides a module's own scope, that is true of
    /// the one in which a top-level macro call has a form fully expanded.
    pub is_top: bool,
    /// How many functions are around the scope. Far fewer than this can count may nest.
    pub function_depth: u16,
    /// The place of the scope's form that is being expanded.
    pub cursor: Order,
    latest: Optional<BindingId>,
    /// How many bindings the scope has, or 255 if more.
    count: u8,
    /// The names that are bound here.
    names: NameFilter,
}

/// The most bindings that a scope may have and still be searched without a hash table.
const SMALL: u8 = 12;

/// The most scopes that a search may pass through without being remembered.
const NEAR: u32 = 16;

/// The tables of all scopes and all bindings.
#[derive(Default)]
pub struct Scopes<'a> {
    scopes: Vec<Scope>,
    bindings: Vec<Binding<'a>>,
    /// The row that `emit` reads for each binding, by its id.
    pub variables: Vec<Variable>,
    large: FxHashMap<(ScopeId, Identifier), BindingId>,
    /// How many assignments to each variable have been expanded and not rolled back, if any have.
    assignments: FxHashMap<BindingId, u32>,
    /// What each binding hides that redefines a name of its own scope.
    pub redefinitions: FxHashMap<BindingId, Hides>,
    /// For each name, the newest scope that binds it, and its latest binding there. The library's own
    /// scope does not count.
    innermost: Vec<(ScopeId, Optional<BindingId>)>,
    /// For the last long search for each identifier: where it began, and what it met first.
    shortcuts: FxHashMap<Identifier, (ScopeId, Option<BindingId>)>,
    /// The bindings that a session's current input declares again, each as it was before. They
    /// are visible throughout, so that `(let x (+ x 1))` reads the old `x`.
    pub redeclared: Vec<(BindingId, Binding<'a>)>,
    /// For a variable that a session's input declares in terms of its old value, the earlier
    /// definitions. After `(let x 1)` and `(let x (+ x 1))`, macro time must run both to know `x`.
    pub superseded: FxHashMap<BindingId, Vec<DefinitionId>>,
}

impl<'a> Scopes<'a> {
    pub fn reserve(&mut self, rows: usize) {
        let _ = self.scopes.try_reserve(rows);
        let _ = (self.bindings.try_reserve(rows), self.variables.try_reserve(rows));
    }

    /// Returns the memory that the next `rows` rows of each table will take, for prefaulting.
    pub fn page_ranges(&self, rows: usize) -> [PageRange; 2] {
        [PageRange::in_table(&self.scopes, rows), PageRange::in_table(&self.bindings, rows)]
    }

    pub fn open_module(&mut self, module: ModuleId) -> ScopeId {
        self.add(None, module, 0)
    }

    #[inline]
    pub fn open(&mut self, parent: ScopeId) -> ScopeId {
        self.add(Some(parent), self[parent].module, self[parent].function_depth)
    }

    pub fn open_function(&mut self, parent: ScopeId) -> ScopeId {
        self.add(Some(parent), self[parent].module, self[parent].function_depth.saturating_add(1))
    }

    #[inline]
    fn add(&mut self, parent: Option<ScopeId>, module: ModuleId, function_depth: u16) -> ScopeId {
        let cursor = Order::END;
        let scope = Scope {
            parent,
            module,
            is_top: parent.is_none(),
            function_depth,
            cursor,
            latest: Optional::NONE,
            count: 0,
            names: NameFilter::default(),
        };
        self.scopes.push(scope);
        ScopeId::at(self.scopes.len() - 1)
    }

    /// Makes a binding that no name leads to until it is [entered](Self::enter).
    #[inline]
    pub fn create(
        &mut self,
        identifier: Identifier,
        site: Site,
        meaning: Meaning<'a>,
        scope: ScopeId,
        author: Author,
    ) -> BindingId {
        self.variables.push(Variable { name: identifier.name, author, assigned: false });
        self.bindings.push(Binding {
            identifier,
            site,
            meaning,
            scope,
            order: Order::START,
            typing: Typing::Unknown,
            value: None,
            definition: None,
            previous: Optional::NONE,
        });
        VariableId(self.bindings.len() as u32 - 1)
    }

    /// The id that the next binding will get.
    pub fn next_binding(&self) -> BindingId {
        VariableId(self.bindings.len() as u32)
    }

    /// Puts a binding in its scope, in front of any other with its identifier.
    #[inline(always)]
    pub fn enter(&mut self, id: BindingId) {
        let Binding { identifier, scope, .. } = self[id];
        self.note_innermost(id, identifier.name, scope);
        if !self.shortcuts.is_empty() {
            self.shortcuts.remove(&identifier);
        }
        self[id].previous = std::mem::replace(&mut self[scope].latest, Some(id).into());
        self[scope].names.insert(identifier.name);
        self[scope].count = self[scope].count.saturating_add(1);
        if self[scope].count > SMALL {
            self.enter_large(id);
        }
    }

    #[inline(always)]
    fn note_innermost(&mut self, id: BindingId, name: Name, scope: ScopeId) {
        if name.index() >= self.innermost.len() {
            self.innermost.resize(2 * name.index(), (ScopeId::LIBRARY, Optional::NONE));
        }
        let row = &mut self.innermost[name.index()];
        if scope >= row.0 && scope != ScopeId::LIBRARY {
            *row = (scope, Some(id).into());
        }
    }

    /// What [`Self::find`] would give from `viewer`, if that takes no search. Most names mean their
    /// newest binding, and no scope nearer than that one's can have the name.
    #[inline(always)]
    pub fn find_at_once(&self, identifier: Identifier, viewer: ScopeId) -> Option<BindingId> {
        let &(home, id) = self.innermost.get(identifier.name.index())?;
        let id = id.get().filter(|&id| self[id].identifier == identifier)?;
        let (mut scope, mut steps) = (viewer, 0);
        while scope > home && steps < NEAR {
            (scope, steps) = (self[scope].parent?, steps + 1);
        }
        (scope == home && self[id].order < self[home].cursor).then_some(id)
    }

    #[inline(never)]
    fn enter_large(&mut self, id: BindingId) {
        let Binding { identifier, scope, .. } = self[id];
        if self[scope].count == SMALL + 1 {
            for earlier in self.bindings_in_order(scope) {
                self.large.insert((scope, self[earlier].identifier), earlier);
            }
        } else {
            self.large.insert((scope, identifier), id);
        }
    }

    /// Takes out of a scope all that has been entered since it was `before`.
    pub(crate) fn truncate(&mut self, scope: ScopeId, before: Scope) {
        for row in self.innermost.iter_mut().filter(|row| row.0 == scope) {
            row.1 = Optional::NONE;
        }
        self[scope] = before;
        self.large.retain(|&(owner, _), _| owner != scope);
        for id in self.bindings_in_order(scope) {
            self.large.insert((scope, self[id].identifier), id);
        }
    }

    /// Takes all its bindings out of a scope, so that a search passes through it.
    pub fn clear(&mut self, scope: ScopeId) {
        for id in self.bindings_in_order(scope) {
            let identifier = self[id].identifier;
            self.large.remove(&(scope, identifier));
            self.shortcuts.remove(&identifier);
            let row = &mut self.innermost[identifier.name.index()];
            if row.0 == scope {
                row.1 = Optional::NONE;
            }
        }
        let names = NameFilter::default();
        self[scope] = Scope { latest: Optional::NONE, count: 0, names, ..self[scope] };
    }

    /// The binding of exactly this identifier in exactly this scope.
    #[inline(always)]
    pub fn bound_in(&self, scope: ScopeId, identifier: Identifier) -> Option<BindingId> {
        if !self[scope].names.may_have(identifier.name) {
            None
        } else if self[scope].count > SMALL {
            self.bound_in_large(scope, identifier)
        } else {
            self.latest_first(scope).find(|&id| self[id].identifier == identifier)
        }
    }

    #[inline(never)]
    fn bound_in_large(&self, scope: ScopeId, identifier: Identifier) -> Option<BindingId> {
        self.large.get(&(scope, identifier)).copied()
    }

    /// The nearest binding of exactly this identifier from `start` outward that code in `viewer`
    /// can see.
    #[inline(always)]
    pub fn find(
        &mut self,
        start: ScopeId,
        identifier: Identifier,
        viewer: ScopeId,
    ) -> Option<BindingId> {
        let (mut scope, mut steps) = (start, 0);
        loop {
            let found = match steps {
                ..NEAR => self.bound_in(scope, identifier),
                _ => Some(self.find_far(scope, identifier)?),
            };
            match found {
                Some(id) if self.is_visible(id, viewer) => return found,
                Some(id) if let Some(earlier) = self.redefined_by(id, viewer) => {
                    return Some(earlier);
                }
                Some(id) => scope = self[self[id].scope].parent?,
                None => scope = self[scope].parent?,
            }
            steps += 1;
        }
    }

    #[inline]
    fn hides(&self, id: BindingId) -> Hides {
        self.redefinitions.get(&id).copied().unwrap_or(Hides::Nothing)
    }

    /// The latest binding that `id` redefines and that code in `viewer` sees.
    fn redefined_by(&self, id: BindingId, viewer: ScopeId) -> Option<BindingId> {
        let first = self[id].previous.get().filter(|_| self.hides(id) != Hides::Nothing);
        let mut earlier = std::iter::successors(first, |&each| self[each].previous.get());
        earlier.find(|&each| {
            self[each].identifier == self[id].identifier && self.is_visible(each, viewer)
        })
    }

    /// Whether a scope is that of a module or body, and not of parameters or a binding list.
    pub fn holds_forms(&self, scope: ScopeId) -> bool {
        self[scope].cursor != Order::END
    }

    /// Finds the nearest binding, visible or not. Deeply nested code asks for the same outer names
    /// at every level, and walking all the way each time would be quadratic.
    #[cold]
    fn find_far(&mut self, start: ScopeId, identifier: Identifier) -> Option<BindingId> {
        let mut shortcut = self.shortcuts.get(&identifier).copied();
        let mut found = None;
        for scope in self.outward(start) {
            if let Some((from, known)) = shortcut.take_if(|(from, _)| scope <= *from)
                && known.is_none_or(|id| self[id].scope <= scope)
                && self.encloses(scope, from)
            {
                found = known;
                break;
            }
            found = self.bound_in(scope, identifier);
            if found.is_some() {
                break;
            }
        }
        self.shortcuts.insert(identifier, (start, found));
        found
    }

    #[inline(always)]
    fn is_visible(&self, id: BindingId, viewer: ScopeId) -> bool {
        self[id].order < self[self[id].scope].cursor || self.is_visible_early(id, viewer)
    }

    /// Whether code in `viewer` sees a binding whose declaration it does not follow.
    #[inline(never)]
    fn is_visible_early(&self, id: BindingId, viewer: ScopeId) -> bool {
        let (binding, hides) = (&self[id], self.hides(id));
        let (home, viewer) = (&self[binding.scope], &self[viewer]);
        binding.meaning.is_hoisted() && hides == Hides::Nothing
            || viewer.function_depth > home.function_depth && hides != Hides::Macro
            || viewer.module != home.module
            || self.redeclared.iter().any(|&(redeclared, _)| redeclared == id)
    }

    /// Iterates over a scope and the scopes around it, innermost first.
    #[inline]
    pub fn outward(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&scope| self[scope].parent)
    }

    /// Whether `outer` is `inner` or a scope around it.
    pub fn encloses(&self, outer: ScopeId, inner: ScopeId) -> bool {
        self.outward(inner).find(|&scope| scope <= outer) == Some(outer)
    }

    /// Iterates over the bindings of one scope, from the latest to the earliest.
    #[inline]
    pub fn latest_first(&self, scope: ScopeId) -> impl Iterator<Item = BindingId> {
        let mut next = self[scope].latest.get();
        std::iter::from_fn(move || next.inspect(|&id| next = self[id].previous.get()))
    }

    pub fn bindings_in_order(&self, scope: ScopeId) -> Vec<BindingId> {
        let mut bindings: Vec<BindingId> = self.latest_first(scope).collect();
        bindings.reverse();
        bindings
    }

    /// Every binding that code in `viewer` can see, under any context, nearest first.
    pub fn visible_from(&self, viewer: ScopeId) -> impl Iterator<Item = BindingId> {
        let all = self.outward(viewer).flat_map(|scope| self.latest_first(scope));
        all.filter(move |&id| self.is_visible(id, viewer))
    }

    #[inline]
    pub fn is_top_level(&self, id: BindingId) -> bool {
        self[self[id].scope].is_top
    }

    #[inline]
    pub fn module_of(&self, id: BindingId) -> ModuleId {
        self[self[id].scope].module
    }

    #[inline]
    pub fn variable(&self, id: BindingId) -> &Variable {
        &self.variables[id.0 as usize]
    }

    #[inline]
    pub fn variable_mut(&mut self, id: BindingId) -> &mut Variable {
        &mut self.variables[id.0 as usize]
    }

    /// Counts one assignment to a variable, and marks the variable as assigned.
    #[inline]
    pub fn add_assignment(&mut self, id: BindingId) {
        *self.assignments.entry(id).or_default() += 1;
        self.variable_mut(id).assigned = true;
    }

    /// Takes back one [`Scopes::add_assignment`].
    pub fn remove_assignment(&mut self, id: BindingId) {
        let count = self.assignments.entry(id).or_default();
        *count -= 1;
        self.variables[id.index()].assigned = *count > 0;
    }

    /// Returns the target of an import that has been followed, or else the binding itself.
    #[inline]
    pub fn target(&self, id: BindingId) -> BindingId {
        match self[id].meaning {
            Meaning::Alias(target) => target,
            _ => id,
        }
    }
}

impl Index<ScopeId> for Scopes<'_> {
    type Output = Scope;

    #[inline]
    fn index(&self, id: ScopeId) -> &Scope {
        &self.scopes[id.index()]
    }
}

impl IndexMut<ScopeId> for Scopes<'_> {
    #[inline]
    fn index_mut(&mut self, id: ScopeId) -> &mut Scope {
        &mut self.scopes[id.index()]
    }
}

impl<'a> Index<BindingId> for Scopes<'a> {
    type Output = Binding<'a>;

    #[inline]
    fn index(&self, id: BindingId) -> &Binding<'a> {
        &self.bindings[id.0 as usize]
    }
}

impl<'a> IndexMut<BindingId> for Scopes<'a> {
    #[inline]
    fn index_mut(&mut self, id: BindingId) -> &mut Binding<'a> {
        &mut self.bindings[id.0 as usize]
    }
}
