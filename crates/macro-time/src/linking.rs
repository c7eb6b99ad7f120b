//! Getting a piece of core to run: only the definitions that it reaches are evaluated, each once
//! in a realm, and top-level statements never are.

use lather_emit::ir::{Entry, Expr, Key, Kind, Phase};
use lather_link::{Closure, library_order};
use lather_model::{
    BindingId, DefinitionId, Fault, ImportId, ItemKind, MacroHost, Meaning, ModuleId, Problem,
    ProcedureId, Program, references, variable,
};
use lather_syntax::{Name, Site, stack};
use rquickjs::Value;
use rustc_hash::FxHashSet;
use std::path::PathBuf;

use crate::failure::{Failure, Run};
use crate::loaded::Step;
use crate::machine::Machine;
use crate::realms::{Ingredient, StartKey};
use crate::state::{Conduct, is_inert};

/// What some core reaches that a realm does not have ready, in the order of loading.
#[derive(Default)]
pub struct Plan {
    /// The heap's turn in which the plan was made. In another, other things may be ready.
    turn: usize,
    closure: Closure,
    /// The imports from JavaScript.
    imports: Vec<Import>,
    /// The definitions that are not inert, and the namespaces of Lather modules.
    values: Vec<(ModuleId, Stateful)>,
}

/// A name that is imported from JavaScript.
struct Import {
    binding: BindingId,
    id: ImportId,
    /// The name of the export, or `None` for the namespace.
    name: Option<Name>,
    /// Its files, if the entry imports it. A shared import needs resolving only if no start has it.
    files: Option<Vec<PathBuf>>,
}

#[derive(Clone, Copy)]
enum Stateful {
    Namespace(BindingId, ModuleId),
    Value(DefinitionId),
}

impl Plan {
    /// The part of the plan that has state and can be shared between modules.
    fn key(&self) -> StartKey {
        let imports = self.imports.iter().map(|import| {
            import.files.clone().map_or(Ingredient::Import(import.binding), Ingredient::Files)
        });
        let shared = self.values.iter().filter(|(module, _)| *module != ModuleId::ENTRY);
        let values = shared.map(|(_, value)| match *value {
            Stateful::Namespace(binding, _) => Ingredient::Import(binding),
            Stateful::Value(id) => Ingredient::Value(id),
        });
        imports.chain(values).collect()
    }
}

impl<'a> Machine<'a> {
    /// Expands all that a procedure reaches, unless its realm has it ready. That may run macros in
    /// other realms, which is cheapest before the procedure's own call has begun.
    #[inline]
    pub fn plan_procedure(
        &self,
        host: &mut dyn MacroHost<'a>,
        id: ProcedureId,
    ) -> Run<Option<Plan>> {
        self.enter(host);
        if self.loaded.borrow().linked.contains(&id) {
            return Ok(None);
        }
        let core = host.macros.procedures[id].core;
        self.plan(host, &core).map(Some)
    }

    /// Makes a procedure ready to be called in the current realm.
    #[cold]
    pub fn link_procedure(
        &self,
        host: &mut dyn MacroHost<'a>,
        id: ProcedureId,
        plan: Plan,
    ) -> Run<()> {
        let procedure = host.macros.procedures[id];
        let mut plan =
            if plan.turn == self.turn() { plan } else { self.plan(host, &procedure.core)? };
        if self.can_start_again() && !plan.key().is_empty() {
            // The realm may have had some of the inert code, which a start need not have.
            self.loaded.borrow_mut().ready.clear();
            plan = self.plan(host, &procedure.core)?;
            self.start_again(host, plan.key(), &|host| self.link(host, &plan, false))?;
        }
        if procedure.module != ModuleId::LIBRARY {
            self.note_code(host, &procedure.core, &plan)?;
        }
        self.link(host, &plan, true)?;
        if let Kind::Function(_) = procedure.core.kind {
            self.load(host, Step::Procedure(id))?;
        } else {
            let function = self.value_of(host, &procedure.core)?;
            self.loaded.borrow_mut().procedures.insert(id, self.keep(&function));
        }
        self.loaded.borrow_mut().linked.insert(id);
        Ok(())
    }

    /// Evaluates a piece of core during a call, after the definitions that it reaches.
    pub fn evaluate(&self, host: &mut dyn MacroHost<'a>, core: &Expr<'a>) -> Run<Value<'a>> {
        let plan = self.plan(host, core)?;
        self.note_code(host, core, &plan)?;
        self.link(host, &plan, true)?;
        self.value_of(host, core)
    }

    /// Notes that a program's own code is about to run in the current realm.
    fn note_code(&self, host: &mut dyn MacroHost<'a>, core: &Expr<'a>, plan: &Plan) -> Run<()> {
        self.note_conduct(|conduct| {
            conduct.observe(host, std::slice::from_ref(core));
            let definitions = plan.closure.definitions.iter().map(|&id| &host.definitions[id]);
            for definition in definitions.filter(|it| it.module != ModuleId::LIBRARY) {
                conduct.observe(host, definition.unit().body);
            }
        });
        let is_stateful = self.is_stateful() || !plan.imports.is_empty() || !plan.values.is_empty();
        if is_stateful { self.note_state(host) } else { Ok(()) }
    }

    /// Notes that the current realm has state, or is about to.
    pub fn note_state(&self, host: &mut dyn MacroHost<'a>) -> Run<()> {
        self.note_conduct(|conduct| *conduct = Conduct::STATEFUL);
        Ok(host.note_state()?)
    }

    fn plan(&self, host: &mut dyn MacroHost<'a>, core: &Expr<'a>) -> Run<Plan> {
        let mut uses = Vec::new();
        references(&host.scopes, core, Phase::MacroTime, &mut uses);
        let mut plan = Plan { turn: self.turn(), ..Plan::default() };
        let is_ready = |binding| self.loaded.borrow().ready.contains(&binding);
        plan.closure.reach(host, &uses, Phase::MacroTime, &is_ready)?;

        let mut namespaces = Vec::new();
        for &(binding, site) in &plan.closure.bindings {
            match host.scopes[binding].meaning {
                Meaning::Namespace(import) if let Some(source) = host.loaded_module(import) => {
                    namespaces.push((binding, source));
                }
                Meaning::Namespace(id) => {
                    plan.imports.push(self.import_of(host, binding, id, None)?)
                }
                Meaning::Foreign(id, name) => {
                    plan.imports.push(self.import_of(host, binding, id, Some(name))?)
                }
                Meaning::Primitive(_) => {}
                _ if host.scopes[binding].definition.is_some() => {}
                _ => {
                    let problem = Problem::NoValueAtMacroTime(host.scopes[binding].identifier.name);
                    return Err(Failure::Problem(site, Box::new(problem)));
                }
            }
        }
        let mut values = plan.closure.definitions.clone();
        values.retain(|&id| !is_inert(host, &host.definitions[id]));
        plan.values = in_running_order(host, host.module(), &namespaces, values);
        Ok(plan)
    }

    /// Describes an imported binding for a plan.
    fn import_of(
        &self,
        host: &mut dyn MacroHost<'a>,
        binding: BindingId,
        id: ImportId,
        name: Option<Name>,
    ) -> Run<Import> {
        let files = (!host.is_shared(binding)).then(|| self.files_of(host, id)).transpose()?;
        Ok(Import { binding, id, name, files })
    }

    /// Loads what a plan needs. Unless it `is_whole`, the entry's values are left for later.
    fn link(&self, host: &mut dyn MacroHost<'a>, plan: &Plan, is_whole: bool) -> Run<()> {
        self.catch_up();
        let Plan { closure, imports, values, .. } = plan;
        let mut missing = Vec::new();
        for &id in &closure.definitions {
            let evaluated = self.loaded.borrow().evaluated.get(&id).copied();
            if host.definitions[id].unit().is_broken || evaluated == Some(false) {
                return Err(host.fail(Fault::Broken(id)).into());
            }
            missing.extend(
                (evaluated.is_none() && is_inert(host, &host.definitions[id])).then_some(id),
            );
        }
        for &(binding, _) in &closure.bindings {
            if let Meaning::Primitive(primitive) = host.scopes[binding].meaning {
                self.load(host, Step::Primitive(binding, primitive))?;
            }
        }
        self.define(host, missing)?;
        let reached = closure.bindings.iter().map(|&(binding, _)| binding);
        let is_librarys = |&id: &BindingId| host.scopes.module_of(id) == ModuleId::LIBRARY;
        let is_new = |id: &BindingId| !self.loaded.borrow().ready.contains(id);
        let ready = reached.clone().filter(is_librarys).filter(is_new).collect();
        self.load(host, Step::Ready(ready))?;

        for import in imports.iter().filter(|it| !self.loaded.borrow().bound.contains(&it.binding))
        {
            let files = import.files.clone().map_or_else(|| self.files_of(host, import.id), Ok)?;
            let value = self.foreign(host, import.id, &files, import.name)?;
            self.bind(host, import.binding, value)?;
        }
        for &(_, value) in
            values.iter().filter(|(module, _)| is_whole || *module != ModuleId::ENTRY)
        {
            self.link_value(host, value)?;
        }
        if is_whole {
            self.loaded.borrow_mut().ready.extend(reached);
        }
        Ok(())
    }

    /// Evaluates inert definitions: first the functions, since the library's values may call them.
    fn define(&self, host: &mut dyn MacroHost<'a>, definitions: Vec<DefinitionId>) -> Run<()> {
        let (functions, values): (Vec<_>, Vec<_>) = (definitions.into_iter())
            .partition(|&id| matches!(host.definitions[id].item.kind, ItemKind::Function(_)));
        self.load(host, Step::Define(functions))?;
        let values = library_order(host, &values, Phase::MacroTime);
        self.load(host, Step::Define(values))
    }

    fn link_value(&self, host: &mut dyn MacroHost<'a>, value: Stateful) -> Run<()> {
        match value {
            Stateful::Namespace(binding, source)
                if !self.loaded.borrow().bound.contains(&binding) =>
            {
                let object = namespace_object(host, source);
                let object = self.value_of(host, &object)?;
                self.bind(host, binding, object)
            }
            Stateful::Value(id) if !self.loaded.borrow().evaluated.contains_key(&id) => {
                self.load(host, Step::Compile(id))?;
                let script = self.loaded.borrow().compiled[&id];
                let mut result = Ok(());
                host.evaluating(id, &mut |host| {
                    result = self.run_definitions(host, &[id], self.kept(script));
                });
                result
            }
            _ => Ok(()),
        }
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

/// Sorts namespaces and values as they would run if `root` were run: each module after those that
/// it imports, and in a module its namespaces first.
fn in_running_order(
    program: &Program,
    root: ModuleId,
    namespaces: &[(BindingId, ModuleId)],
    mut values: Vec<DefinitionId>,
) -> Vec<(ModuleId, Stateful)> {
    values.sort_by_key(|&id| {
        let item = &program.definitions[id].item;
        (program.readiness(item), item.order)
    });
    let namespaces = namespaces.iter().map(|&(binding, source)| {
        (program.scopes.module_of(binding), Stateful::Namespace(binding, source))
    });
    let values = values.into_iter().map(|id| (program.definitions[id].module, Stateful::Value(id)));
    let mut all = Vec::from_iter(namespaces.chain(values));
    if all.iter().any(|(module, _)| *module != all[0].0) {
        let (mut seen, mut order) = (FxHashSet::default(), Vec::new());
        for module in [root].into_iter().chain(all.iter().map(|(module, _)| *module)) {
            visit(program, module, &mut seen, &mut order);
        }
        all.sort_by_cached_key(|(module, _)| order.iter().position(|each| each == module));
    }
    all
}

/// Adds a module to `order`, after each that it imports and that has been read.
fn visit(
    program: &Program,
    id: ModuleId,
    seen: &mut FxHashSet<ModuleId>,
    order: &mut Vec<ModuleId>,
) {
    if seen.insert(id) {
        let module = &program.modules[id];
        let imported = module.imports.iter().filter_map(|&import| program.loaded_module(import));
        for earlier in module.language.into_iter().chain(imported) {
            stack::deeper(|| visit(program, earlier, seen, order));
        }
        order.push(id);
    }
}
