//! Matching forms against a macro's parameters. Nothing is copied: a slot holds the caller's own
//! form, and a rest parameter shares the caller's items.

use lather_model::{
    MacroParameters, MacroPattern, Outcome, Passed, PatternElement, Problem, SequencePattern,
    Slots, SyntaxKind,
};
use lather_syntax::{Bracket, Forms, Identifier, Shape, Site, Syntax, stack};

use crate::Expander;

/// Whether some forms matched a macro's parameters.
pub enum Fit {
    Fits,
    /// The forms do not match. It holds the fault, if they came near enough to name one.
    Misfits(Option<Box<(Site, Problem)>>),
}

/// One attempt to match.
struct Attempt<'a, 's> {
    parameters: &'a MacroParameters<'a>,
    slots: &'s mut [Syntax<'a>],
    /// The site of the lists that rest parameters get.
    site: Site,
    /// The kinds and defaults that are left until the shape is known to fit.
    later: Vec<Later<'a>>,
    fault: Option<Box<(Site, Problem)>>,
}

enum Later<'a> {
    Kind(SyntaxKind<'a>, Syntax<'a>),
    Default(&'a PatternElement<'a>),
}

impl<'a> Expander<'a> {
    /// Fills `slots` if the forms fit. There must be a call under way, for the sake of defaults.
    #[inline(always)]
    pub(crate) fn fit_parameters(
        &mut self,
        parameters: &'a MacroParameters<'a>,
        forms: Forms<'a>,
        site: Site,
        slots: &mut Slots<'a>,
    ) -> Outcome<Fit> {
        let sequence = &parameters.sequence;
        if !sequence.may_take(forms.len()) {
            return Ok(Fit::Misfits(None));
        }
        slots.clear();
        slots.resize(parameters.slots.len(), Syntax::new(Shape::Nil, site));
        if let (Some(slot), Some(call)) = (parameters.whole, &self.frame.call) {
            slots[slot] = call.form;
        }
        let mut attempt = Attempt { parameters, slots, site, later: Vec::new(), fault: None };
        if !self.fit_sequence(sequence, forms, &mut attempt) {
            return Ok(Fit::Misfits(attempt.fault));
        }
        if attempt.later.is_empty() { Ok(Fit::Fits) } else { self.finish_fitting(&mut attempt) }
    }

    fn finish_fitting(&mut self, attempt: &mut Attempt<'a, '_>) -> Outcome<Fit> {
        for later in std::mem::take(&mut attempt.later) {
            match later {
                Later::Kind(kind, form) => {
                    if let Some(problem) = self.kind_fault(kind, &form) {
                        return Ok(Fit::Misfits(Some(Box::new((form.site, problem)))));
                    }
                }
                Later::Default(PatternElement { pattern, default }) => {
                    let Some(default) = default else { continue };
                    let (seen, values) =
                        (&attempt.parameters.slots[..default.sees], &attempt.slots[..default.sees]);
                    let value = self.run_body(&default.body, seen, values)?;
                    if !self.fit_pattern(pattern, &value, attempt) {
                        return Ok(Fit::Misfits(None));
                    }
                    if let misfit @ Fit::Misfits(_) = self.finish_fitting(attempt)? {
                        return Ok(misfit);
                    }
                }
            }
        }
        Ok(Fit::Fits)
    }

    #[inline]
    fn fit_sequence(
        &mut self,
        sequence: &'a SequencePattern<'a>,
        forms: Forms<'a>,
        attempt: &mut Attempt<'a, '_>,
    ) -> bool {
        let (positional, named) = match sequence.keys {
            [] => (forms, &[][..]),
            _ => self.split_at_keys(sequence, forms),
        };
        if sequence.rest.is_none() && positional.len() > sequence.elements.len() {
            return false;
        }
        for (index, element) in sequence.elements.iter().enumerate() {
            if !self.fit_element(element, positional.get(index), attempt) {
                return false;
            }
        }
        if let Some(rest) = sequence.rest
            && !self.fit_rest(rest, positional.skip(sequence.elements.len()), attempt)
        {
            return false;
        }
        sequence.keys.is_empty() || self.fit_keys(sequence.keys, named, attempt)
    }

    #[inline]
    fn fit_element(
        &mut self,
        element: &'a PatternElement<'a>,
        form: Option<&Syntax<'a>>,
        attempt: &mut Attempt<'a, '_>,
    ) -> bool {
        match form {
            Some(form)
                if let MacroPattern::Any { slot: Some(slot), kind: None } = element.pattern =>
            {
                attempt.slots[slot] = *form;
                true
            }
            Some(form) => self.fit_pattern(&element.pattern, form, attempt),
            None if element.default.is_some() => {
                attempt.later.push(Later::Default(element));
                true
            }
            None => false,
        }
    }

    #[inline]
    fn fit_rest(
        &mut self,
        pattern: &'a MacroPattern<'a>,
        forms: Forms<'a>,
        attempt: &mut Attempt<'a, '_>,
    ) -> bool {
        let MacroPattern::Any { slot, kind } = *pattern else {
            return self.fit_pattern(
                pattern,
                &Syntax::list_of(forms, attempt.site, self.forms),
                attempt,
            );
        };
        if let Some(slot) = slot {
            attempt.slots[slot] = match attempt.parameters.slots[slot].passed {
                Passed::Array => Syntax::new(
                    Shape::Sequence(Bracket::Vector, forms.flatten(self.forms)),
                    attempt.site,
                ),
                _ => Syntax::list_of(forms, attempt.site, self.forms),
            };
        }
        if let Some(kind) =
            kind.filter(|kind| !matches!(kind, SyntaxKind::Block | SyntaxKind::Tokens))
        {
            attempt.later.extend(forms.iter().map(|form| Later::Kind(kind, *form)));
        }
        true
    }

    fn fit_pattern(
        &mut self,
        pattern: &'a MacroPattern<'a>,
        form: &Syntax<'a>,
        attempt: &mut Attempt<'a, '_>,
    ) -> bool {
        match *pattern {
            MacroPattern::Any { slot, kind } => {
                if let Some(slot) = slot {
                    attempt.slots[slot] = *form;
                }
                if let Some(kind) = kind {
                    attempt.later.push(Later::Kind(kind, *form));
                }
                true
            }
            MacroPattern::Literal(literal) => same_literal(literal, form),
            MacroPattern::Name(wanted) => {
                form.identifier().is_some_and(|found| self.fits_name(wanted, found, attempt))
            }
            MacroPattern::Sequence(sequence, wanted) => match form.sequence() {
                Some((found, forms)) if found == wanted || found == Bracket::List => {
                    stack::deeper(|| self.fit_sequence(sequence, forms, attempt))
                }
                _ => false,
            },
            MacroPattern::Map(entries, rest) => form.items(Bracket::Map).is_some_and(|items| {
                entries.iter().all(|(key, element)| {
                    let entry = items.chunks_exact(2).rfind(|entry| entry[0].string() == Some(key));
                    stack::deeper(|| {
                        self.fit_element(element, entry.map(|entry| &entry[1]), attempt)
                    })
                }) && rest.is_none_or(|rest| {
                    let is_other = |entry: &&[Syntax]| {
                        entries.iter().all(|(key, _)| entry[0].string() != Some(key))
                    };
                    let others: Vec<_> =
                        items.chunks_exact(2).filter(is_other).flatten().copied().collect();
                    let others = Shape::Sequence(Bracket::Map, self.slice(&others));
                    self.fit_pattern(rest, &Syntax::new(others, attempt.site), attempt)
                })
            }),
        }
    }

    /// Whether an identifier fits a quoted name: it has the same binding, or the same spelling if
    /// both are unbound.
    fn fits_name(
        &mut self,
        wanted: Identifier,
        found: Identifier,
        attempt: &Attempt<'a, '_>,
    ) -> bool {
        let context = self.program.hygiene.stamp(
            attempt.site.origin,
            attempt.parameters.scope,
            wanted.context,
        );
        self.same_binding(Identifier { context, ..wanted }, found)
    }

    /// Splits off the keyword arguments, which start at the first key after the required
    /// parameters.
    fn split_at_keys(
        &self,
        sequence: &SequencePattern<'a>,
        forms: Forms<'a>,
    ) -> (Forms<'a>, &'a [Syntax<'a>]) {
        let forms = forms.flatten(self.forms);
        let required =
            sequence.elements.iter().take_while(|element| element.default.is_none()).count();
        let is_positional = |(index, form): &(usize, &Syntax<'a>)| {
            *index < required || self.key_word(form).is_none()
        };
        let (positional, named) =
            forms.split_at(forms.iter().enumerate().take_while(is_positional).count());
        (positional.into(), named)
    }

    fn fit_keys(
        &mut self,
        keys: &'a [(&'a str, PatternElement<'a>)],
        named: &'a [Syntax<'a>],
        attempt: &mut Attempt<'a, '_>,
    ) -> bool {
        let mut given = vec![None; keys.len()];
        for pair in named.chunks(2) {
            let Some(word) = self.key_word(&pair[0]) else {
                return false;
            };
            let fault = match (keys.iter().position(|(key, _)| *key == word), pair.get(1)) {
                (None, _) => "has no keyword",
                (_, None) => "needs a value after",
                (Some(index), value) if given[index].is_none() => {
                    given[index] = value;
                    continue;
                }
                _ => "was given a second",
            };
            attempt.fault =
                Some(Box::new((pair[0].site, Problem::Keyword { word: word.to_owned(), fault })));
            return false;
        }
        keys.iter().zip(given).all(|((key, element), value)| {
            if let (None, None, Some(call)) = (value, element.default, &self.frame.call) {
                let problem =
                    Problem::Keyword { word: (*key).to_owned(), fault: "needs the keyword" };
                attempt.fault = Some(Box::new((call.form.site, problem)));
            }
            self.fit_element(element, value, attempt)
        })
    }
}

fn same_literal(left: &Syntax, right: &Syntax) -> bool {
    right.is_literal()
        && match (left.shape(), right.shape()) {
            (Shape::Nil, Shape::Nil) | (Shape::Undefined, Shape::Undefined) => true,
            (Shape::Boolean(left), Shape::Boolean(right)) => left == right,
            (Shape::Number(left), Shape::Number(right)) => left == right,
            (Shape::BigInt(left), Shape::BigInt(right))
            | (Shape::String(left), Shape::String(right)) => left == right,
            _ => false,
        }
}
