//! Starting a thread on another core than that of the thread which it is to help.
//!
//! Linux may queue a new thread behind its starter while other cores idle, and part the two only a
//! few ticks later. That costs each of them several milliseconds, and a build may take no longer.

/// The work of a thread that is about to start.
pub type Task<'t, T> = Box<dyn FnOnce() -> T + Send + 't>;

/// Has `spawn` start a thread for `work`, with a hint that it should not share this thread's core.
pub fn start_elsewhere<'t, T, Handle>(
    work: impl FnOnce() -> T + Send + 't,
    spawn: impl FnOnce(Task<'t, T>) -> Handle,
) -> Handle {
    let Some(core) = system::current_core() else { return spawn(Box::new(work)) };
    let handle = spawn(Box::new(move || {
        system::leave(core);
        work()
    }));
    // A thread that is waiting for this core needs a moment on it in order to leave.
    std::thread::yield_now();
    handle
}

#[cfg(target_os = "linux")]
mod system {
    use libc::{CPU_CLR, CPU_SETSIZE, cpu_set_t, sched_getaffinity, sched_setaffinity};

    pub fn current_core() -> Option<usize> {
        // SAFETY: this only asks.
        let core = unsafe { libc::sched_getcpu() };
        usize::try_from(core).ok().filter(|&core| core < CPU_SETSIZE as usize)
    }

    /// Moves this thread off a core, if it is allowed another. Afterwards it may again run on all
    /// that it could before.
    pub fn leave(core: usize) {
        const SIZE: usize = size_of::<cpu_set_t>();
        // SAFETY: zeros are an empty set, and each set has the size that is given for it.
        unsafe {
            let mut allowed: cpu_set_t = std::mem::zeroed();
            if sched_getaffinity(0, SIZE, &raw mut allowed) == 0 {
                let mut others = allowed;
                CPU_CLR(core, &mut others);
                sched_setaffinity(0, SIZE, &raw const others);
                sched_setaffinity(0, SIZE, &raw const allowed);
            }
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    pub fn current_core() -> Option<usize> {
        None
    }

    pub fn leave(_core: usize) {}
}

#[cfg(test)]
mod tests {
    use std::thread;

    #[test]
    fn the_new_thread_may_use_as_many_cores_as_its_starter() {
        let cores = || thread::available_parallelism().unwrap();
        assert_eq!(super::start_elsewhere(cores, thread::spawn).join().unwrap(), cores());
    }
}
