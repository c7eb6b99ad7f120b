//! The records and unions that annotations name. An annotation is text inside a symbol, so the
//! history has no occurrence for them.

use std::ops::Range;

use lather_model::{Demand, History, Meaning, Occurrence, Role, ScopeId, type_words};
use lather_syntax::{Identifier, Name, Spelling, Syntax};

/// Finds the types in annotations. It must be shown the atoms of some forms in order, from the
/// left.
#[derive(Default)]
pub struct Annotations {
    /// The scope of the last symbol that was resolved. A type is visible throughout its scope, and
    /// an annotation is on or just after a binder, so this is near enough.
    scope: Option<ScopeId>,
    is_after_arrow: bool,
}

impl Annotations {
    /// The types in `x:Box[]`, `:Box` or the `Box` after `->`, each with its place in the spelling.
    pub fn types_in(
        &mut self,
        program: &mut dyn Demand,
        history: &History,
        atom: &Syntax,
    ) -> Vec<(Range<usize>, Occurrence)> {
        let mut types = Vec::new();
        if program.types.definitions.ids().next().is_none() {
            return types;
        }
        let occurrence = history.occurrences.get(&atom.node);
        self.scope = occurrence.map(|occurrence| occurrence.scope).or(self.scope);
        let is_arrow = atom.is(Name::ARROW) && occurrence.is_none();
        let is_result = std::mem::replace(&mut self.is_after_arrow, is_arrow);
        let (Some(Identifier { name, context }), Some(scope)) = (atom.identifier(), self.scope)
        else {
            return types;
        };
        let start = match program.names.spelling(name) {
            Spelling::Plain if is_result && occurrence.is_none() => 0,
            Spelling::Marker => 0,
            Spelling::Typed => program.text(program.names.head(name)).len(),
            _ => return types,
        };
        for (at, path) in type_words(&program.text(name)[start..]) {
            let path = program.intern(path);
            let symbol = Identifier { name: program.names.head(path), context };
            if let Some(binding) = program.lookup(symbol, scope)
                && let target = program.follow(binding)
                && matches!(program.scopes[target].meaning, Meaning::Type(_))
            {
                let (site, role) = (atom.site, Role::Reference);
                let occurrence = Occurrence { symbol, site, binding, scope, role };
                types.push((start + at..start + at + program.text(symbol.name).len(), occurrence));
            }
        }
        types
    }
}
