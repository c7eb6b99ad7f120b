//! Kinds: what a macro's signature may ask of an argument, and promise of its result.

use std::mem::discriminant;

use lather_model::{
    Annotation, CallPosition, MacroCall, Outcome, Problem, Reason, ScopeId, Special, SyntaxKind,
    Typing, nearest,
};
use lather_syntax::{Bracket, Name, Shape, Spelling, Syntax};

use super::fitting::{Attempt, Pass};
use crate::Expander;
use crate::expression::{Form, Head};
use crate::forms::bindings::LetShape;
use crate::trials::SharedForm;

/// Each kind's name, the kind, and what fits it.
fn kinds<'a>() -> impl Iterator<Item = (&'static str, SyntaxKind<'a>, &'static str)> {
    [
        ("Expr", SyntaxKind::Expr, "an expression"),
        ("Decl", SyntaxKind::Decl, "a declaration"),
        ("Block", SyntaxKind::Block, "an array or lazy sequence of forms"),
        ("Name", SyntaxKind::Name, "a name"),
        ("Variable", SyntaxKind::Variable, "a name that can be bound"),
        ("Literal", SyntaxKind::Literal, "a literal"),
        ("List", SyntaxKind::List, "a form in `( )`"),
        ("Vector", SyntaxKind::Vector, "a form in `[ ]`"),
        ("Map", SyntaxKind::Map, "a form in `{ }`"),
        ("Pattern", SyntaxKind::Pattern, "a `match` pattern"),
        ("MatchArm", SyntaxKind::MatchArm, "a `match` clause"),
        ("Type", SyntaxKind::Type, "a type"),
        ("Tokens", SyntaxKind::Tokens, "tokens"),
    ]
    .into_iter()
}

pub(crate) fn built_in_kind<'a>(name: &str) -> Option<SyntaxKind<'a>> {
    kinds().find(|row| row.0 == name).map(|row| row.1)
}

impl<'a> Expander<'a> {
    /// The kind written as `text` in `symbol`. The names of types in it are looked up in `scope`.
    pub(crate) fn kind_named(
        &mut self,
        text: &'a str,
        symbol: &Syntax<'a>,
        scope: ScopeId,
    ) -> Outcome<SyntaxKind<'a>> {
        let inner = text.strip_prefix("Expr<").and_then(|rest| rest.strip_suffix('>'));
        if let (Some(inner), Some(written)) = (inner, symbol.identifier()) {
            let annotation = Annotation { scope, ..self.annotation(inner.trim(), Some(written)) };
            return Ok(SyntaxKind::TypedExpr(self.alloc(annotation)));
        }
        let built_in = built_in_kind(text);
        let may_be_defined = built_in.is_none()
            || self.names.find(text).is_some_and(|name| self.builtins.has_binder(name));
        let defined = may_be_defined.then(|| self.defined_kind(text, symbol)).flatten();
        if let Some(kind) = defined.map(SyntaxKind::Defined).or(built_in) {
            return Ok(kind);
        }
        let known = self.defined_kind_names(self.scope());
        let nearest = nearest(text, known.into_iter().chain(kinds().map(|row| -> &str { row.0 })))
            .map(str::to_owned);
        self.fail(symbol.site, Problem::UnknownKind { name: text.to_owned(), nearest })
    }

    /// What fits a kind, and its name.
    pub(crate) fn kind_description(&self, kind: SyntaxKind<'a>) -> String {
        let plain = match kind {
            SyntaxKind::Defined(id) => {
                return format!("{} (`{}`)", self.kind_noun(id), self.text(self.macros[id].name));
            }
            SyntaxKind::TypedExpr(_) => SyntaxKind::Expr,
            _ => kind,
        };
        let row = kinds().find(|row| discriminant(&row.1) == discriminant(&plain));
        row.map_or(String::new(), |(name, _, what)| format!("{what} (`{name}`)"))
    }

    /// Whether a form is of a kind, if its outline is enough to tell.
    #[inline]
    pub(super) fn has_plain_kind(&self, kind: SyntaxKind<'a>, form: &Syntax<'a>) -> Option<bool> {
        let spelling = form.name().map(|name| self.names.spelling(name));
        let bracket = form.sequence().map(|(bracket, _)| bracket);
        Some(match kind {
            SyntaxKind::Name => {
                spelling.is_some_and(|found| !matches!(found, Spelling::Key | Spelling::Marker))
            }
            SyntaxKind::Variable => form.name().is_some_and(|name| {
                spelling == Some(Spelling::Plain) && !matches!(self.text(name), "." | "&" | "=")
            }),
            SyntaxKind::Literal => form.is_literal(),
            SyntaxKind::List => bracket == Some(Bracket::List),
            SyntaxKind::Vector => bracket == Some(Bracket::Vector),
            SyntaxKind::Map => bracket == Some(Bracket::Map),
            SyntaxKind::Type => match bracket {
                Some(bracket) => bracket != Bracket::Set,
                None if spelling.is_some() => {
                    !matches!(spelling, Some(Spelling::Key | Spelling::Step))
                }
                None => matches!(form.shape(), Shape::String(_) | Shape::Nil | Shape::Undefined),
            },
            SyntaxKind::Block | SyntaxKind::Tokens => {
                matches!(bracket, Some(Bracket::List | Bracket::Vector))
            }
            _ => return None,
        })
    }

    /// Does the work of checking a form's kind, in a pass that follows the shape's.
    pub(super) fn check_kind(
        &mut self,
        kind: SyntaxKind<'a>,
        form: &Syntax<'a>,
        attempt: &mut Attempt<'a, '_>,
    ) -> bool {
        let SyntaxKind::Defined(id) = kind else {
            let Some((wanted, found)) = self.kind_fault(kind, form) else { return true };
            return attempt.miss(form.site, || Reason::Wrong { wanted: vec![wanted], found });
        };
        match self.match_kind(id, form) {
            Ok(Some(_)) => return true,
            Ok(None) if attempt.pass == Pass::Explaining => {
                attempt.mismatch = Some(Box::new(self.kind_mismatch(id, form)));
            }
            Ok(None) => {}
            Err(reported) => attempt.outcome = Err(reported),
        }
        false
    }

    /// Says what was wanted and what was found, if a form is not of a kind.
    pub(crate) fn kind_fault(
        &mut self,
        kind: SyntaxKind<'a>,
        form: &Syntax<'a>,
    ) -> Option<(String, String)> {
        if !self.has_shape_of(kind, form) {
            return Some((self.kind_description(kind), self.describe(form)));
        }
        let SyntaxKind::TypedExpr(annotation) = kind else {
            return None;
        };
        let wanted = self.declared_type(Typing::Annotated(annotation));
        let found = self.type_of_form(form);
        (!found.fits(wanted)).then(|| {
            let [wanted, found] = [wanted, found].map(|each| self.type_text(each));
            (format!("an expression of type `{wanted}`"), format!("one of type `{found}`"))
        })
    }

    fn has_shape_of(&mut self, kind: SyntaxKind<'a>, form: &Syntax<'a>) -> bool {
        match kind {
            SyntaxKind::Expr | SyntaxKind::TypedExpr(..) => {
                let spelling = form.name().map(|name| self.names.spelling(name));
                !matches!(spelling, Some(Spelling::Key | Spelling::Marker | Spelling::Typed))
                    && !self.as_special(form).is_some_and(|form| self.only_declares(form))
            }
            SyntaxKind::Decl => self.is_declaration(form),
            SyntaxKind::Pattern => self.is_match_pattern(form),
            SyntaxKind::MatchArm => self.is_match_arm(form),
            // A mistake in the kind has been reported, and needs no second message.
            SyntaxKind::Defined(id) => !matches!(self.match_kind(id, form), Ok(None)),
            _ => self.has_plain_kind(kind, form) == Some(true),
        }
    }

    /// Whether a form is there for what it declares, not for its value.
    fn only_declares(&mut self, form: Form<'a>) -> bool {
        use Special as S;
        match form.special {
            S::Let(_) => {
                let (shape, _) = self.on_trial(|expander| expander.let_shape(form, true));

                matches!(shape, Ok(LetShape::Declaration { .. }))
            }
            S::Import
            | S::Export
            | S::ExportDefault
            | S::Macro
            | S::SymbolMacro
            | S::Derive
            | S::Kind => true,
            S::Record | S::Union | S::Trait | S::Impl | S::Type | S::Overload | S::Declare => true,
            S::SyntaxParameter | S::DefineProperty => true,
            _ => false,
        }
    }

    fn is_declaration(&mut self, form: &Syntax<'a>) -> bool {
        let fits = self.nested(form.site, |expander| {
            if let Some(forms) = several_forms(form) {
                return Ok(forms.iter().all(|form| expander.is_declaration(form)));
            }
            let Some(head) = form.head() else {
                return Ok(false);
            };
            Ok(match expander.head(head) {
                Head::Special(Special::Begin) => Form::new(Special::Begin, form)
                    .operands
                    .iter()
                    .all(|form| expander.is_declaration(form)),
                Head::Special(Special::Let(_)) => {
                    matches!(form.list(), Some([_, target, _]) if target.list().is_none())
                }
                Head::Special(special) => {
                    let form = Form::new(special, form);
                    special == Special::Enum
                        || expander.only_declares(form)
                        || expander.names_its_value(form)
                }
                Head::Macro(id) if expander.promises_declaration(id) => true,
                Head::Macro(id) => {
                    let call = SharedForm::of(form).map(|key| (key, expander.scope()));
                    if call.is_some_and(|call| expander.trials.declaring.contains(&call)) {
                        return Ok(true);
                    }
                    let (_, result) = expander.apply_macro(id, form, CallPosition::Declaration)?;
                    let declares = expander.is_declaration(&result);
                    expander.trials.declaring.extend(call.filter(|_| declares));
                    expander.forms.keep();
                    declares
                }
                Head::Call(_) => false,
            })
        });
        // A mistake has been reported, and needs no second message.
        fits.unwrap_or(true)
    }

    /// Checks a macro's result against its signature, and splices it if it is several forms.
    pub(crate) fn checked_result(
        &mut self,
        kind: SyntaxKind<'a>,
        result: Syntax<'a>,
        call: &MacroCall<'a>,
    ) -> Outcome<Syntax<'a>> {
        let is_computed = result.site == self.hygiene.computed_site(call.expansion);
        let is_begin = self.as_special(&result).is_some_and(|form| form.special == Special::Begin);
        let fault = match kind {
            SyntaxKind::Block if result.list().is_some() && !is_computed && !is_begin => {
                Some((self.kind_description(kind), self.describe(&result)))
            }
            _ => self.kind_fault(kind, &result),
        };
        if let Some((wanted, found)) = fault {
            let name = self.hygiene.expansion(call.expansion).name;
            return self.fail(call.form.site, Problem::WrongResult { name, wanted, found });
        }
        let forms = match kind {
            SyntaxKind::Block | SyntaxKind::Tokens if !is_begin => result.list_or_vector(),
            SyntaxKind::Decl => several_forms(&result),
            _ => None,
        };
        Ok(forms.map_or(result, |forms| self.spliced(forms, call)))
    }

    /// Returns one form that stands for several, which is a `begin` unless there is exactly one.
    pub(crate) fn spliced(&self, forms: &[Syntax<'a>], call: &MacroCall<'a>) -> Syntax<'a> {
        if let [only] = forms {
            return *only;
        }
        let site = self.hygiene.computed_site(call.expansion);
        self.list(&[&[self.builtin_symbol(Name::BEGIN, site)], forms].concat(), site)
    }
}

/// The forms of what was an array or a lazy sequence of declarations. One declaration starts with
/// a symbol.
pub fn several_forms<'a>(form: &Syntax<'a>) -> Option<&'a [Syntax<'a>]> {
    let is_one = form.head().is_some_and(|head| head.identifier().is_some());
    form.list_or_vector().filter(|_| !is_one)
}
