//! The events of one suite's driver go in, and a line for each test comes out.

use super::{embedded, external};
use crate::command::terminal;
use serde::Deserialize;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::path::{MAIN_SEPARATOR, Path};
use std::rc::Rc;

/// The counts of test results so far.
#[derive(Default)]
pub struct Tally {
    pub passed: Cell<usize>,
    pub failed: Cell<usize>,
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

/// What the driver of one suite has reported so far.
pub struct Reporter {
    file: String,
    /// The prefix that is removed from paths in reports.
    prefix: String,
    waiting: RefCell<VecDeque<Test>>,
    is_done: Cell<bool>,
    tally: Rc<Tally>,
}

impl Reporter {
    pub fn new(suite: &Path, working_folder: &Path, tally: Rc<Tally>) -> Reporter {
        Reporter {
            file: suite.to_string_lossy().into_owned(),
            prefix: format!("{}{MAIN_SEPARATOR}", working_folder.display()),
            waiting: RefCell::default(),
            is_done: Cell::new(false),
            tally,
        }
    }

    /// Takes an [`Event`] in JSON.
    pub fn hear(&self, event: &str) {
        match serde_json::from_str(event) {
            Ok(Event::Found(tests)) => self.waiting.borrow_mut().extend(tests),
            Ok(Event::Finished(failure)) => {
                if let Some(test) = self.waiting.borrow_mut().pop_front() {
                    self.report(&test, failure.as_deref());
                }
            }
            Ok(Event::Done) => self.is_done.set(true),
            Err(_) => {}
        }
    }

    pub fn is_done(&self) -> bool {
        self.is_done.get()
    }

    /// Fails the tests that have no verdict, now that the suite's program has ended.
    pub fn finish(&self) {
        let mut waiting = self.waiting.take().into_iter();
        let loading = || Test { name: "loading the module".to_owned(), stack: None };
        if let Some(current) = waiting.next().or_else(|| (!self.is_done()).then(loading)) {
            self.report(&current, Some("the program ended before this did"));
        }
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
            } else if ![embedded::MAIN, external::MAIN, "node:internal"]
                .iter()
                .any(|it| line.contains(it))
            {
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
