//! The compiler as a Node addon: a request in JSON goes in, and a reply in JSON comes out.
//!
//! This is private to the npm package, whose `src/native.js` is its only caller. A user's mistake
//! is a reply; a panic is an exception. No state outlives a call, so any thread may make one.

// Not `forbid`, which would refuse the `allow` in the code that `#[napi]` generates.
#![deny(unsafe_code)]

mod reply;
mod request;

use napi::bindgen_prelude::AsyncTask;
use napi::{Env, Error, Result, Task};
use napi_derive::napi;
use request::Request;
use std::panic;

/// Answers a request on the caller's thread. Both the request and the reply are JSON.
#[napi]
pub fn answer(request: String) -> Result<String> {
    let request: Request = serde_json::from_str(&request).map_err(failure)?;
    let reply = panic::catch_unwind(|| request.carry_out()).map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        failure(format!("the Lather compiler has a bug, which we would like to hear of: {cause}"))
    })?;
    serde_json::to_string(&reply).map_err(failure)
}

/// Answers a request on Node's thread pool, so that a bundler's modules compile side by side.
#[napi]
pub fn answer_later(request: String) -> AsyncTask<Pending> {
    AsyncTask::new(Pending(request))
}

pub struct Pending(String);

impl Task for Pending {
    type Output = String;
    type JsValue = String;

    fn compute(&mut self) -> Result<String> {
        answer(std::mem::take(&mut self.0))
    }

    fn resolve(&mut self, _: Env, reply: String) -> Result<String> {
        Ok(reply)
    }
}

fn failure(cause: impl ToString) -> Error {
    Error::from_reason(cause.to_string())
}
