//! Reporting mistakes, and collecting those that the user is to see.

use lather_model::{Outcome, Problem, Reported, has_extension};
use lather_syntax::{Diagnostic, Name, Severity, Site, Syntax};

use crate::Expander;
use crate::consequences::Cause;
use crate::effects::Effect;
use crate::expression::Form;

/// The most errors that are shown. One more is kept, so that a caller can tell that there are more.
pub(crate) const MOST_ERRORS: usize = 50;

/// What the compilation has to tell the user. No rollback reaches it.
#[derive(Default)]
pub(crate) struct Diagnostics {
    /// Errors and warnings, each once.
    found: Vec<Diagnostic>,
    /// The limits that were hit, also in trials.
    limits: Vec<Diagnostic>,
    /// The errors that may explain others, also those of trials.
    pub causes: Vec<Cause>,
}

impl Diagnostics {
    /// Adds the diagnostic for a limit, and returns whether more can be added.
    pub fn add_limit(&mut self, diagnostic: Diagnostic) -> bool {
        self.limits.push(diagnostic);
        self.limits.len() < MOST_ERRORS
    }

    /// Takes back an error that has proved to be none.
    pub fn withdraw(&mut self, diagnostic: &Diagnostic) {
        self.found.retain(|each| each != diagnostic);
    }
}

impl<'a> Expander<'a> {
    /// Reports an error.
    #[cold]
    pub fn report(&mut self, site: Site, problem: Problem) -> Reported {
        if !self.fuel.is_running() {
            return self.fail_silently();
        }
        let habit = match problem {
            Problem::NotAnExpression(name) => self.habit_of_name(name, site),
            Problem::BindingWithoutValue
            | Problem::Expected { .. }
            | Problem::Malformed { .. }
            | Problem::NotAValue { .. } => self.habit_around(site),
            _ => None,
        };
        let mut error = self.diagnostic(site, problem);
        if let Some(habit) = habit {
            self.explain(&mut error, habit);
        }
        self.add_diagnostic(error)
    }

    /// Reports an error, and gives up.
    #[cold]
    pub(crate) fn fail<T>(&mut self, site: Site, problem: Problem) -> Outcome<T> {
        Err(self.report(site, problem))
    }

    /// Notes that the form being expanded has failed, for a reason that needs no further message.
    #[cold]
    pub(crate) fn fail_silently(&mut self) -> Reported {
        self.note(Effect::Failure);
        Reported
    }

    /// Reports a warning.
    pub fn warn(&mut self, site: Site, problem: Problem) {
        self.add_warning(self.diagnostic(site, problem));
    }

    fn add_warning(&mut self, diagnostic: Diagnostic) {
        self.add_diagnostic(Diagnostic { severity: Severity::Warning, ..diagnostic });
    }

    /// Runs a check on trial, and reports its errors as warnings.
    pub(crate) fn leniently(&mut self, check: impl FnOnce(&mut Self)) {
        for effect in self.on_trial(check).1 {
            if let Effect::Diagnostic(diagnostic) = effect {
                self.add_warning(*diagnostic);
            }
        }
    }

    /// Reports a value of the wrong type. The value at `site` may be a macro's argument, while the
    /// form that wants another type, `within`, is that macro's. HQL checks no types, so in its
    /// files a mismatch only warns.
    pub(crate) fn report_mismatch(&mut self, site: Site, within: Site, problem: Problem) {
        let mut diagnostic = self.diagnostic(site, problem);
        let mut calls = self.calls_behind(within);
        calls.retain(|call| diagnostic.notes.iter().all(|note| note.message != call.message));
        diagnostic.notes.append(&mut calls);
        if has_extension(&self.modules[self.module()].path, &["hql"]) {
            self.add_warning(diagnostic);
        } else if self.fuel.is_running() {
            self.add_diagnostic(diagnostic);
        } else {
            self.fail_silently();
        }
    }

    /// Reports a diagnostic that is already worded.
    pub fn add_diagnostic(&mut self, diagnostic: Diagnostic) -> Reported {
        self.note(Effect::Diagnostic(Box::new(diagnostic)));
        Reported
    }

    /// Adds a diagnostic to those that the user sees. Too many errors end the expansion.
    #[cold]
    pub(crate) fn publish(&mut self, diagnostic: Diagnostic) {
        let (found, is_error) = (&mut self.diagnostics.found, diagnostic.is_error());
        let earlier = found.iter().filter(|each| each.is_error() == is_error).count();
        if earlier < MOST_ERRORS + usize::from(is_error) && !found.contains(&diagnostic) {
            found.push(diagnostic);
        }
        if is_error && earlier >= MOST_ERRORS && !self.mode.recovers {
            self.fuel.stop();
        }
    }

    /// Whether the compilation has failed: it has an error for the user to see, or must start again.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.found.iter().any(Diagnostic::is_error)
            || self.has_hit_limit()
            || self.sharing.is_stale()
    }

    /// Whether a limit is among the errors that have not been taken yet.
    pub fn has_hit_limit(&self) -> bool {
        !self.diagnostics.limits.is_empty()
    }

    /// Takes all the diagnostics so far, in the order of the text.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        let mut all = std::mem::take(&mut self.diagnostics.found);
        self.drop_consequences(&mut all);
        all.append(&mut self.diagnostics.limits);
        all.sort_by_cached_key(|each| {
            each.location.as_ref().map(|at| (at.file.clone(), at.line, at.column))
        });
        all.dedup();
        all
    }

    /// Reports that a special form's operands fit none of its shapes.
    #[cold]
    pub(crate) fn malformed<T>(&mut self, form: Form<'a>) -> Outcome<T> {
        self.malformed_at(form, form.site)
    }

    #[cold]
    pub(crate) fn malformed_at<T>(&mut self, form: Form<'a>, site: Site) -> Outcome<T> {
        let name = form.head.name().unwrap_or(Name::UNDERSCORE);
        self.fail(site, Problem::Malformed { name, special: form.special })
    }

    /// Reports that `found` stands where `what` was expected.
    pub(crate) fn expected<T>(
        &mut self,
        what: &'static str,
        found: &Syntax<'a>,
    ) -> Result<T, Reported> {
        let problem = Problem::Expected { what, found: self.describe(found) };
        self.fail(found.site, problem)
    }

    /// Notes a failed macro call, which may have been meant to declare its first argument.
    pub(crate) fn note_failed_call(&mut self, call: &Syntax<'a>) {
        if self.is_in_module_scope() {
            let module = self.module();
            self.program.modules[module].is_incomplete = true;
        }
        self.note_failed_declaration(call);
    }

    /// Notes a failed form, so that the name after its head is not reported as unbound too.
    pub(crate) fn note_failed_declaration(&mut self, form: &Syntax<'a>) {
        self.note_failure(form);
        if let Some(first) = form.sequence().and_then(|(_, items)| self.as_binder(items.get(1)?)) {
            self.note(Effect::MaybeDeclared(first.name));
        }
    }
}
