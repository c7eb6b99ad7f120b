//! Views of the record of an expansion.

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

pub(crate) use expansion::expansion_at;
pub use expansion::{Expanded, ExpandedForm, Selection, expand};
pub use stepper::{StepperPage, stepper_page};
pub use trace::{Stage, Trace, TraceLocation, TraceStep, trace};
