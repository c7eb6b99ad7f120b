//! Telling from core whether it can keep state at macro time.
//!
//! No module's isolation rests on this, since a realm in which a program's code has run is never
//! given to another module. It decides only whether a realm may trade its heap for a better start,
//! and whether the definitions of an imported module come out the same in any order.

use lather_emit::ir::{
    Action, Assign, Chain, Declaration, Entry, Expr, Key, Kind, Pattern, Phase, UnaryOperator,
};
use lather_library::{Helper, Property};
use lather_model::{Definition, ItemKind, ModuleId, Program};
use lather_syntax::stack;

/// The names that lead to objects which all code shares.
const DOORS: [&str; 10] = [
    "Reflect",
    "globalThis",
    "global",
    "eval",
    "Function",
    "prototype",
    "__proto__",
    "constructor",
    "getPrototypeOf",
    "setPrototypeOf",
];

/// The functions of `Object` that change their first argument.
const WRITERS: [&str; 6] =
    ["assign", "defineProperty", "defineProperties", "freeze", "preventExtensions", "seal"];

/// The methods that change an array or a Set.
const MUTATORS: [&str; 12] = [
    "push",
    "pop",
    "shift",
    "unshift",
    "splice",
    "sort",
    "reverse",
    "fill",
    "copyWithin",
    "add",
    "delete",
    "clear",
];

/// Whether evaluating a definition does nothing that a program can see. All of the library's
/// definitions count.
pub fn is_inert(program: &Program, definition: &Definition) -> bool {
    let is_plain = |core: &Expr| match core.kind {
        Kind::Declare(Declaration { pattern: Pattern::Variable(_), value }) => {
            is_literal(program, value)
        }
        _ => false,
    };
    definition.module == ModuleId::LIBRARY
        || matches!(definition.item.kind, ItemKind::Function(_))
        || definition.unit().body.iter().all(is_plain)
}

/// Whether a value is written out in full: a literal, a function, or a collection of those.
fn is_literal(program: &Program, value: &Expr) -> bool {
    let are_literal = |items: &[Expr]| items.iter().all(|item| is_literal(program, item));
    stack::deeper(|| match value.kind {
        Kind::Nil | Kind::Boolean(_) | Kind::Number(_) | Kind::String(_) => true,
        Kind::Function(_) => true,
        Kind::Array(items) => are_literal(items),
        Kind::Object(entries) => entries.iter().all(|entry| match entry {
            Entry::Property(Key::Named(_), value) => is_literal(program, value),
            _ => false,
        }),
        Kind::New([Expr { kind: Kind::Global("Set"), .. }, items @ ..]) => {
            matches!(items, [] | [Expr { kind: Kind::Array(_), .. }]) && are_literal(items)
        }
        Kind::Call([callee, items @ ..]) => {
            program.is_helper(callee, Helper::DeepFreeze) && are_literal(items)
        }
        _ => false,
    })
}

/// What some code has, and does, that bears on state.
#[derive(Clone, Copy, Default)]
pub struct Conduct {
    /// It may assign something that outlasts a call.
    assigns: bool,
    /// It has a collection at its top level.
    has_table: bool,
    /// It calls a method that changes a collection, which may not be its own.
    changes_collection: bool,
}

impl Conduct {
    /// The conduct of code that is known to have state.
    pub const STATEFUL: Conduct =
        Conduct { assigns: true, has_table: true, changes_collection: true };

    pub fn may_keep_state(self) -> bool {
        self.assigns || self.has_table && self.changes_collection
    }

    /// Adds the conduct of some core.
    pub fn observe(&mut self, program: &Program, body: &[Expr]) {
        let mut waiting = Vec::from_iter(body);
        while let Some(core) = waiting.pop().filter(|_| !self.may_keep_state()) {
            self.observe_node(program, core);
            core.for_each_child(Phase::MacroTime, |child| waiting.push(child));
        }
    }

    fn observe_node(&mut self, program: &Program, core: &Expr) {
        match core.kind {
            Kind::Declare(Declaration { pattern: Pattern::Variable(name), value }) => {
                let is_collection = matches!(
                    value.kind,
                    Kind::Array(_) | Kind::Object(_) | Kind::New(_) | Kind::Call(_)
                );
                self.has_table |= is_collection && program.scopes.is_top_level(*name);
            }
            Kind::Assign(Assign { place, .. }) | Kind::Unary(UnaryOperator::Delete, place) => {
                self.assigns |= !is_own_place(program, place);
            }
            Kind::Call([Expr { kind: Kind::Variable(function), .. }, target, ..]) => {
                let is_store = program.properties(*function).any(|it| it == Property::Assigns);
                self.assigns |= is_store && !is_own_object(program, target);
                // A step without arguments, such as `.pop`, may be a call of a helper.
                if let Kind::Call([_, _, Expr { kind: Kind::String(name), .. }]) = core.kind {
                    self.changes_collection |= MUTATORS.contains(name);
                }
            }
            Kind::Chain(Chain { object, links }) => {
                for link in *links {
                    let Key::Named(name) = link.key else { continue };
                    self.assigns |= DOORS.contains(&name);
                    if let (Kind::Global(_), Action::Call([target, ..])) =
                        (object.kind, link.action)
                    {
                        self.assigns |= WRITERS.contains(&name) && !is_own_object(program, target);
                    }
                    self.changes_collection |= MUTATORS.contains(&name)
                        && !(links.len() == 1 && is_own_object(program, object));
                }
            }
            Kind::Destructure(declaration) => declaration.pattern.for_each_variable(&mut |name| {
                self.assigns |= program.scopes.is_top_level(name);
            }),
            Kind::Global(name) => self.assigns |= DOORS.contains(&name),
            Kind::Import(..) => self.assigns = true,
            _ => {}
        }
    }
}

/// Whether a place is a local variable, or a property of an object that the code has made.
fn is_own_place(program: &Program, place: &Expr) -> bool {
    match place.kind {
        Kind::Variable(binding) => !program.scopes.is_top_level(binding),
        Kind::Chain(Chain { object, links: [_] }) => is_own_object(program, object),
        _ => false,
    }
}

/// Whether a value is a new object, or a local variable that holds one and nothing else.
fn is_own_object(program: &Program, value: &Expr) -> bool {
    let is_new =
        |value: &Expr| matches!(value.kind, Kind::Object(_) | Kind::Array(_) | Kind::New(_));
    let Kind::Variable(binding) = value.kind else {
        return is_new(value);
    };
    let scopes = &program.scopes;
    !scopes.is_top_level(binding)
        && !scopes.variable(binding).assigned
        && scopes[binding].value.is_some_and(is_new)
}
