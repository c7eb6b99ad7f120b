//! Calls of functions and constructors, and the plain forms of interop.

use lather_emit::ir::{Action, Expr, Key, Kind};
use lather_syntax::{Name, Site, Spelling, Syntax};

use crate::expand::expression::{Exprs, Form};
use crate::expand::macros::Position;
use crate::expand::problem::Problem;
use crate::expand::resolve::Reference;
use crate::expand::scope::{BindingId, Meaning};
use crate::expand::{Expander, Outcome};

/// What a variable was bound directly to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Holds {
    Function,
    Collection,
    Unknown,
}

impl<'a> Expander<'a> {
    /// A list whose head is no macro and no special form.
    pub fn call_expression(
        &mut self,
        form: &Syntax<'a>,
        callee: Option<Reference<'a>>,
    ) -> Outcome<Expr<'a>> {
        let Some([head, operands @ ..]) = form.list() else {
            return self.expected("a call", form);
        };
        self.spend(operands.len(), form.site)?;
        if let Some(step) = self.self_macro_step(form, callee, Position::Expression) {
            return Ok(self.expression(&step?));
        }
        if let Some(Reference { binding, tail }) = callee
            && let Meaning::Macro { symbol: Some(id), .. } = self.scopes[binding].meaning
        {
            let call = self.expand_symbol_at_head(id, form, tail)?;
            return Ok(self.expression(&call));
        }
        if let (Some(operand), []) = (head.operand_of(Name::UNQUOTE), operands) {
            return Ok(self.bitwise_not(operand, form.site));
        }
        if self.is_chain(head, operands, callee) {
            return self.chain(form, callee);
        }
        if head.is(Name::SUPER) {
            let arguments = self.arguments(operands);
            return Ok(self.call_of(Expr::new(Kind::Super, head.site), &arguments, form.site));
        }
        let function = match (head.identifier(), callee) {
            (Some(_), Some(Reference { binding, .. })) => self.value_of(binding, head).ok(),
            (Some(name), None) if self.separates_names(name.context) => {
                self.function_named(head).ok()
            }
            _ => Some(self.expression(head)),
        };
        let arguments = self.arguments(operands);
        let function = function.ok_or(crate::expand::Reported)?;
        Ok(match function.kind {
            Kind::Variable(binding) if callee.is_some() => {
                self.call_by_name(binding, function, &arguments, form)
            }
            _ => self.call_of(function, &arguments, form.site),
        })
    }

    #[inline]
    pub fn arguments(&mut self, forms: &[Syntax<'a>]) -> Exprs<'a> {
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
            Meaning::Function(_) => self.check_arity(binding, arguments, site),
            Meaning::Type(id) => return self.construction(id, None, function, arguments, site),
            Meaning::Primitive(primitive) => {
                return self.primitive_call(primitive, function, arguments, site);
            }
            _ => {
                let is_index = matches!(form.list(), Some([_, index])
                    if matches!(index.shape(), lather_syntax::Shape::Number(_)));
                let looks_up = match self.holds(binding) {
                    Holds::Function => false,
                    Holds::Collection => matches!(arguments.len(), 1 | 2),
                    Holds::Unknown => is_index,
                };
                if looks_up && !self.has_own_syntax(site) {
                    return self.support_call(
                        "%call-or-get",
                        self.prepend(function, arguments),
                        site,
                    );
                }
            }
        }
        self.call_of(function, arguments, site)
    }

    fn holds(&mut self, binding: BindingId) -> Holds {
        match self.scopes[binding].value.map(|value| value.kind) {
            _ if self.scopes.variable(binding).assigned => Holds::Unknown,
            Some(Kind::Function(_)) => Holds::Function,
            Some(Kind::Array(_) | Kind::Object(_)) => Holds::Collection,
            Some(Kind::New([class, ..])) if matches!(class.kind, Kind::Global("Map" | "Set")) => {
                Holds::Collection
            }
            None if self.is_bound_to_collection(binding) => Holds::Collection,
            _ => Holds::Unknown,
        }
    }

    /// For a top-level variable that has not been expanded, as its form alone tells.
    fn is_bound_to_collection(&self, binding: BindingId) -> bool {
        let form = self.scopes[binding].definition.map(|id| self.definitions[id].item.form);
        matches!(form.and_then(|form| form.list()), Some([_, target, value])
            if self.declares_collection(target, value))
    }

    /// Lets a function above a local's declaration know that it will hold a collection, as in
    /// `(fn f [] (sizes "big")) (let sizes {big: 3})`.
    pub fn foresee_collection(&mut self, target: &Syntax<'a>, value: &Syntax<'a>, id: BindingId) {
        if !self.is_at_top_level() && self.declares_collection(target, value) {
            self.scopes[id].value = Some(self.alloc(Expr::new(Kind::Object(&[]), Site::NONE)));
        }
    }

    fn declares_collection(&self, target: &Syntax<'a>, value: &Syntax<'a>) -> bool {
        let spelling = |form: &Syntax| form.name().map(|name| self.text(name));
        target.identifier().is_some()
            && match value.list() {
                Some([new, class, ..]) => {
                    spelling(new) == Some("new") && matches!(spelling(class), Some("Map" | "Set"))
                }
                Some(_) => false,
                None => value.sequence().is_some(),
            }
    }

    /// A call written after the definition of its function, in the same module, must fit it.
    fn check_arity(&mut self, function: BindingId, arguments: &[Expr<'a>], site: Site) {
        let binding = self.scopes[function];
        let Meaning::Function(signature) = binding.meaning else {
            return;
        };
        let (least, most) = signature.clauses[0].parameters.arity();
        let given = arguments.len();
        if signature.is_multi_arity || least <= given && most.is_none_or(|most| given <= most) {
            return;
        }
        let home = self.scopes[binding.scope];
        let is_after = binding.order < home.cursor && binding.value.is_some();
        let is_original = !self.scopes.variable(function).assigned;
        if is_after && is_original && home.module == self.module() && !has_spread(arguments) {
            let name = binding.identifier.name;
            let problem = Problem::Arity { name, least, most, given, defined: binding.site };
            self.report(site, problem);
        }
    }

    pub fn new_call(
        &mut self,
        form: Form<'a>,
        class: &Syntax<'a>,
        arguments: &[Syntax<'a>],
    ) -> Expr<'a> {
        let class = self.expression(&self.without_parameters(class));
        let arguments = self.arguments(arguments);
        match self.constructor_named(&class) {
            Some((id, variant)) => self.construction(id, variant, class, &arguments, form.site),
            None => Expr::new(Kind::New(self.prepend(class, &arguments)), form.site),
        }
    }

    /// `(js-get o k)` and `(. o name)`.
    pub fn property(
        &mut self,
        form: Form<'a>,
        object: &Syntax<'a>,
        key: &Syntax<'a>,
    ) -> Outcome<Expr<'a>> {
        let is_dot = form.special == crate::expand::special::Special::Dot;
        let object = self.receiver(object);
        let key = match (key.name(), key.string()) {
            (_, Some(text)) => Key::Named(text),
            (Some(name), _) if is_dot && self.names.spelling(name) == Spelling::Plain => {
                self.property_key(self.text(name))
            }
            (Some(_), _) if is_dot => return self.expected("a property's name", key),
            _ => Key::Computed(self.boxed_expression(key)),
        };
        Ok(self.link(object, key, Action::Read, form.site))
    }

    /// The object of a property, which alone may be `super`.
    pub fn receiver(&mut self, form: &Syntax<'a>) -> Expr<'a> {
        if form.is(Name::SUPER) { Expr::new(Kind::Super, form.site) } else { self.expression(form) }
    }

    pub fn js_call(
        &mut self,
        form: Form<'a>,
        target: &Syntax<'a>,
        rest: &[Syntax<'a>],
    ) -> Expr<'a> {
        let target = self.expression(target);
        let method = rest.first().and_then(Syntax::string);
        let arguments = self.arguments(&rest[usize::from(method.is_some())..]);
        match method {
            Some(name) => {
                self.link(target, Key::Named(name), Action::Call(self.slice(&arguments)), form.site)
            }
            None => self.call_of(target, &arguments, form.site),
        }
    }
}

pub fn has_spread(arguments: &[Expr]) -> bool {
    arguments.iter().any(|argument| matches!(argument.kind, Kind::Spread(_)))
}
