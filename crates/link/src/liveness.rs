//! Which of a module's definitions belong in its output.
//!
//! Left out are those that use a macro-time name, and the private ones that only macros' bodies
//! use. Statements always stay, and it is an error for one to reach a macro-time name.

use lather_emit::ir::{Kind, Phase};
use lather_library as library;
use lather_library::Property;
use lather_model::{
    BindingId, DefinitionId, Demand, Item, ItemKind, Meaning, ModuleId, Primitive, Problem,
    Problems, Program, Special, Unit, references,
};
use lather_syntax::{Forms, Name, Site, Syntax};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::closure::definitions_of;

type Use = (BindingId, Site);

/// Which forms a module's output keeps, and which bindings it uses.
#[derive(Default)]
pub struct Liveness {
    /// Whether each form, by its index, belongs in the output.
    pub is_kept: Vec<bool>,
    /// The top-level bindings, of any module, that the output uses, in the order first used.
    pub used: Vec<BindingId>,
    /// The bindings of `used`, as a set.
    pub is_used: FxHashSet<BindingId>,
    /// The top-level bindings that this module's macros reach.
    pub used_by_macros: FxHashSet<BindingId>,
    /// The bindings that exist only at macro time, each with a primitive that makes it so.
    pub macro_time_only: FxHashMap<BindingId, Name>,
}

/// Finds the forms and bindings that the output needs. `roots` are the bindings that the module
/// exports.
pub fn analyze<'a>(
    program: &mut dyn Demand<'a>,
    forms: &[(Item<'a>, Unit<'a>)],
    roots: &[BindingId],
) -> (Liveness, Problems) {
    let mut problems = Problems::new();
    let mut live = Liveness {
        is_kept: vec![false; forms.len()],
        used_by_macros: used_by_macros(program),
        macro_time_only: macro_time_only(program, forms, roots),
        ..Liveness::default()
    };
    let exported: FxHashSet<BindingId> = roots.iter().copied().collect();

    // The forms that are left out unless the program proves to use them too.
    let mut form_of: FxHashMap<DefinitionId, usize> = FxHashMap::default();
    let mut waiting: Vec<BindingId> =
        roots.iter().copied().filter(|root| !live.macro_time_only.contains_key(root)).collect();
    for (index, (item, unit)) in forms.iter().enumerate() {
        let owners = owners(program, item);
        let culprit = unit.uses.iter().find(|(used, _)| live.macro_time_only.contains_key(used));
        let is_for_macros = owners.iter().any(|owner| live.used_by_macros.contains(owner));
        if let Some(&(used, site)) = culprit {
            let is_function = matches!(item.kind, ItemKind::Function(_))
                || owners.iter().any(|&owner| holds_function(program, owner));
            if !is_for_macros
                && !is_function
                && !owners.iter().any(|owner| exported.contains(owner))
            {
                let (name, primitive) =
                    (program.scopes[used].identifier.name, live.macro_time_only[&used]);
                problems.push((site, Problem::MacroTimeOnly { name, primitive }));
            }
        } else if is_for_macros {
            form_of.extend(item.definition.map(|id| (id, index)));
        } else {
            live.is_kept[index] = true;
            waiting.extend(unit.uses.iter().map(|used| used.0));
        }
    }
    let mut next = 0;
    while let Some(&binding) = waiting.get(next) {
        next += 1;
        if !live.is_used.insert(binding) {
            continue;
        }
        live.used.push(binding);
        if form_of.is_empty() || program.scopes.module_of(binding) != ModuleId::ENTRY {
            continue;
        }
        for index in definitions_of(program, binding).iter().filter_map(|id| form_of.remove(id)) {
            live.is_kept[index] = true;
            waiting.extend(forms[index].1.uses.iter().map(|used| used.0));
        }
    }
    (live, problems)
}

/// The private definitions that exist only at macro time. There are none if all are functions,
/// since those could stand in a program without being run, unless they may name one of its kinds.
/// Returns `None` if one is exported: then all must stay, and so must the kinds.
pub fn unrunnable<'a>(
    program: &mut dyn Demand<'a>,
    forms: &[(Item<'a>, Unit<'a>)],
) -> Option<Vec<Syntax<'a>>> {
    let (bound, for_macros) = (macro_time_only(program, forms, &[]), used_by_macros(program));
    let (mut found, mut has_value) = (Vec::new(), false);
    for (item, core) in forms {
        // An impl runs when its module does, whether or not its type is ever used.
        if matches!(item.kind, ItemKind::Impl(_))
            && core.uses.iter().any(|used| bound.contains_key(&used.0))
        {
            has_value = true;
            found.push(item.form);
        }
        for owner in owners(program, item).into_iter().filter(|owner| bound.contains_key(owner)) {
            if program.public_name(owner).is_some() {
                return None;
            }
            has_value |= for_macros.contains(&owner) && !holds_function(program, owner);
            found.push(item.form);
        }
    }
    let has_kind = || forms.iter().any(|(item, _)| program.is_kind(item));
    Some(if has_value || has_kind() { found } else { Vec::new() })
}

/// The bindings for whose sake a form is there: what it declares, or an impl's type.
fn owners<'a>(program: &Program<'a>, item: &Item<'a>) -> smallvec::SmallVec<[BindingId; 2]> {
    match (item.kind, item.definition) {
        (ItemKind::Impl(id), _) => {
            let target = program.types.impls[id]
                .target
                .map(|target| program.types.definitions[target].binding);
            target
                .into_iter()
                .filter(|&target| program.scopes.module_of(target) == ModuleId::ENTRY)
                .collect()
        }
        (_, Some(id)) => program.definitions[id].declared.into(),
        _ => Default::default(),
    }
}

fn holds_function(program: &Program, binding: BindingId) -> bool {
    program.scopes[binding].value.is_some_and(|value| matches!(value.kind, Kind::Function(_)))
}

fn used_by_macros(program: &mut dyn Demand) -> FxHashSet<BindingId> {
    let mut waiting = Vec::new();
    for &id in &program.modules[ModuleId::ENTRY].procedures {
        references(
            &program.scopes,
            &program.macros.procedures[id].core,
            Phase::MacroTime,
            &mut waiting,
        );
    }
    let mut reached = FxHashSet::default();
    while let Some((binding, _)) = waiting.pop() {
        if reached.insert(binding) && program.scopes.module_of(binding) == ModuleId::ENTRY {
            for definition in definitions_of(program, binding) {
                let core = program.core_of(definition).unwrap_or_default();
                for core in core.body {
                    references(&program.scopes, core, Phase::MacroTime, &mut waiting);
                }
            }
        }
    }
    reached
}

/// Finds the uses of primitives, and passes the taint on to each user in turn.
fn macro_time_only<'a>(
    program: &mut dyn Demand<'a>,
    forms: &[(Item<'a>, Unit<'a>)],
    roots: &[BindingId],
) -> FxHashMap<BindingId, Name> {
    let mut edges: Vec<(&[BindingId], &[Use])> = Vec::new();
    let is_foreign =
        |program: &Program, binding| program.scopes.module_of(binding) != ModuleId::ENTRY;
    let all_uses = forms
        .iter()
        .flat_map(|(_, unit)| unit.uses)
        .map(|used| used.0)
        .chain(roots.iter().copied());
    let mut waiting: Vec<BindingId> =
        all_uses.filter(|&binding| is_foreign(program, binding)).collect();
    let (mut seen, mut tainted) = (FxHashSet::default(), Vec::new());

    while let Some(binding) = waiting.pop() {
        if !seen.insert(binding) {
            continue;
        }
        let module = program.scopes.module_of(binding);
        if let Meaning::Primitive(_) = program.scopes[binding].meaning {
            tainted.push((binding, program.scopes[binding].identifier.name));
        } else if let Some(definition) = program.scopes[binding].definition
            && *(program.modules[module].mentions_macro_time)
                .get_or_init(|| mentions_macro_time(program, module))
        {
            let uses = program.core_of(definition).unwrap_or_default().uses;
            waiting
                .extend(uses.iter().map(|used| used.0).filter(|&used| is_foreign(program, used)));
            edges.push((program.definitions[definition].declared, uses));
        }
    }
    if tainted.is_empty() {
        return FxHashMap::default();
    }

    let declared =
        |item: &Item| item.definition.map_or(&[][..], |id| program.definitions[id].declared);
    let own = forms.iter().map(|(item, unit)| (declared(item), unit.uses));
    let mut users: FxHashMap<BindingId, Vec<BindingId>> = FxHashMap::default();
    for (declared, uses) in own.chain(edges) {
        uses.iter().for_each(|(used, _)| users.entry(*used).or_default().extend(declared));
    }
    let mut found = FxHashMap::default();
    while let Some((binding, primitive)) = tainted.pop() {
        if let std::collections::hash_map::Entry::Vacant(slot) = found.entry(binding) {
            slot.insert(primitive);
            tainted
                .extend(users.remove(&binding).into_iter().flatten().map(|user| (user, primitive)));
        }
    }
    found
}

/// Whether a module's text could make a function of its own exist only at macro time. To look
/// further than this, into all that it imports, would make each module cost as much as the whole
/// program. What that misses throws when it is called.
fn mentions_macro_time(program: &Program, module: ModuleId) -> bool {
    let mut waiting = vec![Forms::from(program.modules[module].forms)];
    let mut seen = FxHashSet::default();
    let is_macro = |form: &Syntax| {
        form.head().and_then(Syntax::name).is_some_and(|head| program.text(head) == "macro")
    };
    while let Some(forms) = waiting.pop() {
        for form in forms.iter() {
            match (form.name(), form.sequence()) {
                (Some(name), _) if seen.insert(name) => {
                    let text = program.text(name);
                    if Primitive::named(text).is_some()
                        || Special::named(text).is_some_and(Special::may_need_macro_time)
                        || library::properties(text).any(|it| it == Property::MacroTime)
                    {
                        return true;
                    }
                }
                (_, Some((_, items))) if !is_macro(form) => waiting.push(items),
                _ => {}
            }
        }
    }
    module == ModuleId::LIBRARY
}
