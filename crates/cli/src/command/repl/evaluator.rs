//! Answering an input: values go to standard output, and errors to standard error.

use super::input::{Input, help};
use crate::command::session::Session as Call;
use crate::command::{Outcome, terminal};
use crate::program::start_host;
use crate::{Diagnostic, Imported, Options, Output, Program, Report, transpile};
use lather_driver::{Reply, Scripts, Session};
use lather_host::{Frame, Host, Modules};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The name of an empty module, which is run to wait for the remaining timers.
const END: &str = "lather:end";

/// The file name of the script that loads an input's imports. Its stack frames tell a user nothing.
const IMPORTS: &str = "<imports>";

/// Runs the REPL's inputs on the embedded engine, and compiles the modules that they import.
pub struct Evaluator<'c> {
    call: &'c Call,
    options: &'c Options,
    host: Host,
    served: Rc<Served>,
    /// The Lather modules that the engine has been given.
    compiled: FxHashSet<PathBuf>,
    has_failed: bool,
}

/// A program that grows as the session goes on.
struct Served(RefCell<Program>);

impl<'c> Evaluator<'c> {
    pub fn start(call: &'c Call, options: &'c Options) -> Outcome<Evaluator<'c>> {
        let served = Rc::new(Served(RefCell::new(Program::empty(call.files.clone()))));
        served.insert(END, &Output::default());
        let host = start_host(call.files.clone(), served.clone(), Path::new("repl"), &[]);
        let host = host.map_err(|error| call.fail(error))?;
        Ok(Evaluator {
            call,
            options,
            host,
            served,
            compiled: FxHashSet::default(),
            has_failed: false,
        })
    }

    pub fn interrupter(&self) -> Arc<AtomicBool> {
        self.host.interrupter()
    }

    /// The exit status, once an input has called `process.exit`.
    pub fn exit_status(&self) -> Option<u8> {
        // The system keeps only the low byte of a status.
        self.host.exit_status().map(|status| status as u8)
    }

    pub fn has_failed(&self) -> bool {
        self.has_failed
    }

    /// Waits for all that the inputs have started, as at the end of a program.
    pub fn finish(&self) -> u8 {
        match self.host.run(END) as u8 {
            0 => self.has_failed.into(),
            status => status,
        }
    }

    pub fn answer(&mut self, session: &mut Session, input: Input) {
        self.interrupter().store(false, Ordering::Relaxed);
        let text = match input {
            Input::Blank | Input::Quit => None,
            Input::Code(code) => self.run(session, code).filter(|value| value != "undefined"),
            Input::Expand(code) => self.accept(session.expand(code)).map(|forms| forms.join("\n")),
            Input::Step(code) => self.accept(session.steps(code)).map(|steps| match &steps[..] {
                [] => "There is no macro call to expand.".to_owned(),
                _ => steps.join("\n"),
            }),
            Input::JavaScript(code) => self.accept(session.javascript(code)),
            Input::Doc(name) => self.accept(session.describe(name)).map(|found| found.to_string()),
            Input::Help => Some(help()),
            Input::Incomplete(command) => {
                let (name, operand) = (command.name, command.operand);
                self.refuse(format!("`{name}` needs more, as in `{name} {operand}`"))
            }
            Input::Unknown(name) => self.refuse(format!("there is no command `{name}`")),
        };
        if let Some(text) = text.filter(|text| !text.is_empty()) {
            terminal::output_line(&text);
        }
    }

    fn run(&mut self, session: &mut Session, code: &str) -> Option<String> {
        let Scripts { name, library, modules, imports, input } =
            self.accept(session.compile(code))?;
        // Only its time limit stops a macro, but what it gave must not then run.
        let was_interrupted = self.interrupter().load(Ordering::Relaxed);
        if let Some(library) = library {
            self.evaluate(&library, &format!("<library for {name}>"))?;
        }
        let loaded = match was_interrupted {
            true => self.fail("Interrupted"),
            false => self.load(modules, imports),
        };
        if loaded.is_none() {
            session.retract();
            return None;
        }
        self.evaluate(&input, &name)
    }

    fn load(&mut self, modules: Vec<PathBuf>, script: Option<String>) -> Option<()> {
        self.compile(modules)?;
        let Some(Err(error)) = script.map(|script| self.host.evaluate(&script, IMPORTS)) else {
            return Some(());
        };
        let is_ours = |line: &str| line.trim_start().starts_with("at ") && line.contains(IMPORTS);
        self.fail(&Vec::from_iter(error.lines().filter(|line| !is_ours(line))).join("\n"))
    }

    /// Compiles these modules and all that they import. If any has an error, none is kept.
    fn compile(&mut self, mut waiting: Vec<PathBuf>) -> Option<()> {
        let mut fresh = FxHashMap::default();
        while let Some(path) = waiting.pop() {
            if !self.compiled.contains(&path) && !fresh.contains_key(&path) {
                let compiled = transpile(&self.call.files, &path, self.options);
                waiting.extend(compiled.imports.iter().filter_map(|imported| match imported {
                    Imported::Source(path) => Some(path.clone()),
                    Imported::Asset(_) => None,
                }));
                fresh.insert(path, compiled);
            }
        }
        let report = Report::new(fresh.values().flat_map(|compiled| &compiled.diagnostics));
        if self.call.report(&report).is_err() {
            self.has_failed = true;
            return None;
        }
        for (path, compiled) in fresh {
            self.served.insert(&path, &compiled.output.unwrap_or_default());
            self.compiled.insert(path);
        }
        Some(())
    }

    fn evaluate(&mut self, script: &Output, name: &str) -> Option<String> {
        self.served.insert(name, script);
        self.host.evaluate(&script.code, name).map_or_else(|error| self.fail(&error), Some)
    }

    fn accept<T>(&mut self, reply: Reply<T>) -> Option<T> {
        self.has_failed |= self.call.report(&Report::new(reply.diagnostics.iter())).is_err();
        reply.result
    }

    fn refuse<T>(&mut self, message: String) -> Option<T> {
        let hint = Some("`:help` lists the commands".to_owned());
        let diagnostics = vec![Diagnostic { hint, ..Diagnostic::error("wrong-command", message) }];
        self.accept(Reply { result: None, diagnostics })
    }

    fn fail<T>(&mut self, error: &str) -> Option<T> {
        // `process.exit` stops a script as an interruption does.
        if self.exit_status().is_none() {
            terminal::error_line(error);
        }
        self.has_failed = true;
        None
    }
}

impl Served {
    fn insert(&self, name: impl AsRef<Path>, output: &Output) {
        self.0.borrow_mut().insert(name.as_ref(), output);
    }
}

impl Modules for Served {
    fn resolve(&self, specifier: &str, from: &str) -> Option<String> {
        self.0.borrow().resolve(specifier, from)
    }

    fn load(&self, name: &str) -> Option<String> {
        self.0.borrow().load(name)
    }

    fn locate(&self, frame: &Frame) -> Option<Frame> {
        self.0.borrow().locate(frame)
    }
}
