//! What every compilation starts from.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use lather_expand::{Expander, Finished, Inputs, Mode, StepObserver};
use lather_files::{FileSystem, Recorder};
use lather_inspect::draw_step;
use lather_model::{Cancel, Clock, Config, Layout, Options, Printer};
use lather_syntax::stack;
use lather_syntax::time::Instant;

use crate::workspace::Workspace;

/// Enough stack for the default limits. Only what is touched costs memory, while a further segment
/// is mapped afresh each time that a deep form reaches it.
const STACK: usize = 56 << 20;

/// The stack size for a thread on which a compilation need not map a stack of its own.
pub const THREAD_STACK: usize = STACK + (1 << 20);

/// How often a module is tried with what the thread has kept, before it is compiled from nothing.
const SHARED_ATTEMPTS: usize = 2;

/// Files and options, with which any number of modules can be compiled, on any threads.
#[derive(Clone)]
pub struct Compiler {
    pub files: Arc<dyn FileSystem>,
    pub options: Options,
    /// The clock that measures the time that macros take.
    pub clock: Arc<dyn Clock>,
    /// The flag that, once set, soon ends any work under way with an error.
    pub cancel: Cancel,
}

impl Compiler {
    /// Makes a compiler that uses the system's clock and is not cancelled.
    pub fn new(files: Arc<dyn FileSystem>, options: Options) -> Compiler {
        Compiler { files, options, clock: Arc::new(Instant::now()), cancel: Cancel::default() }
    }

    /// Returns a copy of this compiler that reads other files.
    pub fn with_files(&self, files: Arc<dyn FileSystem>) -> Compiler {
        Compiler { files, ..self.clone() }
    }

    /// Gives `work` an expander of its own for the module at `path`.
    pub(crate) fn with_expander<T>(
        &self,
        path: &Path,
        mode: Mode,
        layout: Option<Rc<dyn Layout>>,
        work: impl FnOnce(&mut Expander) -> T,
    ) -> T {
        let (config, mode) = self.configure(self.options.clone(), mode, layout);
        stack::with_room(STACK, || Workspace::new(&self.root_of(path), config, mode).with(work))
    }

    /// Gives `work` an expander for the module at `path` that may know its imports already, and
    /// also returns the files that the result depends on. If what the expander knew turns out to be
    /// out of date, `work` is cut short and done again.
    pub(crate) fn with_shared_expander<T>(
        &self,
        path: &Path,
        mode: Mode,
        layout: Option<Rc<dyn Layout>>,
        mut work: impl FnMut(&mut Expander) -> T,
    ) -> (T, Inputs) {
        let root = self.root_of(path);
        let printers =
            [&self.options.print, &self.options.log].map(|it| it.clone().map(Resuming::new));
        stack::with_room(STACK, || {
            let mut attempts = 0..SHARED_ATTEMPTS;
            loop {
                let [print, log] = printers.each_ref().map(|it| it.as_ref().map(Resuming::printer));
                let options = Options { print, log, ..self.options.clone() };
                let (config, mode) = self.configure(options, mode.clone(), layout.clone());
                let mut workspace = match attempts.next() {
                    Some(_) => Workspace::take(&root, path, config, mode),
                    None => Workspace::new(&root, config, mode),
                };
                let result = workspace.with(&mut work);
                if let Finished { inputs, is_stale: false } = workspace.put_back() {
                    return (result, inputs);
                }
            }
        })
    }

    fn root_of(&self, path: &Path) -> PathBuf {
        let root = self.options.root.clone().unwrap_or_else(|| project_root(&*self.files, path));
        self.files.canonicalize(&root).unwrap_or(root)
    }

    fn configure(
        &self,
        options: Options,
        mode: Mode,
        layout: Option<Rc<dyn Layout>>,
    ) -> (Rc<Config>, Mode) {
        let on_step = options.log.clone().map(|log| -> Rc<StepObserver> {
            Rc::new(move |program, step| log(&draw_step(program, step)))
        });
        let config = Config {
            options,
            files: Arc::new(Recorder::new(self.files.clone())),
            layout,
            clock: self.clock.clone(),
            cancel: self.cancel.clone(),
        };
        (Rc::new(config), Mode { on_step, ..mode })
    }
}

/// A printer for several attempts at one compilation, which prints each line only the first time.
struct Resuming {
    printer: Printer,
    /// The most lines that any attempt has printed.
    printed: Arc<AtomicUsize>,
}

impl Resuming {
    fn new(printer: Printer) -> Resuming {
        Resuming { printer, printed: Arc::default() }
    }

    /// The printer for one more attempt.
    fn printer(&self) -> Printer {
        let (printer, printed, count) =
            (self.printer.clone(), self.printed.clone(), AtomicUsize::new(0));
        Arc::new(move |line| {
            let number = count.fetch_add(1, Ordering::Relaxed) + 1;
            if printed.fetch_max(number, Ordering::Relaxed) < number {
                printer(line);
            }
        })
    }
}

/// The nearest folder above `entry` with a `package.json`, else its own folder.
pub fn project_root(files: &dyn FileSystem, entry: &Path) -> PathBuf {
    let folder = entry.parent().unwrap_or(entry);
    let has_manifest = |folder: &&Path| files.metadata(&folder.join("package.json")).is_ok();
    folder.ancestors().filter(|_| entry.has_root()).find(has_manifest).unwrap_or(folder).to_owned()
}
