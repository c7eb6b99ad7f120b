//! The literals that hold text: regular expressions, template literals and tagged templates.

use lather_emit::ir::{Action, Chain, Expr, Kind, Link};
use lather_emit::{check_regex, cooked_text, is_raw_text};
use lather_model::{Outcome, Problem};
use lather_syntax::{Name, Shape, Syntax};

use smallvec::SmallVec;

use crate::Expander;
use crate::expression::{Exprs, Form, Head};

impl<'a> Expander<'a> {
    pub(crate) fn regex(
        &mut self,
        form: Form<'a>,
        pattern: &Syntax<'a>,
        flags: Option<&Syntax<'a>>,
    ) -> Outcome<Kind<'a>> {
        let mut text = |part: &Syntax<'a>| match part.string() {
            Some(text) => Ok(text),
            None => self.expected("a string literal; `(new RegExp ...)` takes any value", part),
        };
        let (pattern, flags) = (text(pattern)?, flags.map_or(Ok(""), text)?);
        match check_regex(pattern, flags) {
            Ok(()) => Ok(Kind::Regex(self.alloc([pattern, flags]))),
            Err(reason) => self.fail(form.site, Problem::InvalidRegex(reason)),
        }
    }

    /// Expands the parts of a template literal, without the empty texts between its holes.
    pub(crate) fn template_literal(&mut self, parts: &[Syntax<'a>]) -> Kind<'a> {
        let parts = parts.iter().filter(|part| part.string() != Some(""));
        let parts = SmallVec::<[Syntax; 8]>::from_iter(parts.copied());
        Kind::Template(self.expressions(&parts))
    }

    /// Expands a tagged template as a call of its tag. `parts` are texts and holes in turn.
    pub(crate) fn tagged_template(
        &mut self,
        form: Form<'a>,
        tag: &Syntax<'a>,
        parts: &[Syntax<'a>],
    ) -> Outcome<Expr<'a>> {
        if let Some(call) = self.macro_tag_call(form) {
            return Ok(self.expression(&call?));
        }
        let texts = Kind::TemplateStrings(self.raw_texts(form, parts)?);
        let tag = self.expression(tag);
        let mut arguments: Exprs = smallvec::smallvec![Expr::new(texts, form.site)];
        arguments.extend(parts.iter().skip(1).step_by(2).map(|hole| self.expression(hole)));
        let Some((chain, last)) = as_property(&tag) else {
            return Ok(self.build.call_of(tag, &arguments, form.site));
        };
        let call = Link { action: Action::Call(self.slice(&arguments)), ..last };
        let links = self.slice(&[chain.links, &[call]].concat());
        Ok(Expr::new(Kind::Chain(self.alloc(Chain { links, ..chain })), form.site))
    }

    /// The call that a tagged template stands for, if its tag is a macro.
    pub(crate) fn macro_tag_call(&mut self, form: Form<'a>) -> Option<Outcome<Syntax<'a>>> {
        let (tag, parts) = form.operands.split_first()?;
        let Head::Macro(_) = self.head(tag) else { return None };
        Some(self.raw_texts(form, parts).map(|texts| {
            let mut literal = vec![self.builtin_symbol(Name::SHORT_TEMPLATE_LITERAL, form.site)];
            for (raw, pair) in texts.iter().zip(parts.chunks(2)) {
                let text = cooked_text(raw).map_or(*raw, |text| self.arena.alloc_str(&text));
                literal.push(Syntax::new(Shape::String(text), pair[0].site));
                literal.extend(pair.get(1));
            }
            let call = self.list(&[*tag, self.list(&literal, form.site)], form.site);
            self.rewritten_as(form, call)
        }))
    }

    fn raw_texts(&mut self, form: Form<'a>, parts: &[Syntax<'a>]) -> Outcome<&'a [&'a str]> {
        if parts.len().is_multiple_of(2) {
            return self.malformed(form);
        }
        let texts = parts.iter().step_by(2).map(|part| match part.string() {
            Some(text) if is_raw_text(text) => Ok(text),
            _ => self.expected("text as it would stand between backticks", part),
        });
        let texts = texts.collect::<Outcome<Vec<_>>>()?;
        Ok(self.slice(&texts))
    }
}

/// Splits the read of a property into the chain that gives its object, and its last link.
pub(super) fn as_property<'a>(value: &Expr<'a>) -> Option<(Chain<'a>, Link<'a>)> {
    let Kind::Chain(chain) = value.kind else { return None };
    let (last, links) = chain.links.split_last()?;
    matches!(last.action, Action::Read).then_some((Chain { links, ..*chain }, *last))
}
