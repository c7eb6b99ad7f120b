//! The check of `fx`: a module's core goes in, and out come the problems with each function that
//! should be pure and could have an effect.
//!
//! It runs once the whole module is expanded, so the order of definitions has no say in it.

#![forbid(unsafe_code)]

mod calls;
mod checker;
mod javascript;
mod methods;
mod values;

use lather_model::{Demand, ModuleCore, Problems};

use crate::checker::Checker;

/// The errors and warnings that the purity check has found.
#[derive(Default)]
pub struct Findings {
    pub errors: Problems,
    pub warnings: Problems,
}

/// Checks each `fx` in these forms, and each direct call of one.
pub fn check<'a>(program: &mut dyn Demand<'a>, forms: &ModuleCore<'a>) -> Findings {
    if !program.signatures.has_pure_functions {
        return Findings::default();
    }
    let mut checker = Checker::new(program);
    forms.iter().flat_map(|(_, unit)| unit.body).for_each(|core| checker.search(core));
    checker.findings
}
