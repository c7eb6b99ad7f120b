//! Short ways to build core. Nothing here notes an effect or changes the program.

use bumpalo::Bump;
use lather_emit::ir::{
    Action, ArrayPattern, Assign, AssignOperator, BinaryOperator, Block, Chain, Declaration,
    Element, Expr, Function, Key, Kind, Link, LogicalOperator, Pattern,
};
use lather_syntax::Site;

use crate::bindings::BindingId;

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

/// Returns an element of an array or object pattern that has no default.
#[inline]
pub fn element(pattern: Pattern<'_>) -> Element<'_> {
    Element { pattern, default: None }
}

/// Returns an anonymous function with a `this` of its own.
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

    /// Builds an assignment. If the place is a variable, the caller must mark it as assigned.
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

    /// Builds a block with no hoisted variables.
    #[inline]
    pub fn block(self, body: &'a [Expr<'a>], site: Site) -> Expr<'a> {
        Expr::new(Kind::Block(self.alloc(Block { hoisted: &[], body })), site)
    }

    #[inline]
    pub fn declaration(self, pattern: Pattern<'a>, value: Expr<'a>) -> Expr<'a> {
        Expr::new(Kind::Declare(self.alloc(Declaration { pattern, value })), value.site)
    }

    /// Builds a parameter list of these variables, with no defaults and no rest.
    #[inline]
    pub fn parameters_named(self, bindings: &[BindingId]) -> ArrayPattern<'a> {
        let elements = bindings.iter().map(|&binding| element(Pattern::Variable(binding)));
        ArrayPattern { elements: self.arena.alloc_slice_fill_iter(elements), rest: None }
    }

    #[inline]
    pub fn call_of(self, callee: Expr<'a>, arguments: &[Expr<'a>], site: Site) -> Expr<'a> {
        Expr::new(Kind::Call(self.prepend(callee, arguments)), site)
    }

    /// Returns a slice in the arena that holds `first` and then `rest`.
    #[inline]
    pub fn prepend(self, first: Expr<'a>, rest: &[Expr<'a>]) -> &'a [Expr<'a>] {
        let part = |index: usize| if index == 0 { first } else { rest[index - 1] };
        self.arena.alloc_slice_fill_with(rest.len() + 1, part)
    }

    /// Builds a chain of one link, which reads or calls a property of `object`.
    #[inline]
    pub fn link(self, object: Expr<'a>, key: Key<'a>, action: Action<'a>, site: Site) -> Expr<'a> {
        let links = self.slice(&[Link { key, optional: false, action, site }]);
        Expr::new(Kind::Chain(self.alloc(Chain { object, links })), site)
    }

    /// Builds `object.name`.
    #[inline]
    pub fn read(self, object: Expr<'a>, name: &'a str) -> Expr<'a> {
        self.link(object, Key::Named(name), Action::Read, object.site)
    }

    /// Builds `array[index]`.
    #[inline]
    pub fn item(self, array: Expr<'a>, index: usize) -> Expr<'a> {
        self.link(array, Key::Computed(self.alloc(number(index))), Action::Read, array.site)
    }

    /// Builds `object.name(arguments)`.
    #[inline]
    pub fn method(self, object: Expr<'a>, name: &'a str, arguments: &[Expr<'a>]) -> Expr<'a> {
        self.link(object, Key::Named(name), Action::Call(self.slice(arguments)), object.site)
    }

    #[inline]
    pub fn operation(self, operator: BinaryOperator, left: Expr<'a>, right: Expr<'a>) -> Expr<'a> {
        Expr::new(Kind::Binary(operator, self.slice(&[left, right])), left.site)
    }

    /// Joins one or more tests with a logical operator.
    #[inline]
    pub fn join(self, operator: LogicalOperator, tests: &[Expr<'a>]) -> Expr<'a> {
        match tests {
            [only] => *only,
            _ => Expr::new(Kind::Logical(operator, self.slice(tests)), tests[0].site),
        }
    }

    /// Builds an `if`.
    #[inline]
    pub fn branch(self, test: Expr<'a>, then: Expr<'a>, otherwise: Expr<'a>) -> Expr<'a> {
        Expr::new(Kind::If(self.alloc([test, then, otherwise])), test.site)
    }

    #[inline]
    pub fn throw(self, error: Expr<'a>) -> Expr<'a> {
        Expr::new(Kind::Throw(self.alloc(error)), error.site)
    }

    /// Builds core that is one expression at run time and another at macro time.
    #[inline]
    pub fn phased(self, at_run_time: Expr<'a>, at_macro_time: Expr<'a>) -> Expr<'a> {
        Expr::new(Kind::Phased(self.alloc([at_run_time, at_macro_time])), at_run_time.site)
    }
}
