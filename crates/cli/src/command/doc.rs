//! `lather doc`: the shapes and docstring of a name.

use super::flags::Flags;
use super::session::{MessageFormat, Session};
use super::{Exit, Outcome, terminal};
use crate::files::resolve_links;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// A built-in, an export of a built-in package, or with --in any name that the file sees
    #[arg(allow_hyphen_values = true)]
    name: String,

    /// Look the name up in this module, or in a built-in package such as @hlvm/date
    #[arg(long = "in", value_name = "FILE")]
    file: Option<PathBuf>,
}

pub fn run(Arguments { name, file }: Arguments, flags: &Flags) -> Outcome {
    let session = Session::start(file.as_slice(), flags, MessageFormat::Human)?;
    let file = file.map(|file| match file.to_str().is_some_and(lather_library::names_package) {
        true => file,
        false => resolve_links(&*session.files, &session.paths[0]),
    });
    let compiler = lather_driver::Compiler::new(session.files.clone(), flags.options());
    match compiler.describe(&name, file.as_deref()) {
        Ok(description) => {
            terminal::output_line(&description.to_string());
            Ok(())
        }
        Err(diagnostics) => {
            diagnostics.iter().for_each(|diagnostic| session.show(diagnostic));
            Err(Exit::ERROR)
        }
    }
}
