//! Chains of property reads and method calls.

use lather_syntax::stack::deeper;

use super::{Lowerer, any_needs_statements};
use crate::bindings::Slot;
use crate::facts::{STATEMENTS, TALL, WRITES};
use crate::ir::{Action, BinaryOperator, Expr, Key, Link, UnaryOperator};
use crate::js::{self, If, Js, Mark, Member, Node, StatementKind};
use crate::spelling::is_standard_global;

/// Whether a chain's last link is evaluated or deleted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Value,
    Delete,
}

/// The links of a chain that remain to be lowered.
#[derive(Clone, Copy)]
struct Rest<'j> {
    links: &'j [Link<'j>],
    /// The number of links at the end that need no statements.
    expressions: usize,
    /// The number of links at the end that JavaScript's own `?.` can skip.
    skippable: usize,
    ending: Ending,
}

impl<'j> Lowerer<'_, 'j> {
    pub(super) fn chain(
        &mut self,
        object: &'j Expr<'j>,
        links: &'j [Link<'j>],
        ending: Ending,
    ) -> Js<'j> {
        let from_end = || links.iter().rev().take(TALL);
        let expressions = from_end().take_while(|link| !link.has(STATEMENTS)).count();
        let skippable = from_end()
            .take(expressions)
            .take_while(|link| !matches!(link.action, Action::CallOrRead))
            .count();
        let receiver = self.value(object);
        self.links(receiver, Rest { links, expressions, skippable, ending }, false)
    }

    /// Applies the links to `receiver`, which may already have been tested for nil.
    fn links(&mut self, mut receiver: Js<'j>, mut rest: Rest<'j>, mut is_tested: bool) -> Js<'j> {
        let mut has_optional = false;
        while let [link, later @ ..] = rest.links {
            let optional = link.optional && !is_tested && !matches!(receiver.node, Node::Super);
            if optional && rest.links.len() > rest.skippable {
                return deeper(|| self.unless_nil(receiver, rest));
            }
            has_optional |= optional || matches!(link.action, Action::OptionalCall(_));
            receiver = self.link(receiver, link, optional);
            if !later.is_empty() && later.len() % TALL == 0 {
                receiver = self.spill(receiver);
            }
            (rest.links, is_tested) = (later, false);
        }
        if has_optional {
            receiver.node = Node::OptionalChain(self.alloc(receiver));
        }
        match rest.ending {
            Ending::Value => receiver,
            Ending::Delete => self.unary(UnaryOperator::Delete, receiver),
        }
    }

    /// Lowers an optional link to an explicit nil test, since `?.` cannot skip what follows it.
    fn unless_nil(&mut self, receiver: Js<'j>, rest: Rest<'j>) -> Js<'j> {
        let skipped = match rest.ending {
            Ending::Value => Node::Undefined,
            Ending::Delete => Node::Boolean(true),
        };
        if rest.links.len() <= rest.expressions {
            let (first, again) = self.reusable(receiver);
            let value = self.links(again, rest, true);
            return self.conditional(self.is_nil(first), skipped.into(), value);
        }
        let receiver = self.fix(receiver);
        self.if_present(receiver, skipped, |this| this.links(receiver, rest, true))
    }

    /// Emits the statements of `rest` to run only if `tested` is not nil, and returns the variable
    /// that then holds its value, and else `skipped`.
    fn if_present(
        &mut self,
        tested: Js<'j>,
        skipped: Node<'j>,
        rest: impl FnOnce(&mut Self) -> Js<'j>,
    ) -> Js<'j> {
        let result: Slot = self.reserve(None);
        if !matches!(skipped, Node::Undefined) {
            self.store(result, skipped.into());
        }
        let consequent = self.nested(|this| {
            let value = rest(this);
            this.store(result, value);
        });
        let test = self.not(self.is_nil(tested));
        self.emit(
            StatementKind::If(self.alloc(If { test, consequent, alternative: &[] })),
            Mark::NONE,
        );
        result.into()
    }

    /// Expressions for the first use of a value and for later ones.
    fn reusable(&mut self, value: Js<'j>) -> (Js<'j>, Js<'j>) {
        if self.is_fixed(value) {
            return (value, value);
        }
        let slot = self.scratch_for(value);
        (self.assignment(slot.into(), value), slot.into())
    }

    /// Lowers the key of a link, which is evaluated after `receiver`.
    pub(super) fn key_after(&mut self, receiver: &mut Js<'j>, key: Key<'j>) -> js::Key<'j> {
        match key {
            Key::Computed(key) => {
                let key = self.value_after(receiver, key);
                js::Key::Computed(self.alloc(key))
            }
            _ => self.key(key),
        }
    }

    fn link(&mut self, mut object: Js<'j>, link: &'j Link<'j>, optional: bool) -> Js<'j> {
        // The method is looked up before the statements of its arguments run.
        let is_split = match link.action {
            Action::Call(arguments) => {
                any_needs_statements(arguments) && !is_standard_method(object, link)
            }
            Action::OptionalCall(arguments) => any_needs_statements(arguments),
            Action::Read | Action::CallOrRead => false,
        };
        if is_split {
            object = self.fix_receiver(object, link);
        }
        let key = self.key_after(&mut object, link.key);
        let mark = self.mark(link.site);
        let property =
            Js { node: Node::Member(self.alloc(Member { object, key, optional })), mark };
        match link.action {
            Action::Read => property,
            Action::CallOrRead => self.call_or_read(object, key, mark),
            Action::Call(arguments) if is_split => {
                let method = self.spill(property);
                self.applied(method, object, arguments, mark)
            }
            Action::OptionalCall(arguments) if is_split => {
                let method = self.spill(property);
                self.if_present(method, Node::Undefined, |this| {
                    this.applied(method, object, arguments, mark)
                })
            }
            Action::Call(arguments) => self.called(property, arguments, mark),
            Action::OptionalCall(arguments) => {
                self.called(Node::OptionalCallee(self.alloc(property)).into(), arguments, mark)
            }
        }
    }

    fn called(&mut self, callee: Js<'j>, arguments: &'j [Expr<'j>], mark: Mark) -> Js<'j> {
        let values = self.values(arguments);
        let operand = |index: usize| index.checked_sub(1).map_or(callee, |index| values[index]);
        Js { node: Node::Call(self.arena.alloc_slice_fill_with(values.len() + 1, operand)), mark }
    }

    /// Lowers a call of a method that has been looked up to `Reflect.apply(method, object, […])`. A
    /// function's own `call` may be something else, as it is for the proxies of an RPC client.
    fn applied(
        &mut self,
        method: Js<'j>,
        object: Js<'j>,
        arguments: &'j [Expr<'j>],
        mark: Mark,
    ) -> Js<'j> {
        let arguments = Node::Array(self.values(arguments)).into();
        let apply = self.member(Node::Global("Reflect").into(), js::Key::Named("apply"), mark);
        Js { node: Node::Call(self.alloc([apply, method, this_of(object), arguments])), mark }
    }

    fn fix_receiver(&mut self, object: Js<'j>, link: &Link) -> Js<'j> {
        match object.node {
            Node::Global(_) if link.has(WRITES) => self.spill(object),
            _ => self.fix(object),
        }
    }

    /// Lowers a call-or-read link to `typeof (trim = s.trim) === "function" ? trim.call(s) : trim`.
    fn call_or_read(&mut self, object: Js<'j>, key: js::Key<'j>, mark: Mark) -> Js<'j> {
        let (first, again) = self.reusable(object);
        let (read, property) = self.reusable(self.member(first, key, mark));
        let kind = self.unary(UnaryOperator::Typeof, read);
        let test = self.binary(BinaryOperator::StrictEqual, kind, Node::String("function").into());
        let callee = self.member(property, js::Key::Named("call"), mark);
        let call = Node::Call(self.alloc([callee, this_of(again)]));
        self.conditional(test, Js { node: call, mark }, property).marked(mark)
    }
}

/// The `this` that a method of `object` gets.
fn this_of(object: Js) -> Js {
    if matches!(object.node, Node::Super) { Node::This.into() } else { object }
}

/// Whether the method is one like `console.log`, which can be looked up after its arguments have
/// run because they assign no property.
fn is_standard_method(object: Js, link: &Link) -> bool {
    let holds_user_data = |name| matches!(name, "globalThis" | "window" | "document");
    matches!(object.node, Node::Global(name) if is_standard_global(name) && !holds_user_data(name))
        && matches!(link.key, Key::Named(_))
        && !link.has(WRITES)
}
