//! The kinds that `(kind Name "description" pattern...)` defines, and the parts of their forms.
//!
//! A kind is stored as a macro whose clauses have only parameters. A slot of that kind holds the
//! plain form. Its parts are found by matching it again, which the call's [`KindMatches`] makes free.

use lather_model::{
    Datum, MacroBody, MacroClause, MacroId, MacroParameters, MatchedStep, Meaning, Mismatch,
    Outcome, Problem, Reason, Recipe, ScopeId, Slot, Slots, SyntaxKind,
};
use lather_syntax::{Bracket, ExpansionId, Identifier, Shape, Syntax, stack};
use rustc_hash::FxHashMap;

use crate::Expander;
use crate::trials::SharedForm;

/// The pattern of a kind that a form fits, with the form in each of its slots.
type KindMatch<'a> = (&'a MacroParameters<'a>, &'a [Syntax<'a>]);

/// What one macro call has found out about the kinds of its forms. Without it, a recursive kind
/// with several patterns would take exponential time.
#[derive(Default)]
pub(crate) struct KindMatches<'a> {
    call: ExpansionId,
    matches: FxHashMap<(MacroId, SharedForm<'a>), Option<KindMatch<'a>>>,
    mismatches: FxHashMap<(MacroId, SharedForm<'a>), Mismatch>,
}

impl KindMatches<'_> {
    #[inline]
    pub fn clear(&mut self) {
        self.matches.clear();
        self.mismatches.clear();
    }
}

impl<'a> Expander<'a> {
    /// Compiles the patterns of a kind's definition.
    pub(super) fn kind_clauses(
        &mut self,
        mut forms: &'a [Syntax<'a>],
    ) -> Outcome<Vec<MacroClause<'a>>> {
        let mut clauses: Vec<MacroClause> = Vec::new();
        while let Some(&written) = forms.first() {
            let parameters = self.single_pattern(&mut forms)?;
            for slot in parameters.slots {
                let earlier = part_among(&clauses, |other| other.name.name == slot.name.name);
                if let Some(earlier) =
                    earlier.filter(|it| it.repetitions.len() != slot.repetitions.len())
                {
                    let (name, earlier) = (slot.name.name, earlier.symbol.site);
                    return self.fail(slot.symbol.site, Problem::PartDepths { name, earlier });
                }
            }
            let body = MacroBody::Native(Recipe::Literal(written));
            clauses.push(MacroClause { parameters, result: None, body, is_plain: false });
        }
        Ok(clauses)
    }

    /// The defined kind that `text`, a part of `symbol`, names here.
    pub(super) fn defined_kind(&mut self, text: &str, symbol: &Syntax<'a>) -> Option<MacroId> {
        let context = symbol.identifier()?.context;
        let name = self.program.names.intern(text);
        let found = self.resolve_path(Identifier { name, context }, self.scope())?;
        match (self.scopes[found.binding].meaning, found.tail) {
            (Meaning::Kind(id), "") => Some(id),
            _ => None,
        }
    }

    /// The names of the kinds that are defined in `scope` or around it.
    pub(super) fn defined_kind_names(&mut self, scope: ScopeId) -> Vec<&'a str> {
        let mut visible = Vec::from_iter(self.scopes.visible_from(scope));
        visible.retain(|&id| {
            matches!(
                self.scopes[self.scopes.target(id)].meaning,
                Meaning::Kind(_) | Meaning::Import(..)
            )
        });
        visible.into_iter().map(|id| self.text(self.scopes[id].identifier.name)).collect()
    }

    fn kind_matches(&mut self) -> &mut KindMatches<'a> {
        let (call, known) = (self.current_expansion(), &mut self.frame.kind_matches);
        if std::mem::replace(&mut known.call, call) != call {
            known.clear();
        }
        known
    }

    /// Finds the first pattern of a kind that a form fits.
    pub(super) fn match_kind(
        &mut self,
        id: MacroId,
        form: &Syntax<'a>,
    ) -> Outcome<Option<KindMatch<'a>>> {
        let key = SharedForm::of(form).map(|form| (id, form));
        if let Some(&known) = key.and_then(|key| self.kind_matches().matches.get(&key)) {
            return Ok(known);
        }
        let found = self.nested(form.site, |expander| {
            let (forms, site) = (expander.forms.copy(&[*form]), expander.computed_site());
            let mut slots = Slots::new();
            for clause in expander.clauses(id)? {
                if expander.fit_parameters(clause.parameters, forms.into(), site, &mut slots)? {
                    return Ok(Some((clause.parameters, expander.forms.copy(&slots))));
                }
            }
            Ok(None)
        })?;
        self.kind_matches().matches.extend(key.map(|key| (key, found)));
        Ok(found)
    }

    /// Finds out why a form is not of a kind.
    #[cold]
    pub(super) fn kind_mismatch(&mut self, id: MacroId, form: &Syntax<'a>) -> Mismatch {
        let key = SharedForm::of(form).map(|form| (id, form));
        if let Some(known) = key.and_then(|key| self.kind_matches().mismatches.get(&key)) {
            return known.clone();
        }
        let patterns = self.clauses(id).unwrap_or_default().iter().map(|clause| clause.parameters);
        let found =
            self.nested(form.site, |expander| Ok(expander.mismatch_of_form(patterns, form)));
        let mismatch = match found.unwrap_or_default() {
            Some(inner)
                if !inner.path.is_empty() || matches!(inner.reason, Reason::Namesake { .. }) =>
            {
                Mismatch { within: inner.within.or(Some(id)), ..inner }
            }
            _ => {
                let wanted = vec![self.kind_description(SyntaxKind::Defined(id))];
                let reason = Reason::Wrong { wanted, found: self.describe(form) };
                Mismatch { kind: Some(id), ..Mismatch::new(form.site, reason) }
            }
        };
        self.kind_matches().mismatches.extend(key.map(|key| (key, mismatch.clone())));
        mismatch
    }

    /// The slot of the part with this name, in the first pattern of a kind that has one.
    pub(super) fn part_named(&mut self, id: MacroId, name: &str) -> Option<&'a Slot<'a>> {
        let clauses = self.clauses(id).ok()?;
        part_among(clauses, |slot| self.text(slot.name.name) == name)
    }

    /// The parts of a kind, each once.
    pub(super) fn parts_of(&mut self, id: MacroId) -> Outcome<Vec<&'a Slot<'a>>> {
        let mut parts: Vec<&Slot> = Vec::new();
        for slot in self.clauses(id)?.iter().flat_map(|clause| clause.parameters.slots) {
            if parts.iter().all(|part| part.name.name != slot.name.name) {
                parts.push(slot);
            }
        }
        Ok(parts)
    }

    /// Follows a path of parts from each form in the `value` of a slot, keeping the lists around
    /// them. A part that the form's pattern lacks is nil.
    pub(super) fn follow_parts(
        &mut self,
        slot: &Slot<'a>,
        depth: usize,
        value: &Syntax<'a>,
        path: &[&'a str],
    ) -> Outcome<Syntax<'a>> {
        let [name, further @ ..] = path else { return Ok(*value) };
        if depth > 0 {
            let mut items = self.forms.builder(0);
            for item in value.list_or_vector().unwrap_or_default() {
                items.push(self.follow_parts(slot, depth - 1, item, path)?);
            }
            return Ok(Syntax::new(Shape::Sequence(Bracket::List, items.finish()), value.site));
        }
        let found = slot.kind.map(|id| self.match_kind(id, value)).transpose()?.flatten();
        match found.and_then(|found| self.part_in(found, name)) {
            Some((part, value)) => self.follow_parts(part, part.depth(), value, further),
            None => Ok(Syntax::new(Shape::Nil, self.computed_site())),
        }
    }

    fn part_in(
        &self,
        (pattern, values): KindMatch<'a>,
        name: &str,
    ) -> Option<(&'a Slot<'a>, &'a Syntax<'a>)> {
        pattern.slots.iter().zip(values).find(|(slot, _)| self.text(slot.name.name) == name)
    }

    /// What a procedure gets for a slot whose kind may give its forms parts.
    pub(super) fn matched_datum(
        &mut self,
        slot: &Slot<'a>,
        value: &Syntax<'a>,
    ) -> Outcome<Datum<'a>> {
        let mut steps = Vec::new();
        self.add_matched(slot, slot.depth(), value, &mut steps)?;
        Ok(Datum::Matched(steps))
    }

    fn add_matched(
        &mut self,
        slot: &Slot<'a>,
        depth: usize,
        value: &Syntax<'a>,
        steps: &mut Vec<MatchedStep<'a>>,
    ) -> Outcome<()> {
        self.spend(1, value.site)?;
        let parts = slot.kind.map(|id| self.parts_of(id)).transpose()?.unwrap_or_default();
        let (Some(id), false) = (slot.kind, parts.is_empty()) else {
            steps.push(MatchedStep::Form(*value));
            return Ok(());
        };
        if depth > 0 {
            let items = value.list_or_vector().unwrap_or_default();
            items.iter().try_for_each(|item| self.add_matched(slot, depth - 1, item, steps))?;
            steps.push(MatchedStep::Array(items.len()));
            return Ok(());
        }
        let found = self.match_kind(id, value)?;
        let names = Vec::from_iter(parts.iter().map(|part| self.text(part.name.name)));
        for (part, name) in parts.iter().zip(&names) {
            match found.and_then(|found| self.part_in(found, name)) {
                Some((part, value)) => {
                    stack::deeper(|| self.add_matched(part, part.depth(), value, steps))?
                }
                None if part.depth() > 0 => steps.push(MatchedStep::Array(0)),
                None => {
                    steps.push(MatchedStep::Form(Syntax::new(Shape::Nil, self.computed_site())))
                }
            }
        }
        steps.push(MatchedStep::WithParts(*value, names));
        Ok(())
    }
}

/// The first slot of any of these clauses that passes a test.
fn part_among<'a>(
    clauses: &[MacroClause<'a>],
    test: impl Fn(&Slot<'a>) -> bool,
) -> Option<&'a Slot<'a>> {
    clauses.iter().flat_map(|clause| clause.parameters.slots).find(|slot| test(slot))
}
