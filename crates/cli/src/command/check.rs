//! `lather check`: the diagnostics of a build, without its output.

use super::Outcome;
use super::flags::Flags;
use super::session::{MessageFormat, Session, is_dash};
use crate::{Edition, Product};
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
    // A file has an edition of its own, so the flag asks what would change in the other.
    if !arguments.paths.iter().all(|path| is_dash(path)) {
        let options = &mut settings.options;
        options.list_differences = options.edition.take() == Some(Edition::Two);
        options.testing = options.list_differences;
    }
    session.compile(&mut *session.open(settings)?)
}
