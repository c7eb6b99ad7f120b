//! Edition 1's `cond`, whose operands are clauses or flat pairs, by their shapes.

use lather_model::{Outcome, Problem, Special};
use lather_syntax::{Name, Shape, Syntax};

use crate::Expander;
use crate::macros::cond::{Clause, Clauses};
use crate::macros::inspection::Asker;

impl<'a> Expander<'a> {
    /// The clauses that a `cond` stands for, if it is in edition 1.
    pub(crate) fn guess_clauses(
        &mut self,
        form: &Syntax<'a>,
        asker: Option<Asker>,
    ) -> Option<Outcome<Clauses<'a>>> {
        let (head, operands) = form.list()?.split_first()?;
        self.guesses_at(head).then(|| {
            match asker.filter(|_| self.may_have_clause_macros(operands)) {
                Some(asker) => self.clauses_by_macros(operands, asker),
                None => self.read_operands(operands, operands),
            }
        })
    }

    /// Whether the operands are macro calls among clauses, and so cannot be ordinary flat pairs.
    fn may_have_clause_macros(&mut self, operands: &'a [Syntax<'a>]) -> bool {
        let mut has_call = false;
        for operand in operands {
            let Some(items @ [head, ..]) = operand.list() else { return false };
            if self.calls_own_macro(operand) && self.symbol_macro_named(head).is_none()
                || self.is_begin(operand)
                    && items[1..].iter().all(|item| self.is_surely_a_clause(item))
            {
                has_call = true;
            } else if items.len() != 2 && !starts_like_a_clause(items) {
                return false;
            }
        }
        has_call
    }

    /// Takes the macro calls among the operands for clauses if one of them gives what can only be a
    /// clause, or if they could be nothing else. Otherwise they are tests and results.
    fn clauses_by_macros(
        &mut self,
        operands: &'a [Syntax<'a>],
        asker: Asker,
    ) -> Outcome<Clauses<'a>> {
        let mut results = operands.to_vec();
        let mut gives_clauses = self.could_all_be_clauses(operands, false);
        for result in &mut results {
            if !self.calls_own_macro(result) && !self.is_begin(result) {
                continue;
            }
            while self.calls_own_macro(result)
                && let Some(step) = self.step_aside(result, asker)
            {
                *result = step?;
            }
            gives_clauses |= match result.list() {
                Some([_, forms @ ..]) if self.is_begin(result) => {
                    forms.iter().any(|form| self.is_surely_a_clause(form))
                }
                _ => self.is_surely_a_clause(result),
            };
        }
        if !gives_clauses {
            return self.read_operands(operands, self.slice(&results));
        }
        let mut clauses = Clauses::new();
        results.retain(|result| !matches!(result.shape(), Shape::Nil));
        self.add_clauses(self.slice(&results), Some(asker), &mut clauses)?;
        Ok(clauses)
    }

    /// Whether a list starts with `else`, or with a test whose value cannot be a function to call: a
    /// literal, an operation, or the call of a predicate such as `even?`.
    fn is_surely_a_clause(&mut self, form: &Syntax<'a>) -> bool {
        let Some([test, _, ..]) =
            form.list().filter(|items| !items.iter().take(2).any(|item| self.is_step(item)))
        else {
            return false;
        };
        let is_predicate = test
            .head()
            .and_then(Syntax::name)
            .is_some_and(|name| self.text(name).ends_with('?') && self.text(name).len() > 2);
        test.is(Name::ELSE)
            || test.is_literal()
            || is_predicate
            || self
                .as_special(test)
                .is_some_and(|test| matches!(test.special, Special::Binary(_) | Special::Unary(_)))
    }

    fn could_all_be_clauses(&self, operands: &[Syntax<'a>], has_cases: bool) -> bool {
        operands.iter().all(|operand| {
            self.clause_items(operand, has_cases)
                .is_some_and(|items| items.len() == 2 || starts_like_a_clause(items))
        })
    }

    /// Reads the operands by their written shapes. `expanded` has them with their macro calls expanded.
    fn read_operands(
        &mut self,
        mut operands: &'a [Syntax<'a>],
        expanded: &'a [Syntax<'a>],
    ) -> Outcome<Clauses<'a>> {
        // `(else .low)` can be no chain, and shows that the steps of this `cond` are enum cases.
        let has_cases = matches!(operands.last().and_then(Syntax::list), Some([word, case])
            if word.is(Name::ELSE) && self.is_step(case));
        let all_could_be_clauses = self.could_all_be_clauses(operands, has_cases);
        let mut clauses = Clauses::new();
        while let [first, rest @ ..] = operands
            && clauses.last().is_none_or(|last| last.test.is_some())
        {
            let items = self
                .clause_items(first, has_cases)
                .filter(|items| all_could_be_clauses || starts_like_a_clause(items));
            let forms = &expanded[expanded.len() - operands.len()..];
            let (clause, rest) = match (items, rest) {
                (Some([test, body @ ..]), _) => (Clause::new(test, body), rest),
                (_, [_, rest @ ..]) => (Clause::new(&forms[0], &forms[1..2]), rest),
                (_, []) if first.is(Name::ELSE) => {
                    return self.fail(first.site, Problem::ElseWithoutResult);
                }
                (_, []) => (Clause { test: None, body: forms }, rest),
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
