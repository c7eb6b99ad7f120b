//! Calls of functions and constructors, and the plain forms of interop.

use lather_emit::ir::{Action, Chain, Expr, Key, Kind};
use lather_library as library;
use lather_model::{
    BindingId, CallPosition, Meaning, ModuleId, Outcome, Reference, Reported, Special,
};
use lather_syntax::{Edition, Name, Site, Spelling, Syntax};

use crate::Expander;
use crate::effects::Effect;
use crate::expression::{Exprs, Form};
use crate::late::WrongArity;
use crate::modules::hooks::Fallback;

impl<'a> Expander<'a> {
    /// Expands a list whose head is no macro and no special form.
    pub(crate) fn call_expression(
        &mut self,
        form: &Syntax<'a>,
        callee: Option<Reference<'a>>,
    ) -> Outcome<Expr<'a>> {
        let Some([head, operands @ ..]) = form.list() else {
            return self.expected("a call", form);
        };
        self.spend(operands.len(), form.site)?;
        if callee.is_none()
            && let Fallback::Form(head) = self.fallback_for(head)?
        {
            let call = self.list(&[&[head], operands].concat(), form.site);
            return Ok(self.expression(&call));
        }
        if let Some(call) = self.irregular_call(form, head, operands) {
            return Ok(self.expression(&call));
        }
        if let Some(step) = self.self_macro_step(form, callee, CallPosition::Expression) {
            return Ok(self.expression(&step?));
        }
        if let Some(Reference { binding, tail }) = callee
            && let Meaning::Macro { symbol: Some(id), .. } = self.scopes[binding].meaning
        {
            let call = self.expand_symbol_at_head(id, form, tail)?;
            return Ok(self.expression(&call));
        }
        if let Some(negation) =
            operands.is_empty().then(|| self.tilde_as_not(head, form.site)).flatten()
        {
            return Ok(negation);
        }
        if self.is_chain(head, operands, callee) {
            return self.chain(form, callee);
        }
        if head.is(Name::SUPER) {
            let arguments = self.arguments(operands);
            return Ok(self.build.call_of(
                Expr::new(Kind::Super, head.site),
                &arguments,
                form.site,
            ));
        }
        let function = match (head.identifier(), callee) {
            (Some(_), Some(Reference { binding, .. })) => self.value_of(binding, head).ok(),
            (Some(name), None) if self.separates_names(name.context) => {
                self.function_named(head).ok()
            }
            _ => Some(self.expression(head)),
        };
        let arguments = self.arguments(operands);
        let function = function.ok_or(Reported)?;
        Ok(match function.kind {
            Kind::Variable(binding) if callee.is_some() => {
                self.call_by_name(binding, function, &arguments, form)
            }
            Kind::Chain(chain) if is_read(chain) && !self.loses_receiver(form) => {
                self.call_with_receiver(chain, &arguments, form.site)
            }
            _ => self.build.call_of(function, &arguments, form.site),
        })
    }

    /// Turns the last read of a chain into a call, so that `((js-get o k) x)` is `o[k](x)`.
    fn call_with_receiver(
        &self,
        chain: &Chain<'a>,
        arguments: &[Expr<'a>],
        site: Site,
    ) -> Expr<'a> {
        let links = self.arena.alloc_slice_copy(chain.links);
        if let Some(last) = links.last_mut() {
            last.action = Action::Call(self.slice(arguments));
        }
        Expr::new(Kind::Chain(self.alloc(Chain { object: chain.object, links })), site)
    }

    #[inline]
    pub(crate) fn arguments(&mut self, forms: &[Syntax<'a>]) -> Exprs<'a> {
        forms
            .iter()
            .map(|form| self.placeholder(form).unwrap_or_else(|| self.spreadable(form)))
            .collect()
    }

    fn call_by_name(
        &mut self,
        binding: BindingId,
        function: Expr<'a>,
        arguments: &[Expr<'a>],
        form: &Syntax<'a>,
    ) -> Expr<'a> {
        let site = form.site;
        self.check_call(binding, arguments, site);
        match self.scopes[binding].meaning {
            Meaning::Function(_) => self.check_arity(binding, arguments, form),
            Meaning::Type(id) => return self.construction(id, None, function, arguments, site),
            Meaning::Primitive(primitive) => {
                return self.primitive_call(primitive, function, arguments, site);
            }
            _ => return self.call_or_lookup(binding, function, arguments, form),
        }
        self.build.call_of(function, arguments, site)
    }

    /// Notes for the late pass a call that does not fit its function.
    fn check_arity(&mut self, callee: BindingId, arguments: &[Expr<'a>], form: &Syntax<'a>) {
        let Meaning::Function(signature) = self.scopes[callee].meaning else {
            return;
        };
        let (least, most) = signature.clauses[0].parameters.arity();
        let given = arguments.len();
        let fits = least <= given && most.is_none_or(|most| given <= most);
        if fits || signature.is_multi_arity || has_spread(arguments) {
            return;
        }
        if self.module() != ModuleId::ENTRY {
            return;
        }
        let site = form.site;
        let call = WrongArity { callee, least, most, given, site, is_ahead_of_turn: false };
        if self.declares_its_arity(callee) {
            if let Some(call) = self.arity_in_edition(call, form) {
                self.note(Effect::WrongArity(self.alloc(call)));
            }
        } else if given > least && self.library_name(callee).is_some() {
            // The call works, but the library would drop an argument in silence.
            self.warn(site, call.problem(self));
        }
    }

    /// Whether a function's parameters say how it may be called. Those of a built-in do not, nor
    /// do those of another module in edition 1, which was free to leave arguments out.
    fn declares_its_arity(&self, function: BindingId) -> bool {
        let id = self.scopes.module_of(function);
        let module = &self.modules[id];
        id == ModuleId::ENTRY
            || module.edition == Edition::Two && !library::is_built_in(&module.path)
    }

    pub(crate) fn new_call(
        &mut self,
        form: Form<'a>,
        class: &Syntax<'a>,
        arguments: &[Syntax<'a>],
    ) -> Expr<'a> {
        let class = self.expression(&self.without_parameters(class));
        let arguments = self.arguments(arguments);
        match self.constructor_named(&class) {
            Some((id, variant)) => self.construction(id, variant, class, &arguments, form.site),
            None => Expr::new(Kind::New(self.build.prepend(class, &arguments)), form.site),
        }
    }

    /// Expands `(js-get o k)` or `(. o name)`.
    pub(crate) fn property(
        &mut self,
        form: Form<'a>,
        object: &Syntax<'a>,
        key: &Syntax<'a>,
    ) -> Outcome<Expr<'a>> {
        let is_dot = form.special == Special::Dot;
        let object = self.receiver(object);
        let key = match (key.name(), key.string()) {
            (_, Some(text)) => Key::Named(text),
            (Some(name), _) if is_dot && self.names.spelling(name) == Spelling::Plain => {
                self.property_key(self.text(name))
            }
            (Some(_), _) if is_dot => return self.expected("a property's name", key),
            _ => Key::Computed(self.boxed_expression(key)),
        };
        Ok(self.build.link(object, key, Action::Read, form.site))
    }

    /// Expands the object of a property, which is the only expression that may be `super`.
    pub(crate) fn receiver(&mut self, form: &Syntax<'a>) -> Expr<'a> {
        if form.is(Name::SUPER) { Expr::new(Kind::Super, form.site) } else { self.expression(form) }
    }

    pub(crate) fn js_call(
        &mut self,
        form: Form<'a>,
        target: &Syntax<'a>,
        rest: &[Syntax<'a>],
    ) -> Expr<'a> {
        let target = self.expression(target);
        let method = rest.first().and_then(Syntax::string);
        let arguments = self.arguments(&rest[usize::from(method.is_some())..]);
        match method {
            Some(name) => self.build.link(
                target,
                Key::Named(name),
                Action::Call(self.slice(&arguments)),
                form.site,
            ),
            None => self.build.call_of(target, &arguments, form.site),
        }
    }
}

/// Whether a chain ends by reading a property.
pub fn is_read(chain: &Chain) -> bool {
    chain.links.last().is_some_and(|link| matches!(link.action, Action::Read))
}

pub fn has_spread(arguments: &[Expr]) -> bool {
    arguments.iter().any(|argument| matches!(argument.kind, Kind::Spread(_)))
}
