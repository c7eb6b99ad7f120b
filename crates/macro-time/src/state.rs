//! Telling from core whether it can keep state at macro time.
//!
//! No module's isolation rests on this, since a realm in which a program's code has run is never
//! given to another module. It decides only whether a realm may trade its heap for a better start,
//! and whether the definitions of an imported module come out the same in any order.

use lather_emit::ir::{Action, Expr, Key, Kind, Pattern, Phase, UnaryOperator};
use lather_model::{Definition, ItemKind, ModuleId, Program};

/// The names that lead to objects which all code shares.
const DOORS: [&str; 9] = [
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

/// The globals that can be passed as arguments without being changed.
const VALUES: [&str; 5] = ["String", "Number", "Boolean", "NaN", "Infinity"];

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
    let is_lasting = |place: &Expr| {
        let root = if let Kind::Chain(chain) = place.kind { &chain.object } else { place };
        match root.kind {
            Kind::Variable(binding) => program.scopes.is_top_level(binding),
            kind => !matches!(kind, Kind::This),
        }
    };
    let passes_global = |arguments: &[Expr]| {
        arguments.iter().any(|it| matches!(it.kind, Kind::Global(name) if !VALUES.contains(&name)))
    };
    let mut waiting = Vec::from_iter(body);
    while let Some(core) = waiting.pop() {
        let keeps_state = match core.kind {
            Kind::Assign(assign) => is_lasting(&assign.place),
            Kind::Unary(UnaryOperator::Delete, place) => is_lasting(place),
            Kind::Global(name) => DOORS.contains(&name),
            Kind::Import(_) => true,
            Kind::Call([_, arguments @ ..]) => passes_global(arguments),
            Kind::Declare(declaration) => passes_global(&[declaration.value]),
            Kind::Chain(chain) => chain.links.iter().any(|link| {
                matches!(link.key, Key::Named(name) if DOORS.contains(&name))
                    || matches!(link.action, Action::Call(arguments) if passes_global(arguments))
            }),
            _ => false,
        };
        if keeps_state {
            return true;
        }
        core.for_each_child(Phase::MacroTime, |child| waiting.push(child));
    }
    false
}
