//! Macro time: a realm in which the same code always gives the same result.
//!
//! Nothing in it reaches the clock, randomness, the environment or the network. Files come
//! in only as modules, through the sandbox's file system.

use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use lather_files::{FileSystem, Memory, is_in_package};
use rquickjs::object::Property;
use rquickjs::{Context, Ctx, Exception, Object, Result, Runtime, Value, qjs};

use crate::alarm::Alarm;
use crate::heap::{Heap, Image, MemoryPressure};
use crate::internals::{self, define, lazy_globals, text};
use crate::loader::{Embedder, Environment, Phase};
use crate::{ffi, pacing};

/// The least growth of a restored runtime that sets off its collector of cycles.
const LEAST_GARBAGE: usize = 1 << 20;

/// What the text of each `console` call is given to, without a final newline.
pub type Print = Rc<dyn Fn(&str)>;

/// The macro-time sandbox: a QuickJS runtime with one global scope, whose state can be saved and
/// restored.
pub struct Sandbox {
    environment: Rc<Environment>,
    print: Rc<RefCell<Print>>,
    heap: Heap,
    alarm: Option<Rc<Alarm>>,
    context: Context,
}

impl Sandbox {
    /// Starts a sandbox with no files and no limit on memory. It asks `must_stop` every few
    /// milliseconds while code runs, and if so stops that code by an exception that it cannot catch.
    pub fn new(mut must_stop: impl FnMut() -> bool + 'static) -> Result<Sandbox> {
        let heap = Heap::new();
        let runtime = Runtime::new_with_alloc(heap.clone())?;
        let context = Context::full(&runtime)?;
        // SAFETY: the sandbox drops its alarm before its context.
        let alarm = unsafe { Alarm::of(&context) }?.map(Rc::new);
        let (watched, weak) = (heap.clone(), alarm.as_ref().map(Rc::downgrade).unwrap_or_default());
        runtime.set_interrupt_handler(Some(Box::new(move || {
            let stops = watched.pressure() == MemoryPressure::Exceeded || must_stop();
            match weak.upgrade() {
                // Some built-ins swallow the exception, as the executor of a promise does.
                Some(alarm) if stops => alarm.ring(),
                Some(alarm) => alarm.set(),
                None => {}
            }
            stops
        })));
        let print = Rc::new(RefCell::new(Rc::new(|_: &str| {}) as Print));
        let printing = print.clone();
        let embedder = Embedder {
            phase: Phase::MacroTime,
            scripts: crate::scripts!("pacing" "sandbox"),
            add_natives: Box::new(move |native| add_natives(native, printing.clone())),
            modules: None,
        };
        let environment = Environment::new(&runtime, Arc::new(Memory::default()), embedder);
        let sandbox = Sandbox { environment, print, heap, alarm, context };
        sandbox.context.with(|ctx| {
            sandbox.environment.enter(&ctx)?;
            seal(&ctx)?;
            pacing::install(&ctx)?;
            // Every function that is written in Rust is made now, before there is any image.
            internals::require(&ctx, "native").map(drop)
        })?;
        Ok(sandbox)
    }

    /// Sets the files that modules are loaded from, the folder of the project that bounds what they
    /// may [reach](lather_files::Reach), and where the console writes.
    pub fn connect(&self, files: Arc<dyn FileSystem>, root: &Path, print: Print) {
        self.environment.set_files(files, root);
        self.print.replace(print);
    }

    pub fn context(&self) -> &Context {
        &self.context
    }

    /// The number of bytes that the runtime has allocated.
    pub fn size(&self) -> usize {
        self.heap.used()
    }

    pub fn limit_memory(&self, bytes: usize) {
        self.heap.set_limit(bytes);
    }

    /// How the runtime has stood with its limit since [`Sandbox::relieve`].
    pub fn pressure(&self) -> MemoryPressure {
        self.heap.pressure()
    }

    /// Forgets that earlier code came up against the limit on memory.
    pub fn relieve(&self) {
        self.heap.relieve();
    }

    /// Saves the state of the runtime.
    pub fn image(&self) -> Image {
        self.heap.image(None)
    }

    /// Saves the state of the runtime, sharing with `like` all that is as it was there.
    pub fn image_like(&self, like: &Image) -> Image {
        self.heap.image(Some(like))
    }

    /// Saves a state that will be restored many times. A collection of cycles is put off, since it
    /// would be repeated each time.
    pub fn lasting_image(&self) -> Image {
        let threshold = self.heap.used() + LEAST_GARBAGE.max(self.heap.used() / 2);
        // SAFETY: the runtime is alive.
        unsafe { qjs::JS_SetGCThreshold(self.context.get_runtime_ptr(), threshold as _) };
        self.image()
    }

    /// Puts the runtime back in a saved state.
    ///
    /// # Safety
    /// The image is of this sandbox. Each value of JavaScript that Rust holds, and each call into
    /// the engine that is under way, belongs to the state in which it was made and to the later
    /// images of that. It must not be used, dropped or returned to while another is in force. When
    /// the sandbox is dropped, the state in force must count no reference that Rust has let go.
    pub unsafe fn restore(&self, image: &Image) {
        unsafe { self.heap.restore(image) };
        self.environment.forget_resolutions();
        self.alarm.iter().for_each(|alarm| alarm.ring());
    }
}

impl Drop for Sandbox {
    fn drop(&mut self) {
        self.environment.pinned.take();
    }
}

fn add_natives<'js>(native: &Object<'js>, print: Rc<RefCell<Print>>) -> Result<()> {
    native.set("EngineDate", internals::store(native.ctx())?.get::<_, Value>("EngineDate")?)?;
    define(native, "now", now)?;
    define(native, "printLine", move |_stream: u8, line: Value<'js>| -> Result<()> {
        let line = text(&line)?;
        print.borrow()(&line);
        Ok(())
    })
}

fn seal<'js>(ctx: &Ctx<'js>) -> Result<()> {
    let globals = ctx.globals();
    for name in ["performance", "WeakRef", "FinalizationRegistry"] {
        globals.remove(name)?;
    }
    // Its call sites would hand a package the functions of our scripts, which trust their callers.
    globals.get::<_, Object>("Error")?.remove("prepareStackTrace")?;
    refuse(&globals.get("Math")?, "random", "Math.random")?;
    for name in ["fetch", "setTimeout", "setInterval", "setImmediate"] {
        refuse(&globals, name, name)?;
    }
    for name in ["clearTimeout", "clearInterval", "clearImmediate"] {
        refuse(&globals, name, name)?;
    }
    internals::store(ctx)?.set("EngineDate", globals.get::<_, Value>("Date")?)?;
    lazy_globals(ctx, "sandbox", &["Date"])?;
    ffi::define_accessor(&globals, "process", internals::function(ctx, process)?, None)
}

/// Makes `object[key]` a function that throws. A package may hold on to it, but not call it.
fn refuse<'js>(object: &Object<'js>, key: &str, name: &'static str) -> Result<()> {
    let function = internals::function(object.ctx(), move |ctx: Ctx<'js>| -> Result<()> {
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
