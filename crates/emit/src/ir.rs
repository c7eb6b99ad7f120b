//! The core language: what is left of a program when no macro is.
//!
//! It has about what JavaScript has, but everything in it is an expression, and operands run once
//! and from the left. A variable is an id, declared in exactly one place; its JavaScript name is
//! chosen at the very end. Core lives in an arena.

use lather_syntax::{Name, Site};

use crate::facts::{Facts, TOP_LEVEL};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VariableId(pub u32);

#[derive(Clone, Copy, Debug)]
pub struct Variable {
    pub name: Name,
    pub author: Author,
    /// Whether an [`Kind::Assign`] or [`Kind::Destructure`] anywhere changes it.
    pub assigned: bool,
}

/// Who spelled a variable's name. On a clash, the earlier of these keeps it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Author {
    User,
    Macro,
    /// The library. The `%` that starts an internal name is not part of its JavaScript name.
    Library,
}

/// Code may be lowered for either time, or both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    RunTime,
    MacroTime,
}

#[derive(Clone, Copy, Debug)]
pub struct Expr<'a> {
    pub kind: Kind<'a>,
    pub site: Site,
    pub(crate) facts: Facts,
}

impl<'a> Expr<'a> {
    #[inline(always)]
    pub fn new(kind: Kind<'a>, site: Site) -> Expr<'a> {
        Expr { kind, site, facts: Facts::of(&kind) }
    }

    /// A variable that is known not to be of a top level.
    #[inline]
    pub fn local(variable: VariableId, site: Site) -> Expr<'a> {
        Expr { kind: Kind::Variable(variable), site, facts: Facts::default() }
    }

    /// False if all the variables in it were made as [locals](Self::local).
    #[inline]
    pub fn may_use_top_level(&self) -> bool {
        self.has(TOP_LEVEL)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Kind<'a> {
    Nil,
    Undefined,
    Boolean(bool),
    /// Any number: negative, infinite and NaN too.
    Number(f64),
    BigInt(&'a str),
    /// A value in the sense of `lather_syntax::text`, as are all keys.
    String(&'a str),
    /// A template literal. Its strings are text, and all else is a hole.
    Template(&'a [Expr<'a>]),
    Array(&'a [Expr<'a>]),
    Object(&'a [Entry<'a>]),
    /// Only in an array or among arguments.
    Spread(&'a Expr<'a>),

    Variable(VariableId),
    /// The global with exactly this JavaScript name. No variable may shadow it where it is used.
    Global(&'a str),
    This,
    /// Only as the object of a [`Kind::Chain`] or the callee of a [`Kind::Call`].
    Super,
    NewTarget,

    Unary(UnaryOperator, &'a Expr<'a>),
    /// Two or more operands, folded from the left (`**` too).
    Binary(BinaryOperator, &'a [Expr<'a>]),
    /// Two or more operands. The last is in tail position.
    Logical(LogicalOperator, &'a [Expr<'a>]),
    /// The callee, then the arguments. It never passes a `this`, even if the callee is a chain.
    Call(&'a [Expr<'a>]),
    /// The class, then the arguments.
    New(&'a [Expr<'a>]),
    Chain(&'a Chain<'a>),
    /// `import(e)`.
    Import(&'a Expr<'a>),
    Assign(&'a Assign<'a>),
    /// Assigns the variables of the pattern, and gives the whole value.
    Destructure(&'a Declaration<'a>),

    /// Gives its last expression, or nil.
    Block(&'a Block<'a>),
    /// Only directly in a block. Gives the whole value. The variables are visible throughout the
    /// block, to functions that run later.
    Declare(&'a Declaration<'a>),
    /// Only directly in a block. Declares `Function::name` for the whole block, ready from its
    /// start, and gives the function.
    DeclareFunction(&'a Function<'a>),
    /// Only directly in a block. Declares `Class::name`, and gives the class.
    DeclareClass(&'a Class<'a>),
    /// A function whose name, if any, is visible only inside it.
    Function(&'a Function<'a>),
    /// A class whose name, if any, is visible only inside it.
    Class(&'a Class<'a>),

    /// The test, the consequent and the alternative.
    If(&'a [Expr<'a>; 3]),
    Try(&'a Try<'a>),
    Throw(&'a Expr<'a>),
    Return(&'a Expr<'a>),
    Await(&'a Expr<'a>),
    Yield(&'a Expr<'a>),
    YieldAll(&'a Expr<'a>),

    Loop(&'a Loop<'a>),
    Recur(&'a [Expr<'a>]),
    /// The test and the body. This and the two below give nil.
    While(&'a [Expr<'a>; 2]),
    ForRange(&'a ForRange<'a>),
    ForOf(&'a ForOf<'a>),
    /// Gives its body's value, or nil after a break. A label is a variable that holds nothing.
    Label(VariableId, &'a Expr<'a>),
    Break(Option<VariableId>),
    Continue(Option<VariableId>),

    /// The first at run time, the second at macro time. The two may share subexpressions.
    Phased(&'a [Expr<'a>; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOperator {
    Plus,
    Negate,
    Not,
    BitwiseNot,
    Typeof,
    Void,
    /// Its operand is a chain that ends in a read.
    Delete,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOperator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    StrictEqual,
    StrictNotEqual,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    BitwiseAnd,
    BitwiseOr,
    BitwiseXor,
    ShiftLeft,
    ShiftRight,
    ShiftRightUnsigned,
    Instanceof,
    In,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LogicalOperator {
    And,
    Or,
    Coalesce,
}

#[derive(Clone, Copy, Debug)]
pub enum Key<'a> {
    /// Any text. In an object literal even `__proto__` makes an own property.
    Named(&'a str),
    /// Any text, without its `#`.
    Private(&'a str),
    Computed(&'a Expr<'a>),
}

#[derive(Clone, Copy, Debug)]
pub enum Entry<'a> {
    Property(Key<'a>, Expr<'a>),
    Spread(Expr<'a>),
}

/// `object.a.b(x)?.c`
#[derive(Clone, Copy, Debug)]
pub struct Chain<'a> {
    pub object: Expr<'a>,
    pub links: &'a [Link<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct Link<'a> {
    pub key: Key<'a>,
    /// Ends the whole chain with `undefined` if the receiver is nil.
    pub optional: bool,
    pub action: Action<'a>,
    pub site: Site,
}

#[derive(Clone, Copy, Debug)]
pub enum Action<'a> {
    Read,
    Call(&'a [Expr<'a>]),
    /// Reads the property once, and calls it as a method if it is a function.
    CallOrRead,
}

#[derive(Clone, Copy, Debug)]
pub struct Assign<'a> {
    pub operator: AssignOperator,
    /// A variable, a global, or a chain that ends in a read and has no optional link.
    pub place: Expr<'a>,
    pub value: Expr<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AssignOperator {
    Set,
    Binary(BinaryOperator),
    Logical(LogicalOperator),
}

#[derive(Clone, Copy, Debug)]
pub struct Block<'a> {
    /// Variables that are `undefined` each time the block starts, and get their values by
    /// assignment: the `n` of `(f (let n 2))`.
    pub hoisted: &'a [VariableId],
    pub body: &'a [Expr<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct Declaration<'a> {
    pub pattern: Pattern<'a>,
    pub value: Expr<'a>,
}

/// Behaves as JavaScript's destructuring. A default may be any expression.
#[derive(Clone, Copy, Debug)]
pub enum Pattern<'a> {
    Skip,
    Variable(VariableId),
    Array(&'a ArrayPattern<'a>),
    Object(&'a ObjectPattern<'a>),
}

/// Also a list of parameters.
#[derive(Clone, Copy, Debug, Default)]
pub struct ArrayPattern<'a> {
    pub elements: &'a [Element<'a>],
    pub rest: Option<Pattern<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct ObjectPattern<'a> {
    pub properties: &'a [(Key<'a>, Element<'a>)],
    pub rest: Option<VariableId>,
}

#[derive(Clone, Copy, Debug)]
pub struct Element<'a> {
    pub pattern: Pattern<'a>,
    pub default: Option<&'a Expr<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Function<'a> {
    pub name: Option<VariableId>,
    pub parameters: ArrayPattern<'a>,
    /// Its value is the result, except in a constructor or setter.
    pub body: Expr<'a>,
    pub is_async: bool,
    pub is_generator: bool,
    /// It has no `this` of its own. Never named, and never a generator.
    pub is_arrow: bool,
    /// Written with `fx`. It changes nothing in the output.
    pub is_pure: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Class<'a> {
    pub name: Option<VariableId>,
    pub parent: Option<Expr<'a>>,
    pub members: &'a [Member<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct Member<'a> {
    /// A computed key here needs no statements.
    pub key: Key<'a>,
    pub is_static: bool,
    pub kind: MemberKind<'a>,
    pub site: Site,
}

#[derive(Clone, Copy, Debug)]
pub enum MemberKind<'a> {
    Field(Option<Expr<'a>>),
    Constructor(&'a Function<'a>),
    Method(&'a Function<'a>),
    Getter(&'a Function<'a>),
    Setter(&'a Function<'a>),
}

/// Has a handler, a finalizer or both.
#[derive(Clone, Copy, Debug)]
pub struct Try<'a> {
    pub body: Expr<'a>,
    pub handler: Option<(Option<VariableId>, Expr<'a>)>,
    pub finalizer: Option<Expr<'a>>,
}

/// `(loop [pattern value ...] body)`. Each value sees the patterns before it, and each pass has
/// its own variables.
#[derive(Clone, Copy, Debug)]
pub struct Loop<'a> {
    pub bindings: &'a [Declaration<'a>],
    pub body: Expr<'a>,
}

/// Counts from `start` up to `end`, or down if the step is negative. A step of 0 is 1.
#[derive(Clone, Copy, Debug)]
pub struct ForRange<'a> {
    pub variable: VariableId,
    pub start: Expr<'a>,
    pub end: Expr<'a>,
    pub step: Option<Expr<'a>>,
    pub body: Expr<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct ForOf<'a> {
    pub pattern: Pattern<'a>,
    pub iterable: Expr<'a>,
    pub body: Expr<'a>,
    pub is_await: bool,
}

/// An ES module. Each variable that it mentions is declared in it or imported.
#[derive(Debug, Default)]
pub struct Module<'a> {
    pub imports: Vec<Import>,
    pub hoisted: Vec<VariableId>,
    pub body: Vec<Expr<'a>>,
    pub exports: Vec<Export>,
}

/// With no names and no namespace, an import for its effects.
#[derive(Debug, Default)]
pub struct Import {
    pub specifier: String,
    /// Each is any text, `default` too.
    pub names: Vec<(String, VariableId)>,
    pub namespace: Option<VariableId>,
    /// Needs `with { type: "json" }`.
    pub is_json: bool,
    pub site: Site,
}

#[derive(Debug)]
pub struct Export {
    /// Any text, `default` too.
    pub name: String,
    pub variable: VariableId,
}
