//! The `lather` command: arguments in, text and an exit status out.
//!
//! Each subcommand is a module with its `Arguments` and a `run`. The status is 0, 1 for an error
//! in the user's program, or 2 for a wrong call.

mod build;
mod check;
mod completions;
mod doc;
mod expand;
mod flags;
mod fmt;
mod lsp;
mod new;
mod progress;
mod repl;
mod run;
mod runtime;
mod session;
mod terminal;
mod test;
mod types;

use clap::{Parser, Subcommand};
use std::ffi::OsString;

/// A Lisp with hygienic macros that compiles to JavaScript
#[derive(Parser)]
#[command(name = "lather", version)]
struct Call {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    flags: flags::Flags,
}

#[derive(Subcommand)]
enum Command {
    /// Start a project in a new folder
    New(new::Arguments),
    /// Compile a program and run it
    Run(run::Arguments),
    /// Compile modules and all they import into a folder of JavaScript
    Build(build::Arguments),
    /// Report errors without writing anything
    Check(check::Arguments),
    /// Fix the indentation and spacing of modules
    Fmt(fmt::Arguments),
    /// Show what a module's macros expand to
    Expand(expand::Arguments),
    /// Type forms and see their values
    Repl,
    /// Run the `(test ...)` forms
    Test(test::Arguments),
    /// Write declarations beside each module, so that TypeScript can import it
    Types(types::Arguments),
    /// Show the shapes and docstring of a name
    Doc(doc::Arguments),
    /// Serve an editor over the Language Server Protocol
    Lsp(lsp::Arguments),
    /// Print a script that teaches a shell to complete this command
    Completions(completions::Arguments),
}

/// The exit status of a command that ends early. Its error has already been reported.
struct Exit(u8);

impl Exit {
    const ERROR: Exit = Exit(1);
    const WRONG_CALL: Exit = Exit(2);
}

type Outcome<T = ()> = Result<T, Exit>;

/// Does what the command line asks, and returns the exit status. The first argument is the
/// command's own name.
///
/// The process is expected to end next, so a command does not free what it compiled.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let Call { command, flags } = match Call::try_parse_from(arguments) {
        Ok(call) => call,
        Err(error) if error.use_stderr() => {
            let _ = error.print();
            return Exit::WRONG_CALL.0;
        }
        Err(help) => {
            terminal::check(help.print());
            return terminal::has_failed().into();
        }
    };
    let outcome = match command {
        Command::New(arguments) => new::run(arguments, &flags),
        Command::Run(arguments) => run::run(arguments, &flags),
        Command::Build(arguments) => build::run(arguments, &flags),
        Command::Check(arguments) => check::run(arguments, &flags),
        Command::Fmt(arguments) => fmt::run(arguments, &flags),
        Command::Expand(arguments) => expand::run(arguments, &flags),
        Command::Repl => repl::run(&flags),
        Command::Test(arguments) => test::run(arguments, &flags),
        Command::Types(arguments) => types::run(arguments, &flags),
        Command::Doc(arguments) => doc::run(arguments, &flags),
        Command::Lsp(arguments) => lsp::run(arguments, &flags),
        Command::Completions(arguments) => completions::run(arguments),
    };
    outcome.map_or_else(|Exit(status)| status, |()| terminal::has_failed().into())
}
