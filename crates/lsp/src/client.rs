//! The way to the client, from any thread.

use std::io::Write;
use std::sync::atomic::{AtomicI32, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use lsp_server::{Message, Notification, Request, RequestId, Response};
use lsp_types::notification::{self, LogMessage};
use lsp_types::request;
use lsp_types::{LogMessageParams, MessageType};
use serde_json::{Value, json};

use crate::failure::Failure;

/// A handle for sending messages to the editor.
#[derive(Clone)]
pub struct Client {
    output: Arc<Mutex<dyn Write + Send>>,
    /// How many requests the server has sent.
    requests: Arc<AtomicI32>,
}

impl Client {
    pub fn new(output: impl Write + Send + 'static) -> Client {
        Client { output: Arc::new(Mutex::new(output)), requests: Arc::default() }
    }

    /// Sends a message, and ignores failure: a client that has stopped listening will also close
    /// its end of the input.
    pub fn send(&self, message: impl Into<Message>) {
        let mut output = self.output.lock().unwrap_or_else(PoisonError::into_inner);
        let _ = message.into().write(&mut &mut *output);
    }

    pub fn respond(&self, id: RequestId, answer: Result<Value, Failure>) {
        self.send(match answer {
            Ok(result) => Response { id, response_result: Ok(result) },
            Err(Failure { code, message }) => Response::new_err(id, code as i32, message),
        });
    }

    /// Answers what could not be read as a request. Its id may be any JSON.
    pub fn refuse(&self, id: Value, Failure { code, message }: Failure) {
        let error = json!({ "code": code as i32, "message": message });
        let body = json!({ "jsonrpc": "2.0", "id": id, "error": error }).to_string();
        let mut output = self.output.lock().unwrap_or_else(PoisonError::into_inner);
        let _ = write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())
            .and_then(|()| output.flush());
    }

    /// Sends a request whose answer is of no interest.
    pub fn ask<R: request::Request>(&self, parameters: R::Params) {
        let id = self.requests.fetch_add(1, Ordering::Relaxed);
        self.send(Request::new(id.into(), R::METHOD.to_owned(), parameters));
    }

    pub fn notify<N: notification::Notification>(&self, parameters: N::Params) {
        self.send(Notification::new(N::METHOD.to_owned(), parameters));
    }

    pub fn log_error(&self, message: &str) {
        let message = message.to_owned();
        self.notify::<LogMessage>(LogMessageParams { typ: MessageType::ERROR, message });
    }
}
