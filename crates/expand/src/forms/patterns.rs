//! Destructuring patterns, which are the same in bindings, parameters and loops.

use lather_emit::ir::{ArrayPattern, Element, Key, ObjectPattern, Pattern};
use lather_model::{BindingId, Meaning, Mutability, Outcome, ScopeId};
use lather_syntax::{Bracket, Identifier, Name, Shape, Syntax, stack};
use smallvec::SmallVec;

use crate::Expander;
use crate::effects::Effect;

/// How a pattern's names get their bindings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binds {
    /// New bindings, which may hide others of the same scope.
    Anew(Mutability),
    /// New bindings, whose names the scope must not have yet.
    Once(Mutability),
    /// New bindings as for `Once`, which the block around the operand declares.
    Hoisted(Mutability),
    /// The bindings that the first sweep made.
    Declared,
    /// No new bindings: the names are variables that the pattern assigns.
    Assigned,
}

/// One level of `[ ]` or `{ }` in a pattern.
#[derive(Default)]
pub struct Parts<'a> {
    pub is_object: bool,
    pub elements: SmallVec<[Part<'a>; 4]>,
    pub rest: Option<&'a Syntax<'a>>,
}

/// One element of an array or object pattern.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    /// The key in an object pattern: a string, or a vector of the expression that computes it.
    pub key: Option<&'a Syntax<'a>>,
    pub target: &'a Syntax<'a>,
    pub default: Option<&'a Syntax<'a>>,
}

/// A mistake in a pattern: what was expected, and the form that was found.
pub type Misfit<'a> = (&'static str, Syntax<'a>);

/// Takes one level of a pattern apart.
pub fn parts<'a>(pattern: &Syntax<'a>) -> Result<Parts<'a>, Misfit<'a>> {
    let (is_object, items) = match pattern.shape() {
        Shape::Sequence(Bracket::Vector, items) => (false, items),
        Shape::Sequence(Bracket::Map, items) => (true, items),
        _ => return Err(("a name or a pattern", *pattern)),
    };
    let mut parts = Parts { is_object, ..Parts::default() };
    let mut entries = items.chunks_exact(if is_object { 2 } else { 1 });
    while let Some(entry) = entries.next() {
        let (key, target) = (is_object.then(|| &entry[0]), &entry[entry.len() - 1]);
        let key_shape = key.map(Syntax::shape);
        if parts.rest.is_some() {
            return Err(("nothing after the rest of a pattern", *target));
        } else if target.is(Name::AMPERSAND) {
            let rest = entries.next().ok_or(("a name after `&`", *target))?;
            parts.rest = rest.last();
        } else if matches!(key_shape, Some(Shape::Nil)) {
            parts.rest = Some(target);
        } else if let Some(rest) = target.operand_of(Name::SPREAD) {
            parts.rest = Some(rest);
        } else if let (Some(default), Some(last)) =
            (target.operand_of(Name::EQUALS), parts.elements.last_mut())
            && last.default.is_none()
        {
            last.default = Some(default);
        } else if target.is(Name::EQUALS)
            && let Some(last) = parts.elements.last_mut()
            && last.default.is_none()
        {
            // `a = 1`, as among parameters.
            let default = entries.next().ok_or(("a default after `=`", *target))?;
            last.default = default.last();
        } else if key.and_then(Syntax::string) == Some("=")
            && target.sequence().is_some()
            && let Some(last) = parts.elements.last_mut()
            && last.default.is_none()
        {
            // The reader takes the `= [1]` of `{a = [1]}` for one entry.
            last.default = Some(target);
        } else if matches!(key_shape, Some(Shape::Undefined)) {
            return Err(("a name, or a key and its pattern", *target));
        } else {
            parts.elements.push(Part { key, target, default: None });
        }
    }
    Ok(parts)
}

impl<'a> Expander<'a> {
    pub(crate) fn is_pattern(&self, form: &Syntax<'a>) -> bool {
        // A generated form may be a huge graph, which its expansion will run into.
        self.is_pattern_within(form, &mut 100_000)
    }

    fn is_pattern_within(&self, form: &Syntax<'a>, fuel: &mut usize) -> bool {
        if form.identifier().is_some() || *fuel == 0 {
            return *fuel == 0 || self.as_binder(form).is_some() && !form.is(Name::AMPERSAND);
        }
        *fuel -= 1;
        parts(form).is_ok_and(|parts| {
            let mut targets = parts.elements.iter().map(|part| part.target).chain(parts.rest);
            stack::deeper(|| targets.all(|target| self.is_pattern_within(target, fuel)))
        })
    }

    pub(crate) fn pattern_parts(&mut self, pattern: &Syntax<'a>) -> Outcome<Parts<'a>> {
        parts(pattern).or_else(|(what, found)| self.expected(what, &found))
    }

    /// Declares a pattern's names, for the first sweep.
    pub(crate) fn declare_pattern(
        &mut self,
        form: &Syntax<'a>,
        mutability: Mutability,
        declared: &mut SmallVec<[BindingId; 2]>,
    ) -> Outcome<()> {
        if form.identifier().is_some() {
            declared.push(self.variable_named(form, Binds::Once(mutability))?);
            return Ok(());
        }
        let parts = self.pattern_parts(form)?;
        let mut targets = parts.elements.iter().map(|part| part.target).chain(parts.rest);
        self.nested(form.site, |expander| {
            targets.try_for_each(|target| match target.is(Name::UNDERSCORE) {
                true => Ok(()),
                false => expander.declare_pattern(target, mutability, declared),
            })
        })
    }

    /// Binds a pattern's names, and expands its defaults, each of which sees the names before it.
    #[inline]
    pub(crate) fn pattern(&mut self, form: &Syntax<'a>, binds: Binds) -> Outcome<Pattern<'a>> {
        if form.identifier().is_some() {
            return self.variable_named(form, binds).map(Pattern::Variable);
        }
        let plain = self.without_calls(form)?;
        self.plain_pattern(plain.as_ref().unwrap_or(form), binds)
    }

    /// Binds a pattern that has no macro calls.
    fn plain_pattern(&mut self, form: &Syntax<'a>, binds: Binds) -> Outcome<Pattern<'a>> {
        if form.identifier().is_some() {
            return self.variable_named(form, binds).map(Pattern::Variable);
        }
        self.nested(form.site, |expander| expander.destructuring(form, binds))
    }

    /// Binds a pattern inside another, where `_` binds nothing.
    fn inner_pattern(&mut self, form: &Syntax<'a>, binds: Binds) -> Outcome<Pattern<'a>> {
        if form.is(Name::UNDERSCORE) { Ok(Pattern::Skip) } else { self.plain_pattern(form, binds) }
    }

    fn destructuring(&mut self, form: &Syntax<'a>, binds: Binds) -> Outcome<Pattern<'a>> {
        let parts = self.pattern_parts(form)?;
        let mut properties = Vec::with_capacity(parts.elements.len());
        for part in &parts.elements {
            let key = part.key.map(|key| self.key(key)).transpose()?.unwrap_or(Key::Named(""));
            let default = part.default.map(|default| {
                let default = self.scoped_expression(default);
                self.alloc(default)
            });
            let pattern = match self.inner_pattern(part.target, binds)? {
                Pattern::Skip if parts.is_object || default.is_some() => self.ignored(binds),
                pattern => pattern,
            };
            properties.push((key, Element { pattern, default }));
        }
        let rest = parts.rest.map(|rest| self.inner_pattern(rest, binds)).transpose()?;
        let rest = rest.filter(|rest| !matches!(rest, Pattern::Skip));
        if !parts.is_object {
            let elements = self.arena.alloc_slice_fill_iter(properties.iter().map(|pair| pair.1));
            return Ok(Pattern::Array(self.alloc(ArrayPattern { elements, rest })));
        }
        let rest = match (rest, parts.rest) {
            (Some(Pattern::Variable(rest)), _) => Some(rest),
            (Some(_), Some(form)) => return self.expected("a name for the other properties", form),
            _ => None,
        };
        Ok(Pattern::Object(self.alloc(ObjectPattern { properties: self.slice(&properties), rest })))
    }

    /// Makes a variable for a value that is read but not wanted.
    pub(crate) fn ignored(&mut self, binds: Binds) -> Pattern<'a> {
        let binding = self.temporary("_");
        if matches!(binds, Binds::Hoisted(_) | Binds::Assigned) {
            self.hoist(binding);
        }
        Pattern::Variable(binding)
    }

    /// Binds one name of a pattern as `binds` says, with its annotation.
    #[inline]
    pub(crate) fn variable_named(&mut self, form: &Syntax<'a>, binds: Binds) -> Outcome<BindingId> {
        let name = self.binder(form)?;
        let scope = self.scope();
        let binding = match binds {
            Binds::Anew(mutability) => {
                // A function earlier in a binding list sees this pair too.
                let meaning = Meaning::Variable(mutability);
                (!self.effects.unbound.is_empty())
                    .then(|| self.adopt_unbound(form, name, meaning))
                    .flatten()
                    .or_else(|| self.reveal_hidden(form, name, meaning))
                    .unwrap_or_else(|| self.bind(form, name, meaning))
            }
            Binds::Once(mutability) => self.declare(form, name, Meaning::Variable(mutability)),
            Binds::Hoisted(mutability) => {
                let meaning = Meaning::Variable(mutability);
                let binding = (self.adopt_unbound(form, name, meaning))
                    .unwrap_or_else(|| self.declare(form, name, meaning));
                self.hoist(binding);
                binding
            }
            Binds::Declared => return Ok(self.declared_variable(name, scope)),
            Binds::Assigned => return self.assigned_variable(form, name),
        };
        if form.name() != Some(name.name) {
            self.program.scopes[binding].typing = self.annotation_of(form);
        }
        Ok(binding)
    }

    fn declared_variable(&mut self, name: Identifier, scope: ScopeId) -> BindingId {
        let cursor = self.scopes[scope].cursor;
        let is_ours = |expander: &Self, id: BindingId| {
            expander.scopes[id].identifier == name && expander.scopes[id].order == cursor
        };
        // `_` may be declared many times, and after a mistake so may any name.
        let binding = (self.scopes.bound_in(scope, name).filter(|&id| is_ours(self, id)))
            .or_else(|| self.scopes.latest_first(scope).find(|&id| is_ours(self, id)));
        let binding = binding.unwrap_or_else(|| self.temporary("_"));
        self.program.scopes[binding].order = cursor.just_before();
        binding
    }

    /// Leaves a variable for the enclosing block to declare, and notes it as assigned.
    pub(crate) fn hoist(&mut self, binding: BindingId) {
        self.note(Effect::Assignment(binding));
        self.frame.hoisted.push(binding);
    }
}
