//! Calls, and the members that they call.

use lather_syntax::stack::deeper;

use super::Printer;
use super::groups::Style;
use super::precedence::Level;
use crate::js::{Js, Key, Mark, Member, Node};
use crate::spelling::is_identifier;

impl Printer {
    pub(super) fn call(&mut self, items: &[Js], mark: Mark) {
        if is_chained(items) {
            return self.group(Style::Indented, |printer| printer.method_chain(items));
        }
        self.expression(&items[0], Level::Primary);
        // Engines place a call at the name that it calls, and if there is none, at the bracket.
        if !matches!(items[0].node, Node::Variable(_) | Node::Global(_) | Node::Member(_)) {
            self.mark(mark);
        }
        self.arguments(&items[1..]);
    }

    /// Prints a run of method calls, such as `xs.filter(f).map(g)`, which may break before each dot.
    fn method_chain(&mut self, items: &[Js]) {
        let Node::Member(method) = items[0].node else { unreachable!("a method is a member") };
        match method.object.node {
            Node::Call(inner) if method_of(inner).is_some() => {
                self.mark(method.object.mark);
                deeper(|| self.method_chain(inner));
            }
            _ => self.expression(&method.object, Level::Primary),
        }
        // `Object.keys(x)` and `this.items()` read as one step.
        if !matches!(method.object.node, Node::Global(_) | Node::This | Node::Super) {
            self.may_break();
        }
        self.access(method, items[0].mark);
        self.arguments(&items[1..]);
    }

    pub(super) fn construction(&mut self, items: &[Js]) {
        self.word("new ");
        match holds_call(&items[0]) {
            true => self.parenthesized_if(true, |printer| printer.value(&items[0])),
            false => self.expression(&items[0], Level::Primary),
        }
        self.arguments(&items[1..]);
    }

    pub(super) fn arguments(&mut self, items: &[Js]) {
        let style = match items.last().map(|last| last.node) {
            None => return self.word("()"),
            Some(Node::Array([_, ..]) | Node::Object([_, ..])) => Style::Hugging,
            Some(_) => Style::Indented,
        };
        self.word("(");
        self.inset(style, |printer| printer.separated(items, Self::value));
        self.word(")");
    }

    pub(super) fn member(&mut self, member: &Member, mark: Mark) {
        self.expression(&member.object, Level::Primary);
        self.access(member, mark);
    }

    /// Prints what follows the object of a member: `.key`, `?.key` or `[key]`.
    #[inline]
    fn access(&mut self, member: &Member, mark: Mark) {
        let is_dotted = match member.key {
            Key::Named(name) => is_identifier(name),
            Key::Private(_) => true,
            Key::Computed(_) => false,
        };
        // Engines differ in whether they place an access at the dot or after it.
        self.mark(mark);
        match (member.optional, is_dotted) {
            (true, _) => self.word("?."),
            (false, true) => self.word("."),
            (false, false) => {}
        }
        match member.key {
            Key::Named(name) if !is_dotted => {
                self.word("[");
                self.key_literal(name);
                self.word("]");
            }
            key => self.key(key, None),
        }
    }
}

/// The method that a call calls, if it is written with a dot.
#[inline]
fn method_of<'j>(call: &[Js<'j>]) -> Option<&'j Member<'j>> {
    match call[0].node {
        Node::Member(member) if !matches!(member.key, Key::Computed(_)) => Some(member),
        _ => None,
    }
}

/// Whether a call is of a method, on what another method gives.
#[inline]
fn is_chained(call: &[Js]) -> bool {
    method_of(call).is_some_and(
        |method| matches!(method.object.node, Node::Call(inner) if method_of(inner).is_some()),
    )
}

/// Whether `new` would take the arguments of a call in its class for its own.
fn holds_call(mut class: &Js) -> bool {
    while let Node::Member(member) = class.node {
        class = &member.object;
    }
    matches!(class.node, Node::Call(_) | Node::Import(_))
}
