//! What a module's output exports: its public names, and under a reserved prefix the private ones
//! that its templates spell, since a module cannot know which of them its callers will need.

use lather_emit::ir::{ArrayPattern, Export, Expr, Function, Kind, Module};
use lather_emit::js_spelling;
use lather_syntax::{Name, Site};
use rustc_hash::FxHashMap;

use super::liveness::Liveness;
use crate::expand::Expander;
use crate::expand::forms::core::{plain_function, string, variable};
use crate::expand::modules::ModuleId;
use crate::expand::scope::{BindingId, Meaning, Mutability};

/// The variables that the module exports by name.
pub fn public(expander: &mut Expander) -> Vec<(Name, BindingId)> {
    expander.exported_variables(ModuleId::ENTRY)
}

/// The variables that its templates spell.
pub fn exposed(expander: &mut Expander) -> Vec<BindingId> {
    let module = &expander.modules[ModuleId::ENTRY];
    if module.exports.list.is_empty() || module.spelled.is_empty() {
        return Vec::new();
    }
    let mut bindings = expander.scopes.bindings_in_order(module.scope);
    let enums = expander.spelled_enums(ModuleId::ENTRY);
    bindings.retain(|&binding| {
        let name = expander.scopes[binding].identifier.name;
        expander.scopes[binding].meaning.is_variable()
            && !expander.is_declared_by_operand(binding)
            && (enums.contains(&binding) || expander.is_spelled(ModuleId::ENTRY, name))
    });
    bindings
}

pub fn add<'a>(
    expander: &mut Expander<'a>,
    module: &mut Module<'a>,
    public: &[(Name, BindingId)],
    exposed: &[BindingId],
    live: &Liveness,
) {
    // A JavaScript spelling is given only to the one export that has or wants it.
    let mut claims: FxHashMap<String, usize> = FxHashMap::default();
    for &(name, _) in public {
        *claims.entry(js_spelling(expander.text(name)).into_owned()).or_default() += 1;
    }
    for &(name, mut binding) in public {
        let text = expander.text(name);
        if live.macro_time_only.contains_key(&binding) {
            binding = stand_in(expander, text, &mut module.body);
        }
        module.exports.push(Export { name: text.to_owned(), variable: binding });
        let spelling = js_spelling(text);
        if spelling != text && claims[spelling.as_ref()] == 1 {
            module.exports.push(Export { name: spelling.into_owned(), variable: binding });
        }
    }
    for &binding in exposed.iter().filter(|binding| !live.macro_time_only.contains_key(binding)) {
        if expander.public_name(binding).is_none() {
            module
                .exports
                .push(Export { name: expander.reserved_name(binding), variable: binding });
        }
        if matches!(
            expander.scopes[binding].meaning,
            Meaning::Variable(Mutability::Mutable) | Meaning::Function(_)
        ) {
            let assigner = expander.assigner(binding);
            module.body.push(assigning_function(expander, assigner, binding));
            module
                .exports
                .push(Export { name: expander.reserved_name(assigner), variable: assigner });
        }
    }
}

/// `function assign_count(value) { return count = value; }`
fn assigning_function<'a>(
    expander: &mut Expander<'a>,
    name: BindingId,
    target: BindingId,
) -> Expr<'a> {
    let value = expander.temporary("value");
    let body = expander.set(variable(target, Site::NONE), variable(value, Site::NONE));
    declare(expander, name, expander.parameters_named(&[value]), body)
}

/// What is exported in the place of a function that exists only at macro time.
fn stand_in<'a>(expander: &mut Expander<'a>, name: &str, body: &mut Vec<Expr<'a>>) -> BindingId {
    let binding = expander.temporary(name);
    let message = expander.arena.alloc_str(&format!("`{name}` exists only at macro time"));
    let error =
        Kind::New(expander.slice(&[Expr::new(Kind::Global("Error"), Site::NONE), string(message)]));
    body.push(declare(
        expander,
        binding,
        ArrayPattern::default(),
        expander.throw(Expr::new(error, Site::NONE)),
    ));
    binding
}

fn declare<'a>(
    expander: &Expander<'a>,
    name: BindingId,
    parameters: ArrayPattern<'a>,
    body: Expr<'a>,
) -> Expr<'a> {
    let function = Function { name: Some(name), ..plain_function(parameters, body) };
    Expr::new(Kind::DeclareFunction(expander.alloc(function)), Site::NONE)
}
