//! The threads of a build, which start only once there is work for more than one.

use lather_driver::THREAD_STACK;
use lather_syntax::cores::start_elsewhere;
use rayon::prelude::*;
use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};
use std::num::NonZeroUsize;
use std::sync::OnceLock;
use std::{io, thread};

/// The fewest small tasks that are worth starting threads for.
const WORTH_SHARING: usize = 16;

/// A thread pool that starts on first use.
pub struct Workers {
    jobs: Option<NonZeroUsize>,
    pool: OnceLock<Option<ThreadPool>>,
}

impl Workers {
    pub fn new(jobs: Option<NonZeroUsize>) -> Workers {
        Workers { jobs, pool: OnceLock::new() }
    }

    /// The thread pool, or `None` for a single job and where the system refuses threads.
    pub fn pool(&self) -> Option<&ThreadPool> {
        let start = || {
            let jobs = self.jobs.or_else(|| thread::available_parallelism().ok())?.get();
            let builder = ThreadPoolBuilder::new()
                .num_threads(jobs)
                .spawn_handler(|it| start_worker(it, jobs));
            if jobs > 1 { builder.build().ok() } else { None }
        };
        self.pool.get_or_init(start).as_ref()
    }

    /// Does a small task for each item. The results are in the items' order.
    pub fn map<T: Sync, R: Send>(
        &self,
        items: &[T],
        task: impl Fn(&T) -> R + Send + Sync,
    ) -> Vec<R> {
        match (items.len() >= WORTH_SHARING).then(|| self.pool()).flatten() {
            Some(pool) => pool.install(|| items.par_iter().map(task).collect()),
            None => items.iter().map(task).collect(),
        }
    }
}

/// The thread that starts the workers will only wait for them, so the last may have its core.
fn start_worker(worker: ThreadBuilder, jobs: usize) -> io::Result<()> {
    let builder = thread::Builder::new().stack_size(THREAD_STACK);
    let started = match worker.index() + 1 == jobs {
        true => builder.spawn(|| worker.run()),
        false => start_elsewhere(|| worker.run(), |task| builder.spawn(task)),
    };
    started.map(drop)
}
