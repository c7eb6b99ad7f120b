//! Finds the calls in tail position, and the top-level functions that make them in a circle.

use lather_syntax::stack::deeper;
use rustc_hash::FxHashMap;

use crate::Tables;
use crate::facts::{CALLS, RETURN};
use crate::ir::{Expr, Function, Kind, Phase, VariableId};

/// Visits the variables that `expr` calls in tail position. `is_tail` is its own position.
pub fn for_each_tail_call(
    expr: &Expr,
    is_tail: bool,
    phase: Phase,
    visit: &mut impl FnMut(VariableId),
) {
    if !expr.has(CALLS) || !is_tail && !expr.has(RETURN) {
        return;
    }
    let is_last = |child: &Expr, items: &[Expr]| std::ptr::eq(child, &items[items.len() - 1]);
    match expr.kind {
        Kind::Try(_) => return,
        Kind::Call([Expr { kind: Kind::Variable(callee), .. }, ..]) if is_tail => visit(*callee),
        _ => {}
    }
    deeper(|| {
        expr.for_each_child(phase, |child| {
            let is_child_tail = match expr.kind {
                Kind::Return(_) => true,
                _ if !is_tail => false,
                Kind::If([test, ..]) => !std::ptr::eq(child, test),
                Kind::Block(block) => is_last(child, block.body),
                Kind::Logical(_, operands) => is_last(child, operands),
                Kind::Loop(repeated) => std::ptr::eq(child, &repeated.body),
                Kind::Label(..) | Kind::Phased(_) | Kind::Choice(_) => true,
                Kind::Function(_) | Kind::DeclareFunction(_) => return,
                Kind::Class(_) | Kind::DeclareClass(_) => return,
                _ => false,
            };
            for_each_tail_call(child, is_child_tail, phase, visit);
        });
    });
}

/// The function's name, if a call of that name is sure to be a plain call of this function.
pub fn jump_name(function: &Function, tables: Tables) -> Option<VariableId> {
    let is_plain = !function.is_async && !function.is_generator;
    function.name.filter(|&name| is_plain && !tables.variable(name).assigned)
}

/// The groups of two or more top-level functions that reach each other by tail calls.
#[derive(Default)]
pub struct Cycles {
    /// The groups, each as ascending indices of top-level items.
    groups: Vec<Vec<usize>>,
    group_of: FxHashMap<usize, usize>,
}

impl Cycles {
    pub fn find(body: &[Expr], tables: Tables, phase: Phase) -> Cycles {
        let mut callers = FxHashMap::default();
        let mut calls: Vec<(usize, Vec<VariableId>)> = Vec::new();
        for (index, item) in body.iter().enumerate() {
            if let Kind::DeclareFunction(function) = item.at(phase).kind
                && let Some(name) = jump_name(function, tables)
            {
                let mut callees = Vec::new();
                for_each_tail_call(&function.body, true, phase, &mut |callee| callees.push(callee));
                if !callees.is_empty() {
                    callers.insert(name, calls.len());
                    calls.push((index, callees));
                }
            }
        }
        let mut search = Search {
            callers: &callers,
            calls: &calls,
            states: vec![State::New; calls.len()],
            path: Vec::new(),
            cycles: Cycles::default(),
        };
        for caller in 0..calls.len() {
            search.visit(caller);
        }
        search.cycles
    }

    /// The members of the cycle that the top-level item is in.
    pub fn around(&self, index: usize) -> Option<&[usize]> {
        self.group_of.get(&index).map(|&group| self.groups[group].as_slice())
    }
}

/// The state of one function in the search for cycles.
#[derive(Clone, Copy)]
enum State {
    New,
    /// The function is on the search path, at this index.
    Open(usize),
    Done,
}

/// Tarjan's search for strongly connected components.
struct Search<'s> {
    callers: &'s FxHashMap<VariableId, usize>,
    calls: &'s [(usize, Vec<VariableId>)],
    states: Vec<State>,
    path: Vec<usize>,
    cycles: Cycles,
}

impl Search<'_> {
    /// Visits a function, and returns the lowest index on the search path that it reaches.
    fn visit(&mut self, caller: usize) -> usize {
        match self.states[caller] {
            State::New => {}
            State::Open(place) => return place,
            State::Done => return usize::MAX,
        }
        let place = self.path.len();
        self.states[caller] = State::Open(place);
        self.path.push(caller);
        let mut earliest = place;
        for callee in &self.calls[caller].1 {
            if let Some(&callee) = self.callers.get(callee) {
                earliest = earliest.min(deeper(|| self.visit(callee)));
            }
        }
        if earliest == place {
            let mut group = self.path.split_off(place);
            for member in &mut group {
                self.states[*member] = State::Done;
                *member = self.calls[*member].0;
            }
            if group.len() > 1 {
                group.sort_unstable();
                let number = self.cycles.groups.len();
                self.cycles.group_of.extend(group.iter().map(|&index| (index, number)));
                self.cycles.groups.push(group);
            }
        }
        earliest
    }
}
