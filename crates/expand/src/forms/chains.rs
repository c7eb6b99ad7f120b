//! Dotted symbols and chains of steps: `a.b?.c`, `(x .trim .-length)`, `(.m o)`, `(f x).name`.

use lather_emit::ir::{Action, Chain, Expr, Key, Kind, Link};
use lather_model::{Outcome, Problem, Reference, Special, number};
use lather_syntax::{Name, Site, Spelling, Syntax};
use smallvec::SmallVec;

use super::steps::{ChainStep, ChainSteps, StepAction, has_dash, segments};
use crate::Expander;
use crate::expression::{Form, Head};

impl<'a> Expander<'a> {
    /// Whether a call is a chain: its head names a method, or its first operand is a step.
    #[inline]
    pub(crate) fn is_chain(
        &mut self,
        head: &Syntax<'a>,
        operands: &[Syntax<'a>],
        callee: Option<Reference<'a>>,
    ) -> bool {
        let names_method = match (callee, head.name()) {
            (Some(callee), _) => !callee.tail.is_empty(),
            (None, Some(name)) => match self.names.spelling(name) {
                Spelling::Global => self.text(name).contains('.'),
                spelling => matches!(spelling, Spelling::Dotted | Spelling::Step),
            },
            (None, None) => self.as_property(head).is_some(),
        };
        names_method
            || operands.first().is_some_and(|second| {
                self.is_step(second) && !self.takes_enum_case(head, callee, second)
            })
    }

    /// Whether a list is `(.-p object)`, or a chain whose last step is `.-p`.
    pub(crate) fn ends_in_read(&mut self, form: &Syntax<'a>, meaning: Head<'a>) -> bool {
        let (Head::Call(callee), Some([head, operands @ ..])) = (meaning, form.list()) else {
            return false;
        };
        let last = if self.is_step(head) { Some(head) } else { operands.last() };
        last.filter(|last| self.is_step(last)).is_some_and(|step| {
            let first = step.name().and_then(|name| segments(self.text(name)).next());
            first.is_some_and(|(name, _)| has_dash(name))
                && !self.keeps_dash(head, step)
                && self.is_chain(head, operands, callee)
        })
    }

    /// The object and the step of `(%property object .step)`, which is how `(f x).name` is read.
    pub(crate) fn as_property(&mut self, form: &Syntax<'a>) -> Option<&'a [Syntax<'a>; 2]> {
        form.head()?.name().filter(|name| name.long_form() == Name::PROPERTY)?;
        let form = self.as_special(form).filter(|form| form.special == Special::Property)?;
        form.operands.try_into().ok()
    }

    /// Builds the reads of a dotted symbol's path. A dotted symbol that heads no list never calls.
    pub(crate) fn read_path(
        &mut self,
        object: Expr<'a>,
        path: &'a str,
        symbol: &Syntax<'a>,
    ) -> Outcome<Expr<'a>> {
        let mut steps = ChainSteps::new();
        self.add_path(path, symbol, StepAction::Read, &mut steps)?;
        self.follow_steps(object, &steps, symbol, symbol.site)
    }

    /// Expands `(%property object .step)` where it heads no list, and so only reads.
    pub(crate) fn touching_property(
        &mut self,
        form: Form<'a>,
        object: &Syntax<'a>,
        step: &Syntax<'a>,
    ) -> Outcome<Expr<'a>> {
        let (object, mut steps) = (self.receiver(object), ChainSteps::new());
        self.add_property(step, StepAction::Read, &mut steps)?;
        self.follow_steps(object, &steps, form.head, form.site)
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
        let object = match head.identifier() {
            Some(step) if self.is_step(head) => return self.method_first(form, step.name),
            Some(name) if name.name != Name::SUPER => {
                let (object, path) = self.symbol_head(head, name, callee)?;
                self.add_path(path, head, StepAction::Call, &mut steps)?;
                if self.names.spelling(name.name) != Spelling::Global {
                    self.set_edition(&mut steps, head);
                }
                object
            }
            _ => match self.as_property(head) {
                Some([object, step]) => {
                    self.add_property(step, StepAction::Call, &mut steps)?;
                    self.receiver(object)
                }
                None => self.receiver(head),
            },
        };
        self.add_operands(head, operands, &mut steps)?;
        self.follow_steps(object, &steps, head, form.site)
    }

    /// Expands `(.m object argument...)` or `(.-p object)`.
    fn method_first(&mut self, form: &Syntax<'a>, step: Name) -> Outcome<Expr<'a>> {
        let Some([head, receiver, arguments @ ..]) = form.list() else {
            return self.fail(form.site, Problem::MethodWithoutReceiver(step));
        };
        let (object, mut steps) = (self.receiver(receiver), ChainSteps::new());
        self.add_path(self.text(step), head, StepAction::Call, &mut steps)?;
        self.heed_dash(head, head, &mut steps);
        self.give_arguments(arguments, &mut steps)?;
        self.follow_steps(object, &steps, head, form.site)
    }

    /// Builds a chain from its steps. `head` is the first item of its list.
    fn follow_steps(
        &mut self,
        mut object: Expr<'a>,
        steps: &[ChainStep<'a>],
        head: &Syntax<'a>,
        site: Site,
    ) -> Outcome<Expr<'a>> {
        let mut links = SmallVec::<[Link; 3]>::new();
        for (index, step) in steps.iter().enumerate() {
            let key = self.property_key(step.name);
            let receiver = links.is_empty().then_some(&object);
            let action = self.action_in_edition(head, receiver, step, steps.get(index + 1));
            let is_plain = !step.optional && !links.iter().any(|link| link.optional);
            if is_plain
                && links.is_empty()
                && action != StepAction::Read
                && let Some(variant) = self.variant_construction(object, step, site)
            {
                object = variant;
                continue;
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
                    object = self.call_or_read(receiver, step, site);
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

    /// Builds `(Shape.Circle 1)`, if `object` names a union and the step a variant with fields.
    fn variant_construction(
        &mut self,
        object: Expr<'a>,
        step: &ChainStep<'a>,
        site: Site,
    ) -> Option<Expr<'a>> {
        let id = self.union_named(&object)?;
        let variant = (self.variant_named(id, step.name))
            .filter(|&index| self.types.definitions[id].variants[index].is_constructor)?;
        let (class, arguments) =
            (self.build.read(object, step.name), self.arguments(step.arguments));
        Some(self.construction(id, Some(variant), class, &arguments, site))
    }

    fn linked(&self, object: Expr<'a>, links: &[Link<'a>], site: Site) -> Expr<'a> {
        if links.is_empty() {
            return object;
        }
        Expr::new(Kind::Chain(self.alloc(Chain { object, links: self.slice(links) })), site)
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
