//! Giving each module a realm of its own, on one runtime.
//!
//! The heap holds one realm at a time. Another module's turn *parks* that as an image, and restores
//! the other's, or a *start* if it has none yet. The first start has only inert code in it. Each
//! other start also has some packages loaded and some values evaluated, and serves any realm whose
//! first need of state is for just those.

use std::path::PathBuf;

use lather_engine::Image;
use lather_model::{BindingId, DefinitionId, MacroHost, ModuleId, WorkId};
use rustc_hash::FxHashMap;

use crate::failure::Run;
use crate::loaded::{Loaded, Step};
use crate::machine::Machine;
use crate::state::Conduct;

/// The most bytes that the starts may take. Past that, they are made anew as they are needed.
const MOST_START_BYTES: usize = 64 << 20;

/// The realms of the current compilation, and the images that all realms start from.
#[derive(Default)]
pub struct Realms {
    /// The realm that is in the heap.
    current: Realm,
    parked: FxHashMap<ModuleId, (Realm, Saved)>,
    /// The modules with a call under way, outermost first.
    calling: Vec<ModuleId>,
    starts: FxHashMap<StartKey, Start>,
    /// How many times the heap has changed hands.
    turn: usize,
}

#[derive(Clone, Default)]
struct Realm {
    /// The module that the realm belongs to, unless its compilation is over.
    module: Option<ModuleId>,
    start: StartKey,
    /// The conduct of the program's code that has run in the realm. While only the library's has,
    /// there is none, and the realm is as good as new.
    conduct: Option<Conduct>,
}

/// What a start holds besides inert code, in the order of loading.
pub type StartKey = Vec<Ingredient>;

/// Something that a realm must load, and that has state.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Ingredient {
    /// A shared module's import or namespace.
    Import(BindingId),
    /// The modules of JavaScript behind an import of the entry's.
    Files(Vec<PathBuf>),
    Value(DefinitionId),
}

struct Saved {
    image: Image,
    loaded: Loaded,
}

struct Start {
    saved: Saved,
    /// The work of loading the start's ingredients, if it has any.
    work: Option<WorkId>,
    /// The inert steps that the start's realms have had to take.
    logged: Vec<Step>,
    /// Whether those are worth adding to the image: a second module has needed some, or may soon.
    is_due: bool,
    /// The module that the first of them was taken for.
    first_for: Option<ModuleId>,
}

impl Start {
    fn new(saved: Saved, work: Option<WorkId>) -> Start {
        Start { saved, work, logged: Vec::new(), is_due: false, first_for: None }
    }

    /// Takes the steps that are to be added to the image now.
    fn take_due(&mut self) -> Vec<Step> {
        if !std::mem::take(&mut self.is_due) {
            return Vec::new();
        }
        self.first_for = None;
        std::mem::take(&mut self.logged)
    }
}

impl Realms {
    /// The realms of a runtime whose heap is in the state `blank`.
    pub fn new(blank: Image) -> Realms {
        let first = Start::new(Saved { image: blank, loaded: Loaded::default() }, None);
        Realms { starts: FxHashMap::from_iter([(StartKey::new(), first)]), ..Realms::default() }
    }
}

/// A call that is under way in a module's realm. When it ends, by a panic too, the heap goes back
/// to the realm of the call around it, whose values are about to be used again.
pub struct Visit<'m, 'a>(&'m Machine<'a>);

impl Drop for Visit<'_, '_> {
    #[inline]
    fn drop(&mut self) {
        let mut realms = self.0.realms.borrow_mut();
        realms.calling.pop();
        let caller = realms.calling.last().copied();
        if let Some(caller) = caller.filter(|&caller| realms.current.module != Some(caller)) {
            drop(realms);
            self.0.park();
            self.0.unpark(caller);
        }
    }
}

impl<'a> Machine<'a> {
    /// Puts the realm of the host's module in the heap, and keeps it for the length of a call.
    #[inline]
    pub fn visit(&self, host: &mut dyn MacroHost<'a>) -> Visit<'_, 'a> {
        self.enter(host);
        self.realms.borrow_mut().calling.push(host.module());
        Visit(self)
    }

    /// A number that changes whenever the heap changes hands.
    pub fn turn(&self) -> usize {
        self.realms.borrow().turn
    }

    /// Whether code that has run in the current realm may have left state.
    #[inline]
    pub fn is_stateful(&self) -> bool {
        self.realms.borrow().current.conduct.is_some_and(Conduct::may_keep_state)
    }

    /// Notes that a program's own code is about to run in the current realm.
    pub fn note_conduct(&self, change: impl FnOnce(&mut Conduct)) {
        change(self.realms.borrow_mut().current.conduct.get_or_insert_default());
    }

    /// Notes a step that the realm's start should have taken for it.
    pub fn log(&self, step: Option<Step>) {
        let Realms { starts, current, .. } = &mut *self.realms.borrow_mut();
        if let (Some(start), Some(step)) = (starts.get_mut(&current.start), step) {
            start.logged.push(step);
            let module = current.module.filter(|&module| module != ModuleId::LIBRARY);
            start.first_for = start.first_for.or(module);
            start.is_due |= module.is_some() && start.first_for != module;
        }
    }

    /// Whether any call is under way.
    pub fn is_calling(&self) -> bool {
        !self.realms.borrow().calling.is_empty()
    }

    /// Puts the realm of the host's module in the heap.
    #[inline]
    pub fn enter(&self, host: &mut dyn MacroHost<'a>) {
        if self.realms.borrow().current.module != Some(host.module()) {
            self.change_realm(host);
        }
    }

    #[cold]
    fn change_realm(&self, host: &mut dyn MacroHost<'a>) {
        let module = host.module();
        let is_as_new = self.park();
        if self.unpark(module) {
            return;
        }
        if is_as_new {
            self.realms.borrow_mut().current.module = Some(module);
            self.limit_memory();
        } else {
            self.start_from(host, StartKey::new());
        }
    }

    /// Saves the realm that is in the heap, if anything of it is still needed. Returns whether the
    /// heap can serve as a new realm just as it is.
    fn park(&self) -> bool {
        let realms = &mut *self.realms.borrow_mut();
        realms.turn += 1;
        let module = realms.current.module.take();
        let is_calling = module.is_some_and(|module| realms.calling.contains(&module));
        let is_as_new = realms.current.conduct.is_none() && !is_calling;
        if let Some(module) = module.filter(|_| !is_as_new) {
            self.catch_up_with(realms);
            self.handles.note_image();
            let realm = Realm { module: Some(module), ..realms.current.clone() };
            let start = realms.starts.get(&realm.start).unwrap_or(&realms.starts[&StartKey::new()]);
            let saved = Saved {
                image: self.sandbox.image_like(&start.saved.image),
                loaded: self.loaded.borrow().clone(),
            };
            realms.parked.insert(module, (realm, saved));
        }
        is_as_new
    }

    /// Restores a module's realm, and returns whether it has one.
    fn unpark(&self, module: ModuleId) -> bool {
        let Some((realm, saved)) = self.realms.borrow_mut().parked.remove(&module) else {
            return false;
        };
        self.restore(&saved);
        self.realms.borrow_mut().current = realm;
        self.limit_memory();
        true
    }

    /// Restores the start of the current realm, if that has been put off. No code may run before.
    #[inline]
    pub fn catch_up(&self) {
        if self.is_behind.get() {
            self.catch_up_with(&self.realms.borrow());
        }
    }

    fn catch_up_with(&self, realms: &Realms) {
        if self.is_behind.get() {
            self.restore_heap(&realms.starts[&realms.current.start].saved.image);
        }
    }

    fn restore(&self, saved: &Saved) {
        self.restore_heap(&saved.image);
        self.loaded.borrow_mut().clone_from(&saved.loaded);
    }

    fn restore_heap(&self, image: &Image) {
        // SAFETY: values are held only by calls that are under way. The realm of such a call is
        // always parked, and `Visit` restores it before the call goes on. The machine's own values
        // are older than every image.
        unsafe { self.sandbox.restore(image) };
        self.is_behind.set(false);
        self.limit_stack();
    }

    /// Leaves the realm in the heap what the parked ones do not take of the limit on memory.
    fn limit_memory(&self) {
        let realms = self.realms.borrow();
        let parked: usize = realms.parked.values().map(|(_, saved)| saved.image.size()).sum();
        self.sandbox.limit_memory(self.watchdog.memory_limit().saturating_sub(parked));
    }

    /// Begins the realm of the host's module from a start, which it first brings up to date. The
    /// heap is left [behind](Machine::catch_up), since the realm may yet trade this start for another.
    fn start_from(&self, host: &mut dyn MacroHost<'a>, key: StartKey) {
        let due = {
            let realms = &mut *self.realms.borrow_mut();
            let start = realms.starts.get_mut(&key).expect("the start exists");
            self.is_behind.set(true);
            self.loaded.borrow_mut().clone_from(&start.saved.loaded);
            let conduct = (!key.is_empty()).then_some(Conduct::STATEFUL);
            let due = start.take_due();
            realms.current = Realm { module: Some(host.module()), start: key.clone(), conduct };
            realms.turn += 1;
            due
        };
        self.limit_memory();
        if !due.is_empty() {
            self.catch_up();
            let steps = Vec::from_iter(due.into_iter().filter_map(|step| step.shared(host)));
            let is_done = steps.iter().all(|step| self.take_step(host, step).is_ok());
            let saved = (is_done && self.fault().is_none()).then(|| self.save(host));
            let realms = &mut *self.realms.borrow_mut();
            let start = realms.starts.get_mut(&key).expect("inert steps drop no start");
            match saved {
                Some(saved) => start.saved = saved,
                None => self.restore(&start.saved),
            }
        }
    }

    fn save(&self, host: &dyn MacroHost<'a>) -> Saved {
        self.catch_up();
        self.handles.note_image();
        Saved { image: self.sandbox.lasting_image(), loaded: self.loaded.borrow().for_image(host) }
    }

    /// Whether the realm in the heap has nothing to lose, and no call under way but the innermost.
    pub fn can_start_again(&self) -> bool {
        let Realms { current, calling, .. } = &*self.realms.borrow();
        let calls = calling.iter().filter(|&&module| Some(module) == current.module).count();
        !self.is_stateful() && calls == 1
    }

    /// Trades the realm in the heap for one with these ingredients. `load` loads them, if no start
    /// has them yet. The innermost call must hold no value.
    pub fn start_again(
        &self,
        host: &mut dyn MacroHost<'a>,
        key: StartKey,
        load: &dyn Fn(&mut dyn MacroHost<'a>) -> Run<()>,
    ) -> Run<()> {
        let work = self.realms.borrow().starts.get(&key).and_then(|start| start.work);
        if work.is_some_and(|work| host.reuse(work)) {
            self.start_from(host, key);
            return Ok(());
        }
        self.start_from(host, StartKey::new());
        self.note_conduct(|conduct| *conduct = Conduct::STATEFUL);
        let (contacts, mut outcome) = (self.contacts.get(), Ok(()));
        let work = host.record(&mut |host| outcome = load(host));
        outcome?;
        if self.contacts.get() == contacts && self.fault().is_none() {
            let start = Start::new(self.save(host), Some(work));
            let Realms { starts, current, .. } = &mut *self.realms.borrow_mut();
            let bytes: usize = starts.values().map(|start| start.saved.image.size()).sum();
            if bytes > MOST_START_BYTES {
                starts.retain(|key, _| key.is_empty());
            }
            if start.saved.image.size() <= MOST_START_BYTES {
                current.start.clone_from(&key);
                starts.insert(key, start);
            }
        }
        Ok(())
    }

    /// Changes what each realm knows to be loaded.
    pub fn for_each_realm(&self, change: impl Fn(&mut Loaded)) {
        change(&mut self.loaded.borrow_mut());
        for (_, saved) in self.realms.borrow_mut().parked.values_mut() {
            change(&mut saved.loaded);
        }
    }

    /// Drops the realms of a compilation that has ended.
    pub fn drop_realms(&self) {
        let realms = &mut *self.realms.borrow_mut();
        realms.parked.clear();
        realms.current.module = None;
        realms.starts.values_mut().for_each(|start| start.is_due = !start.logged.is_empty());
        // A runaway's memory is given back now, since there may be no next compilation for long.
        if self.sandbox.size() > MOST_START_BYTES {
            self.restore(&realms.starts[&StartKey::new()].saved);
            realms.current = Realm::default();
        }
    }
}
