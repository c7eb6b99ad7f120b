//! `lather fmt`: fixing the indentation and spacing of files, in place.

use super::flags::Flags;
use super::session::{MessageFormat, Session, is_dash};
use super::{Exit, Outcome, terminal};
use crate::entries::Entries;
use crate::workers::Workers;
use crate::{Diagnostic, Error, FileSystem};
use lather_format::{Formatted, Formatter};
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// Modules, or folders of them; `-` formats standard input to standard output
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Write nothing, but list the files that would change, and fail if there are any
    #[arg(long)]
    check: bool,
}

/// One call of `lather fmt`.
struct Formatting<'s> {
    session: &'s Session,
    formatter: Formatter,
    largest: u64,
    is_check: bool,
    is_filter: bool,
}

pub fn run(Arguments { paths, check }: Arguments, flags: &Flags) -> Outcome {
    let is_filter = paths.iter().any(|path| is_dash(path));
    if is_filter && paths.len() > 1 {
        let session = Session::start(&[], flags, MessageFormat::Human)?;
        return Err(session.wrong_call("`-` cannot be formatted together with other paths"));
    }
    let session = Session::start(&paths, flags, MessageFormat::Human)?;
    let entries = Entries::find(&*session.files, &session.paths, None);
    let modules = Vec::from_iter(entries.map_err(|error| session.fail(error))?.modules);
    if modules.is_empty() {
        let paths = session.list(&session.paths);
        return Err(session.error("no-modules", format!("there is no module in {paths}")));
    }
    let formatting = Formatting {
        session: &session,
        formatter: Formatter::new(session.files.clone(), flags.options()),
        largest: flags.limits().source_size,
        is_check: check,
        is_filter,
    };
    let workers = Workers::new(flags.settings().jobs);
    let results = workers.map(&modules, |(path, name)| formatting.module(path, name));
    let outcomes = modules.iter().zip(results).map(|((_, name), it)| formatting.report(name, it));
    outcomes.fold(Ok(()), Result::and)
}

impl Formatting<'_> {
    /// Formats the module with this canonical path, which was found under `name`.
    fn module(&self, path: &Path, name: &Path) -> Result<Formatted<()>, Vec<Diagnostic>> {
        let fail = |error: Error| vec![error.to_diagnostic(&self.session.working_folder)];
        let bytes = self
            .read(path)
            .map_err(|cause| fail(Error::Unreadable { path: name.into(), cause }))?;
        let formatted = match self.is_filter || is_module(&*self.session.files, name, &bytes) {
            true => self.formatter.format(path, &bytes)?,
            false => Formatted::Skipped,
        };
        let (verdict, result) = match &formatted {
            Formatted::Changed(result) => (Formatted::Changed(()), result),
            Formatted::Unchanged => (Formatted::Unchanged, &bytes),
            Formatted::Skipped => (Formatted::Skipped, &bytes),
        };
        if self.is_filter && !self.is_check {
            terminal::output(result);
        } else if verdict == Formatted::Changed(()) && !self.is_check {
            replace(path, result)
                .map_err(|cause| fail(Error::Unwritable { path: name.into(), cause }))?;
        }
        Ok(verdict)
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        if self.session.files.metadata(path)?.size > self.largest {
            let message = format!("it is over the {} bytes of `--max-source-size`", self.largest);
            return Err(io::Error::other(message));
        }
        self.session.files.read(path)
    }

    fn report(&self, name: &Path, result: Result<Formatted<()>, Vec<Diagnostic>>) -> Outcome {
        let shown = || self.session.shorten(name).display().to_string();
        match result {
            Err(diagnostics) => {
                diagnostics.iter().for_each(|diagnostic| self.session.show(diagnostic));
                return Err(Exit::ERROR);
            }
            Ok(Formatted::Changed(())) if self.is_check => {
                terminal::output_line(&shown());
                return Err(Exit::ERROR);
            }
            // In a folder, such files are no surprise.
            Ok(Formatted::Skipped) if self.session.paths.iter().any(|path| path == name) => {
                let note = format!("note: skipped `{}`, which is not in Lather's syntax", shown());
                terminal::error_line(&note);
            }
            Ok(_) => {}
        }
        Ok(())
    }
}

/// Whether a file says that it is a module, by its name or by its first line. `lather fmt *` must
/// not rewrite a README that happens to have balanced brackets.
fn is_module(files: &dyn FileSystem, name: &Path, bytes: &[u8]) -> bool {
    let first_line = bytes.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let is_script = first_line.starts_with(b"#!") && name.extension().is_none();
    crate::is_module(files, name)
        || is_script && String::from_utf8_lossy(first_line).contains("lather")
}

/// Gives a file new contents in one step, keeping its permissions and, if that is allowed, its
/// owner.
fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let old = fs::metadata(path)?;
    if old.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    let folder = path.parent().unwrap_or(path);
    let mut draft = tempfile::Builder::new().prefix(".lather-").tempfile_in(folder)?;
    draft.write_all(contents)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(draft.as_file(), Some(old.uid()), Some(old.gid()));
    }
    draft.as_file().set_permissions(old.permissions())?;
    draft.persist(path)?;
    Ok(())
}
