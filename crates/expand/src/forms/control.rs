//! `try`, the loops, and labels.

use lather_emit::ir::{
    BinaryOperator, Expr, ForOf, ForRange, Kind, Loop, Pattern, Try, VariableId,
};
use lather_library::Helper;
use lather_model::{Meaning, Mutability, Outcome, Problem, Role, Special, number, variable};
use lather_syntax::{Name, Namespace, Syntax};

use super::destructuring::is_compound;
use super::patterns::Binds;
use crate::Expander;
use crate::expression::{Exprs, Form};

/// The operands of a clause such as `(catch e ...)`, whose word goes by its spelling.
pub fn clause_of<'a>(form: &Syntax<'a>, word: Name) -> Option<&'a [Syntax<'a>]> {
    form.head().filter(|head| head.is(word)).and_then(|_| Some(&form.list()?[1..]))
}

/// What a `for` runs over.
enum Range<'a> {
    Numbers { start: Expr<'a>, end: Expr<'a>, step: Option<Expr<'a>> },
    Items(Expr<'a>),
}

impl<'a> Expander<'a> {
    pub(crate) fn try_expression(&mut self, form: Form<'a>) -> Outcome<Expr<'a>> {
        let is_clause = |form: &Syntax| {
            [Name::CATCH, Name::FINALLY].iter().any(|&word| clause_of(form, word).is_some())
        };
        let (body, clauses) = form
            .operands
            .split_at(form.operands.iter().take_while(|form| !is_clause(form)).count());
        if body.is_empty() {
            return self.malformed(form);
        }
        let mut attempt = Try { body: self.body(body, form.site), handler: None, finalizer: None };
        for clause in clauses {
            match (clause_of(clause, Name::CATCH), clause_of(clause, Name::FINALLY)) {
                (Some(operands), _) if attempt.handler.is_none() => {
                    attempt.handler =
                        Some(self.in_new_scope(|expander| expander.handler(operands, clause))?);
                }
                (_, Some(body)) if attempt.finalizer.is_none() => {
                    attempt.finalizer = Some(self.body(body, clause.site));
                }
                _ => {
                    return self.expected(
                        "at most one `catch` and one `finally`, and nothing after them",
                        clause,
                    );
                }
            }
        }
        Ok(if clauses.is_empty() {
            attempt.body
        } else {
            Expr::new(Kind::Try(self.alloc(attempt)), form.site)
        })
    }

    fn handler(
        &mut self,
        operands: &'a [Syntax<'a>],
        clause: &Syntax<'a>,
    ) -> Outcome<(Option<VariableId>, Expr<'a>)> {
        let (error, body) = match operands {
            [name, body @ ..] if self.as_binder(name).is_some() => {
                (Some(self.variable_named(name, Binds::Anew(Mutability::Mutable))?), body)
            }
            [pattern, _, ..] if is_compound(pattern) && self.refuses_lookalike(clause) => {
                return self
                    .expected("a name for the error, which the body can then take apart", pattern);
            }
            _ => (None, operands),
        };
        Ok((error, self.body(body, clause.site)))
    }

    pub(crate) fn loop_expression(
        &mut self,
        form: Form<'a>,
        bindings: &Syntax<'a>,
        body: &'a [Syntax<'a>],
    ) -> Outcome<Kind<'a>> {
        let pairs = self.pairs(bindings)?;
        self.in_new_scope(|expander| {
            let mut bindings = smallvec::SmallVec::<[_; 4]>::new();
            for pair in pairs.chunks_exact(2) {
                let binding = expander.binding(&pair[0], &pair[1], Mutability::Mutable)?;
                // `recur` gives it other values.
                binding
                    .pattern
                    .for_each_variable(&mut |name| expander.program.scopes[name].value = None);
                bindings.push(*binding);
            }
            let body = expander.body(body, form.site);
            Ok(Kind::Loop(expander.alloc(Loop { bindings: expander.slice(&bindings), body })))
        })
    }

    pub(crate) fn for_expression(
        &mut self,
        form: Form<'a>,
        head: &Syntax<'a>,
        body: &'a [Syntax<'a>],
    ) -> Outcome<Kind<'a>> {
        let Some([target, bounds @ ..]) = head.list_or_vector() else {
            return self.malformed_at(form, head.site);
        };
        let range = match (form.special, bounds) {
            (Special::For, _) if bounds.iter().any(|bound| self.key_word(bound).is_some()) => {
                self.named_range(bounds)
            }
            (Special::For, _) => self.range(form, bounds, target),
            (_, [iterable]) => Some(Range::Items(self.expression(iterable))),
            _ => None,
        };
        let Some(range) = range else {
            return self.malformed_at(form, head.site);
        };
        self.in_new_scope(|expander| {
            let pattern = expander.pattern(target, Binds::Once(Mutability::Counter))?;
            let body = expander.body(body, form.site);
            Ok(match (range, pattern) {
                (Range::Items(iterable), _) => {
                    let is_await = form.special == Special::ForAwaitOf;
                    Kind::ForOf(expander.alloc(ForOf { pattern, iterable, body, is_await }))
                }
                (Range::Numbers { start, end, step }, Pattern::Variable(variable)) => {
                    Kind::ForRange(expander.alloc(ForRange { variable, start, end, step, body }))
                }
                _ => return expander.expected("a name for the counter", target),
            })
        })
    }

    fn range(
        &mut self,
        form: Form<'a>,
        bounds: &'a [Syntax<'a>],
        target: &Syntax<'a>,
    ) -> Option<Range<'a>> {
        Some(match self.expressions(bounds) {
            [end] if is_surely_a_number(end) && target.identifier().is_some() => {
                Range::Numbers { start: number(0), end: *end, step: None }
            }
            [items] if matches!(items.kind, Kind::Array(_) | Kind::String(_)) => {
                Range::Items(*items)
            }
            [any] => match self.items_helper(form) {
                Helper::Iterable if self.is_constant_array(any) => Range::Items(*any),
                helper => Range::Items(self.support_call(helper, &[*any], any.site)),
            },
            [start, end] => Range::Numbers { start: *start, end: *end, step: None },
            [start, end, step] => Range::Numbers { start: *start, end: *end, step: Some(*step) },
            _ => return None,
        })
    }

    /// Whether a value is a constant that is declared with an array literal.
    fn is_constant_array(&self, value: &Expr) -> bool {
        let Kind::Variable(name) = value.kind else {
            return false;
        };
        matches!(self.scopes[name].meaning, Meaning::Variable(Mutability::Constant))
            && self.own_value(name).is_some_and(|value| matches!(value.kind, Kind::Array(_)))
    }

    /// Expands the bounds `from: a to: b by: step`. Written in another order, they all run as part
    /// of the start.
    fn named_range(&mut self, bounds: &[Syntax<'a>]) -> Option<Range<'a>> {
        const WORDS: [&str; 3] = ["from", "to", "by"];
        let place = |pair: &[Syntax<'a>]| {
            let word = self.key_word(&pair[0]).filter(|_| pair.len() == 2)?;
            WORDS.iter().position(|&known| known == word)
        };
        let places = bounds.chunks(2).map(place).collect::<Option<Vec<usize>>>()?;
        let (mut values, mut steps) = ([None; 3], Exprs::new());
        for (pair, &place) in bounds.chunks(2).zip(&places) {
            let mut value = self.expression(&pair[1]);
            if !places.is_sorted() && !pair[1].is_literal() {
                let kept = self.temporary(WORDS[place]);
                self.hoist(kept);
                steps.push(self.set(variable(kept, value.site), value));
                value = variable(kept, value.site);
            }
            if values[place].replace(value).is_some() {
                return None;
            }
        }
        let [start, end, step] = values;
        let mut start = start.unwrap_or(number(0));
        if !steps.is_empty() {
            steps.push(start);
            start = self.build.block(self.slice(&steps), start.site);
        }
        Some(Range::Numbers { start, end: end?, step })
    }

    pub(crate) fn label(
        &mut self,
        form: Form<'a>,
        name: &Syntax<'a>,
        body: &'a [Syntax<'a>],
    ) -> Outcome<Kind<'a>> {
        let written = self.binder(name)?;
        let label = self.in_namespace(Namespace::Label, written);
        self.in_new_scope(|expander| {
            let binding = expander.bind(name, label, Meaning::Label);
            expander.program.scopes.variable_mut(binding).name = written.name;
            let body = expander.body(body, form.site);
            Ok(Kind::Label(binding, expander.alloc(body)))
        })
    }

    /// Resolves the label of a `break` or `continue`, if it has one.
    pub(crate) fn jump_target(&mut self, operand: &[Syntax<'a>]) -> Outcome<Option<VariableId>> {
        let Some(symbol) = operand.first() else {
            return Ok(None);
        };
        let Some(written) = symbol.identifier() else {
            return self.expected("a label's name", symbol);
        };
        let label = self.in_namespace(Namespace::Label, written);
        self.trials.note_lookup(label);
        match self.lookup(label, self.scope()) {
            Some(binding) => {
                self.note_occurrence(symbol, binding, Role::Reference);
                Ok(Some(binding))
            }
            None => self.fail(symbol.site, Problem::UnknownLabel(written.name)),
        }
    }
}

/// Whether a loop over this value can count without asking what the value is.
fn is_surely_a_number(value: &Expr) -> bool {
    use BinaryOperator::{Add, Divide, Multiply, Remainder, Subtract};
    let is_literal = |operand: &Expr| matches!(operand.kind, Kind::Number(_));
    match value.kind {
        Kind::Number(_) => true,
        Kind::Binary(Subtract | Multiply | Divide | Remainder, operands) => {
            operands.iter().any(is_literal)
        }
        Kind::Binary(Add, operands) => operands.iter().all(is_literal),
        _ => false,
    }
}
