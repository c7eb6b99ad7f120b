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
    is_numbered: bool,
}

/// What stands between a variable's name and its id in a numbered name.
const NUMBER_MARK: &str = "$$";

impl ScriptNames {
    /// Names that end in their variables' ids. Such a name hides no other global and is the same
    /// whatever was named before, so a script can be run before anyone needs it.
    pub fn numbered() -> ScriptNames {
        ScriptNames { is_numbered: true, ..ScriptNames::default() }
    }

    /// Returns a text, such as an error's message, with each numbered name in it made plain.
    pub fn without_numbers(text: &str) -> String {
        let mut parts = text.split(NUMBER_MARK);
        let mut plain = parts.next().unwrap_or_default().to_owned();
        for part in parts {
            let rest = part.trim_start_matches(|next: char| next.is_ascii_digit());
            if rest.len() == part.len() {
                plain += NUMBER_MARK;
            }
            plain += rest;
        }
        plain
    }

    /// The variable's name, chosen on the first call. It is never a reserved word or a standard
    /// global.
    pub fn name(&mut self, variable: VariableId, tables: Tables) -> &str {
        if !self.chosen.contains_key(&variable) {
            let wanted = preferred_name(variable, tables);
            let name = match self.is_numbered {
                true => format!("{wanted}{NUMBER_MARK}{}", variable.0).into(),
                false => self.fresh(&wanted),
            };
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
