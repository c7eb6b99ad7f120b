//! Which variable's value a piece of core changes.

use lather_emit::ir::{Action, Expr, Key, Kind, Link, UnaryOperator};
use lather_library::{Helper, Property};
use lather_model::{BindingId, Program};

use crate::methods;

/// The receiver and the name of a step that edition 1 leaves to the library to call or read.
pub(crate) fn open_step<'a>(program: &Program, core: &Expr<'a>) -> Option<(&'a Expr<'a>, &'a str)> {
    match core.kind {
        Kind::Call([callee, receiver, Expr { kind: Kind::String(name), .. }])
            if program.is_helper(callee, Helper::CallOrRead) =>
        {
            Some((receiver, name))
        }
        _ => None,
    }
}

/// The variable that an expression assigns, or in whose value it assigns a property or calls one of
/// the `changing` methods.
pub(crate) fn changed_variable(
    program: &Program,
    core: &Expr,
    changing: &[&str],
) -> Option<BindingId> {
    let changed = match core.kind {
        Kind::Assign(assign) => &assign.place,
        Kind::Unary(UnaryOperator::Delete, place) => place,
        Kind::Chain(chain) => {
            let link = chain.links.iter().find(|link| !is_property(link))?;
            matches!(link.key, Key::Named(name) if changing.contains(&name))
                .then_some(&chain.object)?
        }
        _ => open_step(program, core).filter(|(_, name)| changing.contains(name))?.0,
    };
    owner(program, changed)
}

/// The variable into whose value a call stores: `Object.assign`, or an assignment to `get`.
pub(crate) fn stored_in(program: &Program, core: &Expr) -> Option<BindingId> {
    match core.kind {
        Kind::Call([Expr { kind: Kind::Variable(callee), .. }, target, ..])
            if program.properties(*callee).any(|property| property == Property::Assigns) =>
        {
            owner(program, target)
        }
        Kind::Chain(chain) => match (chain.object.kind, chain.links) {
            (
                Kind::Global("Object"),
                [Link { key: Key::Named("assign"), action: Action::Call([target, ..]), .. }],
            ) => owner(program, target),
            _ => None,
        },
        _ => None,
    }
}

/// The variable that a path of properties starts from: the `a` of `a.b.c`.
pub(crate) fn owner(program: &Program, mut core: &Expr) -> Option<BindingId> {
    loop {
        core = match core.kind {
            Kind::Variable(variable) => return Some(variable),
            Kind::Chain(chain) if chain.links.iter().all(is_property) => &chain.object,
            _ => open_step(program, core).filter(|(_, name)| !is_method(name))?.0,
        };
    }
}

fn is_property(link: &Link) -> bool {
    match (link.action, link.key) {
        (Action::Call(_) | Action::OptionalCall(_), _) => false,
        (Action::CallOrRead, Key::Named(name)) => !is_method(name),
        _ => true,
    }
}

fn is_method(name: &str) -> bool {
    methods::is_well_known(name) || methods::CHANGING_KEYED.contains(&name)
}
