//! Macros that read what only statements fill.
//!
//! Macro time runs the definitions that it needs, and no statements. After `(let table (new Map))`
//! and `(table.set "a" 1)`, a macro finds the table empty.

use std::collections::BTreeMap;

use lather_emit::ir::{Expr, Kind, Phase};
use lather_model::{BindingId, Meaning, ModuleCore, ModuleId, Program, Warning};
use lather_syntax::Site;

use crate::changes::{changed_variable, stored_in};
use crate::linter::{Linter, search};
use crate::methods::{CHANGING_ARRAY, CHANGING_KEYED};

/// What some code does with the module's top-level variables, through the definitions it uses too.
#[derive(Default)]
struct Reach {
    /// Each variable that is mentioned, with one place that does.
    read: BTreeMap<BindingId, Site>,
    /// Each variable that is changed, with one place that does.
    changed: BTreeMap<BindingId, Site>,
}

impl<'a> Linter<'_, 'a> {
    pub fn check_macro_time_reads(&mut self, forms: &ModuleCore<'a>) {
        let program = &**self.program;
        let procedures = program.modules[ModuleId::ENTRY].procedures.iter();
        let bodies = procedures.map(|&id| program.alloc(program.macros.procedures[id].core));
        let mut macros = Reach::of(program, bodies.collect(), Phase::MacroTime);
        macros.read.retain(|&variable, _| {
            matches!(program.scopes[variable].meaning, Meaning::Variable(_))
                && !macros.changed.contains_key(&variable)
        });
        if macros.read.is_empty() {
            return;
        }
        let statements = forms.iter().filter(|(item, _)| item.definition.is_none());
        let bodies = statements.flat_map(|(_, unit)| unit.body);
        let statements = Reach::of(program, bodies.collect(), Phase::RunTime);
        for (variable, site) in macros.read {
            if let Some(&statement) = statements.changed.get(&variable) {
                let name = self.program.scopes[variable].identifier.name;
                self.warn(site, Warning::EmptyAtMacroTime { name, statement });
            }
        }
    }
}

impl Reach {
    fn of<'a>(program: &Program<'a>, mut waiting: Vec<&'a Expr<'a>>, phase: Phase) -> Reach {
        let mut reach = Reach::default();
        while let Some(root) = waiting.pop() {
            search(root, phase, |core| {
                let changed = changed_variable(program, core, CHANGING_ARRAY)
                    .or_else(|| changed_variable(program, core, CHANGING_KEYED))
                    .or_else(|| stored_in(program, core));
                if let Some(variable) = changed {
                    reach.changed.entry(variable).or_insert(core.site);
                }
                if let Kind::Variable(variable) = core.kind
                    && let Some(definition) = program.scopes[variable].definition
                    && program.definitions[definition].module == ModuleId::ENTRY
                    && reach.read.insert(variable, core.site).is_none()
                {
                    waiting.extend(program.definitions[definition].unit().body);
                }
                true
            });
        }
        reach
    }
}
