//! `fn` and its kin, and arrows.

use lather_emit::ir::{
    ArrayPattern, BinaryOperator, Element, Expr, Function, Key, Kind, ObjectPattern, Pattern,
};
use lather_syntax::{Bracket, Identifier, Name, Site, Syntax, stack};
use smallvec::SmallVec;

use super::core::{number, plain_function, string, variable};
use super::patterns::Binds;
use super::signatures::{Clause, Manner, Parameters, Signature};
use crate::check::types::{Type, Typing};
use crate::expand::body::ItemKind;
use crate::expand::expression::Form;
use crate::expand::problem::Problem;
use crate::expand::scope::{BindingId, Meaning, Mutability};
use crate::expand::special::{Flavor, Special};
use crate::expand::{Expander, Outcome, Place};

/// The `$0`, `$1`, ... of the arrows without parameter lists.
#[derive(Default)]
pub struct Numbered {
    arrows: Vec<Vec<BindingId>>,
    uses: usize,
}

const HIGHEST_NUMBERED: usize = 254;

/// Whose `this` a function has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum This {
    Own,
    /// Its own, which the anonymous functions in it share.
    Member,
    Outer,
}

impl<'a> Expander<'a> {
    pub fn declare_function(
        &mut self,
        form: Form<'a>,
        declared: &mut SmallVec<[BindingId; 2]>,
    ) -> Outcome<ItemKind> {
        if !self.names_its_value(form) {
            return Ok(ItemKind::Special(form.special));
        }
        let signature = self.function_signature(form);
        let Some((_, [symbol, ..])) = self.function_words(form) else {
            return self.malformed(form);
        };
        let name = self.binder(symbol)?;
        let meaning =
            signature.map_or(Meaning::Broken, |found| Meaning::Function(self.alloc(found)));
        let binding = self.declare(symbol, name, meaning);
        declared.push(binding);
        Ok(if signature.is_ok() { ItemKind::Function(binding) } else { ItemKind::Erased })
    }

    /// Whether a form is a function or class with a name.
    pub fn names_its_value(&mut self, form: Form<'a>) -> bool {
        let operands = match form.special {
            Special::Class => Some(form.operands),
            _ => self.function_words(form).map(|(_, operands)| operands),
        };
        operands.and_then(<[_]>::first).is_some_and(|name| name.identifier().is_some())
    }

    pub fn function_declaration(&mut self, name: BindingId, site: Site) -> Outcome<Kind<'a>> {
        let Meaning::Function(signature) = self.scopes[name].meaning else {
            return Ok(Kind::Nil);
        };
        let function = self.function(signature, Some(name), This::Own, site)?;
        let value = Expr::new(Kind::Function(function), site);
        self.scopes[name].value = Some(self.alloc(value));
        Ok(Kind::DeclareFunction(function))
    }

    pub fn function_expression(&mut self, form: Form<'a>) -> Outcome<Kind<'a>> {
        let signature = self.function_signature(form)?;
        let function = match signature.name {
            Some(symbol) => self.in_new_scope(|expander| {
                let name = expander.binder(symbol)?;
                let binding =
                    expander.bind(symbol, name, Meaning::Function(expander.alloc(signature)));
                expander.function(&signature, Some(binding), This::Own, form.site)
            }),
            None => {
                let shares_this = self.place.in_member
                    && self.place.entry_value != form.site
                    && signature.manner.flavor != Flavor::Generator;
                let this = if shares_this { This::Outer } else { This::Own };
                self.function(&signature, None, this, form.site)
            }
        };
        let function = function?;
        self.note_signature(function, &signature);
        Ok(Kind::Function(function))
    }

    pub fn function(
        &mut self,
        signature: &Signature<'a>,
        name: Option<BindingId>,
        this: This,
        site: Site,
    ) -> Outcome<&'a Function<'a>> {
        let Manner { flavor, is_async } = signature.manner;
        let (parameters, body) = self.in_function(this, |expander| match signature.clauses {
            [clause] if !signature.is_multi_arity => expander.clause_core(clause, flavor, site),
            _ => expander.multi_arity(signature, site),
        })?;
        let function = self.alloc(Function {
            name,
            is_async,
            is_generator: flavor == Flavor::Generator,
            is_arrow: this == This::Outer,
            is_pure: flavor == Flavor::Pure,
            ..plain_function(parameters, body)
        });
        Ok(self.outline_function(function, signature))
    }

    pub fn in_function<T>(&mut self, this: This, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.place;
        let place = Place {
            scope: self.scopes.open_function(outer.scope),
            in_member: this == This::Member || this == This::Outer && outer.in_member,
            this_type: if this == This::Own { Type::Any } else { outer.this_type },
            result_type: Type::Any,
            ..outer
        };
        self.at(place, work)
    }

    fn clause_core(
        &mut self,
        clause: &Clause<'a>,
        flavor: Flavor,
        site: Site,
    ) -> Outcome<(ArrayPattern<'a>, Expr<'a>)> {
        if clause.body.is_empty() {
            return self.fail(site, Problem::FunctionWithout("a body"));
        }
        let parameters = self.parameters(clause)?;
        let result = if flavor == Flavor::Generator { Typing::Unknown } else { clause.result };
        self.place.result_type = self.declared_type(result);
        let body = self.body(clause.body, site);
        self.check_result(&body, site);
        Ok((parameters, body))
    }

    pub fn parameters(&mut self, clause: &Clause<'a>) -> Outcome<ArrayPattern<'a>> {
        let binds = Binds::Once(Mutability::Mutable);
        let (fixed, rest) = match clause.parameters {
            Parameters::List { fixed, rest } => (fixed, rest),
            Parameters::Map(entries) => return self.map_parameters(entries),
        };
        let mut elements = SmallVec::<[Element; 6]>::new();
        for parameter in fixed {
            let default = parameter.default.map(|default| {
                let default = self.scoped_expression(default);
                self.alloc(default)
            });
            let pattern = self.pattern(parameter.target, binds)?;
            if let (Pattern::Variable(name), Some(default)) = (pattern, default) {
                self.check_assignment(name, default, parameter.target.site);
            }
            elements.push(Element { pattern, default });
        }
        let rest = rest.map(|rest| self.pattern(rest, binds)).transpose()?;
        Ok(ArrayPattern { elements: self.slice(&elements), rest })
    }

    /// `{a: 1}` is one optional object: `({a = 1} = {})`.
    fn map_parameters(&mut self, entries: &'a [Syntax<'a>]) -> Outcome<ArrayPattern<'a>> {
        let mut properties = Vec::new();
        for entry in entries.chunks_exact(2) {
            let (key, value) = (&entry[0], &entry[1]);
            let Some(text) = key.string() else {
                return self.expected("a parameter with its default, as in `{size: 1}`", value);
            };
            let name = self.names.intern(text);
            // `{size}` has no default.
            let (binder, default) = if value.is(name) && value.site.span == key.site.span {
                (*value, None)
            } else {
                let default = self.scoped_expression(value);
                let name = Identifier { name, context: self.context_at(key.site) };
                let mut binder = self.symbol(name, key.site);
                binder.node = key.node;
                (binder, Some(self.alloc(default)))
            };
            let pattern = self.pattern(&binder, Binds::Once(Mutability::Mutable))?;
            pattern.for_each_variable(&mut |binding| self.note_unspelled(binding));
            properties
                .push((Key::Named(self.text(self.names.head(name))), Element { pattern, default }));
        }
        let object = ObjectPattern { properties: self.slice(&properties), rest: None };
        let default = Some(self.alloc(Expr::new(Kind::Object(&[]), Site::NONE)));
        let parameter = Element { pattern: Pattern::Object(self.alloc(object)), default };
        Ok(ArrayPattern { elements: self.slice(&[parameter]), rest: None })
    }

    /// Picks a clause by the number of arguments: an exact one first, then one with a rest.
    fn multi_arity(
        &mut self,
        signature: &Signature<'a>,
        site: Site,
    ) -> Outcome<(ArrayPattern<'a>, Expr<'a>)> {
        let arguments = self.temporary("args");
        let count = self.read(variable(arguments, Site::NONE), "length");
        let (mut exact, mut open) = (Vec::new(), Vec::new());
        for clause in signature.clauses {
            let (parameters, body) = self.in_new_scope(|expander| {
                expander.clause_core(clause, signature.manner.flavor, clause.written.site)
            })?;
            self.outline_clause(arguments, parameters, body);
            let unpack = self.unpack_arguments(parameters, arguments);
            let body = self.block(self.slice(&[&unpack[..], &[body]].concat()), site);
            let compare = |operator, to| self.operation(operator, count, number(to));
            match clause.parameters.arity() {
                (least, None) => open.push((compare(BinaryOperator::GreaterOrEqual, least), body)),
                (_, Some(all)) => exact.push((compare(BinaryOperator::StrictEqual, all), body)),
            }
        }
        let name = signature.name.and_then(Syntax::name).map_or("fn", |name| self.text(name));
        let error = self.support_call("%no-arity", &[string(name), count], site);
        let body = (exact.into_iter().chain(open).rev())
            .fold(self.throw(error), |otherwise, (test, then)| self.branch(test, then, otherwise));
        Ok((ArrayPattern { elements: &[], rest: Some(Pattern::Variable(arguments)) }, body))
    }

    /// By index where that is the same as destructuring, which would run an iterator.
    fn unpack_arguments(
        &self,
        parameters: ArrayPattern<'a>,
        arguments: BindingId,
    ) -> Vec<Expr<'a>> {
        let arguments = variable(arguments, Site::NONE);
        if parameters.rest.is_some()
            || parameters.elements.iter().any(|each| each.default.is_some())
        {
            return vec![self.declaration(Pattern::Array(self.alloc(parameters)), arguments)];
        }
        let unpack = |(index, each): (usize, &Element<'a>)| {
            self.declaration(each.pattern, self.item(arguments, index))
        };
        parameters.elements.iter().enumerate().map(unpack).collect()
    }

    pub fn arrow(&mut self, form: Form<'a>) -> Outcome<Kind<'a>> {
        let has_parameters = matches!(form.operands, [first, _, ..]
            if first.list_or_vector().is_some() && !self.holds_numbered(first, &mut 100_000))
            || self.has_map_parameters(form.operands);
        if has_parameters {
            let clause = self.clause(form.operands, form.site)?;
            let (parameters, body) = self.in_function(This::Outer, |expander| {
                expander.clause_core(&clause, Flavor::Plain, form.site)
            })?;
            let function = self.arrow_function(parameters, body);
            self.outline_arrow(function, clause);
            return Ok(Kind::Function(function));
        }
        let (uses, failures) = (self.numbered.uses, self.failures);
        let index = self.numbered.arrows.len();
        self.numbered.arrows.push(Vec::new());
        let body = self.in_function(This::Outer, |expander| {
            expander.place.arrow = Some(index);
            expander.body(form.operands, form.site)
        });
        if self.numbered.uses == uses && self.failures == failures {
            return self.fail(form.site, Problem::ArrowWithoutArguments);
        }
        let arguments = std::mem::take(&mut self.numbered.arrows[index]);
        Ok(Kind::Function(self.arrow_function(self.parameters_named(&arguments), body)))
    }

    /// `(=> {size: 1} body)`. With a `$N` anywhere, the map is only the first form of the body.
    fn has_map_parameters(&self, operands: &[Syntax<'a>]) -> bool {
        let fuel = &mut 100_000;
        matches!(operands, [first, _, ..] if matches!(first.sequence(), Some((Bracket::Map, _))))
            && !operands.iter().any(|operand| self.holds_numbered(operand, fuel))
    }

    fn arrow_function(&self, parameters: ArrayPattern<'a>, body: Expr<'a>) -> &'a Function<'a> {
        self.alloc(Function { is_arrow: true, ..plain_function(parameters, body) })
    }

    fn holds_numbered(&self, form: &Syntax<'a>, fuel: &mut usize) -> bool {
        *fuel = fuel.saturating_sub(1);
        match (form.name(), form.sequence()) {
            (Some(name), _) => self.argument_number(self.names.head(name)).is_some(),
            (_, Some((_, items))) if *fuel > 0 => {
                stack::deeper(|| items.iter().any(|item| self.holds_numbered(item, fuel)))
            }
            _ => false,
        }
    }

    fn argument_number(&self, name: Name) -> Option<usize> {
        let digits = self.text(name).strip_prefix('$')?;
        let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        is_number.then(|| digits.parse().unwrap_or(usize::MAX))
    }

    /// The variable for `$N`, if the name is one.
    pub fn numbered_argument(&mut self, name: Name, site: Site) -> Option<Outcome<BindingId>> {
        let index = self.argument_number(name)?;
        let Some(arrow) = self.place.arrow.filter(|_| index <= HIGHEST_NUMBERED) else {
            return Some(self.fail(site, Problem::StrayNumberedArgument(name)));
        };
        self.numbered.uses += 1;
        for next in self.numbered.arrows[arrow].len()..=index {
            let argument = self.temporary(&format!("${next}"));
            self.numbered.arrows[arrow].push(argument);
        }
        Some(Ok(self.numbered.arrows[arrow][index]))
    }
}
