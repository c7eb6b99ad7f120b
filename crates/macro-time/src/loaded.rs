//! What has been loaded into one state of the heap, and the steps that load it.
//!
//! Most of what macros need is *inert*: defining a function changes nothing that a program can see,
//! and neither does compiling code that is not run. Such steps are logged, and later replayed into
//! the image that realms start from. So a macro library is compiled once, not once for each module.

use lather_emit::ir::{Block, Expr, Kind, Pattern, Phase};
use lather_emit::{Mapping, ScriptNames};
use lather_model::{
    BindingId, DefinitionId, Fault, MacroHost, ModuleId, Primitive, Problem, ProcedureId, Program,
    Reported,
};
use rquickjs::Value;
use rquickjs::object::Property;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::failure::Run;
use crate::machine::{Kept, Machine};

/// What has been evaluated in one state of the heap. It is saved and restored with that state.
#[derive(Clone, Default)]
pub struct Loaded {
    /// The function of each procedure.
    pub procedures: FxHashMap<ProcedureId, Kept>,
    /// The procedures that can be called, since all that they reach is ready.
    pub linked: FxHashSet<ProcedureId>,
    /// The bindings that are ready, with all that they reach.
    pub ready: FxHashSet<BindingId>,
    /// The primitives and imports whose globals are set.
    pub bound: FxHashSet<BindingId>,
    /// Whether each definition that was begun came to its end.
    pub evaluated: FxHashMap<DefinitionId, bool>,
    /// The bytecode of definitions that each realm must evaluate for itself.
    pub compiled: FxHashMap<DefinitionId, Kept>,
}

/// One inert step of loading, which can be repeated in any realm.
#[derive(Clone)]
pub enum Step {
    Primitive(BindingId, Primitive),
    /// Evaluating inert definitions, as one script.
    Define(Vec<DefinitionId>),
    /// Compiling a definition that is not inert.
    Compile(DefinitionId),
    /// Making the function of a procedure.
    Procedure(ProcedureId),
    /// Noting that these bindings of the library are ready.
    Ready(Vec<BindingId>),
}

/// The scripts that have been made, in whichever realm.
pub struct Scripts {
    pub names: ScriptNames,
    /// The source mappings of each script.
    mappings: Vec<Vec<Mapping>>,
}

const SCRIPT: &str = "macro-time-";

impl Scripts {
    pub fn new() -> Scripts {
        Scripts { names: ScriptNames::numbered(), mappings: Vec::new() }
    }

    pub fn mappings_of(&self, script: &str) -> Option<&[Mapping]> {
        Some(self.mappings.get(script.strip_prefix(SCRIPT)?.parse::<usize>().ok()?)?)
    }
}

impl Loaded {
    /// Forgets what is loaded, as [`Evaluator::forget`](lather_model::Evaluator::forget) describes.
    pub fn forget(&mut self, restored: &[(DefinitionId, DefinitionId)]) {
        self.linked.clear();
        self.ready.clear();
        self.evaluated.retain(|_, is_done| *is_done);
        for (definition, replacement) in restored {
            if self.evaluated.contains_key(replacement) {
                self.evaluated.remove(definition);
            }
        }
    }

    /// Returns what an image for other realms may count on. They must walk all but the library's
    /// code again, since that is how a module comes to depend on it.
    pub fn for_image(&self, program: &Program) -> Loaded {
        let mut loaded = self.clone();
        loaded.linked.retain(|&id| program.macros.procedures[id].module == ModuleId::LIBRARY);
        loaded.ready.retain(|&id| program.scopes.module_of(id) == ModuleId::LIBRARY);
        loaded
    }
}

impl Step {
    /// Returns what is left of the step without the code of modules that will not be seen again.
    pub fn shared(mut self, program: &Program) -> Option<Step> {
        let lasts = |id: ModuleId| id != ModuleId::ENTRY && !program.modules[id].is_evicted;
        let is_shared = match &mut self {
            Step::Primitive(..) | Step::Ready(_) => true,
            Step::Define(definitions) => {
                definitions.retain(|&id| lasts(program.definitions[id].module));
                !definitions.is_empty()
            }
            Step::Compile(id) => lasts(program.definitions[*id].module),
            Step::Procedure(id) => lasts(program.macros.procedures[*id].module),
        };
        is_shared.then_some(self)
    }
}

impl<'a> Machine<'a> {
    /// Takes a step in the current realm, unless that has been done, and logs it.
    pub fn load(&self, host: &mut dyn MacroHost<'a>, step: Step) -> Run<()> {
        if self.take_step(host, &step)? {
            self.log(step.shared(host));
        }
        Ok(())
    }

    /// Takes a step, and returns whether there was anything to do.
    pub fn take_step(&self, host: &mut dyn MacroHost<'a>, step: &Step) -> Run<bool> {
        let loaded = self.loaded.borrow();
        match *step {
            Step::Primitive(binding, primitive) if !loaded.bound.contains(&binding) => {
                drop(loaded);
                self.bind(host, binding, self.function(primitive)?)?;
            }
            Step::Define(ref all) => {
                let mut new = all.clone();
                new.retain(|id| !loaded.evaluated.contains_key(id));
                if new.is_empty() {
                    return Ok(false);
                }
                drop(loaded);
                let script = self.compile_definitions(host, &new)?;
                self.run_definitions(host, &new, script)?;
            }
            Step::Compile(id) if !loaded.compiled.contains_key(&id) => {
                drop(loaded);
                let script = self.compile_definitions(host, &[id])?;
                self.loaded.borrow_mut().compiled.insert(id, self.keep(&script));
            }
            Step::Procedure(id) if !loaded.procedures.contains_key(&id) => {
                drop(loaded);
                let core = host.macros.procedures[id].core;
                let function = self.value_of(host, &core)?;
                self.loaded.borrow_mut().procedures.insert(id, self.keep(&function));
            }
            Step::Ready(ref bindings) if !bindings.is_empty() => {
                drop(loaded);
                self.loaded.borrow_mut().ready.extend(bindings);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Sets the global of a binding that no definition gives a value.
    pub fn bind(&self, program: &Program<'a>, binding: BindingId, value: Value<'a>) -> Run<()> {
        self.ctx.globals().set(self.global_name(program, binding), value)?;
        self.loaded.borrow_mut().bound.insert(binding);
        Ok(())
    }

    fn global_name(&self, program: &Program<'a>, binding: BindingId) -> String {
        self.scripts.borrow_mut().names.name(binding, program.tables()).to_owned()
    }

    /// Evaluates a piece of core, once all that it reaches is ready.
    pub fn value_of(&self, host: &mut dyn MacroHost<'a>, core: &Expr<'a>) -> Run<Value<'a>> {
        if let Kind::Variable(binding) = core.kind {
            let name = self.global_name(host, binding);
            return Ok(self.lending(host, || self.ctx.globals().get(name))?);
        }
        let script = self.compile(host, &[], &[*core])?;
        self.run_script(host, script)
    }

    /// Runs the compiled script of some definitions.
    pub fn run_definitions(
        &self,
        host: &mut dyn MacroHost<'a>,
        definitions: &[DefinitionId],
        script: Value<'a>,
    ) -> Run<()> {
        let mark = |is_done| {
            self.loaded.borrow_mut().evaluated.extend(definitions.iter().map(|&id| (id, is_done)))
        };
        mark(false);
        self.run_script(host, script)?;
        for &id in definitions {
            for binding in host.definitions[id].unit().body.iter().filter_map(named_function) {
                self.restore_name(host, binding)?;
            }
        }
        mark(true);
        Ok(())
    }

    /// Gives a function or class its own name, where JavaScript gave it that of its global.
    fn restore_name(&self, host: &mut dyn MacroHost<'a>, binding: BindingId) -> Run<()> {
        let global = self.global_name(host, binding);
        Ok(self.lending(host, || {
            let Some(function) = self.ctx.globals().get::<_, Value>(&global)?.into_object() else {
                return Ok(());
            };
            let name = function.get::<_, Value>("name")?.into_string();
            if name.is_some_and(|name| name.to_string().is_ok_and(|name| name == global)) {
                let plain = ScriptNames::without_numbers(&global);
                function.prop("name", Property::from(plain).configurable())?;
            }
            rquickjs::Result::Ok(())
        })?)
    }

    fn compile_definitions(
        &self,
        host: &mut dyn MacroHost<'a>,
        definitions: &[DefinitionId],
    ) -> Run<Value<'a>> {
        let (mut hoisted, mut body) = (Vec::new(), Vec::new());
        for &id in definitions {
            let unit = host.definitions[id].unit();
            hoisted.extend(unit.hoisted);
            body.extend(unit.body);
        }
        self.compile(host, &hoisted, &body)
    }

    /// Turns core into JavaScript, and that into bytecode.
    fn compile(
        &self,
        host: &mut dyn MacroHost<'a>,
        hoisted: &[BindingId],
        body: &[Expr<'a>],
    ) -> Run<Value<'a>> {
        let block = Block { hoisted: host.slice(hoisted), body: host.slice(body) };
        let scripts = &mut *self.scripts.borrow_mut();
        let emitted =
            lather_emit::emit_script(&block, host.tables(), Phase::MacroTime, &mut scripts.names);
        let emitted = emitted.map_err(|misplaced| {
            for (site, problem) in Problem::all_misplaced(misplaced) {
                host.fail(Fault::Problem(site, Box::new(problem)));
            }
            Reported
        })?;
        let name = format!("{SCRIPT}{}", scripts.mappings.len());
        scripts.mappings.push(emitted.mappings);
        self.compile_script(&emitted.code, &name)
    }
}

/// The variable of a declaration whose function or class is named after it.
fn named_function(core: &Expr) -> Option<BindingId> {
    match core.kind {
        Kind::DeclareFunction(function) => function.name,
        Kind::DeclareClass(class) => class.name,
        Kind::Declare(declaration) => match (declaration.pattern, declaration.value.kind) {
            (Pattern::Variable(binding), Kind::Function(_) | Kind::Class(_)) => Some(binding),
            _ => None,
        },
        _ => None,
    }
}
