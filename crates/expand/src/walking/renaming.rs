//! The contexts of a full expansion's result.
//!
//! A template's context holds the scope of its macro, and the trial's scopes will not be around the
//! result. So the bindings of each local scope get a context of their own, and each reference gets
//! the context of its binding. Those contexts are nested as the scopes were. That serves the names
//! that are only looked up later: types in annotations, and all in a call that was left unexpanded.

use lather_emit::ir::VariableId;
use lather_model::{
    BindingId, ContextKind, History, Hygiene, Meaning, Mutability, Program, ScopeId, Scopes,
};
use lather_syntax::{Context, Identifier, Name, stack};
use rustc_hash::{FxHashMap, FxHashSet};

/// The new context for each old one, in each scope of a trial.
pub(super) struct Renaming {
    /// The trial's own scope. What it declares is declared for the code around the form, and so keeps
    /// its identifier.
    pub base: ScopeId,
    /// The names that each local scope binds with each context.
    locals: FxHashMap<(ScopeId, Context), Vec<Name>>,
    /// The outermost scope that binds anything with a context.
    outermost: FxHashMap<Context, ScopeId>,
    /// The bindings that may have no symbol to rename: map parameters, and the globals of `declare`.
    unspelled: FxHashSet<BindingId>,
    made: FxHashMap<(ScopeId, Context), Context>,
}

impl Renaming {
    pub fn new(
        program: &Program,
        history: &History,
        base: ScopeId,
        first_binding: BindingId,
    ) -> Renaming {
        let (locals, outermost, unspelled, made) = Default::default();
        let mut renaming = Renaming { base, locals, outermost, unspelled, made };
        for id in Renaming::inside(program, base, first_binding) {
            let binding = &program.scopes[id];
            let Identifier { name, context } = binding.identifier;
            match binding.meaning {
                Meaning::Variable(Mutability::Mutable) if history.unspelled.contains(&id) => {
                    renaming.unspelled.insert(id);
                }
                Meaning::Global => _ = renaming.unspelled.insert(id),
                Meaning::Erased | Meaning::TypeParameter => {}
                _ if binding.scope != base
                    && program.scopes.bound_in(binding.scope, binding.identifier).is_some() =>
                {
                    renaming.locals.entry((binding.scope, context)).or_default().push(name);
                    let outermost = renaming.outermost.entry(context).or_insert(binding.scope);
                    *outermost = binding.scope.min(*outermost);
                }
                _ => {}
            }
        }
        renaming
    }

    /// The bindings of `base` and of the scopes inside it, in order.
    pub fn inside(program: &Program, base: ScopeId, first_binding: BindingId) -> Vec<BindingId> {
        let scopes = &program.scopes;
        let mut known = FxHashMap::from_iter([(base, true)]);
        let is_inside = |&id: &BindingId| {
            let unknown = |scope: &ScopeId| *scope > base && !known.contains_key(scope);
            let path = Vec::from_iter(scopes.outward(scopes[id].scope).take_while(unknown));
            let end = scopes.outward(scopes[id].scope).nth(path.len());
            let answer = end.is_some_and(|scope| known.get(&scope) == Some(&true));
            known.extend(path.into_iter().map(|scope| (scope, answer)));
            answer
        };
        (first_binding.0..scopes.next_binding().0).map(VariableId).filter(is_inside).collect()
    }

    /// Whether a binding gets a context of its scope's.
    pub fn is_local(&self, scopes: &Scopes, binding: BindingId) -> bool {
        let binding = &scopes[binding];
        self.binds(binding.scope, binding.identifier)
    }

    fn binds(&self, scope: ScopeId, Identifier { name, context }: Identifier) -> bool {
        self.locals.get(&(scope, context)).is_some_and(|names| names.contains(&name))
    }

    /// The local binding that an identifier would name in a scope, wherever that declares it.
    pub fn local_named(
        &self,
        scopes: &Scopes,
        identifier: Identifier,
        scope: ScopeId,
    ) -> Option<BindingId> {
        let outermost = *self.outermost.get(&identifier.context)?;
        let mut around = scopes.outward(scope).take_while(|&scope| scope >= outermost);
        scopes.bound_in(around.find(|&scope| self.binds(scope, identifier))?, identifier)
    }

    /// The context for a symbol that names `binding`, and that has the context `written`.
    pub fn of_reference(
        &mut self,
        hygiene: &mut Hygiene,
        scopes: &Scopes,
        binding: BindingId,
        written: Context,
    ) -> Context {
        let (scope, context) = (scopes[binding].scope, scopes[binding].identifier.context);
        if self.unspelled.contains(&binding) {
            context
        } else if self.is_local(scopes, binding) {
            self.in_scope(hygiene, scopes, context, scope)
        } else {
            let own = if scope == self.base { context } else { written };
            self.in_scope(hygiene, scopes, own, self.base)
        }
    }

    /// The context with which any name means in the result what it meant in `scope`.
    pub fn in_scope(
        &mut self,
        hygiene: &mut Hygiene,
        scopes: &Scopes,
        context: Context,
        scope: ScopeId,
    ) -> Context {
        let outermost = self.outermost.get(&context).copied();
        let binding_scope = outermost.and_then(|outermost| {
            let mut around = scopes.outward(scope).take_while(|&scope| scope >= outermost);
            around.find(|&scope| self.locals.contains_key(&(scope, context)))
        });
        let key = (binding_scope.unwrap_or(self.base), context);
        if let Some(&made) = self.made.get(&key) {
            return made;
        }
        let made = stack::deeper(|| match (binding_scope, hygiene.kind(context)) {
            (Some(scope), kind) => {
                // The scopes of an earlier full expansion go on being nested.
                let outer = match kind {
                    ContextKind::Renamed { parent, is_scope: true } if outermost == Some(scope) => {
                        parent
                    }
                    _ => context,
                };
                let around = scopes[scope].parent.unwrap_or(self.base);
                let parent = self.in_scope(hygiene, scopes, outer, around);
                hygiene.rename(context, parent, &self.locals[&key])
            }
            // What the form declares at the top level will be declared in the scope around it.
            (None, ContextKind::Template { environment, parent })
                if environment == self.base && scopes[environment].is_top =>
            {
                let parent = self.in_scope(hygiene, scopes, parent, environment);
                let around = scopes[environment].parent.unwrap_or(environment);
                hygiene.stamp(hygiene.maker(context), around, parent)
            }
            (None, ContextKind::Template { environment, parent })
                if scopes.encloses(self.base, environment) =>
            {
                let parent = self.in_scope(hygiene, scopes, parent, environment);
                hygiene.rename(context, parent, &[])
            }
            _ => context,
        });
        self.made.insert(key, made);
        made
    }
}
