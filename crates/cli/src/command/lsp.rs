//! `lather lsp`: the language server, on standard input and output.

use super::flags::Flags;
use super::{Exit, Outcome, terminal};
use lather_lsp::Ending;
use std::io;
use std::time::Duration;

/// The editor's default time limit for a macro call. It is short because a half-typed macro often
/// runs away, and the editor waits for it.
const MACRO_TIME: Duration = Duration::from_secs(1);

#[derive(clap::Args)]
pub struct Arguments {
    /// Warn of each place that edition 2 would take differently, as `check --edition 2` does
    #[arg(long)]
    edition_warnings: bool,

    /// Accepted because editors pass it; there is no other transport
    #[arg(long)]
    stdio: bool,

    #[arg(long = "clientProcessId", hide = true)]
    client_process_id: Option<u32>,
}

pub fn run(arguments: Arguments, flags: &Flags) -> Outcome {
    let mut options = flags.options();
    options.limits.macro_time = flags.max_macro_time.unwrap_or(MACRO_TIME);
    options.list_differences = arguments.edition_warnings;
    match lather_lsp::serve(io::stdin().lock(), io::stdout(), options) {
        Ok(Ending::AfterShutdown) => Ok(()),
        Ok(Ending::Abrupt) => Err(Exit::ERROR),
        Err(cause) => {
            terminal::error_line(&format!("error: cannot read from the editor: {cause}"));
            Err(Exit::ERROR)
        }
    }
}
