//! What the walk over a module's core learns of which bindings are used.

use lather_emit::ir::{Class, Expr, Function, Kind};
use lather_model::{BindingId, Program};

/// The bindings that the core mentions, as far as that is known.
pub(crate) struct Uses {
    used: BindingSet,
    /// The local variables that the user's own forms declare. Of any other local, the walk may miss
    /// the uses.
    watched: BindingSet,
    end: BindingId,
}

impl Uses {
    pub fn new(program: &Program) -> Uses {
        let end = program.scopes.next_binding();
        Uses { used: BindingSet::below(end), watched: BindingSet::below(end), end }
    }

    /// The first binding that was made after the module was expanded, which no core mentions.
    pub fn end(&self) -> BindingId {
        self.end
    }

    #[inline]
    pub fn insert(&mut self, binding: BindingId) {
        self.used.insert(binding);
    }

    pub fn remove(&mut self, binding: BindingId) {
        self.used.remove(binding);
    }

    pub fn contains(&self, binding: BindingId) -> bool {
        self.used.contains(binding)
    }

    /// Adds the function or class that is the value of a body, if its last form declares one.
    pub fn insert_result(&mut self, last: Option<&Expr>) {
        last.and_then(declared_name).into_iter().for_each(|name| self.insert(name));
    }

    /// Watches the variables that a form of a block declares, and returns whether there are any.
    pub fn watch_declared(&mut self, core: &Expr) -> bool {
        let mut declares = false;
        let mut watch = |variable| {
            self.watched.insert(variable);
            declares = true;
        };
        match core.kind {
            Kind::Declare(declaration) => declaration.pattern.for_each_variable(&mut watch),
            _ => declared_name(core).into_iter().for_each(watch),
        }
        declares
    }

    pub fn is_watched(&self, binding: BindingId) -> bool {
        self.watched.contains(binding)
    }
}

/// The name that a form declares, if it is the declaration of a function or class.
fn declared_name(core: &Expr) -> Option<BindingId> {
    match core.kind {
        Kind::DeclareFunction(&Function { name, .. }) | Kind::DeclareClass(&Class { name, .. }) => {
            name
        }
        _ => None,
    }
}

/// A set with a bit for each binding.
struct BindingSet(Vec<u64>);

impl BindingSet {
    fn below(end: BindingId) -> BindingSet {
        BindingSet(vec![0; end.0 as usize / 64 + 1])
    }

    #[inline]
    fn insert(&mut self, binding: BindingId) {
        self.0[binding.0 as usize / 64] |= 1 << (binding.0 % 64);
    }

    fn remove(&mut self, binding: BindingId) {
        self.0[binding.0 as usize / 64] &= !(1 << (binding.0 % 64));
    }

    fn contains(&self, binding: BindingId) -> bool {
        self.0.get(binding.0 as usize / 64).is_some_and(|bits| bits & 1 << (binding.0 % 64) != 0)
    }
}
