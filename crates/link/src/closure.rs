//! The top-level definitions that a piece of core reaches, and an order in which they can run.

use lather_emit::ir::{Expr, Key, Kind, MemberKind, Phase};
use lather_model::{BindingId, DefinitionId, Demand, Meaning, Outcome};
use lather_syntax::{Site, stack};
use rustc_hash::FxHashSet;

/// The top-level definitions and bindings that some core reaches.
#[derive(Default)]
pub struct Closure {
    /// The definitions reached, each after those that it uses, except in cycles.
    pub definitions: Vec<DefinitionId>,
    /// Each binding reached, with a use of it.
    pub bindings: Vec<(BindingId, Site)>,
    seen: FxHashSet<BindingId>,
    entered: FxHashSet<DefinitionId>,
}

impl Closure {
    /// Adds these bindings and all that they reach, expanding what has not been, but passes over
    /// any that `is_settled`.
    pub fn reach<'a>(
        &mut self,
        program: &mut dyn Demand<'a>,
        uses: &[(BindingId, Site)],
        phase: Phase,
        is_settled: &dyn Fn(BindingId) -> bool,
    ) -> Outcome<()> {
        for &(binding, site) in uses {
            if is_settled(binding) || !self.seen.insert(binding) {
                continue;
            }
            self.bindings.push((binding, site));
            for definition in definitions_of(program, binding) {
                if !self.entered.insert(definition) {
                    continue;
                }
                program.core_of(definition)?;
                let uses = program.uses_of(definition, phase);
                stack::deeper(|| self.reach(program, uses, phase, is_settled))?;
                self.definitions.push(definition);
            }
            if let (Meaning::Namespace(import), Phase::MacroTime) =
                (program.scopes[binding].meaning, phase)
                && let Some(module) = program.imported_module(import)
            {
                let exports = program.exported_variables(module);
                let uses: Vec<_> = exports.into_iter().map(|(_, export)| (export, site)).collect();
                stack::deeper(|| self.reach(program, &uses, phase, is_settled))?;
            }
        }
        Ok(())
    }
}

/// A binding's definition and, for a type, the impls beside it.
pub fn definitions_of(program: &mut dyn Demand, binding: BindingId) -> Vec<DefinitionId> {
    let mut definitions = program.scopes.superseded.get(&binding).cloned().unwrap_or_default();
    definitions.extend(program.scopes[binding].definition);
    if let Meaning::Type(id) = program.scopes[binding].meaning {
        let home = program.scopes[binding].scope;
        program.sweep_module(program.scopes[home].module);
        let impls =
            program.types.definitions[id].impls.iter().map(|&each| &program.types.impls[each]);
        definitions
            .extend(impls.filter(|each| each.scope == home).filter_map(|each| each.definition));
    }
    definitions
}

/// The run-time code for these definitions of the library, with all that they need.
pub fn library_code<'a>(program: &mut dyn Demand<'a>, used: &[BindingId]) -> Vec<Expr<'a>> {
    let uses: Vec<_> = used.iter().map(|&binding| (binding, Site::NONE)).collect();
    let mut closure = Closure::default();
    let _ = closure.reach(program, &uses, Phase::RunTime, &|_| false);
    let ordered = library_order(program, &closure.definitions, Phase::RunTime);
    ordered
        .into_iter()
        .flat_map(|id| program.core_of(id).unwrap_or_default().body)
        .copied()
        .collect()
}

/// Sorts definitions of the library into an order in which they can run. The library has no order
/// of its own. In a cycle, what a definition needs in order to run at all, such as a class's
/// parent, must still come first.
pub fn library_order(
    program: &mut dyn Demand,
    definitions: &[DefinitionId],
    phase: Phase,
) -> Vec<DefinitionId> {
    let mut waiting: FxHashSet<DefinitionId> = definitions.iter().copied().collect();
    let mut ordered = Vec::with_capacity(definitions.len());
    for &definition in definitions {
        place(program, definition, phase, &mut waiting, &mut ordered);
    }
    ordered
}

fn place(
    program: &mut dyn Demand,
    definition: DefinitionId,
    phase: Phase,
    waiting: &mut FxHashSet<DefinitionId>,
    ordered: &mut Vec<DefinitionId>,
) {
    if !waiting.remove(&definition) {
        return;
    }
    let mut needed: Vec<&Expr> =
        program.core_of(definition).unwrap_or_default().body.iter().collect();
    while let Some(core) = needed.pop() {
        match core.kind {
            Kind::Variable(binding) if let Some(earlier) = program.scopes[binding].definition => {
                place(program, earlier, phase, waiting, ordered);
            }
            Kind::Function(_) | Kind::DeclareFunction(_) => {}
            Kind::Class(class) | Kind::DeclareClass(class) => {
                needed.extend(&class.parent);
                for member in class.members {
                    if let Key::Computed(key) = member.key {
                        needed.push(key);
                    }
                    if let (true, MemberKind::Field(Some(value))) = (member.is_static, &member.kind)
                    {
                        needed.push(value);
                    }
                }
            }
            _ => core.for_each_child(phase, |child| needed.push(child)),
        }
    }
    ordered.push(definition);
}
