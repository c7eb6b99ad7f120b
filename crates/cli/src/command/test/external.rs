//! Suites on Node, Bun or Deno, each in a process of its own.
//!
//! A module has the same code in every process, its tests included, since a coverage tool adds up
//! the processes' counts by offsets in that code. The driver leaves out the tests of other modules.

use super::reporter::{Reporter, Tally};
use super::{DRIVER, INTERRUPTED, Suite, Tester};
use crate::Project;
use crate::command::Outcome;
use crate::command::runtime::{Stage, import_of, was_interrupted};
use serde_json::json;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufReader, Write};
use std::process::ChildStdout;
use std::rc::Rc;

/// The file name of the driver's module.
pub const MAIN: &str = "lather-test-driver.mjs";

impl Tester<'_> {
    pub fn run_external(
        &self,
        stage: &Stage,
        tested: &Project,
        suites: &[Suite],
        tally: &Rc<Tally>,
    ) -> Outcome {
        stage.set(tested)?;
        // No test can print this by chance.
        let channel = format!("lather-test-event-{:x}:", RandomState::new().hash_one(()));
        for suite in suites {
            stage.write("subject.mjs", &import_of(&tested.output_path(suite.path)))?;
            let call = json!({
                "subject": "./subject.mjs",
                "filter": self.filter,
                "channel": channel,
                "owner": suite.path.to_string_lossy(),
            });
            let main = stage.write(MAIN, &format!("{DRIVER}await runTests({call});"))?;
            let reporter = self.reporter(suite, tally);
            stage.perform(&main, &[], Some(&mut |output| listen(output, &channel, &reporter)))?;
            if was_interrupted() {
                return Err(INTERRUPTED);
            }
            reporter.finish();
        }
        Ok(())
    }
}

/// Passes on what a suite prints, but for the events among it, which keep their place that way.
fn listen(output: ChildStdout, channel: &str, reporter: &Reporter) {
    let (mut output, mut line) = (BufReader::new(output), Vec::new());
    while !reporter.is_done() && output.read_until(b'\n', &mut line).is_ok_and(|read| read > 0) {
        let start = line.windows(channel.len()).position(|part| part == channel.as_bytes());
        let _ = io::stdout().write_all(&line[..start.unwrap_or(line.len())]);
        if let Some(start) = start {
            reporter.hear(&String::from_utf8_lossy(&line[start + channel.len()..]));
        }
        line.clear();
    }
    // A process that a test has left running may hold the pipe open, so its end is not waited for.
    std::thread::spawn(move || {
        for line in output.split(b'\n').map_while(Result::ok) {
            let _ = io::stdout().write_all(&[&line[..], b"\n"].concat());
        }
    });
}
