//! The variables that a pattern binds with repetitions or parts, as a macro's body knows them.
//!
//! Inside a repeated hole, a name stands for one item. So does a path such as `row.cell`, which
//! therefore gets a variable of its own there.

use lather_model::{BindingId, MacroId, Outcome, Problem, Reference, Slot, nearest};
use lather_syntax::{Identifier, Site, Syntax};

use crate::Expander;

/// One such variable, and those that are bound around it.
#[derive(Clone, Copy, Debug)]
pub struct PatternVariable<'a> {
    pub binding: BindingId,
    /// The variable that the pattern names. It differs from `binding` where that holds one item, or
    /// a part.
    pub written: BindingId,
    /// The parts that lead from the written variable to this one, as in `.cell`.
    pub path: &'a str,
    pub slot: Slot<'a>,
    pub outer: Option<&'a PatternVariable<'a>>,
}

/// A pattern's name and some parts after it, as a hole spells them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct VariablePath<'a> {
    pub name: Identifier,
    pub path: &'a str,
}

/// The properties after a name, followed for as long as they are parts of defined kinds.
pub(super) struct PartPath<'a> {
    /// The `...` of the name, and then those of its parts.
    pub levels: Vec<Site>,
    pub parts: Vec<&'a Slot<'a>>,
    /// The properties that are left.
    pub rest: &'a str,
}

impl<'a> Expander<'a> {
    /// Iterates over the pattern variables that are in scope, innermost first.
    pub(crate) fn pattern_variables(
        &self,
    ) -> impl Iterator<Item = &'a PatternVariable<'a>> + use<'a> {
        std::iter::successors(self.frame.lexical.pattern_variables, |variable| variable.outer)
    }

    /// Makes a variable known in the rest of the current lexical state.
    pub(super) fn add_pattern_variable(&mut self, variable: PatternVariable<'a>) {
        let outer = self.frame.lexical.pattern_variables;
        self.frame.lexical.pattern_variables =
            Some(self.alloc(PatternVariable { outer, ..variable }));
    }

    /// The variable that stands for a name and as much of `tail` as any does.
    pub(super) fn pattern_variable(
        &mut self,
        name: Identifier,
        tail: &str,
    ) -> Option<&'a PatternVariable<'a>> {
        self.pattern_variables().find(|it| it.slot.name.name == name.name)?;
        let binding = self.lookup(name, self.scope())?;
        self.variable_for_path(binding, tail)
    }

    fn variable_for_path(&self, binding: BindingId, tail: &str) -> Option<&'a PatternVariable<'a>> {
        let written = self.pattern_variables().find(|it| it.binding == binding)?.written;
        let is_prefix = |it: &&PatternVariable| {
            let rest = tail.strip_prefix(it.path).filter(|_| it.written == written);
            rest.is_some_and(|rest| {
                rest.is_empty() || rest.starts_with('.') || rest.starts_with("?.")
            })
        };
        self.pattern_variables().filter(is_prefix).min_by_key(|it| tail.len() - it.path.len())
    }

    /// Follows a reference through the parts that have a variable of their own here.
    pub(crate) fn enter_parts(&self, reference: Reference<'a>) -> Reference<'a> {
        self.variable_for_path(reference.binding, reference.tail).map_or(reference, |variable| {
            Reference { binding: variable.binding, tail: &reference.tail[variable.path.len()..] }
        })
    }

    /// Follows the properties in `tail`, the end of `symbol`, from the name of `slot`.
    pub(super) fn part_path(
        &mut self,
        slot: &Slot<'a>,
        tail: &'a str,
        symbol: &Syntax<'a>,
    ) -> Outcome<PartPath<'a>> {
        let mut path =
            PartPath { levels: slot.repetitions.to_vec(), parts: Vec::new(), rest: tail };
        let mut owner = slot;
        while let (Some(kind), Some(rest)) = (owner.kind, path.rest.strip_prefix('.')) {
            let (name, rest) = rest.split_at(rest.find('.').unwrap_or(rest.len()));
            let name = if rest.is_empty() { name } else { name.trim_end_matches('?') };
            let Some(part) = self.part_named(kind, name) else {
                return self.check_not_misspelt(kind, name, symbol).map(|()| path);
            };
            path.levels.extend(owner.is_rest.then_some(owner.symbol.site));
            path.levels.extend(part.repetitions);
            path.parts.push(part);
            (owner, path.rest) = (part, &path.rest[1 + name.len()..]);
        }
        Ok(path)
    }

    /// Reports a property that is no part of a kind, but nearly.
    fn check_not_misspelt(
        &mut self,
        kind: MacroId,
        name: &str,
        symbol: &Syntax<'a>,
    ) -> Outcome<()> {
        let parts = self.parts_of(kind)?;
        let known = parts.iter().map(|part| self.text(part.name.name));
        match nearest(name, known).filter(|_| !matches!(name, "name" | "length" | "map" | "at")) {
            Some(nearest) => {
                let (name, nearest) = (name.to_owned(), nearest.to_owned());
                self.fail(symbol.site, Problem::UnknownPart { kind, name, nearest })
            }
            None => Ok(()),
        }
    }
}
