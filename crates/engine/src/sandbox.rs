//! Macro time: realms in which the same code always gives the same result.
//!
//! Nothing in a realm reaches the clock, randomness, the environment or the network. Files come
//! in only as modules, through the sandbox's file system.

use std::cell::Cell;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use lather_files::{FileSystem, is_in_package};
use rquickjs::object::{Accessor, Property};
use rquickjs::{Context, Ctx, Exception, Function, Object, Result, Runtime, Value};

use crate::budget::Budget;
use crate::internals::{self, define, lazy_globals, text};
use crate::loader::{Embedder, Environment, Phase};

/// The macro-time sandbox: one QuickJS runtime, with one memory limit for all its realms.
pub struct Sandbox {
    runtime: Runtime,
    environment: Rc<Environment>,

    lacked_memory: Rc<Cell<bool>>,
}

impl Sandbox {
    /// Starts a sandbox that loads modules from `files`. `print` is given the text of each
    /// `console` call, without a final newline.
    pub fn new(
        files: Arc<dyn FileSystem>,
        memory_limit: usize,
        print: Rc<dyn Fn(&str)>,
    ) -> Result<Sandbox> {
        let lacked_memory = Rc::new(Cell::new(false));
        let runtime = Runtime::new_with_alloc(Budget::new(memory_limit, lacked_memory.clone()))?;

        let embedder = Embedder {
            phase: Phase::MacroTime,
            scripts: crate::scripts!("sandbox"),
            add_natives: Box::new(move |native| add_natives(native, print.clone())),
            modules: None,
        };
        let environment = Environment::new(&runtime, files, embedder);
        Ok(Sandbox { runtime, environment, lacked_memory })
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

    /// Asks `must_stop` now and then while code runs, and if so stops that code by an exception that it
    /// cannot catch.
    pub fn interrupt_when(&self, must_stop: impl FnMut() -> bool + 'static) {
        self.runtime.set_interrupt_handler(Some(Box::new(must_stop)));
    }

    /// Whether the memory limit has ever refused an allocation. What is thrown then may be `null`.
    pub fn out_of_memory(&self) -> bool {
        self.lacked_memory.get()
    }

    pub fn runtime(&self) -> &Runtime {
        &self.runtime
    }
}

fn add_natives<'js>(native: &Object<'js>, print: Rc<dyn Fn(&str)>) -> Result<()> {
    native.set("EngineDate", internals::store(native.ctx())?.get::<_, Value>("EngineDate")?)?;
    define(native, "now", now)?;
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
    globals.prop("process", Accessor::new_get(process).configurable())
}

/// Makes `object[key]` a function that throws. A package may hold on to it, but not call it.
fn refuse<'js>(object: &Object<'js>, key: &str, name: &'static str) -> Result<()> {
    let function = Function::new(object.ctx().clone(), move |ctx: Ctx<'js>| -> Result<()> {
        Err(Exception::throw_message(&ctx, &Phase::MacroTime.unavailable(name)))
    })?;
    object.prop(key, Property::from(function).writable().configurable())
}

/// The getter of the global `process`. Packages probe it as they load, so they see an empty one.
/// Other code gets an error.
fn process<'js>(ctx: Ctx<'js>) -> Result<Value<'js>> {
    let is_package = is_called_by_package(&ctx);
    internals::require(&ctx, "sandbox")?.get(if is_package { "emptyProcess" } else { "noProcess" })
}

/// The sandbox's `Date.now`. Lodash reads the clock as it loads, so a loading package finds it
/// stopped at zero.
fn now(ctx: Ctx<'_>) -> Result<u32> {
    if Environment::of(&ctx)?.is_importing.get() && is_called_by_package(&ctx) {
        return Ok(0);
    }
    Err(Exception::throw_message(&ctx, &Phase::MacroTime.unavailable("Date.now")))
}

fn is_called_by_package(ctx: &Ctx<'_>) -> bool {
    let caller = ctx.script_or_module_name(0).and_then(|name| name.to_string().ok());
    caller.is_some_and(|name| is_in_package(Path::new(&name)))
}
