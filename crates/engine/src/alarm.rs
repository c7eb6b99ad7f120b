//! Makes QuickJS ask promptly whether it must stop.
//!
//! QuickJS counts calls and jumps, and asks after every 10,000. If each is a search of a large
//! array, that is minutes. To ask at each would slow all code. So another thread runs the count out
//! a hundred times a second, for as long as JavaScript is running.
//!
//! QuickJS has no API for its count. It is the word of the context that a call takes one from. If
//! none is found, QuickJS keeps its own pace, and the tests of the time limit fail.

use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicI32};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use rquickjs::{Context, Function, Object, Result, qjs};

/// The count that QuickJS starts from.
const FULL_COUNT: i32 = 10_000;
/// The count that takes its place where there are no threads.
const SHORT_COUNT: i32 = 50;
const PERIOD: Duration = Duration::from_millis(10);

/// The alarm of one context.
pub(crate) struct Alarm {
    /// The context's count. QuickJS's own writes to it are not atomic, and may undo one of ours,
    /// which is then repeated.
    count: &'static AtomicI32,
    flags: Arc<Flags>,
    ringer: Option<JoinHandle<()>>,
}

#[derive(Default)]
struct Flags {
    /// Whether the ringer waits to be woken, since no JavaScript has run for a while.
    is_idle: AtomicBool,
    is_over: AtomicBool,
}

impl Alarm {
    /// Makes the alarm of a context that has run little or nothing, if its count can be found.
    ///
    /// # Safety
    /// The context outlives the alarm.
    pub unsafe fn of(context: &Context) -> Result<Option<Alarm>> {
        let (start, runtime) = (context.as_raw().as_ptr(), context.get_runtime_ptr());
        // SAFETY: QuickJS allocated the context, so it is aligned and has this many bytes.
        let words = unsafe {
            let bytes = qjs::js_malloc_usable_size_rt(runtime, start.cast()) as usize;
            std::slice::from_raw_parts(start.cast::<AtomicI32>(), bytes / size_of::<i32>())
        };
        let after_a_call = || {
            context.with(|ctx| {
                let function = ctx.globals().get::<_, Object>("Function")?;
                function.get::<_, Function>("prototype")?.call::<_, ()>(())?;
                Result::Ok(Vec::from_iter(words.iter().map(|word| word.load(Relaxed))))
            })
        };
        let (before, after) = (after_a_call()?, after_a_call()?);
        let counts_down = |&index: &usize| {
            (FULL_COUNT / 2..=FULL_COUNT).contains(&before[index])
                && after[index] == before[index] - 1
        };
        Ok((0..words.len()).find(counts_down).map(|index| Alarm::start(&words[index])))
    }

    fn start(count: &'static AtomicI32) -> Alarm {
        let flags = Arc::<Flags>::default();
        let shared = flags.clone();
        let ringer = thread::Builder::new().spawn(move || keep_ringing(count, &shared)).ok();
        count.store(0, Relaxed);
        Alarm { count, flags, ringer }
    }

    /// Sets the alarm again, now that QuickJS has asked and is told to go on.
    pub fn set(&self) {
        match &self.ringer {
            Some(ringer) if self.flags.is_idle.swap(false, SeqCst) => ringer.thread().unpark(),
            Some(_) => {}
            None => self.count.store(SHORT_COUNT, Relaxed),
        }
    }

    /// Makes QuickJS ask at its very next call or jump.
    pub fn ring(&self) {
        self.count.store(0, Relaxed);
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        if let Some(ringer) = self.ringer.take() {
            self.flags.is_over.store(true, SeqCst);
            ringer.thread().unpark();
            let _ = ringer.join();
        }
    }
}

fn keep_ringing(count: &AtomicI32, flags: &Flags) {
    loop {
        thread::park_timeout(PERIOD);
        if count.swap(0, Relaxed) <= 0 {
            flags.is_idle.store(true, SeqCst);
            // QuickJS may have asked just before the flag was set.
            if count.load(SeqCst) <= 0 && !flags.is_over.load(SeqCst) {
                thread::park();
            }
        }
        if flags.is_over.load(SeqCst) {
            return;
        }
    }
}
