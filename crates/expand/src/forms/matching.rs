//! `match`, which becomes a chain of `if`s over one evaluation of its subject.

use lather_emit::ir::{
    BinaryOperator, Declaration, Expr, Key, Kind, LogicalOperator, ObjectPattern, Pattern,
};
use lather_library::Helper;
use lather_model::{
    CallPosition, Meaning, Mutability, Outcome, Problem, Reported, Special, element, number,
    string, variable,
};
use lather_syntax::{Bracket, Name, Shape, Site, Spelling, Syntax};

use super::control::clause_of;
use super::patterns::{Binds, Parts, parts};
use crate::Expander;
use crate::expression::{Exprs, Form, Head};

/// What a pattern asks of a value, and what it takes from it.
#[derive(Default)]
struct Decomposition<'a> {
    tests: Vec<Expr<'a>>,
    /// Each name, and where its value is.
    takes: Vec<(Take<'a>, Expr<'a>)>,
}

enum Take<'a> {
    Whole(&'a Syntax<'a>),
    /// A name for the object's properties other than these.
    Others(&'a Syntax<'a>, Vec<Key<'a>>),
}

struct Arm<'a> {
    pattern: Option<&'a Syntax<'a>>,
    guard: Option<&'a Syntax<'a>>,
    body: &'a [Syntax<'a>],
    site: Site,
}

fn arm<'a>(clause: &Syntax<'a>) -> Option<Arm<'a>> {
    let site = clause.site;
    if let Some(body) = clause_of(clause, Name::DEFAULT) {
        return Some(Arm { pattern: None, guard: None, body, site });
    }
    let (pattern, rest) = clause_of(clause, Name::CASE)?.split_first()?;
    let guard =
        rest.first().filter(|_| rest.len() > 1).and_then(|guard| guard.operand_of(Name::IF));
    Some(Arm { pattern: Some(pattern), guard, body: &rest[usize::from(guard.is_some())..], site })
}

impl<'a> Expander<'a> {
    pub(crate) fn match_expression(
        &mut self,
        form: Form<'a>,
        subject: &Syntax<'a>,
        clauses: &'a [Syntax<'a>],
    ) -> Outcome<Expr<'a>> {
        let mut subject = self.expression(subject);
        let mut arms = Vec::with_capacity(clauses.len());
        self.add_arms(clauses, &mut arms)?;
        Ok(self.scoped(form.site, |expander| {
            let mut block = Exprs::new();
            // Only a guard could assign the subject between one test and the next.
            let is_steady = matches!(subject.kind, Kind::Variable(_))
                && arms.iter().all(|arm| arm.guard.is_none());
            if !is_steady {
                subject = expander.keep("subject", subject, &mut block);
            }
            let branches: Vec<_> = (arms.iter())
                .filter_map(|arm| {
                    expander.in_new_scope(|inner| inner.arm_branch(arm, subject)).ok()
                })
                .collect();
            let reached = branches.iter().take_while(|(test, _)| test.is_some()).count();
            let last = match branches.get(reached) {
                Some(&(_, always)) => always,
                None => {
                    let error = expander.support_call(Helper::NoMatch, &[subject], form.site);
                    expander.build.throw(error)
                }
            };
            let tested = branches[..reached].iter().filter_map(|&(test, then)| Some((test?, then)));
            block.push(
                tested.rfold(last, |rest, (test, then)| expander.build.branch(test, then, rest)),
            );
            block
        }))
    }

    /// Adds the arms that these clauses are, or that the macro calls among them give.
    fn add_arms(&mut self, clauses: &'a [Syntax<'a>], arms: &mut Vec<Arm<'a>>) -> Outcome<()> {
        for clause in clauses {
            if let Some(arm) = arm(clause) {
                arms.push(arm);
                continue;
            }
            let given = match clause.head().map(|head| self.head(head)) {
                Some(Head::Special(Special::Begin)) => Form::new(Special::Begin, clause).operands,
                Some(Head::Macro(id)) if !self.is_library_macro(id) => {
                    let result = self.call_macro(id, clause, CallPosition::Clause)?;
                    self.slice(&[result])
                }
                // What a macro gives when it has nothing to add.
                None if matches!(clause.shape(), Shape::Nil) => &[],
                _ => {
                    return self
                        .expected("`(case pattern body...)` or `(default body...)`", clause);
                }
            };
            self.nested(clause.site, |expander| expander.add_arms(given, arms))?;
        }
        Ok(())
    }

    /// The test of an arm, unless it always fits, and what it then gives.
    fn arm_branch(
        &mut self,
        arm: &Arm<'a>,
        subject: Expr<'a>,
    ) -> Outcome<(Option<Expr<'a>>, Expr<'a>)> {
        let mut found = Decomposition::default();
        if let Some(pattern) = arm.pattern {
            self.decompose(pattern, Expr::new(subject.kind, pattern.site), &mut found)?;
        }
        let mut steps = Exprs::new();
        for (take, value) in found.takes {
            // A guard is part of the test, so its variables are assigned there.
            let binds = match arm.guard {
                Some(_) => Binds::Hoisted(Mutability::Mutable),
                None => Binds::Once(Mutability::Mutable),
            };
            let pattern = self.taken(take, binds)?;
            steps.push(match (arm.guard, pattern) {
                (None, _) => self.build.declaration(pattern, value),
                (_, Pattern::Variable(name)) => {
                    self.set(variable(name, self.scopes[name].site), value)
                }
                _ => {
                    let declaration = self.alloc(Declaration { pattern, value });
                    Expr::new(Kind::Destructure(declaration), value.site)
                }
            });
        }
        if let Some(guard) = arm.guard {
            steps.push(self.expression(guard));
            found.tests.push(self.build.block(self.slice(&std::mem::take(&mut steps)), guard.site));
        }
        steps.push(self.body(arm.body, arm.site));
        let test =
            (!found.tests.is_empty()).then(|| self.build.join(LogicalOperator::And, &found.tests));
        Ok((test, self.build.block(self.slice(&steps), arm.site)))
    }

    fn taken(&mut self, take: Take<'a>, binds: Binds) -> Outcome<Pattern<'a>> {
        match take {
            Take::Whole(name) => self.pattern(name, binds),
            Take::Others(name, keys) => {
                let rest = Some(self.variable_named(name, binds)?);
                let properties: Vec<_> =
                    keys.into_iter().map(|key| (key, element(self.ignored(binds)))).collect();
                Ok(Pattern::Object(
                    self.alloc(ObjectPattern { properties: self.slice(&properties), rest }),
                ))
            }
        }
    }

    fn decompose(
        &mut self,
        pattern: &'a Syntax<'a>,
        value: Expr<'a>,
        found: &mut Decomposition<'a>,
    ) -> Outcome<()> {
        self.nested(pattern.site, |expander| match pattern.shape() {
            _ if pattern.is(Name::UNDERSCORE) => Ok(()),
            Shape::Symbol(_) if expander.as_binder(pattern).is_some() => {
                found.takes.push((Take::Whole(pattern), value));
                Ok(())
            }
            Shape::Sequence(Bracket::Vector | Bracket::Map, _) => {
                let parts = expander.pattern_parts(pattern)?;
                if let Some(default) = parts.elements.iter().find_map(|part| part.default) {
                    return expander.fail(default.site, Problem::DefaultInMatch);
                }
                match parts.is_object {
                    true => expander.decompose_object(&parts, value, found),
                    false => expander.decompose_array(&parts, value, found),
                }
            }
            Shape::Sequence(Bracket::List, [bar, choices @ ..])
                if bar.is(Name::BAR) && !choices.is_empty() =>
            {
                let tests: Vec<_> =
                    choices.iter().map(|choice| expander.equals(value, choice)).collect();
                found.tests.push(expander.build.join(LogicalOperator::Or, &tests));
                Ok(())
            }
            Shape::Sequence(Bracket::List, _) if let Some(id) = expander.pattern_macro(pattern) => {
                let result = expander.call_macro(id, pattern, CallPosition::Pattern)?;
                expander.decompose(expander.alloc(result), value, found)
            }
            Shape::Sequence(Bracket::List, [class, fields @ ..]) if !pattern.is_shorthand() => {
                expander.decompose_instance(pattern, class, fields, value, found)
            }
            Shape::Sequence(..) if pattern.operand_of(Name::QUOTE).is_none() => {
                expander.expected("a pattern", pattern)
            }
            _ => {
                found.tests.push(expander.equals(value, pattern));
                Ok(())
            }
        })
    }

    fn equals(&mut self, value: Expr<'a>, form: &Syntax<'a>) -> Expr<'a> {
        let wanted = self.expression(form);
        self.build.operation(BinaryOperator::StrictEqual, value, wanted)
    }

    fn decompose_array(
        &mut self,
        parts: &Parts<'a>,
        value: Expr<'a>,
        found: &mut Decomposition<'a>,
    ) -> Outcome<()> {
        let count = parts.elements.len();
        found.tests.push(self.build.method(
            Expr::new(Kind::Global("Array"), value.site),
            "isArray",
            &[value],
        ));
        if parts.rest.is_none() || count > 0 {
            let operator = match parts.rest {
                Some(_) => BinaryOperator::GreaterOrEqual,
                None => BinaryOperator::StrictEqual,
            };
            found.tests.push(self.build.operation(
                operator,
                self.build.read(value, "length"),
                number(count),
            ));
        }
        for (index, part) in parts.elements.iter().enumerate() {
            self.decompose(part.target, self.build.item(value, index), found)?;
        }
        match parts.rest {
            Some(rest) => {
                self.decompose(rest, self.build.method(value, "slice", &[number(count)]), found)
            }
            None => Ok(()),
        }
    }

    fn decompose_object(
        &mut self,
        parts: &Parts<'a>,
        value: Expr<'a>,
        found: &mut Decomposition<'a>,
    ) -> Outcome<()> {
        found.tests.push(self.support_call(Helper::IsObject, &[value], value.site));
        let mut keys = Vec::new();
        for part in &parts.elements {
            let Some(name) = part.key.and_then(Syntax::string) else {
                return self.expected("a key that is written out", part.key.unwrap_or(part.target));
            };
            // A key whose value equals a literal other than `undefined` is certainly there.
            if !part.target.is_literal() || matches!(part.target.shape(), Shape::Undefined) {
                found.tests.push(self.build.operation(BinaryOperator::In, string(name), value));
            }
            self.decompose(part.target, self.build.read(value, name), found)?;
            keys.push(Key::Named(name));
        }
        let rest = parts.rest.filter(|rest| !rest.is(Name::UNDERSCORE));
        found.takes.extend(rest.map(|rest| (Take::Others(rest, keys), value)));
        Ok(())
    }

    /// Adds the tests and names of a pattern such as `(Point x y)` or `(Shape.Circle r)`.
    fn decompose_instance(
        &mut self,
        pattern: &Syntax<'a>,
        class: &Syntax<'a>,
        patterns: &'a [Syntax<'a>],
        value: Expr<'a>,
        found: &mut Decomposition<'a>,
    ) -> Outcome<()> {
        let mark = self.effects.mark();
        let constructor = self.expression(class);
        let Some((id, variant)) = self.constructor_named(&constructor) else {
            return match self.effects.has_failed_since(mark) {
                true => Err(Reported),
                false => self.expected("a record or a union's variant", class),
            };
        };
        let definition = &self.types.definitions[id];
        let fields = definition.fields_of(variant);
        let is_instance = variant.is_some_and(|index| !definition.variants[index].is_constructor);
        if fields.len() != patterns.len() {
            let name = class.name().unwrap_or(definition.name.name);
            return self.fail(
                pattern.site,
                Problem::FieldCount { name, fields: fields.len(), given: patterns.len() },
            );
        }
        let operator =
            if is_instance { BinaryOperator::StrictEqual } else { BinaryOperator::Instanceof };
        found.tests.push(self.build.operation(operator, value, constructor));
        for (field, pattern) in fields.iter().zip(patterns) {
            self.decompose(pattern, self.build.read(value, self.text(field.name)), found)?;
        }
        Ok(())
    }

    /// Whether a form has the shape of a `match` pattern.
    pub(crate) fn is_match_pattern(&mut self, form: &Syntax<'a>) -> bool {
        let fits = self.nested(form.site, |expander| {
            Ok(match form.shape() {
                Shape::Symbol(name) => {
                    !matches!(expander.names.spelling(name.name), Spelling::Key | Spelling::Marker)
                }
                Shape::Sequence(Bracket::Vector | Bracket::Map, _) => {
                    parts(form).is_ok_and(|parts| {
                        parts.elements.iter().all(|part| expander.is_match_pattern(part.target))
                    })
                }
                Shape::Sequence(Bracket::List, [bar, _, ..]) if bar.is(Name::BAR) => true,
                Shape::Sequence(Bracket::List, _)
                    if let Some(id) = expander.pattern_macro(form) =>
                {
                    !expander.is_library_macro(id)
                }
                Shape::Sequence(Bracket::List, [class, fields @ ..]) => {
                    let meaning =
                        expander.resolve(class).map(|found| expander.scopes[found.binding].meaning);
                    matches!(meaning, Some(Meaning::Type(_)))
                        && fields.iter().all(|field| expander.is_match_pattern(field))
                }
                Shape::Sequence(..) => false,
                _ => true,
            })
        });
        fits.unwrap_or(false)
    }

    pub(crate) fn is_match_arm(&mut self, form: &Syntax<'a>) -> bool {
        match arm(form) {
            Some(arm) => arm.pattern.is_none_or(|pattern| self.is_match_pattern(pattern)),
            None => self.pattern_macro(form).is_some_and(|id| !self.is_library_macro(id)),
        }
    }
}
