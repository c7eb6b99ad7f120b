//! Writing to standard output and standard error. Nobody listening is never an error.

use std::io::{self, IsTerminal, Write};

pub fn output(text: &[u8]) {
    let mut stdout = io::stdout().lock();
    let _ = stdout.write_all(text).and_then(|()| stdout.flush());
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
