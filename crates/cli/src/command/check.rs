//! `lather check`: the diagnostics of a build, without its output.

use super::Outcome;
use super::flags::Flags;
use super::session::{MessageFormat, Session};
use crate::Product;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// Modules, or folders of them; `-` is standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// How to report errors
    #[arg(long, value_enum, default_value_t, value_name = "FORMAT")]
    message_format: MessageFormat,
}

pub fn run(arguments: Arguments, flags: &Flags) -> Outcome {
    let session =
        Session::start_with_any_edition(&arguments.paths, flags, arguments.message_format)?;
    let mut settings = flags.settings();
    settings.options.product = Product::Nothing;
    session.compile(&mut *session.open(settings)?)
}
