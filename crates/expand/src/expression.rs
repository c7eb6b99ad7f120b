//! One form as an expression: the dispatch on what its head means.

use lather_emit::ir::{AssignOperator, BinaryOperator, Expr, Kind};
use lather_model::{
    CallPosition, MacroId, Meaning, ModuleId, Outcome, Problem, Reference, Reported, Special,
};
use lather_syntax::{Name, Shape, Site, Syntax, stack};
use smallvec::SmallVec;

use crate::Expander;
use crate::forms::calls::has_spread;
use crate::forms::destructuring::is_compound;

/// A short list of core expressions.
pub type Exprs<'a> = SmallVec<[Expr<'a>; 3]>;

/// What to do with the form that a macro gives: [`Expander::expression`], or where a spread may
/// stand, [`Expander::spreadable`].
pub type Then<'a> = fn(&mut Expander<'a>, &Syntax<'a>) -> Expr<'a>;

/// What a list is, going by its first item.
#[derive(Clone, Copy, Debug)]
pub enum Head<'a> {
    Macro(MacroId),
    Special(Special),
    /// A call, with what its callee resolved to if that is a bound symbol.
    Call(Option<Reference<'a>>),
}

/// A use of a special form.
#[derive(Clone, Copy, Debug)]
pub struct Form<'a> {
    pub special: Special,
    pub head: &'a Syntax<'a>,
    pub operands: &'a [Syntax<'a>],
    pub site: Site,
}

impl<'a> Form<'a> {
    /// Takes apart a list that starts with the name of `special`.
    #[inline]
    pub fn new(special: Special, syntax: &Syntax<'a>) -> Form<'a> {
        let items = syntax.list().expect("only a list has a head");
        Form { special, head: &items[0], operands: &items[1..], site: syntax.site }
    }
}

/// A level of nesting, which is left when this is dropped. So the result of the work in it can be
/// written straight to where it is wanted.
struct Level<'e, 'a>(&'e mut Expander<'a>);

impl Drop for Level<'_, '_> {
    #[inline]
    fn drop(&mut self) {
        self.0.frame.nesting -= 1;
    }
}

impl<'a> Expander<'a> {
    /// Expands a form as an expression. After a mistake it returns a stand-in, so that the rest can
    /// still be checked.
    #[inline]
    pub(crate) fn expression(&mut self, form: &Syntax<'a>) -> Expr<'a> {
        self.expression_then(form, Self::expression)
    }

    /// Expands a form as an expression, or if it is a macro call, passes its result to `then`.
    #[inline(always)]
    pub(crate) fn expression_then(&mut self, form: &Syntax<'a>, then: Then<'a>) -> Expr<'a> {
        match form.identifier() {
            Some(identifier) => self.symbol_expression(form, identifier, then),
            None if form.is_literal() => {
                Expr::new(literal(form).unwrap_or(Kind::Undefined), form.site)
            }
            None => self.compound_expression(form, then),
        }
    }

    #[inline(never)]
    fn compound_expression(&mut self, form: &Syntax<'a>, then: Then<'a>) -> Expr<'a> {
        self.inside(
            form,
            #[inline(always)]
            |expander| expander.sequence(form, then),
        )
    }

    /// Goes one level into a form as [`Self::nested`] does, for work that always returns an
    /// expression.
    #[inline(always)]
    pub(crate) fn inside(
        &mut self,
        form: &Syntax<'a>,
        work: impl FnOnce(&mut Self) -> Expr<'a>,
    ) -> Expr<'a> {
        match self.descend(form.site) {
            Ok(()) => {
                let level = Level(self);
                stack::deeper(
                    #[inline(always)]
                    || work(level.0),
                )
            }
            Err(Reported) => self.stand_in_for(form),
        }
    }

    /// Notes that a form has failed, and returns core to stand in for it.
    #[cold]
    pub(crate) fn stand_in_for(&mut self, form: &Syntax<'a>) -> Expr<'a> {
        self.note_failure(form);
        Expr::new(Kind::Undefined, form.site)
    }

    #[inline]
    pub(crate) fn expressions(&mut self, forms: &[Syntax<'a>]) -> &'a [Expr<'a>] {
        self.fuel.budget -= forms.len() as isize;
        let arena = self.arena;
        arena.alloc_slice_fill_with(forms.len(), |index| self.expression(&forms[index]))
    }

    /// Expands a form as an expression, and puts the core in the arena.
    #[inline]
    pub(crate) fn boxed_expression(&mut self, form: &Syntax<'a>) -> &'a Expr<'a> {
        let expression = self.expression(form);
        self.alloc(expression)
    }

    /// Goes one level into a form. All recursion over forms passes through here, so that it is
    /// counted against the limits and has stack.
    #[inline]
    pub(crate) fn nested<T>(
        &mut self,
        site: Site,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        self.descend(site)?;
        let level = Level(self);
        stack::deeper(|| work(level.0))
    }

    #[inline(always)]
    fn sequence(&mut self, form: &Syntax<'a>, then: Then<'a>) -> Expr<'a> {
        if let Some(expanded) = self.reuse_trial(form) {
            return expanded;
        }
        match form.head() {
            Some(head) => {
                let head = self.head(head);
                self.headed(form, head, then)
            }
            None => self.collection(form).unwrap_or_else(|Reported| self.stand_in_for(form)),
        }
    }

    /// Expands a list whose head has been looked up. The commonest forms cannot fail, and go the
    /// short way.
    #[inline(always)]
    pub(crate) fn headed(&mut self, form: &Syntax<'a>, head: Head<'a>, then: Then<'a>) -> Expr<'a> {
        let special = match head {
            Head::Macro(id) => return self.macro_expression(id, form, then),
            Head::Special(special) => special,
            Head::Call(callee) => return self.call_or_stand_in(form, callee),
        };
        match (special, Form::new(special, form).operands) {
            (Special::Binary(operator), [left, right]) if operator != BinaryOperator::In => {
                self.fuel.budget -= 2;
                let both = [self.spreadable(left), self.spreadable(right)];
                match &self.alloc(both)[..] {
                    operands if has_spread(operands) => {
                        self.spread_operation(special, operands, form.site)
                    }
                    operands => Expr::new(Kind::Binary(operator, operands), form.site),
                }
            }
            (Special::Logical(operator), all @ [_, _, ..]) => {
                Expr::new(Kind::Logical(operator, self.expressions(all)), form.site)
            }
            (Special::If, all @ [_, _, _]) => {
                let parts = self.expressions(all).try_into().expect("there are three");
                Expr::new(Kind::If(parts), form.site)
            }
            (Special::Do, body) => self.body(body, form.site),
            _ => self.special_or_stand_in(special, form),
        }
    }

    #[inline(never)]
    fn call_or_stand_in(&mut self, form: &Syntax<'a>, callee: Option<Reference<'a>>) -> Expr<'a> {
        self.call_expression(form, callee).unwrap_or_else(|Reported| self.stand_in_for(form))
    }

    #[inline(never)]
    fn special_or_stand_in(&mut self, special: Special, form: &Syntax<'a>) -> Expr<'a> {
        self.special_form(special, form).unwrap_or_else(|Reported| self.stand_in_for(form))
    }

    #[inline(never)]
    fn macro_expression(&mut self, id: MacroId, form: &Syntax<'a>, then: Then<'a>) -> Expr<'a> {
        match &self.call_macro(id, form, CallPosition::Expression) {
            Ok(result) => then(self, result),
            Err(Reported) => self.stand_in_for(form),
        }
    }

    /// Resolves the first item of a list.
    #[inline(always)]
    pub(crate) fn head(&mut self, head: &Syntax<'a>) -> Head<'a> {
        let reference = self.head_reference(head);
        match reference {
            Some(Reference { binding, tail: "" }) => match self.scopes[binding].meaning {
                Meaning::Macro { call: Some(id), .. } => Head::Macro(id),
                Meaning::Special(special) => Head::Special(special),
                _ => Head::Call(reference),
            },
            _ => Head::Call(reference),
        }
    }

    /// The special form that a form is a use of, if it is one.
    pub(crate) fn as_special(&mut self, form: &Syntax<'a>) -> Option<Form<'a>> {
        match self.head(form.head()?) {
            Head::Special(special) => Some(Form::new(special, form)),
            _ => None,
        }
    }

    /// Expands a list that starts with the name of `special`.
    pub(crate) fn special_form(
        &mut self,
        special: Special,
        syntax: &Syntax<'a>,
    ) -> Outcome<Expr<'a>> {
        let form = Form::new(special, syntax);
        let kind = match (form.special, form.operands) {
            (Special::If, [test, then, otherwise @ ..]) if otherwise.len() <= 1 => {
                let (test, then) = (self.expression(test), self.expression(then));
                let otherwise = self.optional(otherwise, Kind::Nil);
                Kind::If(self.alloc([test, then, otherwise]))
            }
            (Special::Do, body) => return Ok(self.body(body, form.site)),
            (Special::Begin, forms) => {
                let body = self.expressions(forms);
                return Ok(self.build.block(body, form.site));
            }
            (Special::Let(mutability), _) => return self.let_expression(form, mutability),
            (Special::Unary(operator), [operand]) => return self.unary(form, operator, operand),
            (Special::Binary(BinaryOperator::In), [key, object])
                if let Some(name) = self.private_name(key) =>
            {
                let operands = [name, self.expression(object)];
                Kind::Binary(BinaryOperator::In, self.slice(&operands))
            }
            (Special::Binary(operator), _) => return self.binary(form, operator),
            (Special::Logical(operator), _) => return self.logical(form, operator),
            (Special::Assign(AssignOperator::Set), [pattern, value]) if is_compound(pattern) => {
                return self.pattern_assignment(form, pattern, value);
            }
            (Special::Assign(operator), [place, value]) => {
                return self.assignment(form, operator, place, value);
            }
            (Special::Async, [word, operands @ ..])
                if !operands.is_empty() && self.is_arrow_word(word) =>
            {
                self.arrow(Form { operands, ..form }, true)?
            }
            (Special::Function(_) | Special::Async, _) => self.function_expression(form)?,
            (Special::Arrow, [_, ..]) => self.arrow(form, false)?,
            (Special::Class, _) => self.class_expression(form)?,
            (Special::Enum, _) => return self.enum_expression(form),
            (Special::Match, [subject, clauses @ ..]) => {
                return self.match_expression(form, subject, clauses);
            }
            (Special::Try, _) => return self.try_expression(form),
            (Special::Throw, [value]) => Kind::Throw(self.boxed_expression(value)),
            (Special::Await, [value]) => Kind::Await(self.boxed_expression(value)),
            (Special::YieldAll, [value]) => Kind::YieldAll(self.boxed_expression(value)),
            (Special::Yield, value @ ([] | [_])) => {
                let value = self.optional(value, Kind::Undefined);
                Kind::Yield(self.alloc(value))
            }
            (Special::Return, value @ ([] | [_])) => {
                let value = self.optional(value, Kind::Undefined);
                self.check_result(&value, form.site);
                Kind::Return(self.alloc(value))
            }
            (Special::Loop, [bindings, body @ ..]) => self.loop_expression(form, bindings, body)?,
            (Special::Recur, values) => Kind::Recur(self.expressions(values)),
            (Special::While, [test, body @ ..]) => {
                let parts = [self.expression(test), self.body(body, form.site)];
                Kind::While(self.alloc(parts))
            }
            (Special::For | Special::ForOf | Special::ForAwaitOf, [head, body @ ..]) => {
                self.for_expression(form, head, body)?
            }
            (Special::Label, [name, body @ ..]) => self.label(form, name, body)?,
            (Special::Break, label @ ([] | [_])) => Kind::Break(self.jump_target(label)?),
            (Special::Continue, label @ ([] | [_])) => Kind::Continue(self.jump_target(label)?),
            (Special::New, [class, arguments @ ..]) => {
                return Ok(self.new_call(form, class, arguments));
            }
            (Special::JsGet | Special::Dot, [object, key]) => {
                return self.property(form, object, key);
            }
            (Special::Property, [object, step]) => {
                return self.touching_property(form, object, step);
            }
            (Special::JsCall, [target, rest @ ..]) => return Ok(self.js_call(form, target, rest)),
            (Special::TemplateLiteral, parts) => self.template_literal(parts),
            (Special::TaggedTemplate, [tag, parts @ ..]) => {
                return self.tagged_template(form, tag, parts);
            }
            (Special::Regex, [pattern, flags @ ..]) if flags.len() <= 1 => {
                self.regex(form, pattern, flags.first())?
            }
            (Special::OptionalCall, [callee, arguments @ ..]) => {
                return Ok(self.optional_call(callee, arguments, form.site));
            }
            (Special::Debugger, []) => Kind::Debugger,
            (Special::ImportDynamic, [_] | [_, _]) => self.dynamic_import(form.operands),
            (Special::Imported, _) => self.implied_import(form)?,
            (Special::Quote | Special::SyntaxQuote | Special::Quasiquote, [quoted]) => {
                return self.quotation(form, quoted);
            }
            (Special::Unquote, [_]) if form.head.name().is_some_and(|n| n.is_shorthand()) => {
                let negation = self.tilde_as_not(syntax, form.site);
                return negation
                    .ok_or_else(|| self.report(form.site, Problem::TildeOutsideTemplate));
            }
            (Special::Unquote | Special::UnquoteSplicing, _) => {
                return self.fail(form.site, Problem::UnquoteOutsideTemplate);
            }
            (Special::Spread, _) => return self.fail(form.site, Problem::MisplacedSpread),
            (Special::SyntaxMatch, [subject, clauses @ ..]) => {
                return self.syntax_match(form, subject, clauses);
            }
            (Special::Macroexpand | Special::IsMacro, [subject, depth @ ..]) => {
                return self.inspection(form, subject, depth);
            }
            (Special::Phased, [at_run_time, at_macro_time]) => {
                let both = [self.expression(at_run_time), self.expression(at_macro_time)];
                Kind::Phased(self.alloc(both))
            }
            (Special::WhenTesting, [test]) if self.is_testing() => return Ok(self.expression(test)),
            (Special::WhenTesting, [_]) => Kind::Nil,
            (Special::FunctionNamed, [name]) => return self.function_named(name),
            (Special::Parameterize, [pairs, body @ ..]) => {
                return self.parameterize(form, pairs, body);
            }
            (
                Special::Macro
                | Special::SymbolMacro
                | Special::SyntaxParameter
                | Special::Derive
                | Special::Kind,
                _,
            ) => {
                let (_, id) = self.declare_macro(form, syntax)?;
                self.define_macro(id)?;
                Kind::Nil
            }
            (Special::Alias, _) => self.declare_alias(form).map(|()| Kind::Nil)?,
            (Special::Type | Special::Overload | Special::Declare, _) => {
                self.declare_erased(form)?;
                Kind::Nil
            }
            (Special::Import | Special::Export | Special::ExportDefault, _) => {
                return self.fail(form.site, Problem::NotAtTopLevel(form.special));
            }
            (
                Special::Record
                | Special::Union
                | Special::Trait
                | Special::Impl
                | Special::DefineProperty,
                _,
            ) => {
                return self.fail(form.site, Problem::NotInBody(form.special));
            }
            _ => return self.malformed(form),
        };
        Ok(Expr::new(kind, form.site))
    }

    /// Expands an operand that may be left out, or returns `absent`.
    fn optional(&mut self, operand: &[Syntax<'a>], absent: Kind<'a>) -> Expr<'a> {
        match operand.first() {
            Some(operand) => self.expression(operand),
            None => Expr::new(absent, Site::NONE),
        }
    }

    fn is_testing(&self) -> bool {
        self.config.options.testing && self.module() == ModuleId::ENTRY
    }
}

#[inline(always)]
pub fn is_spread(form: &Syntax) -> bool {
    form.operand_of(Name::SPREAD).is_some()
}

/// The core for a literal.
#[inline]
pub fn literal<'a>(form: &Syntax<'a>) -> Option<Kind<'a>> {
    Some(match form.shape() {
        Shape::Nil => Kind::Nil,
        Shape::Undefined => Kind::Undefined,
        Shape::Boolean(value) => Kind::Boolean(value),
        Shape::Number(value) => Kind::Number(value),
        Shape::BigInt(digits) => Kind::BigInt(digits),
        Shape::String(value) => Kind::String(value),
        Shape::Symbol(_) | Shape::Sequence(..) => return None,
    })
}
