//! What every compilation starts from.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use lather_expand::{Expander, Mode, StepObserver};
use lather_files::FileSystem;
use lather_inspect::draw_step;
use lather_macro_time::Engine;
use lather_model::{Arenas, Cancel, Clock, Config, Layout, Options, Program};
use lather_syntax::stack;

/// Enough stack for the default limits. Only what is touched costs memory, while a further segment
/// is mapped afresh each time that a deep form reaches it.
const STACK: usize = 56 << 20;

/// The stack size for a thread on which a compilation need not map a stack of its own.
pub const THREAD_STACK: usize = STACK + (1 << 20);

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

    /// Gives `work` an expander for the module at `path`.
    pub(crate) fn with_expander<T>(
        &self,
        path: &Path,
        mode: Mode,
        layout: Option<&dyn Layout>,
        work: impl FnOnce(&mut Expander) -> T,
    ) -> T {
        let Compiler { files, options, clock, cancel } = self;
        let root = options.root.clone().unwrap_or_else(|| project_root(&**files, path));
        let root = files.canonicalize(&root).unwrap_or(root);
        let config = Config {
            options,
            files: files.clone(),
            layout,
            clock: clock.clone(),
            cancel: cancel.clone(),
        };
        let log = options.log.clone().map(|log| -> Box<StepObserver> {
            Box::new(move |program, step| log(&draw_step(program, step)))
        });
        let (arenas, mode) = (Arenas::default(), Mode { on_step: log.as_deref(), ..mode });
        stack::with_room(STACK, || {
            let program = Program::new(&arenas, root);
            work(&mut Expander::new(program, &config, mode, Rc::new(Engine::default())))
        })
    }
}

/// The nearest folder above `entry` with a `package.json`, else its own folder.
pub fn project_root(files: &dyn FileSystem, entry: &Path) -> PathBuf {
    let folder = entry.parent().unwrap_or(entry);
    let has_manifest = |folder: &&Path| files.metadata(&folder.join("package.json")).is_ok();
    folder
        .ancestors()
        .filter(|_| entry.is_absolute())
        .find(has_manifest)
        .unwrap_or(folder)
        .to_owned()
}
