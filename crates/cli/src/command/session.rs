//! What the commands share: the files that a call names, and telling the user how it went.

use super::flags::Flags;
use super::{Exit, Outcome, progress, terminal};
use crate::layout::STANDARD_INPUT;
use crate::{Diagnostic, Disk, Error, FileSystem, Overlay, Project, Report, Settings};
use clap::ValueEnum;
use lather_files::relative;
use std::io::{self, Read};
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum MessageFormat {
    /// Text on standard error
    #[default]
    Human,
    /// One JSON object a line on standard output
    Json,
}

/// The state that one call of the command works with: its files, its paths and its way of
/// reporting.
pub struct Session {
    /// The files to compile from: the disk, and standard input if the call names `-`.
    pub files: Arc<dyn FileSystem>,
    pub working_folder: PathBuf,
    /// The paths of the call, made absolute.
    pub paths: Vec<PathBuf>,
    format: MessageFormat,
    denies_warnings: bool,
}

impl Session {
    pub fn start(paths: &[PathBuf], flags: &Flags, format: MessageFormat) -> Outcome<Session> {
        let session = Session::start_with_any_edition(paths, flags, format)?;
        // A file has one edition, which its importers and the editor must find too.
        if flags.edition.is_some() && !paths.iter().all(|path| is_dash(path)) {
            return Err(session.wrong_call(
                "`--edition` is for standard input and the REPL; a file chooses with a line such \
                 as `#lang lather/2`, or in package.json",
            ));
        }
        Ok(session)
    }

    /// Starts a call in which `--edition` may come with files.
    pub fn start_with_any_edition(
        paths: &[PathBuf],
        flags: &Flags,
        format: MessageFormat,
    ) -> Outcome<Session> {
        let (working_folder, files) = (PathBuf::new(), Arc::new(Disk));
        let denies_warnings = flags.deny_warnings;
        let mut session =
            Session { files, working_folder, paths: Vec::new(), format, denies_warnings };
        session.working_folder = std::env::current_dir()
            .map_err(|cause| session.fail(Error::Unreadable { path: ".".into(), cause }))?;
        let standard_input = session.working_folder.join(STANDARD_INPUT);
        if paths.iter().any(|path| is_dash(path)) {
            // One byte more than the limit is enough to be refused, and an endless stream ends.
            let mut bytes = Vec::new();
            let read = io::stdin().take(flags.limits().source_size + 1).read_to_end(&mut bytes);
            read.map_err(|cause| session.fail(Error::Unreadable { path: "-".into(), cause }))?;
            let mut overlay = Overlay::new(session.files);
            overlay.insert(standard_input.clone(), bytes);
            session.files = Arc::new(overlay);
        }
        let absolute = |path: &PathBuf| {
            if is_dash(path) { standard_input.clone() } else { session.working_folder.join(path) }
        };
        session.paths = paths.iter().map(absolute).collect();
        Ok(session)
    }

    /// Opens the project of the call's paths. It is never freed, which would only keep the user
    /// waiting.
    pub fn open(&self, settings: Settings) -> Outcome<ManuallyDrop<Project>> {
        let opened = Project::open(self.files.clone(), &self.working_folder, &self.paths, settings);
        opened.map(ManuallyDrop::new).map_err(|error| self.fail(error))
    }

    /// Compiles a project that ought to have entries, and reports on it.
    pub fn compile(&self, project: &mut Project) -> Outcome {
        if project.entries().next().is_none() {
            let paths = self.list(&self.paths);
            return Err(self.error(
                "no-modules",
                format!("there is no .lath or .hql file in {paths}, and none in another language"),
            ));
        }
        progress::compile(project);
        self.report(&project.report())
    }

    /// Shows the diagnostics, and fails if one is an error, or a warning that is denied.
    pub fn report(&self, report: &Report) -> Outcome {
        report.diagnostics.iter().for_each(|diagnostic| self.show(diagnostic));
        if report.left_out > 0 {
            let more = terminal::count(report.left_out, "more error");
            terminal::error_line(&format!("note: {more} left out"));
        }
        if report.has_errors() {
            return Err(Exit::ERROR);
        }
        if self.denies_warnings && !report.diagnostics.is_empty() {
            let warnings = terminal::count(report.diagnostics.len(), "warning");
            terminal::error_line(&format!("error: {warnings}, and `--deny-warnings` allows none"));
            return Err(Exit::ERROR);
        }
        Ok(())
    }

    pub fn show(&self, diagnostic: &Diagnostic) {
        match self.format {
            MessageFormat::Human => {
                let color = terminal::wants_color(&io::stderr());
                terminal::error_line(&(diagnostic.render(&self.working_folder, color) + "\n"));
            }
            MessageFormat::Json => {
                let diagnostic = diagnostic.clone().relative_to(&self.working_folder);
                let line = serde_json::to_string(&diagnostic).expect("a diagnostic is plain data");
                terminal::output_line(&line);
            }
        }
    }

    pub fn fail(&self, error: Error) -> Exit {
        self.show(&error.to_diagnostic(&self.working_folder));
        Exit::ERROR
    }

    pub fn error(&self, code: &'static str, message: impl Into<String>) -> Exit {
        self.show(&Diagnostic::error(code, message));
        Exit::ERROR
    }

    pub fn wrong_call(&self, message: impl Into<String>) -> Exit {
        self.error("wrong-call", message);
        Exit::WRONG_CALL
    }

    /// A path as the user would write it in the working folder.
    pub fn shorten(&self, path: &Path) -> PathBuf {
        let short =
            if path.has_root() { relative(&self.working_folder, path) } else { path.into() };
        if short.as_os_str().is_empty() { ".".into() } else { short }
    }

    pub fn list(&self, paths: &[PathBuf]) -> String {
        Vec::from_iter(paths.iter().map(|path| self.shorten(path).display().to_string())).join(", ")
    }
}

/// Whether a path of the call stands for standard input.
pub fn is_dash(path: &Path) -> bool {
    path.as_os_str() == "-"
}
