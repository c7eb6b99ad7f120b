//! Running a program on Node, Bun or Deno, from a temporary folder that is gone afterwards.

use super::session::Session;
use super::{Exit, Outcome};
use crate::error::explain;
use crate::files::resolve_links;
use crate::{Error, Settings, Unchanged};
use clap::ValueEnum;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus};

#[derive(Clone, Copy, ValueEnum)]
pub enum Runtime {
    Node,
    Bun,
    Deno,
}

impl Runtime {
    /// The runtime's command, and the arguments that come before the file. Only Node must be asked
    /// to use source maps.
    fn command(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Runtime::Node => ("node", &["--enable-source-maps"]),
            Runtime::Bun => ("bun", &["run"]),
            // On every other runtime, the program may do all that its user may.
            Runtime::Deno => ("deno", &["run", "--allow-all"]),
        }
    }

    /// Builds the session's one entry and runs it. Returns the program's exit status.
    pub fn run(self, session: &Session, settings: Settings, arguments: &[OsString]) -> Outcome<u8> {
        let unwritable =
            |cause| session.fail(Error::Unwritable { path: std::env::temp_dir(), cause });
        let scratch = tempfile::Builder::new().prefix("lather-").tempdir().map_err(unwritable)?;
        let source = resolve_links(&*session.files, &session.paths[0]);
        let out_dir = mirror_packages(&source, scratch.path()).map_err(unwritable)?;
        let mut project = session.open(Settings { out_dir: Some(out_dir), ..settings })?;
        session.compile(&mut project)?;
        project.write(&[], Unchanged::Replace).map_err(|error| session.fail(error))?;

        let (name, leading) = self.command();
        let mut command = Command::new(name);
        command.args(leading).arg(project.output_path(&source)).args(arguments);
        platform::run_to_end(&mut command)
            .map(status_code)
            .map_err(|cause| refusal(session, name, &cause))
    }
}

fn refusal(session: &Session, name: &str, cause: &io::Error) -> Exit {
    let reason = match cause.kind() {
        io::ErrorKind::NotFound => "it is not installed, or not on the PATH".to_owned(),
        _ => explain(cause),
    };
    session.error("missing-runtime", format!("cannot start `{name}`: {reason}"))
}

/// Makes a folder in `scratch` from which packages resolve as they do from `source`: for each
/// `node_modules` above the one, there is a link to it above the other, in the same order.
fn mirror_packages(source: &Path, scratch: &Path) -> io::Result<PathBuf> {
    let candidates = source.ancestors().skip(1).map(|above| above.join("node_modules"));
    let mut folder = scratch.to_owned();
    for packages in Vec::from_iter(candidates.filter(|path| path.is_dir())).iter().rev() {
        platform::link_folder(packages, folder.join("node_modules"))?;
        folder.push("out");
        std::fs::create_dir(&folder)?;
    }
    Ok(folder)
}

/// A child's exit status as a shell reports it: 128 plus the number of a signal that ended it.
fn status_code(status: ExitStatus) -> u8 {
    status.code().or(platform::signal(status).map(|signal| 128 + signal)).unwrap_or(1) as u8
}

#[cfg(unix)]
mod platform {
    use rustix::process::{Pid, Signal, kill_process};
    use signal_hook::consts::{SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    use signal_hook::iterator::Signals;
    use std::io::{self, IsTerminal};
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, ExitStatus};

    pub use std::os::unix::fs::symlink as link_folder;

    pub fn signal(status: ExitStatus) -> Option<i32> {
        status.signal()
    }

    /// Runs the command, and forwards termination signals to it. This process stays to clean up
    /// after it.
    pub fn run_to_end(command: &mut Command) -> io::Result<ExitStatus> {
        let mut signals = Signals::new([SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM])?;
        let mut child = command.spawn()?;
        let is_at_terminal = io::stdin().is_terminal() || io::stderr().is_terminal();
        for signal in signals.forever() {
            if let Some(status) = child.try_wait()? {
                return Ok(status);
            }
            // A terminal sends these to the child itself.
            let has_arrived = is_at_terminal && matches!(signal, SIGINT | SIGQUIT);
            if signal != SIGCHLD
                && !has_arrived
                && let Some(signal) = Signal::from_named_raw(signal)
            {
                // The id is the child's until it is reaped, so no other process can be hit.
                let _ = kill_process(Pid::from_child(&child), signal);
            }
        }
        child.wait()
    }
}

#[cfg(windows)]
mod platform {
    use std::process::{Command, ExitStatus};

    pub use std::os::windows::fs::symlink_dir as link_folder;

    pub fn signal(_: ExitStatus) -> Option<i32> {
        None
    }

    pub fn run_to_end(command: &mut Command) -> std::io::Result<ExitStatus> {
        command.status()
    }
}
