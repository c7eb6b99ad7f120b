//! Core that has passed the check goes in, and a JavaScript tree comes out.
//!
//! An expression is lowered either for its value ([`Lowerer::value`]) or towards a destination
//! ([`Lowerer::lower`]), and both may emit statements. Operands that are lowered but not yet used
//! wait on a stack, and emitting a statement first saves each of them that it could disturb. That
//! alone keeps evaluation from left to right.

mod assign;
mod block;
mod branch;
mod build;
mod chain;
mod class;
mod cycles;
mod flatten;
mod function;
mod jump;
mod loops;
mod pattern;
mod recur;
mod tail;
mod top;
mod value;

use bumpalo::Bump;
use lather_syntax::Site;
use lather_syntax::stack::deeper;

pub use cycles::Cycles;
pub use top::TopLevel;

use crate::Tables;
use crate::bindings::{Bindings, Claim, Slot};
use crate::facts::{RECUR, STATEMENTS};
use crate::ir::{Expr, Kind, Phase, VariableId};
use crate::js::{self, Body, Js, Keyword, Mark, Node, Pattern, Statement, StatementKind};
use crate::spelling::is_standard_global;
use function::Activation;
use jump::{Target, TargetId};

/// The consumer of a lowered expression's value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sink {
    Discard,
    Return,
    /// A variable that nothing reads until it has its final value, so it can hold intermediate
    /// ones.
    Initialize(Slot),
    /// A variable of the program, which must be written once and last.
    Store(Slot),
}

/// The continuation of a lowered expression: a sink for its value, and where control goes next.
#[derive(Clone, Copy)]
struct Destination {
    sink: Sink,
    /// The statement to break out of once the value has arrived.
    exit: Option<TargetId>,
}

impl Destination {
    const DISCARD: Destination = Destination { sink: Sink::Discard, exit: None };
    const RETURN: Destination = Destination { sink: Sink::Return, exit: None };

    /// Whether control never returns from this destination.
    fn leaves(self) -> bool {
        self.sink == Sink::Return || self.exit.is_some()
    }
}

impl From<Sink> for Destination {
    fn from(sink: Sink) -> Destination {
        Destination { sink, exit: None }
    }
}

/// The height from which a chain of `if`s is laid out flat, and not with `else if`.
const LONG_CHAIN: usize = 64;

/// The pass that lowers core expressions to JavaScript statements.
pub struct Lowerer<'l, 'j> {
    arena: &'j Bump,
    tables: Tables<'l, 'j>,
    phase: Phase,
    /// Whether the output is a classic script, and not a module.
    is_script: bool,
    bindings: &'l mut Bindings,
    /// The source site of each [`Mark`].
    sites: &'l mut Vec<Site>,
    /// The statements of all the open blocks.
    statements: Vec<Statement<'j>>,
    /// The index in `statements` at which the innermost block starts.
    block_start: usize,
    operands: Vec<Js<'j>>,
    /// The number of pending operands that no statement can disturb.
    settled: usize,
    targets: Vec<Target<'j>>,
    activation: Activation<'j>,
    depth: usize,
    /// The greatest block depth in the function being lowered.
    deepest: usize,
}

impl<'l, 'j> Lowerer<'l, 'j> {
    pub fn new(
        arena: &'j Bump,
        tables: Tables<'l, 'j>,
        phase: Phase,
        bindings: &'l mut Bindings,
        sites: &'l mut Vec<Site>,
    ) -> Self {
        sites.clear();
        sites.push(Site::NONE);
        Lowerer {
            arena,
            tables,
            phase,
            is_script: false,
            bindings,
            sites,
            statements: Vec::new(),
            block_start: 0,
            operands: Vec::new(),
            settled: 0,
            targets: Vec::new(),
            activation: Activation::top_level(),
            depth: 0,
            deepest: 0,
        }
    }

    /// Emits the statements that run `expr` and send its value to `to`.
    fn lower(&mut self, expr: &'j Expr<'j>, to: Destination) {
        deeper(|| self.lower_form(expr.at(self.phase), to));
    }

    fn lower_form(&mut self, expr: &'j Expr<'j>, to: Destination) {
        if to.exit.is_some() && !expr.has(RECUR) {
            let continues_chain = matches!(expr.kind, Kind::If(_) | Kind::Block(_))
                && expr.facts.height() >= LONG_CHAIN / 2;
            if !continues_chain {
                self.lower_form(expr, to.sink.into());
                return self.leave(to);
            }
        }
        match expr.kind {
            Kind::Block(block) => self.block(block, to),
            Kind::If(parts) => self.branch(expr, parts, to),
            Kind::Logical(operator, operands) => self.logical(expr, operator, operands, to),
            Kind::Declare(declaration) => {
                if let Some(value) = self.declaration(declaration, expr.site, to.sink) {
                    self.deliver(value, to);
                }
            }
            Kind::Assign(assign) if to.sink == Sink::Discard => {
                self.assign_for_effect(expr, assign);
            }
            Kind::Destructure(declaration) if to.sink == Sink::Discard => {
                let value = self.value(&declaration.value);
                let mark = self.mark(expr.site);
                self.bind(declaration.pattern, value, pattern::Mode::Assign, mark);
            }
            Kind::Call(items) if to.sink == Sink::Return && self.tail_call(items, expr.site) => {}
            Kind::Try(_) | Kind::Loop(_) | Kind::Label(..) if self.would_show(expr, to.sink) => {
                let result = self.reserve(None);
                self.lower_form(expr, Sink::Initialize(result).into());
                self.deliver(result.into(), to);
            }
            Kind::Try(attempt) => self.attempt(attempt, expr.site, to),
            Kind::Loop(repeated) => self.recurring_loop(expr, repeated, to),
            Kind::Label(label, body) => self.label(label, body, expr.site, to),
            Kind::While(_) | Kind::ForRange(_) | Kind::ForOf(_) => {
                self.plain_loop(expr);
                self.deliver(Node::Null.into(), to);
            }
            Kind::Throw(thrown) => {
                let thrown = self.value(thrown);
                let mark = self.mark(expr.site);
                self.emit(StatementKind::Throw(self.alloc(thrown)), mark);
            }
            Kind::Debugger => {
                let mark = self.mark(expr.site);
                self.emit(StatementKind::Debugger, mark);
                self.deliver(Node::Null.into(), to);
            }
            Kind::Return(result) => self.lower(result, Destination::RETURN),
            Kind::Recur(values) => self.recur(values, expr.site),
            Kind::Break(label) => self.break_form(label, expr.site),
            Kind::Continue(label) => self.continue_form(label, expr.site),
            _ => {
                let mut value = self.expression(expr, None);
                if value.mark == Mark::NONE && to.sink != Sink::Discard {
                    value.mark = self.mark(expr.site);
                }
                self.deliver(value, to);
            }
        }
    }

    /// Whether a `finally` could see the value in `sink` before the form has given it.
    fn would_show(&self, expr: &Expr, sink: Sink) -> bool {
        match (sink, expr.kind) {
            (Sink::Store(_), _) => true,
            (Sink::Initialize(slot), Kind::Try(attempt)) => {
                attempt.finalizer.is_some() && self.bindings[slot].claim != Claim::Temporary
            }
            _ => false,
        }
    }

    fn deliver(&mut self, value: Js<'j>, to: Destination) {
        match to.sink {
            Sink::Discard => self.discard(value),
            Sink::Return => self.emit(StatementKind::Return(self.alloc(value)), value.mark),
            Sink::Initialize(slot) | Sink::Store(slot) => self.store(slot, value),
        }
        self.leave(to);
    }

    fn leave(&mut self, to: Destination) {
        if let Some(target) = to.exit {
            self.emit_break(target, Mark::NONE);
        }
    }

    fn discard(&mut self, value: Js<'j>) {
        if !value.is_pure() {
            self.emit(StatementKind::Expression(self.alloc(value)), value.mark);
        }
    }

    fn store(&mut self, slot: Slot, value: Js<'j>) {
        if value.is(slot) {
            return;
        }
        // let x; x = 1  =>  let x = 1
        if let Some(Statement { kind: StatementKind::Reserve(reserved), .. }) =
            self.block_so_far().last()
            && *reserved == slot
            && self.bindings[slot].is_stable
        {
            self.statements.pop();
            let declaration = self.alloc((Pattern::Variable(slot), value));
            return self.emit(StatementKind::Declare(Keyword::Let, declaration), value.mark);
        }
        self.discard(self.assignment(slot.into(), value).marked(value.mark));
    }

    #[inline]
    fn block_so_far(&self) -> &[Statement<'j>] {
        &self.statements[self.block_start..]
    }

    fn is_reachable(&self) -> bool {
        !js::exits(self.block_so_far())
    }

    #[inline]
    fn emit(&mut self, kind: StatementKind<'j>, mark: Mark) {
        self.emit_statement(Statement::new(kind, mark));
    }

    fn emit_statement(&mut self, statement: Statement<'j>) {
        self.settle();
        if self.is_reachable() {
            self.statements.push(statement);
        } else if statement.is_declaration() {
            // A function above may still mention what it declares.
            self.statements.push(Statement { exits: true, ..statement });
        }
    }

    /// Spills the pending operands to temporaries, since other code is about to run before their
    /// use.
    #[inline]
    fn settle(&mut self) {
        if self.settled < self.operands.len() {
            self.settle_waiting();
        }
    }

    fn settle_waiting(&mut self) {
        let first = std::mem::replace(&mut self.settled, self.operands.len());
        for index in first..self.operands.len() {
            let operand = self.operands[index];
            let alone = std::slice::from_ref(self.alloc(operand));
            let node = match operand.node {
                Node::Spread(_) => {
                    let items = self.spill(Node::Array(alone).into());
                    Node::Spread(self.alloc(items))
                }
                Node::Properties(source) => {
                    let copy = Node::Object(self.alloc([js::Entry::Spread(*source)]));
                    let copy = self.spill(copy.into());
                    Node::Properties(self.alloc(copy))
                }
                Node::Hole(value) if !value.is_constant() => {
                    let text = self.spill(Node::Template(alone).into());
                    Node::Hole(self.alloc(text))
                }
                Node::Hole(_) | Node::Function(_) => continue,
                _ => self.fix(operand).node,
            };
            self.operands[index].node = node;
        }
    }

    /// An expression for the present value of `value`, which can be used later and more than once.
    fn fix(&mut self, value: Js<'j>) -> Js<'j> {
        if self.is_fixed(value) { value } else { self.spill(value) }
    }

    fn is_fixed(&self, value: Js) -> bool {
        match value.node {
            Node::Variable(slot) => self.bindings[slot].is_stable,
            Node::Global(name) => is_standard_global(name) && !self.activation.writes,
            Node::This | Node::Super | Node::NewTarget | Node::ImportMeta => true,
            Node::PrivateName(_) | Node::TemplateStrings(_) => true,
            _ => value.is_constant(),
        }
    }

    fn spill(&mut self, value: Js<'j>) -> Js<'j> {
        let slot = self.temporary_for(value);
        self.emit_declaration(Pattern::Variable(slot), value, value.mark);
        slot.into()
    }

    fn emit_declaration(&mut self, pattern: Pattern<'j>, value: Js<'j>, mark: Mark) {
        self.emit(
            StatementKind::Declare(self.keyword(pattern), self.alloc((pattern, value))),
            mark,
        );
    }

    fn keyword(&self, pattern: Pattern) -> Keyword {
        let mut keyword = Keyword::Const;
        pattern.for_each_slot(&mut |slot| match self.bindings[slot] {
            binding if binding.claim == Claim::Fixed => keyword = Keyword::Var,
            binding if !binding.is_constant && keyword == Keyword::Const => keyword = Keyword::Let,
            _ => {}
        });
        keyword
    }

    /// Declares the result variable of a form with several branches.
    fn reserve(&mut self, wanted: Option<Slot>) -> Slot {
        let slot = wanted.unwrap_or_else(|| self.temporary("result"));
        self.emit(StatementKind::Reserve(slot), Mark::NONE);
        slot
    }

    /// Collects what `fill` emits as a nested block.
    fn nested(&mut self, fill: impl FnOnce(&mut Self)) -> Body<'j> {
        self.settle();
        let outer_start = std::mem::replace(&mut self.block_start, self.statements.len());
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        fill(self);
        self.depth -= 1;
        let body = match *self.block_so_far() {
            [Statement { kind: StatementKind::Block(only), .. }] => only,
            ref statements => self.arena.alloc_slice_copy(statements),
        };
        self.statements.truncate(self.block_start);
        self.block_start = outer_start;
        body
    }

    #[inline]
    fn push(&mut self, operand: Js<'j>) {
        self.operands.push(operand);
    }

    #[inline]
    fn pop(&mut self) -> Js<'j> {
        let operand = self.operands.pop().expect("an operand was pushed");
        self.settled = self.settled.min(self.operands.len());
        operand
    }

    /// Pops all the operands from `start` on.
    fn pop_from(&mut self, start: usize) -> &'j mut [Js<'j>] {
        let operands = self.arena.alloc_slice_copy(&self.operands[start..]);
        self.operands.truncate(start);
        self.settled = self.settled.min(start);
        operands
    }

    fn push_all(&mut self, items: &'j [Expr<'j>]) {
        for item in items {
            let value = self.value(item);
            self.push(value);
        }
    }

    #[inline]
    fn mark(&mut self, site: Site) -> Mark {
        if site == Site::NONE {
            return Mark::NONE;
        }
        self.sites.push(site);
        Mark(self.sites.len() as u32 - 1)
    }

    #[inline]
    fn slot(&mut self, variable: VariableId) -> Slot {
        self.bindings.slot(variable, self.tables)
    }

    fn declare(&mut self, variable: VariableId) -> Slot {
        self.bindings.declare(variable, self.tables)
    }
}

fn any_needs_statements(items: &[Expr]) -> bool {
    items.iter().any(|item| item.has(STATEMENTS))
}
