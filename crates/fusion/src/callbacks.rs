//! Putting the body of a callback in the place of its call. A callback that could tell stays a
//! function, which the loop calls.

use lather_emit::ir::{AssignOperator, Expr, Function, Kind, Phase};
use lather_library::{Known, Property};
use lather_model::{BindingId, variable};
use lather_syntax::stack::deeper;

use crate::known::may_be_anonymous;
use crate::template::{Instance, Operand, Template};
use crate::{Fuser, has_spread};

/// How a template uses one of its parameters.
#[derive(Default)]
struct Uses {
    calls: usize,
    is_checked: bool,
    is_a_value: bool,
}

impl<'a> Fuser<'_, 'a> {
    /// Whether a template takes a function to call in this parameter.
    pub(crate) fn is_callback(&self, template: Template<'a>, parameter: BindingId) -> bool {
        self.uses(template, parameter).is_checked
    }

    /// Returns the function that `argument` is a literal of, if it can be inlined as that parameter.
    pub(crate) fn inlinable(
        &mut self,
        argument: &Expr<'a>,
        template: Template<'a>,
        parameter: BindingId,
    ) -> Option<&'a Function<'a>> {
        let Kind::Function(function) = argument.kind else { return None };
        let (body, uses) = (&function.body, self.uses(template, parameter));
        // Any child but the body is a default or a computed key among the parameters.
        let mut children = 0;
        argument.for_each_child(Phase::RunTime, |_| children += 1);
        let is_plain = !(function.is_async || function.is_generator)
            && function.name.is_none()
            && function.parameters.rest.is_none()
            && children == 1
            && (function.is_arrow || !body.may_use_receiver());
        let is_small = !body.may_need_statements() && !body.may_have_closure();
        let may_give_closure =
            may_be_anonymous(body) || body.may_return() && body.may_have_closure();
        if !is_plain || may_give_closure || uses.is_a_value || uses.calls > 1 && !is_small {
            return None;
        }
        let body = self.without_returns(body)?;
        Some(self.program.alloc(Function { body, ..*function }))
    }

    fn uses(&self, template: Template<'a>, parameter: BindingId) -> Uses {
        let is_it = |expr: &Expr| matches!(expr.kind, Kind::Variable(name) if name == parameter);
        let (mut uses, mut waiting) = (Uses::default(), vec![template.body]);
        while let Some(form) = waiting.pop() {
            match form.kind {
                Kind::Call([callee, arguments @ ..]) if is_it(callee) && !has_spread(arguments) => {
                    uses.calls += 1;
                    waiting.extend(arguments);
                }
                Kind::Call([Expr { kind: Kind::Variable(check), .. }, .., last])
                    if is_it(last)
                        && self.declaims(*check, Property::FalsyFor(Known::Function)) =>
                {
                    uses.is_checked = true;
                }
                _ if is_it(form) => uses.is_a_value = true,
                _ => form.for_each_child(Phase::RunTime, |child| waiting.push(child)),
            }
        }
        uses
    }

    /// Copies a template's call of a callback as the callback's body, if that is at hand.
    pub(crate) fn inlined_call(
        &mut self,
        callee: &Expr<'a>,
        arguments: &'a [Expr<'a>],
        instance: &mut Instance<'a>,
    ) -> Option<Expr<'a>> {
        match instance.operand(callee)? {
            Operand::Callback(function) => {
                Some(self.inlined_literal(function, arguments, instance))
            }
            Operand::Value(Expr { kind: Kind::Variable(function), site, .. }, _)
                if self.declaims(function, Property::Inline) && !has_spread(arguments) =>
            {
                // The arguments are variables of the loop, which such a function cannot change.
                let template = self.template(function, arguments.len())?;
                let mut inner = Instance::new(site);
                for (parameter, argument) in template.parameters().zip(arguments) {
                    let argument = self.copy(argument, instance);
                    inner.operands.insert(parameter, Operand::Value(argument, None));
                }
                Some(self.copy(template.body, &mut inner))
            }
            _ => None,
        }
    }

    fn inlined_literal(
        &mut self,
        function: &'a Function<'a>,
        arguments: &'a [Expr<'a>],
        instance: &mut Instance<'a>,
    ) -> Expr<'a> {
        let missing = self.program.alloc(Expr::new(Kind::Undefined, instance.site));
        let arguments = arguments.iter().chain(std::iter::repeat(missing));
        let steps = (function.parameters.elements.iter().zip(arguments))
            .filter_map(|(parameter, argument)| self.pass(argument, parameter.pattern, instance))
            .collect();
        self.after(steps, function.body)
    }

    /// Returns a function's body as an expression that gives its result, unless a `return` is in a
    /// pattern. Each `(return x)` becomes `(do (= result x) (break callback))`.
    fn without_returns(&mut self, body: &'a Expr<'a>) -> Option<Expr<'a>> {
        if !body.may_return() {
            return Some(*body);
        }
        let exit = Exit {
            result: self.program.assigned_temporary("result"),
            label: self.program.temporary("callback"),
        };
        let body = self.redirect_returns(body, exit);
        let body = self.store(exit.result, body);
        let steps = [self.labeled(Some(exit.label), body), variable(exit.result, body.site)];
        let block = lather_emit::ir::Block {
            hoisted: self.program.slice(&[exit.result]),
            body: self.program.slice(&steps),
        };
        (!body.may_return()).then(|| Expr::new(Kind::Block(self.program.alloc(block)), body.site))
    }

    fn redirect_returns(&self, expr: &'a Expr<'a>, exit: Exit) -> Expr<'a> {
        let expr = expr.at(Phase::RunTime);
        if !expr.may_return() {
            return *expr;
        }
        let arena = self.program.arena;
        let expr =
            deeper(|| expr.map_children(arena, &mut |child| self.redirect_returns(child, exit)));
        let Kind::Return(value) = expr.kind else { return expr };
        let leave = Expr::new(Kind::Break(Some(exit.label)), expr.site);
        self.after(vec![self.store(exit.result, *value)], leave)
    }

    fn store(&self, result: BindingId, value: Expr<'a>) -> Expr<'a> {
        let place = variable(result, value.site);
        self.program.build.assign(AssignOperator::Set, place, value, value.site)
    }
}

/// Where the `return` of an inlined callback puts its value, and the label that it leaves.
#[derive(Clone, Copy)]
struct Exit {
    result: BindingId,
    label: BindingId,
}
