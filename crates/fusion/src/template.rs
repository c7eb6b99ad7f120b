//! Copying the body of a library function into the program, with its parameters filled in.

use lather_emit::ir::{
    Chain, Element, Expr, ForOf, ForRange, Function, Kind, Link, LogicalOperator, Pattern, Phase,
};
use lather_library::{Known, Property};
use lather_model::{BindingId, variable};
use lather_syntax::Site;
use rustc_hash::FxHashMap;

use crate::pipeline::{Receiver, Source, is_constant};
use crate::{Fuser, LibraryCall};

/// One clause of a function of the library, whose parameters are plain names.
#[derive(Clone, Copy)]
pub struct Template<'a> {
    elements: &'a [Element<'a>],
    pub body: &'a Expr<'a>,
}

impl<'a> Template<'a> {
    pub fn parameters(self) -> impl Iterator<Item = BindingId> {
        self.elements.iter().map(|element| name_of(element.pattern))
    }

    /// The forms of the body but for the last, and the last.
    pub fn split(self) -> (&'a [Expr<'a>], &'a Expr<'a>) {
        match self.body.kind {
            Kind::Block(block) if let [before @ .., last] = block.body => (before, last),
            _ => (&[], self.body),
        }
    }
}

/// What a variable of a template stands for in one copy.
#[derive(Clone, Copy)]
pub enum Operand<'a> {
    /// A variable or a constant, with the kind of its value if that is known.
    Value(Expr<'a>, Option<Known>),
    /// A function literal whose body takes the place of each call.
    Callback(&'a Function<'a>),
    /// The coll whose elements come from the instance's source.
    Coll,
}

/// The state of one copy of a template.
pub struct Instance<'a> {
    /// The site of the call, which all of the copy has.
    pub site: Site,
    pub operands: FxHashMap<BindingId, Operand<'a>>,
    pub source: Option<Source<'a>>,
    /// What takes the place of the template's `yield`.
    pub receiver: Option<Receiver<'a>>,
}

impl<'a> Instance<'a> {
    pub fn new(site: Site) -> Instance<'a> {
        Instance { site, operands: FxHashMap::default(), source: None, receiver: None }
    }

    pub fn operand(&self, expr: &Expr) -> Option<Operand<'a>> {
        let Kind::Variable(name) = expr.kind else { return None };
        self.operands.get(&name).copied()
    }

    fn is_coll(&self, expr: &Expr) -> bool {
        matches!(self.operand(expr), Some(Operand::Coll))
    }
}

impl<'a> Fuser<'_, 'a> {
    /// Returns what a call of `function` with `count` arguments looks like as a part of a loop.
    pub(crate) fn loop_template(
        &mut self,
        function: BindingId,
        count: usize,
    ) -> Option<Template<'a>> {
        if let Some(&known) = self.templates.get(&(function, count)) {
            return known;
        }
        let twin = self.program.properties(function).find_map(|property| match property {
            Property::Fuses { twin } => Some(twin),
            _ => None,
        })?;
        let twin = twin.map_or(function, |twin| self.library_function(twin));
        let template = self.template(twin, count);
        self.templates.insert((function, count), template);
        template
    }

    /// Returns the clause of a library function that takes exactly `count` arguments.
    pub(crate) fn template(&mut self, function: BindingId, count: usize) -> Option<Template<'a>> {
        let definition = self.program.scopes[function].definition?;
        let unit = self.program.core_of(definition).ok()?;
        let Kind::DeclareFunction(function) = unit.body.first()?.kind else { return None };
        let only = [(function.parameters, function.body)];
        let clauses = match function.parameters.rest {
            Some(all) => &self.program.signatures.clauses.get(&name_of(all))?[..],
            None => &only,
        };
        let (parameters, body) = (clauses.iter()).find(|(parameters, _)| {
            parameters.rest.is_none() && parameters.elements.len() == count
        })?;
        Some(Template { elements: parameters.elements, body: self.program.alloc(*body) })
    }

    /// Copies a form of a template.
    pub(crate) fn copy(&mut self, form: &'a Expr<'a>, instance: &mut Instance<'a>) -> Expr<'a> {
        let (form, site, build) = (form.at(Phase::RunTime), instance.site, self.program.build);
        match form.kind {
            Kind::Variable(name) if !self.program.scopes.is_top_level(name) => {
                self.mention(name, instance)
            }
            Kind::Declare(declaration) => {
                let value = self.copy(&declaration.value, instance);
                build.declaration(self.binder(declaration.pattern, instance), value)
            }
            Kind::Yield(element) => {
                let Receiver { pattern, body } = instance.receiver.take().expect("one `yield`");
                let steps = Vec::from_iter(self.pass(element, pattern, instance));
                self.after(steps, body)
            }
            Kind::ForOf(each) => self.copy_loop(each, instance),
            Kind::ForRange(range) => {
                let Kind::ForRange(copy) = self.copy_children(form, instance).kind else {
                    unreachable!("a copy is of the same kind");
                };
                let variable = name_of(self.binder(Pattern::Variable(range.variable), instance));
                Expr::new(Kind::ForRange(self.program.alloc(ForRange { variable, ..*copy })), site)
            }
            Kind::Call([callee, arguments @ ..]) => self
                .inlined_call(callee, arguments, instance)
                .or_else(|| self.copy_library_call(form, instance))
                .unwrap_or_else(|| self.copy_children(form, instance)),
            _ => {
                let copy = self.copy_children(form, instance);
                self.folded(copy)
            }
        }
    }

    fn copy_children(&mut self, form: &Expr<'a>, instance: &mut Instance<'a>) -> Expr<'a> {
        let (arena, site) = (self.program.arena, instance.site);
        let kind = match form.map_children(arena, &mut |child| self.copy(child, instance)).kind {
            Kind::Chain(chain) => {
                let links = chain.links.iter().map(|link| Link { site, ..*link });
                Kind::Chain(
                    arena.alloc(Chain { links: arena.alloc_slice_fill_iter(links), ..*chain }),
                )
            }
            other => other,
        };
        Expr::new(kind, site)
    }

    /// Copies a `for-of`. The body goes first, so that it can choose the name of the element.
    fn copy_loop(&mut self, each: &'a ForOf<'a>, instance: &mut Instance<'a>) -> Expr<'a> {
        let walks_coll = instance.is_coll(&self.without_adapter(each.iterable));
        let iterable = if walks_coll { each.iterable } else { self.copy(&each.iterable, instance) };
        let body = self.copy(&each.body, instance);
        let pattern = self.binder(each.pattern, instance);
        let (each, site) = (ForOf { pattern, iterable, body, is_await: false }, instance.site);
        if !walks_coll {
            return self.fused_loop(&each, &[], site).unwrap_or_else(|| {
                let receiver = Receiver { pattern, body };
                self.loop_over_literal(self.without_adapter(iterable), receiver)
                    .unwrap_or_else(|| self.walk(Source::Iterable(iterable), receiver, site))
            });
        }
        let (body, exit) = self.with_labeled_jumps(&each, &[]).expect("a template has no pattern");
        let source = instance.source.take().expect("a template walks its coll once");
        let fused = self.walk(source, Receiver { pattern, body }, site);
        self.labeled(exit, fused)
    }

    /// Copies a call that needs more than new arguments: a consumer of the coll, or a check or test
    /// whose outcome is known.
    fn copy_library_call(
        &mut self,
        form: &Expr<'a>,
        instance: &mut Instance<'a>,
    ) -> Option<Expr<'a>> {
        let LibraryCall { function, arguments, .. } = self.library_call(form)?;
        let last = arguments.last()?;
        if instance.is_coll(last) {
            let template = self.loop_template(function, 1).expect("a consumer of only the coll");
            let mut inner =
                Instance { source: instance.source.take(), ..Instance::new(instance.site) };
            inner.operands.extend(template.parameters().map(|coll| (coll, Operand::Coll)));
            return Some(self.copy(template.body, &mut inner));
        }
        let wanted = self.program.properties(function).find_map(|property| match property {
            Property::FalsyFor(kind) => Some(kind),
            _ => None,
        })?;
        let falsy = Expr::new(Kind::Nil, instance.site);
        match instance.operand(last) {
            Some(Operand::Callback(_)) if wanted == Known::Function => return Some(falsy),
            Some(Operand::Value(_, known)) if known == Some(wanted) => return Some(falsy),
            _ => {}
        }
        let copy = self.copy_children(form, instance);
        let last = self.library_call(&copy)?.arguments.last()?;
        Some(if self.known(last) == Some(wanted) { self.after(vec![*last], falsy) } else { copy })
    }

    /// Leaves out of a copy the branch that a constant rules out.
    fn folded(&self, copy: Expr<'a>) -> Expr<'a> {
        match copy.kind {
            Kind::If([test, _, otherwise])
                if let Kind::Block(block) = test.kind
                    && let ([], [steps @ .., Expr { kind: Kind::Nil, .. }]) =
                        (block.hoisted, block.body) =>
            {
                self.after(steps.to_vec(), *otherwise)
            }
            Kind::Logical(LogicalOperator::Coalesce, [first, second]) if is_constant(first) => {
                if matches!(first.kind, Kind::Nil | Kind::Undefined) { *second } else { *first }
            }
            _ => copy,
        }
    }

    /// Returns the declaration that binds `pattern` to a copy of `value`. None is needed if `value`
    /// is a variable that has no name yet, since it can be the pattern's own.
    pub(crate) fn pass(
        &mut self,
        value: &'a Expr<'a>,
        pattern: Pattern<'a>,
        instance: &mut Instance<'a>,
    ) -> Option<Expr<'a>> {
        let is_fixed = |name| !self.program.scopes.variable(name).assigned;
        if let (Kind::Variable(name), Pattern::Variable(target)) = (value.kind, pattern)
            && !instance.operands.contains_key(&name)
            && is_fixed(name)
            && is_fixed(target)
        {
            instance.operands.insert(name, Operand::Value(variable(target, instance.site), None));
            return None;
        }
        let value = self.copy(value, instance);
        Some(self.program.build.declaration(pattern, value))
    }

    /// What a variable of the template stands for. One that has not been met gets a temporary.
    fn mention(&mut self, name: BindingId, instance: &mut Instance<'a>) -> Expr<'a> {
        let site = instance.site;
        let fresh = || Operand::Value(variable(self.temporary_like(name), site), None);
        match *instance.operands.entry(name).or_insert_with(fresh) {
            Operand::Value(value, _) => value,
            Operand::Callback(_) | Operand::Coll => unreachable!("a template keeps to its rules"),
        }
    }

    fn binder(&mut self, pattern: Pattern<'a>, instance: &mut Instance<'a>) -> Pattern<'a> {
        let Pattern::Variable(name) = pattern else { return pattern };
        match self.mention(name, instance).kind {
            Kind::Variable(own) => Pattern::Variable(own),
            _ => unreachable!("only a parameter stands for a constant"),
        }
    }

    /// Makes a temporary with the name of a template's variable, and assigned if that is.
    pub(crate) fn temporary_like(&mut self, original: BindingId) -> BindingId {
        let original = *self.program.scopes.variable(original);
        let hint = self.program.text(original.name);
        match original.assigned {
            true => self.program.assigned_temporary(hint),
            false => self.program.temporary(hint),
        }
    }
}

fn name_of(pattern: Pattern) -> BindingId {
    let Pattern::Variable(name) = pattern else { unreachable!("a template binds only names") };
    name
}
