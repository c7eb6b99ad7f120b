//! From an identifier to its binding. This is the whole of hygiene: look for the name with its
//! context; failing that, look for the name with the parent context where the template was
//! written; and so on to a root, whose last resort is its module's language.

mod additions;
pub(crate) mod builtins;
pub(crate) mod cells;
mod hints;
mod rebinding;
pub(crate) mod unbound;

use lather_emit::ir::Author;
use lather_model::{
    BindingId, ContextKind, ImportId, LIBRARY_CONTEXT, Meaning, ModuleId, ModuleStage, Mutability,
    Problem, Reference, Role, ScopeId,
};
use lather_syntax::{Context, ExpansionId, Identifier, Name, Site, Spelling, Syntax};

use self::cells::SymbolCell;
use crate::Expander;
use crate::effects::Effect;

impl<'a> Expander<'a> {
    /// The binding that an identifier names in `scope`, which may be an import of another.
    #[inline(always)]
    pub(crate) fn lookup(&mut self, identifier: Identifier, scope: ScopeId) -> Option<BindingId> {
        match self.builtins.unshadowed(identifier.name) {
            Some(builtin) if self.ends_at_builtins(identifier.context) => Some(builtin),
            _ => self.lookup_declared(identifier, scope),
        }
    }

    #[inline(never)]
    fn lookup_declared(&mut self, identifier: Identifier, scope: ScopeId) -> Option<BindingId> {
        self.scopes.find_at_once(identifier, scope).or_else(|| self.search(identifier, scope))
    }

    /// Whether a name with this context is sure to mean the built-in, if nothing else binds it.
    #[inline(always)]
    fn ends_at_builtins(&self, context: Context) -> bool {
        self.hygiene.home(context).is_some_and(|home| {
            self.modules[home].language.is_none()
                && self.modules[home].stage != ModuleStage::Declared
        })
    }

    #[inline(never)]
    fn search(&mut self, identifier: Identifier, scope: ScopeId) -> Option<BindingId> {
        let Identifier { name, mut context } = identifier;
        let has_binder = self.builtins.has_binder(name);
        let mut start = scope;
        loop {
            if has_binder && self.hygiene.may_have_binder(name, context) {
                let found = self.program.scopes.find(start, Identifier { name, context }, scope);
                if found.is_some() {
                    return found;
                }
            }
            match self.hygiene.kind(context) {
                ContextKind::Template { environment, parent } => {
                    (start, context) = (environment, parent)
                }
                ContextKind::Root(ModuleId::LIBRARY) => return self.library_binding(name),
                ContextKind::Root(module) => return self.lookup_at_root(name, module, start),
                ContextKind::Isolated(module) => return self.lookup_in_language(name, module),
                ContextKind::Renamed { parent, .. }
                    if !self.hygiene.is_renamed(Identifier { name, context }) =>
                {
                    context = parent
                }
                ContextKind::Renamed { .. } | ContextKind::Fresh => return None,
            }
        }
    }

    #[inline(never)]
    fn lookup_at_root(&mut self, name: Name, id: ModuleId, searched: ScopeId) -> Option<BindingId> {
        let module = &self.modules[id];
        let (scope, context) = (module.scope, module.context);
        if module.stage == ModuleStage::Declared || self.scopes[searched].module != id {
            // A module is swept only on demand, and its macro calls may declare the name.
            self.sweep_module(id);
            if let Some(found) = self.scopes.bound_in(scope, Identifier { name, context }) {
                return Some(found);
            }
        }
        self.lookup_in_language(name, id)
    }

    /// The binding of a name among those that a module starts with.
    #[inline]
    fn lookup_in_language(&mut self, name: Name, module: ModuleId) -> Option<BindingId> {
        match self.modules[module].language {
            Some(language) if !name.is_shorthand() => self.exported(language, name),
            _ => self.builtin(name),
        }
    }

    /// Returns the binding that an identifier means in `scope`, through any imports.
    #[inline(always)]
    pub(crate) fn resolve_in(
        &mut self,
        identifier: Identifier,
        scope: ScopeId,
    ) -> Option<BindingId> {
        let found = self.lookup(identifier, scope)?;
        Some(self.follow(found))
    }

    /// Resolves a symbol here: its head, and then any exports of a namespace, as in `m.twice`.
    #[inline(always)]
    pub(crate) fn resolve(&mut self, symbol: &Syntax<'a>) -> Option<Reference<'a>> {
        self.resolve_in_cell(SymbolCell::Value, symbol)
    }

    /// Resolves a symbol at the head of a list, where a language may give it another meaning.
    #[inline(always)]
    pub(crate) fn head_reference(&mut self, symbol: &Syntax<'a>) -> Option<Reference<'a>> {
        self.resolve_in_cell(SymbolCell::Function, symbol)
    }

    #[inline(always)]
    pub(crate) fn resolve_in_cell(
        &mut self,
        cell: SymbolCell,
        symbol: &Syntax<'a>,
    ) -> Option<Reference<'a>> {
        let identifier = symbol.identifier()?;
        if self.is_simple(identifier.name) {
            let binding = self.resolve_in(identifier, self.scope())?;
            return Some(Reference { binding, tail: "" });
        }
        self.resolve_intricate(cell, symbol)
    }

    /// Whether there is no more to resolving a name than looking it up: it has no parts, there is
    /// one cell for each symbol, and no use of it has to be noted.
    #[inline(always)]
    fn is_simple(&self, name: Name) -> bool {
        self.names.spelling(name) == Spelling::Plain
            && self.history.is_none()
            && !self.trials.is_under_way()
            && self.cells.modules.is_empty()
    }

    #[inline(never)]
    fn resolve_intricate(
        &mut self,
        cell: SymbolCell,
        symbol: &Syntax<'a>,
    ) -> Option<Reference<'a>> {
        let Identifier { name, context } = symbol.identifier()?;
        let spelling = self.names.spelling(name);
        if !matches!(spelling, Spelling::Plain | Spelling::Dotted) {
            return None;
        }
        let head = Identifier { name: self.names.head(name), context };
        self.trials.note_lookup(head);
        let cell = if spelling == Spelling::Plain { cell } else { SymbolCell::Value };
        let Some(found) = self.lookup_in(cell, head) else {
            self.note_free(symbol);
            return None;
        };
        self.note_occurrence(symbol, found, Role::Reference);
        let binding = self.follow(found);
        Some(match spelling {
            Spelling::Plain => Reference { binding, tail: "" },
            _ => {
                let reference =
                    self.enter_parts(Reference { binding, tail: self.names.tail(name) });
                self.enter_namespaces(reference)
            }
        })
    }

    /// The binding that the whole of a symbol names here.
    #[inline]
    pub(crate) fn resolve_whole(&mut self, symbol: &Syntax<'a>) -> Option<BindingId> {
        self.resolve(symbol).filter(|found| found.tail.is_empty()).map(|found| found.binding)
    }

    #[inline]
    pub(crate) fn meaning_of(&mut self, symbol: &Syntax<'a>) -> Option<Meaning<'a>> {
        self.resolve_whole(symbol).map(|binding| self.scopes[binding].meaning)
    }

    /// Follows a reference through the namespaces of Lather modules, as far as its tail names
    /// exports.
    pub(crate) fn enter_namespaces(&mut self, mut reference: Reference<'a>) -> Reference<'a> {
        while let Meaning::Namespace(import) = self.scopes[reference.binding].meaning
            && let Some(path) = reference.tail.strip_prefix('.')
            && let Some(module) = self.imported_module(import)
        {
            let path = self.program.names.intern(path);
            let Some(export) = self.exported(module, self.names.head(path)) else {
                break;
            };
            reference = Reference { binding: self.follow(export), tail: self.names.tail(path) };
        }
        reference
    }

    /// Whether two symbols mean the same here: one binding, or one spelling if both are unbound.
    pub(crate) fn same_binding(&mut self, left: Identifier, right: Identifier) -> bool {
        let [left_meaning, right_meaning] = [left, right].map(|identifier| {
            let symbol = self.symbol(identifier, Site::NONE);
            let found = self.resolve(&symbol).or_else(|| self.head_reference(&symbol));
            found.map(|found| (found.binding, found.tail))
        });
        match (left_meaning, right_meaning) {
            (None, None) => {
                let [left, right] = [left, right].map(|name| self.hygiene.essence(name));
                let is_spelled = |name: Identifier| {
                    let head = self
                        .hygiene
                        .essence(Identifier { name: self.names.head(name.name), ..name });
                    self.hygiene.home(name.context).is_some() && !self.hygiene.is_renamed(head)
                };
                left == right
                    || left.name.long_form() == right.name.long_form()
                        && is_spelled(left)
                        && is_spelled(right)
            }
            _ => left_meaning == right_meaning,
        }
    }

    /// Returns the bindings that text with this context could name here, by their own names or by
    /// imports'. They are in the order of their imports, and then those of this module.
    pub(crate) fn those_in_scope(
        &mut self,
        bindings: impl IntoIterator<Item = BindingId>,
        context: Context,
    ) -> Vec<BindingId> {
        let ranked = |binding: BindingId| {
            let mut spellings = vec![self.scopes[binding].identifier.name];
            spellings.extend(self.linkage.aliases.get(&binding).into_iter().flatten());
            let nearest = spellings.into_iter().filter_map(|name| {
                let found = self.lookup(Identifier { name, context }, self.scope())?;
                (self.follow(found) == binding).then_some(found)
            });
            let found = nearest.min()?;
            // The names of one import keep the order of their declarations.
            let mut imports = self.modules[self.scopes.module_of(found)].imports.iter();
            let binds_it =
                |&id: &ImportId| self.imports[id].bindings.iter().any(|it| it.binding == found);
            let import = imports.position(binds_it);
            Some(((self.scopes.module_of(binding) == self.module(), import), binding))
        };
        let mut found = Vec::from_iter(bindings.into_iter().filter_map(ranked));
        found.sort_unstable();
        found.into_iter().map(|(_, binding)| binding).collect()
    }

    /// Binds a symbol's head in the current scope, hiding any earlier binding of it there.
    #[inline]
    pub(crate) fn bind(
        &mut self,
        binder: &Syntax<'a>,
        name: Identifier,
        meaning: Meaning<'a>,
    ) -> BindingId {
        let author = self.author_of(name.context);
        let id = self.program.scopes.create(name, binder.site, meaning, self.scope(), author);
        self.enter(id);
        self.note_occurrence(binder, id, Role::Binder);
        id
    }

    /// Puts a binding in its scope, and notes its name in the filters that speed up lookups.
    #[inline(always)]
    pub(crate) fn enter(&mut self, id: BindingId) {
        let Identifier { name, context } = self.scopes[id].identifier;
        self.program.scopes.enter(id);
        if self.scopes[id].scope != ScopeId::LIBRARY {
            self.program.hygiene.note_binder(name, context);
            self.builtins.note_binder(name);
        }
    }

    /// Binds a name as [`Self::bind`] does, but reports an error if the scope already has it.
    pub(crate) fn declare(
        &mut self,
        binder: &Syntax<'a>,
        name: Identifier,
        meaning: Meaning<'a>,
    ) -> BindingId {
        if let Some(earlier) = self.scopes.bound_in(self.scope(), name) {
            if let Some(binding) = self.redeclare(earlier, binder, name, meaning) {
                return binding;
            }
            if let Some(both) = companions(self.scopes[earlier].meaning, meaning) {
                self.program.scopes[earlier].meaning = both;
                self.note_occurrence(binder, earlier, Role::Binder);
                return earlier;
            }
            if let Some(twin) = self.declare_twin(earlier, binder, name, meaning) {
                return twin;
            }
            if self.allows_redefinitions(name.context) && self.scopes.holds_forms(self.scope()) {
                return self.redefine(earlier, binder, name, meaning);
            }
            if name.name != Name::UNDERSCORE {
                // Functions are declared ahead of variables, wherever they stand.
                let mut sites = [self.scopes[earlier].site, binder.site];
                sites.sort_by_key(|&site| self.hygiene.written_span(site).start);
                self.report(
                    sites[1],
                    Problem::DeclaredTwice { name: name.name, earlier: sites[0] },
                );
                // The second binding hides the first from the code between them.
                self.note(Effect::MaybeDeclared(name.name));
            }
        }
        self.bind(binder, name, meaning)
    }

    /// Makes a variable of the compiler's own, which no symbol can name.
    pub(crate) fn temporary(&mut self, hint: &str) -> BindingId {
        let name = Identifier { name: self.program.names.intern(hint), context: LIBRARY_CONTEXT };
        let meaning = Meaning::Variable(Mutability::Mutable);
        let scope = self.program.scopes.open(self.scope());
        self.program.scopes.create(name, Site::NONE, meaning, scope, Author::Macro)
    }

    #[inline]
    fn author_of(&self, context: Context) -> Author {
        if self.scope() == ScopeId::LIBRARY {
            Author::Library
        } else if self.hygiene.maker(context) == ExpansionId::SOURCE {
            Author::User
        } else {
            Author::Macro
        }
    }

    /// Resolves a symbol such as `geo.Point.origin` in `scope`, through imports and namespaces.
    pub(crate) fn resolve_path(
        &mut self,
        symbol: Identifier,
        scope: ScopeId,
    ) -> Option<Reference<'a>> {
        let head = Identifier { name: self.names.head(symbol.name), ..symbol };
        let binding = self.resolve_in(head, scope)?;
        Some(self.enter_namespaces(Reference { binding, tail: self.names.tail(symbol.name) }))
    }
}

/// The one binding for two declarations that may share a name.
fn companions<'a>(first: Meaning<'a>, second: Meaning<'a>) -> Option<Meaning<'a>> {
    use Meaning::{Macro, Trait};
    match (first, second) {
        (Macro { call, symbol: None }, Macro { call: None, symbol })
        | (Macro { call: None, symbol }, Macro { call, symbol: None }) => {
            Some(Macro { call, symbol })
        }
        (Trait { methods, derive: None }, Trait { methods: None, derive })
        | (Trait { methods: None, derive }, Trait { methods, derive: None }) => {
            Some(Trait { methods, derive })
        }
        _ => None,
    }
}
