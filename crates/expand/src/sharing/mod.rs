//! Compiling one module after another with the same program, so that whatever they import is read
//! and expanded once.
//!
//! All work on a module is done *on its behalf*: the files that it reads and the other work that it
//! uses are noted for that module, and nothing of the importer reaches it. A later compilation
//! *relies* on the work, which checks that it is up to date and inherits its files.
//!
//! Work that cannot be repeated by reuse *spoils* its module: it reported something, printed, or
//! saw state that depends on who asked first. Such a module is evicted when the compilation ends,
//! with all that depends on it. So is the entry, which is how import cycles stay correct.

mod works;

use std::path::Path;
use std::rc::Rc;

use lather_model::{Config, ImportId, ModuleId, ModuleStage, Outcome, Table, WorkId};
use rustc_hash::{FxHashMap, FxHashSet};

use self::works::Works;
use crate::Expander;
use crate::fuel::Fuel;
use crate::mode::Mode;

pub use self::works::Inputs;

/// What is known of the work on each module, from one compilation to the next.
pub(crate) struct Sharing {
    works: Works,
    modules: Table<ModuleId, Account>,
    /// The work of resolving and following each import of a module other than the entry.
    imports: FxHashMap<ImportId, WorkId>,
    /// The work under way, and the module on whose behalf it is done.
    current: (WorkId, ModuleId),
    /// How many compilations have begun.
    compilation: u32,
    spoiled: Vec<ModuleId>,
    /// Whether the compilation has met work that is out of date, and so must start again.
    is_stale: bool,
}

/// The work on one module.
struct Account {
    /// Reading the module, and its first sweep.
    reading: WorkId,
    /// Finding its `package.json`, which the modules of a folder share.
    manifest: Option<WorkId>,
    /// Its second sweep, and whatever has been needed of its third.
    expanding: WorkId,
    /// The modules with work that is built on this one's.
    dependents: FxHashSet<ModuleId>,
    /// What is left of the limit on the size of the module's expansion.
    budget: isize,

    /// The compilation in which the module's macro calls built up state, which is gone after it.
    stateful_in: Option<u32>,
}

/// Which part of the work on a module is meant.
#[derive(Clone, Copy)]
pub(crate) enum Part {
    Reading(ModuleId),
    Expanding(ModuleId),
    Import(ImportId),
}

/// How a compilation ended.
pub struct Finished {
    pub inputs: Inputs,
    /// Whether the result is worthless, since it was built on work that was out of date. That has
    /// now been evicted.
    pub is_stale: bool,
}

impl Sharing {
    pub fn new(config: &Config) -> Sharing {
        let mut works = Works::default();
        Sharing {
            current: (works.add(config.files.base()), ModuleId::ENTRY),
            works,
            modules: Table::default(),
            imports: FxHashMap::default(),
            compilation: 0,
            spoiled: Vec::new(),
            is_stale: false,
        }
    }

    pub fn is_stale(&self) -> bool {
        self.is_stale
    }

    /// Marks the module on whose behalf the expander is working as one not to keep.
    pub fn spoil_current(&mut self) {
        self.spoil(self.current.1);
    }

    pub fn spoil(&mut self, module: ModuleId) {
        if module != ModuleId::ENTRY && !self.spoiled.contains(&module) {
            self.spoiled.push(module);
        }
    }
}

impl<'a> Expander<'a> {
    /// Starts to compile the module at `path`, after [`Expander::finish`] has ended another.
    pub fn begin(&mut self, path: &Path, config: Rc<Config>, mode: Mode) {
        self.history = mode.new_history();
        self.fuel = Fuel::new(&config, &mode);
        (self.diagnostics, self.frame, self.effects, self.trials) = Default::default();
        self.sharing.current = (self.sharing.works.add(config.files.base()), ModuleId::ENTRY);
        self.sharing.compilation += 1;
        (self.config, self.mode) = (config, mode);
        // Whatever has imported the module must come to see this instance of it.
        self.evict(Vec::from_iter(self.modules.by_path.get(path).copied()));
    }

    /// Ends a compilation, and keeps of it only what is right for any other module too.
    pub fn finish(&mut self) -> Finished {
        self.note_observations();
        let inputs = self.sharing.works.finish();
        self.sharing.works.make_void(self.sharing.current.0);
        let is_stale = std::mem::take(&mut self.sharing.is_stale);
        let mut evicted = std::mem::take(&mut self.sharing.spoiled);
        evicted.extend(self.modules.has_entry().then_some(ModuleId::ENTRY));
        if is_stale {
            evicted.extend(self.stale_modules());
        }
        self.evict(evicted);
        self.evaluator.finish();
        self.pager = Default::default();
        Finished { inputs, is_stale }
    }

    /// Whether another module can be compiled. It cannot once the library's work is spoiled.
    pub fn is_reusable(&self) -> bool {
        !self.modules[ModuleId::LIBRARY].is_evicted
    }

    fn stale_modules(&mut self) -> Vec<ModuleId> {
        let Sharing { works, modules, imports, .. } = &mut self.sharing;
        let own =
            modules.ids().flat_map(|id| [(id, modules[id].reading), (id, modules[id].expanding)]);
        let imports = imports.iter().map(|(&id, &work)| (self.program.imports[id].importer, work));
        let manifests = modules.ids().filter_map(|id| Some((id, modules[id].manifest?)));
        (own.chain(imports).chain(manifests))
            .filter(|&(id, _)| !self.program.modules[id].is_evicted)
            .filter(|&(_, work)| !works.is_current(work, self.config.files.base()))
            .map(|(id, _)| id)
            .collect()
    }

    /// Evicts these modules, and each that depends on one of them.
    fn evict(&mut self, mut waiting: Vec<ModuleId>) {
        let mut evicted = FxHashSet::default();
        while let Some(id) = waiting.pop() {
            if !self.modules[id].is_evicted && evicted.insert(id) {
                let account = &mut self.sharing.modules[id];
                waiting.extend(account.dependents.drain());
                self.sharing.works.make_void(account.reading);
                self.sharing.works.make_void(account.expanding);
                self.cells.modules.remove(&id);
            }
        }
        if !evicted.is_empty() {
            self.program.evict(&Vec::from_iter(evicted));
        }
    }

    /// Opens the account of the module that is about to be added.
    pub(crate) fn open_account(&mut self, id: ModuleId) {
        let Sharing { works, modules, current, .. } = &mut self.sharing;
        let mut work = || match id {
            ModuleId::ENTRY => current.0,
            _ => works.add(self.config.files.base()),
        };
        let account = Account {
            reading: work(),
            manifest: None,
            expanding: work(),
            dependents: FxHashSet::default(),
            budget: self.fuel.full_budget(),

            stateful_in: None,
        };
        if id < modules.next_id() {
            modules[id] = account;
        } else {
            modules.add(account);
        }
    }

    /// Notes for a module that has just been added what it took to read its file.
    pub(crate) fn attribute_reading(&mut self, module: ModuleId) {
        let observations = self.config.files.finish();
        self.sharing.works.observe(self.sharing.modules[module].reading, observations);
    }

    /// Notes the work that found a module's `package.json`.
    pub(crate) fn attribute_manifest(&mut self, module: ModuleId, work: WorkId) {
        self.sharing.modules[module].manifest = Some(work);
    }

    /// Notes what has been asked of the file system for the work under way.
    pub(crate) fn note_observations(&mut self) {
        self.sharing.works.observe(self.sharing.current.0, self.config.files.finish());
    }

    fn work_of(&mut self, part: Part) -> (WorkId, ModuleId) {
        let Sharing { works, modules, imports, .. } = &mut self.sharing;
        match part {
            Part::Reading(id) => (modules[id].reading, id),
            Part::Expanding(id) => (modules[id].expanding, id),
            Part::Import(id) => match self.program.imports[id].importer {
                ModuleId::ENTRY => (modules[ModuleId::ENTRY].expanding, ModuleId::ENTRY),
                importer => {
                    let add = || works.add(self.config.files.base());
                    (*imports.entry(id).or_insert_with(add), importer)
                }
            },
        }
    }

    /// Notes that the work under way uses the results of other work, which may be from an earlier
    /// compilation. If those are out of date, this compilation stops.
    pub(crate) fn rely_on(&mut self, part: Part) {
        let ((work, module), (current, owner)) = (self.work_of(part), self.sharing.current);
        if work == current {
            return;
        }
        if !self.take_up(work) {
            self.sharing.is_stale = true;
            self.fuel.stop();
        }
        if owner != ModuleId::ENTRY && owner != module {
            self.sharing.modules[module].dependents.insert(owner);
            // In a cycle of imports, what a module finds depends on where the cycle was entered.
            if matches!(part, Part::Expanding(_)) && self.modules[module].stage.is_under_way() {
                self.sharing.spoil(owner);
            }
        }
    }

    /// Relies on all the work on a module after its first sweep.
    #[inline]
    pub(crate) fn rely_on_module(&mut self, module: ModuleId) {
        if module != self.sharing.current.1 && module != ModuleId::LIBRARY {
            self.rely_on(Part::Expanding(module));
        }
    }

    /// Makes the work under way depend on `work`, and returns whether that is up to date.
    pub(crate) fn take_up(&mut self, work: WorkId) -> bool {
        let is_current = self.sharing.works.take_up(work, self.config.files.base());
        if is_current && !self.is_entrys_work() {
            self.sharing.works.add_need(self.sharing.current.0, work);
        }
        is_current
    }

    fn is_entrys_work(&self) -> bool {
        self.modules.has_entry()
            && self.sharing.current.0 == self.sharing.modules[ModuleId::ENTRY].expanding
    }

    /// Does some of the work on a module, whose results are kept for whoever needs them next.
    #[inline]
    pub(crate) fn on_behalf_of<T>(&mut self, part: Part, work: impl FnOnce(&mut Self) -> T) -> T {
        match self.work_of(part) {
            (id, ModuleId::ENTRY) if id == self.sharing.current.0 => work(self),
            target => {
                self.rely_on(part);
                self.apart(target, work)
            }
        }
    }

    /// Expands a piece of a module that is needed out of its turn, and so at no fixed time. To
    /// come out the same at any, it numbers its gensyms by itself.
    #[inline]
    pub(crate) fn on_demand<T>(
        &mut self,
        module: ModuleId,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.on_behalf_of(Part::Expanding(module), |expander| {
            let is_in_turn =
                module == ModuleId::ENTRY && expander.modules[module].stage == ModuleStage::Swept;
            let outer = std::mem::replace(&mut expander.frame.gensyms, (!is_in_turn).then_some(0));
            let result = work(expander);
            expander.frame.gensyms = outer;
            result
        })
    }

    /// Does work that the engine will keep, as a piece of its own.
    pub(crate) fn record(&mut self, work: impl FnOnce(&mut Self)) -> WorkId {
        let id = self.sharing.works.add(self.config.files.base());
        self.take_up(id);
        let outer = self.switch_to((id, self.sharing.current.1));
        work(self);
        self.switch_to(outer);
        id
    }

    /// Does work for a module, in the same way whatever was under way.
    #[inline(never)]
    fn apart<T>(&mut self, target: (WorkId, ModuleId), work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.switch_to(target);
        let gensyms = self.frame.gensyms.take();
        let result = work(self);
        self.frame.gensyms = gensyms;
        if !self.fuel.is_running() {
            self.sharing.spoil(target.1);
        }
        self.switch_to(outer);
        result
    }

    /// Makes other work the current one, with its own module's budget. Returns what was current.
    fn switch_to(&mut self, target: (WorkId, ModuleId)) -> (WorkId, ModuleId) {
        self.note_observations();
        let outer = std::mem::replace(&mut self.sharing.current, target);
        if outer.1 != target.1 {
            let accounts = &mut self.sharing.modules;
            if outer.1 < accounts.next_id() {
                accounts[outer.1].budget = self.fuel.budget;
            }
            self.fuel.budget = match target.1 < accounts.next_id() {
                true => accounts[target.1].budget,
                false => self.fuel.full_budget(),
            };
        }
        outer
    }

    /// Notes that a macro call of the current module uses state, which earlier calls of that module
    /// may have changed. Only this compilation has that state.
    pub(crate) fn note_state(&mut self) -> Outcome<()> {
        let (module, compilation) = (self.module(), self.sharing.compilation);
        if module == ModuleId::ENTRY {
            return Ok(());
        }
        let earlier = self.sharing.modules[module].stateful_in.replace(compilation);
        if earlier.is_some_and(|earlier| earlier != compilation) {
            self.sharing.spoil(module);
            self.sharing.is_stale = true;
            self.fuel.stop();
            return Err(self.fail_silently());
        }
        // Only the sweeps make their calls in an order of their own.
        if !self.modules[module].stage.is_under_way() {
            self.sharing.spoil(module);
        }
        Ok(())
    }
}
