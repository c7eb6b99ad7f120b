//! Views of the record of an expansion.

mod annotations;
mod expansion;
pub mod horizon;
pub mod log;
mod mentions;
mod naming;
pub mod rebuild;
mod recording;
mod respell;
pub mod rewrites;
mod stepper;
mod trace;

pub use expansion::{Expanded, ExpandedForm, Selection, expand};
pub(crate) use expansion::{View, expansion_at};
pub use stepper::{StepperPage, stepper_page};
pub use trace::{Stage, Trace, TraceLocation, TraceStep, trace};
