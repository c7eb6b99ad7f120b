//! `loop` and `recur`. A loop's variables are assigned in place, except that one which a closure
//! could see is declared anew in each pass, from a carrier outside the loop.

use lather_syntax::Site;
use lather_syntax::stack::deeper;
use smallvec::SmallVec;

use super::jump::Purpose;
use super::pattern::Mode;
use super::{Destination, Lowerer, Sink};
use crate::bindings::Slot;
use crate::facts::{CLOSURE, JUMP, RECUR, STATEMENTS};
use crate::ir::{Declaration, Expr, Kind, Loop, Pattern, Phase, VariableId};
use crate::js::{self, Head, Js, Mark, Node};

/// The variables that a `loop` carries from one iteration to the next.
pub struct Pass<'j> {
    bindings: &'j [Declaration<'j>],
    /// The variables of all the loop's patterns, from the left.
    variables: &'j [Carried],
}

#[derive(Clone, Copy)]
struct Carried {
    variable: VariableId,
    carrier: Slot,
    /// The slot that the body uses: the carrier, or this iteration's copy.
    current: Slot,
}

/// The variables that the closures in some code mention.
#[derive(Default)]
pub struct Captures {
    mentioned: Vec<VariableId>,
    visited: usize,
}

impl Captures {
    /// The number of expressions after which the search for captures gives up, which keeps nested
    /// loops linear.
    const BUDGET: usize = 400;

    pub fn search(&mut self, expr: &Expr, phase: Phase) {
        self.search_in(expr, phase, false);
    }

    fn search_in(&mut self, expr: &Expr, phase: Phase, in_closure: bool) {
        if !(in_closure || expr.has(CLOSURE)) || self.visited > Self::BUDGET {
            return;
        }
        self.visited += 1;
        let in_closure = match expr.kind {
            Kind::Variable(variable) => return self.mentioned.push(variable),
            Kind::Destructure(declaration) if in_closure => {
                declaration.pattern.for_each_variable(&mut |changed| self.mentioned.push(changed));
                true
            }
            Kind::Function(_) | Kind::DeclareFunction(_) => true,
            Kind::Class(_) | Kind::DeclareClass(_) => true,
            _ => in_closure,
        };
        deeper(|| expr.for_each_child(phase, |child| self.search_in(child, phase, in_closure)));
    }

    pub fn may_hold(&self, variable: VariableId) -> bool {
        self.visited > Self::BUDGET || self.mentioned.contains(&variable)
    }
}

impl<'j> Lowerer<'_, 'j> {
    pub(super) fn recurring_loop(
        &mut self,
        expr: &'j Expr<'j>,
        form: &'j Loop<'j>,
        to: Destination,
    ) {
        let pass = self.first_pass(expr, form);
        let mark = self.mark(expr.site);
        let target = self.open_target(Purpose::Loop(expr, Some(pass)), to.sink);
        let exit = (to.sink != Sink::Return).then_some(target);
        let is_copied = |carried: &&Carried| carried.current != carried.carrier;
        let copies = || pass.variables.iter().filter(is_copied);

        // (loop [i 0] (if (< i n) (recur (+ i 1)) i))  =>  while (i < n) i += 1; return i;
        if let Kind::If([test, first, second]) = form.body.bare(self.phase).kind
            && copies().next().is_none()
            && !test.has(STATEMENTS)
            && !form.body.has(JUMP)
            && first.has(RECUR) != second.has(RECUR)
            && let (again, done) = if first.has(RECUR) { (first, second) } else { (second, first) }
            && (to.sink == Sink::Return || self.always_recurs(again))
        {
            let test = self.value(test);
            let test = if first.has(RECUR) { test } else { self.negate(test) };
            let body = self.nested(|this| this.lower(again, Destination { exit, ..to }));
            self.close_loop(Head::While(test), body, mark);
            return self.lower(done, to);
        }

        let body = self.nested(|this| {
            for carried in copies() {
                let copy = js::Pattern::Variable(carried.current);
                this.emit_declaration(copy, carried.carrier.into(), Mark::NONE);
            }
            this.lower(&form.body, Destination { exit, ..to });
        });
        self.close_loop(Head::While(Node::Boolean(true).into()), body, mark);
    }

    fn always_recurs(&self, expr: &Expr) -> bool {
        match expr.at(self.phase).kind {
            Kind::Recur(_) => true,
            Kind::Block(block) => {
                block.body.last().is_some_and(|last| deeper(|| self.always_recurs(last)))
            }
            Kind::If([_, first, second]) => {
                deeper(|| self.always_recurs(first) && self.always_recurs(second))
            }
            _ => false,
        }
    }

    /// Binds a loop's variables to their initial values.
    fn first_pass(&mut self, expr: &'j Expr<'j>, form: &'j Loop<'j>) -> &'j Pass<'j> {
        let mut captures = Captures::default();
        if form.body.has(RECUR | JUMP) {
            captures.search(expr, self.phase);
        }
        let mut variables = bumpalo::collections::Vec::new_in(self.arena);
        for binding in form.bindings {
            binding.pattern.for_each_variable(&mut |variable| {
                let slot = self.declare(variable);
                self.bindings[slot].is_constant &=
                    captures.may_hold(variable) || !form.body.has(RECUR);
                variables.push(Carried { variable, carrier: slot, current: slot });
            });
            self.declaration(binding, binding.value.site, Sink::Discard);
        }
        for carried in variables.iter_mut().filter(|carried| captures.may_hold(carried.variable)) {
            let name = format!("next_{}", self.bindings.name(carried.current));
            carried.carrier = self.carrier(&name);
            let carrier = js::Pattern::Variable(carried.carrier);
            self.emit_declaration(carrier, carried.current.into(), Mark::NONE);
            carried.current = self.declare(carried.variable);
        }
        self.alloc(Pass { bindings: form.bindings, variables: variables.into_bump_slice() })
    }

    /// Copies this iteration's values to the carriers, for a `continue`.
    pub(super) fn carry_over(&mut self, pass: &Pass) {
        for carried in pass.variables {
            if !self.bindings[carried.current].is_constant {
                self.store(carried.carrier, carried.current.into());
            }
        }
    }

    pub(super) fn recur(&mut self, values: &'j [Expr<'j>], site: Site) {
        let mut open = self.targets.iter().enumerate().rev();
        let found = open.find_map(|(index, target)| match target.purpose {
            Purpose::Loop(_, Some(pass)) => Some((index, pass)),
            _ => None,
        });
        let (target, pass) = found.expect("the check found its loop");
        let mark = self.mark(site);
        if pass.bindings.iter().all(|binding| matches!(binding.pattern, Pattern::Variable(_))) {
            let carriers: SmallVec<[Slot; 8]> =
                pass.variables.iter().map(|carried| carried.carrier).collect();
            let values = self.values(values);
            self.assign_at_once(&carriers, values, mark);
        } else if pass.variables.iter().all(|carried| carried.current == carried.carrier) {
            self.assign_patterns(pass, values, mark);
        } else {
            self.rebind(pass, values, mark);
        }
        self.emit_continue(target, mark);
    }

    fn assign_patterns(&mut self, pass: &Pass<'j>, values: &'j [Expr<'j>], mark: Mark) {
        let start = self.operands.len();
        self.push_all(values);
        if values.len() > 1 {
            self.settle();
        }
        let values = self.pop_from(start);
        // The loop's own variables count as stable, but here an earlier pattern changes them.
        for value in values.iter_mut().skip(1) {
            if pass.variables.iter().any(|carried| value.is(carried.carrier)) {
                *value = self.spill(*value);
            }
        }
        for (binding, value) in pass.bindings.iter().zip(values) {
            self.bind(binding.pattern, *value, Mode::Assign, mark);
        }
    }

    /// Binds the patterns again, to new variables that their defaults can see and keep.
    fn rebind(&mut self, pass: &Pass<'j>, values: &'j [Expr<'j>], mark: Mark) {
        let start = self.operands.len();
        self.push_all(values);
        self.settle();
        for (binding, value) in pass.bindings.iter().zip(&*self.pop_from(start)) {
            self.declare_all(binding.pattern);
            self.bind(binding.pattern, *value, Mode::Declare, mark);
        }
        for carried in pass.variables {
            let next = self.slot(carried.variable);
            self.store(carried.carrier, next.into());
            self.bindings.redirect(carried.variable, carried.current);
        }
    }

    /// Runs the values in order, and assigns them as if all had run first. No closure sees the
    /// carriers, so only a later value could tell.
    pub(super) fn assign_at_once(&mut self, carriers: &[Slot], values: &[Js<'j>], mark: Mark) {
        /// The number of values above which searching them for dependencies costs more than it
        /// saves.
        const MANY: usize = 16;
        let mut delayed: SmallVec<[(Slot, Js); 4]> = SmallVec::new();
        for (index, (&carrier, &value)) in carriers.iter().zip(values).enumerate() {
            let value = value.marked(if value.mark == Mark::NONE { mark } else { value.mark });
            if values.len() > MANY
                || values[index + 1..].iter().any(|later| mentions(later, carrier))
            {
                let is_kept = value.is(carrier) && self.bindings[carrier].is_stable;
                let saved = if value.is_constant() || is_kept { value } else { self.spill(value) };
                delayed.push((carrier, saved));
            } else {
                self.store(carrier, value);
            }
        }
        delayed.into_iter().for_each(|(carrier, value)| self.store(carrier, value));
    }
}

fn mentions(value: &Js, slot: Slot) -> bool {
    let mut found = value.is(slot) || matches!(value.node, Node::Destructure(_) | Node::Class(_));
    value.for_each_operand(|operand| found = found || deeper(|| mentions(operand, slot)));
    found
}
