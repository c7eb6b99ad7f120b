//! Short ways to build the core that several forms expand to.

use lather_emit::ir::{
    Action, ArrayPattern, Assign, AssignOperator, BinaryOperator, Block, Chain, Declaration,
    Element, Expr, Function, Key, Kind, Link, LogicalOperator, Pattern,
};
use lather_syntax::Site;

use crate::expand::Expander;
use crate::expand::expression::Exprs;
use crate::expand::scope::BindingId;

pub fn variable<'a>(binding: BindingId, site: Site) -> Expr<'a> {
    Expr::new(Kind::Variable(binding), site)
}

pub fn number<'a>(value: usize) -> Expr<'a> {
    Expr::new(Kind::Number(value as f64), Site::NONE)
}

pub fn string(value: &str) -> Expr<'_> {
    Expr::new(Kind::String(value), Site::NONE)
}

pub fn element(pattern: Pattern<'_>) -> Element<'_> {
    Element { pattern, default: None }
}

/// An anonymous function with a `this` of its own.
pub fn plain_function<'a>(parameters: ArrayPattern<'a>, body: Expr<'a>) -> Function<'a> {
    Function {
        name: None,
        parameters,
        body,
        is_async: false,
        is_generator: false,
        is_arrow: false,
        is_pure: false,
    }
}

impl<'a> Expander<'a> {
    /// A block that opens no scope of names.
    pub fn block(&self, body: &'a [Expr<'a>], site: Site) -> Expr<'a> {
        Expr::new(Kind::Block(self.alloc(Block { hoisted: &[], body })), site)
    }

    pub fn declaration(&self, pattern: Pattern<'a>, value: Expr<'a>) -> Expr<'a> {
        Expr::new(Kind::Declare(self.alloc(Declaration { pattern, value })), value.site)
    }

    /// Declares a temporary with this value, and gives the way to read it.
    pub fn keep(&mut self, hint: &str, value: Expr<'a>, body: &mut Exprs<'a>) -> Expr<'a> {
        let temporary = self.temporary(hint);
        body.push(self.declaration(Pattern::Variable(temporary), value));
        variable(temporary, value.site)
    }

    pub fn parameters_named(&self, bindings: &[BindingId]) -> ArrayPattern<'a> {
        let elements = bindings.iter().map(|&binding| element(Pattern::Variable(binding)));
        ArrayPattern { elements: self.arena.alloc_slice_fill_iter(elements), rest: None }
    }

    pub fn call_of(&self, callee: Expr<'a>, arguments: &[Expr<'a>], site: Site) -> Expr<'a> {
        Expr::new(Kind::Call(self.prepend(callee, arguments)), site)
    }

    pub fn prepend(&self, first: Expr<'a>, rest: &[Expr<'a>]) -> &'a [Expr<'a>] {
        let part = |index: usize| if index == 0 { first } else { rest[index - 1] };
        self.arena.alloc_slice_fill_with(rest.len() + 1, part)
    }

    /// Calls a function of the library.
    pub fn support_call(&mut self, name: &str, arguments: &[Expr<'a>], site: Site) -> Expr<'a> {
        let callee = self.support(name, site);
        self.call_of(callee, arguments, site)
    }

    pub fn link(&self, object: Expr<'a>, key: Key<'a>, action: Action<'a>, site: Site) -> Expr<'a> {
        let links = self.slice(&[Link { key, optional: false, action, site }]);
        Expr::new(Kind::Chain(self.alloc(Chain { object, links })), site)
    }

    pub fn read(&self, object: Expr<'a>, name: &'a str) -> Expr<'a> {
        self.link(object, Key::Named(name), Action::Read, object.site)
    }

    pub fn item(&self, array: Expr<'a>, index: usize) -> Expr<'a> {
        self.link(array, Key::Computed(self.alloc(number(index))), Action::Read, array.site)
    }

    pub fn method(&self, object: Expr<'a>, name: &'a str, arguments: &[Expr<'a>]) -> Expr<'a> {
        self.link(object, Key::Named(name), Action::Call(self.slice(arguments)), object.site)
    }

    pub fn operation(&self, operator: BinaryOperator, left: Expr<'a>, right: Expr<'a>) -> Expr<'a> {
        Expr::new(Kind::Binary(operator, self.slice(&[left, right])), left.site)
    }

    /// Joins one or more tests.
    pub fn join(&self, operator: LogicalOperator, tests: &[Expr<'a>]) -> Expr<'a> {
        match tests {
            [only] => *only,
            _ => Expr::new(Kind::Logical(operator, self.slice(tests)), tests[0].site),
        }
    }

    pub fn branch(&self, test: Expr<'a>, then: Expr<'a>, otherwise: Expr<'a>) -> Expr<'a> {
        Expr::new(Kind::If(self.alloc([test, then, otherwise])), test.site)
    }

    pub fn set(&mut self, place: Expr<'a>, value: Expr<'a>) -> Expr<'a> {
        self.assign(AssignOperator::Set, place, value, place.site)
    }

    pub fn assign(
        &mut self,
        operator: AssignOperator,
        place: Expr<'a>,
        value: Expr<'a>,
        site: Site,
    ) -> Expr<'a> {
        if let Kind::Variable(binding) = place.kind {
            self.scopes.variable(binding).assigned = true;
        }
        Expr::new(Kind::Assign(self.alloc(Assign { operator, place, value })), site)
    }

    pub fn throw(&self, error: Expr<'a>) -> Expr<'a> {
        Expr::new(Kind::Throw(self.alloc(error)), error.site)
    }

    pub fn phased(&self, at_run_time: Expr<'a>, at_macro_time: Expr<'a>) -> Expr<'a> {
        Expr::new(Kind::Phased(self.alloc([at_run_time, at_macro_time])), at_run_time.site)
    }
}
