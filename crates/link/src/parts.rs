//! The library as many small modules, for bundlers: a bundle then holds each definition that it
//! needs once, and no other, however little the bundler can prove about side effects.
//!
//! A part is one definition, or all those of a cycle, and goes by the first of their names. So
//! parts import each other without cycles, and no order of loading finds a class before its parent.

use std::collections::BTreeMap;

use lather_emit::ir::{Export, Import, Module, Phase};
use lather_library as library;
use lather_model::{BindingId, Demand, references};
use rustc_hash::FxHashMap;

use crate::closure::{definitions_of, library_order};
use crate::imports::library_export_name;

/// The prefix of a part's specifier, which the part's name follows.
pub const LIBRARY_PARTS: &str = "lather:library/";

/// The imports that bring in these definitions of the library.
pub fn imports(program: &mut dyn Demand, used: &[BindingId]) -> Vec<Import> {
    Graph { program, uses: FxHashMap::default() }.imports(used)
}

/// Links the part of the library with this name, if there is one.
pub fn module<'a>(program: &mut dyn Demand<'a>, name: &str) -> Option<Module<'a>> {
    let defined = library::defined_names().find(|defined| library_export_name(defined) == name)?;
    let defined = program.intern(defined);
    let first = program.library_binding(defined)?;
    program.scopes[first].meaning.is_variable().then_some(())?;

    let mut graph = Graph { program, uses: FxHashMap::default() };
    let members = graph.part_of(first);
    let mut module = Module::default();
    let (mut needed, mut definitions) = (Vec::new(), Vec::new());
    for &variable in &members {
        module.exports.push(Export { name: graph.name(variable), variable });
        needed.extend(graph.uses(variable).iter().filter(|used| !members.contains(used)));
        definitions.extend(definitions_of(graph.program, variable));
    }
    module.imports = graph.imports(&needed);
    for definition in library_order(program, &definitions, Phase::RunTime) {
        module.body.extend(program.core_of(definition).unwrap_or_default().body);
    }
    Some(module)
}

struct Graph<'g, 'a> {
    program: &'g mut dyn Demand<'a>,
    uses: FxHashMap<BindingId, Vec<BindingId>>,
}

impl Graph<'_, '_> {
    fn imports(&mut self, used: &[BindingId]) -> Vec<Import> {
        let mut by_part: BTreeMap<String, BTreeMap<String, BindingId>> = BTreeMap::new();
        for &binding in used {
            let first = self.part_of(binding)[0];
            by_part.entry(self.name(first)).or_default().insert(self.name(binding), binding);
        }
        let imports = by_part.into_iter().map(|(part, names)| Import {
            specifier: format!("{LIBRARY_PARTS}{part}"),
            names: names.into_iter().collect(),
            ..Import::default()
        });
        imports.collect()
    }

    /// The definitions that both reach this one and are reached by it, in the order of their names.
    fn part_of(&mut self, binding: BindingId) -> Vec<BindingId> {
        let mut members = self.reach(binding);
        members.retain(|&other| self.reach(other).contains(&binding));
        members.sort_by_cached_key(|&member| self.name(member));
        members
    }

    /// Returns the definitions that `start` reaches, itself included.
    fn reach(&mut self, start: BindingId) -> Vec<BindingId> {
        let (mut reached, mut next) = (vec![start], 0);
        while let Some(&binding) = reached.get(next) {
            next += 1;
            for &used in self.uses(binding) {
                if !reached.contains(&used) {
                    reached.push(used);
                }
            }
        }
        reached
    }

    fn uses(&mut self, binding: BindingId) -> &[BindingId] {
        self.uses.entry(binding).or_insert_with(|| {
            let mut found = Vec::new();
            for definition in definitions_of(self.program, binding) {
                for core in self.program.core_of(definition).unwrap_or_default().body {
                    references(&self.program.scopes, core, Phase::RunTime, &mut found);
                }
            }
            found.into_iter().map(|(used, _)| used).collect()
        })
    }

    fn name(&self, binding: BindingId) -> String {
        library_export_name(self.program.text(self.program.scopes[binding].identifier.name))
    }
}
