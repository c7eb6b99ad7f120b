//! Patterns, which are spelled alike whether they declare or assign.

use lather_syntax::stack::deeper;

use super::Printer;
use super::groups::Style;
use crate::js::{ArrayPattern, Element, ObjectPattern, Pattern};

impl Printer {
    #[inline]
    pub(super) fn pattern(&mut self, pattern: Pattern) {
        match pattern {
            Pattern::Skip => {}
            Pattern::Variable(slot) => self.name(slot),
            Pattern::Array(array) => deeper(|| {
                self.word("[");
                self.elements(array, Style::Indented);
                self.word("]");
            }),
            Pattern::Object(object) => deeper(|| self.properties(object)),
        }
    }

    /// Prints the inside of an array pattern or a list of parameters.
    pub(super) fn elements(&mut self, array: &ArrayPattern, style: Style) {
        if !array.elements.is_empty() || array.rest.is_some() {
            self.inset(style, |printer| printer.element_list(array));
        }
    }

    fn element_list(&mut self, array: &ArrayPattern) {
        self.separated(array.elements, Self::element);
        match (array.rest, array.elements.last()) {
            (Some(rest), last) => self.rest(rest, last.is_some()),
            // A hole at the end is only there if a comma follows it.
            (None, Some(Element { pattern: Pattern::Skip, .. })) => self.word(","),
            (None, _) => {}
        }
    }

    fn properties(&mut self, object: &ObjectPattern) {
        if object.properties.is_empty() && object.rest.is_none() {
            return self.word("{}");
        }
        self.padded_braces(|printer| printer.property_list(object));
    }

    fn property_list(&mut self, object: &ObjectPattern) {
        self.separated(object.properties, |printer, &(key, ref element)| {
            if !matches!(element.pattern, Pattern::Variable(slot) if printer.is_name_of(key, slot))
            {
                printer.key(key, Some("__proto__"));
                printer.word(": ");
            }
            printer.element(element);
        });
        if let Some(rest) = object.rest {
            self.rest(Pattern::Variable(rest), !object.properties.is_empty());
        }
    }

    fn element(&mut self, element: &Element) {
        self.pattern(element.pattern);
        if let Some(default) = element.default {
            self.initializer(default);
        }
    }

    fn rest(&mut self, rest: Pattern, follows_others: bool) {
        if follows_others {
            self.comma();
        }
        self.word("...");
        self.pattern(rest);
    }
}
