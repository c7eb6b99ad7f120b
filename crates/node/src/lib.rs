//! The compiler as a Node addon: a request in JSON goes in, and a reply in JSON comes out.
//!
//! This is private to the npm package, whose `src/native.js` is its only caller. A user's mistake
//! is a reply; a panic is an exception. No state outlives a call, so any thread may make one.

// Not `forbid`, which would refuse the `allow` in the code that `#[napi]` generates.
#![deny(unsafe_code)]

use lather::Disk;
use lather_requests::{Surroundings, describe_panic};
use napi::bindgen_prelude::AsyncTask;
use napi::{Env, Error, Result, Task};
use napi_derive::napi;
use std::io::{self, Write};
use std::num::NonZeroU32;
use std::panic;
use std::sync::Arc;

/// Answers a request on the caller's thread. Both the request and the reply are JSON.
#[napi]
pub fn answer(request: String) -> Result<String> {
    let answer = || {
        let print = |line: &str| drop(writeln!(io::stderr().lock(), "{line}"));
        let surroundings = Surroundings {
            files: Arc::new(Disk),
            print: Arc::new(print),
            stack_shortage: NonZeroU32::MIN,
        };
        lather_requests::answer(&request, &surroundings).map_err(failure)
    };
    panic::catch_unwind(answer).map_err(|payload| failure(describe_panic(&*payload)))?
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
