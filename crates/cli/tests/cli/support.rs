//! A project in a temporary folder, and what came of running a command in it.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};
use tempfile::TempDir;

pub const LATHER: &str = env!("CARGO_BIN_EXE_lather");

/// Long enough for an unoptimised build on a busy machine: it is here to turn a hang into a failure.
pub const PATIENCE: Duration = Duration::from_secs(120);

pub struct Project {
    folder: PathBuf,
    _guard: TempDir,
}

impl Project {
    /// A folder with these files, each given as its path and its text.
    pub fn new(files: &[(&str, &str)]) -> Project {
        let guard = tempfile::Builder::new().prefix("lather-test-").tempdir().unwrap();
        let project = Project { folder: guard.path().canonicalize().unwrap(), _guard: guard };
        for (path, text) in files {
            project.write(path, text);
        }
        project
    }

    /// A folder with only `main.lath`.
    pub fn main(source: impl AsRef<[u8]>) -> Project {
        let project = Project::new(&[]);
        project.write("main.lath", source);
        project
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.folder.join(path)
    }

    pub fn write(&self, path: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    /// Makes a symbolic link, or retargets one in a single step.
    pub fn link(&self, path: &str, target: &str) {
        let draft = self.path(&format!("{path}~"));
        fs::create_dir_all(draft.parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(target, &draft).unwrap();
        fs::rename(draft, self.path(path)).unwrap();
    }

    #[track_caller]
    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.path(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
    }

    /// The text of every file under `folder`, by its path from there.
    pub fn tree(&self, folder: &str) -> BTreeMap<String, String> {
        let root = self.path(folder);
        let named = |file: PathBuf| {
            let name = file.strip_prefix(&root).unwrap().to_string_lossy().into_owned();
            (name, fs::read_to_string(&file).unwrap())
        };
        files_under(&root).into_iter().map(named).collect()
    }

    /// A command that will run in this folder, without colour.
    pub fn command(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(&self.folder).env("NO_COLOR", "1");
        command
    }

    pub fn lather(&self, arguments: &[&str]) -> Outcome {
        run(&mut self.command(LATHER, arguments), b"")
    }

    pub fn lather_with_input(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Outcome {
        run(&mut self.command(LATHER, arguments), input.as_ref())
    }

    pub fn node(&self, file: &str) -> Outcome {
        run(&mut self.command("node", &["--enable-source-maps", file]), b"")
    }
}

/// Sorted, and empty if there is no such folder.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).into_iter().flatten() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(files_under(&path));
        } else {
            files.push(path);
        }
    }
    files.sort();
    files
}

/// Runs the command to its end, or kills it when [`PATIENCE`] runs out.
pub fn run(command: &mut Command, input: &[u8]) -> Outcome {
    // Files, unlike pipes, never fill up and so need no threads to drain them.
    let [mut stdin, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().unwrap());
    stdin.write_all(input).unwrap();
    stdin.rewind().unwrap();
    command.stdin(stdin).stdout(stdout.try_clone().unwrap()).stderr(stderr.try_clone().unwrap());
    let mut child = command.spawn().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let start = Instant::now();
    let status = loop {
        if let Some(status) = child.try_wait().unwrap() {
            break status.code();
        }
        if start.elapsed() > PATIENCE {
            child.kill().unwrap();
        }
        std::thread::sleep(Duration::from_millis(2));
    };
    let text = |mut file: File| {
        let mut bytes = Vec::new();
        file.rewind().unwrap();
        file.read_to_end(&mut bytes).unwrap();
        String::from_utf8_lossy(&bytes).into_owned()
    };
    Outcome { status, stdout: text(stdout), stderr: text(stderr) }
}

pub struct Outcome {
    /// Absent if a signal ended it, or it had to be killed.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    #[track_caller]
    pub fn exits(&self, status: i32) -> &Outcome {
        assert_eq!(self.status, Some(status), "{self}");
        self
    }

    #[track_caller]
    pub fn succeeds(&self) -> &Outcome {
        self.exits(0)
    }

    /// It succeeded, with exactly this on standard output.
    #[track_caller]
    pub fn prints(&self, expected: &str) -> &Outcome {
        assert_eq!(self.succeeds().stdout, expected, "{self}");
        self
    }

    /// Its standard error has this text.
    #[track_caller]
    pub fn says(&self, text: &str) -> &Outcome {
        assert!(self.stderr.contains(text), "standard error lacks {text:?}\n{self}");
        self
    }

    /// It exited with 1, and its standard error has this text.
    #[track_caller]
    pub fn fails_with(&self, text: &str) -> &Outcome {
        self.exits(1).says(text)
    }
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Outcome { status, stdout, stderr } = self;
        write!(formatter, "status {status:?}\n--- stdout\n{stdout:.4000}--- stderr\n{stderr:.4000}")
    }
}
