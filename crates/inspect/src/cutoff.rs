//! Keeping the expander from steps that would fail, and that nobody asked to see.
//!
//! A partial view is cut from a whole expansion, since a step that is not shown may define a
//! macro whose step is. If that expansion fails, it is done again without the hidden steps of the
//! calls at fault. So `--once` can show the first step of a recursion that never ends.

use lather_model::{History, Program, is_call_of};
use lather_syntax::{ExpansionId, NodeId, Syntax, stack};

use crate::expansion::Selection;

/// Which steps an expansion leaves out.
pub struct Cutoff {
    selection: Selection,
    /// The offsets at which earlier attempts had errors.
    faults: Vec<u32>,
}

impl Cutoff {
    /// Makes a cutoff for a view of `selection`, given the offsets of earlier attempts' errors.
    pub fn new(selection: Selection, faults: Vec<u32>) -> Cutoff {
        Cutoff { selection, faults }
    }

    /// Whether a call is to be left as it is.
    pub fn withholds(
        &self,
        program: &Program,
        history: &History,
        id: ExpansionId,
        call: &Syntax,
    ) -> bool {
        let written = program.hygiene.expansion(id).outermost;
        // A call that is left as it is still shows the steps in its arguments.
        let is_passed_over = |names: &[String]| {
            !is_call_of(program, id, names) && !mentions_any(program, call, names)
        };
        call.node != NodeId::NONE
            && self.faults.iter().any(|fault| (written.start..written.end).contains(fault))
            && (self.selection.depth.is_some_and(|depth| history.generation(call.node) >= depth)
                || self.selection.only.as_deref().is_some_and(is_passed_over))
    }
}

fn mentions_any(program: &Program, form: &Syntax, names: &[String]) -> bool {
    match (form.name(), form.sequence()) {
        (Some(name), _) => names.iter().any(|each| each == program.text(name)),
        (_, Some((_, items))) => {
            stack::deeper(|| items.iter().any(|item| mentions_any(program, item, names)))
        }
        _ => false,
    }
}
