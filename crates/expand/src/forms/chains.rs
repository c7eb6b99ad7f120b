//! Dotted symbols and chains of steps: `a.b?.c`, `(x .trim .split ",")`, `(.m o)`.

use lather_emit::ir::{Action, Chain, Expr, Key, Kind, Link};
use lather_library::Helper;
use lather_model::{Meaning, ModuleId, Outcome, Problem, Reference, number, string};
use lather_syntax::{Name, Site, Spelling, Syntax};
use smallvec::SmallVec;

use crate::Expander;

#[derive(Clone, Copy)]
struct ChainStep<'a> {
    name: &'a str,
    optional: bool,
    action: StepAction,
    arguments: &'a [Syntax<'a>],
    site: Site,
}

/// What a step does if it has no arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
enum StepAction {
    Read,
    Call,
    CallOrRead,
}

type ChainSteps<'a> = SmallVec<[ChainStep<'a>; 3]>;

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
    /// Whether a call is a chain: its head is dotted or a step, or its first operand is a step.
    #[inline]
    pub(crate) fn is_chain(
        &self,
        head: &Syntax<'a>,
        operands: &[Syntax<'a>],
        callee: Option<Reference<'a>>,
    ) -> bool {
        let is_dotted = match (callee, head.name()) {
            (Some(callee), _) => !callee.tail.is_empty(),
            (None, Some(name)) => match self.names.spelling(name) {
                Spelling::Global => self.text(name).contains('.'),
                spelling => matches!(spelling, Spelling::Dotted | Spelling::Step),
            },
            (None, None) => false,
        };
        // In `(f .low)`, a named function takes an enum's case.
        let takes_case =
            |callee: Reference| matches!(self.scopes[callee.binding].meaning, Meaning::Function(_));
        is_dotted
            || operands.first().is_some_and(|second| self.is_step(second))
                && !callee.is_some_and(takes_case)
    }

    /// Builds the reads of a dotted symbol's path. A dotted symbol that heads no list never calls.
    pub(crate) fn read_path(
        &mut self,
        object: Expr<'a>,
        path: &'a str,
        symbol: &Syntax<'a>,
    ) -> Outcome<Expr<'a>> {
        let mut steps = ChainSteps::new();
        self.add_steps(path, symbol, StepAction::Read, &mut steps)?;
        self.follow_steps(object, &steps, symbol.site)
    }

    pub(crate) fn chain(
        &mut self,
        form: &Syntax<'a>,
        callee: Option<Reference<'a>>,
    ) -> Outcome<Expr<'a>> {
        let Some([head, operands @ ..]) = form.list() else {
            return self.expected("a chain", form);
        };
        let mut steps = ChainSteps::new();
        let Some(name) = head.identifier() else {
            let object = self.expression(head);
            self.add_operands(operands, &mut steps)?;
            return self.follow_steps(object, &steps, form.site);
        };
        let spelling = self.names.spelling(name.name);
        if spelling == Spelling::Step {
            let [receiver, arguments @ ..] = operands else {
                return self.fail(form.site, Problem::MethodWithoutReceiver(name.name));
            };
            let object = self.receiver(receiver);
            self.add_steps(self.text(name.name), head, StepAction::Read, &mut steps)?;
            if let Some(last) = steps.last_mut() {
                (last.action, last.arguments) = (StepAction::Call, arguments);
            }
            return self.follow_steps(object, &steps, form.site);
        }

        let (object, path) = match head.is(Name::SUPER) {
            true => (self.receiver(head), ""),
            false => self.symbol_head(head, name, callee)?,
        };
        let action =
            if spelling == Spelling::Global { StepAction::Read } else { StepAction::CallOrRead };
        self.add_steps(path, head, action, &mut steps)?;
        if let (Spelling::Global, Some(last)) = (spelling, steps.last_mut()) {
            last.action = StepAction::Call;
        }
        self.add_operands(operands, &mut steps)?;
        self.follow_steps(object, &steps, form.site)
    }

    fn add_steps(
        &mut self,
        path: &'a str,
        symbol: &Syntax<'a>,
        action: StepAction,
        steps: &mut ChainSteps<'a>,
    ) -> Outcome<()> {
        for (name, optional) in segments(path) {
            if name.is_empty() {
                return self.expected("a property's name after each dot", symbol);
            }
            steps.push(ChainStep { name, optional, action, arguments: &[], site: symbol.site });
        }
        Ok(())
    }

    /// Adds a chain's operands, each of which is a further step or an argument of the step before
    /// it.
    fn add_operands(
        &mut self,
        mut operands: &'a [Syntax<'a>],
        steps: &mut ChainSteps<'a>,
    ) -> Outcome<()> {
        loop {
            let count = operands.iter().take_while(|operand| !self.is_step(operand)).count();
            let (arguments, rest) = operands.split_at(count);
            if let Some(last) = steps.last_mut() {
                last.arguments = arguments;
            }
            let Some((step, name)) = rest.first().and_then(|step| Some((step, step.name()?)))
            else {
                return Ok(());
            };
            self.add_steps(self.text(name), step, StepAction::CallOrRead, steps)?;
            operands = &rest[1..];
        }
    }

    fn follow_steps(
        &mut self,
        mut object: Expr<'a>,
        steps: &[ChainStep<'a>],
        site: Site,
    ) -> Outcome<Expr<'a>> {
        let mut links = SmallVec::<[Link; 3]>::new();
        for (index, step) in steps.iter().enumerate() {
            let key = self.property_key(step.name);
            let action = match step.action {
                _ if !step.arguments.is_empty() => StepAction::Call,
                StepAction::CallOrRead => {
                    let receiver = links.is_empty().then_some(&object);
                    self.action_without_arguments(receiver, step.name, steps.get(index + 1))
                }
                action => action,
            };
            let is_plain = !step.optional && !links.iter().any(|link| link.optional);
            if is_plain
                && links.is_empty()
                && let Some(id) = self.union_named(&object)
            {
                let variant = self.variant_named(id, step.name);
                let has_fields =
                    |index: usize| self.types.definitions[id].variants[index].is_constructor;
                if action != StepAction::Read && variant.is_some_and(has_fields) {
                    let (class, arguments) =
                        (self.build.read(object, step.name), self.arguments(step.arguments));
                    object = self.construction(id, variant, class, &arguments, site);
                    continue;
                }
            }
            let action = match action {
                StepAction::Read => Action::Read,
                StepAction::Call => {
                    let arguments = self.arguments(step.arguments);
                    Action::Call(self.slice(&arguments))
                }
                StepAction::CallOrRead
                    if is_plain && !self.is_worth_inlining(&object, &links, key) =>
                {
                    let receiver = self.linked(object, &std::mem::take(&mut links), site);
                    let arguments = [receiver, string(step.name)];
                    let function = self.support(Helper::CallOrRead, step.site);
                    object = self.build.call_of(function, &arguments, site);
                    continue;
                }
                StepAction::CallOrRead => Action::CallOrRead,
            };
            links.push(Link { key, optional: step.optional, action, site: step.site });
        }
        let chain = self.linked(object, &links, site);
        self.check_method_call(&chain);
        Ok(chain)
    }

    fn linked(&self, object: Expr<'a>, links: &[Link<'a>], site: Site) -> Expr<'a> {
        if links.is_empty() {
            return object;
        }
        Expr::new(Kind::Chain(self.alloc(Chain { object, links: self.slice(links) })), site)
    }

    /// Settles at compile time, where that can be done, whether a step calls or reads.
    fn action_without_arguments(
        &mut self,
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
    fn is_worth_inlining(&self, object: &Expr<'a>, links: &[Link<'a>], key: Key<'a>) -> bool {
        match key {
            Key::Named(name) => {
                links.is_empty() && matches!(object.kind, Kind::This | Kind::Super)
                    || self.module() == ModuleId::ENTRY
                        && self.modules[ModuleId::ENTRY].has_method(name)
            }
            _ => true,
        }
    }

    /// Returns the key for a property's name: private for `#name`, an index for digits, else named.
    pub(crate) fn property_key(&self, name: &'a str) -> Key<'a> {
        let index = name.parse::<u32>().ok().filter(|index| index.to_string() == name);
        match (name.strip_prefix('#').filter(|rest| !rest.is_empty()), index) {
            (Some(private), _) => Key::Private(private),
            (_, Some(index)) => Key::Computed(self.alloc(number(index as usize))),
            _ => Key::Named(name),
        }
    }
}
