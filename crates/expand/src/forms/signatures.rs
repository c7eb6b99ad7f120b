//! The shape of a function form, taken apart before anything in it is expanded.

use lather_emit::is_directive;
use lather_model::{
    Annotation, Flavor, FunctionClause, FunctionKind, Meaning, Outcome, Parameter, ParameterList,
    Problem, Signature, Special, Typing, is_clause,
};
use lather_syntax::{Bracket, Name, Shape, Site, Spelling, Syntax, print};

use crate::Expander;
use crate::expression::{Form, is_spread};

impl<'a> Expander<'a> {
    /// What kind of function a form is, and its operands after the words that say so.
    pub(crate) fn function_words(
        &mut self,
        form: Form<'a>,
    ) -> Option<(FunctionKind, &'a [Syntax<'a>])> {
        match (form.special, form.operands) {
            (Special::Function(flavor), operands) => {
                Some((FunctionKind { flavor, is_async: false }, operands))
            }
            (Special::Async, [word, operands @ ..]) => {
                let flavor = self.function_flavor(word).filter(|&flavor| flavor != Flavor::Pure)?;
                Some((FunctionKind { flavor, is_async: true }, operands))
            }
            _ => None,
        }
    }

    /// Returns the flavor that `fn`, `fn*` or `fx` stands for as a word in another form.
    pub(crate) fn function_flavor(&mut self, word: &Syntax<'a>) -> Option<Flavor> {
        let by_spelling = Special::named(self.text(word.name()?));
        match (by_spelling, self.meaning_of(word)) {
            (Some(Special::Function(flavor)), _)
            | (_, Some(Meaning::Special(Special::Function(flavor)))) => Some(flavor),
            _ => None,
        }
    }

    pub(crate) fn function_signature(&mut self, form: Form<'a>) -> Outcome<&'a Signature<'a>> {
        match self.function_words(form) {
            Some((kind, [name, rest @ ..])) if name.identifier().is_some() => {
                self.signature(Some(name), kind, rest, form.site)
            }
            Some((kind, rest @ [_, ..])) => self.signature(None, kind, rest, form.site),
            _ => self.malformed(form),
        }
    }

    /// Takes a function apart into its docstring and clauses. `forms` are those after the name.
    pub(crate) fn signature(
        &mut self,
        name: Option<&'a Syntax<'a>>,
        kind: FunctionKind,
        forms: &'a [Syntax<'a>],
        site: Site,
    ) -> Outcome<&'a Signature<'a>> {
        self.program.signatures.has_pure_functions |= kind.flavor == Flavor::Pure;
        match name {
            Some(symbol) => self
                .with_type_parameters(symbol, |inner| inner.clauses_after(name, kind, forms, site)),
            None => self.clauses_after(name, kind, forms, site),
        }
    }

    #[inline]
    fn clauses_after(
        &mut self,
        name: Option<&'a Syntax<'a>>,
        kind: FunctionKind,
        forms: &'a [Syntax<'a>],
        site: Site,
    ) -> Outcome<&'a Signature<'a>> {
        let (doc, forms) = split_doc(forms);
        let is_multi_arity = forms.first().is_some_and(is_clause);
        let mut clauses = smallvec::SmallVec::<[FunctionClause; 1]>::new();
        if is_multi_arity {
            for form in forms {
                match form.list() {
                    Some(items) if is_clause(form) => clauses.push(self.clause(items, form.site)?),
                    _ => return self.expected("a clause, `([parameter...] body...)`", form),
                }
            }
        } else {
            clauses.push(self.clause(forms, site)?);
        }
        if let (Some(name), Typing::Unknown) = (name, clauses[0].result) {
            clauses[0].result = self.annotation_of(name);
        }
        let first = forms.first().filter(|_| is_multi_arity).and_then(Syntax::list);
        let doc = doc.or_else(|| doc_in_body(clauses[0].body(first.unwrap_or(forms))));
        let clauses = self.slice(&clauses);
        let scope = self.scope();
        Ok(self.alloc(Signature {
            name: name.map(|name| self.lasting(name)),
            kind,
            clauses,
            is_multi_arity,
            is_arrow: false,
            doc,
            scope,
        }))
    }

    /// Takes apart one clause: a parameter list, perhaps a result type, and a body.
    pub(crate) fn clause(
        &mut self,
        forms: &'a [Syntax<'a>],
        site: Site,
    ) -> Outcome<FunctionClause<'a>> {
        let [written, rest @ ..] = forms else {
            return self.fail(site, Problem::FunctionWithout("a parameter list"));
        };
        let written = self.lasting(written);
        let parameters = match written.shape() {
            Shape::Sequence(Bracket::List | Bracket::Vector, items) => {
                self.parameter_list(items)?
            }
            Shape::Sequence(Bracket::Map, entries) => ParameterList::Map(entries),
            _ => return self.expected("a parameter list", written),
        };
        let (result, body) = match rest {
            [arrow, result, body @ ..] if arrow.is(Name::ARROW) => {
                let text = self.arena.alloc_str(&print(*result, &self.names));
                let annotation = self.annotation(text, result.identifier().or(arrow.identifier()));
                let written = Some(self.lasting(result));
                (Typing::Annotated(self.alloc(Annotation { written, ..annotation })), body)
            }
            [marker, body @ ..] if let Some(text) = self.marker_text(marker) => {
                let annotation = self.annotation(text, marker.identifier());
                (Typing::Annotated(self.alloc(annotation)), body)
            }
            _ => (Typing::Unknown, rest),
        };
        let end = body.last().unwrap_or(written).site.span.end;
        Ok(FunctionClause { written, parameters, result, body_length: body.len(), end })
    }

    fn parameter_list(&mut self, mut items: &'a [Syntax<'a>]) -> Outcome<ParameterList<'a>> {
        let mut fixed = smallvec::SmallVec::<[Parameter; 6]>::new();
        let rest = loop {
            let (target, default, after) = match self.without_trailing_type(items) {
                [] => break None,
                [word, rest] if word.is(Name::AMPERSAND) => break Some(rest),
                [spread] if let Some(rest) = spread.operand_of(Name::SPREAD) => break Some(rest),
                [word, ..] if word.is(Name::AMPERSAND) || is_spread(word) => {
                    return self.fail(word.site, Problem::RestNotLast);
                }
                [word, ..] if word.is(Name::EQUALS) => {
                    return self.expected("a parameter, or `name = default`", word);
                }
                [target, word, default, after @ ..] if word.is(Name::EQUALS) => {
                    (target, Some(default), after)
                }
                [target, after @ ..] => (target, None, after),
            };
            fixed.push(self.parameter(target, default));
            items = after;
        };
        let rest = rest.map(|rest| &*self.arena.alloc(self.parameter(rest, None)));
        Ok(ParameterList::List { fixed: self.slice(&fixed), rest })
    }

    #[inline]
    fn parameter(
        &mut self,
        target: &'a Syntax<'a>,
        default: Option<&'a Syntax<'a>>,
    ) -> Parameter<'a> {
        Parameter { target, default, annotation: self.annotation_of(target).annotation() }
    }

    /// Drops what is read apart from the first parameter but belongs to its type: the marker of
    /// `{x y}:Point`, or the result of `f:(Int) -> Int`.
    #[inline]
    fn without_trailing_type(&self, items: &'a [Syntax<'a>]) -> &'a [Syntax<'a>] {
        let is_typed = |name| self.names.spelling(name) == Spelling::Typed;
        let after = match items {
            [pattern, marker, after @ ..]
                if pattern.sequence().is_some() && self.marker_text(marker).is_some() =>
            {
                after
            }
            [name, arrow, _, after @ ..]
                if arrow.is(Name::ARROW) && name.name().is_some_and(is_typed) =>
            {
                after
            }
            _ => return items,
        };
        self.slice(&[&items[..1], after].concat())
    }
}

/// The docstring that a body starts with, which may stand after its directives.
fn doc_in_body<'a>(body: &[Syntax<'a>]) -> Option<&'a str> {
    leading_strings(body).find(|text| !is_directive(text))
}

/// The strings that a body starts with, but for its result.
pub(crate) fn leading_strings<'a>(body: &[Syntax<'a>]) -> impl Iterator<Item = &'a str> {
    body[..body.len().saturating_sub(1)].iter().map_while(Syntax::string)
}

/// Splits off a docstring, which is a string with more forms after it.
pub fn split_doc<'a>(forms: &'a [Syntax<'a>]) -> (Option<&'a str>, &'a [Syntax<'a>]) {
    match forms {
        [first, rest @ ..] if !rest.is_empty() && first.string().is_some() => {
            (first.string(), rest)
        }
        _ => (None, forms),
    }
}
