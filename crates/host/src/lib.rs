//! The embedded runtime: one realm with a small part of Node's API, and its event loop. It runs
//! compiled programs, and the compiler does not depend on it.
//!
//! All JavaScript runs on a stack of the host's own, so deep recursion ends in a `RangeError`
//! whatever thread calls in. Output is flushed before any public method returns.

#![forbid(unsafe_code)]

mod callee;
mod disk;
mod facts;
mod output;
mod process;
mod rejections;
mod signals;
mod stack;

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use lather_engine::embedding::{
    Embedder, Environment, Phase, define, lazy_globals, loaded, require, start_import,
    throw_uncatchable, with_own_stack,
};
use lather_engine::{inspect, remember_source, scripts};
use lather_files::FileSystem;
use rquickjs::context::EvalOptions;
use rquickjs::function::IntoArgs;
use rquickjs::promise::PromiseState;
use rquickjs::{
    Context, Ctx, Error, Exception, FromJs, Function, Object, Promise, Result, Runtime, Value,
};

pub use lather_engine::{Frame, Modules};
pub use output::Streams;
use output::{Output, Stream};
use rejections::Rejections;
use signals::Signals;

/// The bytes of stack that JavaScript may use: enough for 10,000 calls even when each passes
/// through a built-in.
const JAVASCRIPT_STACK: usize = 24 << 20;
/// The bytes of stack that are left beyond JavaScript's limit, for the Rust functions that it
/// calls.
const NATIVE_STACK: usize = 8 << 20;
/// The longest that the event loop sleeps before it checks for an interruption.
const LONGEST_SLEEP: Duration = Duration::from_millis(50);

/// The embedded runtime, which runs compiled programs. Globals and modules last from one call to
/// the next.
pub struct Host {
    context: Context,
    state: Rc<State>,
}

/// The state that the host shares with the functions that JavaScript calls.
struct State {
    argv: Vec<String>,
    output: RefCell<Output>,
    /// The exit status, once the program has ended. From then on, nothing that it does has any
    /// effect.
    exit_status: Cell<Option<i32>>,
    interrupted: Arc<AtomicBool>,
    rejections: RefCell<Rejections>,
    /// Whether the exception that is pending is the reason of a rejection.
    is_rejection: Cell<bool>,
    /// The signals that are listened for. Only [`Host::run`] has a loop that could deliver them.
    signals: RefCell<Option<Signals>>,
}

impl State {
    fn must_stop(&self) -> bool {
        self.exit_status.get().is_some() || self.interrupted.load(Ordering::Relaxed)
    }

    /// Unwinds the program, past any `catch` or `finally`, if it has ended or been interrupted.
    fn check_running(&self, ctx: &Ctx<'_>) -> Result<()> {
        if !self.must_stop() {
            return Ok(());
        }
        Err(throw_uncatchable(Exception::from_message(ctx.clone(), "interrupted")?))
    }
}

impl Host {
    /// A host that prints to this process's standard output and error. `argv` is the whole of
    /// `process.argv`: the executable, the file, then the arguments.
    pub fn new(
        files: Arc<dyn FileSystem>,
        modules: Rc<dyn Modules>,
        argv: Vec<String>,
    ) -> std::result::Result<Host, String> {
        Host::with_streams(files, modules, argv, Streams::standard())
    }

    /// A host that prints to `streams`.
    pub fn with_streams(
        files: Arc<dyn FileSystem>,
        modules: Rc<dyn Modules>,
        argv: Vec<String>,
        streams: Streams,
    ) -> std::result::Result<Host, String> {
        let state = Rc::new(State {
            argv,
            output: RefCell::new(Output::new(streams)),
            exit_status: Cell::new(None),
            interrupted: Arc::default(),
            rejections: RefCell::default(),
            is_rejection: Cell::new(false),
            signals: RefCell::default(),
        });
        match start(files, modules, &state) {
            Ok(context) => Ok(Host { context, state }),
            Err(error) => Err(format!("cannot start the JavaScript engine: {error}")),
        }
    }

    /// Runs the module `entry` and then the event loop to its end, and returns the exit status.
    pub fn run(&self, entry: &str) -> i32 {
        self.state.signals.replace(Some(Signals::default()));
        let status = self.enter(|ctx| {
            let ran = self.run_to_end(ctx, entry);
            let failed = self.report(ctx, ran);
            if self.state.exit_status.get().is_some() {
                return 1;
            }
            let finished = call::<i32>(ctx, "process", "finish", (failed,));
            let status = finished.as_ref().map_or(1, |status| status.unwrap_or(failed.into()));
            self.report(ctx, finished.map(drop));
            status
        });
        self.state.signals.take();
        // Only now has the last of the output been written, which may have failed.
        self.state.exit_status.get().unwrap_or(status)
    }

    /// Evaluates a strict global script that may `await`, then runs the timers that are due.
    /// Returns the inspected value of its last statement, or the text of its error.
    pub fn evaluate(&self, script: &str, name: &str) -> std::result::Result<String, String> {
        self.enter(|ctx| {
            self.state.interrupted.store(false, Ordering::Relaxed);
            let result = self.evaluate_script(ctx, script, name);
            let was_stopped = self.state.must_stop();
            self.state.interrupted.store(false, Ordering::Relaxed);
            result.map_err(|error| {
                self.state.rejections.take();
                let text = stack::report(ctx, error);
                if was_stopped { "Interrupted".to_owned() } else { text }
            })
        })
    }

    /// The interrupt flag. Storing `true` in it, from any thread, stops the code that is running.
    pub fn interrupter(&self) -> Arc<AtomicBool> {
        self.state.interrupted.clone()
    }

    /// The exit status, once the program has called `process.exit` or its output has failed.
    pub fn exit_status(&self) -> Option<i32> {
        self.state.exit_status.get()
    }

    fn enter<T>(&self, work: impl FnOnce(&Ctx<'_>) -> T) -> T {
        let result = with_own_stack(&self.context, JAVASCRIPT_STACK, NATIVE_STACK, work);
        self.state.flush();
        result
    }

    /// Prints the error, if there is one and the program did not simply exit. Returns whether there
    /// was one.
    fn report(&self, ctx: &Ctx<'_>, result: Result<()>) -> bool {
        let Err(error) = result else { return false };
        let text = stack::report(ctx, error);
        self.state.write(Stream::Error, format!("{text}\n").as_bytes());
        true
    }

    fn run_to_end(&self, ctx: &Ctx<'_>, entry: &str) -> Result<()> {
        let module = start_import(ctx, entry)?;
        self.state.rejections.borrow_mut().set_entry(module.clone().into_value());
        let (mut turn, mut was_idle) = (self.settle(ctx), false);
        loop {
            let signal = || self.state.signals.borrow().as_ref()?.take();
            if let Err(error) = turn {
                self.offer_to_program(ctx, error)?;
                turn = self.settle(ctx);
            } else if let Some(signal) = signal() {
                turn = self.tell(ctx, "signal", signal);
            } else if let Some(delay) = next_timer(ctx)? {
                (turn, was_idle) = (self.fire_timer(ctx, delay), false);
            } else if !was_idle {
                (turn, was_idle) = (self.tell(ctx, "idle", ()), true);
            } else {
                break;
            }
        }
        if module.state() == PromiseState::Pending {
            return Err(never_settles(ctx));
        }
        Ok(())
    }

    /// Tells the program's listeners of an event, through a function of `js/process.cjs`.
    fn tell<'js>(&self, ctx: &Ctx<'js>, function: &str, facts: impl IntoArgs<'js>) -> Result<()> {
        call::<()>(ctx, "process", function, facts)?;
        call::<bool>(ctx, "timers", "runTicks", ())?;
        self.settle(ctx)
    }

    /// Gives an uncaught exception to the program's listeners, or fails if it has none.
    fn offer_to_program(&self, ctx: &Ctx<'_>, error: Error) -> Result<()> {
        if !error.is_exception() || self.state.must_stop() {
            return Err(error);
        }
        let thrown = ctx.catch();
        match call(ctx, "process", "offer", (thrown.clone(), self.state.is_rejection.take()))? {
            Some(true) => Ok(()),
            _ => Err(ctx.throw(thrown)),
        }
    }

    fn evaluate_script(&self, ctx: &Ctx<'_>, script: &str, name: &str) -> Result<String> {
        self.state.check_running(ctx)?;
        remember_source(ctx, name, script);
        let mut options = EvalOptions::default();
        options.promise = true;
        options.filename = Some(name.to_owned());
        let promise: Promise = ctx.eval_with_options(script, options)?;
        self.settle(ctx)?;
        while promise.state() == PromiseState::Pending {
            let delay = next_timer(ctx)?.ok_or_else(|| never_settles(ctx))?;
            self.fire_timer(ctx, delay)?;
        }
        let text = inspect(ctx, promise.finish::<Object>()?.get("value")?)?;
        // Counted first, or a slow interval would always be due again.
        for _ in 0..call::<u32>(ctx, "timers", "countDue", ())?.unwrap_or(0) {
            if next_timer(ctx)? == Some(Duration::ZERO) {
                self.fire_timer(ctx, Duration::ZERO)?;
            }
        }
        Ok(text)
    }

    /// Runs the next timer, or sleeps through part of the `delay` until it is due.
    fn fire_timer(&self, ctx: &Ctx<'_>, delay: Duration) -> Result<()> {
        if delay.is_zero() {
            call::<()>(ctx, "timers", "fireNext", ())?;
            return self.settle(ctx);
        }
        self.state.flush();
        std::thread::sleep(delay.min(LONGEST_SLEEP));
        self.state.check_running(ctx)
    }

    /// Runs promise jobs and ticks until there are none. A rejection left unhandled is thrown.
    fn settle(&self, ctx: &Ctx<'_>) -> Result<()> {
        loop {
            if let Err(failure) = ctx.drain_jobs() {
                return Err(ctx.throw(failure.into_value(ctx)?));
            }
            self.state.check_running(ctx)?;
            if call(ctx, "timers", "runTicks", ())? == Some(true) {
                continue;
            }
            let oldest = self.state.rejections.borrow_mut().take_oldest();
            let Some(promise) = oldest else { return Ok(()) };
            let promise = promise.restore(ctx)?;
            promise.get::<Promise>()?.result::<Value>();
            let reason = ctx.catch();
            // What the program's own top level throws is no rejection that it could have handled.
            let is_entry = self.state.rejections.borrow().is_entry(&promise);
            let event = ("unhandledRejection", reason.clone(), promise);
            if is_entry || call(ctx, "process", "emit", event)? != Some(true) {
                self.state.is_rejection.set(true);
                return Err(ctx.throw(reason));
            }
        }
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        // QuickJS aborts if a value outlives its runtime.
        self.state.rejections.take();
    }
}

fn start(
    files: Arc<dyn FileSystem>,
    modules: Rc<dyn Modules>,
    state: &Rc<State>,
) -> Result<Context> {
    let runtime = Runtime::new()?;
    let watched = state.clone();
    runtime.set_interrupt_handler(Some(Box::new(move || {
        watched.flush_if_stale();
        watched.must_stop()
    })));
    let tracked = state.clone();
    runtime.set_host_promise_rejection_tracker(Some(Box::new(move |_, promise, _, is_handled| {
        let mut rejections = tracked.rejections.borrow_mut();
        if is_handled { rejections.remove(promise) } else { rejections.add(promise) }
    })));
    let shared = state.clone();
    let embedder = Embedder {
        phase: Phase::RunTime,
        scripts: scripts!("abort" "builtins" "bytes" "fs" "path" "process" "stats" "timers"),
        add_natives: Box::new(move |native| add_natives(native, &shared)),
        modules: Some(modules),
    };
    let environment = Environment::new(&runtime, files, embedder);
    let context = Context::full(&runtime)?;
    context.with(|ctx| {
        environment.enter(&ctx)?;
        stack::install(&ctx)?;
        lazy_globals(&ctx, "abort", &["AbortController", "AbortSignal", "Event", "EventTarget"])?;
        lazy_globals(&ctx, "process", &["process"])?;
        lazy_globals(&ctx, "timers", &["setTimeout", "setInterval", "setImmediate"])?;
        lazy_globals(&ctx, "timers", &["clearTimeout", "clearInterval", "clearImmediate"])
    })?;
    Ok(context)
}

/// Adds the Rust functions that `js/native.d.cts` describes.
fn add_natives<'js>(native: &Object<'js>, state: &Rc<State>) -> Result<()> {
    define(native, "loadBuiltIn", |ctx: Ctx<'js>, specifier: String| -> Result<Value<'js>> {
        require(&ctx, "builtins")?.get::<_, Function>("loadBuiltIn")?.call((specifier,))
    })?;
    output::add_natives(native, state)?;
    process::add_natives(native, state)?;
    disk::add_natives(native, state)
}

/// Calls a function of a built-in script. If the program never needed the script, there is nothing
/// for the function to do, and this returns `None`.
fn call<'js, T: FromJs<'js>>(
    ctx: &Ctx<'js>,
    file: &str,
    function: &str,
    arguments: impl IntoArgs<'js>,
) -> Result<Option<T>> {
    let Some(exports) = loaded(ctx, file)? else { return Ok(None) };
    exports.get::<_, Function>(function)?.call(arguments).map(Some)
}

/// The delay until the next timer is due, if any keeps the program alive.
fn next_timer(ctx: &Ctx<'_>) -> Result<Option<Duration>> {
    let milliseconds = call::<Option<f64>>(ctx, "timers", "nextDelay", ())?.flatten();
    Ok(milliseconds.map(|delay| Duration::try_from_secs_f64(delay / 1000.0).unwrap_or_default()))
}

fn never_settles(ctx: &Ctx<'_>) -> Error {
    Exception::throw_message(ctx, "a top-level `await` is waiting for a promise that never settles")
}
