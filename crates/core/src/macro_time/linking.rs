//! Getting a piece of core to run: only the definitions that it reaches are evaluated, each once
//! in a realm, and top-level statements never are.

use lather_emit::ir::{Block, Entry, Expr, Key, Kind, Pattern, Phase};
use lather_emit::{Mapping, ScriptNames};
use lather_syntax::{Site, stack};
use rquickjs::Value;
use rustc_hash::{FxHashMap, FxHashSet};

use super::failure::{Failure, Run};
use super::realm::Realm;
use crate::compile::{report_misplaced, tables};
use crate::expand::Expander;
use crate::expand::body::ItemKind;
use crate::expand::definitions::DefinitionId;
use crate::expand::forms::core::variable;
use crate::expand::macros::{Call, Position};
use crate::expand::modules::ModuleId;
use crate::expand::problem::Problem;
use crate::expand::scope::{BindingId, Meaning};
use crate::link::closure::{Closure, library_order, references};

#[derive(Default)]
pub struct Linked<'a> {
    /// By the address of their core.
    procedures: FxHashMap<usize, Value<'a>>,
    /// The bindings that are ready, with all that they reach.
    ready: FxHashSet<BindingId>,
    /// Whether each definition that was begun came to its end.
    evaluated: FxHashMap<DefinitionId, bool>,
    names: ScriptNames,
    /// Those of each script that has been run.
    mappings: Vec<Vec<Mapping>>,
}

const SCRIPT: &str = "macro-time-";

impl Linked<'_> {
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
    #[inline]
    pub fn procedure(&self, expander: &mut Expander<'a>, core: &'a Expr<'a>) -> Run<Value<'a>> {
        let address = std::ptr::from_ref(core).addr();
        if let Some(function) = self.linked.borrow().procedures.get(&address) {
            return Ok(function.clone());
        }
        let function = self.evaluate(expander, core)?;
        self.linked.borrow_mut().procedures.insert(address, function.clone());
        Ok(function)
    }

    pub fn evaluate(&self, expander: &mut Expander<'a>, core: &Expr<'a>) -> Run<Value<'a>> {
        let mut uses = Vec::new();
        references(&expander.scopes, core, Phase::MacroTime, &mut uses);
        let mut closure = Closure::default();
        let is_ready = |_: &Expander, binding| self.linked.borrow().ready.contains(&binding);
        closure.reach(expander, &uses, Phase::MacroTime, &is_ready)?;
        self.link(expander, &closure)?;
        self.linked.borrow_mut().ready.extend(closure.bindings.iter().map(|reached| reached.0));
        self.run_core(expander, &[], &[*core])
    }

    fn link(&self, expander: &mut Expander<'a>, closure: &Closure) -> Run<()> {
        for &id in &closure.definitions {
            if expander.definition_core(id)?.is_broken
                || self.linked.borrow().evaluated.get(&id) == Some(&false)
            {
                expander.report_tolerated(expander.definitions[id].item.form.site);
                return Err(Failure::Reported);
            }
        }
        let mut namespaces = Vec::new();
        for &(binding, site) in &closure.bindings {
            let value = match expander.scopes[binding].meaning {
                Meaning::Primitive(primitive) => self.function(primitive)?,
                Meaning::Namespace(import) if let Some(module) = expander.loaded_module(import) => {
                    namespaces.push((binding, module));
                    continue;
                }
                Meaning::Namespace(import) => self.foreign(expander, import, None)?,
                Meaning::Foreign(import, name) => self.foreign(expander, import, Some(name))?,
                _ if expander.scopes[binding].definition.is_some() => continue,
                _ => {
                    let problem =
                        Problem::NoValueAtMacroTime(expander.scopes[binding].identifier.name);
                    return Err(Failure::Problem(site, Box::new(problem)));
                }
            };
            let name = self.linked.borrow_mut().names.name(binding, tables(expander)).to_owned();
            self.ctx.globals().set(name, value)?;
        }

        let is_new = |id: &DefinitionId| !self.linked.borrow().evaluated.contains_key(id);
        let (functions, values): (Vec<_>, Vec<_>) =
            (closure.definitions.iter().copied().filter(is_new)).partition(|&id| {
                matches!(expander.definitions[id].item.kind, ItemKind::Function(_))
            });
        self.run_definitions(expander, &functions)?;
        let (from_library, mut values): (Vec<_>, Vec<_>) = values
            .into_iter()
            .partition(|&id| expander.definitions[id].module == ModuleId::LIBRARY);
        let from_library = library_order(expander, &from_library, Phase::MacroTime);
        self.run_definitions(expander, &from_library)?;

        values.sort_by_key(|&id| {
            (
                expander.readiness(&expander.definitions[id].item),
                expander.definitions[id].item.order,
            )
        });
        let modules = if values.is_empty() && namespaces.is_empty() {
            Vec::new()
        } else {
            running_order(expander)
        };
        for module in modules {
            for &(binding, source) in namespaces
                .iter()
                .filter(|pair| expander.scopes.module_of(pair.0) == module)
                .collect::<Vec<_>>()
            {
                let object = namespace_object(expander, source);
                self.run_core(
                    expander,
                    &[],
                    &[expander.declaration(Pattern::Variable(binding), object)],
                )?;
            }
            for &id in &values {
                if expander.definitions[id].module == module && is_new(&id) {
                    let call = own_call(expander, id);
                    expander.during(call, |expander| self.run_definitions(expander, &[id]))?;
                }
            }
        }
        Ok(())
    }

    fn run_definitions(
        &self,
        expander: &mut Expander<'a>,
        definitions: &[DefinitionId],
    ) -> Run<()> {
        let (mut hoisted, mut body) = (Vec::new(), Vec::new());
        for &id in definitions {
            let core = expander.definition_core(id)?;
            hoisted.extend(core.hoisted);
            body.extend(core.body);
        }
        let mark = |is_done| {
            self.linked.borrow_mut().evaluated.extend(definitions.iter().map(|&id| (id, is_done)))
        };
        mark(false);
        if !body.is_empty() {
            self.run_core(expander, &hoisted, &body)?;
        }
        mark(true);
        Ok(())
    }

    fn run_core(
        &self,
        expander: &mut Expander<'a>,
        hoisted: &[BindingId],
        body: &[Expr<'a>],
    ) -> Run<Value<'a>> {
        let block = Block { hoisted: expander.slice(hoisted), body: expander.slice(body) };
        let emitted = lather_emit::emit_script(
            &block,
            tables(expander),
            Phase::MacroTime,
            &mut self.linked.borrow_mut().names,
        );
        let emitted = emitted.map_err(|misplaced| report_misplaced(expander, misplaced))?;
        let name = format!("{SCRIPT}{}", self.linked.borrow().mappings.len());
        self.linked.borrow_mut().mappings.push(emitted.mappings);
        self.run_script(expander, &emitted.code, &name)
    }
}

/// For hygiene a definition is a call of its own and its own caller, so that a quote in it means
/// what it means there.
fn own_call<'a>(expander: &mut Expander<'a>, id: DefinitionId) -> Call<'a> {
    let definition = &expander.definitions[id];
    let (form, module) = (definition.item.form, &expander.modules[definition.module]);
    let (scope, root) = (module.scope, module.context);
    let name = definition.declared.first().map(|&binding| expander.scopes[binding].identifier);
    let context = form.head().and_then(|head| head.identifier()).map_or(root, |head| head.context);
    let expansion = expander.hygiene.begin(
        name.map_or(lather_syntax::Name::UNDERSCORE, |name| name.name),
        None,
        form.site,
        root,
    );
    let caller = expander.hygiene.stamp(expansion, scope, context);
    expander.hygiene.set_caller(expansion, caller);
    Call { expansion, form, position: Position::Declaration, reading: None }
}

/// An object of a Lather module's exports.
pub fn namespace_object<'a>(expander: &mut Expander<'a>, module: ModuleId) -> Expr<'a> {
    let entry = |(name, binding), expander: &Expander<'a>| {
        Entry::Property(Key::Named(expander.text(name)), variable(binding, Site::NONE))
    };
    let entries: Vec<Entry> = expander
        .exported_variables(module)
        .into_iter()
        .map(|export| entry(export, expander))
        .collect();
    Expr::new(Kind::Object(expander.slice(&entries)), Site::NONE)
}

/// The modules that have been read, each after those that it imports, as they would run.
fn running_order(expander: &Expander) -> Vec<ModuleId> {
    fn visit(
        expander: &Expander,
        id: ModuleId,
        seen: &mut FxHashSet<ModuleId>,
        order: &mut Vec<ModuleId>,
    ) {
        if seen.insert(id) {
            let module = &expander.modules[id];
            let imported =
                module.imports.iter().filter_map(|&import| expander.loaded_module(import));
            for earlier in module.language.into_iter().chain(imported) {
                stack::deeper(|| visit(expander, earlier, seen, order));
            }
            order.push(id);
        }
    }
    let (mut seen, mut order) = (FxHashSet::default(), Vec::new());
    expander.modules.ids().for_each(|id| visit(expander, id, &mut seen, &mut order));
    order
}
