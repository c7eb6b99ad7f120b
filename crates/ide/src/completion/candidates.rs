//! What hygiene makes visible at the probe, and what may follow a dot there.

use lather_model::{
    BindingId, ContextKind, Demand, History, ImportId, Meaning, MemberWord, ModuleId, Probed,
    Program, Role, Type, TypeId, public_names, walk,
};
use lather_syntax::{Identifier, Name, Namespace};

use super::PROBE;
use super::matching::Narrowing;
use crate::description::{
    Description, Kind, describe_binding, describe_variants, exported_names, type_of_variable,
};
use crate::javascript::Foreign;

/// Returns the names to offer at the probe. `receiver` is what stands before the word's last dot.
pub fn candidates(
    program: &mut dyn Demand,
    history: &History,
    receiver: Option<&str>,
    narrowing: &mut Narrowing,
) -> Vec<Description> {
    let Some(probed) = history.probed.clone().or_else(|| at_top_level(program, history)) else {
        return importable(program, narrowing);
    };
    match receiver {
        None => visible(program, &probed, narrowing),
        Some("") => steps(program),
        Some(receiver) => {
            let symbol = Identifier { name: program.intern(receiver), ..probed.identifier };
            program
                .resolve_whole(symbol, probed.scope)
                .map_or(Vec::new(), |owner| members(program, owner, narrowing))
        }
    }
}

/// Treats a cursor in code that is not an expression as if it were at the top level. There is
/// nothing to offer in a comment, in a string, or for a name that is being bound.
fn at_top_level(program: &Program, history: &History) -> Option<Probed> {
    let has_probe = |symbol: &Identifier| program.text(symbol.name).contains(PROBE);
    let module = &program.modules[ModuleId::ENTRY];
    let identifier = walk(module.forms).filter_map(|form| form.identifier()).find(has_probe)?;
    let is_bound = history
        .occurrences
        .values()
        .any(|each| each.role != Role::Reference && program.text(each.symbol.name) == PROBE);
    let next_binding = program.scopes.next_binding();
    (!is_bound).then_some(Probed { identifier, scope: module.scope, cursors: vec![], next_binding })
}

/// The exports of a module, if the cursor is in the list of names imported from it.
fn importable(program: &mut dyn Demand, narrowing: &mut Narrowing) -> Vec<Description> {
    let import = import_at_cursor(program);
    let module = import.and_then(|import| program.imported_module(import));
    module.map_or(Vec::new(), |module| exports(program, module, narrowing))
}

/// The import in whose list of names the cursor is.
fn import_at_cursor(program: &Program) -> Option<ImportId> {
    let probe = Some(program.names.find(PROBE)?);
    program.modules[ModuleId::ENTRY].imports.iter().copied().find(|&id| {
        let names = program.imports[id].bindings.iter();
        names.filter_map(|name| name.export).any(|export| export.name() == probe)
    })
}

/// The value or module of JavaScript's whose members may be written at the probe.
pub fn foreign_owner(
    program: &mut dyn Demand,
    history: &History,
    receiver: Option<&str>,
) -> Option<Foreign> {
    if let Some(import) = import_at_cursor(program) {
        let is_foreign = program.imported_module(import).is_none();
        return is_foreign.then(|| Foreign::module(program, Some(import)));
    }
    let name = program.intern(receiver.filter(|it| !it.is_empty())?);
    let probed = history.probed.clone().or_else(|| at_top_level(program, history))?;
    let owner = program.resolve_path(Identifier { name, ..probed.identifier }, probed.scope)?;
    Some(Foreign::of(program, owner.binding)?.along(owner.tail))
}

fn visible(
    program: &mut dyn Demand,
    probed: &Probed,
    narrowing: &mut Narrowing,
) -> Vec<Description> {
    let mut scopes = vec![probed.scope];
    let mut context = probed.identifier.context;
    while let ContextKind::Template { environment, parent } = program.hygiene.kind(context) {
        scopes.push(environment);
        context = parent;
    }
    let bindings = scopes.into_iter().flat_map(|scope| program.scopes.visible_from(scope));
    let mut names: Vec<&str> = (bindings.filter(|&binding| binding < probed.next_binding))
        .map(|binding| program.scopes[binding].identifier.name)
        .filter(|&name| {
            program.names.namespace(name) == Namespace::Ordinary && name != Name::UNDERSCORE
        })
        .map(|name| program.text(name))
        .collect();
    match program.modules[ModuleId::ENTRY].language {
        Some(language) => names.extend(exported_names(program, language)),
        None => names.extend(public_names().map(|name| name as &str)),
    }
    let describe = |text: &str| {
        let identifier = Identifier { name: program.intern(text), ..probed.identifier };
        let binding = program.lookup(identifier, probed.scope)?;
        Some(describe_binding(program, binding, text))
    };
    narrowing.describe(names, narrowing.omitted, describe)
}

fn members(
    program: &mut dyn Demand,
    owner: BindingId,
    narrowing: &mut Narrowing,
) -> Vec<Description> {
    match program.scopes[owner].meaning {
        Meaning::Namespace(import) => program
            .imported_module(import)
            .map_or(Vec::new(), |module| exports(program, module, narrowing)),
        Meaning::Type(id) => {
            let prefix = format!("{}.", program.text(program.types.definitions[id].name.name));
            describe_variants(program, id, &prefix)
        }
        Meaning::Variable(_) => match type_of_variable(program, owner) {
            Type::Named(id) => instance_members(program, id),
            _ => {
                let cases = program.types.enums_by_case.iter();
                let own = cases.filter(|(_, enums)| enums.contains(&owner));
                sorted(own.map(|(case, _)| bare(case, Kind::Variant)))
            }
        },
        _ => Vec::new(),
    }
}

fn exports(
    program: &mut dyn Demand,
    module: ModuleId,
    narrowing: &mut Narrowing,
) -> Vec<Description> {
    let names = exported_names(program, module);
    let describe = |text: &str| {
        let name = program.intern(text);
        let binding = program.exported(module, name)?;
        Some(describe_binding(program, binding, text))
    };
    narrowing.describe(names, 0, describe)
}

fn instance_members(program: &Program, id: TypeId) -> Vec<Description> {
    let definition = &program.types.definitions[id];
    let fields = definition.fields.iter().map(|field| {
        let name = program.text(field.name);
        Description::new(name, Kind::Field, vec![format!("{name}:{}", field.typing.text())], None)
    });
    let members = definition.impls.iter().flat_map(|&id| &program.types.impls[id].members);
    let methods = members.filter(|member| !member.is_static).filter_map(|member| {
        let name = program.text(program.names.head(member.name.name()?));
        let kind = if member.word == MemberWord::SelfMacro { Kind::Macro } else { Kind::Method };
        Some(bare(name.trim_start_matches('.'), kind))
    });
    fields.chain(methods).collect()
}

/// What may follow a leading dot: a self macro, a method or an enum's case.
fn steps(program: &Program) -> Vec<Description> {
    let Program { types, scopes, .. } = program;
    let in_sight = program.modules_in_sight();
    let is_in_sight = |&binding: &BindingId| in_sight.contains(&scopes.module_of(binding));
    let macros = (types.self_macros.iter())
        .filter(|(_, all)| all.iter().any(|&(id, _)| is_in_sight(&types.definitions[id].binding)))
        .map(|(name, _)| bare(name, Kind::Macro));
    let methods =
        program.modules[ModuleId::ENTRY].methods.values().map(|it| bare(it.name, Kind::Method));
    let cases = (types.enums_by_case.iter())
        .filter(|(_, enums)| enums.iter().any(is_in_sight))
        .map(|(name, _)| bare(name, Kind::Variant));
    sorted(macros.chain(methods).chain(cases))
}

fn bare(name: &str, kind: Kind) -> Description {
    Description::new(name, kind, Vec::new(), None)
}

fn sorted(names: impl Iterator<Item = Description>) -> Vec<Description> {
    let mut names: Vec<_> = names.collect();
    names.sort_by(|left, right| left.name.cmp(&right.name));
    names
}
