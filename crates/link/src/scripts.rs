//! From the core of a session's input to its scripts. Each top-level variable is a global: those of
//! the library are defined when first used, and those of modules are getters, so that they stay
//! live.

use std::path::{Path, PathBuf};

use lather_emit::ir::{Block, Expr, Kind, Phase};
use lather_emit::{ScriptNames, js_spelling};
use lather_model::{
    BindingId, Demand, ImportId, ImportTarget, Imported, ItemKind, Layout, Meaning, ModuleCore,
    ModuleId, Mutability, Outcome, Problem, Problems, Program, Reported, references,
};
use lather_syntax::{Name, Site};
use rustc_hash::FxHashSet;

use crate::Output;
use crate::closure::{Closure, library_order};
use crate::mapping::Mapper;
use crate::variables::VariableChanges;

/// The scripts to run for an input, in the order of the fields. Each is strict and may `await`.
#[derive(Debug)]
pub struct Scripts {
    /// What the input is called in diagnostics and source maps.
    pub name: String,
    /// The library's definitions that no earlier input has used.
    pub library: Option<Output>,
    /// The Lather modules that the scripts import, each by this very path.
    pub modules: Vec<PathBuf>,
    /// The script that loads modules and defines globals for their exports, if any are needed.
    pub imports: Option<String>,
    /// The input's own script. Its last statement gives the input's value, which is `undefined` for
    /// a declaration.
    pub input: Output,
}

/// What the scripts of a session's inputs have defined so far.
#[derive(Default)]
pub struct ScriptLinker {
    names: ScriptNames,
    /// The bindings of the library and of modules that have their globals.
    defined: FxHashSet<BindingId>,
    /// The bindings of `defined` that the latest input imported.
    imported: Vec<BindingId>,
    /// The bindings that are known to reach nothing that exists only at macro time.
    can_run: FxHashSet<BindingId>,
    earlier_imports: usize,
}

/// A specifier, and each global that it gives with the export's name, if not the namespace.
type Request = (String, Vec<(String, Option<String>)>);

impl ScriptLinker {
    /// Starts a new input.
    pub fn begin(&mut self, program: &Program) {
        self.earlier_imports = program.modules[ModuleId::ENTRY].imports.len();
        self.imported.clear();
    }

    /// Takes back the latest input, so that what it imported is imported again when needed.
    pub fn retract(&mut self) {
        for binding in self.imported.drain(..) {
            self.defined.remove(&binding);
        }
        self.can_run.clear();
    }

    /// Links the scripts for a block that [`ScriptLinker::run_time_block`] returned. `name` is that
    /// of the input.
    pub fn link<'a>(
        &mut self,
        program: &mut dyn Demand<'a>,
        block: &Block<'a>,
        name: String,
    ) -> Result<Scripts, Problems> {
        let mut uses = Vec::new();
        for core in block.body {
            references(&program.scopes, core, Phase::RunTime, &mut uses);
        }
        let input = self.emit_input(program, block, &uses)?;
        let (modules, imports) = self.imports(program, &uses);
        uses.retain(|&(used, _)| program.scopes.module_of(used) == ModuleId::LIBRARY);
        Ok(Scripts { name, library: self.library(program, &uses)?, modules, imports, input })
    }

    /// Returns an input's core without the definitions that exist only at macro time.
    pub fn run_time_block<'a>(
        &mut self,
        program: &mut dyn Demand<'a>,
        forms: &ModuleCore<'a>,
    ) -> Result<Block<'a>, Problems> {
        if !program.scopes.redeclared.is_empty() {
            self.can_run.clear();
        }
        let (mut kept, mut problems) = (Vec::new(), Problems::new());
        for (item, core) in forms {
            let mut uses = Vec::new();
            for core in core.body {
                references(&program.scopes, core, Phase::RunTime, &mut uses);
            }
            match self.macro_time_use(program, &uses).map_err(already_reported)? {
                None => kept.push((item, core)),
                Some(_) if item.definition.is_some() => {}
                Some((site, name, primitive)) => {
                    problems.push((site, Problem::MacroTimeOnly { name, primitive }));
                }
            }
        }
        if !problems.is_empty() {
            return Err(problems);
        }
        kept.sort_by_key(|(item, _)| program.readiness(item));
        let hoisted: Vec<_> = kept.iter().flat_map(|(_, core)| core.hoisted).copied().collect();
        let mut body: Vec<_> = kept.iter().flat_map(|(_, core)| core.body).copied().collect();
        let last = forms.last().map(|(item, _)| item.kind);
        if !matches!(last, Some(ItemKind::Expression | ItemKind::Special(_))) {
            body.push(Expr::new(Kind::Undefined, Site::NONE));
        }
        Ok(Block { hoisted: program.slice(&hoisted), body: program.slice(&body) })
    }

    /// The first of these uses to reach a primitive: its site, its name and the primitive's.
    fn macro_time_use(
        &mut self,
        program: &mut dyn Demand,
        uses: &[(BindingId, Site)],
    ) -> Outcome<Option<(Site, Name, Name)>> {
        for &(used, site) in uses {
            let mut closure = Closure::default();
            let is_settled = |binding| self.can_run.contains(&binding);
            closure.reach(program, &[(used, site)], Phase::RunTime, &is_settled)?;
            let reached = closure.bindings.iter().map(|&(binding, _)| binding);
            let name = |binding: BindingId| program.scopes[binding].identifier.name;
            let is_primitive = |&binding: &BindingId| {
                matches!(program.scopes[binding].meaning, Meaning::Primitive(_))
            };
            if let Some(primitive) = reached.clone().find(is_primitive) {
                return Ok(Some((site, name(used), name(primitive))));
            }
            self.can_run.extend(reached);
        }
        Ok(None)
    }

    /// Emits an input with each mutable variable that it uses taken as assigned, since a later
    /// input or another module may assign it.
    fn emit_input<'a>(
        &mut self,
        program: &Program<'a>,
        block: &Block<'a>,
        uses: &[(BindingId, Site)],
    ) -> Result<Output, Problems> {
        let mut variables = VariableChanges::default();
        for &(used, _) in uses {
            if matches!(program.scopes[used].meaning, Meaning::Variable(Mutability::Mutable)) {
                variables.edit(program, used).assigned = true;
            }
        }
        emit_script(program, block, &variables, &mut self.names)
    }

    fn library(
        &mut self,
        program: &mut dyn Demand,
        uses: &[(BindingId, Site)],
    ) -> Result<Option<Output>, Problems> {
        let mut closure = Closure::default();
        let is_defined = |binding| self.defined.contains(&binding);
        closure.reach(program, uses, Phase::RunTime, &is_defined).map_err(already_reported)?;
        if closure.definitions.is_empty() {
            return Ok(None);
        }
        let mut body = Vec::new();
        for id in library_order(program, &closure.definitions, Phase::RunTime) {
            body.extend(program.core_of(id).map_err(already_reported)?.body);
        }
        body.push(Expr::new(Kind::Undefined, Site::NONE));
        let block = Block { hoisted: &[], body: program.slice(&body) };
        let output = emit_script(program, &block, &VariableChanges::default(), &mut self.names)?;
        self.defined.extend(closure.bindings.iter().map(|&(binding, _)| binding));
        Ok(Some(output))
    }

    /// Loads what the input imports, and whatever else of other modules it is the first to use.
    fn imports(
        &mut self,
        program: &mut dyn Demand,
        uses: &[(BindingId, Site)],
    ) -> (Vec<PathBuf>, Option<String>) {
        let (mut modules, mut requests) = (Vec::new(), Vec::new());
        let written = program.modules[ModuleId::ENTRY].imports[self.earlier_imports..].to_vec();
        for id in written {
            let specifier = match program.import_target(id) {
                ImportTarget::File(file) => {
                    if let Imported::Source(path) = &file {
                        modules.push(path.clone());
                    }
                    WholePaths.specifier(&file)
                }
                ImportTarget::External => program.imports[id].specifier.to_owned(),
            };
            requests.extend(self.written_import(program, id, specifier));
        }
        for &(binding, _) in uses {
            let home = program.scopes.module_of(binding);
            if matches!(home, ModuleId::ENTRY | ModuleId::LIBRARY) || !self.defined.insert(binding)
            {
                continue;
            }
            self.imported.push(binding);
            let export = match program.public_name(binding) {
                Some(name) => program.text(name).to_owned(),
                None => program.reserved_name(binding),
            };
            let global = self.names.name(binding, program.tables()).to_owned();
            let path = &program.modules[home].path;
            modules.push(path.clone());
            requests.push((path.to_string_lossy().into_owned(), vec![(global, Some(export))]));
        }
        let script = (!requests.is_empty()).then(|| {
            let (function, requests) = (include_str!("../js/link.js"), serde_json::json!(requests));
            format!("{{\n{function}\nawait link({requests});\n}}")
        });
        (modules, script)
    }

    /// Returns the request for an `import` form. As in a file, a module that is imported only for
    /// its macros is not run.
    fn written_import(
        &mut self,
        program: &mut dyn Demand,
        id: ImportId,
        specifier: String,
    ) -> Option<Request> {
        let names = program.imports[id].bindings.clone();
        let (mut is_run, mut globals) = (names.is_empty(), Vec::new());
        for name in names {
            let target = program.follow(name.binding);
            let meaning = program.scopes[target].meaning;
            is_run |= meaning.is_variable();
            let export = match meaning {
                _ if target != name.binding => continue,
                Meaning::Foreign(_, export) => Some(js_spelling(program.text(export)).into_owned()),
                _ => None,
            };
            globals.push((self.names.name(target, program.tables()).to_owned(), export));
        }
        (is_run && !program.imports[id].is_dynamic).then_some((specifier, globals))
    }
}

/// Emits a block of run-time core as a script with its source map.
pub fn emit_script<'a>(
    program: &Program<'a>,
    block: &Block<'a>,
    variables: &VariableChanges,
    names: &mut ScriptNames,
) -> Result<Output, Problems> {
    let tables = variables.applied_to(program);
    let emitted = lather_emit::emit_script(block, tables, Phase::RunTime, names)
        .map_err(Problem::all_misplaced)?;
    let mut mapper = Mapper::maker(program)();
    mapper.extend(emitted.mappings);
    let source_map = mapper.finish(program, &WholePaths);
    Ok(Output { code: emitted.code, source_map, ..Output::default() })
}

fn already_reported(Reported: Reported) -> Problems {
    Problems::new()
}

/// The layout of a script, which is in no folder and so imports each file by its whole path.
pub struct WholePaths;

impl Layout for WholePaths {
    fn specifier(&self, imported: &Imported) -> String {
        let (Imported::Source(path) | Imported::Asset(path)) = imported;
        path.to_string_lossy().into_owned()
    }

    fn library(&self) -> Option<String> {
        None
    }

    fn source_name(&self, source: &Path) -> String {
        source.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }
}
