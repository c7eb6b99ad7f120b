//! The long-lived threads on which all analysis runs, so that the server can go on reading.

use std::io;
use std::sync::mpsc::{self, Sender};

use lather_driver::THREAD_STACK;

/// A thread that does jobs in order, on a state of its own. It ends when this handle is dropped.
pub struct Worker<State> {
    jobs: Sender<Job<State>>,
}

type Job<State> = Box<dyn FnOnce(&mut State) + Send>;

impl<State: Send + 'static> Worker<State> {
    pub fn start(name: &str, mut state: State) -> io::Result<Worker<State>> {
        let (jobs, queue) = mpsc::channel::<Job<State>>();
        let thread = std::thread::Builder::new().name(name.to_owned()).stack_size(THREAD_STACK);
        thread.spawn(move || queue.into_iter().for_each(|job| job(&mut state)))?;
        Ok(Worker { jobs })
    }

    /// Queues a job. It must catch its own panics, or no later job is done.
    pub fn queue(&self, job: impl FnOnce(&mut State) + Send + 'static) {
        let _ = self.jobs.send(Box::new(job));
    }
}
