//! Classes.

use lather_syntax::Site;

use super::function::Activation;
use super::{Destination, Lowerer};
use crate::bindings::{Claim, Slot};
use crate::ir::{Class, Expr, MemberKind};
use crate::js::{self, ClassMember, Js, Node, Role, StatementKind};

impl<'j> Lowerer<'_, 'j> {
    pub(super) fn class_declaration(&mut self, class: &'j Class<'j>, site: Site) -> Node<'j> {
        let Some(name) = class.name.map(|name| self.slot(name)) else {
            return Node::Class(self.class(class, None));
        };
        let lowered = self.class(class, Some(name));
        let mark = self.mark(site);
        if self.bindings[name].claim == Claim::Fixed {
            self.emit_declaration(js::Pattern::Variable(name), Node::Class(lowered).into(), mark);
        } else {
            self.emit(StatementKind::Class(lowered), mark);
        }
        Node::Variable(name)
    }

    pub(super) fn class_expression(&mut self, class: &'j Class<'j>) -> &'j js::Class<'j> {
        let name = class.name.map(|name| self.declare(name));
        name.into_iter().for_each(|name| self.claim_for_definition(name));
        self.class(class, name)
    }

    fn class(&mut self, class: &'j Class<'j>, name: Option<Slot>) -> &'j js::Class<'j> {
        let start = self.operands.len();
        self.push_all(class.parent.as_slice());
        class.members.iter().for_each(|member| self.push_key(member.key));
        let mut operands = self.pop_from(start).iter();
        let parent = class.parent.and_then(|_| operands.next().copied());
        let arena = self.arena;
        let members = arena.alloc_slice_fill_iter(class.members.iter().map(|member| {
            let key = self.pushed_key(member.key, &mut operands);
            let mut method =
                |function, to| Some(Node::Function(self.function(function, None, to)).into());
            let (role, value) = match &member.kind {
                MemberKind::Constructor(function) => {
                    (Role::Constructor, method(function, Destination::DISCARD))
                }
                MemberKind::Method(function) => {
                    (Role::Method, method(function, Destination::RETURN))
                }
                MemberKind::Getter(function) => {
                    (Role::Getter, method(function, Destination::RETURN))
                }
                MemberKind::Setter(function) => {
                    (Role::Setter, method(function, Destination::DISCARD))
                }
                MemberKind::Field(value) => {
                    let lower = |value| self.enclosed(value, Activation::own());
                    (Role::Field, value.as_ref().map(lower))
                }
                MemberKind::StaticBlock(body) => (Role::Block, Some(self.static_block(body))),
            };
            ClassMember {
                key,
                is_static: member.is_static,
                role,
                value,
                mark: self.mark(member.site),
            }
        }));
        self.alloc(js::Class { name, parent, members })
    }

    fn static_block(&mut self, body: &'j Expr<'j>) -> Js<'j> {
        let body = self.activate(Activation::own(), |this| this.lower(body, Destination::DISCARD));
        Node::Function(self.alloc(js::Function { body, ..js::Function::default() })).into()
    }
}
