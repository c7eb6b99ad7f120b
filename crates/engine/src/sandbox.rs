//! Macro time: realms in which the same code always gives the same result.
//!
//! Nothing in a realm reaches the clock, randomness, the environment or the network. Files come
//! in only as modules, through the sandbox's file system.

use std::cell::Cell;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use rquickjs::object::{Accessor, Property};
use rquickjs::{Context, Ctx, Exception, Function, Object, Result, Runtime, Value};

use crate::files::FileSystem;
use crate::internals::{self, define, lazy_globals, text};
use crate::loader::{Environment, Phase};
use crate::paths::is_in_package;

/// One QuickJS runtime, with one memory limit and one deadline for all its realms.
pub struct Sandbox {
    runtime: Runtime,
    environment: Rc<Environment>,
    timer: Rc<Timer>,
}

#[derive(Default)]
struct Timer {
    deadline: Cell<Option<Instant>>,
    has_fired: Cell<bool>,
}

impl Sandbox {
    /// `print` is given the text of each `console` call, without a final newline.
    pub fn new(
        files: Arc<dyn FileSystem>,
        memory_limit: usize,
        print: Rc<dyn Fn(&str)>,
    ) -> Result<Sandbox> {
        let runtime = Runtime::new()?;
        runtime.set_memory_limit(memory_limit);
        let timer = Rc::new(Timer::default());
        let watched = timer.clone();
        runtime.set_interrupt_handler(Some(Box::new(move || {
            let is_late = watched.deadline.get().is_some_and(|end| Instant::now() >= end);
            watched.has_fired.set(watched.has_fired.get() || is_late);
            is_late
        })));
        let natives = Box::new(move |native: &Object<'_>| add_natives(native, print.clone()));
        let environment = Environment::new(&runtime, Phase::MacroTime, files, None, natives);
        Ok(Sandbox { runtime, environment, timer })
    }

    /// A fresh global scope, with its own instance of every module.
    pub fn realm(&self) -> Result<Context> {
        let context = Context::full(&self.runtime)?;
        context.with(|ctx| {
            self.environment.enter(&ctx)?;
            seal(&ctx)
        })?;
        Ok(context)
    }

    /// Code still running at `deadline` is stopped by an exception that it cannot catch.
    /// Setting a deadline clears [`timed_out`](Self::timed_out); removing one does not.
    pub fn set_deadline(&self, deadline: Option<Instant>) {
        self.timer.deadline.set(deadline);
        if deadline.is_some() {
            self.timer.has_fired.set(false);
        }
    }

    /// Whether the last deadline stopped any code.
    pub fn timed_out(&self) -> bool {
        self.timer.has_fired.get()
    }

    pub fn runtime(&self) -> &Runtime {
        &self.runtime
    }
}

fn add_natives<'js>(native: &Object<'js>, print: Rc<dyn Fn(&str)>) -> Result<()> {
    native.set("EngineDate", internals::store(native.ctx())?.get::<_, Value>("EngineDate")?)?;
    define(native, "printLine", move |_stream: u8, line: Value<'js>| -> Result<()> {
        print(&text(&line)?);
        Ok(())
    })
}

fn seal<'js>(ctx: &Ctx<'js>) -> Result<()> {
    let globals = ctx.globals();
    for name in ["performance", "WeakRef", "FinalizationRegistry"] {
        globals.remove(name)?;
    }
    refuse(&globals.get("Math")?, "random", "Math.random")?;
    for name in ["fetch", "setTimeout", "setInterval", "setImmediate"] {
        refuse(&globals, name, name)?;
    }
    for name in ["clearTimeout", "clearInterval", "clearImmediate"] {
        refuse(&globals, name, name)?;
    }
    internals::store(ctx)?.set("EngineDate", globals.get::<_, Value>("Date")?)?;
    lazy_globals(ctx, "sandbox", &["Date"])?;
    globals.prop("global", Property::from(globals.clone()).writable().configurable())?;
    globals.prop("process", Accessor::new_get(process).configurable())
}

/// Makes `object[key]` a function that throws. A package may hold on to it, but not call it.
fn refuse<'js>(object: &Object<'js>, key: &str, name: &'static str) -> Result<()> {
    let function = Function::new(object.ctx().clone(), move |ctx: Ctx<'js>| -> Result<()> {
        Err(Exception::throw_message(&ctx, &Phase::MacroTime.unavailable(name)))
    })?;
    object.prop(key, Property::from(function).writable().configurable())
}

/// Packages probe `process` as they load, so they see an empty one. Other code gets an error.
fn process<'js>(ctx: Ctx<'js>) -> Result<Value<'js>> {
    let caller = ctx.script_or_module_name(0).and_then(|name| name.to_string().ok());
    let is_package = caller.is_some_and(|name| is_in_package(Path::new(&name)));
    internals::require(&ctx, "sandbox")?.get(if is_package { "emptyProcess" } else { "noProcess" })
}
