//! Compiling everything that a project's entries import, on all cores.
//!
//! What a module imports is known only once it is compiled, so a chain of modules would compile
//! one at a time. To avoid that, the top of each file is skimmed for what look like imports, and
//! those start at once. A wrong guess costs only time: nothing of a module is kept, or printed,
//! unless a real import reaches it.

use crate::asset::AssetCopy;
use crate::files::is_source;
use crate::workers::Workers;
use lather_driver::{Compiled, Imported, Options, Printer, THREAD_STACK};
use lather_files::FileSystem;
use lather_syntax::stack;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The number of bytes at the top of a file that are skimmed for imports.
const SKIMMED: usize = 32 << 10;

/// With more unfinished inputs than this for each thread, there is no need to look for others.
const BACKLOG: usize = 4;

/// The result of one input: a compiled module, or an asset that was read.
#[derive(Default)]
pub struct Unit {
    /// The input's output, imports, dependencies and diagnostics. An asset that is copied has
    /// all but the output.
    pub compiled: Compiled,
    pub copy: Option<AssetCopy>,
}

pub type Units = BTreeMap<Imported, Unit>;

/// The progress of a compilation, in modules. `known` grows as imports are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    pub done: usize,
    pub known: usize,
}

/// The parallel traversal of a project's import graph.
pub struct Explorer<'a> {
    pub files: &'a dyn FileSystem,
    pub options: &'a Options,
    pub workers: &'a Workers,
    pub make: &'a (dyn Fn(&Imported, Options) -> Unit + Sync),
    pub observe: &'a (dyn Fn(Progress) + Sync),
}

/// The lines that a module printed while others were compiling, each with its printer.
type Held = Vec<(Printer, String)>;

/// The state that the threads of one traversal share.
struct State {
    started: FxHashSet<Imported>,
    /// The number of inputs in `started` that were kept from an earlier compilation.
    kept: usize,
    finished: Vec<(Imported, Unit, Held)>,
}

impl State {
    fn unfinished(&self) -> usize {
        self.started.len() - self.kept - self.finished.len()
    }

    /// Marks `inputs` as started, and returns those that were not yet. The caller must compile
    /// those.
    fn claim(&mut self, inputs: &[Imported]) -> Vec<Imported> {
        inputs.iter().filter(|&input| self.started.insert(input.clone())).cloned().collect()
    }
}

impl Explorer<'_> {
    /// Makes `units` hold exactly what `entries` reach, and returns the inputs that had to be
    /// compiled.
    pub fn explore(&self, entries: &[Imported], units: &mut Units) -> Vec<Imported> {
        let started = units.keys().cloned().collect();
        let state = Mutex::new(State { started, kept: units.len(), finished: Vec::new() });
        let pending = lock(&state).claim(&reachable(entries, units));
        stack::with_room(THREAD_STACK, || self.work_through(&state, pending));

        let mut finished = std::mem::take(&mut lock(&state).finished);
        finished.sort_by(|left, right| left.0.cmp(&right.0));
        let (mut made, new): (Vec<_>, Vec<_>) = finished
            .into_iter()
            .map(|(input, unit, held)| ((input.clone(), held), (input, unit)))
            .unzip();
        units.append(&mut Units::from_iter(new));
        let wanted = FxHashSet::from_iter(reachable(entries, units));
        units.retain(|input, _| wanted.contains(input));
        made.retain(|(input, _)| wanted.contains(input));
        for (printer, line) in made.iter().flat_map(|(_, held)| held) {
            printer(line);
        }
        made.into_iter().map(|(input, _)| input).collect()
    }

    /// Compiles `pending` and all that they import. It stays on this thread for as long as there is
    /// only one thing to do.
    fn work_through(&self, state: &Mutex<State>, mut pending: Vec<Imported>) {
        while let Some(input) = pending.pop() {
            let has_company = !pending.is_empty() || self.likely_imports(&input).next().is_some();
            if has_company && let Some(pool) = self.workers.pool() {
                pending.push(input);
                return pool.scope(|scope| self.spawn(scope, state, pending));
            }
            let unit = (self.make)(&input, self.options.clone());
            pending.extend(self.finish(state, input, unit, Held::new()));
        }
    }

    fn spawn<'s>(
        &'s self,
        scope: &rayon::Scope<'s>,
        state: &'s Mutex<State>,
        inputs: Vec<Imported>,
    ) {
        for input in inputs {
            scope.spawn(move |scope| {
                if lock(state).unfinished() <= BACKLOG * rayon::current_num_threads() {
                    for likely in self.likely_imports(&input) {
                        let claimed = lock(state).claim(&[likely]);
                        self.spawn(scope, state, claimed);
                    }
                }

                let held = Arc::new(Mutex::new(Held::new()));
                let mut options = self.options.clone();
                options.print = options.print.map(|printer| hold_back(printer, &held));
                options.log = options.log.map(|printer| hold_back(printer, &held));
                let unit = (self.make)(&input, options);
                let held = std::mem::take(&mut *lock(&held));
                self.spawn(scope, state, self.finish(state, input, unit, held));
            });
        }
    }

    /// Records a unit, and returns those of its imports that the caller must start on.
    fn finish(
        &self,
        state: &Mutex<State>,
        input: Imported,
        unit: Unit,
        held: Held,
    ) -> Vec<Imported> {
        let mut state = lock(state);
        let claimed = state.claim(&unit.compiled.imports);
        state.finished.push((input, unit, held));
        let known = state.started.len() - state.kept;
        (self.observe)(Progress { done: state.finished.len(), known });
        claimed
    }

    /// The modules that `input` seems to import. Each file is looked for lazily, so that work on
    /// the first can begin.
    fn likely_imports(&self, input: &Imported) -> impl Iterator<Item = Imported> {
        let paths = match input {
            Imported::Source(path) => self.skimmed_paths(path),
            Imported::Asset(_) => Vec::new(),
        };
        paths
            .into_iter()
            .filter_map(|path| self.files.canonicalize(&path).ok())
            .map(Imported::Source)
    }

    fn skimmed_paths(&self, path: &Path) -> Vec<PathBuf> {
        let limit = self.options.limits.source_size;
        if !self.files.metadata(path).is_ok_and(|found| found.size <= limit) {
            return Vec::new();
        }
        let bytes = self.files.read(path).unwrap_or_default();
        let top = String::from_utf8_lossy(&bytes[..bytes.len().min(SKIMMED)]);
        skim(&top).filter_map(|name| Some(path.parent()?.join(name))).collect()
    }
}

/// The relative paths of modules that follow `from` or `(import` on lines that are not comments.
fn skim(text: &str) -> impl Iterator<Item = &str> {
    text.lines().filter_map(|line| {
        let (before, rest) = line.split_once(" \".")?;
        let is_import = (before.ends_with("from") || before == "(import") && !before.contains(';');
        let path = &line[line.len() - rest.len() - 1..].split_once('"')?.0;
        (is_import && is_source(Path::new(path))).then_some(*path)
    })
}

/// The entries in their order, and then all that they import as far as `units` tell.
fn reachable(entries: &[Imported], units: &Units) -> Vec<Imported> {
    let units = FxHashMap::from_iter(units);
    let (mut reached, mut seen) = (Vec::from_iter(entries), FxHashSet::from_iter(entries));
    let mut next = 0;
    while let Some(input) = reached.get(next) {
        let imports = units.get(input).into_iter().flat_map(|unit| &unit.compiled.imports);
        reached.extend(imports.filter(|import| seen.insert(import)));
        next += 1;
    }
    reached.into_iter().cloned().collect()
}

/// A printer that buffers a module's lines in `held`, so that they come out in the same order on
/// every run.
fn hold_back(printer: Printer, held: &Arc<Mutex<Held>>) -> Printer {
    let held = Arc::clone(held);
    Arc::new(move |line| lock(&held).push((Arc::clone(&printer), line.to_owned())))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    #[test]
    fn skimming_finds_imports_of_modules_only() {
        let text = r#"(import [a] from "./a.lath")
(import "../b.hql")
(import [c
         d] from "./c.lath")
; (import [e] from "./e.lath")
(import [f] from "./f.mjs")
(print "./g.lath")"#;
        assert_eq!(Vec::from_iter(super::skim(text)), ["./a.lath", "../b.hql", "./c.lath"]);
    }
}
