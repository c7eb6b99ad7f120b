//! What can go wrong at macro time: how it crosses JavaScript, and how it is reported.

use std::collections::VecDeque;

use lather_emit::Part;
use lather_emit::ScriptNames;
use lather_engine::{Frame, MemoryPressure, describe_exception};
use lather_library as library;
use lather_model::{Fault, Limit, MacroHost, Problem, Reported};
use lather_syntax::{Diagnostic, Site};
use rquickjs::{Exception, Value};
use rustc_hash::FxHashSet;

use crate::machine::Machine;

/// The result of work at macro time.
pub type Run<T> = Result<T, Failure>;

/// Why work at macro time failed.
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

/// The most frames that are shown for a throw.
const MOST_FRAMES: usize = 10;

/// The latest diagnostics that were thrown. A macro that catches errors in a loop must not fill the
/// memory with them.
#[derive(Default)]
pub struct Raised {
    latest: VecDeque<Diagnostic>,
    /// The number of the first of `latest`.
    first: i32,
}

impl Raised {
    const MOST: usize = 1024;

    /// Adds a diagnostic, and returns its number.
    fn add(&mut self, diagnostic: Diagnostic) -> i32 {
        if self.latest.len() == Raised::MOST {
            self.latest.pop_front();
            self.first += 1;
        }
        self.latest.push_back(diagnostic);
        self.first + self.latest.len() as i32 - 1
    }

    fn get(&self, number: i32) -> Option<&Diagnostic> {
        self.latest.get(usize::try_from(number.checked_sub(self.first)?).ok()?)
    }
}

impl<'a> Machine<'a> {
    /// Makes a failure the engine's pending exception.
    #[cold]
    pub fn throw(&self, failure: Failure) {
        let (message, number) = match failure {
            Failure::Thrown => return,
            Failure::Misuse(message) => return drop(Exception::throw_type(&self.ctx, &message)),
            Failure::Reported => ("the expansion failed".to_owned(), ALREADY_REPORTED),
            Failure::Problem(site, problem) => {
                let Ok(diagnostic) = self.with_lent(|host| Ok(host.diagnostic(site, *problem)))
                else {
                    return self.throw(Failure::Reported);
                };
                (diagnostic.message.clone(), self.raised.borrow_mut().add(diagnostic))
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
    pub fn report(&self, host: &mut dyn MacroHost<'a>, failure: Failure) -> Reported {
        let thrown = matches!(failure, Failure::Thrown).then(|| self.ctx.catch());
        let lacks_memory = (self.sandbox.pressure() != MemoryPressure::None)
            .then_some(Fault::Limit(Limit::Memory));
        let fault =
            self.watchdog.fault().or(lacks_memory).unwrap_or_else(|| match (failure, thrown) {
                (Failure::Problem(site, problem), _) => Fault::Problem(site, problem),
                (Failure::Misuse(message), _) => failed_call(host, message, Vec::new()),
                (_, Some(thrown)) => self.fault_of(host, thrown),
                _ => Fault::Reported,
            });
        host.fail(fault)
    }

    fn fault_of(&self, host: &mut dyn MacroHost<'a>, thrown: Value<'a>) -> Fault {
        self.limit_stack();
        let number =
            self.lending(host, || thrown.as_object()?.get::<_, Option<i32>>(DIAGNOSTIC).ok()?);
        if let Some(number) = number {
            let raised = self.raised.borrow().get(number).cloned();
            match raised {
                Some(diagnostic) => return Fault::Diagnostic(Box::new(diagnostic)),
                None if host.has_errors() => return Fault::Reported,
                None => {}
            }
        }
        let thrown = self.lending(host, || describe_exception(&self.ctx, thrown));
        let is_users =
            |site: &Site| !library::is_built_in(host.file_of(host.hygiene.written_span(*site)));
        let sites = thrown.frames.iter().filter_map(|frame| self.site_of(frame)).filter(is_users);
        let mut frames = Vec::from_iter(sites);
        // A recursion shows once.
        let mut seen = FxHashSet::default();
        frames.retain(|&site| seen.insert(host.hygiene.written_span(site)));
        frames.truncate(MOST_FRAMES);
        failed_call(host, ScriptNames::without_numbers(&thrown.message), frames)
    }

    /// The Lather code that a frame of a stack trace is in.
    fn site_of(&self, frame: &Frame) -> Option<Site> {
        let scripts = self.scripts.borrow();
        let mappings = scripts.mappings_of(&frame.file)?;
        let place = (frame.line - 1, frame.column - 1);
        let after = mappings.partition_point(|mapping| (mapping.line, mapping.column) <= place);
        let on_its_line = |mapping: &&lather_emit::Mapping| {
            mapping.line == place.0
                && mapping.site != Site::NONE
                && !matches!(mapping.part, Part::End | Part::BlockEnd)
        };
        let before = mappings[..after].iter().rev().take(8).find(on_its_line);
        before.or_else(|| mappings.get(after).filter(on_its_line)).map(|mapping| mapping.site)
    }
}

/// The fault for an exception, with the frames that are known to have led to it.
fn failed_call(host: &dyn MacroHost, message: String, frames: Vec<Site>) -> Fault {
    let problem = Problem::Thrown { culprit: host.macro_name(), message, frames };
    Fault::Problem(host.call_site(), Box::new(problem))
}
