//! Tail calls as jumps. A function that calls itself becomes a loop. Functions that call each other
//! become the cases of one loop in a shared function, which each of them calls.
//!
//! Either way the arguments travel in carriers, and each pass binds the parameters from those.

use lather_syntax::Site;

use super::cycles::{for_each_tail_call, jump_name};
use super::function::Activation;
use super::jump::{Purpose, TargetId};
use super::pattern::Mode;
use super::recur::Captures;
use super::{Destination, Lowerer, Sink};
use crate::bindings::Slot;
use crate::facts::{NEW_TARGET, STATEMENTS, THIS};
use crate::ir::{Element, Expr, Function, Kind, Pattern, VariableId};
use crate::js::{self, Head, Js, Mark, Node, StatementKind, Switch};

/// The functions whose tail calls become jumps in one loop, and the variables that carry their
/// arguments.
pub struct Tail<'j> {
    target: TargetId,
    /// The functions, sorted by name, each with its case in the `switch`.
    functions: &'j [(VariableId, usize, &'j Function<'j>)],
    selector: Option<Slot>,
    /// The carrier of each parameter, then one for the array of a rest parameter.
    carriers: &'j [Slot],
    receiver: Receiver,
}

/// The carriers of `this` and `new.target`, which a tail call makes undefined.
#[derive(Clone, Copy)]
struct Receiver {
    this: Option<Slot>,
    new_target: Option<Slot>,
}

impl Receiver {
    fn carriers<'j>(self) -> impl Iterator<Item = (Slot, Node<'j>)> {
        let this = self.this.map(|slot| (slot, Node::This));
        this.into_iter().chain(self.new_target.map(|slot| (slot, Node::NewTarget)))
    }
}

impl<'j> Tail<'j> {
    fn callee(&self, name: VariableId) -> Option<(usize, &'j Function<'j>)> {
        let index = self.functions.binary_search_by_key(&name, |&(name, ..)| name).ok()?;
        Some((self.functions[index].1, self.functions[index].2))
    }
}

fn carrier_count(function: &Function) -> usize {
    function.parameters.elements.len() + usize::from(function.parameters.rest.is_some())
}

impl<'j> Lowerer<'_, 'j> {
    pub(super) fn calls_itself(&self, function: &Function) -> bool {
        let mut found = false;
        if let Some(name) = jump_name(function, self.tables) {
            for_each_tail_call(&function.body, true, self.phase, &mut |to| found |= to == name);
        }
        found
    }

    pub(super) fn has_tail_call(&self, expr: &Expr) -> bool {
        let Some(tail) = self.activation.tail else { return false };
        let mut found = expr.has(STATEMENTS);
        if !found {
            for_each_tail_call(expr, true, self.phase, &mut |to| {
                found |= tail.callee(to).is_some()
            });
        }
        found
    }

    /// Lowers the call as a jump, if it can be one.
    pub(super) fn tail_call(&mut self, items: &'j [Expr<'j>], site: Site) -> bool {
        let (Some(tail), Kind::Variable(name)) = (self.activation.tail, items[0].kind) else {
            return false;
        };
        let Some((case, callee)) = tail.callee(name) else { return false };
        let mark = self.mark(site);
        let count = callee.parameters.elements.len();
        let carriers = &tail.carriers[..carrier_count(callee)];
        let arguments = &*self.values(&items[1..]);
        let (fixed, others) = arguments.split_at(count.min(arguments.len()));
        let has_rest = carriers.len() > count;
        if fixed.iter().any(|argument| matches!(argument.node, Node::Spread(_)))
            || !(has_rest || others.is_empty())
        {
            let pattern = js::Pattern::Array(self.alloc(self.list_of(carriers, count)));
            self.discard(
                self.pattern_assignment(pattern, Node::Array(arguments).into()).marked(mark),
            );
        } else {
            let mut values = fixed.to_vec();
            values.resize(count, Node::Undefined.into());
            values.extend(has_rest.then_some(Js::from(Node::Array(others))));
            self.assign_at_once(carriers, &values, mark);
        }
        for (carrier, _) in tail.receiver.carriers() {
            self.store(carrier, Node::Undefined.into());
        }
        if let Some(selector) = tail.selector {
            self.store(selector, Node::Number(case as f64).into());
        }
        self.emit_continue(tail.target, mark);
        true
    }

    /// The pattern `[a, b, ...c]` of `slots`, with a rest if there are more than `count`.
    fn list_of(&self, slots: &[Slot], count: usize) -> js::ArrayPattern<'j> {
        let elements = slots[..count].iter().map(|&slot| js::Element::from(slot));
        let rest = slots.get(count).map(|&slot| js::Pattern::Variable(slot));
        js::ArrayPattern { elements: self.arena.alloc_slice_fill_iter(elements), rest }
    }

    /// The parameters of a function that only receives its arguments into `slots`.
    fn receiving(&self, function: &Function, slots: &[Slot]) -> js::ArrayPattern<'j> {
        let elements = function.parameters.elements;
        let list =
            elements.iter().zip(slots).map(|(element, &slot)| self.plain_parameter(element, slot));
        let rest = slots.get(elements.len()).map(|&slot| js::Pattern::Variable(slot));
        js::ArrayPattern { elements: self.arena.alloc_slice_fill_iter(list), rest }
    }

    fn receiver(&mut self, functions: &[&'j Function<'j>]) -> Receiver {
        let uses = |flag| {
            functions.iter().any(|function| {
                function.body.has(flag) || Pattern::Array(&function.parameters).has(flag)
            })
        };
        Receiver {
            this: uses(THIS).then(|| self.carrier("receiver")),
            new_target: uses(NEW_TARGET).then(|| self.carrier("target")),
        }
    }

    /// Emits the body of a function that calls itself in tail position, and returns its parameters.
    pub(super) fn self_calling_function(
        &mut self,
        function: &'j Function<'j>,
    ) -> js::ArrayPattern<'j> {
        let mut captures = Captures::default();
        function.for_each_child(&mut |child| captures.search(child, self.phase));
        let parameters = function.parameters;
        let patterns = parameters.elements.iter().map(|element| element.pattern);
        let carriers: Vec<Slot> = (patterns.chain(parameters.rest))
            .map(|pattern| match pattern {
                Pattern::Variable(variable) if captures.may_hold(variable) => {
                    let slot = self.slot(variable);
                    self.carrier(&format!("next_{}", self.bindings.name(slot)))
                }
                _ => self.argument_for(pattern),
            })
            .collect();
        let receiver = self.receiver(&[function]);
        for (carrier, value) in receiver.carriers() {
            self.emit_declaration(js::Pattern::Variable(carrier), value.into(), Mark::NONE);
        }
        let name = function.name.expect("it calls itself by name");
        let target = self.open_target(Purpose::TailCalls, Sink::Return);
        let tail = self.alloc(Tail {
            target,
            functions: self.alloc([(name, 0, function)]),
            selector: None,
            carriers: self.arena.alloc_slice_copy(&carriers),
            receiver,
        });
        let body = self.nested(|this| this.one_call(function, tail));
        self.close_loop(Head::While(Node::Boolean(true).into()), body, Mark::NONE);
        self.receiving(function, &carriers)
    }

    /// Binds the parameters from the carriers, and runs the body.
    fn one_call(&mut self, function: &'j Function<'j>, tail: &'j Tail<'j>) {
        self.activation.tail = Some(tail);
        // An arrow keeps the `this` of the call that made it.
        if let Some(carrier) = tail.receiver.this {
            self.activation.this = self.spill(carrier.into()).node;
        }
        if let Some(carrier) = tail.receiver.new_target {
            self.activation.new_target = self.spill(carrier.into()).node;
        }
        let parameters = function.parameters;
        for (element, &carrier) in parameters.elements.iter().zip(tail.carriers) {
            self.bind_element(element, carrier, Mode::Declare, Mark::NONE);
        }
        if let Some(pattern) = parameters.rest {
            let rest = self.alloc(Element { pattern, default: None });
            self.bind_element(
                rest,
                tail.carriers[parameters.elements.len()],
                Mode::Declare,
                Mark::NONE,
            );
        }
        self.function_body(function, Destination::RETURN);
    }

    /// Emits the functions of a tail-call cycle and the dispatcher that runs them all. Returns the
    /// dispatcher's name.
    pub(super) fn cycle(&mut self, items: &[&'j Expr<'j>]) -> Slot {
        let functions: Vec<&Function> = (items.iter())
            .filter_map(|item| match item.at(self.phase).kind {
                Kind::DeclareFunction(function) => Some(function),
                _ => None,
            })
            .collect();
        let names: Vec<VariableId> =
            functions.iter().filter_map(|function| function.name).collect();
        let first = self.slot(names[0]);
        let runner = self.temporary(&format!("{}_cycle", self.bindings.name(first)));
        let receiver = self.receiver(&functions);
        for (case, (function, item)) in functions.iter().zip(items).enumerate() {
            self.entry(function, item.site, runner, case, receiver);
        }

        let selector = self.carrier("callee");
        let count = functions.iter().map(|function| carrier_count(function)).max().unwrap_or(0);
        let carriers: Vec<Slot> = (0..count).map(|_| self.carrier("argument")).collect();
        let by_name = (self.arena)
            .alloc_slice_fill_with(functions.len(), |case| (names[case], case, functions[case]));
        by_name.sort_unstable_by_key(|&(name, ..)| name);
        let body = self.activate(Activation::own(), |this| {
            let target = this.open_target(Purpose::TailCalls, Sink::Return);
            let tail = this.alloc(Tail {
                target,
                functions: by_name,
                selector: Some(selector),
                carriers: this.arena.alloc_slice_copy(&carriers),
                receiver,
            });
            let body = this.nested(|this| {
                let arena = this.arena;
                let cases = arena.alloc_slice_fill_iter(functions.iter().map(|function| {
                    this.declare_all(Pattern::Array(&function.parameters));
                    this.nested(|this| this.one_call(function, tail))
                }));
                this.emit(
                    StatementKind::Switch(this.alloc(Switch { selector, cases })),
                    Mark::NONE,
                );
            });
            this.close_loop(Head::While(Node::Boolean(true).into()), body, Mark::NONE);
        });
        let mut slots = vec![selector];
        slots.extend(receiver.carriers().map(|(carrier, _)| carrier).chain(carriers));
        let parameters = self.list_of(&slots, slots.len());
        let function = js::Function { name: Some(runner), parameters, body, ..Default::default() };
        self.emit(StatementKind::Function(self.alloc(function)), Mark::NONE);
        runner
    }

    /// The entry point of one function in a cycle: `function red(n) { return red_cycle(0, n); }`.
    fn entry(
        &mut self,
        function: &'j Function<'j>,
        site: Site,
        runner: Slot,
        case: usize,
        receiver: Receiver,
    ) {
        let parameters = function.parameters;
        let patterns = parameters.elements.iter().map(|element| element.pattern);
        let slots: Vec<Slot> = (patterns.chain(parameters.rest))
            .map(|pattern| {
                self.declare_all(pattern);
                self.argument_for(pattern)
            })
            .collect();
        let mark = self.mark(site);
        let mut call = vec![Js::from(runner).marked(mark), Node::Number(case as f64).into()];
        call.extend(receiver.carriers().map(|(_, value)| Js::from(value)));
        call.extend(slots.iter().map(|&slot| Js::from(slot)));
        let call = Js { node: Node::Call(self.arena.alloc_slice_copy(&call)), mark };
        let body = self.nested(|this| this.deliver(call, Destination::RETURN));
        let entry = js::Function {
            name: function.name.map(|name| self.slot(name)),
            parameters: self.receiving(function, &slots),
            body: self.with_directives(function, body),
            ..Default::default()
        };
        self.emit(StatementKind::Function(self.alloc(entry)), mark);
    }
}
