//! Where edition 1 guesses, so that edition 2 would take a form differently.
//!
//! Most guesses are right, so a file that declares no edition hears only of those that are probably
//! traps. `lather check --edition 2` lists them all.

mod bindings;
mod calls;
mod steps;
mod text;

use lather_emit::ir::{Expr, Kind, UnaryOperator};
use lather_model::{Demand, Guess, ModuleId, Warning, has_extension};
use lather_syntax::{Edition, Site};

use crate::linter::Linter;

/// Which of edition 1's guesses get a warning.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scrutiny {
    Nothing,
    /// Only the guesses that are probably not what the user meant.
    Traps,
    Everything,
}

impl Scrutiny {
    pub fn of(program: &dyn Demand) -> Scrutiny {
        let module = &program.modules[ModuleId::ENTRY];
        if module.edition != Edition::One || has_extension(&module.path, &["hql"]) {
            Scrutiny::Nothing
        } else if program.config().options.list_differences {
            Scrutiny::Everything
        } else if module.declares_edition {
            Scrutiny::Nothing
        } else {
            Scrutiny::Traps
        }
    }
}

impl<'a> Linter<'_, 'a> {
    /// Whether to warn of each guess, and not only of traps.
    fn lists_all(&self) -> bool {
        self.scrutiny == Scrutiny::Everything
    }

    fn guess(&mut self, site: Site, guess: Guess) {
        self.warn(site, Warning::Guess(guess));
    }

    /// Checks one expression, but not those inside it, for a guess that went into it.
    #[inline]
    pub fn check_guesses(&mut self, core: &'a Expr<'a>) {
        match core.kind {
            Kind::Call([callee, arguments @ ..]) => self.check_call(core, callee, arguments),
            Kind::Chain(chain) => {
                self.check_links(core, chain);
                self.check_frozen_change(core);
            }
            Kind::Assign(_) | Kind::Unary(UnaryOperator::Delete, _) => {
                self.check_frozen_change(core);
            }
            Kind::Declare(declaration) | Kind::Destructure(declaration) => {
                self.check_declaration(core, declaration);
            }
            Kind::New([class, ..]) => self.check_namespace_call(class),
            Kind::If([test, ..]) => self.check_clause(core, test),
            Kind::Unary(UnaryOperator::BitwiseNot, _) => self.check_tilde(core),
            _ => {}
        }
    }
}
