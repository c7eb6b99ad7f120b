//! How one output sees variables differently from the program, which linking leaves as it is.

use lather_emit::Tables;
use lather_emit::ir::Variable;
use lather_model::{BindingId, Program};
use rustc_hash::FxHashMap;

/// The variables that an output names or treats in its own way. An imported variable takes its
/// local name, and one that other code can assign counts as assigned.
#[derive(Default)]
pub struct VariableChanges(FxHashMap<BindingId, Variable>);

impl VariableChanges {
    /// A variable as the output sees it.
    pub fn get(&self, program: &Program, id: BindingId) -> Variable {
        let own = || Variable { assigned: program.is_assigned(id), ..*program.scopes.variable(id) };
        self.0.get(&id).copied().unwrap_or_else(own)
    }

    /// Returns the output's own copy of a variable, to be changed.
    pub(crate) fn edit(&mut self, program: &Program, id: BindingId) -> &mut Variable {
        self.0.entry(id).or_insert(*program.scopes.variable(id))
    }

    /// Returns the tables for `emit`, with these changes made.
    pub fn applied_to<'p, 'a>(&'p self, program: &'p Program<'a>) -> Tables<'p, 'a> {
        Tables { changes: Some(&self.0).filter(|changes| !changes.is_empty()), ..program.tables() }
    }
}
