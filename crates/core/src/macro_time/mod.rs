//! Macro time: running the core of macros' bodies on QuickJS.
//!
//! The engine starts on first need. Each module whose code is expanded has a realm of its own, so
//! that a module's macro calls give the same whether it is being compiled or only imported.

mod failure;
mod handles;
mod linking;
mod loading;
mod primitives;
mod realm;
mod values;

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::time::Instant;

use lather_emit::ir::Expr;
use lather_engine::Sandbox;
use lather_syntax::{Syntax, stack};
use rustc_hash::FxHashMap;

use self::realm::Realm;
use crate::expand::definitions::DefinitionId;
use crate::expand::modules::ModuleId;
use crate::expand::problem::Limit;
use crate::expand::{Argument, Expander, MacroTime, Outcome};

/// The least stack that JavaScript is started with.
const LEAST_STACK: usize = 2 << 20;

#[derive(Default)]
pub struct Engine<'a> {
    // Declared first so that it is dropped first: a realm's values must go before their runtime.
    realms: RefCell<FxHashMap<ModuleId, Rc<Realm<'a>>>>,
    sandbox: OnceCell<Rc<Sandbox>>,
    /// When the outermost call that is under way runs out of time.
    deadline: Cell<Option<Instant>>,
}

impl<'a> MacroTime<'a> for Engine<'a> {
    fn run(
        &self,
        expander: &mut Expander<'a>,
        procedure: &'a Expr<'a>,
        arguments: &[Argument<'a>],
    ) -> Outcome<Syntax<'a>> {
        stack::with_room(LEAST_STACK, || {
            // Starting can fail only for want of memory.
            let Ok(realm) = self.realm(expander) else {
                return Err(expander.exceed(expander.call_site(), Limit::Memory));
            };
            let outer = self.deadline.get();
            if outer.is_none() {
                self.set_deadline(
                    &realm,
                    Instant::now().checked_add(expander.options.limits.macro_time),
                );
            }
            realm.deadline.set(self.deadline.get());
            let outcome = realm
                .call(expander, procedure, arguments)
                .map_err(|failure| realm.report(expander, failure));
            if outer.is_none() {
                self.set_deadline(&realm, None);
            }
            outcome
        })
    }

    fn forget(&self, restored: &[(DefinitionId, DefinitionId)]) {
        for realm in self.realms.borrow().values() {
            realm.linked.borrow_mut().forget(restored);
        }
    }
}

impl<'a> Engine<'a> {
    fn set_deadline(&self, realm: &Realm, deadline: Option<Instant>) {
        self.deadline.set(deadline);
        realm.sandbox.set_deadline(deadline);
    }

    fn realm(&self, expander: &Expander<'a>) -> rquickjs::Result<Rc<Realm<'a>>> {
        if let Some(realm) = self.realms.borrow().get(&expander.module()) {
            return Ok(realm.clone());
        }
        let sandbox = match self.sandbox.get() {
            Some(sandbox) => sandbox,
            None => {
                let printer = expander.options.print.clone();
                let print = Rc::new(move |line: &str| printer.iter().for_each(|print| print(line)));
                let started = Sandbox::new(
                    expander.files.clone(),
                    expander.options.limits.macro_memory,
                    print,
                )?;
                self.sandbox.get_or_init(|| Rc::new(started))
            }
        };
        let realm = Realm::new(sandbox.clone())?;
        self.realms.borrow_mut().insert(expander.module(), realm.clone());
        Ok(realm)
    }
}
