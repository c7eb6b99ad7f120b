//! `cond`, which is written in Rust since it asks what its tests mean.

use lather_model::{Meaning, Outcome, Problem};
use lather_syntax::{ExpansionId, Name, Shape, Site, Syntax};
use smallvec::SmallVec;

use crate::Expander;

/// One branch of a `cond`.
pub struct Clause<'a> {
    /// The test, or `None` for `else`.
    pub test: Option<&'a Syntax<'a>>,
    pub body: &'a [Syntax<'a>],
}

/// The branches of a `cond`, of which only the last may lack a test.
pub type Clauses<'a> = SmallVec<[Clause<'a>; 4]>;

impl<'a> Clause<'a> {
    pub fn new(test: &'a Syntax<'a>, body: &'a [Syntax<'a>]) -> Clause<'a> {
        Clause { test: Some(test).filter(|test| !test.is(Name::ELSE)), body }
    }
}

impl<'a> Expander<'a> {
    /// Takes a step at a `cond`: `(cond (a 1) (else 2))` becomes `(if a 1 2)`.
    pub(crate) fn cond(
        &mut self,
        form: &Syntax<'a>,
        expansion: ExpansionId,
    ) -> Outcome<Syntax<'a>> {
        let site = self.hygiene.computed_site(expansion);
        let operands = form.list().map_or(&[][..], |items| &items[1..]);
        self.spend(operands.len(), site)?;
        let clauses = match self.guess_clauses(form) {
            Some(clauses) => clauses?,
            None => self.plain_clauses(operands)?,
        };
        let (otherwise, branches) = match clauses.split_last() {
            Some((Clause { test: None, body }, rest)) => (self.in_own_scope(body, site), rest),
            _ => (Syntax::new(Shape::Nil, site), &clauses[..]),
        };
        let word = self.builtin_symbol(Name::IF, site);
        Ok(branches.iter().rfold(otherwise, |rest, Clause { test, body }| {
            let then = self.in_own_scope(body, site);
            test.map_or(then, |test| self.list(&[word, *test, then, rest], site))
        }))
    }

    fn plain_clauses(&mut self, operands: &'a [Syntax<'a>]) -> Outcome<Clauses<'a>> {
        let mut clauses = Clauses::new();
        for operand in operands {
            if clauses.last().is_some_and(|last| last.test.is_none()) {
                return self.expected("no clause after `else`", operand);
            }
            match operand.list().filter(|_| !operand.is_shorthand()) {
                Some([test, body @ ..]) if !body.is_empty() && !self.heads_a_call(test) => {
                    clauses.push(Clause::new(test, body));
                }
                _ => return self.fail(operand.site, Problem::NotAClause(self.describe(operand))),
            }
        }
        Ok(clauses)
    }

    /// Whether what stands as a clause's test can only be meant as the head of a call.
    fn heads_a_call(&mut self, test: &Syntax<'a>) -> bool {
        !test.is(Name::ELSE)
            && matches!(
                self.meaning_of(test),
                Some(
                    Meaning::Special(_)
                        | Meaning::Macro { call: Some(_), .. }
                        | Meaning::Function(_)
                        | Meaning::Primitive(_)
                )
            )
    }

    fn in_own_scope(&self, body: &[Syntax<'a>], site: Site) -> Syntax<'a> {
        match body {
            [only] if only.sequence().is_none() => *only,
            [only] => self.list(&[self.builtin_symbol(Name::DO, site), *only], site),
            _ => self.list(&[&[self.builtin_symbol(Name::DO, site)], body].concat(), site),
        }
    }
}
