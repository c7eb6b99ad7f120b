//! Running a program on Node, Bun or Deno, as if its sources were what the runtime loaded.
//!
//! All of the program is compiled first. The runtime is then started on the source itself, with a
//! hook that answers each module's path with its code. So `import.meta`, packages and files are
//! what they are where the program lies, and nothing is written there.

mod child;

pub use child::was_interrupted;

use super::session::Session;
use super::{Exit, Outcome};
use crate::error::explain;
use crate::layout::{STANDARD_INPUT, path_of};
use crate::{Error, Imported, Project, Settings, Unchanged};
use clap::ValueEnum;
use lather_files::file_url;
use serde_json::{Map, Value, json};
use std::ffi::OsString;
use std::io;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::process::{ChildStdout, Command, Stdio};
use tempfile::TempDir;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Runtime {
    Node,
    Bun,
    Deno,
}

impl Runtime {
    fn name(self) -> &'static str {
        match self {
            Runtime::Node => "node",
            Runtime::Bun => "bun",
            Runtime::Deno => "deno",
        }
    }

    /// The conditions by which the runtime chooses among a package's exports.
    fn conditions(self) -> &'static [&'static str] {
        match self {
            Runtime::Node => &["node"],
            Runtime::Bun => &["bun", "node"],
            Runtime::Deno => &["deno", "node"],
        }
    }

    /// Whether the installed version takes a hook for loading modules, as an old Deno does not.
    fn has_hooks(self) -> bool {
        let probe = "import * as m from 'node:module'; Deno.exit(m.registerHooks ? 0 : 1)";
        self != Runtime::Deno || {
            let mut command = Command::new(self.name());
            command.args(["eval", "--no-config", probe]).stdin(Stdio::null());
            command.output().is_ok_and(|output| output.status.success())
        }
    }

    /// Compiles the session's one entry and runs it. Returns the program's exit status.
    pub fn run(self, session: &Session, settings: Settings, arguments: &[OsString]) -> Outcome<u8> {
        let stage = Stage::new(self, session)?;
        let mut project = stage.open(settings)?;
        session.compile(&mut project)?;
        stage.set(&project)?;
        let entry = project.entries().next().expect("there is an entry, or compiling fails");
        let mut main = project.output_path(entry);
        if main.ends_with(STANDARD_INPUT) {
            // A runtime insists that the file on its command line exists.
            main = stage.write("stdin.mjs", &import_of(&main))?;
        }
        stage.perform(&main, arguments, None)
    }
}

/// A runtime, and the temporary folder through which it is handed a program.
pub struct Stage<'s> {
    runtime: Runtime,
    session: &'s Session,
    folder: PathBuf,
    /// Whether the program runs where it lies. If not, it is built into the folder.
    has_hooks: bool,
    _guard: TempDir,
}

impl<'s> Stage<'s> {
    pub fn new(runtime: Runtime, session: &'s Session) -> Outcome<Stage<'s>> {
        let unwritable =
            |cause| session.fail(Error::Unwritable { path: std::env::temp_dir(), cause });
        let guard = tempfile::Builder::new().prefix("lather-").tempdir().map_err(unwritable)?;
        let folder = session.files.canonicalize(guard.path()).map_err(unwritable)?;
        // Only Node resolves the imports of a module that has no file.
        let is_piped = session.paths.iter().any(|path| path.ends_with(STANDARD_INPUT));
        let has_hooks = runtime == Runtime::Node || !is_piped && runtime.has_hooks();
        let folder = if has_hooks { folder } else { mirror_packages(&session.paths[0], folder) };
        Ok(Stage { runtime, session, folder, has_hooks, _guard: guard })
    }

    /// Opens the session's project, to be compiled for this stage.
    pub fn open(&self, settings: Settings) -> Outcome<ManuallyDrop<Project>> {
        let out_dir = (!self.has_hooks).then(|| self.folder.join("out"));
        let mut project = self.session.open(Settings { out_dir, ..settings })?;
        project.aim_at(self.runtime.conditions(), &self.folder);
        Ok(project)
    }

    /// Writes what the runtime needs of a compiled project.
    pub fn set(&self, project: &Project) -> Outcome {
        if !self.has_hooks {
            return project.write(&[], Unchanged::Keep).map_err(|error| self.session.fail(error));
        }
        let mut modules = Map::new();
        let mut add = |place: &Path, module| modules.insert(place.to_string_lossy().into(), module);
        for (input, unit) in &project.units {
            let place = project.placement.place(input);
            if let Some(output) = &unit.compiled.output {
                if matches!(input, Imported::Source(_)) && place != path_of(input) {
                    self.write(&place, &output.code)?;
                }
                add(&place, json!({ "code": output.code, "map": output.source_map }));
            } else if let Some(copy) = unit.copy.as_ref().filter(|copy| copy.is_rewritten) {
                add(&place, json!({ "code": String::from_utf8_lossy(&copy.bytes) }));
            }
        }
        if let Some(output) = project.library.as_ref().and_then(|(_, it)| it.output.as_ref()) {
            let place = self.write(project.placement.library_place(), &output.code)?;
            add(&place, json!({ "code": output.code, "map": output.source_map }));
        }
        self.write("modules.json", &Value::Object(modules).to_string())?;
        self.write("hooks.mjs", include_str!("hooks.mjs")).map(drop)
    }

    /// Writes a file in the folder, and returns its path.
    pub fn write(&self, name: impl AsRef<Path>, text: &str) -> Outcome<PathBuf> {
        let path = self.folder.join(name);
        let written = std::fs::create_dir_all(path.parent().unwrap_or(&self.folder))
            .and_then(|()| std::fs::write(&path, text));
        match written {
            Ok(()) => Ok(path),
            Err(cause) => Err(self.session.fail(Error::Unwritable { path, cause })),
        }
    }

    /// Runs the module at `main`, and returns its exit status. If there is a `listener`, it is
    /// given the standard output.
    pub fn perform(
        &self,
        main: &Path,
        arguments: &[OsString],
        listener: Option<&mut dyn FnMut(ChildStdout)>,
    ) -> Outcome<u8> {
        let mut command = Command::new(self.runtime.name());
        let hooks = self.folder.join("hooks.mjs");
        match self.runtime {
            Runtime::Node => command.args(["--enable-source-maps", "--import", &file_url(&hooks)]),
            Runtime::Bun => command.arg("run"),
            // On every other runtime, the program may do all that its user may.
            Runtime::Deno => command.args(["run", "--allow-all"]),
        };
        if self.has_hooks && self.runtime != Runtime::Node {
            command.arg("--preload").arg(hooks);
        }
        command.arg(main).args(arguments);
        child::run_to_end(&mut command, listener).map_err(|cause| self.refusal(&cause))
    }

    fn refusal(&self, cause: &io::Error) -> Exit {
        let reason = match cause.kind() {
            io::ErrorKind::NotFound => "it is not installed, or not on the PATH".to_owned(),
            _ => explain(cause),
        };
        let message = format!("cannot start `{}`: {reason}", self.runtime.name());
        self.session.error("missing-runtime", message)
    }
}

/// Returns a folder below `folder` from which even a computed import finds the packages that it
/// does from `source`: for each `node_modules` above the one, there is a link above the other.
/// Where links cannot be made, literal imports still work.
fn mirror_packages(source: &Path, mut folder: PathBuf) -> PathBuf {
    let candidates = source.ancestors().map(|above| above.join("node_modules"));
    for packages in Vec::from_iter(candidates.filter(|path| path.is_dir())).iter().rev() {
        // On Windows, a symbolic link takes a privilege that few users have. A junction takes none.
        #[cfg(windows)]
        use junction::create as link;
        #[cfg(unix)]
        use std::os::unix::fs::symlink as link;

        let _ = link(packages, folder.join("node_modules"));
        folder.push("in");
        let _ = std::fs::create_dir(&folder);
    }
    folder
}

/// The text of a module that runs the one at `path`, and exports nothing.
pub fn import_of(path: &Path) -> String {
    format!("import {};\n", Value::from(file_url(path)))
}
