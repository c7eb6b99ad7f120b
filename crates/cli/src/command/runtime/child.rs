//! A child process that ends when this one is told to, while this one stays to clean up after it.

use std::io;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::thread;

pub use platform::was_interrupted;

/// Runs the command, and returns its exit status as a shell reports it: 128 plus the number of a
/// signal that ended it. If there is a `listener`, it is given the standard output meanwhile.
pub fn run_to_end(
    command: &mut Command,
    listener: Option<&mut dyn FnMut(ChildStdout)>,
) -> io::Result<u8> {
    let minder = platform::Minder::new()?;
    let Some(listener) = listener else { return minder.wait_for(command.spawn()?) };
    let mut child = command.stdout(Stdio::piped()).spawn()?;
    let output = child.stdout.take().expect("it is piped");
    let waiting = thread::Builder::new().spawn(move || minder.wait_for(child))?;
    listener(output);
    waiting.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

#[cfg(unix)]
mod platform {
    use super::{Child, io};
    use rustix::process::{Pid, Signal, kill_process};
    use signal_hook::consts::{SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    use signal_hook::flag::register_conditional_default;
    use signal_hook::iterator::Signals;
    use std::io::IsTerminal;
    use std::os::unix::process::ExitStatusExt;
    use std::sync::atomic::{AtomicBool, Ordering};
    use std::sync::{Arc, LazyLock};

    const ENDINGS: [i32; 4] = [SIGHUP, SIGINT, SIGQUIT, SIGTERM];

    /// Whether there is no child. A handler cannot be removed, so this gives the signals their
    /// usual effect between one child and the next.
    static IS_IDLE: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
        let is_idle = Arc::new(AtomicBool::new(false));
        for signal in ENDINGS {
            let _ = register_conditional_default(signal, is_idle.clone());
        }
        is_idle
    });

    static WAS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

    /// Whether this process was told to end while a child ran.
    pub fn was_interrupted() -> bool {
        WAS_INTERRUPTED.load(Ordering::Relaxed)
    }

    /// The receiver of the signals that come while a child runs.
    pub struct Minder(Signals);

    impl Minder {
        pub fn new() -> io::Result<Minder> {
            let signals = Signals::new(ENDINGS.into_iter().chain([SIGCHLD]))?;
            IS_IDLE.store(false, Ordering::SeqCst);
            Ok(Minder(signals))
        }

        /// Waits for the child, and forwards termination signals to it.
        pub fn wait_for(mut self, mut child: Child) -> io::Result<u8> {
            let is_at_terminal = io::stdin().is_terminal() || io::stderr().is_terminal();
            for signal in self.0.forever() {
                WAS_INTERRUPTED.fetch_or(signal != SIGCHLD, Ordering::Relaxed);
                if child.try_wait()?.is_some() {
                    break;
                }
                // A terminal sends these to the child itself.
                let has_arrived = is_at_terminal && matches!(signal, SIGINT | SIGQUIT);
                if signal != SIGCHLD
                    && !has_arrived
                    && let Some(signal) = Signal::from_named_raw(signal)
                {
                    // The id is the child's until it is reaped, so no other process can be hit.
                    let _ = kill_process(Pid::from_child(&child), signal);
                }
            }
            let status = child.wait()?;
            Ok(status.code().or(status.signal().map(|signal| 128 + signal)).unwrap_or(1) as u8)
        }
    }

    impl Drop for Minder {
        fn drop(&mut self) {
            IS_IDLE.store(true, Ordering::SeqCst);
        }
    }
}

#[cfg(windows)]
mod platform {
    use super::{Child, io};

    pub fn was_interrupted() -> bool {
        false
    }

    pub struct Minder;

    impl Minder {
        pub fn new() -> io::Result<Minder> {
            Ok(Minder)
        }

        pub fn wait_for(self, mut child: Child) -> io::Result<u8> {
            Ok(child.wait()?.code().unwrap_or(1) as u8)
        }
    }
}
