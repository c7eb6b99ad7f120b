//! Kinds: what a macro's signature may ask of an argument, and promise of its result.

use std::mem::discriminant;

use lather_model::{
    Annotation, CallPosition, MacroCall, Outcome, Problem, ScopeId, Special, SyntaxKind, Typing,
    nearest,
};
use lather_syntax::{Bracket, Name, Shape, Spelling, Syntax};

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

/// The name of a kind, and what fits it.
fn description(kind: SyntaxKind) -> String {
    let plain = if matches!(kind, SyntaxKind::TypedExpr(_)) { SyntaxKind::Expr } else { kind };
    let row = kinds().find(|row| discriminant(&row.1) == discriminant(&plain));
    row.map_or(String::new(), |(name, _, what)| format!("{what} (`{name}`)"))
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
        match kinds().find(|row| row.0 == text) {
            Some(row) => Ok(row.1),
            None => {
                let nearest = nearest(text, kinds().map(|row| row.0)).map(str::to_owned);
                self.fail(symbol.site, Problem::UnknownKind { name: text.to_owned(), nearest })
            }
        }
    }

    /// Returns the problem with a form that is not of a kind, or `None` if it is.
    pub(crate) fn kind_fault(
        &mut self,
        kind: SyntaxKind<'a>,
        form: &Syntax<'a>,
    ) -> Option<Problem> {
        if !self.has_shape_of(kind, form) {
            return Some(Problem::WrongKind {
                wanted: description(kind),
                found: self.describe(form),
            });
        }
        let SyntaxKind::TypedExpr(annotation) = kind else {
            return None;
        };
        let wanted = self.declared_type(Typing::Annotated(annotation));
        let found = self.type_of_form(form);
        (!found.fits(wanted)).then(|| Problem::WrongKind {
            wanted: format!("an expression of type `{}`", self.type_text(wanted)),
            found: format!("one of type `{}`", self.type_text(found)),
        })
    }

    fn has_shape_of(&mut self, kind: SyntaxKind<'a>, form: &Syntax<'a>) -> bool {
        let spelling = form.name().map(|name| self.names.spelling(name));
        let bracket = form.sequence().map(|(bracket, _)| bracket);
        match kind {
            SyntaxKind::Expr | SyntaxKind::TypedExpr(..) => {
                !matches!(spelling, Some(Spelling::Key | Spelling::Marker | Spelling::Typed))
                    && !self.as_special(form).is_some_and(|form| self.only_declares(form))
            }
            SyntaxKind::Decl => self.is_declaration(form),
            SyntaxKind::Name => {
                spelling.is_some_and(|found| !matches!(found, Spelling::Key | Spelling::Marker))
            }
            SyntaxKind::Literal => form.is_literal(),
            SyntaxKind::List => bracket == Some(Bracket::List),
            SyntaxKind::Vector => bracket == Some(Bracket::Vector),
            SyntaxKind::Map => bracket == Some(Bracket::Map),
            SyntaxKind::Pattern => self.is_match_pattern(form),
            SyntaxKind::MatchArm => self.is_match_arm(form),
            SyntaxKind::Type => match form.shape() {
                Shape::Symbol(_) => !matches!(spelling, Some(Spelling::Key | Spelling::Step)),
                Shape::Sequence(bracket, _) => bracket != Bracket::Set,
                shape => matches!(shape, Shape::String(_) | Shape::Nil | Shape::Undefined),
            },
            SyntaxKind::Block | SyntaxKind::Tokens => form.list_or_vector().is_some(),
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
            S::Import | S::Export | S::ExportDefault | S::Macro | S::SymbolMacro | S::Derive => {
                true
            }
            S::Record | S::Union | S::Trait | S::Impl | S::Type | S::Overload | S::Declare => true,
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
                Some(Problem::WrongKind {
                    wanted: description(kind),
                    found: self.describe(&result),
                })
            }
            _ => self.kind_fault(kind, &result),
        };
        if let Some(Problem::WrongKind { wanted, found }) = fault {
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
