//! `lather test`: run the `(test ...)` forms of each module that has some.
//!
//! Everything is compiled twice, with its tests and without. A module has tests if the two differ.
//! It is then a *suite*, and runs in an engine or a process of its own. Only its own tests run
//! there, so that each test runs once however the modules import each other.

mod embedded;
mod external;
mod reporter;

use self::reporter::{Reporter, Tally};
use super::flags::Flags;
use super::runtime::{Runtime, Stage, was_interrupted};
use super::session::{MessageFormat, Session};
use super::{Exit, Outcome, progress, terminal};
use crate::{Error, Output, Project, Settings, watch};
use rustc_hash::FxHashMap;
use std::mem::ManuallyDrop;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// The script that runs a suite's tests on any runtime.
const DRIVER: &str = include_str!("driver.mjs");

/// The exit status after a signal, as a shell reports an interrupt.
const INTERRUPTED: Exit = Exit(130);

#[derive(clap::Args)]
pub struct Arguments {
    /// Modules, or folders of them
    #[arg(default_value = ".", value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Run only the tests with this in their names
    #[arg(long, value_name = "TEXT")]
    filter: Option<String>,
    /// Run on this runtime rather than on the embedded engine
    #[arg(long, value_enum)]
    runtime: Option<Runtime>,
    /// Keep running, and run the tests again after each change
    #[arg(long, short)]
    watch: bool,
}

pub fn run(arguments: Arguments, flags: &Flags) -> Outcome {
    let session = Session::start(&arguments.paths, flags, MessageFormat::Human)?;
    let stage = arguments.runtime.map(|runtime| Stage::new(runtime, &session)).transpose()?;
    let filter = arguments.filter.as_deref().unwrap_or("");
    let tester = Tester { session: &session, flags, stage, filter };
    let mut settings = flags.settings();
    settings.options.testing = true;
    let mut tested = tester.open(settings)?;
    if arguments.watch {
        return tester.watch(&mut tested);
    }
    session.compile(&mut tested)?;
    tester.test(&tested)
}

/// One call of `lather test`.
struct Tester<'a> {
    session: &'a Session,
    flags: &'a Flags,
    stage: Option<Stage<'a>>,
    filter: &'a str,
}

/// A module that has tests.
struct Suite<'p> {
    path: &'p Path,
    with_tests: &'p Output,
    without_tests: &'p Output,
}

impl Tester<'_> {
    fn open(&self, settings: Settings) -> Outcome<ManuallyDrop<Project>> {
        match &self.stage {
            Some(stage) => stage.open(settings),
            None => self.session.open(settings),
        }
    }

    fn watch(&self, tested: &mut Project) -> Outcome {
        let mut react = |tested: &Project, compiled: Result<Vec<PathBuf>, Error>| {
            // Each failure has been reported, and is no reason to stop watching.
            let _ = (compiled.map_err(|error| self.session.fail(error)))
                .and_then(|_| self.session.report(&tested.report()))
                .and_then(|()| self.test(tested));
            if was_interrupted() {
                return ControlFlow::Break(());
            }
            terminal::error_line("watching for changes");
            ControlFlow::Continue(())
        };
        watch(tested, &mut progress::compile, &mut react).map_err(|it| self.session.fail(it))?;
        Err(INTERRUPTED)
    }

    /// Runs the tests of a project that has compiled.
    fn test(&self, tested: &Project) -> Outcome {
        let mut settings = self.flags.settings();
        (settings.options.print, settings.options.log) = (None, None);
        let mut plain = ManuallyDrop::into_inner(self.open(settings)?);
        plain.compile();
        if plain.report().has_errors() {
            return self.session.report(&plain.report());
        }

        let plain: FxHashMap<&Path, &Output> = plain.outputs().collect();
        let suites = Vec::from_iter(tested.outputs().filter_map(|(path, with_tests)| {
            let without_tests = plain.get(path).filter(|plain| plain.code != with_tests.code)?;
            Some(Suite { path, with_tests, without_tests })
        }));
        let tally = Rc::new(Tally::default());
        match &self.stage {
            Some(stage) => self.run_external(stage, tested, &suites, &tally)?,
            None => self.run_embedded(tested, &suites, &tally)?,
        }
        let (passed, failed) = (tally.passed.get(), tally.failed.get());
        terminal::output_line(&format!("{passed} passed, {failed} failed"));
        if failed == 0 { Ok(()) } else { Err(Exit::ERROR) }
    }

    fn reporter(&self, suite: &Suite, tally: &Rc<Tally>) -> Reporter {
        Reporter::new(suite.path, &self.session.working_folder, tally.clone())
    }
}
