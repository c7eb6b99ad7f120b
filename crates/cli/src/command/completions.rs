//! `lather completions`: a script for the user's shell.

use super::{Call, Outcome, terminal};
use clap::CommandFactory;
use clap_complete::Shell;

#[derive(clap::Args)]
pub struct Arguments {
    /// The shell that will read the script
    shell: Shell,
}

pub fn run(arguments: Arguments) -> Outcome {
    // The generator panics if a write fails, so it is given nothing that can.
    let mut script = Vec::new();
    clap_complete::generate(arguments.shell, &mut Call::command(), "lather", &mut script);
    terminal::output(&script);
    Ok(())
}
