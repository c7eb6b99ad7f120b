//! Matching forms against a macro's parameters. A slot holds the caller's own form, and a rest
//! parameter shares the caller's items. Nothing backtracks, so matching takes linear time.

use lather_model::{
    MacroParameters, MacroPattern, Mismatch, Outcome, Passed, PatternElement, Reason,
    RepeatedPattern, SequencePattern, Slots, SyntaxKind, Tail,
};
use lather_syntax::{Bracket, Forms, Identifier, Shape, Site, Syntax, stack};

use crate::Expander;

/// How much of a pattern one pass over the forms looks at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    /// Only what costs nothing and can have no effect. Most patterns have no more.
    Shape,
    /// Also the defaults, and the kinds that take work. It follows a shape that fits.
    Full,
    /// All but the defaults, to find the [`Mismatch`] of forms that are known not to fit.
    Explaining,
}

/// One attempt to match.
pub(super) struct Attempt<'a, 's> {
    pub parameters: &'a MacroParameters<'a>,
    pub pass: Pass,
    pub mismatch: Option<Box<Mismatch>>,
    /// Whether a default or a kind has failed with an error of its own.
    pub outcome: Outcome<()>,
    slots: &'s mut [Syntax<'a>],
    /// The site of the lists that rest parameters and repeated names get.
    site: Site,
    /// Whether the shape pass has left anything out.
    needs_full_pass: bool,
}

impl<'a, 's> Attempt<'a, 's> {
    #[inline(always)]
    pub fn new(
        parameters: &'a MacroParameters<'a>,
        pass: Pass,
        site: Site,
        slots: &'s mut Slots<'a>,
    ) -> Self {
        slots.clear();
        parameters.slots.iter().for_each(|_| slots.push(Syntax::new(Shape::Nil, site)));
        let outcome = Ok(());
        Attempt { parameters, pass, mismatch: None, outcome, slots, site, needs_full_pass: false }
    }

    /// Gives up at `site`, and notes the reason if one is wanted.
    #[inline(always)]
    pub fn miss(&mut self, site: Site, reason: impl FnOnce() -> Reason) -> bool {
        if self.pass == Pass::Explaining {
            self.mismatch = Some(Box::new(Mismatch::new(site, reason())));
        }
        false
    }

    /// Gives up on a sequence, because of a mismatch at its item `index`.
    #[inline(always)]
    pub fn miss_at(&mut self, index: usize) -> bool {
        if let Some(mismatch) = &mut self.mismatch {
            mismatch.path.push(index);
        }
        false
    }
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
    ) -> Outcome<bool> {
        let sequence = &parameters.sequence;
        if !sequence.may_take(forms.len()) {
            return Ok(false);
        }
        let mut attempt = Attempt::new(parameters, Pass::Shape, site, slots);
        if let (Some(slot), Some(call)) = (parameters.whole, &self.frame.call) {
            attempt.slots[slot] = call.form;
        }
        let fits = self.fit_sequence(sequence, forms, site, &mut attempt);
        if !fits || !attempt.needs_full_pass {
            return Ok(fits);
        }
        attempt.pass = Pass::Full;
        let fits = self.fit_sequence(sequence, forms, site, &mut attempt);
        attempt.outcome.map(|()| fits)
    }

    /// Matches the items of the sequence at `site`.
    pub(super) fn fit_sequence(
        &mut self,
        sequence: &'a SequencePattern<'a>,
        forms: Forms<'a>,
        site: Site,
        attempt: &mut Attempt<'a, '_>,
    ) -> bool {
        if !sequence.keys.is_empty() {
            return self.fit_with_keywords(sequence, forms.flatten(self.forms), site, attempt);
        }
        self.fit_positional(sequence.elements, sequence.tail, forms, site, attempt)
    }

    /// Matches forms against some elements, and those that are left against a tail.
    #[inline(always)]
    pub(super) fn fit_positional(
        &mut self,
        elements: &'a [PatternElement<'a>],
        tail: Option<Tail<'a>>,
        forms: Forms<'a>,
        site: Site,
        attempt: &mut Attempt<'a, '_>,
    ) -> bool {
        // The items after a repetition are served before the optional ones that precede it.
        let available = match tail {
            Some(Tail::Repeated(repeated)) => forms.len().saturating_sub(repeated.after.len()),
            _ => forms.len(),
        };
        let mut taken = 0;
        for element in elements {
            let form = forms.get(taken).filter(|_| taken < available || element.default.is_none());
            if !self.fit_element(element, form, site, attempt) {
                return attempt.miss_at(if form.is_some() {
                    taken
                } else {
                    tested(elements, taken)
                });
            }
            taken += usize::from(form.is_some());
        }
        match (tail, forms.get(taken)) {
            (None, None) => true,
            (None, Some(extra)) => {
                attempt.miss(extra.site, || Reason::Extra { found: self.describe(extra) });
                attempt.miss_at(tested(elements, taken))
            }
            (Some(tail @ Tail::Repeated(repeated)), _) if tail.as_rest().is_none() => {
                self.fit_repeated(repeated, forms, taken, site, attempt)
            }
            (Some(Tail::Rest(rest) | Tail::Repeated(RepeatedPattern { pattern: rest, .. })), _) => {
                self.fit_rest(rest, forms, taken, attempt)
            }
        }
    }

    /// Matches one item of the sequence at `site`, or its absence.
    #[inline(always)]
    pub(super) fn fit_element(
        &mut self,
        element: &'a PatternElement<'a>,
        form: Option<&Syntax<'a>>,
        site: Site,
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
            None => self.fit_absent(element, site, attempt),
        }
    }

    fn fit_absent(
        &mut self,
        PatternElement { pattern, default }: &'a PatternElement<'a>,
        site: Site,
        attempt: &mut Attempt<'a, '_>,
    ) -> bool {
        let (Some(default), Pass::Full) = (default, attempt.pass) else {
            attempt.needs_full_pass = true;
            let parameters = attempt.parameters;
            let missing = || Reason::Missing { wanted: vec![self.wanted_by(pattern, parameters)] };
            return default.is_some() || attempt.miss(site, missing);
        };
        match self.run_body(&default.body, default.sees, &attempt.slots[..default.sees.len()]) {
            Ok(value) => self.fit_pattern(pattern, &value, attempt),
            Err(reported) => {
                attempt.outcome = Err(reported);
                false
            }
        }
    }

    /// Matches the forms from `start` on against the pattern after an `&`.
    #[inline(always)]
    fn fit_rest(
        &mut self,
        pattern: &'a MacroPattern<'a>,
        forms: Forms<'a>,
        start: usize,
        attempt: &mut Attempt<'a, '_>,
    ) -> bool {
        let forms = forms.skip(start);
        let MacroPattern::Any { slot, kind } = *pattern else {
            let list = Syntax::list_of(forms, attempt.site, self.forms);
            return self.fit_pattern(pattern, &list, attempt) || attempt.miss_at(start);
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
        match kind {
            None | Some(SyntaxKind::Block | SyntaxKind::Tokens) => true,
            Some(kind) => (forms.iter().enumerate()).all(|(index, form)| {
                self.fit_kind(kind, form, attempt) || attempt.miss_at(start + index)
            }),
        }
    }

    /// Matches the forms from `start` on against a repeated pattern and what follows it.
    #[inline(never)]
    fn fit_repeated(
        &mut self,
        RepeatedPattern { pattern, slots, after, row: plain }: &'a RepeatedPattern<'a>,
        forms: Forms<'a>,
        start: usize,
        site: Site,
        attempt: &mut Attempt<'a, '_>,
    ) -> bool {
        let count = forms.len().saturating_sub(start + after.len());
        // A form may be a huge graph, whose parts are matched once for each way to them.
        if let Err(reported) = self.spend(count * slots.len(), attempt.site) {
            attempt.outcome = Err(reported);
            return false;
        }
        // One column of `count` forms for each name.
        let blank = Syntax::new(Shape::Nil, attempt.site);
        let columns = self.forms.fill(count * slots.len(), |_| blank);
        for (row, form) in forms.skip(start).flatten(self.forms)[..count].iter().enumerate() {
            let (values, rest) = match plain.and_then(|plain| plain.split(form)) {
                Some(parts) => parts,
                None if self.fit_pattern(pattern, form, attempt) => {
                    (&attempt.slots[slots.clone()], &[][..])
                }
                None => return attempt.miss_at(start + row),
            };
            for (column, value) in values.iter().enumerate() {
                columns[column * count + row] = *value;
            }
            if values.len() < slots.len() {
                columns[values.len() * count + row] =
                    Syntax::new(Shape::Sequence(Bracket::List, rest), attempt.site);
            }
        }
        let columns = &*columns;
        for (column, slot) in attempt.slots[slots.clone()].iter_mut().enumerate() {
            let items = &columns[column * count..][..count];
            *slot = Syntax::new(Shape::Sequence(Bracket::List, items), attempt.site);
        }
        after.iter().zip(start + count..).all(|(element, index)| {
            self.fit_element(element, forms.get(index), site, attempt) || attempt.miss_at(index)
        })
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
                return kind.is_none_or(|kind| self.fit_kind(kind, form, attempt));
            }
            MacroPattern::OfKind(inner, kind) => {
                return self.fit_kind(kind, form, attempt)
                    && self.fit_pattern(inner, form, attempt);
            }
            MacroPattern::Literal(literal) if same_literal(literal, form) => return true,
            MacroPattern::Name(word)
                if form.identifier().is_some_and(|found| self.fits_word(word, found, attempt)) =>
            {
                return true;
            }
            MacroPattern::Sequence(sequence, wanted)
                if let Some((found, forms)) = form.sequence()
                    && (found == wanted || found == Bracket::List) =>
            {
                return stack::deeper(|| self.fit_sequence(sequence, forms, form.site, attempt));
            }
            MacroPattern::Map(entries, rest) if let Some(items) = form.items(Bracket::Map) => {
                return stack::deeper(|| self.fit_map(entries, rest, items, form.site, attempt));
            }
            _ => {}
        }
        let parameters = attempt.parameters;
        attempt.miss(form.site, || self.reason_against(pattern, parameters, form))
    }

    fn fit_map(
        &mut self,
        entries: &'a [(&'a str, PatternElement<'a>)],
        rest: Option<&'a MacroPattern<'a>>,
        items: &'a [Syntax<'a>],
        site: Site,
        attempt: &mut Attempt<'a, '_>,
    ) -> bool {
        for (index, (key, element)) in entries.iter().enumerate() {
            let entry = items.chunks_exact(2).rfind(|entry| entry[0].string() == Some(key));
            if !self.fit_element(element, entry.map(|entry| &entry[1]), site, attempt) {
                if entry.is_none() {
                    let word = (*key).to_owned();
                    attempt.miss(site, || Reason::Keyword { word, fault: "needs the key" });
                }
                return attempt.miss_at(index);
            }
        }
        rest.is_none_or(|rest| {
            let is_other =
                |entry: &&[Syntax]| entries.iter().all(|(key, _)| entry[0].string() != Some(key));
            let others: Vec<_> =
                items.chunks_exact(2).filter(is_other).flatten().copied().collect();
            let others = Shape::Sequence(Bracket::Map, self.forms.copy(&others));
            self.fit_pattern(rest, &Syntax::new(others, attempt.site), attempt)
                || attempt.miss_at(entries.len())
        })
    }

    #[inline]
    fn fit_kind(
        &mut self,
        kind: SyntaxKind<'a>,
        form: &Syntax<'a>,
        attempt: &mut Attempt<'a, '_>,
    ) -> bool {
        match (self.has_plain_kind(kind, form), attempt.pass) {
            (Some(true), _) => true,
            (Some(false), Pass::Shape | Pass::Full) => false,
            (None, Pass::Shape) => {
                attempt.needs_full_pass = true;
                true
            }
            _ => self.check_kind(kind, form, attempt),
        }
    }

    /// Whether an identifier fits a quoted name: it has the same binding, or the same spelling if
    /// both are unbound.
    fn fits_word(
        &mut self,
        word: Identifier,
        found: Identifier,
        attempt: &Attempt<'a, '_>,
    ) -> bool {
        let scope = attempt.parameters.scope;
        let context = self.program.hygiene.stamp(attempt.site.origin, scope, word.context);
        self.same_binding(Identifier { context, ..word }, found)
    }
}

/// How far a sequence of the wrong length got, when its first `taken` items fit. Names that would
/// have taken any form are no progress.
fn tested(elements: &[PatternElement], taken: usize) -> usize {
    let is_test = |it: &PatternElement| !matches!(it.pattern, MacroPattern::Any { kind: None, .. });
    elements[..taken].iter().rposition(is_test).map_or(0, |index| index + 1)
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
