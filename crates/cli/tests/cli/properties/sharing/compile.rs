//! Compiles modules and projects into values that can be compared.

use super::folder::{EMPTY_MODULE, Folder, ROOT};
use lather::{Diagnostic, FileSystem, Limits, Options, Output, Project, Settings};
use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

/// Options whose limits are cheap to pass. The time limit stays long, for a busy machine.
pub fn options(declarations: bool) -> Options {
    let limits = Limits {
        expand_depth: 50,
        expand_size: 10_000,
        macro_memory: 32 << 20,
        ..Limits::default()
    };
    Options { limits, declarations, ..Options::default() }
}

/// Runs `work` on a thread that has compiled nothing, and so has nothing to share.
pub fn on_new_thread<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(lather_driver::THREAD_STACK);
        let result = builder.spawn_scoped(scope, work).unwrap().join();
        result.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// The texts of a module's output.
#[derive(Debug, PartialEq)]
struct Emitted {
    code: String,
    source_map: String,
    declarations: Option<String>,
}

impl Emitted {
    fn of(output: &Output) -> Emitted {
        let Output { code, source_map, declarations, .. } = output;
        Emitted {
            code: code.clone(),
            source_map: source_map.clone(),
            declarations: declarations.clone(),
        }
    }
}

/// What came of compiling one module or several.
#[derive(Debug, Default, PartialEq)]
pub struct Outcome {
    outputs: BTreeMap<PathBuf, Emitted>,
    pub diagnostics: Vec<Diagnostic>,
    /// The lines that macros printed.
    pub printed: Vec<String>,
    /// The files that were read, and those that were looked for in vain.
    watched: BTreeSet<PathBuf>,
}

impl Outcome {
    /// The code of each error.
    pub fn errors(&self) -> Vec<&'static str> {
        self.diagnostics.iter().filter(|it| it.is_error()).map(|it| it.code).collect()
    }

    /// Panics unless this outcome is `expected`, though it may depend on further files.
    #[track_caller]
    pub fn assert_matches(&self, expected: &Outcome, context: &str) {
        assert_eq!(self.diagnostics, expected.diagnostics, "the diagnostics of {context}");
        assert_eq!(self.printed, expected.printed, "the printed lines of {context}");
        for path in self.outputs.keys().chain(expected.outputs.keys()) {
            let (found, wanted) = (self.outputs.get(path), expected.outputs.get(path));
            assert_eq!(found, wanted, "the output for {} of {context}", path.display());
        }
        let unwatched = Vec::from_iter(expected.watched.difference(&self.watched));
        assert!(unwatched.is_empty(), "the dependencies of {context} lack {unwatched:?}");
    }

    fn sort(&mut self) {
        self.printed.sort();
        self.diagnostics.sort_by_cached_key(|it| format!("{it:?}"));
        self.diagnostics.dedup();
    }
}

type Lines = Arc<Mutex<Vec<String>>>;

/// The options with a printer, and the lines that it will collect.
fn collecting(options: &Options) -> (Options, Lines) {
    let lines = Lines::default();
    let sink = Arc::clone(&lines);
    let print = move |line: &str| sink.lock().unwrap().push(line.to_owned());
    (Options { print: Some(Arc::new(print)), ..options.clone() }, lines)
}

/// Transpiles a module on this thread, after whatever the thread compiled before.
pub fn transpile(folder: &Arc<Folder>, name: &str, options: &Options) -> Outcome {
    let (options, lines) = collecting(options);
    let (files, path) = (folder.clone() as Arc<dyn FileSystem>, Path::new(ROOT).join(name));
    let compiled = lather::transpile(&files, &path, &options);
    Outcome {
        outputs: compiled.output.iter().map(|output| (path.clone(), Emitted::of(output))).collect(),
        diagnostics: compiled.diagnostics,
        printed: std::mem::take(&mut lines.lock().unwrap()),
        watched: compiled.dependencies.into_iter().chain(compiled.missing).collect(),
    }
}

/// Transpiles a module with nothing to share: on a new thread, from a copy of the files.
pub fn transpile_alone(folder: &Folder, name: &str, options: &Options) -> Outcome {
    on_new_thread(|| transpile(&folder.copy(), name, options))
}

/// A [`Project`], and the lines that its macros have printed.
pub struct Build {
    pub project: Project,
    lines: Lines,
}

impl Build {
    pub fn open(folder: &Arc<Folder>, entries: &[String], options: &Options, jobs: usize) -> Build {
        let (options, lines) = collecting(options);
        let (out_dir, jobs) = (Some("out".into()), NonZeroUsize::new(jobs));
        let settings = Settings { options, out_dir, jobs, ..Settings::default() };
        // With an entry at the root, each output has the same place whatever the other entries are.
        let entries = [entries, &[EMPTY_MODULE.to_owned()]].concat();
        let project = Project::open(folder.clone(), Path::new(ROOT), &entries, settings).unwrap();
        Build { project, lines }
    }

    /// The state of the whole project. The printed lines are those since the last call, sorted,
    /// because the modules take their turns in no promised order.
    pub fn outcome(&self) -> Outcome {
        let Build { project, lines } = self;
        let outputs = project.outputs().map(|(path, it)| (path.to_owned(), Emitted::of(it)));
        let watched = project.dependencies().into_iter().chain(project.missing());
        let mut outcome = Outcome {
            outputs: outputs.collect(),
            diagnostics: project.report().diagnostics,
            printed: std::mem::take(&mut lines.lock().unwrap()),
            watched: watched.map(Path::to_owned).collect(),
        };
        outcome.sort();
        outcome
    }
}

/// What a build of `inputs` must give: the sum of what each module gives as the first of a project
/// of its own, on a new thread.
pub fn build_each_alone(folder: &Folder, inputs: &[PathBuf], options: &Options) -> Outcome {
    let mut sum = Outcome::default();
    for path in inputs.iter().filter(|path| lather::is_source(path)) {
        let mut alone = on_new_thread(|| {
            let mut build = Build::open(&folder.copy(), &[path.display().to_string()], options, 1);
            let own_lines = OnceLock::new();
            build.project.compile_observed(&|_| {
                own_lines.get_or_init(|| build.lines.lock().unwrap().clone());
            });
            Outcome { printed: own_lines.into_inner().unwrap(), ..build.outcome() }
        });
        sum.outputs.extend(alone.outputs.remove_entry(path));
        sum.diagnostics.extend(alone.diagnostics);
        sum.printed.extend(alone.printed);
        sum.watched.extend(alone.watched);
    }
    sum.sort();
    sum
}
