//! The core language: what is left of a program when no macro is.
//!
//! It has about what JavaScript has, but everything in it is an expression, and operands run once
//! and from the left. A variable is an id, declared in exactly one place; its JavaScript name is
//! chosen at the very end. Core lives in an arena.

use std::cell::Cell;

use lather_syntax::{Name, Site};

use crate::facts::{Facts, TOP_LEVEL};

/// The id of a variable, as an index into the table of [`Variable`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VariableId(pub u32);

#[derive(Clone, Copy, Debug)]
pub struct Variable {
    pub name: Name,
    pub author: Author,
    /// Whether an [`Kind::Assign`] or [`Kind::Destructure`] anywhere changes the variable.
    pub assigned: bool,
}

/// The origin of a variable's name. On a clash, the variable with the earlier variant keeps the
/// name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Author {
    User,
    Macro,
    /// The library. The `%` that starts an internal name is not part of its JavaScript name.
    Library,
}

/// The time at which code runs: macro time or run time. The same core may be lowered for both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    RunTime,
    MacroTime,
}

/// An expression of the core language.
#[derive(Clone, Copy, Debug)]
pub struct Expr<'a> {
    pub kind: Kind<'a>,
    pub site: Site,
    pub(crate) facts: Facts,
}

impl<'a> Expr<'a> {
    #[inline(always)]
    pub fn new(kind: Kind<'a>, site: Site) -> Expr<'a> {
        Expr { kind, site, facts: Facts::of(&kind, site) }
    }

    /// A reference to a variable that is known not to be top-level.
    #[inline]
    pub fn local(variable: VariableId, site: Site) -> Expr<'a> {
        Expr { kind: Kind::Variable(variable), site, facts: Facts::default() }
    }

    /// Whether the expression may mention a top-level variable. False if all its variables were
    /// made as [locals](Self::local).
    #[inline]
    pub fn may_use_top_level(&self) -> bool {
        self.has(TOP_LEVEL)
    }
}

/// The kinds of core expression.
#[derive(Clone, Copy, Debug)]
pub enum Kind<'a> {
    Nil,
    Undefined,
    Boolean(bool),
    /// A number, which may be negative, infinite or NaN.
    Number(f64),
    BigInt(&'a str),
    /// A string, encoded as `lather_syntax::text` describes, as are all keys.
    String(&'a str),
    /// A template literal. Its strings are text, and all else is a hole.
    Template(&'a [Expr<'a>]),
    /// The array that a tag receives, by its raw texts. A tagged template is a call whose first
    /// argument is this, and whose others are the holes.
    TemplateStrings(&'a [&'a str]),
    /// A regular expression literal: a pattern and flags that [`crate::check_regex`] accepts.
    Regex(&'a [&'a str; 2]),
    Array(&'a [Expr<'a>]),
    Object(&'a [Entry<'a>]),
    /// A spread, which is valid only in an array or among arguments.
    Spread(&'a Expr<'a>),

    Variable(VariableId),
    /// The global with exactly this JavaScript name. No variable may shadow it where it is used.
    Global(&'a str),
    This,
    /// `super`, which is valid only as the object of a [`Kind::Chain`] or the callee of a
    /// [`Kind::Call`].
    Super,
    NewTarget,
    /// `import.meta`. A script has none, and gets an object with only this `url`.
    ImportMeta(&'a str),
    /// A private name without its `#`, which is valid only as the left operand of `in`.
    PrivateName(&'a str),
    /// A `debugger` statement. Its value is nil.
    Debugger,

    Unary(UnaryOperator, &'a Expr<'a>),
    /// A binary operator on two or more operands, folded from the left (`**` too).
    Binary(BinaryOperator, &'a [Expr<'a>]),
    /// A short-circuit operator on two or more operands. The last is in tail position.
    Logical(LogicalOperator, &'a [Expr<'a>]),
    /// A call: the callee, then the arguments. It never passes a `this`, even if the callee is a
    /// chain.
    Call(&'a [Expr<'a>]),
    /// A `new` expression: the class, then the arguments.
    New(&'a [Expr<'a>]),
    Chain(&'a Chain<'a>),
    /// A dynamic `import`: the specifier, and perhaps the options.
    Import(&'a [Expr<'a>]),
    Assign(&'a Assign<'a>),
    /// A destructuring assignment. Its value is the whole right-hand side.
    Destructure(&'a Declaration<'a>),

    /// A block. Its value is that of its last expression, or nil.
    Block(&'a Block<'a>),
    /// A variable declaration, valid only directly in a block. Its value is the whole initializer.
    /// The variables are visible throughout the block, to functions that run later.
    Declare(&'a Declaration<'a>),
    /// A function declaration, valid only directly in a block. It hoists `Function::name` to the
    /// start of the block, and its value is the function.
    DeclareFunction(&'a Function<'a>),
    /// A class declaration, valid only directly in a block. It declares `Class::name`, and its
    /// value is the class.
    DeclareClass(&'a Class<'a>),
    /// A function whose name, if any, is visible only inside it.
    Function(&'a Function<'a>),
    /// A class whose name, if any, is visible only inside it.
    Class(&'a Class<'a>),

    /// A conditional: the test, the consequent and the alternative.
    If(&'a [Expr<'a>; 3]),
    Try(&'a Try<'a>),
    Throw(&'a Expr<'a>),
    Return(&'a Expr<'a>),
    Await(&'a Expr<'a>),
    Yield(&'a Expr<'a>),
    YieldAll(&'a Expr<'a>),

    Loop(&'a Loop<'a>),
    Recur(&'a [Expr<'a>]),
    /// A `while` loop: the test and the body. Its value is nil, as is that of each `for` loop.
    While(&'a [Expr<'a>; 2]),
    ForRange(&'a ForRange<'a>),
    ForOf(&'a ForOf<'a>),
    /// A labeled body. Its value is the body's, or nil after a break. A label is a variable that
    /// holds nothing.
    Label(VariableId, &'a Expr<'a>),
    Break(Option<VariableId>),
    Continue(Option<VariableId>),

    /// A choice by [`Phase`]: the first expression at run time, the second at macro time. The two
    /// may share subexpressions.
    Phased(&'a [Expr<'a>; 2]),
    /// Whichever of two expressions has been chosen. The two may share subexpressions.
    Choice(&'a Choice<'a>),
}

/// A point in core that is backpatched: it is built with both alternatives, and settled once more
/// of the program is known. Until then it stands for its default.
#[derive(Debug)]
pub struct Choice<'a> {
    pub default: Expr<'a>,
    pub alternative: Expr<'a>,
    /// For each [`Phase`], whether the alternative was chosen.
    is_alternative: [Cell<bool>; 2],
}

impl<'a> Choice<'a> {
    pub fn new(default: Expr<'a>, alternative: Expr<'a>) -> Choice<'a> {
        Choice { default, alternative, is_alternative: Default::default() }
    }

    pub fn settle(&self, phase: Phase, is_alternative: bool) {
        self.is_alternative[phase as usize].set(is_alternative);
    }

    #[inline]
    pub fn chosen(&self, phase: Phase) -> &Expr<'a> {
        if self.is_alternative[phase as usize].get() { &self.alternative } else { &self.default }
    }
}

/// A number by which the maker of a function or class finds what else it knows of it. It changes
/// nothing in the output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tag(pub u32);

/// A JavaScript unary operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOperator {
    Plus,
    Negate,
    Not,
    BitwiseNot,
    Typeof,
    Void,
    /// `delete`, whose operand is a chain that ends in a read.
    Delete,
}

/// A JavaScript binary operator that evaluates both operands.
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

/// A JavaScript short-circuit operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LogicalOperator {
    And,
    Or,
    Coalesce,
}

/// The key of a property or class member.
#[derive(Clone, Copy, Debug)]
pub enum Key<'a> {
    /// A key of any text. In an object literal even `__proto__` makes an own property.
    Named(&'a str),
    /// A private name of any text, without its `#`.
    Private(&'a str),
    Computed(&'a Expr<'a>),
}

/// An entry of an object literal.
#[derive(Clone, Copy, Debug)]
pub enum Entry<'a> {
    Property(Key<'a>, Expr<'a>),
    Spread(Expr<'a>),
}

/// A chain of property reads and method calls, such as `object.a.b(x)?.c`.
#[derive(Clone, Copy, Debug)]
pub struct Chain<'a> {
    pub object: Expr<'a>,
    pub links: &'a [Link<'a>],
}

/// One property read or method call in a [`Chain`].
#[derive(Clone, Copy, Debug)]
pub struct Link<'a> {
    pub key: Key<'a>,
    /// Whether the link is `?.`, which ends the whole chain with `undefined` if the receiver is
    /// nil.
    pub optional: bool,
    pub action: Action<'a>,
    pub site: Site,
}

/// The operation that a [`Link`] performs on its property.
#[derive(Clone, Copy, Debug)]
pub enum Action<'a> {
    Read,
    Call(&'a [Expr<'a>]),
    /// Calls the property unless it is nil, as `o.m?.(x)` does. It is the last link of its chain.
    OptionalCall(&'a [Expr<'a>]),
    /// Reads the property once, and calls it as a method if it is a function.
    CallOrRead,
}

/// An assignment, plain or compound.
#[derive(Clone, Copy, Debug)]
pub struct Assign<'a> {
    pub operator: AssignOperator,
    /// The assignment's target: a variable, a global, or a chain that ends in a read and has no
    /// optional link.
    pub place: Expr<'a>,
    pub value: Expr<'a>,
}

/// The operator of an [`Assign`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AssignOperator {
    Set,
    Binary(BinaryOperator),
    Logical(LogicalOperator),
}

/// A sequence of expressions with a scope of its own.
#[derive(Clone, Copy, Debug)]
pub struct Block<'a> {
    /// Variables that are `undefined` each time the block starts, and get their values by
    /// assignment: the `n` of `(f (let n 2))`.
    pub hoisted: &'a [VariableId],
    pub body: &'a [Expr<'a>],
}

/// A pattern, and the value that is bound to it.
#[derive(Clone, Copy, Debug)]
pub struct Declaration<'a> {
    pub pattern: Pattern<'a>,
    pub value: Expr<'a>,
}

/// A binding pattern, which behaves as JavaScript's destructuring. A default may be any expression.
#[derive(Clone, Copy, Debug)]
pub enum Pattern<'a> {
    Skip,
    Variable(VariableId),
    Array(&'a ArrayPattern<'a>),
    Object(&'a ObjectPattern<'a>),
}

/// An array pattern, or a function's list of parameters.
#[derive(Clone, Copy, Debug, Default)]
pub struct ArrayPattern<'a> {
    pub elements: &'a [Element<'a>],
    pub rest: Option<Pattern<'a>>,
}

/// A pattern that destructures an object.
#[derive(Clone, Copy, Debug)]
pub struct ObjectPattern<'a> {
    pub properties: &'a [(Key<'a>, Element<'a>)],
    pub rest: Option<VariableId>,
}

/// A subpattern with its default value, if it has one.
#[derive(Clone, Copy, Debug)]
pub struct Element<'a> {
    pub pattern: Pattern<'a>,
    pub default: Option<&'a Expr<'a>>,
}

/// A function, arrow or method.
#[derive(Clone, Copy, Debug)]
pub struct Function<'a> {
    pub name: Option<VariableId>,
    pub parameters: ArrayPattern<'a>,
    /// The function's body. Its value is the result, except in a constructor or setter.
    pub body: Expr<'a>,
    pub is_async: bool,
    pub is_generator: bool,
    /// Whether the function is an arrow, with no `this` of its own. An arrow is never named, and
    /// never a generator.
    pub is_arrow: bool,
    /// Whether the function was written with `fx`. This changes nothing in the output.
    pub is_pure: bool,
    pub tag: Option<Tag>,
}

/// A class, with its members.
#[derive(Clone, Copy, Debug)]
pub struct Class<'a> {
    pub name: Option<VariableId>,
    pub parent: Option<Expr<'a>>,
    pub members: &'a [Member<'a>],
    pub tag: Option<Tag>,
}

/// A member of a class.
#[derive(Clone, Copy, Debug)]
pub struct Member<'a> {
    /// The member's key. If it is computed, it must need no statements.
    pub key: Key<'a>,
    pub is_static: bool,
    pub kind: MemberKind<'a>,
    pub site: Site,
}

/// The kinds of class member.
#[derive(Clone, Copy, Debug)]
pub enum MemberKind<'a> {
    Field(Option<Expr<'a>>),
    Constructor(&'a Function<'a>),
    Method(&'a Function<'a>),
    Getter(&'a Function<'a>),
    Setter(&'a Function<'a>),
    /// The body of `static { }`. The member's key is ignored.
    StaticBlock(Expr<'a>),
}

/// A `try` expression, which has a handler, a finalizer or both.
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

/// A loop that counts from `start` up to `end`, or down if the step is negative. A step of 0 is 1.
#[derive(Clone, Copy, Debug)]
pub struct ForRange<'a> {
    pub variable: VariableId,
    pub start: Expr<'a>,
    pub end: Expr<'a>,
    pub step: Option<Expr<'a>>,
    pub body: Expr<'a>,
}

/// A loop over an iterable.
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
    /// The [directives](crate::is_directive) that come before all else.
    pub directives: Vec<&'a str>,
    pub imports: Vec<Import>,
    pub hoisted: Vec<VariableId>,
    pub body: Vec<Expr<'a>>,
    pub exports: Vec<Export>,
    /// About how many variables the module has, by which the work on it is planned.
    pub variable_count: usize,
}

/// An import declaration. With no names and no namespace, it imports a module for its effects.
#[derive(Debug, Default)]
pub struct Import {
    pub specifier: String,
    /// Each imported name with its variable. A name is any text, `default` too.
    pub names: Vec<(String, VariableId)>,
    pub namespace: Option<VariableId>,
    /// Whether the module passes on all that it imports, with `export * from`.
    pub exports_all: bool,
    /// The keys and values after `with`.
    pub attributes: Vec<(String, String)>,
    pub site: Site,
}

/// A variable that a module exports.
#[derive(Debug)]
pub struct Export {
    /// The exported name, which is any text, `default` too.
    pub name: String,
    pub variable: VariableId,
}
