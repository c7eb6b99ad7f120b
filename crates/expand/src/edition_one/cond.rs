//! Edition 1's `cond`, whose operands are clauses or flat pairs, by their shapes.

use lather_model::{Outcome, Problem};
use lather_syntax::{Name, Syntax};

use crate::Expander;
use crate::macros::cond::{Clause, Clauses};

impl<'a> Expander<'a> {
    /// The clauses that a `cond` stands for, if it is in edition 1.
    pub(crate) fn guess_clauses(&mut self, form: &Syntax<'a>) -> Option<Outcome<Clauses<'a>>> {
        let (head, operands) = form.list()?.split_first()?;
        self.guesses_at(head).then(|| self.clauses_or_pairs(operands))
    }

    fn clauses_or_pairs(&mut self, mut operands: &'a [Syntax<'a>]) -> Outcome<Clauses<'a>> {
        // `(else .low)` can be no chain, and shows that the steps of this `cond` are enum cases.
        let has_cases = matches!(operands.last().and_then(Syntax::list), Some([word, case])
            if word.is(Name::ELSE) && self.is_step(case));
        let all_could_be_clauses = operands.iter().all(|operand| {
            self.clause_items(operand, has_cases)
                .is_some_and(|items| items.len() == 2 || starts_like_a_clause(items))
        });
        let mut clauses = Clauses::new();
        while let [first, rest @ ..] = operands
            && clauses.last().is_none_or(|last| last.test.is_some())
        {
            let items = self
                .clause_items(first, has_cases)
                .filter(|items| all_could_be_clauses || starts_like_a_clause(items));
            let (clause, rest) = match (items, rest) {
                (Some([test, body @ ..]), _) => (Clause::new(test, body), rest),
                (_, [result, rest @ ..]) => {
                    (Clause::new(first, std::slice::from_ref(result)), rest)
                }
                (_, []) if first.is(Name::ELSE) => {
                    return self.fail(first.site, Problem::ElseWithoutResult);
                }
                (_, []) => (Clause { test: None, body: operands }, rest),
            };
            clauses.push(clause);
            operands = rest;
        }
        Ok(clauses)
    }

    fn clause_items(&self, operand: &Syntax<'a>, has_cases: bool) -> Option<&'a [Syntax<'a>]> {
        let items = operand.list().filter(|items| items.len() >= 2 && !operand.is_shorthand())?;
        (!self.is_step(&items[1]) || has_cases && items.len() == 2).then_some(items)
    }
}

fn starts_like_a_clause(items: &[Syntax]) -> bool {
    items[0].name().is_none_or(|name| name == Name::ELSE)
}
