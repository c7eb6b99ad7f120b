//! The `lather` binary. All that it does is in [`lather::command`].

#![deny(unsafe_code)]

#[allow(unsafe_code)]
mod allocator;

use std::process::ExitCode;

#[global_allocator]
static ALLOCATOR: allocator::Allocator = allocator::Allocator;

fn main() -> ExitCode {
    ExitCode::from(lather::command::main(std::env::args_os()))
}
