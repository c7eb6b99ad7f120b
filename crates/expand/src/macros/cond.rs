//! `cond`, which is written in Rust since it asks what its tests mean.

use lather_model::{CallPosition, Meaning, Outcome, Problem, Special};
use lather_syntax::{ExpansionId, Name, Shape, Site, Syntax};
use smallvec::SmallVec;

use super::inspection::Asker;
use crate::Expander;
use crate::expression::Head;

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
        let clauses = self.cond_clauses(
            form,
            Some(Asker { expansion: Some(expansion), position: CallPosition::Clause }),
        )?;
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

    /// The clauses of a `cond`. The macro calls among them are expanded for `asker`, if there is one.
    pub(crate) fn cond_clauses(
        &mut self,
        form: &Syntax<'a>,
        asker: Option<Asker>,
    ) -> Outcome<Clauses<'a>> {
        if let Some(clauses) = self.guess_clauses(form, asker) {
            return clauses;
        }
        let mut clauses = Clauses::new();
        self.add_clauses(form.list().map_or(&[], |items| &items[1..]), asker, &mut clauses)?;
        Ok(clauses)
    }

    /// Adds the clauses that these operands are, or that the macro calls among them give.
    pub(crate) fn add_clauses(
        &mut self,
        operands: &'a [Syntax<'a>],
        asker: Option<Asker>,
        clauses: &mut Clauses<'a>,
    ) -> Outcome<()> {
        for operand in operands {
            if clauses.last().is_some_and(|last| last.test.is_none()) {
                return self.expected("no clause after `else`", operand);
            }
            let given = match operand.list().filter(|_| !operand.is_shorthand()) {
                Some([test, body @ ..]) if !body.is_empty() && !self.heads_a_call(test) => {
                    clauses.push(Clause::new(test, body));
                    continue;
                }
                Some([_, forms @ ..]) if self.is_begin(operand) => forms,
                _ if self.calls_own_macro(operand)
                    && let Some(step) = asker.and_then(|asker| self.step_aside(operand, asker)) =>
                {
                    match step? {
                        nothing if matches!(nothing.shape(), Shape::Nil) => &[],
                        result => self.slice(&[result]),
                    }
                }
                _ => return self.fail(operand.site, Problem::NotAClause(self.describe(operand))),
            };
            self.nested(operand.site, |expander| expander.add_clauses(given, asker, clauses))?;
        }
        Ok(())
    }

    pub(crate) fn is_begin(&mut self, form: &Syntax<'a>) -> bool {
        self.as_special(form).is_some_and(|form| form.special == Special::Begin)
    }

    /// Whether a form is the call of a macro that is not built in.
    pub(crate) fn calls_own_macro(&mut self, form: &Syntax<'a>) -> bool {
        let head = form.head().map(|head| self.head(head));
        matches!(head, Some(Head::Macro(id)) if !self.is_library_macro(id))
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
