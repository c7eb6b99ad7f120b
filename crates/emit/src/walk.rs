//! The parts of core expressions and patterns, for passes that treat most forms alike.

use lather_syntax::Prefetcher;
use lather_syntax::stack::deeper;

use crate::ir::{
    Action, ArrayPattern, Element, Entry, Expr, Function, Key, Kind, Link, MemberKind, Pattern,
    Phase, VariableId,
};

impl<'a> Expr<'a> {
    /// Visits every direct subexpression: pattern defaults, keys, function bodies and members too.
    pub fn for_each_child(&self, phase: Phase, mut visit: impl FnMut(&'a Expr<'a>)) {
        self.kind.for_each_child(phase, &mut visit);
    }

    /// Prefetches the top-level items that were allocated after this expression.
    pub fn prefetch_next(&self, prefetcher: &mut Prefetcher) {
        let mut last = None;
        self.for_each_child(Phase::RunTime, |child| last = Some(child));
        last.into_iter().for_each(|child| prefetcher.after(child));
    }

    /// This expression, with any [`Kind::Phased`] choice resolved for `phase`.
    #[inline]
    pub fn at(&self, phase: Phase) -> &Expr<'a> {
        let mut expr = self;
        loop {
            expr = match expr.kind {
                Kind::Phased(both) => &both[phase as usize],
                Kind::Choice(choice) => choice.chosen(phase),
                _ => return expr,
            };
        }
    }

    /// This expression as [`Self::at`] resolves it, also without the blocks that only wrap one
    /// expression.
    pub(crate) fn bare(&self, phase: Phase) -> &Expr<'a> {
        let mut expr = self.at(phase);
        while let Kind::Block(block) = expr.kind
            && let ([], [only]) = (block.hoisted, block.body)
            && !only.at(phase).is_declaration()
        {
            expr = only.at(phase);
        }
        expr
    }

    pub(crate) fn is_declaration(&self) -> bool {
        matches!(self.kind, Kind::Declare(_) | Kind::DeclareFunction(_) | Kind::DeclareClass(_))
    }

    /// The loop that makes up this body of a label, if the body is one loop.
    pub fn sole_loop(&self, phase: Phase) -> Option<&Expr<'a>> {
        let mut expr = self;
        loop {
            expr = expr.at(phase);
            match expr.kind {
                Kind::Block(block) if block.body.len() == 1 => expr = &block.body[0],
                Kind::Label(_, body) => expr = body,
                Kind::Loop(_) | Kind::While(_) | Kind::ForRange(_) | Kind::ForOf(_) => {
                    return Some(expr);
                }
                _ => return None,
            }
        }
    }
}

impl<'a> Kind<'a> {
    #[inline]
    pub(crate) fn for_each_child(&self, phase: Phase, visit: &mut impl FnMut(&'a Expr<'a>)) {
        match *self {
            Kind::Nil
            | Kind::Undefined
            | Kind::Boolean(_)
            | Kind::Number(_)
            | Kind::BigInt(_)
            | Kind::String(_)
            | Kind::Variable(_)
            | Kind::Global(_)
            | Kind::This
            | Kind::Super
            | Kind::NewTarget
            | Kind::ImportMeta(_)
            | Kind::PrivateName(_)
            | Kind::TemplateStrings(_)
            | Kind::Regex(_)
            | Kind::Debugger
            | Kind::Break(_)
            | Kind::Continue(_) => {}
            Kind::Template(items)
            | Kind::Array(items)
            | Kind::Binary(_, items)
            | Kind::Logical(_, items)
            | Kind::Call(items)
            | Kind::New(items)
            | Kind::Import(items)
            | Kind::Recur(items) => items.iter().for_each(visit),
            Kind::Spread(operand)
            | Kind::Unary(_, operand)
            | Kind::Throw(operand)
            | Kind::Return(operand)
            | Kind::Await(operand)
            | Kind::Yield(operand)
            | Kind::YieldAll(operand)
            | Kind::Label(_, operand) => visit(operand),
            Kind::Object(entries) => {
                for entry in entries {
                    match entry {
                        Entry::Property(key, value) => {
                            key.for_each_child(visit);
                            visit(value);
                        }
                        Entry::Spread(source) => visit(source),
                    }
                }
            }
            Kind::Chain(chain) => {
                visit(&chain.object);
                chain.links.iter().for_each(|link| link.for_each_child(visit));
            }
            Kind::Assign(assign) => {
                visit(&assign.place);
                visit(&assign.value);
            }
            Kind::Destructure(declaration) | Kind::Declare(declaration) => {
                visit(&declaration.value);
                declaration.pattern.for_each_child(visit);
            }
            Kind::Block(block) => block.body.iter().for_each(visit),
            Kind::DeclareFunction(function) | Kind::Function(function) => {
                function.for_each_child(visit);
            }
            Kind::DeclareClass(class) | Kind::Class(class) => {
                class.parent.iter().for_each(&mut *visit);
                for member in class.members {
                    member.key.for_each_child(visit);
                    match &member.kind {
                        MemberKind::Field(value) => value.iter().for_each(&mut *visit),
                        MemberKind::StaticBlock(body) => visit(body),
                        MemberKind::Constructor(function)
                        | MemberKind::Method(function)
                        | MemberKind::Getter(function)
                        | MemberKind::Setter(function) => function.for_each_child(visit),
                    }
                }
            }
            Kind::If(parts) => parts.iter().for_each(visit),
            Kind::While(parts) => parts.iter().for_each(visit),
            Kind::Try(attempt) => {
                visit(&attempt.body);
                attempt.handler.iter().for_each(|(_, body)| visit(body));
                attempt.finalizer.iter().for_each(visit);
            }
            Kind::Loop(repeated) => {
                for binding in repeated.bindings {
                    visit(&binding.value);
                    binding.pattern.for_each_child(visit);
                }
                visit(&repeated.body);
            }
            Kind::ForRange(range) => {
                visit(&range.start);
                visit(&range.end);
                range.step.iter().for_each(&mut *visit);
                visit(&range.body);
            }
            Kind::ForOf(each) => {
                visit(&each.iterable);
                each.pattern.for_each_child(visit);
                visit(&each.body);
            }
            Kind::Phased(both) => visit(&both[phase as usize]),
            Kind::Choice(choice) => visit(choice.chosen(phase)),
        }
    }
}

impl<'a> Key<'a> {
    pub(crate) fn for_each_child(&self, visit: &mut impl FnMut(&'a Expr<'a>)) {
        if let Key::Computed(key) = self {
            visit(key);
        }
    }
}

impl<'a> Link<'a> {
    pub(crate) fn for_each_child(&self, visit: &mut impl FnMut(&'a Expr<'a>)) {
        self.key.for_each_child(visit);
        if let Action::Call(arguments) | Action::OptionalCall(arguments) = self.action {
            arguments.iter().for_each(visit);
        }
    }
}

impl<'a> Function<'a> {
    pub(crate) fn for_each_child(&'a self, visit: &mut impl FnMut(&'a Expr<'a>)) {
        self.parameters.for_each_child(visit);
        visit(&self.body);
    }
}

impl<'a> Element<'a> {
    pub(crate) fn for_each_child(&self, visit: &mut impl FnMut(&'a Expr<'a>)) {
        self.default.into_iter().for_each(&mut *visit);
        self.pattern.for_each_child(visit);
    }
}

impl<'a> ArrayPattern<'a> {
    fn for_each_child(&self, visit: &mut impl FnMut(&'a Expr<'a>)) {
        self.elements.iter().for_each(|element| element.for_each_child(visit));
        self.rest.iter().for_each(|rest| rest.for_each_child(visit));
    }
}

impl<'a> Pattern<'a> {
    /// Visits the variables that the pattern binds, from the left.
    pub fn for_each_variable(&self, visit: &mut impl FnMut(VariableId)) {
        match *self {
            Pattern::Skip => {}
            Pattern::Variable(variable) => visit(variable),
            Pattern::Array(array) => deeper(|| {
                array.elements.iter().for_each(|element| element.pattern.for_each_variable(visit));
                array.rest.iter().for_each(|rest| rest.for_each_variable(visit));
            }),
            Pattern::Object(object) => deeper(|| {
                for (_, element) in object.properties {
                    element.pattern.for_each_variable(visit);
                }
                object.rest.into_iter().for_each(visit);
            }),
        }
    }

    /// Visits the defaults and computed keys, at any depth.
    pub(crate) fn for_each_child(&self, visit: &mut impl FnMut(&'a Expr<'a>)) {
        match *self {
            Pattern::Skip | Pattern::Variable(_) => {}
            Pattern::Array(array) => deeper(|| array.for_each_child(visit)),
            Pattern::Object(object) => deeper(|| {
                for (key, element) in object.properties {
                    key.for_each_child(visit);
                    element.for_each_child(visit);
                }
            }),
        }
    }

    pub(crate) fn is_compound(&self) -> bool {
        matches!(self, Pattern::Array(_) | Pattern::Object(_))
    }
}
