//! What is around an expression, as far as that decides which forms it may use.

/// The constructs around an expression, which decide the control-flow forms that it may use.
#[derive(Clone, Copy, Default)]
pub struct Enclosing {
    pub owner: Owner,
    pub home: Home,
    pub recur: Recur,
    pub loops: Loops,
    /// The number of open labels that are outside the innermost function.
    pub outer_labels: usize,
    pub nesting: usize,
}

/// The innermost function or field initializer, to which `await`, `yield` and `return` belong.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Owner {
    #[default]
    TopLevel,
    Field,
    Function {
        is_async: bool,
        is_generator: bool,
    },
}

/// The construct to which `super` and `new.target` belong. Each variant allows all that the ones
/// before it do.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub enum Home {
    #[default]
    TopLevel,
    Function,
    Member,
    DerivedConstructor,
}

/// Whether a `recur` is allowed in an expression, and if not, why.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Recur {
    #[default]
    NoLoop,
    Tail(usize),
    NotTail,
    AcrossFunction,
    AcrossTry,
}

/// Whether an expression has an enclosing loop for `break` and `continue`.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Loops {
    #[default]
    None,
    Inside,
    AcrossFunction,
}

impl Enclosing {
    pub fn operand(self) -> Enclosing {
        match self.recur {
            Recur::Tail(_) => Enclosing { recur: Recur::NotTail, ..self },
            _ => self,
        }
    }

    pub fn behind(self, barrier: Recur) -> Enclosing {
        match self.recur {
            Recur::NoLoop => self,
            _ => Enclosing { recur: barrier, ..self },
        }
    }
}
