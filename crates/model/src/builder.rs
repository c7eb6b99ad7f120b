//! Short ways to build core.

use bumpalo::Bump;
use lather_emit::ir::{
    Action, ArrayPattern, Assign, AssignOperator, BinaryOperator, Block, Chain, Declaration,
    Element, Expr, Function, Key, Kind, Link, LogicalOperator, Pattern,
};
use lather_syntax::Site;

use crate::scopes::BindingId;

#[inline]
pub fn variable<'a>(binding: BindingId, site: Site) -> Expr<'a> {
    Expr::new(Kind::Variable(binding), site)
}

#[inline]
pub fn number<'a>(value: usize) -> Expr<'a> {
    Expr::new(Kind::Number(value as f64), Site::NONE)
}

#[inline]
pub fn string(value: &str) -> Expr<'_> {
    Expr::new(Kind::String(value), Site::NONE)
}

#[inline]
pub fn element(pattern: Pattern<'_>) -> Element<'_> {
    Element { pattern, default: None }
}

/// An anonymous function with a `this` of its own.
#[inline]
pub fn plain_function<'a>(parameters: ArrayPattern<'a>, body: Expr<'a>) -> Function<'a> {
    Function {
        name: None,
        parameters,
        body,
        is_async: false,
        is_generator: false,
        is_arrow: false,
        is_pure: false,
        tag: None,
    }
}

/// Makes core in an arena.
#[derive(Clone, Copy)]
pub struct Builder<'a> {
    arena: &'a Bump,
}

impl<'a> Builder<'a> {
    pub fn new(arena: &'a Bump) -> Builder<'a> {
        Builder { arena }
    }

    fn alloc<T>(self, value: T) -> &'a T {
        self.arena.alloc(value)
    }

    fn slice<T: Copy>(self, items: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(items)
    }

    /// An assignment. Its maker must see to it that a variable is marked as assigned.
    #[inline]
    pub fn assign(
        self,
        operator: AssignOperator,
        place: Expr<'a>,
        value: Expr<'a>,
        site: Site,
    ) -> Expr<'a> {
        Expr::new(Kind::Assign(self.alloc(Assign { operator, place, value })), site)
    }

    /// A block that opens no scope of names.
    #[inline]
    pub fn block(self, body: &'a [Expr<'a>], site: Site) -> Expr<'a> {
        Expr::new(Kind::Block(self.alloc(Block { hoisted: &[], body })), site)
    }

    #[inline]
    pub fn declaration(self, pattern: Pattern<'a>, value: Expr<'a>) -> Expr<'a> {
        Expr::new(Kind::Declare(self.alloc(Declaration { pattern, value })), value.site)
    }

    #[inline]
    pub fn parameters_named(self, bindings: &[BindingId]) -> ArrayPattern<'a> {
        let elements = bindings.iter().map(|&binding| element(Pattern::Variable(binding)));
        ArrayPattern { elements: self.arena.alloc_slice_fill_iter(elements), rest: None }
    }

    #[inline]
    pub fn call_of(self, callee: Expr<'a>, arguments: &[Expr<'a>], site: Site) -> Expr<'a> {
        Expr::new(Kind::Call(self.prepend(callee, arguments)), site)
    }

    #[inline]
    pub fn prepend(self, first: Expr<'a>, rest: &[Expr<'a>]) -> &'a [Expr<'a>] {
        let part = |index: usize| if index == 0 { first } else { rest[index - 1] };
        self.arena.alloc_slice_fill_with(rest.len() + 1, part)
    }

    #[inline]
    pub fn link(self, object: Expr<'a>, key: Key<'a>, action: Action<'a>, site: Site) -> Expr<'a> {
        let links = self.slice(&[Link { key, optional: false, action, site }]);
        Expr::new(Kind::Chain(self.alloc(Chain { object, links })), site)
    }

    #[inline]
    pub fn read(self, object: Expr<'a>, name: &'a str) -> Expr<'a> {
        self.link(object, Key::Named(name), Action::Read, object.site)
    }

    #[inline]
    pub fn item(self, array: Expr<'a>, index: usize) -> Expr<'a> {
        self.link(array, Key::Computed(self.alloc(number(index))), Action::Read, array.site)
    }

    #[inline]
    pub fn method(self, object: Expr<'a>, name: &'a str, arguments: &[Expr<'a>]) -> Expr<'a> {
        self.link(object, Key::Named(name), Action::Call(self.slice(arguments)), object.site)
    }

    #[inline]
    pub fn operation(self, operator: BinaryOperator, left: Expr<'a>, right: Expr<'a>) -> Expr<'a> {
        Expr::new(Kind::Binary(operator, self.slice(&[left, right])), left.site)
    }

    /// Joins one or more tests.
    #[inline]
    pub fn join(self, operator: LogicalOperator, tests: &[Expr<'a>]) -> Expr<'a> {
        match tests {
            [only] => *only,
            _ => Expr::new(Kind::Logical(operator, self.slice(tests)), tests[0].site),
        }
    }

    #[inline]
    pub fn branch(self, test: Expr<'a>, then: Expr<'a>, otherwise: Expr<'a>) -> Expr<'a> {
        Expr::new(Kind::If(self.alloc([test, then, otherwise])), test.site)
    }

    #[inline]
    pub fn throw(self, error: Expr<'a>) -> Expr<'a> {
        Expr::new(Kind::Throw(self.alloc(error)), error.site)
    }

    #[inline]
    pub fn phased(self, at_run_time: Expr<'a>, at_macro_time: Expr<'a>) -> Expr<'a> {
        Expr::new(Kind::Phased(self.alloc([at_run_time, at_macro_time])), at_run_time.site)
    }
}
