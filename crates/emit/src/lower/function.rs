//! Functions and their parameters.

use lather_syntax::Site;

use super::flatten::DEEP;
use super::pattern::Mode;
use super::tail::Tail;
use super::{Destination, Lowerer};
use crate::bindings::Slot;
use crate::facts::{RETURN, SCRATCH, STATEMENTS, SUSPENDS};
use crate::ir::{Element, Expr, Function, Kind, Pattern};
use crate::is_directive;
use crate::js::{self, Body, Js, Mark, Node, Statement, StatementKind};

/// The lowering state of the current function.
pub struct Activation<'j> {
    pub this: Node<'j>,
    pub new_target: Node<'j>,
    /// The tail calls that become jumps in this function.
    pub tail: Option<&'j Tail<'j>>,
    /// The scratch variables to declare at the function's start.
    pub scratch: Vec<Slot>,
    /// Whether the call being lowered assigns a property or a global.
    pub writes: bool,
    /// Whether the function's list of parameters is being lowered, where no statement can go.
    pub in_parameters: bool,
}

impl<'j> Activation<'j> {
    /// The state for a top level, where `this` must be `undefined` and not a script's global
    /// object.
    pub fn top_level() -> Self {
        Activation::with(Node::Undefined, Node::Undefined)
    }

    pub fn own() -> Self {
        Activation::with(Node::This, Node::NewTarget)
    }

    fn with(this: Node<'j>, new_target: Node<'j>) -> Self {
        Activation {
            this,
            new_target,
            tail: None,
            scratch: Vec::new(),
            writes: false,
            in_parameters: false,
        }
    }
}

/// The flags of expressions that JavaScript does not allow in a list of parameters.
const NEEDS_BODY: u16 = STATEMENTS | SCRATCH | SUSPENDS;

impl<'j> Lowerer<'_, 'j> {
    pub(super) fn function_declaration(
        &mut self,
        function: &'j Function<'j>,
        site: Site,
    ) -> Node<'j> {
        let Some(name) = function.name.map(|name| self.slot(name)) else {
            return Node::Function(self.function_expression(function));
        };
        let lowered = self.function(function, Some(name), Destination::RETURN);
        let mark = self.mark(site);
        self.emit(StatementKind::Function(lowered), mark);
        Node::Variable(name)
    }

    pub(super) fn function_expression(
        &mut self,
        function: &'j Function<'j>,
    ) -> &'j js::Function<'j> {
        let name = function.name.map(|name| self.declare(name));
        name.into_iter().for_each(|name| self.claim_for_definition(name));
        self.function(function, name, Destination::RETURN)
    }

    pub(super) fn function(
        &mut self,
        function: &'j Function<'j>,
        name: Option<Slot>,
        to: Destination,
    ) -> &'j js::Function<'j> {
        let &Function { is_async, is_generator, is_arrow, .. } = function;
        let activation = match is_arrow {
            true => Activation::with(self.activation.this, self.activation.new_target),
            false => Activation::own(),
        };
        let mut parameters = js::ArrayPattern::default();
        let body = self.activate(activation, |this| {
            this.declare_all(Pattern::Array(&function.parameters));
            if name.is_some() && this.calls_itself(function) {
                parameters = this.self_calling_function(function);
            } else {
                parameters = this.parameters(function);
                this.function_body(function, to);
            }
        });
        let body = match body {
            [
                rest @ ..,
                js::Statement {
                    kind: StatementKind::Return(js::Js { node: Node::Undefined, .. }),
                    ..
                },
            ] => rest,
            _ => body,
        };
        let body = self.with_directives(function, body);
        self.alloc(js::Function { name, parameters, body, is_async, is_generator, is_arrow })
    }

    /// Puts before a lowered body the directives that the function starts with. All output is
    /// strict already, and JavaScript refuses `"use strict"` after a default or a pattern.
    pub(super) fn with_directives(&self, function: &'j Function<'j>, body: Body<'j>) -> Body<'j> {
        let Kind::Block(block) = function.body.kind else { return body };
        let [leading @ .., _result] = block.body else { return body };
        let strings = leading.iter().map_while(|item| match item.kind {
            Kind::String(text) => Some(text),
            _ => None,
        });
        let mut statements: Vec<Statement> = strings
            .filter(|&text| is_directive(text) && text != "use strict")
            .map(|text| Statement::new(StatementKind::Directive(text), Mark::NONE))
            .collect();
        if statements.is_empty() {
            return body;
        }
        statements.extend(body);
        self.arena.alloc_slice_copy(&statements)
    }

    /// Lowers an expression for a place that cannot hold statements, so any go in an arrow that is
    /// called at once. The expression must neither jump out nor suspend.
    pub(super) fn enclosed(&mut self, value: &'j Expr<'j>, activation: Activation<'j>) -> Js<'j> {
        let body = self.activate(activation, |this| {
            let result = this.value_in(value, None);
            this.deliver(result, Destination::RETURN);
        });
        if let [Statement { kind: StatementKind::Return(only), .. }] = body {
            return **only;
        }
        let arrow = self.alloc(js::Function { body, is_arrow: true, ..js::Function::default() });
        Node::Call(self.alloc([Node::Function(arrow).into()])).into()
    }

    /// Lowers a default or a computed key of a pattern that is JavaScript's own.
    pub(super) fn pattern_operand(&mut self, operand: &'j Expr<'j>) -> &'j Js<'j> {
        let Activation { this, new_target, in_parameters, .. } = self.activation;
        let value = match in_parameters && operand.has(NEEDS_BODY) {
            true => self.enclosed(operand, Activation::with(this, new_target)),
            false => self.value(operand),
        };
        self.alloc(value)
    }

    pub(super) fn function_body(&mut self, function: &'j Function<'j>, to: Destination) {
        match function.body.kind {
            Kind::Block(block) => self.inline_block(block, to),
            _ => self.lower(&function.body, to),
        }
    }

    /// Collects what `fill` emits as the body of a function. It runs at another time than the
    /// operands that are waiting, so it cannot disturb them.
    pub(super) fn activate(
        &mut self,
        activation: Activation<'j>,
        fill: impl FnOnce(&mut Self),
    ) -> Body<'j> {
        let outer = std::mem::replace(&mut self.activation, activation);
        let settled = std::mem::replace(&mut self.settled, self.operands.len());
        let deepest = std::mem::take(&mut self.deepest);
        let mut body = self.nested(|this| {
            fill(this);
            this.declare_scratch(this.block_start);
        });
        if self.deepest > DEEP {
            body = self.flatten(body, self.depth);
        }
        (self.activation, self.settled, self.deepest) = (outer, settled, deepest);
        body
    }

    pub(super) fn declare_scratch(&mut self, at: usize) {
        if !self.activation.scratch.is_empty() {
            let scratch = self.activation.scratch.drain(..);
            let reserve = |slot| Statement::new(StatementKind::Reserve(slot), Mark::NONE);
            self.statements.splice(at..at, scratch.map(reserve));
        }
    }

    /// Lowers a function's parameter list. From the first parameter that JavaScript cannot express
    /// there, they are bound by statements, which this emits.
    fn parameters(&mut self, function: &'j Function<'j>) -> js::ArrayPattern<'j> {
        let (elements, rest) = (function.parameters.elements, function.parameters.rest);
        // A generator's body does not run at the call, and its defaults must.
        let needs_body = if function.is_generator { SUSPENDS | RETURN } else { NEEDS_BODY };
        let inline = elements.iter().take_while(|element| !element.has(needs_body)).count();
        let mut list = bumpalo::collections::Vec::with_capacity_in(elements.len(), self.arena);
        let inline_rest = rest.filter(|rest| {
            !rest.is_compound() || (inline == elements.len() && !rest.has(needs_body))
        });
        self.activation.in_parameters = true;
        for element in &elements[..inline] {
            list.push(self.element(element, Mode::Declare));
        }
        let inline_rest = inline_rest.map(|rest| self.named_pattern(rest, Mode::Declare));
        self.activation.in_parameters = false;
        for element in &elements[inline..] {
            let argument = self.argument_for(element.pattern);
            self.bind_element(element, argument, Mode::Declare, Mark::NONE);
            list.push(self.plain_parameter(element, argument));
        }
        let rest = inline_rest.or_else(|| {
            let (rest, arguments) = (rest?, self.temporary("rest"));
            self.bind(rest, arguments.into(), Mode::Declare, Mark::NONE);
            Some(js::Pattern::Variable(arguments))
        });
        js::ArrayPattern { elements: list.into_bump_slice(), rest }
    }

    pub(super) fn argument_for(&mut self, pattern: Pattern) -> Slot {
        match pattern {
            Pattern::Variable(variable) => self.slot(variable),
            _ => self.carrier("argument"),
        }
    }

    /// A parameter that only receives the argument. `= undefined` keeps the function's `length`.
    pub(super) fn plain_parameter(&self, element: &Element, argument: Slot) -> js::Element<'j> {
        let default = element.default.map(|_| self.alloc(Node::Undefined.into()));
        js::Element { pattern: js::Pattern::Variable(argument), default }
    }
}
