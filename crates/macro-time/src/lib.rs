//! Macro time: running the core of macros' bodies on QuickJS.
//!
//! The engine starts on first need. Each module whose code is expanded has a realm of its own, so
//! that a module's macro calls give the same results whether it is being compiled or only imported.
//! There is only one runtime, however. A realm is a state of its heap, and starts from an image.

mod code;
mod failure;
mod handles;
mod helpers;
mod linking;
mod literals;
mod loaded;
mod loading;
mod machine;
mod primitives;
mod realms;
mod stack;
mod state;
mod values;
mod watchdog;

use std::cell::OnceCell;
use std::rc::Rc;

use lather_model::{Datum, DefinitionId, Evaluator, Fault, Limit, MacroHost, Outcome, ProcedureId};
use lather_syntax::Syntax;
use lather_syntax::stack::with_room;

use crate::machine::Machine;
pub use crate::stack::set_stack_shortage;

/// The least stack that JavaScript is started with.
const LEAST_STACK: usize = 2 << 20;

/// The [`Evaluator`] of one program, through all its compilations.
#[derive(Default)]
pub struct Engine<'a> {
    machine: OnceCell<Rc<Machine<'a>>>,
}

impl<'a> Evaluator<'a> for Engine<'a> {
    fn run(
        &self,
        host: &mut dyn MacroHost<'a>,
        procedure: ProcedureId,
        arguments: &[Datum<'a>],
    ) -> Outcome<Syntax<'a>> {
        with_room(LEAST_STACK, || {
            let machine = match self.machine.get() {
                Some(machine) => machine,
                // Starting can fail only for want of memory.
                None => match Machine::new() {
                    Ok(machine) => self.machine.get_or_init(|| machine),
                    Err(_) => return Err(host.fail(Fault::Limit(Limit::Memory))),
                },
            };
            machine.run(host, procedure, arguments)
        })
    }

    fn forget(&self, restored: &[(DefinitionId, DefinitionId)]) {
        if let Some(machine) = self.machine.get() {
            machine.forget(restored);
        }
    }

    fn holds_new_forms(&self) -> bool {
        self.machine.get().is_some_and(|machine| machine.handles.has_new())
    }

    fn finish(&self) {
        if let Some(machine) = self.machine.get() {
            machine.finish();
        }
    }
}
