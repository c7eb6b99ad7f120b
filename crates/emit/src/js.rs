//! The JavaScript that lowering makes: a small tree in an arena, whose variables have no names yet.

use crate::bindings::Slot;
use crate::ir::{AssignOperator, BinaryOperator, LogicalOperator, UnaryOperator};

/// An index into the sites of the chunk being emitted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark(pub u32);

impl Mark {
    pub const NONE: Mark = Mark(0);
}

/// A JavaScript expression, with the mark that maps it to its source.
#[derive(Clone, Copy, Debug)]
pub struct Js<'j> {
    pub node: Node<'j>,
    pub mark: Mark,
}

/// The kinds of JavaScript expression.
#[derive(Clone, Copy, Debug)]
pub enum Node<'j> {
    Null,
    Undefined,
    Boolean(bool),
    Number(f64),
    BigInt(&'j str),
    String(&'j str),
    /// A template literal: its strings and holes.
    Template(&'j [Js<'j>]),
    Hole(&'j Js<'j>),
    /// The array that a tag receives, by its raw texts.
    TemplateStrings(&'j [&'j str]),
    /// A regular expression literal: its pattern and flags.
    Regex(&'j [&'j str; 2]),
    Array(&'j [Js<'j>]),
    Spread(&'j Js<'j>),
    Object(&'j [Entry<'j>]),
    /// The spread of an object, while it waits among the operands of a literal.
    Properties(&'j Js<'j>),
    Variable(Slot),
    Global(&'j str),
    This,
    Super,
    NewTarget,
    ImportMeta,
    /// The left operand of `#x in o`, already spelled for JavaScript.
    PrivateName(&'j str),
    Unary(UnaryOperator, &'j Js<'j>),
    Binary(BinaryOperator, &'j [Js<'j>; 2]),
    Logical(LogicalOperator, &'j [Js<'j>; 2]),
    Conditional(&'j [Js<'j>; 3]),
    Sequence(&'j [Js<'j>]),
    /// A call: the callee, then the arguments.
    Call(&'j [Js<'j>]),
    New(&'j [Js<'j>]),
    Member(&'j Member<'j>),
    /// The extent of the `?.` links in a member or call.
    OptionalChain(&'j Js<'j>),
    /// The callee of `o.m?.(x)`, with its `?.`.
    OptionalCallee(&'j Js<'j>),
    Import(&'j [Js<'j>]),
    Assign(AssignOperator, &'j [Js<'j>; 2]),
    Increment(Slot),
    Destructure(&'j (Pattern<'j>, Js<'j>)),
    Function(&'j Function<'j>),
    Class(&'j Class<'j>),
    Await(&'j Js<'j>),
    Yield(&'j Js<'j>),
    YieldAll(&'j Js<'j>),
}

/// The key of a JavaScript property or class member.
#[derive(Clone, Copy, Debug)]
pub enum Key<'j> {
    Named(&'j str),
    /// A private name, already spelled for JavaScript.
    Private(&'j str),
    Computed(&'j Js<'j>),
}

#[derive(Clone, Copy, Debug)]
pub enum Entry<'j> {
    Property(Key<'j>, Js<'j>),
    Spread(Js<'j>),
}

#[derive(Clone, Copy, Debug)]
pub struct Member<'j> {
    pub object: Js<'j>,
    pub key: Key<'j>,
    pub optional: bool,
}

/// A JavaScript binding or assignment pattern.
#[derive(Clone, Copy, Debug)]
pub enum Pattern<'j> {
    Skip,
    Variable(Slot),
    Array(&'j ArrayPattern<'j>),
    Object(&'j ObjectPattern<'j>),
}

/// An array pattern, or a list of parameters. Parameters have no holes, and a rest is never one.
#[derive(Clone, Copy, Debug, Default)]
pub struct ArrayPattern<'j> {
    pub elements: &'j [Element<'j>],
    pub rest: Option<Pattern<'j>>,
}

#[derive(Clone, Copy, Debug)]
pub struct ObjectPattern<'j> {
    pub properties: &'j [(Key<'j>, Element<'j>)],
    pub rest: Option<Slot>,
}

#[derive(Clone, Copy, Debug)]
pub struct Element<'j> {
    pub pattern: Pattern<'j>,
    pub default: Option<&'j Js<'j>>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Function<'j> {
    pub name: Option<Slot>,
    pub parameters: ArrayPattern<'j>,
    pub body: Body<'j>,
    pub is_async: bool,
    pub is_generator: bool,
    pub is_arrow: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Class<'j> {
    pub name: Option<Slot>,
    pub parent: Option<Js<'j>>,
    pub members: &'j [ClassMember<'j>],
}

#[derive(Clone, Copy, Debug)]
pub struct ClassMember<'j> {
    pub key: Key<'j>,
    pub is_static: bool,
    pub role: Role,
    /// The member's value, which is a function unless the member is a field.
    pub value: Option<Js<'j>>,
    pub mark: Mark,
}

/// The kinds of JavaScript class member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Field,
    Constructor,
    Method,
    Getter,
    Setter,
    /// A `static { }`, which has the body of the member's function.
    Block,
}

pub type Body<'j> = &'j [Statement<'j>];

/// A JavaScript statement, with the mark that maps it to its source.
#[derive(Clone, Copy, Debug)]
pub struct Statement<'j> {
    pub kind: StatementKind<'j>,
    pub mark: Mark,
    /// Whether control certainly does not reach the next statement.
    pub exits: bool,
}

/// The kinds of JavaScript statement.
#[derive(Clone, Copy, Debug)]
pub enum StatementKind<'j> {
    Expression(&'j Js<'j>),
    Declare(Keyword, &'j (Pattern<'j>, Js<'j>)),
    /// A declaration with no initializer: `let x;`.
    Reserve(Slot),
    Function(&'j Function<'j>),
    Class(&'j Class<'j>),
    Block(Body<'j>),
    If(&'j If<'j>),
    Switch(&'j Switch<'j>),
    Try(&'j Try<'j>),
    Loop(&'j Loop<'j>),
    Labeled(Slot, Body<'j>),
    Break(Option<Slot>),
    Continue(Option<Slot>),
    Return(&'j Js<'j>),
    Throw(&'j Js<'j>),
    Directive(&'j str),
    Debugger,
}

/// The keyword of a variable declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    Const,
    Let,
    /// `var`, which is used only for the globals of a script.
    Var,
}

#[derive(Clone, Copy, Debug)]
pub struct If<'j> {
    pub test: Js<'j>,
    pub consequent: Body<'j>,
    pub alternative: Body<'j>,
}

/// A `switch` whose cases are numbered from 0. Each is a block that exits.
#[derive(Clone, Copy, Debug)]
pub struct Switch<'j> {
    pub selector: Slot,
    pub cases: &'j [Body<'j>],
}

#[derive(Clone, Copy, Debug)]
pub struct Try<'j> {
    pub body: Body<'j>,
    pub handler: Option<(Option<Slot>, Body<'j>)>,
    pub finalizer: Option<Body<'j>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Loop<'j> {
    pub label: Option<Slot>,
    pub head: Head<'j>,
    pub body: Body<'j>,
}

/// The header of a JavaScript loop.
#[derive(Clone, Copy, Debug)]
pub enum Head<'j> {
    While(Js<'j>),
    /// A counting `for`: the variable, then its start, the test and the update.
    Count(Slot, &'j [Js<'j>; 3]),
    Each {
        keyword: Keyword,
        pattern: Pattern<'j>,
        iterable: Js<'j>,
        is_await: bool,
    },
}

impl<'j> From<Node<'j>> for Js<'j> {
    #[inline]
    fn from(node: Node<'j>) -> Js<'j> {
        Js { node, mark: Mark::NONE }
    }
}

impl From<Slot> for Js<'_> {
    #[inline]
    fn from(slot: Slot) -> Self {
        Node::Variable(slot).into()
    }
}

impl From<Slot> for Element<'_> {
    fn from(slot: Slot) -> Self {
        Element { pattern: Pattern::Variable(slot), default: None }
    }
}

impl<'j> Js<'j> {
    #[inline]
    pub fn marked(self, mark: Mark) -> Js<'j> {
        if mark == Mark::NONE { self } else { Js { mark, ..self } }
    }

    #[inline]
    pub fn is(&self, slot: Slot) -> bool {
        matches!(self.node, Node::Variable(variable) if variable == slot)
    }

    #[inline]
    pub fn is_constant(&self) -> bool {
        use Node::{BigInt, Boolean, Null, Number, String, Undefined};
        matches!(self.node, Null | Undefined | Boolean(_) | Number(_) | BigInt(_) | String(_))
    }

    #[inline]
    pub fn is_infix(&self) -> bool {
        matches!(self.node, Node::Binary(..) | Node::Logical(..))
    }

    /// Whether evaluating the expression can neither be observed nor throw.
    pub fn is_pure(&self) -> bool {
        use BinaryOperator::{StrictEqual, StrictNotEqual};
        use UnaryOperator::{Not, Typeof, Void};
        match self.node {
            Node::Variable(_) | Node::NewTarget | Node::Function(_) => true,
            Node::ImportMeta | Node::Regex(_) => true,
            Node::Unary(Not | Typeof | Void, operand) => operand.is_pure(),
            Node::Binary(StrictEqual | StrictNotEqual, parts) | Node::Logical(_, parts) => {
                parts.iter().all(Js::is_pure)
            }
            Node::Conditional(parts) => parts.iter().all(Js::is_pure),
            Node::Array(items) => items.iter().all(Js::is_pure),
            Node::Object(entries) => entries.iter().all(
                |entry| matches!(entry, Entry::Property(Key::Named(_), value) if value.is_pure()),
            ),
            _ => self.is_constant(),
        }
    }

    /// Visits the direct subexpressions of all but functions, classes and patterns.
    #[inline]
    pub fn for_each_operand(&self, mut visit: impl FnMut(&'j Js<'j>)) {
        match self.node {
            Node::Template(items)
            | Node::Array(items)
            | Node::Sequence(items)
            | Node::Call(items)
            | Node::Import(items)
            | Node::New(items) => items.iter().for_each(visit),
            Node::Binary(_, parts) | Node::Logical(_, parts) | Node::Assign(_, parts) => {
                parts.iter().for_each(visit);
            }
            Node::Conditional(parts) => parts.iter().for_each(visit),
            Node::Hole(operand)
            | Node::Spread(operand)
            | Node::Properties(operand)
            | Node::Unary(_, operand)
            | Node::OptionalChain(operand)
            | Node::OptionalCallee(operand)
            | Node::Await(operand)
            | Node::Yield(operand)
            | Node::YieldAll(operand)
            | Node::Destructure((_, operand)) => visit(operand),
            Node::Object(entries) => {
                for entry in entries {
                    if let Entry::Property(Key::Computed(key), _) = entry {
                        visit(key);
                    }
                    let (Entry::Property(_, value) | Entry::Spread(value)) = entry;
                    visit(value);
                }
            }
            Node::Member(member) => {
                visit(&member.object);
                if let Key::Computed(key) = member.key {
                    visit(key);
                }
            }
            _ => {}
        }
    }
}

impl<'j> Pattern<'j> {
    pub fn for_each_slot(&self, visit: &mut impl FnMut(Slot)) {
        match *self {
            Pattern::Skip => {}
            Pattern::Variable(slot) => visit(slot),
            Pattern::Array(array) => lather_syntax::stack::deeper(|| {
                array.elements.iter().for_each(|element| element.pattern.for_each_slot(visit));
                array.rest.iter().for_each(|rest| rest.for_each_slot(visit));
            }),
            Pattern::Object(object) => lather_syntax::stack::deeper(|| {
                for (_, element) in object.properties {
                    element.pattern.for_each_slot(visit);
                }
                object.rest.into_iter().for_each(visit);
            }),
        }
    }
}

impl<'j> Statement<'j> {
    #[inline]
    pub fn new(kind: StatementKind<'j>, mark: Mark) -> Statement<'j> {
        let exits = match kind {
            StatementKind::Break(_)
            | StatementKind::Continue(_)
            | StatementKind::Return(_)
            | StatementKind::Throw(_) => true,
            StatementKind::Block(body) => exits(body),
            StatementKind::If(branch) => exits(branch.consequent) && exits(branch.alternative),
            StatementKind::Try(attempt) => {
                exits(attempt.body) && attempt.handler.is_none_or(|(_, handler)| exits(handler))
            }
            _ => false,
        };
        Statement { kind, mark, exits }
    }

    pub fn is_declaration(&self) -> bool {
        matches!(
            self.kind,
            StatementKind::Declare(..)
                | StatementKind::Reserve(_)
                | StatementKind::Function(_)
                | StatementKind::Class(_)
        )
    }
}

#[inline]
pub fn exits(body: &[Statement]) -> bool {
    body.last().is_some_and(|last| last.exits)
}
