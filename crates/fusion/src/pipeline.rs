//! A pipeline's calls, taken in the order in which they would run.
//!
//! The arguments and checks of all calls come first, as *steps* before the loop, since a lazy
//! function does nothing else at its call. The loop is then built from its innermost body outwards.

use lather_emit::ir::BinaryOperator::StrictEqual;
use lather_emit::ir::{Expr, ForOf, ForRange, Kind, Pattern};
use lather_library::{Helper, Property, Walked};
use lather_model::{BindingId, number, variable};
use lather_syntax::Site;

use crate::known::may_be_anonymous;
use crate::template::{Instance, Operand, Template};
use crate::{Fuser, LibraryCall, has_spread};

/// The most stages in one loop. Those before them stay a seq.
const MOST_STAGES: usize = 24;

/// The most items in an array literal that a loop walks without making the array.
const SHORT_LITERAL: usize = 3;

/// Where a loop's elements come from.
pub enum Source<'a> {
    /// A value for `for-of` to walk.
    Iterable(Expr<'a>),
    /// A stage whose steps are done, and the form of its template that yields.
    Stage(Box<Instance<'a>>, &'a Expr<'a>),
}

/// What is done with each element of a source. Every jump out of the body has a label.
#[derive(Clone, Copy)]
pub struct Receiver<'a> {
    pub pattern: Pattern<'a>,
    pub body: Expr<'a>,
}

/// A call that can be a part of a loop.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    call: LibraryCall<'a>,
    template: Template<'a>,
    /// The position of the coll that it reads, unless it is a source such as `range`.
    coll: Option<usize>,
}

impl<'a> Fuser<'_, 'a> {
    /// Returns the call of a lazy function that `expr` is, if it can be a part of a loop.
    pub(crate) fn stage(&mut self, expr: &Expr<'a>) -> Option<Part<'a>> {
        let call = self.library_call(expr)?;
        self.declaims(call.function, Property::Lazy).then(|| self.part(call))?
    }

    fn part(&mut self, call: LibraryCall<'a>) -> Option<Part<'a>> {
        let coll = self.coll_position(call);
        let template = self.loop_template(call.function, call.arguments.len())?;
        // A variable would give an anonymous function its name, which shows unless it is only called.
        let mut arguments = template.parameters().zip(call.arguments);
        let shows = arguments.any(|(parameter, argument)| {
            may_be_anonymous(argument) && !self.is_callback(template, parameter)
        });
        (!shows).then_some(Part { call, template, coll })
    }

    fn coll_position(&self, call: LibraryCall<'a>) -> Option<usize> {
        match self.walked_by(call.function) {
            Some(Walked::First) => Some(0),
            None if self.declaims(call.function, Property::Lazy) => None,
            _ => call.arguments.len().checked_sub(1),
        }
    }

    /// Returns the loop for a call of a consumer, if its coll is a stage.
    pub(crate) fn fused_consumer(&mut self, call: LibraryCall<'a>) -> Option<Expr<'a>> {
        self.program.properties(call.function).find(|it| matches!(it, Property::Fuses { .. }))?;
        let stage = self.stage(call.arguments.get(self.coll_position(call)?)?)?;
        if stage.coll.is_none() && self.declaims(call.function, Property::Shortcuts) {
            return None;
        }
        let (consumer, mut steps) = (self.part(call)?, Vec::new());
        let mut instance = self.bind_arguments(consumer, 0, &mut steps);
        let value = self.copy(consumer.template.body, &mut instance);
        Some(self.after(steps, value))
    }

    /// Returns the loop for a `for-of`, if it walks a stage. `labels` are those of the `for-of`.
    pub(crate) fn fused_loop(
        &mut self,
        each: &ForOf<'a>,
        labels: &[BindingId],
        site: Site,
    ) -> Option<Expr<'a>> {
        let (mut coll, mut steps) = (self.without_adapter(each.iterable), Vec::new());
        // An inlined callback gives a block.
        while let Kind::Block(block) = coll.kind
            && let ([], [before @ .., last]) = (block.hoisted, block.body)
        {
            steps.extend(before);
            coll = *last;
        }
        self.stage(&coll)?;
        let (body, exit) = self.with_labeled_jumps(each, labels)?;
        let source = self.source(coll, 0, &mut steps);
        let fused = self.walk(source, Receiver { pattern: each.pattern, body }, site);
        let fused = self.labeled(exit, fused);
        Some(self.after(steps, fused))
    }

    /// The coll in a call such as `(to-iterable coll)`, or else `iterable` itself.
    pub(crate) fn without_adapter(&self, iterable: Expr<'a>) -> Expr<'a> {
        match self.library_call(&iterable) {
            Some(LibraryCall { function, arguments: [coll], .. })
                if self.declaims(function, Property::PassesSeqs) =>
            {
                *coll
            }
            _ => iterable,
        }
    }

    /// Builds the loop that gives each element of `source` to `receiver`.
    pub(crate) fn walk(
        &mut self,
        source: Source<'a>,
        receiver: Receiver<'a>,
        site: Site,
    ) -> Expr<'a> {
        match source {
            Source::Iterable(iterable) => {
                let Receiver { pattern, body } = receiver;
                let each = ForOf { pattern, iterable, body, is_await: false };
                Expr::new(Kind::ForOf(self.program.alloc(each)), site)
            }
            Source::Stage(mut instance, yielding) => {
                instance.receiver = Some(receiver);
                self.copy(yielding, &mut instance)
            }
        }
    }

    /// Builds a loop over a short array literal that makes no array, as for `(fn [x] [x x])` in
    /// `mapcat`. The items go into variables, and each turn picks one.
    pub(crate) fn loop_over_literal(
        &mut self,
        array: Expr<'a>,
        Receiver { pattern, body }: Receiver<'a>,
    ) -> Option<Expr<'a>> {
        let Kind::Array(items) = array.kind else { return None };
        if items.len() > SHORT_LITERAL || has_spread(items) || items.iter().any(may_be_anonymous) {
            return None;
        }
        let (build, mut steps) = (self.program.build, Vec::new());
        let kept: Vec<Expr> =
            items.iter().map(|&item| self.keep("item", item, &mut steps)).collect();
        let (&last, others) = kept.split_last()?;
        let turn = self.program.temporary("turn");
        let picked = others.iter().enumerate().rfold(last, |later, (index, &item)| {
            let turn = variable(turn, array.site);
            build.branch(build.operation(StrictEqual, turn, number(index)), item, later)
        });
        let body = self.after(vec![build.declaration(pattern, picked)], body);
        let (start, end) = (number(0), number(items.len()));
        let turns = self.program.alloc(ForRange { variable: turn, start, end, step: None, body });
        Some(self.after(steps, Expr::new(Kind::ForRange(turns), array.site)))
    }

    /// Adds the steps that make `coll`, after `depth` later stages, and returns it as a source.
    fn source(&mut self, coll: Expr<'a>, depth: usize, steps: &mut Vec<Expr<'a>>) -> Source<'a> {
        let Some(stage) = self.stage(&coll).filter(|_| depth < MOST_STAGES) else {
            return Source::Iterable(self.handed_over(coll));
        };
        let mut instance = self.bind_arguments(stage, depth + 1, steps);
        let (at_call, yielding) = stage.template.split();
        let at_call = at_call.iter().map(|form| self.copy(form, &mut instance));
        let at_call: Vec<Expr> = at_call.filter(|step| !is_constant(step)).collect();

        // A function checks its coll last, but evaluates it before any check.
        if let Some(Source::Iterable(coll)) = &mut instance.source {
            if at_call.iter().any(|step| self.library_call(step).is_some()) {
                *coll = self.keep("coll", *coll, steps);
            }
            steps.extend(at_call);
            let elements = self.elements_of(*coll);
            *coll = self.keep("items", elements, steps);
        } else {
            steps.extend(at_call);
        }
        Source::Stage(Box::new(instance), yielding)
    }

    /// Returns core for something that `for-of` walks as a lazy function would walk `coll`.
    fn elements_of(&mut self, coll: Expr<'a>) -> Expr<'a> {
        match coll.kind {
            Kind::Array(_) => coll,
            _ => self.helper_call(Helper::Elements, coll),
        }
    }

    /// Adds the steps that evaluate a call's arguments.
    fn bind_arguments(
        &mut self,
        Part { call, template, coll }: Part<'a>,
        depth: usize,
        steps: &mut Vec<Expr<'a>>,
    ) -> Instance<'a> {
        let mut instance = Instance::new(call.site);
        for (position, (parameter, &argument)) in
            template.parameters().zip(call.arguments).enumerate()
        {
            let operand = if coll == Some(position) {
                instance.source = Some(self.source(argument, depth, steps));
                Operand::Coll
            } else if let Some(function) = self.inlinable(&argument, template, parameter) {
                Operand::Callback(function)
            } else {
                self.value_operand(parameter, argument, steps)
            };
            instance.operands.insert(parameter, operand);
        }
        instance
    }

    /// Returns an operand for the present value of `argument`, in a variable if it needs one.
    pub(crate) fn value_operand(
        &mut self,
        parameter: BindingId,
        argument: Expr<'a>,
        steps: &mut Vec<Expr<'a>>,
    ) -> Operand<'a> {
        let is_assigned = self.program.scopes.variable(parameter).assigned;
        if !is_assigned && (is_constant(&argument) || self.is_fixed_function(&argument)) {
            return Operand::Value(argument, self.known(&argument));
        }
        let own = self.temporary_like(parameter);
        steps.push(self.program.build.declaration(Pattern::Variable(own), argument));
        Operand::Value(variable(own, argument.site), self.known(&argument).filter(|_| !is_assigned))
    }

    /// Adds a step that declares a temporary with this value, and returns a mention of it.
    fn keep(&mut self, hint: &str, value: Expr<'a>, steps: &mut Vec<Expr<'a>>) -> Expr<'a> {
        let temporary = self.program.temporary(hint);
        steps.push(self.program.build.declaration(Pattern::Variable(temporary), value));
        variable(temporary, value.site)
    }
}

pub fn is_constant(expr: &Expr) -> bool {
    use Kind::{Boolean, Nil, Number, String, Undefined};
    matches!(expr.kind, Nil | Undefined | Boolean(_) | Number(_) | String(_))
}
