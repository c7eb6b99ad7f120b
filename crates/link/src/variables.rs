//! How one output sees variables differently from the program, which linking leaves as it is.

use std::borrow::Cow;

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
        *self.0.get(&id).unwrap_or(program.scopes.variable(id))
    }

    /// Returns the output's own copy of a variable, to be changed.
    pub(crate) fn edit(&mut self, program: &Program, id: BindingId) -> &mut Variable {
        self.0.entry(id).or_insert(*program.scopes.variable(id))
    }

    /// Returns the table of variables for `emit`, with these changes made.
    pub fn applied_to<'p>(&self, program: &'p Program) -> Cow<'p, [Variable]> {
        let mut variables = Cow::Borrowed(&program.scopes.variables[..]);
        for (id, variable) in &self.0 {
            variables.to_mut()[id.0 as usize] = *variable;
        }
        variables
    }
}
