//! Checking that a value fits where it meets an annotation, a field or a parameter.

use lather_emit::ir::{Action, AssignOperator, Chain, Expr, Key, Kind};
use lather_model::{
    BindingId, FunctionClause, Parameter, ParameterList, Problem, Signature, Type, Typing,
};
use lather_syntax::Site;

use super::inference::{Callee, clause_for};
use crate::Expander;

impl<'a> Expander<'a> {
    /// Reports a value that does not fit `wanted`. `what` tells whose type is wanted, and `within`
    /// is the form that wants it.
    #[inline]
    pub(crate) fn check(
        &mut self,
        value: &Expr<'a>,
        wanted: Type<'a>,
        within: Site,
        what: impl Fn() -> String,
    ) {
        if wanted != Type::Any {
            self.check_against(value, wanted, within, &what);
        }
    }

    fn check_against(
        &mut self,
        mut value: &Expr<'a>,
        wanted: Type<'a>,
        within: Site,
        what: &dyn Fn() -> String,
    ) {
        while let Kind::Block(block) = value.kind
            && let Some(last) = block.body.last()
        {
            value = last;
        }
        let found = self.type_of(value);
        if !found.fits(wanted) {
            let (wanted, found) = (self.type_text(wanted), self.type_text(found));
            self.report_mismatch(
                value.site,
                within,
                Problem::Mismatch { what: what(), wanted, found },
            );
        } else if let (Kind::Array(items), Type::Array(&wanted), Type::Any) =
            (value.kind, wanted, found)
        {
            for item in items {
                self.check_against(item, wanted, within, &|| format!("each item of {}", what()));
            }
        }
    }

    #[inline]
    pub(crate) fn check_result(&mut self, value: &Expr<'a>, within: Site) {
        self.check(value, self.frame.lexical.result_type, within, || {
            "the function's result".to_owned()
        });
    }

    #[inline]
    pub(crate) fn check_assignment(&mut self, variable: BindingId, value: &Expr<'a>, within: Site) {
        if let typing @ Typing::Annotated(_) = self.scopes[variable].typing {
            let (wanted, name) =
                (self.declared_type(typing), self.text(self.scopes[variable].identifier.name));
            self.check(value, wanted, within, || format!("`{name}`"));
        }
    }

    pub(crate) fn check_place(
        &mut self,
        operator: AssignOperator,
        place: &Expr<'a>,
        value: &Expr<'a>,
        within: Site,
    ) {
        let is_annotated = match place.kind {
            Kind::Variable(variable) => {
                matches!(self.scopes[variable].typing, Typing::Annotated(_))
            }
            Kind::Chain(Chain { object, links: [before @ .., _] })
                if !self.types.definitions.is_empty() =>
            {
                matches!(self.chain_type(&Chain { object: *object, links: before }), Type::Named(_))
            }
            _ => false,
        };
        if !is_annotated {
            return;
        }
        let value = match operator {
            AssignOperator::Binary(operator) => {
                Expr::new(self.build.operation(operator, *place, *value).kind, value.site)
            }
            _ => *value,
        };
        match place.kind {
            Kind::Variable(variable) => self.check_assignment(variable, &value, within),
            _ => {
                let wanted = self.type_of(place);
                self.check(&value, wanted, within, || "this field".to_owned());
            }
        }
    }

    #[inline]
    pub(crate) fn check_call(&mut self, function: BindingId, arguments: &[Expr<'a>], within: Site) {
        let name = self.text(self.scopes[function].identifier.name);
        match self.signature_of(function) {
            Some(Callee::Declared(signature)) => {
                self.check_arguments(name, signature, arguments, within)
            }
            Some(Callee::Ahead(signature)) => {
                self.leniently(|expander| {
                    expander.check_arguments(name, signature, arguments, within)
                });
            }
            None => {}
        }
    }

    pub(crate) fn check_method_call(&mut self, call: &Expr<'a>) {
        if let Kind::Chain(Chain { object, links: [before @ .., last] }) = call.kind
            && let (Key::Named(name), Action::Call(arguments @ [_, ..])) = (last.key, last.action)
            && !self.types.definitions.is_empty()
            && let Type::Named(id) = self.chain_type(&Chain { object: *object, links: before })
            && let Some(method) = self.method_of(id, name)
        {
            self.check_arguments(name, method, arguments, call.site);
        }
    }

    fn check_arguments(
        &mut self,
        function: &str,
        signature: &Signature<'a>,
        arguments: &[Expr<'a>],
        within: Site,
    ) {
        let Some(FunctionClause { parameters: ParameterList::List { fixed, rest }, .. }) =
            clause_for(signature, arguments.len())
        else {
            return;
        };
        let before_spread =
            arguments.iter().take_while(|argument| !matches!(argument.kind, Kind::Spread(_)));
        for (index, argument) in before_spread.enumerate() {
            let Some(Parameter { target, annotation: Some(annotation), .. }) =
                fixed.get(index).or(*rest)
            else {
                continue;
            };
            let wanted = match self.declared_type(Typing::Annotated(annotation)) {
                Type::Array(item) if index >= fixed.len() => *item,
                _ if index >= fixed.len() => Type::Any,
                wanted => wanted,
            };
            let name = self.member_name(target).unwrap_or_default();
            self.check(argument, wanted, within, || {
                format!("the parameter `{name}` of `{function}`")
            });
        }
    }
}
