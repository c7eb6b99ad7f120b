//! The reasons to stop JavaScript that is running: time, cancellation, and a panic under it.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::time::Duration;

use lather_model::{Cancel, Clock, Config, Fault, Limit, Limits};

/// Watches over the macro calls of one engine.
#[derive(Default)]
pub struct Watchdog {
    clock: RefCell<Option<Arc<dyn Clock>>>,
    cancel: RefCell<Cancel>,
    limits: Cell<Limits>,
    /// When the outermost call that is under way runs out of time.
    deadline: Cell<Option<Duration>>,
    has_timed_out: Cell<bool>,
    /// A panic that is waiting for the frames of QuickJS below it to return.
    panic: RefCell<Option<Box<dyn Any + Send>>>,
}

impl Watchdog {
    /// Takes the clock, the limits and the cancel flag of a new compilation.
    pub fn connect(&self, config: &Config) {
        self.clock.replace(Some(config.clock.clone()));
        self.cancel.replace(config.cancel.clone());
        self.limits.set(config.options.limits);
    }

    pub fn memory_limit(&self) -> usize {
        self.limits.get().macro_memory
    }

    fn now(&self) -> Duration {
        self.clock.borrow().as_ref().map_or(Duration::ZERO, |clock| clock.now())
    }

    /// Runs one macro call. The calls that it leads to share its time.
    pub fn guard<T>(&self, call: impl FnOnce() -> T) -> T {
        let outer = self.deadline.get();
        if outer.is_none() {
            self.deadline.set(Some(self.now().saturating_add(self.limits.get().macro_time)));
            self.has_timed_out.set(false);
        }
        let result = call();
        self.deadline.set(outer);
        result
    }

    /// Looks at the clock, and returns whether the running code must be stopped.
    pub fn must_stop(&self) -> bool {
        if self.deadline.get().is_some_and(|deadline| self.now() >= deadline) {
            self.has_timed_out.set(true);
        }
        self.fault().is_some() || self.has_panicked()
    }

    /// Why the running code was stopped, if it was.
    pub fn fault(&self) -> Option<Fault> {
        if self.cancel.borrow().is_cancelled() {
            return Some(Fault::Cancelled);
        }
        self.has_timed_out.get().then_some(Fault::Limit(Limit::Time))
    }

    /// Runs Rust that QuickJS has called. A panic must not unwind into C, so it is kept for
    /// [`Watchdog::resume_panic`], and from then on nothing more is run.
    #[inline]
    pub fn catch_panic<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        if self.has_panicked() {
            return None;
        }
        let result = panic::catch_unwind(AssertUnwindSafe(work));
        result.map_err(|payload| self.panic.replace(Some(payload))).ok()
    }

    /// Goes on with a panic that was caught, now that QuickJS has returned.
    #[inline]
    pub fn resume_panic(&self) {
        if let Some(payload) = self.panic.take() {
            panic::resume_unwind(payload);
        }
    }

    #[inline]
    fn has_panicked(&self) -> bool {
        self.panic.borrow().is_some()
    }
}
