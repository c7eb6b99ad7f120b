//! The keys that a module's core spells: properties, members, and words that macros have computed.
//!
//! A macro may make a key of a variable's name, as `` `(.set registry ~(name x) ~x) `` does. No one
//! can find the uses of a key, so a rename is right only if it leaves all keys as they are.

use std::collections::BTreeMap;

use lather_emit::ir::{
    ArrayPattern, BinaryOperator, Class, Declaration, Entry, Expr, Key, Kind, MemberKind, Pattern,
    Phase,
};
use lather_model::{Meaning, ModuleCore, ModuleId, Program};
use lather_syntax::{ExpansionId, stack};

/// How often each key is spelled.
pub type Keys = BTreeMap<Box<str>, usize>;

/// The keys of a module's core, but for those that name the exports of a namespace.
pub fn keys<'a>(program: &Program<'a>, core: &ModuleCore<'a>) -> Keys {
    let mut search = Search { program, keys: Keys::new() };
    let mut waiting = Vec::from_iter(core.iter().flat_map(|(_, unit)| unit.body));
    while let Some(core) = waiting.pop() {
        search.expression(core);
        let may_hold_keys = !is_message(core) && !search.is_about_namespace(core);
        core.for_each_child(Phase::RunTime, |child| match child.kind {
            Kind::String(word) if may_hold_keys && search.is_computed(child, word) => {
                search.add(word);
            }
            _ => waiting.push(child),
        });
    }
    search.keys
}

struct Search<'p, 'a> {
    program: &'p Program<'a>,
    keys: Keys,
}

impl<'a> Search<'_, 'a> {
    fn expression(&mut self, core: &Expr<'a>) {
        match core.kind {
            Kind::Object(entries) => entries.iter().for_each(|entry| {
                if let Entry::Property(key, _) = entry {
                    self.key(key);
                }
            }),
            Kind::Chain(chain) => {
                let links = chain.links.iter().skip(usize::from(self.is_namespace(&chain.object)));
                links.for_each(|link| self.key(&link.key));
            }
            Kind::Declare(declaration) | Kind::Destructure(declaration) => {
                self.declaration(declaration);
            }
            Kind::Loop(it) => it.bindings.iter().for_each(|each| self.declaration(each)),
            Kind::ForOf(it) => self.pattern(&it.pattern),
            Kind::Function(it) | Kind::DeclareFunction(it) => self.elements(&it.parameters),
            Kind::Class(class) | Kind::DeclareClass(class) => self.class(class),
            _ => {}
        }
    }

    fn class(&mut self, class: &Class<'a>) {
        for member in class.members {
            self.key(&member.key);
            if let MemberKind::Constructor(it) | MemberKind::Method(it) = member.kind {
                self.elements(&it.parameters);
            }
        }
    }

    fn declaration(&mut self, declaration: &Declaration<'a>) {
        if !self.is_namespace(&declaration.value) {
            self.pattern(&declaration.pattern);
        }
    }

    fn pattern(&mut self, pattern: &Pattern<'a>) {
        stack::deeper(|| match pattern {
            Pattern::Array(array) => self.elements(array),
            Pattern::Object(object) => object.properties.iter().for_each(|(key, element)| {
                self.key(key);
                self.pattern(&element.pattern);
            }),
            Pattern::Skip | Pattern::Variable(_) => {}
        });
    }

    fn elements(&mut self, array: &ArrayPattern<'a>) {
        let patterns = array.elements.iter().map(|element| &element.pattern);
        patterns.chain(&array.rest).for_each(|pattern| self.pattern(pattern));
    }

    fn key(&mut self, key: &Key<'a>) {
        if let Key::Named(name)
        | Key::Private(name)
        | Key::Computed(&Expr { kind: Kind::String(name), .. }) = *key
        {
            self.add(name);
        }
    }

    fn add(&mut self, key: &str) {
        match self.keys.get_mut(key) {
            Some(count) => *count += 1,
            None => _ = self.keys.insert(key.into(), 1),
        }
    }

    /// Whether a string is one word that a macro of the program's own has made.
    fn is_computed(&self, string: &Expr, text: &str) -> bool {
        let Program { hygiene, macros, scopes, .. } = self.program;
        let is_library = |id| scopes[macros[id].scope].module == ModuleId::LIBRARY;
        string.site.origin != ExpansionId::SOURCE
            && !hygiene.expansion(string.site.origin).definition.is_some_and(is_library)
            && !text.contains([' ', '(', '\n'])
    }

    fn is_namespace(&self, core: &Expr) -> bool {
        let scopes = &self.program.scopes;
        matches!(core.kind, Kind::Variable(id)
            if matches!(scopes[scopes.target(id)].meaning, Meaning::Namespace(_)))
    }

    /// Whether the strings among an expression's operands name exports.
    fn is_about_namespace(&self, core: &Expr) -> bool {
        matches!(core.kind, Kind::Call([_, first, ..]) if self.is_namespace(first))
    }
}

/// Whether the strings among an expression's operands are for people to read.
fn is_message(core: &Expr) -> bool {
    match core.kind {
        Kind::Template(_) | Kind::Binary(BinaryOperator::Add, _) => true,
        Kind::Chain(chain) => matches!(chain.object.kind, Kind::Global("console")),
        _ => false,
    }
}
