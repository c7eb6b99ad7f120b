//! The expanders that a thread keeps between compilations.
//!
//! An expander holds arenas and a QuickJS runtime, neither of which can cross threads. So each
//! thread that compiles has its own, and pays for a macro library once. What is kept is checked
//! against the files before it is used, so it never shows in a result.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lather_expand::{Expander, Finished, Mode};
use lather_macro_time::Engine;
use lather_model::{Arenas, Config, Limits, Program};

/// How many projects, or settings of one, a thread keeps an expander for.
const MOST_KEPT: usize = 3;

/// How many bytes the modules that have been compiled may leave behind in an expander's arenas.
const MOST_GARBAGE: usize = 16 << 20;

/// About how many bytes of arena a byte of an imported module's text is entitled to.
const BYTES_PER_TEXT: usize = 64;

thread_local! {
    /// The workspaces that are not in use, the most recent last.
    static IDLE: RefCell<Vec<Workspace>> = const { RefCell::new(Vec::new()) };
}

self_cell::self_cell!(
    struct ExpanderCell {
        owner: Arenas,
        #[not_covariant]
        dependent: Expander,
    }
);

/// An expander with its arenas, for one project's root and one choice of [`shared_options`].
pub(crate) struct Workspace {
    key: (PathBuf, (Limits, bool)),
    cell: ExpanderCell,
}

impl Workspace {
    /// Makes a workspace that knows nothing yet, ready for its first module.
    pub fn new(root: &Path, config: Rc<Config>, mode: Mode) -> Workspace {
        let key = (root.to_owned(), shared_options(&config));
        let cell = ExpanderCell::new(Arenas::default(), |arenas| {
            let program = Program::new(arenas, root.to_owned());
            Expander::new(program, config, mode, Rc::new(Engine::default()))
        });
        Workspace { key, cell }
    }

    /// Takes this thread's workspace for the project, or makes one, ready for the module at `path`.
    pub fn take(root: &Path, path: &Path, config: Rc<Config>, mode: Mode) -> Workspace {
        let fits = |each: &Workspace| each.key.0 == root && each.key.1 == shared_options(&config);
        let kept = IDLE.with_borrow_mut(|idle| Some(idle.remove(idle.iter().position(fits)?)));
        let Some(mut workspace) = kept else {
            return Workspace::new(root, config, mode);
        };
        workspace.with(|expander| expander.begin(path, config, mode));
        workspace
    }

    pub fn with<T>(&mut self, work: impl FnOnce(&mut Expander) -> T) -> T {
        self.cell.with_dependent_mut(|_, expander| work(expander))
    }

    /// Ends the compilation, and keeps the workspace for the next unless it is mostly garbage.
    pub fn put_back(mut self) -> Finished {
        let finished = self.with(|expander| expander.finish());
        if self.is_worth_keeping() {
            IDLE.with_borrow_mut(|idle| {
                idle.drain(..idle.len().saturating_sub(MOST_KEPT - 1));
                idle.push(self);
            });
        }
        finished
    }

    fn is_worth_keeping(&self) -> bool {
        self.cell.with_dependent(|arenas, expander| {
            let bytes = arenas.allocated_bytes();
            let is_small = || {
                let sources =
                    expander.modules.by_path.values().filter_map(|&id| expander.modules[id].source);
                let text: usize = sources.map(|id| expander.sources.get(id).text.len()).sum();
                bytes <= MOST_GARBAGE + text * BYTES_PER_TEXT
            };
            expander.is_reusable() && (bytes <= MOST_GARBAGE || is_small())
        })
    }
}

/// The options that work on an imported module can depend on.
fn shared_options(config: &Config) -> (Limits, bool) {
    (config.options.limits, config.options.development)
}
