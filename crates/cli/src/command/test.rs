//! `lather test`: run the `(test ...)` forms of each module that has some.
//!
//! Everything is compiled twice, with its tests and without. A module has tests if the two differ.
//! It then runs on an engine of its own, among the test-free versions of the other modules, so
//! that each test runs once however the modules import each other.

use super::flags::Flags;
use super::session::{MessageFormat, Session};
use super::{Exit, Outcome, terminal};
use crate::program::start_host;
use crate::{Output, Program};
use lather_host::{Frame, Modules};
use rustc_hash::FxHashMap;
use serde::Deserialize;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::rc::Rc;

const DRIVER: &str = "lather:test-driver";

/// The specifier prefix through which the test driver reports: it imports this, followed by an
/// [`Event`] in JSON.
const CHANNEL: &str = "lather:test-event:";

#[derive(clap::Args)]
pub struct Arguments {
    /// Modules, or folders of them
    #[arg(default_value = ".", value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Run only the tests with this in their names
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
}

pub fn run(arguments: Arguments, flags: &Flags) -> Outcome {
    let session = Session::start(&arguments.paths, flags, MessageFormat::Human)?;
    let mut settings = flags.settings();
    settings.options.testing = true;
    let mut tested = session.open(settings)?;
    session.compile(&mut tested)?;

    let mut settings = flags.settings();
    (settings.options.print, settings.options.log) = (None, None);
    let mut plain = session.open(settings)?;
    plain.compile();
    if plain.report().has_errors() {
        return session.report(&plain.report());
    }
    let plain: FxHashMap<&Path, &Output> = plain.outputs().collect();
    let mut without_tests = Program::new(&tested);
    let mut suites = Vec::new();
    for (path, output) in tested.outputs() {
        if let Some(plain) = plain.get(path).filter(|plain| plain.code != output.code) {
            without_tests.insert(path, plain);
            suites.push((path, output));
        }
    }

    let tally = Rc::new(Tally::default());
    for (path, output) in suites {
        let mut program = without_tests.clone();
        program.insert(path, output);
        run_suite(&session, program, path, arguments.filter.as_deref().unwrap_or(""), &tally)?;
    }
    let (passed, failed) = (tally.passed.get(), tally.failed.get());
    terminal::output_line(&format!("{passed} passed, {failed} failed"));
    if failed == 0 { Ok(()) } else { Err(Exit::ERROR) }
}

fn run_suite(
    session: &Session,
    program: Program,
    path: &Path,
    filter: &str,
    tally: &Rc<Tally>,
) -> Outcome {
    let file = path.to_string_lossy().into_owned();
    let call = serde_json::json!([file, filter, CHANNEL]);
    let suite = Rc::new(Suite {
        program,
        driver: format!("{}await runTests(...{call});", include_str!("test-driver.mjs")),
        prefix: format!("{}{MAIN_SEPARATOR}", session.working_folder.display()),
        file,
        waiting: RefCell::default(),
        is_done: Cell::new(false),
        tally: tally.clone(),
    });
    let host = start_host(session.files.clone(), suite.clone(), path, &[]);
    host.map_err(|error| session.fail(error))?.run(DRIVER);
    if !suite.is_done.get() {
        suite.report_early_end();
    }
    Ok(())
}

/// The counts of test results so far.
#[derive(Default)]
struct Tally {
    passed: Cell<usize>,
    failed: Cell<usize>,
}

/// A report from the test driver.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Event {
    /// The tests that will run, in order.
    Found(Vec<Test>),
    /// The next test has passed, or has failed for this reason.
    Finished(Option<String>),
    Done,
}

/// A test that a module has registered.
#[derive(Deserialize)]
struct Test {
    name: String,
    /// The stack trace at the point where the test was registered.
    stack: Option<String>,
}

/// The run of one module's tests: its program, the driver, and what the driver has reported so far.
struct Suite {
    program: Program,
    driver: String,
    file: String,
    /// The prefix that is removed from paths in reports.
    prefix: String,
    waiting: RefCell<VecDeque<Test>>,
    is_done: Cell<bool>,
    tally: Rc<Tally>,
}

impl Suite {
    fn hear(&self, event: Event) {
        match event {
            Event::Found(tests) => self.waiting.borrow_mut().extend(tests),
            Event::Finished(failure) => {
                if let Some(test) = self.waiting.borrow_mut().pop_front() {
                    self.report(&test, failure.as_deref());
                }
            }
            Event::Done => self.is_done.set(true),
        }
    }

    fn report_early_end(&self) {
        let mut waiting = self.waiting.take().into_iter();
        let loading = || Test { name: "loading the module".to_owned(), stack: None };
        let current = waiting.next().unwrap_or_else(loading);
        self.report(&current, Some("the program ended before this did"));
        waiting.for_each(|test| self.report(&test, Some("not run, since the program had ended")));
    }

    fn report(&self, test: &Test, failure: Option<&str>) {
        let (count, verdict, color) = match failure {
            None => (&self.tally.passed, "ok  ", 32),
            Some(_) => (&self.tally.failed, "FAIL", 31),
        };
        count.update(|count| count + 1);
        let verdict = match terminal::wants_color(&std::io::stdout()) {
            true => format!("\x1b[{color}m{verdict}\x1b[0m"),
            false => verdict.to_owned(),
        };
        let place = self.place_of(test);
        let place = place.strip_prefix(&self.prefix).unwrap_or(place);
        terminal::output_line(&format!("{verdict} {} ({place})", test.name));
        for line in failure.unwrap_or("").lines() {
            if !line.starts_with("    at ") {
                terminal::output_line(&format!("     {line}"));
            } else if !line.contains(DRIVER) {
                terminal::output_line(&format!("     {}", line.replacen(&self.prefix, "", 1)));
            }
        }
    }

    fn place_of<'a>(&'a self, test: &'a Test) -> &'a str {
        let mut frames = test.stack.as_deref().unwrap_or("").lines();
        let place = frames.find_map(|frame| Some(&frame[frame.find(&self.file)?..]));
        place.map_or(&self.file, |place| place.trim_end_matches(')'))
    }
}

impl Modules for Suite {
    fn resolve(&self, specifier: &str, from: &str) -> Option<String> {
        match specifier.strip_prefix(CHANNEL).filter(|_| from == DRIVER) {
            Some(event) => {
                self.hear(serde_json::from_str(event).ok()?);
                Some(CHANNEL.to_owned())
            }
            None => self.program.resolve(specifier, from),
        }
    }

    fn load(&self, name: &str) -> Option<String> {
        match name {
            DRIVER => Some(self.driver.clone()),
            CHANNEL => Some(String::new()),
            _ => self.program.load(name),
        }
    }

    fn locate(&self, frame: &Frame) -> Option<Frame> {
        self.program.locate(frame)
    }
}
