//! What can go wrong at macro time: how it crosses JavaScript, and how it is reported.

use lather_engine::{Frame, describe_exception};
use lather_syntax::Site;
use rquickjs::{Exception, Value};

use super::realm::Realm;
use crate::expand::problem::{Limit, Problem};
use crate::expand::{Expander, Reported};
use crate::library;

pub type Run<T> = Result<T, Failure>;

pub enum Failure {
    /// An exception is pending in the engine.
    Thrown,
    Reported,
    Problem(Site, Box<Problem>),
    /// A primitive was called wrongly, which is a `TypeError`.
    Misuse(String),
}

impl From<Reported> for Failure {
    fn from(Reported: Reported) -> Failure {
        Failure::Reported
    }
}

impl From<rquickjs::Error> for Failure {
    fn from(error: rquickjs::Error) -> Failure {
        match error {
            rquickjs::Error::Exception => Failure::Thrown,
            other => Failure::Misuse(other.to_string()),
        }
    }
}

/// The property by which an error says which diagnostic it stands for.
const DIAGNOSTIC: &str = "latherDiagnostic";
const ALREADY_REPORTED: i32 = -1;

impl<'a> Realm<'a> {
    /// Makes a failure the engine's pending exception.
    #[cold]
    pub fn throw(&self, failure: Failure) {
        let (message, number) = match failure {
            Failure::Thrown => return,
            Failure::Misuse(message) => return drop(Exception::throw_type(&self.ctx, &message)),
            Failure::Reported => ("the expansion failed".to_owned(), ALREADY_REPORTED),
            Failure::Problem(site, problem) => {
                let Ok(diagnostic) =
                    self.with_lent(|expander| Ok(expander.diagnostic(site, *problem)))
                else {
                    return self.throw(Failure::Reported);
                };
                let message = diagnostic.message.clone();
                let mut raised = self.raised.borrow_mut();
                // A macro that catches errors in a loop must not fill the memory with them.
                if raised.len() >= 1024 {
                    raised.pop();
                }
                raised.push(diagnostic);
                (message, raised.len() as i32 - 1)
            }
        };
        if let Ok(error) = Exception::from_message(self.ctx.clone(), &message)
            && error.prop(DIAGNOSTIC, number).is_ok()
        {
            let _ = error.throw();
        }
    }

    /// Turns what ended a macro call into a diagnostic.
    #[cold]
    pub fn report(&self, expander: &mut Expander<'a>, failure: Failure) -> Reported {
        let site = expander.call_site();
        let culprit = expander.hygiene.expansion(expander.current_expansion()).name;
        let thrown = matches!(failure, Failure::Thrown).then(|| self.ctx.catch());
        if self.sandbox.timed_out() {
            return expander.exceed(site, Limit::Time);
        }
        if self.sandbox.out_of_memory() {
            return expander.exceed(site, Limit::Memory);
        }
        match (failure, thrown) {
            (Failure::Problem(site, problem), _) => expander.report(site, *problem),
            (Failure::Misuse(message), _) => {
                expander.report(site, Problem::Thrown { culprit, message, site: None })
            }
            (_, Some(thrown)) => self.report_thrown(expander, thrown),
            _ => {
                expander.failures += 1;
                Reported
            }
        }
    }

    fn report_thrown(&self, expander: &mut Expander<'a>, thrown: Value<'a>) -> Reported {
        super::realm::limit_stack(&self.ctx);
        let number = self
            .lending(expander, || thrown.as_object()?.get::<_, Option<i32>>(DIAGNOSTIC).ok()?);
        if let Some(number) = number {
            let raised = usize::try_from(number)
                .ok()
                .and_then(|index| self.raised.borrow().get(index).cloned());
            match raised {
                Some(diagnostic) => return expander.add_diagnostic(diagnostic),
                None if expander.has_errors() => return self.report(expander, Failure::Reported),
                None => {}
            }
        }
        let thrown = self.lending(expander, || describe_exception(&self.ctx, thrown));
        let is_users = |site: &Site| {
            !library::is_built_in(expander.file_of(expander.hygiene.written_span(*site)))
        };
        let site = thrown.frames.iter().filter_map(|frame| self.site_of(frame)).find(is_users);
        let culprit = expander.hygiene.expansion(expander.current_expansion()).name;
        expander.report(
            expander.call_site(),
            Problem::Thrown { culprit, message: thrown.message, site },
        )
    }

    /// The Lather code that a frame of a stack trace is in.
    fn site_of(&self, frame: &Frame) -> Option<Site> {
        let linked = self.linked.borrow();
        let mappings = linked.mappings_of(&frame.file)?;
        let place = (frame.line - 1, frame.column - 1);
        let after = mappings.partition_point(|mapping| (mapping.line, mapping.column) <= place);
        let on_its_line =
            |mapping: &&lather_emit::Mapping| mapping.line == place.0 && mapping.site != Site::NONE;
        let before = mappings[..after].iter().rev().take(8).find(on_its_line);
        before.or_else(|| mappings.get(after).filter(on_its_line)).map(|mapping| mapping.site)
    }
}
