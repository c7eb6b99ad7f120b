//! What a module's output exports: its public names, and under a reserved prefix the private ones
//! that its templates spell, since a module cannot know which of them its callers will need.

use lather_emit::ir::{ArrayPattern, AssignOperator, Export, Expr, Function, Kind};
use lather_emit::js_spelling;
use lather_model::{
    BindingId, Demand, Meaning, ModuleId, Mutability, Program, plain_function, string, variable,
};
use lather_syntax::{Name, Site};
use rustc_hash::FxHashMap;

use crate::Linked;
use crate::liveness::Liveness;

/// The variables that the module exports by name.
pub fn public(program: &mut dyn Demand) -> Vec<(Name, BindingId)> {
    let mut exports = program.exported_variables(ModuleId::ENTRY);
    exports.retain(|&(name, _)| !program.modules[ModuleId::ENTRY].exports.is_starred(name));
    exports
}

/// Returns the module's variables that its templates spell, which other modules may reach.
pub fn exposed(program: &mut dyn Demand) -> Vec<BindingId> {
    let module = &program.modules[ModuleId::ENTRY];
    if module.exports.list.is_empty() || module.spelled.is_empty() {
        return Vec::new();
    }
    let mut bindings = program.scopes.bindings_in_order(module.scope);
    let enums = program.spelled_enums(ModuleId::ENTRY);
    bindings.retain(|&binding| {
        program.scopes[binding].meaning.is_variable()
            && !program.is_declared_by_operand(binding)
            && (enums.contains(&binding) || program.is_spelled(binding))
    });
    bindings
}

/// Adds the exports of the public and the exposed variables to a linked module.
pub fn add<'a>(
    program: &mut dyn Demand<'a>,
    Linked { module, variables, .. }: &mut Linked<'a>,
    public: &[(Name, BindingId)],
    exposed: &[BindingId],
    live: &Liveness,
) {
    // A JavaScript spelling is given only to the one export that has or wants it.
    let mut claims: FxHashMap<String, usize> = FxHashMap::default();
    for &(name, _) in public {
        *claims.entry(js_spelling(program.text(name)).into_owned()).or_default() += 1;
    }
    for &(name, mut binding) in public {
        let text = program.text(name);
        if live.macro_time_only.contains_key(&binding) {
            binding = stand_in(program, text, &mut module.body);
        }
        module.exports.push(Export { name: text.to_owned(), variable: binding });
        let spelling = js_spelling(text);
        if spelling != text && claims[spelling.as_ref()] == 1 {
            module.exports.push(Export { name: spelling.into_owned(), variable: binding });
        }
    }
    for &binding in exposed.iter().filter(|binding| !live.macro_time_only.contains_key(binding)) {
        if program.public_name(binding).is_none() {
            module.exports.push(Export { name: program.reserved_name(binding), variable: binding });
        }
        if matches!(
            program.scopes[binding].meaning,
            Meaning::Variable(Mutability::Mutable) | Meaning::Function(_)
        ) {
            let assigner = program.assigner(binding);
            variables.edit(program, binding).assigned = true;
            module.body.push(assigning_function(program, assigner, binding));
            module
                .exports
                .push(Export { name: program.reserved_name(assigner), variable: assigner });
        }
    }
}

/// Builds an assigner: `function assign_count(value) { return count = value; }`
fn assigning_function<'a>(
    program: &mut dyn Demand<'a>,
    name: BindingId,
    target: BindingId,
) -> Expr<'a> {
    let value = program.temporary("value");
    let [place, given] = [target, value].map(|each| variable(each, Site::NONE));
    let body = program.build.assign(AssignOperator::Set, place, given, Site::NONE);
    declare(program, name, program.build.parameters_named(&[value]), body)
}

/// Declares a function that throws, to be exported in the place of one that exists only at macro
/// time.
fn stand_in<'a>(program: &mut dyn Demand<'a>, name: &str, body: &mut Vec<Expr<'a>>) -> BindingId {
    let binding = program.temporary(name);
    let message = program.arena.alloc_str(&format!("`{name}` exists only at macro time"));
    let error =
        Kind::New(program.slice(&[Expr::new(Kind::Global("Error"), Site::NONE), string(message)]));
    body.push(declare(
        program,
        binding,
        ArrayPattern::default(),
        program.build.throw(Expr::new(error, Site::NONE)),
    ));
    binding
}

fn declare<'a>(
    program: &Program<'a>,
    name: BindingId,
    parameters: ArrayPattern<'a>,
    body: Expr<'a>,
) -> Expr<'a> {
    let function = Function { name: Some(name), ..plain_function(parameters, body) };
    Expr::new(Kind::DeclareFunction(program.alloc(function)), Site::NONE)
}
