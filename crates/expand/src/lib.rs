//! The expander: forms in, core out.
//!
//! An [`Expander`] compiles one module at a time. Its work is truly recursive: resolving a name may sweep
//! another module, which runs macros, whose primitives expand forms and ask for types. So its state
//! is private, and the rest of the compiler sees only what it leaves: a [`Program`], the core of
//! each top-level form, and diagnostics. It reports each mistake and carries on.

#![deny(unsafe_code)]

mod consequences;
mod demand;
mod edition_one;
mod effects;
mod expression;
mod forms;
mod frame;
mod fuel;
mod history;
mod host;
mod late;
mod macros;
mod mode;
mod modules;
mod names;
mod prefault;
mod questions;
mod recycling;
mod report;
mod session;
mod sharing;
mod sweeps;
mod trials;
mod types;
mod walking;

use std::ops::Deref;
use std::rc::Rc;

use lather_model::{Config, Evaluator, History, Program};
use lather_syntax::Pager;

use crate::effects::Effects;
use crate::frame::Frame;
use crate::fuel::Fuel;
use crate::modules::editions::Manifests;
use crate::modules::imports::Linkage;
use crate::names::builtins::Builtins;
use crate::names::cells::Cells;
use crate::report::Diagnostics;
use crate::session::Session;
use crate::sharing::Sharing;
use crate::trials::Trials;

pub use self::mode::{Keep, Mode, SkipRule, StepObserver};
pub use self::sharing::{Finished, Inputs};

/// Expands one module, and as much of the modules that it imports as it needs.
///
/// It dereferences to its [`Program`], and answers clients as a [`Demand`](lather_model::Demand).
pub struct Expander<'a> {
    // What it is given.
    config: Rc<Config>,
    mode: Mode,
    evaluator: Rc<dyn Evaluator<'a> + 'a>,

    // What it leaves.
    program: Program<'a>,
    diagnostics: Diagnostics,
    history: Option<History<'a>>,

    // The work under way.
    frame: Frame<'a>,
    effects: Effects<'a>,
    trials: Trials<'a>,
    fuel: Fuel,
    session: Session<'a>,

    // Indexes for resolving names.
    builtins: Builtins,
    cells: Cells,
    linkage: Linkage,
    manifests: Manifests,
    sharing: Sharing,

    pager: Pager,
}

impl<'a> Expander<'a> {
    /// Makes an expander that adds to an empty `program`.
    pub fn new(
        program: Program<'a>,
        config: Rc<Config>,
        mode: Mode,
        evaluator: Rc<dyn Evaluator<'a> + 'a>,
    ) -> Expander<'a> {
        let mut expander = Expander {
            evaluator,
            program,
            diagnostics: Diagnostics::default(),
            history: mode.new_history(),
            frame: Frame::default(),
            effects: Effects::default(),
            trials: Trials::default(),
            fuel: Fuel::new(&config, &mode),
            sharing: Sharing::new(&config),
            session: Session::default(),
            builtins: Builtins::default(),
            cells: Cells::default(),
            linkage: Linkage::default(),
            manifests: Manifests::default(),
            pager: Pager::default(),
            config,
            mode,
        };
        expander.add_library();
        expander
    }
}

/// Reading the program takes no ceremony, while each change to it is spelled `self.program`.
impl<'a> Deref for Expander<'a> {
    type Target = Program<'a>;

    #[inline(always)]
    fn deref(&self) -> &Program<'a> {
        &self.program
    }
}
