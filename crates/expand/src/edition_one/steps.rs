//! Edition 1's steps: one without arguments calls its property if that is a function, and else
//! reads it. So does each name of a dotted head.

use lather_emit::ir::{Expr, Key, Kind, Link};
use lather_library::Helper;
use lather_model::{ModuleId, string};
use lather_syntax::{Edition, NodeId, Site, Syntax};

use crate::Expander;
use crate::forms::steps::{ChainStep, StepAction};

impl<'a> Expander<'a> {
    /// What a step does in its edition. `receiver` is given for the first step of a chain.
    #[inline]
    pub(crate) fn action_in_edition(
        &mut self,
        head: &Syntax<'a>,
        receiver: Option<&Expr<'a>>,
        step: &ChainStep<'a>,
        next: Option<&ChainStep<'a>>,
    ) -> StepAction {
        let Some((node, edition)) = step.edition.filter(|_| step.arguments.is_empty()) else {
            return step.action;
        };
        let guess = self.action_without_arguments(receiver, step.name, next);
        let is_guessed = guess != step.action && self.guesses_step(head, node, edition);
        if is_guessed { guess } else { step.action }
    }

    /// Whether the dash of the step `.-p` is part of the property's name.
    pub(crate) fn keeps_dash(&mut self, head: &Syntax<'a>, step: &Syntax<'a>) -> bool {
        self.guesses_step(head, step.node, self.edition_of_form(step))
    }

    /// Whether the step at `node` is in edition 1. The steps of one list may differ in that.
    fn guesses_step(&mut self, head: &Syntax<'a>, node: NodeId, edition: Edition) -> bool {
        self.note_step_edition(node, edition);
        self.guesses(head, edition)
    }

    /// Builds a step that leaves it to the library whether to call or to read.
    pub(crate) fn call_or_read(
        &mut self,
        receiver: Expr<'a>,
        step: &ChainStep<'a>,
        site: Site,
    ) -> Expr<'a> {
        let function = self.support(Helper::CallOrRead, step.site);
        self.build.call_of(function, &[receiver, string(step.name)], site)
    }

    /// Settles at compile time, where that can be done, whether a step calls or reads.
    fn action_without_arguments(
        &self,
        receiver: Option<&Expr<'a>>,
        name: &str,
        next: Option<&ChainStep<'a>>,
    ) -> StepAction {
        let only_reads = next.is_some_and(|next| {
            name.starts_with(char::is_uppercase)
                || name == "constructor"
                || matches!(next.name, "call" | "apply" | "bind" | "prototype")
        });
        let Some(receiver) = receiver.filter(|_| !only_reads) else {
            return if only_reads { StepAction::Read } else { StepAction::CallOrRead };
        };
        match (receiver.kind, name) {
            (Kind::Global("console"), "log" | "error" | "warn" | "info" | "groupEnd")
            | (Kind::Global("Math"), "random" | "max" | "min")
            | (Kind::Global("Date" | "performance"), "now")
            | (Kind::Global("Promise"), "resolve" | "reject") => StepAction::Call,
            (Kind::Global("process"), "argv" | "env" | "stdin" | "stdout" | "stderr") => {
                StepAction::Read
            }
            _ => StepAction::CallOrRead,
        }
    }

    /// Whether to test inline if a step calls or reads, and not through the library. The library's
    /// function reads better, but engines optimise a test at the call itself. That matters for the
    /// program's own objects, and private members can be reached no other way.
    pub(crate) fn is_worth_inlining(
        &self,
        object: &Expr<'a>,
        links: &[Link<'a>],
        key: Key<'a>,
    ) -> bool {
        match key {
            Key::Named(name) => {
                links.is_empty() && matches!(object.kind, Kind::This | Kind::Super)
                    || self.module() == ModuleId::ENTRY
                        && self.modules[ModuleId::ENTRY].has_method(name)
            }
            _ => true,
        }
    }
}
