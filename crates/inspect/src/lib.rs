//! Views of the history of an expansion: expanded text, a trace of the steps, and the stepper.
//!
//! Text has no hygiene, so each view renames whatever could be confused in it.

#![forbid(unsafe_code)]

mod annotations;
mod cutoff;
mod expansion;
mod log;
mod mentions;
mod naming;
mod respell;
mod stepper;
mod trace;

pub use self::cutoff::Cutoff;
pub use self::expansion::{Expanded, ExpandedForm, Selection, View, expanded, expansion_at};
pub use self::log::draw_step;
pub use self::stepper::{StepperPage, stepper_page};
pub use self::trace::{Stage, Trace, TraceLocation, TraceStep, trace};
