//! `cond`, the one built-in macro that is written in Rust.

use lather_model::{MacroKind, Meaning, Outcome, Problem, ScopeId, Special};
use lather_syntax::{ExpansionId, Name, Shape, Site, Syntax};
use smallvec::SmallVec;

use crate::Expander;

impl<'a> Expander<'a> {
    /// Defines the built-in `cond`, and returns its meaning.
    pub(crate) fn cond_macro(&mut self, name: Name) -> Meaning<'a> {
        let id = self.add_macro(name, Site::NONE, MacroKind::Cond, &[]);
        self.program.macros[id].scope = ScopeId::LIBRARY;
        self.program.macros[id].doc = Some(Special::Cond.form().doc);
        Meaning::Macro { call: Some(id), symbol: None }
    }

    /// Takes a step at a `cond`: `(cond a 1 (else 2))` becomes `(if a 1 2)`.
    pub(crate) fn cond(
        &mut self,
        form: &Syntax<'a>,
        expansion: ExpansionId,
    ) -> Outcome<Syntax<'a>> {
        let site = self.hygiene.computed_site(expansion);
        let mut operands = form.list().map_or(&[][..], |items| &items[1..]);
        self.spend(operands.len(), site)?;
        // `(else .low)` can be no chain, and shows that the steps of this `cond` are enum cases.
        let has_cases = matches!(operands.last().and_then(Syntax::list), Some([word, case])
            if word.is(Name::ELSE) && self.is_step(case));
        let all_could_be_clauses = operands.iter().all(|operand| {
            self.clause_items(operand, has_cases)
                .is_some_and(|items| items.len() == 2 || starts_like_a_clause(items))
        });
        let mut branches = SmallVec::<[(&Syntax, Syntax); 4]>::new();
        let mut otherwise = Syntax::new(Shape::Nil, site);
        while let [first, rest @ ..] = operands {
            let clause = self
                .clause_items(first, has_cases)
                .filter(|items| all_could_be_clauses || starts_like_a_clause(items));
            let (test, body, rest) = match (clause, rest) {
                (Some([test, body @ ..]), _) => (Some(test), body, rest),
                (_, [result, rest @ ..]) => (Some(first), std::slice::from_ref(result), rest),
                (_, []) if first.is(Name::ELSE) => {
                    return self.fail(first.site, Problem::ElseWithoutResult);
                }
                (_, []) => (None, operands, rest),
            };
            let result = self.in_own_scope(body, site);
            match test.filter(|test| !test.is(Name::ELSE)) {
                Some(test) => branches.push((test, result)),
                None => {
                    otherwise = result;
                    break;
                }
            }
            operands = rest;
        }
        let word = self.builtin_symbol(Name::IF, site);
        Ok(branches
            .into_iter()
            .rfold(otherwise, |rest, (test, then)| self.list(&[word, *test, then, rest], site)))
    }

    fn clause_items(&self, operand: &Syntax<'a>, has_cases: bool) -> Option<&'a [Syntax<'a>]> {
        let items = operand.list().filter(|items| items.len() >= 2 && !operand.is_shorthand())?;
        (!self.is_step(&items[1]) || has_cases && items.len() == 2).then_some(items)
    }

    fn in_own_scope(&self, body: &[Syntax<'a>], site: Site) -> Syntax<'a> {
        match body {
            [only] if only.sequence().is_none() => *only,
            [only] => self.list(&[self.builtin_symbol(Name::DO, site), *only], site),
            _ => self.list(&[&[self.builtin_symbol(Name::DO, site)], body].concat(), site),
        }
    }
}

fn starts_like_a_clause(items: &[Syntax]) -> bool {
    items[0].name().is_none_or(|name| name == Name::ELSE)
}
