//! Suites on the embedded engine. Each runs among the test-free versions of the other modules.

use super::reporter::{Reporter, Tally};
use super::{DRIVER, Suite, Tester};
use crate::command::Outcome;
use crate::program::start_host;
use crate::{Program, Project};
use lather_host::{Frame, Modules};
use serde_json::{Value, json};
use std::rc::Rc;

/// The name of the driver's module.
pub const MAIN: &str = "lather:test-driver";

/// The name of a module that imports the suite. Importing the suite itself would give a promise of
/// its namespace, which never settles if it exports a `then`.
const SUBJECT: &str = "lather:test-subject";

/// The specifier prefix through which the driver reports: it imports this, followed by an event.
const CHANNEL: &str = "lather:test-event:";

impl Tester<'_> {
    pub fn run_embedded(&self, tested: &Project, suites: &[Suite], tally: &Rc<Tally>) -> Outcome {
        let mut without_tests = Program::new(tested);
        for suite in suites {
            without_tests.insert(suite.path, suite.without_tests);
        }
        for suite in suites {
            let mut program = without_tests.clone();
            program.insert(suite.path, suite.with_tests);
            let call = json!({ "subject": SUBJECT, "filter": self.filter, "channel": CHANNEL });
            let run = Rc::new(Run {
                program,
                driver: format!("{DRIVER}await runTests({call});"),
                subject: format!("import {};", Value::from(suite.path.to_string_lossy())),
                reporter: self.reporter(suite, tally),
            });
            let host = start_host(self.session.files.clone(), run.clone(), suite.path, &[]);
            host.map_err(|error| self.session.fail(error))?.run(MAIN);
            run.reporter.finish();
        }
        Ok(())
    }
}

/// The modules of one suite's run: its program, and those that drive it.
struct Run {
    program: Program,
    driver: String,
    subject: String,
    reporter: Reporter,
}

impl Modules for Run {
    fn resolve(&self, specifier: &str, from: &str) -> Option<String> {
        match specifier.strip_prefix(CHANNEL) {
            Some(event) if from == MAIN => {
                self.reporter.hear(event);
                Some(CHANNEL.to_owned())
            }
            _ if specifier == SUBJECT => Some(SUBJECT.to_owned()),
            _ => self.program.resolve(specifier, from),
        }
    }

    fn load(&self, name: &str) -> Option<String> {
        match name {
            MAIN => Some(self.driver.clone()),
            SUBJECT => Some(self.subject.clone()),
            CHANNEL => Some(String::new()),
            _ => self.program.load(name),
        }
    }

    fn locate(&self, frame: &Frame) -> Option<Frame> {
        self.program.locate(frame)
    }
}
