//! From the core of an input to its scripts. Each top-level variable is a global: those of the
//! library are defined when first used, and those of modules are getters, so that they stay live.

use std::path::PathBuf;

use lather_emit::ir::{Block, Expr, Kind, Phase};
use lather_emit::{ScriptNames, js_spelling};
use lather_syntax::{Name, Site};
use rustc_hash::FxHashSet;

use super::{Forms, WholePaths};
use crate::compile::{report_misplaced, tables};
use crate::expand::body::ItemKind;
use crate::expand::imports::{ImportId, Target};
use crate::expand::modules::ModuleId;
use crate::expand::problem::Problem;
use crate::expand::scope::{BindingId, Meaning, Mutability};
use crate::expand::{Expander, Outcome, Reported};
use crate::link::closure::{Closure, library_order, references};
use crate::mapping::Mapper;
use crate::{Imported, Layout, Output};

/// What to run for an input, in this order. Each is a strict script that may `await`.
#[derive(Debug)]
pub struct Scripts {
    /// What the input is called in diagnostics and source maps.
    pub name: String,
    /// The library's definitions that no earlier input has used.
    pub library: Option<Output>,
    /// The Lather modules that the scripts import, each by this very path.
    pub modules: Vec<PathBuf>,
    pub imports: Option<String>,
    /// Its last statement gives the input's value, which is `undefined` for a declaration.
    pub input: Output,
}

#[derive(Default)]
pub struct Linker {
    names: ScriptNames,
    /// The bindings of the library and of modules that have their globals.
    defined: FxHashSet<BindingId>,
    /// Those of them that the latest input imported.
    imported: Vec<BindingId>,
    /// The bindings that are known to reach nothing that exists only at macro time.
    can_run: FxHashSet<BindingId>,
    earlier_imports: usize,
}

/// A specifier, and each global that it gives with the export's name, if not the namespace.
type Request = (String, Vec<(String, Option<String>)>);

impl Linker {
    pub fn begin(&mut self, expander: &Expander) {
        self.earlier_imports = expander.modules[ModuleId::ENTRY].imports.len();
        self.imported.clear();
    }

    pub fn retract(&mut self) {
        for binding in self.imported.drain(..) {
            self.defined.remove(&binding);
        }
        self.can_run.clear();
    }

    pub fn link<'a>(
        &mut self,
        expander: &mut Expander<'a>,
        forms: &Forms<'a>,
        name: String,
    ) -> Outcome<Scripts> {
        let block = self.run_time_block(expander, forms)?;
        let mut uses = Vec::new();
        for core in block.body {
            references(&expander.scopes, core, Phase::RunTime, &mut uses);
        }
        let input = self.emit_input(expander, &block, &uses)?;
        let (modules, imports) = self.imports(expander, &uses);
        uses.retain(|&(used, _)| expander.scopes.module_of(used) == ModuleId::LIBRARY);
        Ok(Scripts { name, library: self.library(expander, &uses)?, modules, imports, input })
    }

    /// The input without the definitions that exist only at macro time.
    pub fn run_time_block<'a>(
        &mut self,
        expander: &mut Expander<'a>,
        forms: &Forms<'a>,
    ) -> Outcome<Block<'a>> {
        if !expander.scopes.redeclared.is_empty() {
            self.can_run.clear();
        }
        let mut kept = Vec::new();
        for (item, core) in forms {
            let mut uses = Vec::new();
            for core in core.body {
                references(&expander.scopes, core, Phase::RunTime, &mut uses);
            }
            match self.macro_time_use(expander, &uses)? {
                None => kept.push((item, core)),
                Some(_) if item.definition.is_some() => {}
                Some((site, name, primitive)) => {
                    expander.report(site, Problem::MacroTimeOnly { name, primitive });
                }
            }
        }
        if expander.has_errors() {
            return Err(Reported);
        }
        kept.sort_by_key(|(item, _)| expander.readiness(item));
        let hoisted: Vec<_> = kept.iter().flat_map(|(_, core)| core.hoisted).copied().collect();
        let mut body: Vec<_> = kept.iter().flat_map(|(_, core)| core.body).copied().collect();
        let last = forms.last().map(|(item, _)| item.kind);
        if !matches!(last, Some(ItemKind::Expression | ItemKind::Special(_))) {
            body.push(Expr::new(Kind::Undefined, Site::NONE));
        }
        Ok(Block { hoisted: expander.slice(&hoisted), body: expander.slice(&body) })
    }

    /// The first of these uses to reach a primitive: its site, its name and the primitive's.
    fn macro_time_use(
        &mut self,
        expander: &mut Expander,
        uses: &[(BindingId, Site)],
    ) -> Outcome<Option<(Site, Name, Name)>> {
        for &(used, site) in uses {
            let mut closure = Closure::default();
            let is_settled = |_: &Expander, binding| self.can_run.contains(&binding);
            closure.reach(expander, &[(used, site)], Phase::RunTime, &is_settled)?;
            let reached = closure.bindings.iter().map(|&(binding, _)| binding);
            let name = |binding: BindingId| expander.scopes[binding].identifier.name;
            let is_primitive = |&binding: &BindingId| {
                matches!(expander.scopes[binding].meaning, Meaning::Primitive(_))
            };
            if let Some(primitive) = reached.clone().find(is_primitive) {
                return Ok(Some((site, name(used), name(primitive))));
            }
            self.can_run.extend(reached);
        }
        Ok(None)
    }

    /// A later input may assign a variable that none has yet, and so may another module.
    fn emit_input<'a>(
        &mut self,
        expander: &mut Expander<'a>,
        block: &Block<'a>,
        uses: &[(BindingId, Site)],
    ) -> Outcome<Output> {
        let mut unassigned = Vec::new();
        for &(used, _) in uses {
            if matches!(expander.scopes[used].meaning, Meaning::Variable(Mutability::Mutable))
                && !std::mem::replace(&mut expander.scopes.variable(used).assigned, true)
            {
                unassigned.push(used);
            }
        }
        let output = emit(expander, block, &mut self.names);
        for binding in unassigned {
            expander.scopes.variable(binding).assigned = false;
        }
        output
    }

    fn library(
        &mut self,
        expander: &mut Expander,
        uses: &[(BindingId, Site)],
    ) -> Outcome<Option<Output>> {
        let mut closure = Closure::default();
        let is_defined = |_: &Expander, binding| self.defined.contains(&binding);
        closure.reach(expander, uses, Phase::RunTime, &is_defined)?;
        if closure.definitions.is_empty() {
            return Ok(None);
        }
        let mut body = Vec::new();
        for id in library_order(expander, &closure.definitions, Phase::RunTime) {
            body.extend(expander.definition_core(id)?.body);
        }
        body.push(Expr::new(Kind::Undefined, Site::NONE));
        let block = Block { hoisted: &[], body: expander.slice(&body) };
        let output = emit(expander, &block, &mut self.names)?;
        self.defined.extend(closure.bindings.iter().map(|&(binding, _)| binding));
        Ok(Some(output))
    }

    /// Loads what the input imports, and whatever else of other modules it is the first to use.
    fn imports(
        &mut self,
        expander: &mut Expander,
        uses: &[(BindingId, Site)],
    ) -> (Vec<PathBuf>, Option<String>) {
        let (mut modules, mut requests) = (Vec::new(), Vec::new());
        let written = expander.modules[ModuleId::ENTRY].imports[self.earlier_imports..].to_vec();
        for id in written {
            let specifier = match expander.import_target(id) {
                Target::File(file) => {
                    if let Imported::Source(path) = &file {
                        modules.push(path.clone());
                    }
                    WholePaths.specifier(&file)
                }
                Target::External => expander.imports[id].specifier.to_owned(),
            };
            requests.extend(self.written_import(expander, id, specifier));
        }
        for &(binding, _) in uses {
            let home = expander.scopes.module_of(binding);
            if matches!(home, ModuleId::ENTRY | ModuleId::LIBRARY) || !self.defined.insert(binding)
            {
                continue;
            }
            self.imported.push(binding);
            let export = match expander.public_name(binding) {
                Some(name) => expander.text(name).to_owned(),
                None => expander.reserved_name(binding),
            };
            let global = self.names.name(binding, tables(expander)).to_owned();
            let path = &expander.modules[home].path;
            modules.push(path.clone());
            requests.push((path.to_string_lossy().into_owned(), vec![(global, Some(export))]));
        }
        let script = (!requests.is_empty()).then(|| {
            let (function, requests) =
                (include_str!("../../js/link.js"), serde_json::json!(requests));
            format!("{{\n{function}\nawait link({requests});\n}}")
        });
        (modules, script)
    }

    /// As in a file, a module that is imported only for its macros is not run.
    fn written_import(
        &mut self,
        expander: &mut Expander,
        id: ImportId,
        specifier: String,
    ) -> Option<Request> {
        let names = expander.imports[id].bindings.clone();
        let (mut is_run, mut globals) = (names.is_empty(), Vec::new());
        for name in names {
            let target = expander.follow(name.binding);
            let meaning = expander.scopes[target].meaning;
            is_run |= meaning.is_variable();
            let export = match meaning {
                _ if target != name.binding => continue,
                Meaning::Foreign(_, export) => {
                    Some(js_spelling(expander.text(export)).into_owned())
                }
                _ => None,
            };
            globals.push((self.names.name(target, tables(expander)).to_owned(), export));
        }
        (is_run && !expander.imports[id].is_dynamic).then_some((specifier, globals))
    }
}

pub fn emit<'a>(
    expander: &mut Expander<'a>,
    block: &Block<'a>,
    names: &mut ScriptNames,
) -> Outcome<Output> {
    let emitted = lather_emit::emit_script(block, tables(expander), Phase::RunTime, names);
    let emitted = emitted.map_err(|misplaced| report_misplaced(expander, misplaced))?;
    let mut mapper = Mapper::new(expander);
    mapper.extend(emitted.mappings);
    let source_map = mapper.finish(expander, &WholePaths);
    Ok(Output { code: emitted.code, source_map, ..Output::default() })
}
