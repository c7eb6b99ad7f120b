//! What is known about an expression and all that is in it, worked out once as it is made.
//!
//! A flag may be set needlessly, but is never missing: an expression without [`STATEMENTS`]
//! always lowers to one JavaScript expression.

use lather_syntax::{ExpansionId, Site};

use crate::ir::{
    Action, Declaration, Element, Entry, Expr, Key, Kind, Link, MemberKind, Pattern, Phase,
    UnaryOperator,
};

/// Flag: lowering the expression may emit statements.
pub const STATEMENTS: u16 = 1 << 0;
/// Flag: the expression needs a scratch variable of the enclosing function, as `(s.trim)` does.
pub const SCRATCH: u16 = 1 << 1;
/// Flag: the expression contains a function or class.
pub const CLOSURE: u16 = 1 << 2;
pub const THIS: u16 = 1 << 3;
pub const NEW_TARGET: u16 = 1 << 4;
/// Flag: the expression contains an `await` or `yield` of the enclosing function.
pub const SUSPENDS: u16 = 1 << 5;
pub const RETURN: u16 = 1 << 6;
/// Flag: the expression contains a `recur` of an enclosing loop.
pub const RECUR: u16 = 1 << 7;
/// Flag: the expression contains a `break` or `continue`.
pub const JUMP: u16 = 1 << 8;
/// Flag: the expression assigns or deletes a property or a global.
pub const WRITES: u16 = 1 << 9;
/// Flag: the expression contains a form that can be misplaced, so the check must visit it.
pub const CHECKED: u16 = 1 << 10;
/// Flag: the expression contains a call in the enclosing function.
pub const CALLS: u16 = 1 << 11;
/// Flag: the expression mentions a top-level variable.
pub const TOP_LEVEL: u16 = 1 << 12;

/// Flag: the expression contains a form that a warning can be about. All may, but for arithmetic,
/// blocks, the declarations that macros make, and an `if` whose test is no bare variable.
pub const NOTABLE: u16 = 1 << 13;

/// The height from which an expression is split into statements, since engines parse by recursion.
pub const TALL: usize = 200;

/// A summary of an expression's subtree: its flags and its height.
#[derive(Clone, Copy, Debug, Default)]
pub struct Facts {
    flags: u16,
    /// The height of the subtree. Each operand of an operator and each link counts as a level, as
    /// it does in JavaScript.
    height: u16,
}

impl Facts {
    /// The facts of an expression of this kind. The commonest kinds are handled inline, where a
    /// caller's kind is usually known.
    #[inline(always)]
    pub fn of(kind: &Kind, site: Site) -> Facts {
        match *kind {
            Kind::Nil | Kind::Number(_) | Kind::String(_) => Facts::default(),
            Kind::Variable(_) => Facts { flags: TOP_LEVEL, height: 0 },
            Kind::Binary(_, operands) | Kind::Logical(_, operands) => {
                Facts::of_all(operands).raised(operands.len().saturating_sub(1))
            }
            Kind::If(parts @ [test, ..]) => {
                let is_bare = matches!(test.kind, Kind::Variable(_));
                Facts::of_all(parts).with(when(is_bare, NOTABLE)).raised(1)
            }
            Kind::Block(block) => Facts::of_all(block.body).with(own_flags(kind)).raised(1),
            Kind::Declare(Declaration { pattern: Pattern::Variable(_), value }) => {
                let is_written = site.origin == ExpansionId::SOURCE;
                value.facts.with(STATEMENTS | when(is_written, NOTABLE)).raised(1)
            }
            _ => Facts::of_compound(kind),
        }
    }

    #[inline]
    fn of_all(parts: &[Expr]) -> Facts {
        let mut facts = Facts::default();
        parts.iter().for_each(|part| facts.include(part));
        facts
    }

    #[inline]
    fn with(self, flags: u16) -> Facts {
        Facts { flags: self.flags | flags, ..self }
    }

    #[inline]
    fn raised(self, levels: usize) -> Facts {
        let height = self.height() + levels;
        Facts {
            flags: self.flags | when(height >= TALL, STATEMENTS),
            height: u16::try_from(height).unwrap_or(u16::MAX),
        }
    }

    fn of_compound(kind: &Kind) -> Facts {
        let mut facts = Facts::default();
        kind.for_each_child(Phase::RunTime, &mut |child| facts.include(child));
        let mut levels = 1;
        match *kind {
            Kind::Phased(both) => facts.include(&both[1]),
            Kind::Choice(choice) => {
                facts.include(&choice.default);
                facts.include(&choice.alternative);
                levels = 0;
            }
            Kind::Chain(chain) => levels = chain.links.len(),
            Kind::Function(function) | Kind::DeclareFunction(function) => {
                let shared = if function.is_arrow { THIS | NEW_TARGET } else { 0 };
                facts.flags &= CHECKED | WRITES | TOP_LEVEL | shared;
            }
            Kind::Loop(_) => facts.flags &= !RECUR,
            Kind::Class(class) | Kind::DeclareClass(class) => {
                facts.flags &= TOP_LEVEL;
                class.parent.iter().for_each(|parent| facts.include(parent));
                for member in class.members {
                    member.key.for_each_child(&mut |key| facts.include(key));
                }
            }
            _ => {}
        }
        facts.flags |= own_flags(kind) | NOTABLE | when(matches!(kind, Kind::Call(_)), CALLS);
        facts.raised(levels)
    }

    #[inline]
    pub fn include(&mut self, expr: &Expr) {
        self.flags |= expr.facts.flags;
        self.height = self.height.max(expr.facts.height);
    }

    /// Whether any of `flags` is set.
    #[inline]
    pub fn has(self, flags: u16) -> bool {
        self.flags & flags != 0
    }

    #[inline]
    pub fn height(self) -> usize {
        usize::from(self.height)
    }
}

#[inline(always)]
fn own_flags(kind: &Kind) -> u16 {
    let is_private = |key: &Key| matches!(key, Key::Private(_));
    match *kind {
        Kind::This => THIS,
        Kind::NewTarget => NEW_TARGET | CHECKED,
        Kind::Super | Kind::PrivateName(_) => CHECKED,
        Kind::Debugger => STATEMENTS,
        Kind::Object(entries) => {
            let private = |entry: &Entry| matches!(entry, Entry::Property(Key::Private(_), _));
            when(entries.iter().any(private), CHECKED)
        }
        Kind::Unary(UnaryOperator::Delete, _) => WRITES | CHECKED,
        Kind::Chain(chain) => chain.links.iter().fold(0, |flags, link| {
            flags
                | when(is_private(&link.key), CHECKED)
                | when(matches!(link.action, Action::CallOrRead), SCRATCH)
        }),
        Kind::Assign(assign) => {
            when(!matches!(assign.place.kind, Kind::Variable(_)), WRITES | CHECKED)
        }
        // A `_` in its pattern may need a variable to be assigned.
        Kind::Destructure(_) => SCRATCH | CHECKED,
        // Assignments before the last form become a comma expression, which keeps the guarded
        // clauses of a `match` in one `else if` chain.
        Kind::Block(block) => {
            let assigns = |expr: &Expr| matches!(expr.kind, Kind::Assign(_) | Kind::Destructure(_));
            let is_sequence = block.body.iter().rev().skip(1).all(assigns);
            when(!block.hoisted.is_empty() || !is_sequence, STATEMENTS)
        }
        Kind::Declare(declaration) => STATEMENTS | when(declaration.pattern.is_compound(), CHECKED),
        Kind::Function(function) | Kind::DeclareFunction(function) => {
            let parameters = function.parameters;
            let patterns = parameters.elements.iter().map(|element| element.pattern);
            let destructures = patterns.chain(parameters.rest).any(|pattern| pattern.is_compound());
            CLOSURE
                | when(matches!(kind, Kind::DeclareFunction(_)), STATEMENTS)
                | when(destructures, CHECKED)
        }
        Kind::Class(_) => CLOSURE | CHECKED,
        Kind::DeclareClass(_) => STATEMENTS | CLOSURE | CHECKED,
        Kind::Try(_) | Kind::Throw(_) | Kind::While(_) | Kind::ForRange(_) | Kind::Label(..) => {
            STATEMENTS
        }
        Kind::Loop(_) | Kind::ForOf(_) => STATEMENTS | CHECKED,
        Kind::Return(_) => STATEMENTS | RETURN | CHECKED,
        Kind::Await(_) | Kind::Yield(_) | Kind::YieldAll(_) => SUSPENDS | CHECKED,
        Kind::Recur(_) => STATEMENTS | RECUR | CHECKED,
        Kind::Break(_) | Kind::Continue(_) => STATEMENTS | JUMP | CHECKED,
        _ => 0,
    }
}

#[inline(always)]
fn when(condition: bool, flags: u16) -> u16 {
    if condition { flags } else { 0 }
}

impl Expr<'_> {
    #[inline]
    pub(crate) fn has(&self, flags: u16) -> bool {
        self.facts.has(flags)
    }

    /// Whether lowering the expression may emit statements.
    pub fn may_need_statements(&self) -> bool {
        self.has(STATEMENTS)
    }

    /// Whether the expression may contain a function or class.
    pub fn may_have_closure(&self) -> bool {
        self.has(CLOSURE)
    }

    /// Whether the expression may use the `this` or `new.target` of the enclosing function.
    pub fn may_use_receiver(&self) -> bool {
        self.has(THIS | NEW_TARGET)
    }

    /// Whether the expression may contain a `return` of the enclosing function.
    pub fn may_return(&self) -> bool {
        self.has(RETURN)
    }

    /// Whether the expression may contain a form that a warning can be about.
    #[inline]
    pub fn may_be_notable(&self) -> bool {
        self.has(NOTABLE)
    }

    /// Whether the expression may contain a `break` or `continue`.
    pub fn may_jump(&self) -> bool {
        self.has(JUMP)
    }
}

impl Pattern<'_> {
    pub(crate) fn has(&self, flags: u16) -> bool {
        let mut found = false;
        self.for_each_child(&mut |child| found |= child.has(flags));
        found
    }
}

impl Element<'_> {
    pub(crate) fn has(&self, flags: u16) -> bool {
        self.default.is_some_and(|default| default.has(flags)) || self.pattern.has(flags)
    }
}

impl Link<'_> {
    pub(crate) fn has(&self, flags: u16) -> bool {
        let mut found = false;
        self.for_each_child(&mut |child| found |= child.has(flags));
        found
    }
}

impl MemberKind<'_> {
    pub(crate) fn is_constructor(&self) -> bool {
        matches!(self, MemberKind::Constructor(_))
    }
}
