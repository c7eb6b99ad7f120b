//! `lather repl`: read an input, run it on the embedded engine, print its value.
//!
//! At a terminal the inputs come from a line editor. Otherwise they are the lines of standard
//! input, joined where a form goes on, and the status tells whether any of them failed.

mod editor;
mod evaluator;
mod input;

use self::editor::Editor;
use self::evaluator::Evaluator;
use self::input::{Input, Lines};
use super::flags::Flags;
use super::session::{MessageFormat, Session};
use super::{Exit, Outcome, terminal};
use crate::Error;
use crate::files::resolve_links;
use lather_driver::{Compiler, project_root};
use std::io::{self, BufRead, IsTerminal, Read};

pub fn run(flags: &Flags) -> Outcome {
    let call = Session::start(&[], flags, MessageFormat::Human)?;
    let folder = resolve_links(&*call.files, &call.working_folder);
    let mut options = flags.options();
    options.root.get_or_insert_with(|| project_root(&*call.files, &folder.join("<input>")));
    Compiler::new(call.files.clone(), options.clone()).with_session(&folder, |session| {
        let mut evaluator = Evaluator::start(&call, &options)?;
        let status = if io::stdin().is_terminal() && io::stderr().is_terminal() {
            converse(&mut evaluator, session, flags)
        } else {
            read_through(&mut evaluator, session, flags)
        };
        match status.map_err(|cause| call.fail(Error::Unreadable { path: "-".into(), cause }))? {
            0 => Ok(()),
            status => Err(Exit(status)),
        }
    })
}

fn converse(
    evaluator: &mut Evaluator,
    session: &mut lather_driver::Session,
    flags: &Flags,
) -> io::Result<u8> {
    let version = env!("CARGO_PKG_VERSION");
    terminal::error_line(&format!("Lather {version}. `:help` lists the commands; Ctrl-D leaves."));
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGINT, evaluator.interrupter())?;
    let mut editor = Editor::open(session.edition(), flags.limits().nesting);
    while let Some(text) = editor.read(session.names())? {
        match Input::of(&text) {
            Input::Quit => break,
            input => evaluator.answer(session, input),
        }
        if let Some(status) = evaluator.exit_status() {
            return Ok(status);
        }
    }
    Ok(0)
}

fn read_through(
    evaluator: &mut Evaluator,
    session: &mut lather_driver::Session,
    flags: &Flags,
) -> io::Result<u8> {
    let limits = flags.limits();
    let (mut lines, mut line) = (Lines::default(), Vec::new());
    loop {
        line.clear();
        // One byte more than the limit is enough to be refused, and an endless line ends.
        let room = (limits.source_size + 1).saturating_sub(lines.text.len() as u64);
        let is_at_end = io::stdin().lock().take(room).read_until(b'\n', &mut line)? == 0;
        let read = str::from_utf8(&line).map_err(|_| io::Error::other("it is not UTF-8"))?;
        lines.text += &read.trim_start_matches('\u{feff}').replace("\r\n", "\n");
        let is_last = is_at_end || lines.text.len() as u64 > limits.source_size;
        if !is_last && lines.needs_more(session.edition(), limits.nesting) {
            continue;
        }
        match Input::of(&std::mem::take(&mut lines).text) {
            Input::Quit => return Ok(evaluator.has_failed().into()),
            input => evaluator.answer(session, input),
        }
        if let Some(status) = evaluator.exit_status() {
            return Ok(status);
        }
        if is_last {
            return Ok(evaluator.finish());
        }
    }
}
