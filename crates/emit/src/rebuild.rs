//! Copying a core expression with other parts, for passes that rewrite a few forms and keep the rest.

use bumpalo::Bump;

use crate::ir::{
    Action, Assign, Block, Chain, Class, Declaration, Entry, Expr, ForOf, ForRange, Function, Key,
    Kind, Link, Loop, Member, MemberKind, Phase, Try,
};

impl<'a> Expr<'a> {
    /// This expression for run time, with each direct subexpression replaced by what `change` gives.
    /// Patterns and the keys of class members are kept, since not every expression may stand there.
    pub fn map_children(
        &self,
        arena: &'a Bump,
        change: &mut dyn FnMut(&'a Expr<'a>) -> Expr<'a>,
    ) -> Expr<'a> {
        let expr = self.at(Phase::RunTime);
        Expr::new(Rebuilder { arena, change }.kind(expr.kind), expr.site)
    }
}

struct Rebuilder<'r, 'a> {
    arena: &'a Bump,
    change: &'r mut dyn FnMut(&'a Expr<'a>) -> Expr<'a>,
}

impl<'a> Rebuilder<'_, 'a> {
    fn kind(&mut self, kind: Kind<'a>) -> Kind<'a> {
        let arena = self.arena;
        match kind {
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
            | Kind::Continue(_) => kind,
            Kind::Phased(_) | Kind::Choice(_) => unreachable!("the phase has been chosen"),
            Kind::Template(items) => Kind::Template(self.all(items)),
            Kind::Array(items) => Kind::Array(self.all(items)),
            Kind::Binary(operator, items) => Kind::Binary(operator, self.all(items)),
            Kind::Logical(operator, items) => Kind::Logical(operator, self.all(items)),
            Kind::Call(items) => Kind::Call(self.all(items)),
            Kind::New(items) => Kind::New(self.all(items)),
            Kind::Import(items) => Kind::Import(self.all(items)),
            Kind::Recur(items) => Kind::Recur(self.all(items)),
            Kind::Spread(operand) => Kind::Spread(self.boxed(operand)),
            Kind::Unary(operator, operand) => Kind::Unary(operator, self.boxed(operand)),
            Kind::Throw(operand) => Kind::Throw(self.boxed(operand)),
            Kind::Return(operand) => Kind::Return(self.boxed(operand)),
            Kind::Await(operand) => Kind::Await(self.boxed(operand)),
            Kind::Yield(operand) => Kind::Yield(self.boxed(operand)),
            Kind::YieldAll(operand) => Kind::YieldAll(self.boxed(operand)),
            Kind::Label(label, body) => Kind::Label(label, self.boxed(body)),
            Kind::Object(entries) => Kind::Object(self.each(entries, Self::entry)),
            Kind::Chain(Chain { object, links }) => Kind::Chain(
                arena
                    .alloc(Chain { object: self.one(object), links: self.each(links, Self::link) }),
            ),
            Kind::Assign(Assign { operator, place, value }) => {
                let (place, value) = (self.one(place), self.one(value));
                Kind::Assign(arena.alloc(Assign { operator: *operator, place, value }))
            }
            Kind::Destructure(binding) => Kind::Destructure(arena.alloc(self.declaration(binding))),
            Kind::Declare(binding) => Kind::Declare(arena.alloc(self.declaration(binding))),
            Kind::Block(block) => {
                Kind::Block(arena.alloc(Block { body: self.all(block.body), ..*block }))
            }
            Kind::DeclareFunction(function) => Kind::DeclareFunction(self.function(function)),
            Kind::Function(function) => Kind::Function(self.function(function)),
            Kind::DeclareClass(class) => Kind::DeclareClass(self.class(class)),
            Kind::Class(class) => Kind::Class(self.class(class)),
            Kind::If(parts) => Kind::If(arena.alloc(parts.each_ref().map(|part| self.one(part)))),
            Kind::While(parts) => {
                Kind::While(arena.alloc(parts.each_ref().map(|part| self.one(part))))
            }
            Kind::Try(attempt) => Kind::Try(arena.alloc(Try {
                body: self.one(&attempt.body),
                handler: attempt.handler.as_ref().map(|(error, body)| (*error, self.one(body))),
                finalizer: self.optional(&attempt.finalizer),
            })),
            Kind::Loop(repeated) => Kind::Loop(arena.alloc(Loop {
                bindings: self.each(repeated.bindings, Self::declaration),
                body: self.one(&repeated.body),
            })),
            Kind::ForRange(range) => Kind::ForRange(arena.alloc(ForRange {
                variable: range.variable,
                start: self.one(&range.start),
                end: self.one(&range.end),
                step: self.optional(&range.step),
                body: self.one(&range.body),
            })),
            Kind::ForOf(each) => Kind::ForOf(arena.alloc(ForOf {
                iterable: self.one(&each.iterable),
                body: self.one(&each.body),
                ..*each
            })),
        }
    }

    fn one(&mut self, expr: &'a Expr<'a>) -> Expr<'a> {
        (self.change)(expr)
    }

    fn boxed(&mut self, expr: &'a Expr<'a>) -> &'a Expr<'a> {
        self.arena.alloc(self.one(expr))
    }

    fn optional(&mut self, expr: &'a Option<Expr<'a>>) -> Option<Expr<'a>> {
        expr.as_ref().map(|expr| self.one(expr))
    }

    fn all(&mut self, items: &'a [Expr<'a>]) -> &'a [Expr<'a>] {
        self.each(items, Self::one)
    }

    fn each<T>(&mut self, items: &'a [T], rebuild: fn(&mut Self, &'a T) -> T) -> &'a [T] {
        let arena = self.arena;
        arena.alloc_slice_fill_iter(items.iter().map(|item| rebuild(self, item)))
    }

    fn key(&mut self, key: Key<'a>) -> Key<'a> {
        if let Key::Computed(key) = key { Key::Computed(self.boxed(key)) } else { key }
    }

    fn entry(&mut self, entry: &'a Entry<'a>) -> Entry<'a> {
        match entry {
            Entry::Property(key, value) => Entry::Property(self.key(*key), self.one(value)),
            Entry::Spread(source) => Entry::Spread(self.one(source)),
        }
    }

    fn link(&mut self, link: &'a Link<'a>) -> Link<'a> {
        let key = self.key(link.key);
        let action = match link.action {
            Action::Call(arguments) => Action::Call(self.all(arguments)),
            Action::OptionalCall(arguments) => Action::OptionalCall(self.all(arguments)),
            other => other,
        };
        Link { key, action, ..*link }
    }

    fn declaration(&mut self, declaration: &'a Declaration<'a>) -> Declaration<'a> {
        Declaration { value: self.one(&declaration.value), ..*declaration }
    }

    fn function(&mut self, function: &'a Function<'a>) -> &'a Function<'a> {
        self.arena.alloc(Function { body: self.one(&function.body), ..*function })
    }

    fn class(&mut self, class: &'a Class<'a>) -> &'a Class<'a> {
        let parent = self.optional(&class.parent);
        self.arena.alloc(Class {
            parent,
            members: self.each(class.members, Self::member),
            ..*class
        })
    }

    fn member(&mut self, member: &'a Member<'a>) -> Member<'a> {
        let kind = match &member.kind {
            MemberKind::Field(value) => MemberKind::Field(self.optional(value)),
            MemberKind::Constructor(function) => MemberKind::Constructor(self.function(function)),
            MemberKind::Method(function) => MemberKind::Method(self.function(function)),
            MemberKind::Getter(function) => MemberKind::Getter(self.function(function)),
            MemberKind::Setter(function) => MemberKind::Setter(self.function(function)),
            MemberKind::StaticBlock(body) => MemberKind::StaticBlock(self.one(body)),
        };
        Member { kind, ..*member }
    }
}
