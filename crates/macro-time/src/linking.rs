//! Getting a piece of core to run: only the definitions that it reaches are evaluated, each once
//! in a realm, and top-level statements never are.

use lather_emit::ir::{Block, Entry, Expr, Key, Kind, Pattern, Phase};
use lather_emit::{Mapping, ScriptNames};
use lather_link::{Closure, library_order};
use lather_model::{
    BindingId, DefinitionId, Fault, ItemKind, MacroHost, Meaning, ModuleId, Problem, ProcedureId,
    Program, Reported, references, variable,
};
use lather_syntax::{Site, stack};
use rquickjs::Value;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::failure::{Failure, Run};
use crate::realm::Realm;

/// What has been evaluated in one realm.
#[derive(Default)]
pub struct Loaded<'a> {
    procedures: FxHashMap<ProcedureId, Value<'a>>,
    /// The bindings that are ready, with all that they reach.
    ready: FxHashSet<BindingId>,
    /// Whether each definition that was begun came to its end.
    evaluated: FxHashMap<DefinitionId, bool>,
    names: ScriptNames,
    /// The source mappings of each script that has been run.
    mappings: Vec<Vec<Mapping>>,
}

const SCRIPT: &str = "macro-time-";

impl Loaded<'_> {
    /// Forgets what is loaded, as [`Evaluator::forget`](lather_model::Evaluator::forget) describes.
    pub fn forget(&mut self, restored: &[(DefinitionId, DefinitionId)]) {
        self.procedures.clear();
        self.ready.clear();
        self.evaluated.retain(|_, is_done| *is_done);
        for (definition, replacement) in restored {
            if self.evaluated.contains_key(replacement) {
                self.evaluated.remove(definition);
            }
        }
    }

    pub fn mappings_of(&self, script: &str) -> Option<&[Mapping]> {
        Some(self.mappings.get(script.strip_prefix(SCRIPT)?.parse::<usize>().ok()?)?)
    }
}

impl<'a> Realm<'a> {
    /// Returns the JavaScript function for a procedure, which is evaluated on first use.
    #[inline]
    pub fn procedure(&self, host: &mut dyn MacroHost<'a>, id: ProcedureId) -> Run<Value<'a>> {
        if let Some(function) = self.loaded.borrow().procedures.get(&id) {
            return Ok(function.clone());
        }
        let core = host.macros.procedures[id].core;
        let function = self.evaluate(host, &core)?;
        self.loaded.borrow_mut().procedures.insert(id, function.clone());
        Ok(function)
    }

    /// Evaluates a piece of core, after the definitions that it reaches.
    pub fn evaluate(&self, host: &mut dyn MacroHost<'a>, core: &Expr<'a>) -> Run<Value<'a>> {
        let mut uses = Vec::new();
        references(&host.scopes, core, Phase::MacroTime, &mut uses);
        let mut closure = Closure::default();
        let is_ready = |binding| self.loaded.borrow().ready.contains(&binding);
        closure.reach(host, &uses, Phase::MacroTime, &is_ready)?;
        self.link(host, &closure)?;
        self.loaded.borrow_mut().ready.extend(closure.bindings.iter().map(|reached| reached.0));
        self.run_core(host, &[], &[*core])
    }

    fn link(&self, host: &mut dyn MacroHost<'a>, closure: &Closure) -> Run<()> {
        for &id in &closure.definitions {
            if host.core_of(id)?.is_broken
                || self.loaded.borrow().evaluated.get(&id) == Some(&false)
            {
                return Err(host.fail(Fault::Broken(id)).into());
            }
        }
        let mut namespaces = Vec::new();
        for &(binding, site) in &closure.bindings {
            let value = match host.scopes[binding].meaning {
                Meaning::Primitive(primitive) => self.function(primitive)?,
                Meaning::Namespace(import) if let Some(module) = host.loaded_module(import) => {
                    namespaces.push((binding, module));
                    continue;
                }
                Meaning::Namespace(import) => self.foreign(host, import, None)?,
                Meaning::Foreign(import, name) => self.foreign(host, import, Some(name))?,
                _ if host.scopes[binding].definition.is_some() => continue,
                _ => {
                    let problem = Problem::NoValueAtMacroTime(host.scopes[binding].identifier.name);
                    return Err(Failure::Problem(site, Box::new(problem)));
                }
            };
            let name = self.loaded.borrow_mut().names.name(binding, host.tables()).to_owned();
            self.ctx.globals().set(name, value)?;
        }

        let is_new = |id: &DefinitionId| !self.loaded.borrow().evaluated.contains_key(id);
        let (functions, values): (Vec<_>, Vec<_>) =
            (closure.definitions.iter().copied().filter(is_new))
                .partition(|&id| matches!(host.definitions[id].item.kind, ItemKind::Function(_)));
        self.run_definitions(host, &functions)?;
        let (from_library, mut values): (Vec<_>, Vec<_>) =
            values.into_iter().partition(|&id| host.definitions[id].module == ModuleId::LIBRARY);
        let from_library = library_order(host, &from_library, Phase::MacroTime);
        self.run_definitions(host, &from_library)?;

        values.sort_by_key(|&id| {
            (host.readiness(&host.definitions[id].item), host.definitions[id].item.order)
        });
        let modules = if values.is_empty() && namespaces.is_empty() {
            Vec::new()
        } else {
            running_order(host)
        };
        for module in modules {
            for &(binding, source) in namespaces
                .iter()
                .filter(|pair| host.scopes.module_of(pair.0) == module)
                .collect::<Vec<_>>()
            {
                let object = namespace_object(host, source);
                let declaration = host.build.declaration(Pattern::Variable(binding), object);
                self.run_core(host, &[], &[declaration])?;
            }
            for &id in &values {
                if host.definitions[id].module == module && is_new(&id) {
                    let mut result = Ok(());
                    host.evaluating(id, &mut |host| result = self.run_definitions(host, &[id]));
                    result?;
                }
            }
        }
        Ok(())
    }

    fn run_definitions(
        &self,
        host: &mut dyn MacroHost<'a>,
        definitions: &[DefinitionId],
    ) -> Run<()> {
        let (mut hoisted, mut body) = (Vec::new(), Vec::new());
        for &id in definitions {
            let core = host.core_of(id)?;
            hoisted.extend(core.hoisted);
            body.extend(core.body);
        }
        let mark = |is_done| {
            self.loaded.borrow_mut().evaluated.extend(definitions.iter().map(|&id| (id, is_done)))
        };
        mark(false);
        if !body.is_empty() {
            self.run_core(host, &hoisted, &body)?;
        }
        mark(true);
        Ok(())
    }

    fn run_core(
        &self,
        host: &mut dyn MacroHost<'a>,
        hoisted: &[BindingId],
        body: &[Expr<'a>],
    ) -> Run<Value<'a>> {
        let block = Block { hoisted: host.slice(hoisted), body: host.slice(body) };
        let emitted = lather_emit::emit_script(
            &block,
            host.tables(),
            Phase::MacroTime,
            &mut self.loaded.borrow_mut().names,
        );
        let emitted = emitted.map_err(|misplaced| {
            for (site, problem) in Problem::all_misplaced(misplaced) {
                host.fail(Fault::Problem(site, Box::new(problem)));
            }
            Reported
        })?;
        let name = format!("{SCRIPT}{}", self.loaded.borrow().mappings.len());
        self.loaded.borrow_mut().mappings.push(emitted.mappings);
        self.run_script(host, &emitted.code, &name)
    }
}

/// Builds the core for an object of a Lather module's exports.
pub fn namespace_object<'a>(host: &mut dyn MacroHost<'a>, module: ModuleId) -> Expr<'a> {
    let entry = |(name, binding), host: &dyn MacroHost<'a>| {
        Entry::Property(Key::Named(host.text(name)), variable(binding, Site::NONE))
    };
    let entries: Vec<Entry> =
        host.exported_variables(module).into_iter().map(|export| entry(export, host)).collect();
    Expr::new(Kind::Object(host.slice(&entries)), Site::NONE)
}

/// The modules that have been read, each after those that it imports, as they would run.
fn running_order(program: &Program) -> Vec<ModuleId> {
    fn visit(
        program: &Program,
        id: ModuleId,
        seen: &mut FxHashSet<ModuleId>,
        order: &mut Vec<ModuleId>,
    ) {
        if seen.insert(id) {
            let module = &program.modules[id];
            let imported =
                module.imports.iter().filter_map(|&import| program.loaded_module(import));
            for earlier in module.language.into_iter().chain(imported) {
                stack::deeper(|| visit(program, earlier, seen, order));
            }
            order.push(id);
        }
    }
    let (mut seen, mut order) = (FxHashSet::default(), Vec::new());
    program.modules.ids().for_each(|id| visit(program, id, &mut seen, &mut order));
    order
}
