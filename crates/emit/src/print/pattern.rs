//! Patterns, which oxc has in two families: those that declare and those that assign.

use lather_syntax::stack::deeper;
use oxc_ast::ast::{
    AssignmentTarget, AssignmentTargetMaybeDefault, AssignmentTargetProperty, AssignmentTargetRest,
    BindingPattern, BindingProperty, BindingRestElement, IdentifierReference,
};
use oxc_span::SPAN;

use super::Printer;
use crate::js::{Element, Key, Pattern};

impl<'o> Printer<'o> {
    pub(super) fn binding(&self, pattern: Pattern<'o>) -> BindingPattern<'o> {
        let rest = |rest| BindingRestElement::boxed(SPAN, self.binding(rest), self);
        match pattern {
            Pattern::Skip => unreachable!("lowering leaves holes only in arrays"),
            Pattern::Variable(slot) => {
                BindingPattern::new_binding_identifier(SPAN, self.names.of(slot), self)
            }
            Pattern::Array(array) => deeper(|| {
                let elements = (array.elements.iter())
                    .map(|element| (!is_hole(element)).then(|| self.binding_element(element)));
                BindingPattern::new_array_pattern(
                    SPAN,
                    self.list(elements),
                    array.rest.map(rest),
                    self,
                )
            }),
            Pattern::Object(object) => deeper(|| {
                let properties = object.properties.iter().map(|(key, element)| {
                    let is_short = self.short_name(*key, element).is_some();
                    let (key, is_computed) = self.key(*key, None, SPAN);
                    let value = self.binding_element(element);
                    BindingProperty::new(SPAN, key, value, is_short, is_computed, self)
                });
                let rest = object.rest.map(Pattern::Variable).map(rest);
                BindingPattern::new_object_pattern(SPAN, self.list(properties), rest, self)
            }),
        }
    }

    fn binding_element(&self, element: &Element<'o>) -> BindingPattern<'o> {
        let pattern = self.binding(element.pattern);
        match element.default {
            None => pattern,
            Some(default) => BindingPattern::new_assignment_pattern(
                SPAN,
                pattern,
                self.expression(default),
                self,
            ),
        }
    }

    pub(super) fn target(&self, pattern: Pattern<'o>) -> AssignmentTarget<'o> {
        let rest = |rest| AssignmentTargetRest::boxed(SPAN, self.target(rest), self);
        match pattern {
            Pattern::Skip => unreachable!("lowering leaves holes only in arrays"),
            Pattern::Variable(slot) => {
                AssignmentTarget::new_assignment_target_identifier(SPAN, self.names.of(slot), self)
            }
            Pattern::Array(array) => deeper(|| {
                let elements = (array.elements.iter())
                    .map(|element| (!is_hole(element)).then(|| self.target_element(element)));
                let (elements, rest) = (self.list(elements), array.rest.map(rest));
                AssignmentTarget::new_array_assignment_target(SPAN, elements, rest, self)
            }),
            Pattern::Object(object) => deeper(|| {
                let properties = object
                    .properties
                    .iter()
                    .map(|(key, element)| self.target_property(*key, element));
                let rest = object.rest.map(Pattern::Variable).map(rest);
                AssignmentTarget::new_object_assignment_target(
                    SPAN,
                    self.list(properties),
                    rest,
                    self,
                )
            }),
        }
    }

    fn target_property(&self, key: Key<'o>, element: &Element<'o>) -> AssignmentTargetProperty<'o> {
        if let Some(name) = self.short_name(key, element) {
            let name = IdentifierReference::new(SPAN, name, self);
            let default = element.default.map(|default| self.expression(default));
            return AssignmentTargetProperty::new_assignment_target_property_identifier(
                SPAN, name, default, self,
            );
        }
        let (key, is_computed) = self.key(key, Some("__proto__"), SPAN);
        let target = self.target_element(element);
        AssignmentTargetProperty::new_assignment_target_property_property(
            SPAN,
            key,
            target,
            is_computed,
            self,
        )
    }

    fn target_element(&self, element: &Element<'o>) -> AssignmentTargetMaybeDefault<'o> {
        let target = self.target(element.pattern);
        let Some(default) = element.default else { return target.into() };
        let default = self.expression(default);
        AssignmentTargetMaybeDefault::new_assignment_target_with_default(
            SPAN, target, default, self,
        )
    }

    /// The name, if the key and the variable have the same one.
    fn short_name(&self, key: Key<'o>, element: &Element) -> Option<&'o str> {
        match (key, element.pattern) {
            (Key::Named(key), Pattern::Variable(slot)) if key == self.names.of(slot) => Some(key),
            _ => None,
        }
    }
}

fn is_hole(element: &Element) -> bool {
    matches!(element.pattern, Pattern::Skip)
}
