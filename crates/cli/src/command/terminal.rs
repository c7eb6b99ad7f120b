//! Writing to standard output and standard error. A reader that has left is no error, but output
//! that is lost in any other way is.

use crate::error::explain;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};

/// Whether standard output, which is the whole process's, has failed.
static HAS_FAILED: AtomicBool = AtomicBool::new(false);

pub fn output(text: &[u8]) {
    let mut stdout = io::stdout().lock();
    check(stdout.write_all(text).and_then(|()| stdout.flush()));
}

/// Takes the result of a write to standard output, and reports the first failure.
pub fn check(written: io::Result<()>) {
    if let Err(cause) = written
        && cause.kind() != io::ErrorKind::BrokenPipe
        && !HAS_FAILED.swap(true, Ordering::Relaxed)
    {
        error_line(&format!("error: cannot write the output: {}", explain(&cause)));
    }
}

/// Whether any output has been lost, so that the command has not succeeded.
pub fn has_failed() -> bool {
    HAS_FAILED.load(Ordering::Relaxed)
}

pub fn output_line(line: &str) {
    output(format!("{line}\n").as_bytes());
}

pub fn error_line(line: &str) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// Whether text for this stream should be coloured.
pub fn wants_color(stream: &impl IsTerminal) -> bool {
    let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
        || std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    !is_refused && stream.is_terminal()
}

/// A number with its noun in the singular or plural: `1 module`, `2 modules`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
