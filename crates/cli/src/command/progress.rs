//! A progress bar for compilations that turn out to be long, on a terminal only.

use crate::{Progress, Project};
use indicatif::{ProgressBar, ProgressStyle};
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

const DELAY: Duration = Duration::from_millis(500);
const TEMPLATE: &str = "Compiling [{bar:30}] {pos}/{len} modules";

/// Runs [`Project::compile`] with a progress bar, which is gone again on return.
pub fn compile(project: &mut Project) -> Vec<PathBuf> {
    if !io::stderr().is_terminal() {
        return project.compile();
    }
    let start = Instant::now();
    let bar = OnceLock::new();
    project.compile_observed(&|Progress { done, known }| {
        if start.elapsed() >= DELAY {
            let bar = bar.get_or_init(new_bar);
            bar.set_length(known as u64);
            bar.set_position(done as u64);
            if done == known {
                bar.finish_and_clear();
            }
        }
    })
}

fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template(TEMPLATE).expect("the template is well formed");
    ProgressBar::no_length().with_style(style.progress_chars("=> "))
}
