//! Functions and classes.

use super::Printer;
use super::groups::Style;
use super::precedence::Level;
use crate::js::{
    Class, ClassMember, Element, Function, Js, Mark, Node, Pattern, Role, Statement, StatementKind,
};

impl Printer {
    pub(super) fn function(&mut self, function: &Function, mark: Mark) {
        let original = function.name.and_then(|name| self.names.original(name));
        self.mark_as(mark, original);
        self.word(if function.is_async { "async function" } else { "function" });
        if function.is_generator {
            self.word("*");
        }
        if function.is_generator || function.name.is_some() {
            self.word(" ");
        }
        if let Some(name) = function.name {
            self.mark_as(mark, original);
            self.name(name);
        }
        self.parameters_and_body(function, mark);
    }

    pub(super) fn arrow(&mut self, function: &Function, mark: Mark) {
        if function.is_async {
            self.word("async ");
        }
        self.parameters(function);
        self.word(" =>");
        let [Statement { kind: StatementKind::Return(only), .. }] = function.body else {
            self.word(" ");
            self.body(function.body);
            return self.mark_end(mark);
        };
        if matches!(only.node, Node::Array(_) | Node::Object(_) | Node::Template(_)) {
            self.word(" ");
            self.arrow_value(only);
        } else {
            self.hanging(|printer| printer.arrow_value(only));
        }
        self.mark_end(mark);
    }

    fn arrow_value(&mut self, value: &Js) {
        self.arrow_start = Some(self.code.len());
        self.value(value);
    }

    fn parameters(&mut self, function: &Function) {
        let style = match (function.parameters.elements, function.parameters.rest) {
            ([Element { pattern: Pattern::Object(_), .. }], None) => Style::Hugging,
            _ => Style::Indented,
        };
        self.word("(");
        self.elements(&function.parameters, style);
        self.word(")");
    }

    fn parameters_and_body(&mut self, function: &Function, mark: Mark) {
        self.parameters(function);
        self.word(" ");
        self.body(function.body);
        self.mark_end(mark);
    }

    pub(super) fn class(&mut self, class: &Class) {
        self.word("class ");
        if let Some(name) = class.name {
            self.name(name);
            self.word(" ");
        }
        if let Some(parent) = &class.parent {
            self.word("extends ");
            self.expression(parent, Level::Primary);
            self.word(" ");
        }
        self.braces(class.members, Self::class_member);
    }

    fn class_member(&mut self, member: &ClassMember) {
        self.mark(member.mark);
        if member.is_static && member.role != Role::Constructor {
            self.word("static ");
        }
        let function = match member.value.map(|value| value.node) {
            Some(Node::Function(function)) if member.role == Role::Block => {
                return self.block(function.body);
            }
            Some(Node::Function(function)) if member.role != Role::Field => function,
            _ => {
                self.key(member.key, Some("constructor"));
                member.value.iter().for_each(|value| self.initializer(value));
                return self.word(";");
            }
        };
        self.word(match (member.role, function.is_async, function.is_generator) {
            (Role::Constructor, ..) => "constructor",
            (Role::Getter, ..) => "get ",
            (Role::Setter, ..) => "set ",
            (_, true, true) => "async *",
            (_, true, false) => "async ",
            (_, false, true) => "*",
            (_, false, false) => "",
        });
        if member.role != Role::Constructor {
            self.key(member.key, Some("constructor"));
        }
        self.parameters_and_body(function, member.mark);
    }
}
