//! How one run of the expander differs from a plain compilation.

use std::rc::Rc;

use lather_model::{History, MacroStep, Program, Rewrites};
use lather_syntax::{ExpansionId, Syntax};

/// The choices that the editor and the views of an expansion make. The default is a compilation.
#[derive(Clone, Default)]
pub struct Mode {
    /// How much of a [`History`] to keep. It only observes: the other fields do all the steering.
    pub keep: Keep,
    /// An observer that is shown each step in the code of the module being compiled.
    pub on_step: Option<Rc<StepObserver>>,
    /// Whether to go on after unbalanced brackets, and after any number of errors.
    pub recovers: bool,
    /// Whether an unbound name is no error, unless a macro needs it.
    pub tolerates_unbound: bool,
    /// How many limits may each end just one top-level form, and not the module.
    pub spare_limits: u32,
    /// A name that nothing binds, which an editor has put at its cursor.
    pub probe: Option<&'static str>,
    /// The rule that picks the macro calls that are to fail silently. It needs a history.
    pub skips: Option<Rc<SkipRule>>,
}

/// How much of the history of an expansion is kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Keep {
    #[default]
    Nothing,
    /// Each step and each resolution.
    Steps,
    /// Each step and each resolution, and the long forms that text without hygiene needs.
    StepsAndRewrites,
}

/// A function that is shown a macro call and its result.
pub type StepObserver = dyn for<'a> Fn(&Program<'a>, &MacroStep<'a>);

/// A function that returns whether a macro call is to be skipped.
pub type SkipRule = dyn for<'a> Fn(&Program<'a>, &History<'a>, ExpansionId, &Syntax<'a>) -> bool;

impl Mode {
    pub(crate) fn new_history<'a>(&self) -> Option<History<'a>> {
        let mut history = (self.keep != Keep::Nothing).then(History::default)?;
        history.rewrites = (self.keep == Keep::StepsAndRewrites).then(Rewrites::default);
        Some(history)
    }
}
