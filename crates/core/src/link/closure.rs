//! The top-level definitions that a piece of core reaches, and an order in which they can run.

use lather_emit::ir::{Expr, Key, Kind, MemberKind, Phase};
use lather_syntax::{Site, stack};
use rustc_hash::FxHashSet;

use crate::expand::definitions::DefinitionId;
use crate::expand::scope::{BindingId, Meaning, Scopes};
use crate::expand::{Expander, Outcome};

/// Each use of a top-level binding of any module.
pub fn references<'a>(
    scopes: &Scopes<'a>,
    core: &Expr<'a>,
    phase: Phase,
    found: &mut Vec<(BindingId, Site)>,
) {
    let mut waiting = smallvec::SmallVec::<[&Expr; 32]>::new();
    waiting.push(core);
    while let Some(core) = waiting.pop() {
        match core.kind {
            Kind::Variable(binding) if scopes.is_top_level(binding) => {
                found.push((binding, core.site))
            }
            _ if !core.may_use_top_level() => {}
            _ => {
                let before = waiting.len();
                core.for_each_child(phase, |child| waiting.push(child));
                waiting[before..].reverse();
            }
        }
    }
}

/// What some core reaches.
#[derive(Default)]
pub struct Closure {
    /// Each after those that it uses, but for cycles.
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
        expander: &mut Expander<'a>,
        uses: &[(BindingId, Site)],
        phase: Phase,
        is_settled: &dyn Fn(&Expander<'a>, BindingId) -> bool,
    ) -> Outcome<()> {
        for &(binding, site) in uses {
            if is_settled(expander, binding) || !self.seen.insert(binding) {
                continue;
            }
            self.bindings.push((binding, site));
            for definition in definitions_of(expander, binding) {
                if !self.entered.insert(definition) {
                    continue;
                }
                let mut uses = Vec::new();
                for core in expander.definition_core(definition)?.body {
                    references(&expander.scopes, core, phase, &mut uses);
                }
                stack::deeper(|| self.reach(expander, &uses, phase, is_settled))?;
                self.definitions.push(definition);
            }
            if let (Meaning::Namespace(import), Phase::MacroTime) =
                (expander.scopes[binding].meaning, phase)
                && let Some(module) = expander.imported_module(import)
            {
                let exports = expander.exported_variables(module);
                let uses: Vec<_> = exports.into_iter().map(|(_, export)| (export, site)).collect();
                stack::deeper(|| self.reach(expander, &uses, phase, is_settled))?;
            }
        }
        Ok(())
    }
}

/// A binding's definition and, for a type, the impls beside it.
pub fn definitions_of(expander: &mut Expander, binding: BindingId) -> Vec<DefinitionId> {
    let mut definitions = expander.earlier.reused.get(&binding).cloned().unwrap_or_default();
    definitions.extend(expander.scopes[binding].definition);
    if let Meaning::Type(id) = expander.scopes[binding].meaning {
        let home = expander.scopes[binding].scope;
        expander.sweep_module(expander.scopes[home].module);
        let impls =
            expander.types.definitions[id].impls.iter().map(|&each| &expander.types.impls[each]);
        definitions
            .extend(impls.filter(|each| each.scope == home).filter_map(|each| each.definition));
    }
    definitions
}

/// The run-time code for these definitions of the library, with all that they need.
pub fn library_code<'a>(expander: &mut Expander<'a>, used: &[BindingId]) -> Vec<Expr<'a>> {
    let uses: Vec<_> = used.iter().map(|&binding| (binding, Site::NONE)).collect();
    let mut closure = Closure::default();
    let _ = closure.reach(expander, &uses, Phase::RunTime, &|_, _| false);
    let ordered = library_order(expander, &closure.definitions, Phase::RunTime);
    ordered
        .into_iter()
        .flat_map(|id| expander.definition_core(id).unwrap_or_default().body)
        .copied()
        .collect()
}

/// The library has no order of its own. In a cycle, what a definition needs in order to run at all,
/// such as a class's parent, must still come first.
pub fn library_order(
    expander: &mut Expander,
    definitions: &[DefinitionId],
    phase: Phase,
) -> Vec<DefinitionId> {
    let mut waiting: FxHashSet<DefinitionId> = definitions.iter().copied().collect();
    let mut ordered = Vec::with_capacity(definitions.len());
    for &definition in definitions {
        place(expander, definition, phase, &mut waiting, &mut ordered);
    }
    ordered
}

fn place(
    expander: &mut Expander,
    definition: DefinitionId,
    phase: Phase,
    waiting: &mut FxHashSet<DefinitionId>,
    ordered: &mut Vec<DefinitionId>,
) {
    if !waiting.remove(&definition) {
        return;
    }
    let mut needed: Vec<&Expr> =
        expander.definition_core(definition).unwrap_or_default().body.iter().collect();
    while let Some(core) = needed.pop() {
        match core.kind {
            Kind::Variable(binding) if let Some(earlier) = expander.scopes[binding].definition => {
                place(expander, earlier, phase, waiting, ordered);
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
