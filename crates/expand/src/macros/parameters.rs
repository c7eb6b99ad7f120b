//! A macro's parameter list, compiled to a pattern whose names are numbered slots.

use lather_model::{
    DefaultValue, MacroParameters, MacroPattern, Outcome, Passed, PatternElement, Problem,
    SequencePattern, Slot, SyntaxKind,
};
use lather_syntax::{Bracket, Name, Shape, Site, Syntax};

use crate::Expander;
use crate::forms::patterns::Part;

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

    pub(crate) fn derive_parameters(
        &mut self,
        items: &'a [Syntax<'a>],
        list: &Syntax<'a>,
    ) -> Outcome<&'a MacroParameters<'a>> {
        let [definition] = items else {
            return self.expected("one parameter, for the type's definition", list);
        };
        let mut slots = Vec::new();
        self.add_slot(definition, Passed::TypeDefinition, &mut slots)?;
        let (slots, scope) = (self.slice(&slots), self.scope());
        Ok(self.alloc(MacroParameters {
            sequence: SequencePattern::default(),
            slots,
            whole: None,
            scope,
            site: list.site,
        }))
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
        slots.push(Slot { name, symbol: *symbol, passed });
        Ok(slots.len() - 1)
    }

    fn sequence_pattern(
        &mut self,
        mut items: &'a [Syntax<'a>],
        slots: &mut Vec<Slot<'a>>,
    ) -> Outcome<SequencePattern<'a>> {
        let (mut elements, mut keys) = (Vec::new(), Vec::new());
        let (mut rest, mut is_after_key) = (None, false);
        while let [item, after @ ..] = items {
            items = after;
            if item.is(Name::KEY) && !is_after_key {
                is_after_key = true;
                continue;
            }
            if item.is(Name::FORM) || item.is(Name::ENV) {
                return self.fail(item.site, Problem::PseudoParameterNotFirst);
            }
            if rest.is_some() && !is_after_key {
                return self.fail(item.site, Problem::RestNotLast);
            }
            let spread = item.operand_of(Name::SPREAD).filter(|_| item.is_shorthand());
            if (item.is(Name::AMPERSAND) || spread.is_some()) && !is_after_key {
                let Some(target) = spread.or_else(|| items.split_off_first()) else {
                    return self.fail(item.site, Problem::RestNotLast);
                };
                let pattern = self.macro_pattern(target, true, slots)?;
                rest = Some(self.alloc(pattern));
                continue;
            }
            let default = match items {
                [word, default, after @ ..] if word.is(Name::EQUALS) => {
                    items = after;
                    Some(default)
                }
                _ => None,
            };
            let element = self.element_pattern(item, default, slots)?;
            match self.as_binder(item) {
                _ if !is_after_key => elements.push(element),
                Some(name) => keys.push((self.text(name.name), element)),
                None => return self.expected("the name of a keyword parameter", item),
            }
        }
        Ok(SequencePattern { elements: self.slice(&elements), rest, keys: self.slice(&keys) })
    }

    fn element_pattern(
        &mut self,
        target: &'a Syntax<'a>,
        default: Option<&'a Syntax<'a>>,
        slots: &mut Vec<Slot<'a>>,
    ) -> Outcome<PatternElement<'a>> {
        let default = default.map(|default| {
            let head = self.builtin_symbol(Name::SHORT_SYNTAX_QUOTE, default.site);
            let mut template = self.list(&[head, *default], default.site);
            template.node = default.node;
            let body = self.macro_body(slots, self.slice(&[template]), None, default.site);
            self.alloc(DefaultValue { body, sees: slots.len() })
        });
        Ok(PatternElement { pattern: self.macro_pattern(target, false, slots)?, default })
    }

    fn macro_pattern(
        &mut self,
        form: &'a Syntax<'a>,
        is_rest: bool,
        slots: &mut Vec<Slot<'a>>,
    ) -> Outcome<MacroPattern<'a>> {
        if let Some(quoted) = form.operand_of(Name::QUOTE) {
            return match quoted.identifier() {
                Some(name) => Ok(MacroPattern::Name(name)),
                None if quoted.is_literal() => Ok(MacroPattern::Literal(quoted)),
                None => self.expected("a name after the quote", quoted),
            };
        }
        self.nested(form.site, |expander| match form.shape() {
            Shape::Symbol(_) => expander.named_pattern(form, is_rest, slots),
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
        let slot = (name.name != Name::UNDERSCORE).then(|| self.add_slot(symbol, passed, slots));
        Ok(MacroPattern::Any { slot: slot.transpose()?, kind })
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
            entries.push((key, self.element_pattern(target, default, slots)?));
        }
        let rest = parts.rest.map(|rest| self.macro_pattern(rest, false, slots)).transpose()?;
        Ok(MacroPattern::Map(self.slice(&entries), rest.map(|rest| self.alloc(rest))))
    }
}
