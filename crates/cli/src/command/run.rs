//! `lather run`: compile all of a program, then run it.

use super::flags::Flags;
use super::runtime::Runtime;
use super::session::{MessageFormat, Session};
use super::{Exit, Outcome};
use crate::Program;
use crate::files::{is_folder, resolve_links};
use crate::program::MAIN;
use clap::ValueHint;
use std::ffi::OsString;
use std::mem::ManuallyDrop;

#[derive(clap::Args)]
pub struct Arguments {
    /// Run on this runtime rather than on the embedded engine
    #[arg(long, value_enum)]
    runtime: Option<Runtime>,

    /// The module, or `-` for standard input. All that follows it goes to the program
    // As one argument, so that even `--help` after the file is the program's.
    #[arg(
        required = true,
        trailing_var_arg = true,
        num_args = 1..,
        value_names = ["FILE", "ARGS"],
        value_hint = ValueHint::FilePath
    )]
    program: Vec<OsString>,
}

pub fn run(arguments: Arguments, flags: &Flags) -> Outcome {
    let (file, program_arguments) = arguments.program.split_first().expect("it is required");
    let session = Session::start(&[file.into()], flags, MessageFormat::Human)?;
    let entry = resolve_links(&*session.files, &session.paths[0]);
    if is_folder(&*session.files, &entry) {
        let message = format!("`{}` is a folder; name the module to run", file.display());
        return Err(session.wrong_call(message));
    }
    let status = match arguments.runtime {
        Some(runtime) => runtime.run(&session, flags.settings(), program_arguments)?,
        None => {
            let mut project = session.open(flags.settings())?;
            session.compile(&mut project)?;
            let texts = program_arguments.iter().map(|word| word.to_string_lossy().into_owned());
            let host = Program::new(&project).into_host(&entry, &Vec::from_iter(texts));
            let host = ManuallyDrop::new(host.map_err(|error| session.fail(error))?);
            // The system keeps only the low byte of a status.
            host.run(MAIN) as u8
        }
    };
    if status == 0 { Ok(()) } else { Err(Exit(status)) }
}
