//! Standard output and error. Output to a file or pipe is gathered into large writes, yet the two
//! streams keep their order, and nothing waits long, even while the program computes.

use std::io::{self, IsTerminal, Write};
use std::rc::Rc;
use std::time::{Duration, Instant};

use lather_engine::embedding::{bytes_of, define, text};
use rquickjs::{Ctx, Object, Result, TypedArray, Value};

use crate::State;

const BUFFER_SIZE: usize = 32 * 1024;
const LONGEST_WAIT: Duration = Duration::from_millis(20);

/// The standard output and standard error of a program.
pub struct Streams {
    pub output: Box<dyn Write>,
    pub error: Box<dyn Write>,
    /// Whether `output` is a terminal, which gets each line at once and, unless `NO_COLOR` is set,
    /// in colour.
    pub output_is_terminal: bool,
    pub error_is_terminal: bool,
}

impl Streams {
    /// The standard streams of this process.
    pub fn standard() -> Streams {
        Streams {
            output: Box::new(io::stdout()),
            error: Box::new(io::stderr()),
            output_is_terminal: io::stdout().is_terminal(),
            error_is_terminal: io::stderr().is_terminal(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stream {
    Output,
    Error,
}

impl Stream {
    fn from_descriptor(descriptor: u8) -> Stream {
        if descriptor == 2 { Stream::Error } else { Stream::Output }
    }
}

/// A program's streams, and its buffered standard output.
pub(crate) struct Output {
    streams: Streams,
    pending: Vec<u8>,
    last_flush: Instant,
    /// Whether the reader of standard output has left.
    is_unread: bool,
}

impl Output {
    pub(crate) fn new(streams: Streams) -> Output {
        Output { streams, pending: Vec::new(), last_flush: Instant::now(), is_unread: false }
    }
}

impl State {
    pub(crate) fn write(&self, stream: Stream, bytes: &[u8]) {
        if stream == Stream::Error {
            self.flush();
        }
        if self.exit_status.get().is_some() {
            return;
        }
        let mut output = self.output.borrow_mut();
        if stream == Stream::Error {
            // There is nowhere left to report that this failed.
            let _ = output.streams.error.write_all(bytes);
            return;
        }
        output.pending.extend_from_slice(bytes);
        if output.streams.output_is_terminal || output.pending.len() >= BUFFER_SIZE {
            drop(output);
            self.flush();
        }
    }

    /// Writes the buffered output. If its reader has left the program goes on, as on Node. Any other
    /// failure ends it.
    pub(crate) fn flush(&self) {
        let Output { streams, pending, last_flush, is_unread } = &mut *self.output.borrow_mut();
        if pending.is_empty() {
            return;
        }
        let written = write_patiently(&mut streams.output, pending);
        pending.clear();
        *last_flush = Instant::now();
        match written {
            Ok(()) => {}
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => *is_unread = true,
            Err(error) => {
                let _ = writeln!(streams.error, "error: cannot write the output: {error}");
                self.exit_status.set(self.exit_status.get().filter(|&it| it != 0).or(Some(1)));
            }
        }
    }

    pub(crate) fn flush_if_stale(&self) {
        let is_stale = |output: &Output| {
            !output.pending.is_empty() && output.last_flush.elapsed() > LONGEST_WAIT
        };
        if is_stale(&self.output.borrow()) {
            self.flush();
        }
    }

    fn is_terminal(&self, descriptor: u8) -> bool {
        let streams = &self.output.borrow().streams;
        match Stream::from_descriptor(descriptor) {
            Stream::Output => streams.output_is_terminal,
            Stream::Error => streams.error_is_terminal,
        }
    }
}

/// Writes all of `bytes` and flushes, even to a pipe that a parent process has made non-blocking.
fn write_patiently(sink: &mut dyn Write, mut bytes: &[u8]) -> io::Result<()> {
    loop {
        let step = if bytes.is_empty() {
            sink.flush().map(|()| None)
        } else {
            sink.write(bytes).map(Some)
        };
        match step {
            Ok(None) => return Ok(()),
            Ok(Some(0)) => return Err(io::ErrorKind::WriteZero.into()),
            Ok(Some(count)) => bytes = &bytes[count..],
            Err(error) => match error.kind() {
                io::ErrorKind::Interrupted => {}
                io::ErrorKind::WouldBlock => std::thread::sleep(Duration::from_millis(1)),
                _ => return Err(error),
            },
        }
    }
}

/// The bytes of a `Uint8Array`, or any other value as UTF-8 text.
pub(crate) fn data_of(value: &Value<'_>) -> Result<Vec<u8>> {
    match TypedArray::<u8>::from_value(value.clone()) {
        Ok(array) => Ok(bytes_of(&array)),
        Err(_) => text(value).map(String::into_bytes),
    }
}

pub(crate) fn add_natives<'js>(native: &Object<'js>, shared: &Rc<State>) -> Result<()> {
    let state = shared.clone();
    define(native, "printLine", move |ctx: Ctx<'js>, descriptor: u8, line: Value<'js>| {
        let line = text(&line)? + "\n";
        state.write(Stream::from_descriptor(descriptor), line.as_bytes());
        state.check_running(&ctx)
    })?;
    let state = shared.clone();
    define(native, "write", move |ctx: Ctx<'js>, descriptor: u8, data: Value<'js>| {
        let stream = Stream::from_descriptor(descriptor);
        state.write(stream, &data_of(&data)?);
        state.check_running(&ctx)?;
        Result::Ok(stream == Stream::Error || !state.output.borrow().is_unread)
    })?;
    let state = shared.clone();
    define(native, "isTerminal", move |descriptor: u8| state.is_terminal(descriptor))?;
    let state = shared.clone();
    define(native, "hasColors", move |descriptor: u8| {
        state.is_terminal(descriptor) && std::env::var_os("NO_COLOR").is_none_or(|it| it.is_empty())
    })
}
