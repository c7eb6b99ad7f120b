//! The names of top-level variables, for scripts that share one global scope.

use rustc_hash::FxHashMap;

use crate::Tables;
use crate::ir::VariableId;
use crate::spelling::{is_reserved, is_standard_global, preferred_name};

/// Gives each variable a global of its own, which it keeps from one script to the next.
#[derive(Debug, Default)]
pub struct ScriptNames {
    chosen: FxHashMap<VariableId, Box<str>>,
    /// Each name in use, with the last suffix that was tried after it.
    taken: FxHashMap<Box<str>, u32>,
}

impl ScriptNames {
    /// The variable's name, chosen on the first call. It is never a reserved word or a standard
    /// global.
    pub fn name(&mut self, variable: VariableId, tables: Tables) -> &str {
        if !self.chosen.contains_key(&variable) {
            let name = self.fresh(&preferred_name(variable, tables));
            self.chosen.insert(variable, name);
        }
        &self.chosen[&variable]
    }

    /// Reserves and returns an unused name that is based on `wanted`.
    pub(crate) fn fresh(&mut self, wanted: &str) -> Box<str> {
        // The global object inherits a setter for `__proto__`.
        let is_usable =
            !is_reserved(wanted) && !is_standard_global(wanted) && wanted != "__proto__";
        let mut suffix = match self.taken.get(wanted) {
            None if is_usable => {
                self.reserve(wanted);
                return wanted.into();
            }
            None => 1,
            Some(&suffix) => suffix,
        };
        loop {
            suffix += 1;
            let name = format!("{wanted}_{suffix}");
            if !self.taken.contains_key(name.as_str()) {
                self.taken.insert(wanted.into(), suffix);
                self.reserve(&name);
                return name.into();
            }
        }
    }

    /// Reserves `name`, so that no variable named later gets it.
    pub(crate) fn reserve(&mut self, name: &str) {
        if !self.taken.contains_key(name) {
            self.taken.insert(name.into(), 1);
        }
    }
}
