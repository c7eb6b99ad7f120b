//! The limits on an expansion. What is spent stays spent, even if a trial spent it.

use lather_model::{Cancel, Config, Limit, Limits, ModuleId, Outcome, Problem, Reported};
use lather_syntax::{ExpansionId, Site};

use crate::Expander;
use crate::mode::Mode;

/// How much more work the expander may do.
pub(crate) struct Fuel {
    /// How many more nodes the expansion of the current module may have.
    pub budget: isize,
    /// The budget that each module starts with.
    full_budget: isize,
    /// The deepest nesting of forms that the limits allow. Each call may wrap the next in several
    /// forms, so only a macro that returns the very call that it was given gets this deep.
    deepest: usize,
    progress: Progress,
    /// How many more limits may each end just one top-level form.
    spare_limits: u32,
    cancel: Cancel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Progress {
    Running,
    /// A limit was hit. Nothing more is expanded or reported until the next top-level form.
    SkippingForm,
    Stopped,
}

impl Fuel {
    pub fn new(config: &Config, mode: &Mode) -> Fuel {
        let Limits { expand_size, expand_depth, nesting, .. } = config.options.limits;
        let budget = isize::try_from(expand_size).unwrap_or(isize::MAX);
        Fuel {
            budget,
            full_budget: budget,
            deepest: nesting.saturating_add(expand_depth as usize + 1).saturating_mul(20),
            progress: Progress::Running,
            spare_limits: mode.spare_limits,
            cancel: config.cancel.clone(),
        }
    }

    #[inline]
    pub fn is_running(&self) -> bool {
        self.progress == Progress::Running
    }

    pub fn full_budget(&self) -> isize {
        self.full_budget
    }

    pub fn stop(&mut self) {
        self.progress = Progress::Stopped;
    }

    /// Lets the expansion grow with the text that it comes from.
    pub fn allow_for(&mut self, nodes_read: usize) {
        self.budget = self.budget.saturating_add_unsigned(nodes_read * 100);
    }

    /// Uses up a spare limit if there is one, which lets the next form have `nodes` more nodes.
    fn take_spare(&mut self, nodes: usize) -> bool {
        let Some(left) = self.spare_limits.checked_sub(1) else {
            return false;
        };
        self.spare_limits = left;
        self.budget = self.budget.max(0).saturating_add_unsigned(nodes);
        true
    }
}

impl Expander<'_> {
    /// Whether a limit, too many errors or a cancellation has ended the whole expansion.
    pub fn is_stopped(&self) -> bool {
        self.fuel.progress == Progress::Stopped
    }

    /// Counts nodes against the size of the expansion.
    #[inline]
    pub(crate) fn spend(&mut self, nodes: usize, site: Site) -> Outcome<()> {
        self.fuel.budget -= nodes as isize;
        if !self.fuel.is_running() {
            Err(self.fail_silently())
        } else if self.fuel.budget < 0 {
            Err(self.exceed(site, Limit::Size))
        } else if self.fuel.cancel.is_cancelled() {
            Err(self.abandon())
        } else {
            Ok(())
        }
    }

    /// Enters one more level of nesting, which the caller must leave again.
    #[inline(always)]
    pub(crate) fn descend(&mut self, site: Site) -> Outcome<()> {
        self.spend(1, site)?;
        if self.frame.nesting >= self.fuel.deepest {
            return Err(self.exceed(site, Limit::Depth));
        }
        self.frame.nesting += 1;
        Ok(())
    }

    /// Lets a call that is too deep count a built-in macro's recursion as one call, and returns
    /// whether it is then within the limit. That `case` takes a step for each clause is no concern
    /// of the program's.
    #[cold]
    pub(crate) fn discount_recursion(&mut self, id: ExpansionId) -> bool {
        let maker = |id| self.hygiene.expansion(self.hygiene.expansion(id).call.origin);
        let Some(recursive) = maker(id).definition else { return false };
        if self.scopes[self.macros[recursive].scope].module != ModuleId::LIBRARY {
            return false;
        }
        let mut first = self.hygiene.expansion(id).call.origin;
        while maker(first).definition == Some(recursive) {
            first = self.hygiene.expansion(first).call.origin;
        }
        let depth = self.hygiene.expansion(first).depth + 1;
        self.program.hygiene.set_depth(id, depth);
        depth <= self.config.options.limits.expand_depth
    }

    /// Reports a limit, and ends the expansion. After the limit on depth, or while a spare limit is
    /// left, it ends only the current top-level form.
    #[cold]
    pub(crate) fn exceed(&mut self, site: Site, limit: Limit) -> Reported {
        if self.fuel.is_running() {
            let origin = match site.origin {
                ExpansionId::SOURCE => self.current_expansion(),
                origin => origin,
            };
            let culprit =
                (origin != ExpansionId::SOURCE).then(|| self.hygiene.expansion(origin).name);
            let limits = self.config.options.limits;
            let diagnostic = self.diagnostic(site, Problem::Limit { limit, limits, culprit });
            let can_report_more = self.diagnostics.add_limit(diagnostic);
            let goes_on = limit == Limit::Depth && can_report_more
                || self.fuel.take_spare(limits.expand_size);
            self.fuel.progress = if goes_on { Progress::SkippingForm } else { Progress::Stopped };
        }
        self.fail_silently()
    }

    /// Ends the expansion because it was cancelled.
    #[cold]
    pub(crate) fn abandon(&mut self) -> Reported {
        if !self.is_stopped() {
            self.diagnostics.add_limit(self.diagnostic(Site::NONE, Problem::Cancelled));
            self.fuel.stop();
        }
        self.fail_silently()
    }

    /// Checks for cancellation between two forms, and resumes if a limit ended only the last
    /// top-level form.
    pub(crate) fn resume_at_top_level(&mut self) {
        let is_between_forms = self.frame.nesting == 0 && self.frame.call.is_none();
        if self.fuel.cancel.is_cancelled() {
            self.abandon();
        } else if self.fuel.progress == Progress::SkippingForm && is_between_forms {
            self.fuel.progress = Progress::Running;
        }
    }
}
