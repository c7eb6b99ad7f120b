//! Telling from core whether it can keep state at macro time.
//!
//! No module's isolation rests on this, since a realm in which a program's code has run is never
//! given to another module. It decides only whether a realm may trade its heap for a better start,
//! and whether the definitions of an imported module come out the same in any order.

use lather_emit::ir::{Action, Assign, Chain, Expr, Key, Kind, Pattern, Phase, UnaryOperator};
use lather_library::Property;
use lather_model::{Definition, ItemKind, ModuleId, Program};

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

/// Whether evaluating a definition does nothing that a program can see, and gives nothing that it
/// can change but a function. All of the library's definitions count.
pub fn is_inert(definition: &Definition) -> bool {
    let is_plain = |core: &Expr| match core.kind {
        Kind::Declare(declaration) => matches!(
            (declaration.pattern, declaration.value.kind),
            (
                Pattern::Variable(_),
                Kind::Function(_)
                    | Kind::Nil
                    | Kind::Boolean(_)
                    | Kind::Number(_)
                    | Kind::String(_)
            )
        ),
        _ => false,
    };
    definition.module == ModuleId::LIBRARY
        || matches!(definition.item.kind, ItemKind::Function(_))
        || definition.unit().body.iter().all(is_plain)
}

/// Whether some core may change anything that outlasts a call of it.
pub fn may_keep_state(program: &Program, body: &[Expr]) -> bool {
    let mut waiting = Vec::from_iter(body);
    while let Some(core) = waiting.pop() {
        let keeps_state = match core.kind {
            Kind::Assign(Assign { place, .. }) | Kind::Unary(UnaryOperator::Delete, place) => {
                !is_own_place(program, place)
            }
            Kind::Call([callee, target, ..]) if let Kind::Variable(function) = callee.kind => {
                program.properties(function).any(|it| it == Property::Assigns)
                    && !is_own_object(program, target)
            }
            Kind::Chain(Chain { object, links }) => {
                links.iter().any(|link| match (link.key, link.action) {
                    (Key::Named(name), Action::Call([target, ..])) if WRITERS.contains(&name) => {
                        matches!(object.kind, Kind::Global(_)) && !is_own_object(program, target)
                    }
                    (key, _) => matches!(key, Key::Named(name) if DOORS.contains(&name)),
                })
            }
            Kind::Global(name) => DOORS.contains(&name),
            Kind::Import(_) => true,
            Kind::Destructure(declaration) => {
                let mut is_lasting = false;
                let mut note = |variable| is_lasting |= program.scopes.is_top_level(variable);
                declaration.pattern.for_each_variable(&mut note);
                is_lasting
            }
            _ => false,
        };
        if keeps_state {
            return true;
        }
        core.for_each_child(Phase::MacroTime, |child| waiting.push(child));
    }
    false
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
