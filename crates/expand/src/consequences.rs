//! Errors that only follow from another, as those for `a` and `b` do in `(function add [a b] …)`.
//!
//! They are reported like any other, and left out when the user is told. So an error that proves to
//! be none, as when a later declaration adopts a name, never takes others with it.

use lather_model::Habit;
use lather_syntax::{Diagnostic, Location, Name, Span};

use crate::Expander;

/// An error that may explain others.
pub(crate) struct Cause {
    error: Diagnostic,
    /// The text in which later errors follow from this one.
    extent: Location,
    /// The name that is unbound only because of this error.
    declares: Option<Name>,
}

impl Expander<'_> {
    /// Gives an error the hint of the habit that led to it, and notes what else the habit explains.
    pub(crate) fn explain(&mut self, error: &mut Diagnostic, habit: Habit) {
        error.hint = Some(habit.advice);
        self.note_cause(error, habit.extent, habit.declares);
    }

    /// Notes that the errors after `error` in `extent` follow from it.
    pub(crate) fn note_cause(&mut self, error: &Diagnostic, extent: Span, declares: Option<Name>) {
        if let Some(extent) = self.sources.location(extent) {
            self.diagnostics.causes.push(Cause { error: error.clone(), extent, declares });
        }
    }

    /// Removes the errors that follow from others among these diagnostics.
    pub(crate) fn drop_consequences(&mut self, diagnostics: &mut Vec<Diagnostic>) {
        for Cause { error, extent, declares } in std::mem::take(&mut self.diagnostics.causes) {
            if !diagnostics.contains(&error) {
                continue;
            }
            let uses: Vec<_> =
                declares.iter().flat_map(|&name| self.effects.unbound.errors_for(name)).collect();
            let follows = |other: &Diagnostic| {
                let is_later_inside = |at: &Location| {
                    at.file == extent.file
                        && error.location.as_ref().is_some_and(|cause| start(cause) < start(at))
                        && start(at) < (extent.end_line, extent.end_column)
                };
                other.is_error() && other.location.as_ref().is_some_and(is_later_inside)
                    || uses.contains(&other)
            };
            diagnostics.retain(|other| *other == error || !follows(other));
        }
    }
}

fn start(location: &Location) -> (u32, u32) {
    (location.line, location.column)
}
