//! Macro time: running the core of macros' bodies on QuickJS.
//!
//! The engine starts on first need. Each module whose code is expanded has a realm of its own, so
//! that a module's macro calls give the same results whether it is being compiled or only imported.

mod failure;
mod handles;
mod linking;
mod loading;
mod primitives;
mod realm;
mod values;
mod watchdog;

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use lather_engine::Sandbox;
use lather_model::{
    Config, Datum, DefinitionId, Evaluator, Fault, Limit, MacroHost, ModuleId, Outcome, ProcedureId,
};
use lather_syntax::{Syntax, stack};
use rustc_hash::FxHashMap;

use crate::realm::Realm;
use crate::watchdog::Watchdog;

/// The least stack that JavaScript is started with.
const LEAST_STACK: usize = 2 << 20;

/// The [`Evaluator`] of one compilation.
#[derive(Default)]
pub struct Engine<'a> {
    // Declared first so that it is dropped first: a realm's values must go before their runtime.
    realms: RefCell<FxHashMap<ModuleId, Rc<Realm<'a>>>>,
    sandbox: OnceCell<(Rc<Sandbox>, Rc<Watchdog>)>,
}

impl<'a> Evaluator<'a> for Engine<'a> {
    fn run(
        &self,
        host: &mut dyn MacroHost<'a>,
        procedure: ProcedureId,
        arguments: &[Datum<'a>],
    ) -> Outcome<Syntax<'a>> {
        stack::with_room(LEAST_STACK, || {
            // Starting can fail only for want of memory.
            let Ok(realm) = self.realm(host) else {
                return Err(host.fail(Fault::Limit(Limit::Memory)));
            };
            realm.watchdog.guard(|| {
                realm
                    .call(host, procedure, arguments)
                    .map_err(|failure| realm.report(host, failure))
            })
        })
    }

    fn forget(&self, restored: &[(DefinitionId, DefinitionId)]) {
        for realm in self.realms.borrow().values() {
            realm.loaded.borrow_mut().forget(restored);
        }
    }
}

impl<'a> Engine<'a> {
    fn realm(&self, host: &dyn MacroHost<'a>) -> rquickjs::Result<Rc<Realm<'a>>> {
        if let Some(realm) = self.realms.borrow().get(&host.module()) {
            return Ok(realm.clone());
        }
        let (sandbox, watchdog) = match self.sandbox.get() {
            Some(running) => running,
            None => {
                let started = start(host.config())?;
                self.sandbox.get_or_init(|| started)
            }
        };
        let realm = Realm::new(sandbox.clone(), watchdog.clone())?;
        self.realms.borrow_mut().insert(host.module(), realm.clone());
        Ok(realm)
    }
}

fn start(config: &Config) -> rquickjs::Result<(Rc<Sandbox>, Rc<Watchdog>)> {
    let printer = config.options.print.clone();
    let print = Rc::new(move |line: &str| printer.iter().for_each(|print| print(line)));
    let watchdog = Rc::new(Watchdog::new(config));
    let watching = watchdog.clone();

    let sandbox = Sandbox::new(config.files.clone(), config.options.limits.macro_memory, print)?;
    sandbox.interrupt_when(move || watching.must_stop());
    Ok((Rc::new(sandbox), watchdog))
}
