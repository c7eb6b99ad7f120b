//! The shape of a function form, taken apart before anything in it is expanded.

use lather_syntax::{Bracket, Name, Shape, Site, Spelling, Syntax, print};

use crate::check::types::Typing;
use crate::expand::expression::{Form, is_spread};
use crate::expand::problem::Problem;
use crate::expand::scope::{Meaning, ScopeId};
use crate::expand::special::{Flavor, Special};
use crate::expand::{Expander, Outcome};

#[derive(Clone, Copy, Debug)]
pub struct Signature<'a> {
    pub name: Option<&'a Syntax<'a>>,
    pub manner: Manner,
    /// More than one only if it is multi-arity, which one alone may be too.
    pub clauses: &'a [Clause<'a>],
    pub is_multi_arity: bool,
    pub doc: Option<&'a str>,
    /// Where the names in its annotations are looked up.
    pub scope: ScopeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Manner {
    pub flavor: Flavor,
    pub is_async: bool,
}

impl Manner {
    pub const PLAIN: Manner = Manner { flavor: Flavor::Plain, is_async: false };
}

#[derive(Clone, Copy, Debug)]
pub struct Clause<'a> {
    /// The parameter list as written.
    pub written: &'a Syntax<'a>,
    pub parameters: Parameters<'a>,
    pub result: Typing<'a>,
    pub body: &'a [Syntax<'a>],
}

#[derive(Clone, Copy, Debug)]
pub enum Parameters<'a> {
    List {
        fixed: &'a [Parameter<'a>],
        rest: Option<&'a Syntax<'a>>,
    },
    /// Keys and defaults in turn.
    Map(&'a [Syntax<'a>]),
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter<'a> {
    pub target: &'a Syntax<'a>,
    pub default: Option<&'a Syntax<'a>>,
}

impl Parameters<'_> {
    /// The fewest arguments, and the most if there is a most.
    pub fn arity(&self) -> (usize, Option<usize>) {
        match self {
            Parameters::Map(_) => (0, Some(1)),
            Parameters::List { fixed, rest } => {
                let required = fixed.iter().rposition(|parameter| parameter.default.is_none());
                (required.map_or(0, |last| last + 1), rest.is_none().then_some(fixed.len()))
            }
        }
    }
}

/// Whether a form is one clause of several: a list of a parameter vector and more.
pub fn is_clause(form: &Syntax) -> bool {
    matches!(form.list(), Some([parameters, _, ..]) if parameters.vector().is_some())
}

impl<'a> Expander<'a> {
    /// What kind of function a form is, and its operands after the words that say so.
    pub fn function_words(&mut self, form: Form<'a>) -> Option<(Manner, &'a [Syntax<'a>])> {
        match (form.special, form.operands) {
            (Special::Function(flavor), operands) => {
                Some((Manner { flavor, is_async: false }, operands))
            }
            (Special::Async, [word, operands @ ..]) => {
                let flavor = self.function_flavor(word).filter(|&flavor| flavor != Flavor::Pure)?;
                Some((Manner { flavor, is_async: true }, operands))
            }
            _ => None,
        }
    }

    /// The flavor that `fn` or one of its kin stands for as a word in another form.
    pub fn function_flavor(&mut self, word: &Syntax<'a>) -> Option<Flavor> {
        let by_spelling = crate::expand::special::named(self.text(word.name()?));
        match (by_spelling, self.meaning_of(word)) {
            (Some(Special::Function(flavor)), _)
            | (_, Some(Meaning::Special(Special::Function(flavor)))) => Some(flavor),
            _ => None,
        }
    }

    pub fn function_signature(&mut self, form: Form<'a>) -> Outcome<Signature<'a>> {
        match self.function_words(form) {
            Some((manner, [name, rest @ ..])) if name.identifier().is_some() => {
                self.signature(Some(name), manner, rest, form.site)
            }
            Some((manner, rest @ [_, ..])) => self.signature(None, manner, rest, form.site),
            _ => self.malformed(form),
        }
    }

    /// `forms` are those after the name.
    pub fn signature(
        &mut self,
        name: Option<&'a Syntax<'a>>,
        manner: Manner,
        forms: &'a [Syntax<'a>],
        site: Site,
    ) -> Outcome<Signature<'a>> {
        self.has_pure_functions |= manner.flavor == Flavor::Pure;
        let (doc, forms) = split_doc(forms);
        let is_multi_arity = forms.first().is_some_and(is_clause);
        let mut clauses = smallvec::SmallVec::<[Clause; 1]>::new();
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
        let doc = doc.or_else(|| split_doc(clauses[0].body).0);
        let clauses = self.slice(&clauses);
        Ok(Signature { name, manner, clauses, is_multi_arity, doc, scope: self.place.scope })
    }

    /// A parameter list, perhaps a result type, and a body.
    pub fn clause(&mut self, forms: &'a [Syntax<'a>], site: Site) -> Outcome<Clause<'a>> {
        let [written, rest @ ..] = forms else {
            return self.fail(site, Problem::FunctionWithout("a parameter list"));
        };
        let parameters = match written.shape() {
            Shape::Sequence(Bracket::List | Bracket::Vector, items) => {
                self.parameter_list(items)?
            }
            Shape::Sequence(Bracket::Map, entries) => Parameters::Map(entries),
            _ => return self.expected("a parameter list", written),
        };
        let (result, body) = match rest {
            [arrow, result, body @ ..] if arrow.is(Name::ARROW) => {
                let text = self.arena.alloc_str(&print(*result, &self.names));
                (self.annotation(text, result.identifier().or(arrow.identifier())), body)
            }
            [marker, body @ ..] if let Some(text) = self.marker_text(marker) => {
                (self.annotation(text, marker.identifier()), body)
            }
            _ => (Typing::Unknown, rest),
        };
        Ok(Clause { written, parameters, result, body })
    }

    /// The `T` of `:T`.
    pub fn marker_text(&self, form: &Syntax<'a>) -> Option<&'a str> {
        let name = form.name().filter(|&name| self.names.spelling(name) == Spelling::Marker)?;
        Some(&self.text(name)[1..])
    }

    fn parameter_list(&mut self, mut items: &'a [Syntax<'a>]) -> Outcome<Parameters<'a>> {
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
            fixed.push(Parameter { target, default });
            items = after;
        };
        Ok(Parameters::List { fixed: self.slice(&fixed), rest })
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

/// A docstring, which is a string with more after it, and the other forms.
pub fn split_doc<'a>(forms: &'a [Syntax<'a>]) -> (Option<&'a str>, &'a [Syntax<'a>]) {
    match forms {
        [first, rest @ ..] if !rest.is_empty() && first.string().is_some() => {
            (first.string(), rest)
        }
        _ => (None, forms),
    }
}
