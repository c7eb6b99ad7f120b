//! A module that grows by one input at a time, as in the REPL.
//!
//! A variable that is declared again keeps its binding, and so its global in JavaScript: after
//! `(fn f [] (g))`, a new `g` is the one that `f` calls, at run time and at macro time.

use std::path::PathBuf;

use lather_emit::ir::Phase;
use lather_model::{
    BindingId, Checkpoint, Exports, Id, ItemKind, MacroId, Meaning, ModuleCore, ModuleId,
    ModuleStage, Outcome, Problem, Reported, Role, Typing, references,
};
use lather_syntax::{Identifier, Site, Syntax};

use crate::Expander;
use crate::fuel::Fuel;
use crate::mode::Mode;

/// What the expander knows of earlier inputs. Outside a session, there are none.
#[derive(Default)]
pub(crate) struct Session<'a> {
    /// How many bindings there were before this input.
    earlier_bindings: u32,
    /// How many macros there were before this input.
    earlier_macros: usize,
    /// How many top-level forms the inputs have had.
    forms: usize,
    /// How things stood before the latest input, while that can be taken back.
    checkpoint: Option<Checkpoint<'a>>,
}

impl Session<'_> {
    /// Whether an earlier input defined a macro.
    pub fn is_earlier_macro(&self, id: MacroId) -> bool {
        id.index() < self.earlier_macros
    }
}

impl<'a> Expander<'a> {
    /// Adds the module of a session, in the edition of the project around `path`.
    pub fn begin_session(&mut self, path: PathBuf) {
        let id = self.add_module(path);
        self.program.modules[id].manifest = self.manifest_of(id);
        self.choose_edition(id, None, Site::NONE);
    }

    /// Starts an input of the session, with the limits unspent.
    /// Whoever observes the steps goes on doing so.
    pub fn begin_input(&mut self, mode: Mode) {
        self.history = mode.new_history();
        self.fuel = Fuel::new(&self.config, &mode);
        self.mode = Mode { on_step: self.mode.on_step.take(), ..mode };
        (self.frame, self.effects, self.trials) = Default::default();
        let module = &mut self.program.modules[ModuleId::ENTRY];
        (module.exports, module.is_incomplete) = (Exports::default(), false);
        module.stage = ModuleStage::Swept;
        self.session = Session {
            earlier_bindings: self.scopes.next_binding().0,
            earlier_macros: self.macros.count(),
            forms: self.session.forms,
            checkpoint: Some(self.program.checkpoint()),
        };
    }

    /// Reads and expands an input, whose forms stand after those of all earlier ones. They become
    /// the forms of the module. `path` is what diagnostics call the input.
    pub fn expand_input(&mut self, path: PathBuf, text: &str) -> Outcome<ModuleCore<'a>> {
        const ID: ModuleId = ModuleId::ENTRY;
        let limit = self.config.options.limits.source_size;
        if text.len() as u64 > limit {
            let file = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            return self.fail(Site::NONE, Problem::FileTooLarge { file, limit });
        }
        self.program.modules.by_path.insert(path.clone(), ID);
        let source = self.program.sources.add(path, self.arena.alloc_str(text));
        let (forms, true) = self.read_forms(source, 0..text.len(), self.modules[ID].context) else {
            return Err(Reported);
        };
        let (first, earlier_imports) = (self.session.forms, self.modules[ID].imports.len());
        self.session.forms += forms.len();
        self.program.modules[ID].stage = ModuleStage::Declaring;
        self.in_module(ID, |expander| expander.declare_module(ID, forms, first));
        self.program.modules[ID].stage = ModuleStage::Declared;
        let cores = self.expand_items(ID);
        // That a file has gone since an earlier input imported it is no fault of this one.
        self.check_imports(&Vec::from(&self.modules[ID].imports[earlier_imports..]));
        Ok(cores)
    }

    /// Makes the latest input part of the session. It can still be retracted.
    pub fn accept_input(&mut self) {
        self.note_superseded();
    }

    /// Takes back the latest input, and returns whether there was one to take back.
    pub fn retract_input(&mut self) -> bool {
        let Some(checkpoint) = self.session.checkpoint.take() else {
            return false;
        };
        let redeclared = self.scopes.redeclared.iter();
        let restored = redeclared
            .filter_map(|&(id, before)| before.definition.zip(self.scopes[id].definition));
        self.evaluator.forget(&Vec::from_iter(restored));
        self.program.restore(checkpoint);
        true
    }

    /// Declares a name that the scope has as `old`, if an earlier input put it there.
    pub(crate) fn redeclare(
        &mut self,
        old: BindingId,
        binder: &Syntax<'a>,
        name: Identifier,
        meaning: Meaning<'a>,
    ) -> Option<BindingId> {
        use Meaning::{Broken, Function, Macro, Trait, Type, Variable};
        if old.0 >= self.session.earlier_bindings || !self.is_sessions(old) {
            return None;
        }
        let before = self.scopes[old];
        let is_again = self.scopes.redeclared.iter().any(|&(id, _)| id == old);
        let meaning = match (before.meaning, meaning) {
            (Macro { call, symbol }, Macro { call: new_call, symbol: new_symbol }) => {
                Macro { call: new_call.or(call), symbol: new_symbol.or(symbol) }
            }
            (Trait { methods, derive }, Trait { methods: new_methods, derive: new_derive }) => {
                Trait { methods: new_methods.or(methods), derive: new_derive.or(derive) }
            }
            _ if is_again => return None,
            // A record is `Broken` until its fields have been read.
            (Variable(_) | Function(_) | Type(_), Variable(_) | Function(_) | Broken) => meaning,
            _ => return Some(self.bind(binder, name, meaning)),
        };
        if !is_again {
            self.program.scopes.redeclared.push((old, before));
        }
        let row = &mut self.program.scopes[old];
        (row.site, row.meaning, row.typing) = (binder.site, meaning, Typing::Unknown);
        (row.value, row.definition) = (None, None);
        self.note_occurrence(binder, old, Role::Binder);

        for enums in self.program.types.enums_by_case.values_mut() {
            enums.retain(|&each| each != old);
        }
        for macros in self.program.types.self_macros.values_mut() {
            macros.retain(|&(owner, _)| self.program.types.definitions[owner].binding != old);
        }
        self.evaluator.forget(&[]);
        Some(old)
    }

    fn is_sessions(&self, binding: BindingId) -> bool {
        self.scopes[binding].scope == self.modules[ModuleId::ENTRY].scope
    }

    /// Notes which of the input's declarations read the value that they replace.
    fn note_superseded(&mut self) {
        for (binding, before) in self.scopes.redeclared.clone() {
            let mut uses = Vec::new();
            if let Some(id) = self.scopes[binding].definition
                && let ItemKind::Variables(_) = self.definitions[id].item.kind
            {
                for core in self.settled_core(id).unwrap_or_default().body {
                    references(&self.scopes, core, Phase::MacroTime, &mut uses);
                }
            }
            if uses.iter().any(|&(used, _)| used == binding) {
                self.program
                    .scopes
                    .superseded
                    .entry(binding)
                    .or_default()
                    .extend(before.definition);
            } else {
                self.program.scopes.superseded.remove(&binding);
            }
        }
    }
}
