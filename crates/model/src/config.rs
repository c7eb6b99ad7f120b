//! What a compilation is given from outside, and never changes.

use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use lather_files::Recorder;
use lather_syntax::time::Instant;

use crate::options::{Layout, Options};

/// The inputs of one compilation.
pub struct Config {
    pub options: Options,
    pub files: Arc<Recorder>,
    /// The layout that spells the paths of dynamic imports, or `None` if there is to be no output.
    pub layout: Option<Rc<dyn Layout>>,
    pub clock: Arc<dyn Clock>,
    pub cancel: Cancel,
}

/// The clock that `--max-macro-time` is measured by. Nothing else in the compiler reads one.
pub trait Clock: Send + Sync {
    /// The time since some fixed moment.
    fn now(&self) -> Duration;
}

/// A clock that started at this instant.
impl Clock for Instant {
    fn now(&self) -> Duration {
        self.elapsed()
    }
}

/// A flag by which another thread stops a compilation. Clones share the flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
