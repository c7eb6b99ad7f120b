//! From the symbols and operands of a chain to its steps.
//!
//! A step calls its method, and one with a dash reads. Of several names in one symbol, as in `.a.b`
//! or a dotted head, all but the last read.

use lather_model::{Outcome, Problem};
use lather_syntax::{Edition, NodeId, Site, Syntax};
use smallvec::SmallVec;

use crate::Expander;

/// One property on the way along a chain.
#[derive(Clone, Copy)]
pub struct ChainStep<'a> {
    pub name: &'a str,
    pub optional: bool,
    pub action: StepAction,
    pub arguments: &'a [Syntax<'a>],
    pub site: Site,
    /// The node and the edition of the symbol that spells the step, if editions differ on such a symbol.
    pub edition: Option<(NodeId, Edition)>,
}

/// What a step does with its property.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StepAction {
    Read,
    Call,
    /// Edition 1's step: a call if the property turns out to be a function.
    CallOrRead,
}

/// The steps of one chain, in order.
pub type ChainSteps<'a> = SmallVec<[ChainStep<'a>; 3]>;

/// The names in `.a?.b` or `.?a.b`, each with whether it is optional.
pub fn segments(path: &str) -> impl Iterator<Item = (&str, bool)> {
    let (mut rest, mut optional) = match path.strip_prefix(".?").or(path.strip_prefix("?.")) {
        Some(rest) => (Some(rest), true),
        None => (path.strip_prefix('.'), false),
    };
    std::iter::from_fn(move || {
        let (name, after) = rest?.split_once('.').map_or((rest?, None), |(a, b)| (a, Some(b)));
        let before_optional = name.strip_suffix('?').filter(|_| after.is_some());
        rest = after;
        let is_optional = std::mem::replace(&mut optional, before_optional.is_some());
        Some((before_optional.unwrap_or(name), is_optional))
    })
}

impl<'a> Expander<'a> {
    /// Adds a step for each name in a path. All but the last only read.
    pub(super) fn add_path(
        &mut self,
        path: &'a str,
        symbol: &Syntax<'a>,
        last: StepAction,
        steps: &mut ChainSteps<'a>,
    ) -> Outcome<()> {
        let mut names = segments(path).peekable();
        while let Some((name, optional)) = names.next() {
            if name.is_empty() {
                return self.expected("a property's name after each dot", symbol);
            }
            let action = if names.peek().is_some() { StepAction::Read } else { last };
            let site = symbol.site;
            steps.push(ChainStep { name, optional, action, arguments: &[], site, edition: None });
        }
        Ok(())
    }

    /// Adds the steps of a property that touches its object, which means the same in any edition.
    pub(super) fn add_property(
        &mut self,
        symbol: &Syntax<'a>,
        last: StepAction,
        steps: &mut ChainSteps<'a>,
    ) -> Outcome<()> {
        let path = symbol.name().map(|name| self.text(name));
        let Some(path) = path.filter(|path| segments(path).next().is_some()) else {
            return self.expected("a step, such as `.name`", symbol);
        };
        self.add_path(path, symbol, last, steps)?;
        if is_dashed(steps) {
            make_reads(steps);
        }
        Ok(())
    }

    /// Makes the steps that `symbol` spells read, if it is written `.-p`.
    pub(super) fn heed_dash(
        &mut self,
        head: &Syntax<'a>,
        symbol: &Syntax<'a>,
        steps: &mut [ChainStep<'a>],
    ) {
        if is_dashed(steps) && !self.keeps_dash(head, symbol) {
            make_reads(steps);
        }
    }

    /// Adds a chain's operands, each of which is a further step or an argument of the step before
    /// it.
    pub(super) fn add_operands(
        &mut self,
        head: &Syntax<'a>,
        mut operands: &'a [Syntax<'a>],
        steps: &mut ChainSteps<'a>,
    ) -> Outcome<()> {
        loop {
            let count = operands.iter().take_while(|operand| !self.is_step(operand)).count();
            let (arguments, rest) = operands.split_at(count);
            self.give_arguments(arguments, steps)?;
            let Some((step, name)) = rest.first().and_then(|step| Some((step, step.name()?)))
            else {
                return Ok(());
            };
            let first = steps.len();
            self.add_path(self.text(name), step, StepAction::Call, steps)?;
            self.set_edition(&mut steps[first..], step);
            self.heed_dash(head, step, &mut steps[first..]);
            operands = &rest[1..];
        }
    }

    /// Notes the edition of the symbol that spells these steps.
    pub(super) fn set_edition(&self, steps: &mut [ChainStep], symbol: &Syntax<'a>) {
        let edition = Some((symbol.node, self.edition_of_form(symbol)));
        steps.iter_mut().for_each(|step| step.edition = edition);
    }

    pub(super) fn give_arguments(
        &mut self,
        arguments: &'a [Syntax<'a>],
        steps: &mut [ChainStep<'a>],
    ) -> Outcome<()> {
        let (Some(last), Some(first)) = (steps.last_mut(), arguments.first()) else {
            return Ok(());
        };
        if last.action == StepAction::Read {
            return self.fail(first.site, Problem::ArgumentOfRead(last.name.to_owned()));
        }
        last.arguments = arguments;
        Ok(())
    }
}

/// Whether the steps of one symbol start as `.-p` or `.?-p` do.
fn is_dashed(steps: &[ChainStep]) -> bool {
    steps.first().is_some_and(|step| has_dash(step.name))
}

/// Whether the first name of a step is that of `.-p`.
pub fn has_dash(name: &str) -> bool {
    name.len() > 1 && name.starts_with('-')
}

/// Drops the dash from the steps of one symbol, and has them all read.
fn make_reads(steps: &mut [ChainStep]) {
    steps[0].name = &steps[0].name[1..];
    steps.iter_mut().for_each(|step| (step.action, step.edition) = (StepAction::Read, None));
}
