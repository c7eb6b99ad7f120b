//! Warnings: the forms and core of a module without errors go in, and out come its probable
//! mistakes.
//!
//! A false warning is worse than a missing one, so each check speaks only of text that the user
//! wrote, and keeps quiet where it cannot tell. The core is walked once, but for the parts in which
//! nothing is notable. The forms are looked at only to confirm what that walk suspects.

#![forbid(unsafe_code)]

mod allowing;
mod annotations;
mod changes;
mod editions;
mod fields;
mod flow;
mod imports;
mod linter;
mod macro_time;
mod mentions;
mod methods;
mod templates;
mod unused;
mod uses;
mod written;

use lather_model::{Demand, ModuleCore, ModuleId, Problems};

pub use crate::allowing::is_wanted;
use crate::linter::Linter;

/// Finds the warnings for the module being compiled, but for those that it allows.
pub fn check<'a>(program: &mut dyn Demand<'a>, forms: &ModuleCore<'a>) -> Problems {
    let module = &program.modules[ModuleId::ENTRY];
    let is_users_lather = module.language.is_none() && !allowing::is_dependency(&module.path);
    let mut linter = Linter::new(program);
    // The user can mend this even in a dependency, by installing what it lacks.
    linter.check_imported_files(forms);
    if is_users_lather {
        linter.walk_module(forms);
        linter.check_written_guesses();
        linter.check_fields();
        linter.check_templates(forms);
        linter.check_macro_time_reads(forms);
        // The least urgent come last, since only so many are shown.
        linter.check_unused();
    }
    linter.finish()
}
