//! A macro's parameter list, compiled to a pattern whose names are numbered slots.

use lather_model::{
    DefaultValue, MacroParameters, MacroPattern, Outcome, Passed, PatternElement, Problem,
    RepeatedPattern, SequencePattern, Slot, SyntaxKind, Tail,
};
use lather_syntax::{Bracket, Name, Shape, Site, Syntax};

use super::marks::{TOUCHING_ELLIPSIS, is_touched_by_ellipsis};
use crate::Expander;
use crate::forms::patterns::Part;

/// One pattern as it is written: a form, and the `:Kind` that may touch its closing bracket.
#[derive(Clone, Copy)]
struct Written<'a> {
    form: &'a Syntax<'a>,
    kind: Option<&'a Syntax<'a>>,
}

impl<'a> From<&'a Syntax<'a>> for Written<'a> {
    fn from(form: &'a Syntax<'a>) -> Self {
        Written { form, kind: None }
    }
}

impl<'a> Expander<'a> {
    pub(crate) fn macro_parameters(
        &mut self,
        mut items: &'a [Syntax<'a>],
        site: Site,
    ) -> Outcome<&'a MacroParameters<'a>> {
        let mut slots = Vec::new();
        let mut whole = None;
        while let [first, rest @ ..] = items
            && (first.is(Name::FORM) || first.is(Name::ENV))
        {
            let passed = if first.is(Name::ENV) { Passed::Environment } else { Passed::Form };
            let slot = self.add_slot(first, passed, &mut slots)?;
            whole = whole.or((passed == Passed::Form).then_some(slot));
            items = rest;
        }
        let sequence = self.sequence_pattern(items, &mut slots)?;
        let scope = self.template_scope();
        Ok(self.alloc(MacroParameters { sequence, slots: self.slice(&slots), whole, scope, site }))
    }

    /// Takes the pattern for one form off the front of `items`, which is not empty, and compiles it
    /// as a list of one parameter.
    pub(crate) fn single_pattern(
        &mut self,
        items: &mut &'a [Syntax<'a>],
    ) -> Outcome<&'a MacroParameters<'a>> {
        let length = 1 + usize::from(self.touching_kind(&items[0], &items[1..]).is_some());
        let (pattern, rest) = items.split_at(length);
        *items = rest;
        self.macro_parameters(pattern, pattern[0].site)
    }

    /// Compiles the parameters of a derive. Those after the first take its arguments. The first gets
    /// the last slot, which no argument fills.
    pub(crate) fn derive_parameters(
        &mut self,
        items: &'a [Syntax<'a>],
        list: &Syntax<'a>,
    ) -> Outcome<&'a MacroParameters<'a>> {
        let [definition, others @ ..] = items else {
            return self.expected("a parameter for the type's definition", list);
        };
        let parameters = *self.macro_parameters(others, list.site)?;
        let mut slots = parameters.slots.to_vec();
        self.add_slot(definition, Passed::TypeDefinition, &mut slots)?;
        Ok(self.alloc(MacroParameters { slots: self.slice(&slots), ..parameters }))
    }

    fn add_slot(
        &mut self,
        symbol: &Syntax<'a>,
        passed: Passed,
        slots: &mut Vec<Slot<'a>>,
    ) -> Outcome<usize> {
        let name = self.binder(symbol)?;
        if let Some(earlier) = slots.iter().find(|slot| slot.name == name) {
            let earlier = earlier.symbol.site;
            return self.fail(symbol.site, Problem::DeclaredTwice { name: name.name, earlier });
        }
        let symbol = *symbol;
        slots.push(Slot { name, symbol, passed, repetitions: &[], kind: None, is_rest: false });
        Ok(slots.len() - 1)
    }

    fn sequence_pattern(
        &mut self,
        mut items: &'a [Syntax<'a>],
        slots: &mut Vec<Slot<'a>>,
    ) -> Outcome<SequencePattern<'a>> {
        let mut sequence = SequencePattern::default();
        let (mut elements, mut keys) = (Vec::new(), None::<Vec<_>>);
        while let Some(item) = items.first() {
            if item.is(Name::KEY) && keys.is_none() {
                (items, keys) = (&items[1..], Some(Vec::new()));
            } else if self.starts_tail(items) {
                if sequence.tail.is_some() {
                    return self.fail(item.site, Problem::BadParameters(ONE_TAIL));
                }
                sequence.keys_precede_tail = keys.is_some();
                sequence.tail = Some(self.tail_pattern(&mut items, slots)?);
            } else if sequence.tail.is_some() && (keys.is_none() || sequence.keys_precede_tail) {
                return self.fail(item.site, Problem::RestNotLast);
            } else {
                let element = self.next_element(&mut items, slots)?;
                match (&mut keys, self.as_binder(item)) {
                    (None, _) => elements.push(element),
                    (Some(keys), Some(name)) => keys.push((self.text(name.name), element)),
                    _ => return self.expected("the name of a keyword parameter", item),
                }
            }
        }
        sequence.elements = self.slice(&elements);
        sequence.keys = self.slice(&keys.unwrap_or_default());
        Ok(sequence)
    }

    /// Whether `items` starts with `& rest`, `...rest` or `pattern ...`.
    fn starts_tail(&self, mut items: &'a [Syntax<'a>]) -> bool {
        let first = self.next_written(&mut items).form;
        first.is(Name::AMPERSAND)
            || spread_target(first).is_some()
            || items.first().is_some_and(|next| next.is(Name::SPREAD))
    }

    fn tail_pattern(
        &mut self,
        items: &mut &'a [Syntax<'a>],
        slots: &mut Vec<Slot<'a>>,
    ) -> Outcome<Tail<'a>> {
        let first = self.next_written(items);
        let rest = match spread_target(first.form) {
            Some(form) => Written { form, ..first },
            None if !first.form.is(Name::AMPERSAND) => return self.repeated(first, items, slots),
            None if items.is_empty() => return self.fail(first.form.site, Problem::RestNotLast),
            None => self.next_written(items),
        };
        let pattern = self.macro_pattern(rest, true, slots)?;
        Ok(Tail::Rest(self.alloc(pattern)))
    }

    /// Compiles `written ... after`, where `items` starts at the `...`.
    fn repeated(
        &mut self,
        written: Written<'a>,
        items: &mut &'a [Syntax<'a>],
        slots: &mut Vec<Slot<'a>>,
    ) -> Outcome<Tail<'a>> {
        let (ellipsis, first_slot) = (items[0].site, slots.len());
        *items = &items[1..];
        let pattern = self.macro_pattern(written, false, slots)?;
        let repeated = first_slot..slots.len();
        for slot in &mut slots[repeated.clone()] {
            if slot.passed == Passed::Tokens {
                return self.fail(slot.symbol.site, Problem::BadParameters(REPEATED_TOKENS));
            }
            slot.repetitions = self.slice(&[&[ellipsis], slot.repetitions].concat());
        }
        let mut after = Vec::new();
        while let Some(item) = items.first()
            && !item.is(Name::KEY)
            && !self.starts_tail(items)
        {
            let element = self.next_element(items, slots)?;
            if element.default.is_some() {
                return self.fail(item.site, Problem::BadParameters(DEFAULT_AFTER_REPETITION));
            }
            after.push(element);
        }
        let after = self.slice(&after);
        Ok(Tail::Repeated(self.alloc(RepeatedPattern::new(pattern, repeated, after))))
    }

    /// Takes one pattern off the front of `items`, which is not empty.
    fn next_written(&self, items: &mut &'a [Syntax<'a>]) -> Written<'a> {
        let form = &items[0];
        let kind = self.touching_kind(form, &items[1..]);
        *items = &items[1 + usize::from(kind.is_some())..];
        Written { form, kind }
    }

    /// The `:Vector` of `[a b]:Vector`. After a space, or in lower case, a marker is a word.
    fn touching_kind(&self, form: &Syntax<'a>, after: &'a [Syntax<'a>]) -> Option<&'a Syntax<'a>> {
        after.first().filter(|marker| {
            form.sequence().is_some()
                && form.site.span.end == marker.site.span.start
                && self.marker_text(marker).is_some_and(|text| text.contains(char::is_uppercase))
        })
    }

    /// Takes one pattern off the front of `items`, with its default.
    fn next_element(
        &mut self,
        items: &mut &'a [Syntax<'a>],
        slots: &mut Vec<Slot<'a>>,
    ) -> Outcome<PatternElement<'a>> {
        let written = self.next_written(items);
        let default = match *items {
            [word, default, after @ ..] if word.is(Name::EQUALS) => {
                *items = after;
                Some(default)
            }
            [word] if word.is(Name::EQUALS) => {
                return self.fail(word.site, Problem::BadParameters(DEFAULT_MISSING));
            }
            _ => None,
        };
        self.element_pattern(written, default, slots)
    }

    fn element_pattern(
        &mut self,
        target: Written<'a>,
        default: Option<&'a Syntax<'a>>,
        slots: &mut Vec<Slot<'a>>,
    ) -> Outcome<PatternElement<'a>> {
        let default = default.map(|default| {
            let head = self.builtin_symbol(Name::SHORT_SYNTAX_QUOTE, default.site);
            let mut template = self.list(&[head, *default], default.site);
            template.node = default.node;
            let body = self.macro_body(slots, self.slice(&[template]), None, default.site);
            self.alloc(DefaultValue { body, sees: self.slice(slots) })
        });
        Ok(PatternElement { pattern: self.macro_pattern(target, false, slots)?, default })
    }

    fn macro_pattern(
        &mut self,
        Written { form, kind }: Written<'a>,
        is_rest: bool,
        slots: &mut Vec<Slot<'a>>,
    ) -> Outcome<MacroPattern<'a>> {
        if let Some(marker) = kind {
            let pattern = self.macro_pattern(form.into(), is_rest, slots)?;
            let text = self.marker_text(marker).unwrap_or_default();
            let kind = self.kind_named(text, marker, self.template_scope())?;
            return Ok(MacroPattern::OfKind(self.alloc(pattern), kind));
        }
        if let Some(quoted) = form.operand_of(Name::QUOTE) {
            return match quoted.identifier() {
                Some(name) => Ok(MacroPattern::Name(name)),
                None if quoted.is_literal() => Ok(MacroPattern::Literal(quoted)),
                None => self.expected("a name after the quote", quoted),
            };
        }
        self.nested(form.site, |expander| match form.shape() {
            Shape::Symbol(_) => expander.named_pattern(form, is_rest, slots),
            // `(... items)` is how a spread is read, and takes one apart.
            Shape::Sequence(Bracket::List, [head, items]) if head.is(Name::SPREAD) => {
                let slot = Some(expander.add_slot(head, Passed::Form, slots)?);
                let head = PatternElement {
                    pattern: MacroPattern::Any { slot, kind: None },
                    default: None,
                };
                let elements = [head, expander.element_pattern(items.into(), None, slots)?];
                let sequence =
                    SequencePattern { elements: expander.slice(&elements), ..Default::default() };
                Ok(MacroPattern::Sequence(expander.alloc(sequence), Bracket::List))
            }
            Shape::Sequence(bracket @ (Bracket::List | Bracket::Vector), items) => {
                let sequence = expander.sequence_pattern(items, slots)?;
                Ok(MacroPattern::Sequence(expander.alloc(sequence), bracket))
            }
            Shape::Sequence(Bracket::Map, _) => expander.map_pattern(form, slots),
            Shape::Sequence(Bracket::Set, _) => expander.expected("a parameter or a pattern", form),
            _ => Ok(MacroPattern::Literal(form)),
        })
    }

    fn named_pattern(
        &mut self,
        symbol: &Syntax<'a>,
        is_rest: bool,
        slots: &mut Vec<Slot<'a>>,
    ) -> Outcome<MacroPattern<'a>> {
        // `by:` and `:fallthrough` could bind nothing, so they stand for themselves.
        if let Some(word) = symbol
            .identifier()
            .filter(|_| self.key_word(symbol).or(self.marker_text(symbol)).is_some())
        {
            return Ok(MacroPattern::Name(word));
        }
        if let Some(problem) = symbol.name().and_then(|name| misread(self.text(name))) {
            return self.fail(symbol.site, problem);
        }
        let name = self.binder(symbol)?;
        let kind = symbol.name().and_then(|whole| self.names.tail(whole).strip_prefix(':'));
        let kind =
            kind.map(|text| self.kind_named(text, symbol, self.template_scope())).transpose()?;
        let passed = match kind {
            Some(SyntaxKind::Block | SyntaxKind::Tokens) if !is_rest => {
                return self.fail(symbol.site, Problem::KindNeedsRest);
            }
            Some(SyntaxKind::Block) => Passed::Array,
            Some(SyntaxKind::Tokens) => Passed::Tokens,
            _ => Passed::Form,
        };
        if name.name == Name::UNDERSCORE {
            return Ok(MacroPattern::Any { slot: None, kind });
        }
        let slot = self.add_slot(symbol, passed, slots)?;
        slots[slot].is_rest = is_rest;
        if let Some(SyntaxKind::Defined(id)) = kind {
            slots[slot].kind = Some(id);
        }
        Ok(MacroPattern::Any { slot: Some(slot), kind })
    }

    fn map_pattern(
        &mut self,
        form: &Syntax<'a>,
        slots: &mut Vec<Slot<'a>>,
    ) -> Outcome<MacroPattern<'a>> {
        let parts = self.pattern_parts(form)?;
        let mut entries = Vec::new();
        for Part { key, target, default } in parts.elements {
            let Some(key) = key.and_then(Syntax::string) else {
                return self.expected("a key that is written out", key.unwrap_or(target));
            };
            entries.push((key, self.element_pattern(target.into(), default, slots)?));
        }
        let rest = parts.rest.map(|rest| self.macro_pattern(rest.into(), false, slots));
        let rest = rest.transpose()?.map(|rest| self.alloc(rest));
        Ok(MacroPattern::Map(self.slice(&entries), rest))
    }
}

const ONE_TAIL: &str = "one pair of brackets has only one `...` or `&`";
const REPEATED_TOKENS: &str = "a `Tokens` parameter cannot be repeated";
const DEFAULT_AFTER_REPETITION: &str = "a parameter after `...` cannot have a default";
const DEFAULT_MISSING: &str = "`=` needs a default after it; to match the sign itself, write `'=`";

/// The `rest` of `...rest`.
fn spread_target<'a>(form: &Syntax<'a>) -> Option<&'a Syntax<'a>> {
    form.operand_of(Name::SPREAD).filter(|_| form.is_shorthand())
}

/// The problem with a symbol that would be bound as a name, though it was surely meant as more.
fn misread(spelling: &str) -> Option<Problem> {
    Some(Problem::BadParameters(match spelling {
        "&form" | "&env" => return Some(Problem::PseudoParameterNotFirst),
        "&" => return Some(Problem::RestNotLast),
        "..." => "`...` repeats one pattern before it, in a list or vector",
        "&key" => "`&key` stands once, in a list or vector",
        "&rest" | "&body" => "a rest parameter is written `& name`",
        "&optional" => "an optional parameter is written `name = default`",
        _ if is_touched_by_ellipsis(spelling) => TOUCHING_ELLIPSIS,
        _ => return None,
    }))
}
