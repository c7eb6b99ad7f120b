//! The requests that have not been answered yet.
//!
//! Each is answered exactly once: with its result, or at the moment that it is cancelled, without
//! waiting for the thread that works on it. What that thread still comes up with is dropped.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use lather_driver::Cancel;
use lsp_server::{ErrorCode, RequestId};
use serde_json::Value;

use crate::client::Client;
use crate::failure::Failure;

/// The open requests, shared between the thread that reads messages and those that answer.
#[derive(Clone)]
pub struct Requests {
    client: Client,
    shared: Arc<Shared>,
}

#[derive(Default)]
struct Shared {
    open: Mutex<Vec<(RequestId, Cancel)>>,
    answered: Condvar,
}

/// The duty to answer one request.
pub struct Ticket {
    requests: Requests,
    id: RequestId,
    /// Set once the request has been answered with an error, so that its work is of no use.
    pub cancel: Cancel,
}

impl Requests {
    pub fn new(client: Client) -> Requests {
        Requests { client, shared: Arc::default() }
    }

    /// Takes a request on.
    pub fn begin(&self, id: RequestId) -> Ticket {
        let cancel = Cancel::default();
        self.open().push((id.clone(), cancel.clone()));
        Ticket { requests: self.clone(), id, cancel }
    }

    /// Stops a request that the client has cancelled, unless it has been answered.
    pub fn cancel(&self, id: &RequestId) {
        self.stop(|open| open == id, ErrorCode::RequestCanceled, "the request was cancelled");
    }

    /// Stops all requests because a document has changed. Any module may import that document, so
    /// no answer can be trusted.
    pub fn outdate(&self) {
        self.stop(|_| true, ErrorCode::ContentModified, "a document has changed");
    }

    /// Waits for the open requests, and stops those that take longer than `patience`.
    pub fn drain(&self, patience: Duration) {
        let answered = &self.shared.answered;
        drop(answered.wait_timeout_while(self.open(), patience, |open| !open.is_empty()));
        self.stop(|_| true, ErrorCode::RequestCanceled, "the server is shutting down");
    }

    fn stop(&self, is_stopped: impl Fn(&RequestId) -> bool, code: ErrorCode, message: &str) {
        for (id, cancel) in self.open().extract_if(.., |(id, _)| is_stopped(id)) {
            cancel.cancel();
            self.client.respond(id, Err(Failure::new(code, message)));
        }
    }

    fn open(&self) -> MutexGuard<'_, Vec<(RequestId, Cancel)>> {
        self.shared.open.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Ticket {
    /// Sends the answer, unless the request has been stopped.
    pub fn answer(self, answer: Result<Value, Failure>) {
        let Ticket { requests, id, cancel } = self;
        // The flag is set under this lock, so a request cannot be both stopped and answered.
        let mut open = requests.open();
        if !cancel.is_cancelled() {
            open.retain(|(each, _)| *each != id);
            requests.client.respond(id, answer);
            requests.shared.answered.notify_all();
        }
    }
}
