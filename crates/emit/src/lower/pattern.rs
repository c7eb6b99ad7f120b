//! Destructuring. A pattern is JavaScript's own unless a default or key in it needs statements.
//!
//! Then an object is taken apart one property at a time. An array, or an object with a rest, has
//! all its items fetched first, and the defaults run afterwards in their order.

use lather_syntax::Site;
use lather_syntax::stack::deeper;

use super::{Lowerer, Sink};
use crate::bindings::Slot;
use crate::facts::STATEMENTS;
use crate::ir::{
    ArrayPattern, BinaryOperator, Declaration, Element, Expr, Key, ObjectPattern, Pattern,
};
use crate::js::{self, Js, Mark, Node};

/// Whether a pattern declares its variables or assigns existing ones.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Declare,
    Assign,
}

impl<'j> Lowerer<'_, 'j> {
    pub(super) fn declare_all(&mut self, pattern: Pattern) {
        pattern.for_each_variable(&mut |variable| {
            self.declare(variable);
        });
    }

    pub(super) fn destructure(&mut self, declaration: &'j Declaration<'j>, site: Site) -> Js<'j> {
        let value = self.value(&declaration.value);
        let mark = self.mark(site);
        if declaration.pattern.has(STATEMENTS) {
            let value = self.fix(value);
            self.bind(declaration.pattern, value, Mode::Assign, mark);
            return value;
        }
        let pattern = self.pattern(declaration.pattern, Mode::Assign);
        self.pattern_assignment(pattern, value).marked(mark)
    }

    pub(super) fn pattern_assignment(&self, pattern: js::Pattern<'j>, value: Js<'j>) -> Js<'j> {
        match pattern {
            js::Pattern::Skip => value,
            js::Pattern::Variable(slot) => self.assignment(slot.into(), value),
            _ => Node::Destructure(self.alloc((pattern, value))).into(),
        }
    }

    /// Emits the statements that match `value` against the pattern.
    pub(super) fn bind(&mut self, pattern: Pattern<'j>, value: Js<'j>, mode: Mode, mark: Mark) {
        match pattern {
            Pattern::Array(array) if pattern.has(STATEMENTS) => {
                deeper(|| self.bind_array(array, value, mode, mark));
            }
            Pattern::Object(object) if pattern.has(STATEMENTS) => {
                deeper(|| self.bind_object(object, value, mode, mark));
            }
            _ => {
                let pattern = self.pattern(pattern, mode);
                self.emit_binding(pattern, value, mode, mark);
            }
        }
    }

    fn emit_binding(&mut self, pattern: js::Pattern<'j>, value: Js<'j>, mode: Mode, mark: Mark) {
        if mode == Mode::Assign || matches!(pattern, js::Pattern::Skip) {
            self.discard(self.pattern_assignment(pattern, value).marked(mark));
        } else {
            self.emit_declaration(pattern, value, mark);
        }
    }

    /// A variable for the item that `element` is to match later.
    fn item_for(&mut self, element: &Element) -> Slot {
        let slot = self.temporary("item");
        self.bindings[slot].is_constant = element.default.is_none();
        slot
    }

    fn bind_array(&mut self, array: &'j ArrayPattern<'j>, value: Js<'j>, mode: Mode, mark: Mark) {
        let items: Vec<Slot> =
            array.elements.iter().map(|element| self.item_for(element)).collect();
        let rest = array.rest.map(|pattern| (pattern, self.temporary("rest")));
        let fetch = js::ArrayPattern {
            elements: self.arena.alloc_slice_fill_iter(items.iter().map(|&item| item.into())),
            rest: rest.map(|(_, slot)| js::Pattern::Variable(slot)),
        };
        self.emit_declaration(js::Pattern::Array(self.alloc(fetch)), value, mark);
        for (element, item) in array.elements.iter().zip(items) {
            self.bind_element(element, item, mode, mark);
        }
        if let Some((pattern, slot)) = rest {
            self.bind(pattern, slot.into(), mode, mark);
        }
    }

    fn bind_object(
        &mut self,
        object: &'j ObjectPattern<'j>,
        value: Js<'j>,
        mode: Mode,
        mark: Mark,
    ) {
        let source = self.fix(value);
        let group_size = if object.rest.is_some() { object.properties.len() } else { 1 };
        for group in object.properties.chunks(group_size) {
            let mut items = Vec::new();
            let mut properties = Vec::new();
            for (key, element) in group {
                let key = match *key {
                    Key::Computed(key) => {
                        let key = self.value(key);
                        let key = self.fix(key);
                        js::Key::Computed(self.alloc(key))
                    }
                    key => self.key(key),
                };
                let item = self.item_for(element);
                items.push(item);
                properties.push((key, item.into()));
            }
            let rest = object.rest.map(|_| self.temporary("rest"));
            let fetch =
                js::ObjectPattern { properties: self.arena.alloc_slice_copy(&properties), rest };
            self.emit_declaration(js::Pattern::Object(self.alloc(fetch)), source, mark);
            for ((_, element), item) in group.iter().zip(items) {
                self.bind_element(element, item, mode, mark);
            }
            if let Some((variable, slot)) = object.rest.zip(rest) {
                self.bind(Pattern::Variable(variable), slot.into(), mode, mark);
            }
        }
    }

    /// Matches the value in `item`, which this may assign, against the element.
    pub(super) fn bind_element(
        &mut self,
        element: &'j Element<'j>,
        item: Slot,
        mode: Mode,
        mark: Mark,
    ) {
        if let Some(default) = element.default {
            self.apply_default(item, default);
        }
        if !matches!(element.pattern, Pattern::Variable(variable) if self.slot(variable) == item) {
            self.bind(element.pattern, item.into(), mode, mark);
        }
    }

    fn apply_default(&mut self, item: Slot, default: &'j Expr<'j>) {
        let body = self.nested(|this| this.lower(default, Sink::Initialize(item).into()));
        let test = self.binary(BinaryOperator::StrictEqual, item.into(), Node::Undefined.into());
        self.emit_if(test, body, &[], Mark::NONE);
    }

    /// Lowers a pattern that needs no statements.
    pub(super) fn pattern(&mut self, pattern: Pattern<'j>, mode: Mode) -> js::Pattern<'j> {
        let arena = self.arena;
        match pattern {
            Pattern::Skip => js::Pattern::Skip,
            Pattern::Variable(variable) => js::Pattern::Variable(self.slot(variable)),
            Pattern::Array(array) => deeper(|| {
                let elements = array.elements.iter().map(|element| match element {
                    Element { pattern: Pattern::Skip, default: None } => {
                        js::Element { pattern: js::Pattern::Skip, default: None }
                    }
                    _ => self.element(element, mode),
                });
                let elements = arena.alloc_slice_fill_iter(elements);
                let rest = array.rest.map(|rest| self.named_pattern(rest, mode));
                js::Pattern::Array(arena.alloc(js::ArrayPattern { elements, rest }))
            }),
            Pattern::Object(object) => deeper(|| {
                let properties = object.properties.iter().map(|(key, element)| {
                    let key = match *key {
                        Key::Computed(key) => js::Key::Computed(self.pattern_operand(key)),
                        key => self.key(key),
                    };
                    (key, self.element(element, mode))
                });
                let properties = arena.alloc_slice_fill_iter(properties);
                let rest = object.rest.map(|rest| self.slot(rest));
                js::Pattern::Object(arena.alloc(js::ObjectPattern { properties, rest }))
            }),
        }
    }

    pub(super) fn element(&mut self, element: &'j Element<'j>, mode: Mode) -> js::Element<'j> {
        let pattern = self.named_pattern(element.pattern, mode);
        js::Element {
            pattern,
            default: element.default.map(|default| self.pattern_operand(default)),
        }
    }

    /// Lowers a pattern for a position where JavaScript cannot leave a hole.
    pub(super) fn named_pattern(&mut self, pattern: Pattern<'j>, mode: Mode) -> js::Pattern<'j> {
        if !matches!(pattern, Pattern::Skip) {
            return self.pattern(pattern, mode);
        }
        let slot = self.temporary("_");
        if mode == Mode::Assign {
            self.activation.scratch.push(slot);
        }
        js::Pattern::Variable(slot)
    }
}
