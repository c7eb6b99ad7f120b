//! The compiler as JavaScript sees it: a request in JSON goes in, and a reply in JSON comes out.
//!
//! The Node addon and the WebAssembly module both answer with this, and differ only in their
//! [`Surroundings`]. A user's mistake is a reply. No result depends on an earlier request.

#![forbid(unsafe_code)]

mod reply;
mod request;

use lather::{FileSystem, Printer};
use request::Request;
use std::any::Any;
use std::num::NonZeroU32;
use std::sync::Arc;

/// The parts of the outside world that a request may reach.
pub struct Surroundings {
    pub files: Arc<dyn FileSystem>,
    /// Where `print` goes at macro time.
    pub print: Printer,
    /// How many times smaller the stack is than the limits on depth assume. They are divided by it.
    pub stack_shortage: NonZeroU32,
}

/// Answers a request. Fails only if the request is malformed.
pub fn answer(request: &str, surroundings: &Surroundings) -> serde_json::Result<String> {
    let request: Request = serde_json::from_str(request)?;
    serde_json::to_string(&request.carry_out(surroundings))
}

/// The message of the exception that JavaScript gets for a panic.
pub fn describe_panic(payload: &(dyn Any + Send)) -> String {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let cause = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
    format!("the Lather compiler has a bug, which we would like to hear of: {cause}")
}
