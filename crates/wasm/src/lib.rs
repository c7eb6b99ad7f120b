//! The compiler as a WebAssembly module, which runs wherever JavaScript does.
//!
//! Its only caller is `npm/src/wasm/compiler.js`, which supplies what [`host`] imports. A panic
//! cannot unwind here. It becomes an exception, after which the instance must not be used again.

// Clippy links nothing, so it can check this on any target.
#![cfg(any(target_family = "wasm", clippy))]

mod files;
mod host;

use lather_requests::{Surroundings, describe_panic};
use std::num::NonZeroU32;
use std::panic;
use std::sync::Arc;

/// Answers the request of `length` bytes that the host is holding, with a stack that is taken to be
/// `stack_shortage` times smaller than the limits assume.
#[unsafe(no_mangle)]
pub extern "C" fn answer(length: usize, stack_shortage: NonZeroU32) {
    panic::set_hook(Box::new(|panic| host::throw(&describe_panic(panic.payload()))));
    lather_macro_time::set_stack_shortage(stack_shortage);
    let request = host::take(length);
    let files = Arc::new(files::HostFiles);
    let surroundings = Surroundings { files, print: Arc::new(host::print), stack_shortage };
    match lather_requests::answer(&String::from_utf8_lossy(&request), &surroundings) {
        Ok(reply) => host::reply(&reply),
        Err(error) => host::throw(&error.to_string()),
    }
}
