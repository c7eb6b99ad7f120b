//! Keeping the expander from steps that would fail, and that nobody asked to see.
//!
//! A partial view is cut from a whole expansion, since a step that is not shown may define a
//! macro whose step is. If that expansion fails, it is done again without the hidden steps of the
//! calls at fault. So `--once` can show the first step of a recursion that never ends.

use lather_syntax::{ExpansionId, NodeId, Syntax, stack};

use super::Selection;
use super::rebuild::is_call_of;
use crate::expand::{Expander, Outcome, Reported};

pub struct Horizon {
    selection: Selection,
    /// The offsets at which earlier attempts had errors.
    faults: Vec<u32>,
    /// The first node of each step's result, and how many steps lead to it.
    generations: Vec<(u32, usize)>,
}

impl Horizon {
    pub fn new(selection: Selection, faults: Vec<u32>) -> Horizon {
        Horizon { selection, faults, generations: Vec::new() }
    }

    pub fn note_step(&mut self, call: NodeId, first_of_result: NodeId) {
        self.generations.push((first_of_result.0, self.generation(call) + 1));
    }

    fn generation(&self, node: NodeId) -> usize {
        let earlier = self.generations.partition_point(|&(first, _)| first <= node.0);
        earlier.checked_sub(1).map_or(0, |index| self.generations[index].1)
    }

    fn withholds(&self, expander: &Expander, id: ExpansionId, call: &Syntax) -> bool {
        let written = expander.hygiene.expansion(id).outermost;
        // A call that is left as it is still shows the steps in its arguments.
        let is_passed_over = |names: &[String]| {
            !is_call_of(expander, id, names) && !mentions_any(expander, call, names)
        };
        call.node != NodeId::NONE
            && self.faults.iter().any(|fault| (written.start..written.end).contains(fault))
            && (self.selection.depth.is_some_and(|depth| self.generation(call.node) >= depth)
                || self.selection.only.as_deref().is_some_and(is_passed_over))
    }
}

impl Expander<'_> {
    /// Fails, without a word, for a step that is not to be taken.
    #[cold]
    pub fn check_horizon(&mut self, id: ExpansionId, call: &Syntax) -> Outcome<()> {
        let horizon = self.record.as_ref().and_then(|record| record.horizon.as_ref());
        let is_for_a_macro = self.place.macro_function.is_some();
        if !is_for_a_macro && horizon.is_some_and(|horizon| horizon.withholds(self, id, call)) {
            self.failures += 1;
            return Err(Reported);
        }
        Ok(())
    }
}

fn mentions_any(expander: &Expander, form: &Syntax, names: &[String]) -> bool {
    match (form.name(), form.sequence()) {
        (Some(name), _) => names.iter().any(|each| each == expander.text(name)),
        (_, Some((_, items))) => {
            stack::deeper(|| items.iter().any(|item| mentions_any(expander, item, names)))
        }
        _ => false,
    }
}
