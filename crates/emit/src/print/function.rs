//! Functions and classes.

use oxc_allocator::ArenaBox;
use oxc_ast::ast::{
    ArrowFunctionBody, BindingIdentifier, BindingRestElement, Class, ClassBody, ClassElement,
    ClassHeritage, ClassType, Expression, FormalParameter, FormalParameterKind,
    FormalParameterRest, FormalParameters, Function, FunctionBody, FunctionType,
    MethodDefinitionKind, MethodDefinitionType, PropertyDefinitionType, Span,
};
use oxc_span::SPAN;

use super::{Printer, span};
use crate::bindings::Slot;
use crate::js::{self, ClassMember, Key, Node, Role, Statement, Step};

impl<'o> Printer<'o> {
    pub(super) fn identifier(&self, slot: Slot, span: Span) -> BindingIdentifier<'o> {
        BindingIdentifier::new(span, self.names.of(slot), self)
    }

    pub(super) fn function_expression(
        &self,
        function: &'o js::Function<'o>,
        span: Span,
    ) -> Expression<'o> {
        if !function.is_arrow {
            let function = self.function(function, FunctionType::FunctionExpression, span);
            return Expression::FunctionExpression(function);
        }
        let parameters = self.parameters(function, FormalParameterKind::ArrowFormalParameters);
        let body = match function.body {
            [Statement { step: Step::Return(only), .. }] => self.expression(only).into(),
            body => ArrowFunctionBody::new_function_body(SPAN, [], self.statements(body), self),
        };
        let is_async = function.is_async;
        Expression::new_arrow_function_expression(
            span, is_async, None, parameters, None, body, self,
        )
    }

    pub(super) fn function(
        &self,
        function: &'o js::Function<'o>,
        kind: FunctionType,
        span: Span,
    ) -> ArenaBox<'o, Function<'o>> {
        Function::boxed(
            span,
            kind,
            function.name.map(|name| self.identifier(name, span)),
            function.is_generator,
            function.is_async,
            false,
            None,
            None,
            self.parameters(function, FormalParameterKind::FormalParameter),
            None,
            Some(FunctionBody::boxed(SPAN, [], self.statements(function.body), self)),
            self,
        )
    }

    fn parameters(
        &self,
        function: &'o js::Function<'o>,
        kind: FormalParameterKind,
    ) -> ArenaBox<'o, FormalParameters<'o>> {
        let items = function.parameters.elements.iter().map(|element| {
            let pattern = self.binding(element.pattern);
            let default =
                element.default.map(|value| ArenaBox::new_in(self.expression(value), self));
            FormalParameter::new(SPAN, [], pattern, None, default, false, None, false, false, self)
        });
        let rest = function.parameters.rest.map(|rest| {
            let rest = BindingRestElement::new(SPAN, self.binding(rest), self);
            FormalParameterRest::boxed(SPAN, [], rest, None, self)
        });
        FormalParameters::boxed(SPAN, kind, self.list(items), rest, self)
    }

    pub(super) fn class_expression(&self, class: &'o js::Class<'o>, span: Span) -> Expression<'o> {
        Expression::ClassExpression(self.class(class, ClassType::ClassExpression, span))
    }

    pub(super) fn class(
        &self,
        class: &'o js::Class<'o>,
        kind: ClassType,
        span: Span,
    ) -> ArenaBox<'o, Class<'o>> {
        let name = class.name.map(|name| self.identifier(name, span));
        let parent = (class.parent.as_ref())
            .map(|parent| ClassHeritage::new(self.expression(parent), None, self));
        let members = self.list(class.members.iter().map(|member| self.class_member(member)));
        let body = ClassBody::boxed(SPAN, members, self);
        Class::boxed(span, kind, [], name, None, parent, [], body, false, false, self)
    }

    fn class_member(&self, member: &'o ClassMember<'o>) -> ClassElement<'o> {
        let span = span(member.mark);
        let is_constructor = member.role == Role::Constructor;
        let is_static = member.is_static && !is_constructor;
        let (key, is_computed) = match is_constructor {
            true => self.key(Key::Named("constructor"), None, span),
            false => self.key(member.key, Some("constructor"), span),
        };
        let (kind, function) = match (member.role, member.value.map(|value| value.node)) {
            (Role::Constructor, Some(Node::Function(function))) => {
                (MethodDefinitionKind::Constructor, function)
            }
            (Role::Method, Some(Node::Function(function))) => {
                (MethodDefinitionKind::Method, function)
            }
            (Role::Getter, Some(Node::Function(function))) => (MethodDefinitionKind::Get, function),
            (Role::Setter, Some(Node::Function(function))) => (MethodDefinitionKind::Set, function),
            _ => {
                let value = member.value.as_ref().map(|value| self.expression(value));
                let kind = PropertyDefinitionType::PropertyDefinition;
                return ClassElement::new_property_definition(
                    span,
                    kind,
                    [],
                    key,
                    None,
                    value,
                    is_computed,
                    is_static,
                    false,
                    false,
                    false,
                    false,
                    false,
                    None,
                    self,
                );
            }
        };
        ClassElement::new_method_definition(
            span,
            MethodDefinitionType::MethodDefinition,
            [],
            key,
            self.function(function, FunctionType::FunctionExpression, SPAN),
            kind,
            is_computed,
            is_static,
            false,
            false,
            None,
            self,
        )
    }
}
