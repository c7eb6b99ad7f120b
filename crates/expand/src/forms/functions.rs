//! Function forms: `fn`, `fn*`, `fx`, `async` and arrows.

use lather_emit::ir::{
    ArrayPattern, BinaryOperator, Element, Expr, Function, Key, Kind, ObjectPattern, Pattern, Tag,
};
use lather_emit::is_directive;
use lather_library::Helper;
use lather_model::{
    BindingId, Flavor, FunctionClause, FunctionKind, ItemKind, Meaning, Mutability, Outcome,
    ParameterList, Problem, Signature, Special, Type, Typing, number, plain_function, string,
    variable,
};
use lather_syntax::{Bracket, Identifier, Name, Site, Syntax, stack};
use smallvec::SmallVec;

use super::patterns::Binds;
use super::signatures::leading_strings;
use crate::Expander;
use crate::effects::Effect;
use crate::expression::Form;
use crate::frame::LexicalState;

/// The `$0`, `$1`, ... of the arrows without parameter lists.
#[derive(Default)]
pub struct Numbered {
    arrows: Vec<Vec<BindingId>>,
    /// How many numbered arguments have been met, also in forms that a macro only asked about.
    mentions: usize,
}

const HIGHEST_NUMBERED: usize = 254;

/// Whose `this` a function has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum This {
    Own,
    /// A member's own `this`, which the anonymous functions in it share.
    Member,
    Outer,
}

impl<'a> Expander<'a> {
    pub(crate) fn declare_function(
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
        let meaning = signature.map_or(Meaning::Broken, Meaning::Function);
        let binding = self.declare(symbol, name, meaning);
        declared.push(binding);
        Ok(if signature.is_ok() { ItemKind::Function(binding) } else { ItemKind::Erased })
    }

    /// Whether a form is a function or class with a name.
    pub(crate) fn names_its_value(&mut self, form: Form<'a>) -> bool {
        let operands = match form.special {
            Special::Class => Some(form.operands).filter(|_| !self.is_anonymous_class(form)),
            _ => self.function_words(form).map(|(_, operands)| operands),
        };
        operands.and_then(<[_]>::first).is_some_and(|name| name.identifier().is_some())
    }

    pub(crate) fn function_declaration(
        &mut self,
        name: BindingId,
        form: &Syntax<'a>,
    ) -> Outcome<Kind<'a>> {
        let (Meaning::Function(signature), Some(forms)) = (self.scopes[name].meaning, form.list())
        else {
            return Ok(Kind::Nil);
        };
        let function = self.function(signature, forms, Some(name), This::Own, form.site)?;
        let value = Expr::new(Kind::Function(function), form.site);
        self.program.scopes[name].value = Some(self.alloc(value));
        Ok(Kind::DeclareFunction(function))
    }

    pub(crate) fn function_expression(&mut self, form: Form<'a>) -> Outcome<Kind<'a>> {
        let signature = self.function_signature(form)?;
        let function = match signature.name {
            Some(symbol) => self.in_new_scope(|expander| {
                let name = expander.binder(symbol)?;
                let binding = expander.bind(symbol, name, Meaning::Function(signature));
                expander.function(signature, form.operands, Some(binding), This::Own, form.site)
            }),
            None => {
                let shares_this = self.frame.lexical.in_member
                    && self.frame.lexical.entry_value != form.site
                    && signature.kind.flavor != Flavor::Generator;
                let this = if shares_this { This::Outer } else { This::Own };
                self.function(signature, form.operands, None, this, form.site)
            }
        };
        function.map(Kind::Function)
    }

    /// Expands a function. `forms` end as those do from which its signature was taken.
    pub(crate) fn function(
        &mut self,
        signature: &'a Signature<'a>,
        forms: &'a [Syntax<'a>],
        name: Option<BindingId>,
        this: This,
        site: Site,
    ) -> Outcome<&'a Function<'a>> {
        let FunctionKind { flavor, is_async } = signature.kind;
        let (parameters, body) = self.in_function(this, |expander| {
            signature.name.inspect(|name| expander.bind_type_parameters(name));
            match signature.clauses {
                [clause] if !signature.is_multi_arity => {
                    expander.clause_core(clause, clause.body(forms), flavor, site)
                }
                _ => expander.multi_arity(signature, forms, site),
            }
        })?;
        let tag = Some(self.program.signatures.add_function(signature));
        Ok(self.alloc(Function {
            name,
            tag,
            is_async,
            is_generator: flavor == Flavor::Generator,
            is_arrow: this == This::Outer,
            is_pure: flavor == Flavor::Pure,
            ..plain_function(parameters, body)
        }))
    }

    /// Does `work` in the scope of a new function.
    pub(crate) fn in_function<T>(&mut self, this: This, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.frame.lexical;
        let lexical = LexicalState {
            scope: self.program.scopes.open_function(outer.scope),
            in_member: this == This::Member || this == This::Outer && outer.in_member,
            this_type: if this == This::Own { Type::Any } else { outer.this_type },
            result_type: Type::Any,
            ..outer
        };
        self.at(lexical, work)
    }

    fn clause_core(
        &mut self,
        clause: &FunctionClause<'a>,
        body: &[Syntax<'a>],
        flavor: Flavor,
        site: Site,
    ) -> Outcome<(ArrayPattern<'a>, Expr<'a>)> {
        if body.is_empty() {
            return self.fail(site, Problem::FunctionWithout("a body"));
        }
        let parameters = self.parameters(clause)?;
        let result = if flavor == Flavor::Generator { Typing::Unknown } else { clause.result };
        self.frame.lexical.result_type = self.declared_type(result);
        let body = self.body(body, site);
        self.check_result(&body, site);
        Ok((parameters, body))
    }

    pub(crate) fn parameters(&mut self, clause: &FunctionClause<'a>) -> Outcome<ArrayPattern<'a>> {
        let binds = Binds::Once(Mutability::Mutable);
        let (fixed, rest) = match clause.parameters {
            ParameterList::List { fixed, rest } => (fixed, rest),
            ParameterList::Map(entries) => return self.map_parameters(entries),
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
        let rest = rest.map(|rest| self.pattern(rest.target, binds)).transpose()?;
        Ok(ArrayPattern { elements: self.slice(&elements), rest })
    }

    /// Expands map parameters such as `{a: 1}` as one optional object: `({a = 1} = {})`.
    fn map_parameters(&mut self, entries: &'a [Syntax<'a>]) -> Outcome<ArrayPattern<'a>> {
        let mut properties = Vec::new();
        for entry in entries.chunks_exact(2) {
            let (key, value) = (&entry[0], &entry[1]);
            let Some(text) = key.string() else {
                return self.expected("a parameter with its default, as in `{size: 1}`", value);
            };
            let name = self.program.names.intern(text);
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
        forms: &'a [Syntax<'a>],
        site: Site,
    ) -> Outcome<(ArrayPattern<'a>, Expr<'a>)> {
        let arguments = self.temporary("args");
        let count = self.build.read(variable(arguments, Site::NONE), "length");
        let (mut exact, mut open) = (Vec::new(), Vec::new());
        for (clause, body) in signature.bodies(forms) {
            let (parameters, body) = self.in_new_scope(|expander| {
                expander.clause_core(clause, body, signature.kind.flavor, clause.written.site)
            })?;
            self.program.signatures.clauses.entry(arguments).or_default().push((parameters, body));
            let unpack = self.unpack_arguments(parameters, arguments);
            let body = self.build.block(self.slice(&[&unpack[..], &[body]].concat()), site);
            let compare = |operator, to| self.build.operation(operator, count, number(to));
            match clause.parameters.arity() {
                (least, None) => open.push((compare(BinaryOperator::GreaterOrEqual, least), body)),
                (_, Some(all)) => exact.push((compare(BinaryOperator::StrictEqual, all), body)),
            }
        }
        let name = signature.name.and_then(Syntax::name).map_or("fn", |name| self.text(name));
        let error = self.support_call(Helper::NoArity, &[string(name), count], site);
        let body = (exact.into_iter().chain(open).rev())
            .fold(self.build.throw(error), |otherwise, (test, then)| {
                self.build.branch(test, then, otherwise)
            });
        let body = self.after_directives(signature.bodies(forms).map(|(_, body)| body), body);
        Ok((ArrayPattern { elements: &[], rest: Some(Pattern::Variable(arguments)) }, body))
    }

    /// Puts before some core the directives of these bodies. The clauses make one function.
    fn after_directives(
        &self,
        bodies: impl Iterator<Item = &'a [Syntax<'a>]>,
        core: Expr<'a>,
    ) -> Expr<'a> {
        let mut directives = Vec::new();
        for text in bodies.flat_map(leading_strings).filter(|text| is_directive(text)) {
            if !directives.contains(&text) {
                directives.push(text);
            }
        }
        if directives.is_empty() {
            return core;
        }
        let all = Vec::from_iter(directives.into_iter().map(string).chain([core]));
        self.build.block(self.slice(&all), core.site)
    }

    /// Declares a clause's parameters from the array of arguments. It reads by index where that is
    /// the same as destructuring, which would run an iterator.
    fn unpack_arguments(
        &self,
        parameters: ArrayPattern<'a>,
        arguments: BindingId,
    ) -> Vec<Expr<'a>> {
        let arguments = variable(arguments, Site::NONE);
        if parameters.rest.is_some()
            || parameters.elements.iter().any(|each| each.default.is_some())
        {
            return vec![self.build.declaration(Pattern::Array(self.alloc(parameters)), arguments)];
        }
        let unpack = |(index, each): (usize, &Element<'a>)| {
            self.build.declaration(each.pattern, self.build.item(arguments, index))
        };
        parameters.elements.iter().enumerate().map(unpack).collect()
    }

    /// Whether the word after `async` makes it an arrow.
    pub(crate) fn is_arrow_word(&mut self, word: &Syntax<'a>) -> bool {
        word.name().is_some_and(|name| self.text(name) == "=>")
            || matches!(self.meaning_of(word), Some(Meaning::Special(Special::Arrow)))
    }

    pub(crate) fn arrow(&mut self, form: Form<'a>, is_async: bool) -> Outcome<Kind<'a>> {
        if self.has_parameters(form.operands) {
            let clause = self.clause(form.operands, form.site)?;
            let (parameters, body) = self.in_function(This::Outer, |expander| {
                expander.clause_core(&clause, clause.body(form.operands), Flavor::Plain, form.site)
            })?;
            let signature = Signature {
                name: None,
                kind: FunctionKind { is_async, ..FunctionKind::PLAIN },
                clauses: self.slice(&[clause]),
                is_multi_arity: false,
                is_arrow: true,
                doc: None,
                scope: self.scope(),
            };
            let tag = self.program.signatures.add_function(self.alloc(signature));
            return Ok(self.arrow_function(parameters, body, is_async, Some(tag)));
        }
        let (mentions, mark) = (self.frame.numbered.mentions, self.effects.mark());
        let index = self.frame.numbered.arrows.len();
        self.frame.numbered.arrows.push(Vec::new());
        let body = self.in_function(This::Outer, |expander| {
            expander.frame.lexical.arrow = Some(index);
            expander.body(form.operands, form.site)
        });
        if self.frame.numbered.mentions == mentions && !self.effects.has_failed_since(mark) {
            return self.fail(form.site, Problem::ArrowWithoutArguments);
        }
        let counts = self.effects.since(mark).iter().filter_map(|effect| match *effect {
            Effect::NumberedArgument { arrow, index: used } if arrow == index => Some(used + 1),
            _ => None,
        });
        let arguments = &self.frame.numbered.arrows[index][..counts.max().unwrap_or(0)];
        Ok(self.arrow_function(self.build.parameters_named(arguments), body, is_async, None))
    }

    /// Whether the first operand of an arrow is its parameter list, and not part of its body.
    pub(crate) fn has_parameters(&self, operands: &[Syntax<'a>]) -> bool {
        let is_list = |first: &Syntax<'a>| {
            first.list_or_vector().is_some() && !self.holds_numbered(first, &mut 100_000)
        };
        matches!(operands, [first, _, ..] if is_list(first)) || self.has_map_parameters(operands)
    }

    /// Whether an arrow has map parameters, as in `(=> {size: 1} body)`. With a `$N` anywhere, the
    /// map is only the first form of the body.
    fn has_map_parameters(&self, operands: &[Syntax<'a>]) -> bool {
        let fuel = &mut 100_000;
        matches!(operands, [first, _, ..] if matches!(first.sequence(), Some((Bracket::Map, _))))
            && !operands.iter().any(|operand| self.holds_numbered(operand, fuel))
    }

    fn arrow_function(
        &self,
        parameters: ArrayPattern<'a>,
        body: Expr<'a>,
        is_async: bool,
        tag: Option<Tag>,
    ) -> Kind<'a> {
        Kind::Function(self.alloc(Function {
            is_arrow: true,
            is_async,
            tag,
            ..plain_function(parameters, body)
        }))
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
    pub(crate) fn numbered_argument(
        &mut self,
        name: Name,
        site: Site,
    ) -> Option<Outcome<BindingId>> {
        let index = self.argument_number(name)?;
        let Some(arrow) = self.frame.lexical.arrow.filter(|_| index <= HIGHEST_NUMBERED) else {
            return Some(self.fail(site, Problem::StrayNumberedArgument(name)));
        };
        self.frame.numbered.mentions += 1;
        self.note(Effect::NumberedArgument { arrow, index });
        for next in self.frame.numbered.arrows[arrow].len()..=index {
            let argument = self.temporary(&format!("${next}"));
            self.frame.numbered.arrows[arrow].push(argument);
        }
        Some(Ok(self.frame.numbered.arrows[arrow][index]))
    }
}
