//! Lowering for a value: literals, operators and calls, and the way into every other form.

use lather_syntax::Site;
use lather_syntax::stack::deeper;

use super::chain::Ending;
use super::{Destination, Lowerer, Sink};
use crate::bindings::Slot;
use crate::facts::{STATEMENTS, TALL, WRITES};
use crate::ir::{BinaryOperator, Entry, Expr, Key, Kind, UnaryOperator};
use crate::js::{self, Js, Mark, Node};
use crate::spelling::{is_keyword, is_standard_global};

impl<'j> Lowerer<'_, 'j> {
    /// Lowers `expr` to an expression that must run right after the statements that this emits.
    #[inline(always)]
    pub(super) fn value(&mut self, expr: &'j Expr<'j>) -> Js<'j> {
        match expr.kind {
            Kind::Number(number) => Node::Number(number).into(),
            Kind::Variable(variable) => {
                Js { node: Node::Variable(self.slot(variable)), mark: self.mark(expr.site) }
            }
            Kind::Binary(operator, operands @ [_, _]) if !expr.has(STATEMENTS) => {
                self.plain_operation(operator, operands, expr.site)
            }
            _ => self.compound_value(expr),
        }
    }

    /// Lowers an operator on two operands that need no statements, which is the commonest form.
    #[inline(never)]
    fn plain_operation(
        &mut self,
        operator: BinaryOperator,
        operands: &'j [Expr<'j>],
        site: Site,
    ) -> Js<'j> {
        let both = deeper(
            #[inline(always)]
            || self.undisturbed(operands),
        );
        Js { node: Node::Binary(operator, both), mark: self.mark(site) }
    }

    /// Lowers two operands of which the second cannot disturb the first.
    #[inline(always)]
    fn undisturbed(&mut self, operands: &'j [Expr<'j>]) -> &'j [Js<'j>; 2] {
        let both = [self.value(&operands[0]), self.value(&operands[1])];
        self.alloc(both)
    }

    fn compound_value(&mut self, expr: &'j Expr<'j>) -> Js<'j> {
        if expr.facts.height() < TALL {
            return self.value_in(expr, None);
        }
        let value = self.value_in(expr, None);
        match value.node {
            Node::Function(_) | Node::Class(_) | Node::Spread(_) => value,
            _ => self.fix(value),
        }
    }

    /// Lowers `expr` as [`Self::value`] does, but a form that needs a variable for its result
    /// declares `result`.
    pub(super) fn value_in(&mut self, expr: &'j Expr<'j>, result: Option<Slot>) -> Js<'j> {
        deeper(|| self.expression(expr.at(self.phase), result))
    }

    pub(super) fn expression(&mut self, expr: &'j Expr<'j>, result: Option<Slot>) -> Js<'j> {
        let node = match expr.kind {
            Kind::Nil => return Node::Null.into(),
            Kind::Undefined => return Node::Undefined.into(),
            Kind::Boolean(truth) => return Node::Boolean(truth).into(),
            Kind::Number(number) => return Node::Number(number).into(),
            Kind::BigInt(digits) => return Node::BigInt(digits).into(),
            Kind::String(text) => return Node::String(text).into(),
            Kind::Template(parts) => self.template(parts),
            Kind::TemplateStrings(texts) => Node::TemplateStrings(texts),
            Kind::Regex(parts) => Node::Regex(parts),
            Kind::Array(items) => Node::Array(self.values(items)),
            Kind::Object(entries) => self.object(entries),
            Kind::Spread(items) => Node::Spread(self.operand(items)),
            Kind::Variable(variable) => Node::Variable(self.slot(variable)),
            Kind::Global(name) if is_keyword(name) => {
                let globals = Node::Global("globalThis").into();
                self.member(globals, js::Key::Named(name), Mark::NONE).node
            }
            Kind::Global(name) => {
                if !is_standard_global(name) {
                    let word = self.bindings.intern(name);
                    self.bindings.globals.push(word);
                }
                Node::Global(name)
            }
            Kind::This => self.activation.this,
            Kind::NewTarget => self.activation.new_target,
            Kind::Super => Node::Super,
            Kind::ImportMeta(url) if self.is_script => {
                let url = js::Entry::Property(js::Key::Named("url"), Node::String(url).into());
                Node::Object(self.alloc([url]))
            }
            Kind::ImportMeta(_) => Node::ImportMeta,
            Kind::PrivateName(name) => Node::PrivateName(self.private_name(name)),
            Kind::Unary(operator, operand) => self.unary_form(operator, operand),
            Kind::Binary(operator, operands) => self.fold(operator, operands),
            Kind::Call(items) => return self.call(expr, items),
            Kind::New(items) => Node::New(self.call_operands(expr, items)),
            Kind::Chain(chain) => return self.chain(&chain.object, chain.links, Ending::Value),
            Kind::Import(operands) => Node::Import(self.values(operands)),
            Kind::Assign(assign) => self.assign(assign).node,
            Kind::Destructure(declaration) => return self.destructure(declaration, expr.site),
            Kind::Function(function) => Node::Function(self.function_expression(function)),
            Kind::Class(class) => Node::Class(self.class_expression(class)),
            Kind::DeclareFunction(function) => self.function_declaration(function, expr.site),
            Kind::DeclareClass(class) => self.class_declaration(class, expr.site),
            Kind::Declare(declaration) => {
                let value = self.declaration(declaration, expr.site, Sink::Return);
                return value.unwrap_or(Node::Null.into());
            }
            Kind::Await(operand) => Node::Await(self.operand(operand)),
            Kind::Yield(operand) => Node::Yield(self.operand(operand)),
            Kind::YieldAll(operand) => Node::YieldAll(self.operand(operand)),
            Kind::Block(block) => return self.block_value(expr, block, result),
            Kind::If(parts) => return self.branch_value(expr, parts, result),
            Kind::Logical(operator, operands) => {
                return self.logical_value(expr, operator, operands, result);
            }
            Kind::Try(_) | Kind::Loop(_) | Kind::Label(..) => return self.through(expr, result),
            Kind::While(_)
            | Kind::ForRange(_)
            | Kind::ForOf(_)
            | Kind::Throw(_)
            | Kind::Debugger
            | Kind::Return(_)
            | Kind::Recur(_)
            | Kind::Break(_)
            | Kind::Continue(_) => {
                self.lower(expr, Destination::DISCARD);
                return Node::Null.into();
            }
            Kind::Phased(_) | Kind::Choice(_) => return self.value_in(expr, result),
        };
        Js { node, mark: self.mark(expr.site) }
    }

    /// Lowers a form as statements, and returns an expression for its value.
    pub(super) fn through(&mut self, expr: &'j Expr<'j>, result: Option<Slot>) -> Js<'j> {
        let slot = self.reserve(result);
        self.lower(expr, Sink::Initialize(slot).into());
        slot.into()
    }

    fn operand(&mut self, expr: &'j Expr<'j>) -> &'j Js<'j> {
        let value = self.value(expr);
        self.alloc(value)
    }

    pub(super) fn values(&mut self, items: &'j [Expr<'j>]) -> &'j mut [Js<'j>] {
        let start = self.operands.len();
        self.push_all(items);
        self.pop_from(start)
    }

    /// Lowers a call's callee and arguments. A standard global is assumed not to change, unless the
    /// arguments assign to something that could be it.
    fn call_operands(&mut self, call: &Expr, items: &'j [Expr<'j>]) -> &'j mut [Js<'j>] {
        let outer_writes = std::mem::replace(&mut self.activation.writes, call.has(WRITES));
        self.activation.writes |= outer_writes;
        let operands = self.values(items);
        self.activation.writes = outer_writes;
        operands
    }

    fn call(&mut self, expr: &Expr, items: &'j [Expr<'j>]) -> Js<'j> {
        let operands = self.call_operands(expr, items);
        let mark = self.mark(expr.site);
        let callee = operands[0];
        // Engines place a call at its callee.
        operands[0] = match callee.node {
            Node::Member(_) | Node::OptionalChain(_) => {
                Js { node: Node::Sequence(self.alloc([Node::Number(0.0).into(), callee])), mark }
            }
            _ => callee.marked(mark),
        };
        Js { node: Node::Call(operands), mark }
    }

    fn unary_form(&mut self, operator: UnaryOperator, operand: &'j Expr<'j>) -> Node<'j> {
        match (operator, operand.at(self.phase).kind) {
            (UnaryOperator::Delete, Kind::Chain(chain)) => {
                self.chain(&chain.object, chain.links, Ending::Delete).node
            }
            _ => Node::Unary(operator, self.operand(operand)),
        }
    }

    fn fold(&mut self, operator: BinaryOperator, operands: &'j [Expr<'j>]) -> Node<'j> {
        if let [_, right] = operands
            && !right.has(STATEMENTS)
        {
            return Node::Binary(operator, self.undisturbed(operands));
        }
        let mut left = self.value(&operands[0]);
        for (index, operand) in operands.iter().enumerate().skip(1) {
            if index % TALL == 0 {
                left = self.spill(left);
            }
            let right = self.value_after(&mut left, operand);
            left = self.binary(operator, left, right);
        }
        left.node
    }

    /// Lowers `expr` to a value that is evaluated after `earlier`.
    #[inline(always)]
    pub(super) fn value_after(&mut self, earlier: &mut Js<'j>, expr: &'j Expr<'j>) -> Js<'j> {
        if !expr.has(STATEMENTS) {
            return self.value(expr);
        }
        self.push(*earlier);
        let value = self.value(expr);
        *earlier = self.pop();
        value
    }

    fn template(&mut self, parts: &'j [Expr<'j>]) -> Node<'j> {
        let start = self.operands.len();
        for part in parts {
            let node = match part.kind {
                Kind::String(text) => Node::String(text),
                _ => Node::Hole(self.operand(part)),
            };
            self.push(node.into());
        }
        Node::Template(self.pop_from(start))
    }

    fn object(&mut self, entries: &'j [Entry<'j>]) -> Node<'j> {
        let start = self.operands.len();
        for entry in entries {
            let value = match entry {
                Entry::Property(key, value) => {
                    self.push_key(*key);
                    self.value(value)
                }
                Entry::Spread(source) => Node::Properties(self.operand(source)).into(),
            };
            self.push(value);
        }
        let mut operands = self.pop_from(start).iter();
        let arena = self.arena;
        Node::Object(arena.alloc_slice_fill_iter(entries.iter().map(|entry| {
            let key = match entry {
                Entry::Property(key, _) => self.pushed_key(*key, &mut operands),
                Entry::Spread(_) => js::Key::Named(""),
            };
            let value = *operands.next().expect("each entry pushed a value");
            match value.node {
                Node::Properties(source) => js::Entry::Spread(*source),
                _ => js::Entry::Property(key, value),
            }
        })))
    }

    pub(super) fn push_key(&mut self, key: Key<'j>) {
        if let Key::Computed(key) = key {
            let key = self.value(key);
            self.push(key);
        }
    }

    /// The key that [`Self::push_key`] was given.
    pub(super) fn pushed_key(
        &mut self,
        key: Key<'j>,
        operands: &mut impl Iterator<Item = &'j Js<'j>>,
    ) -> js::Key<'j> {
        match key {
            Key::Computed(_) => js::Key::Computed(operands.next().expect("the key was pushed")),
            _ => self.key(key),
        }
    }

    pub(super) fn key(&mut self, key: Key<'j>) -> js::Key<'j> {
        match key {
            Key::Named(name) => js::Key::Named(name),
            Key::Private(name) => js::Key::Private(self.private_name(name)),
            Key::Computed(key) => js::Key::Computed(self.operand(key)),
        }
    }

    fn private_name(&mut self, name: &str) -> &'j str {
        self.arena.alloc_str(self.bindings.private_name(name))
    }
}
