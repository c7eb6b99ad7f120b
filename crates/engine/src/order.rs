//! Running a CommonJS file after the imports that come before it.
//!
//! A file has to run before its exports are known, and so before the modules around it are linked.
//! In `import "./setup.mjs"; import "./settings.cjs"` that would be too early. So the modules that
//! have been loaded by then are run first. One that imports a module which is still loading cannot
//! be linked yet, and waits.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::fmt::Write;

use rquickjs::function::This;
use rquickjs::promise::PromiseState;
use rquickjs::{Ctx, Function, Module, Result, Value};

/// The name of the module that imports the earlier ones, by their own names.
pub(crate) const EARLIER: &str = "lather-engine:earlier";

/// How far the loading of one graph of modules has got.
#[derive(Default)]
pub(crate) struct Order {
    /// The modules whose imports are being loaded, outermost first.
    loading: RefCell<Vec<Loaded>>,
    /// The modules that are loaded and have not run.
    waiting: RefCell<Vec<Loaded>>,
    count: Cell<usize>,
}

struct Loaded {
    /// How many modules began to load before this one. It says where a cycle is entered.
    number: usize,
    name: String,
    imports: Vec<String>,
}

impl Order {
    /// Does `declare`, which loads the ES module `name` with all that it imports.
    pub fn load<T>(&self, name: &str, declare: impl FnOnce() -> Result<T>) -> Result<T> {
        let number = self.count.replace(self.count.get() + 1);
        self.loading.borrow_mut().push(Loaded {
            number,
            name: name.to_owned(),
            imports: Vec::new(),
        });
        let declared = declare();
        let loaded = self.loading.borrow_mut().pop();
        if self.loading.borrow().is_empty() {
            self.waiting.borrow_mut().clear();
        } else {
            self.waiting.borrow_mut().extend(loaded);
        }
        declared
    }

    /// Notes that the module `from` imports the module `name`.
    pub fn note_import(&self, from: &str, name: &str) {
        if let Some(importer) = self.loading.borrow_mut().last_mut().filter(|it| it.name == from) {
            importer.imports.push(name.to_owned());
        }
    }

    /// Runs the modules that are waiting, as far as their first `await`.
    pub fn run_earlier(&self, ctx: &Ctx<'_>) -> Result<()> {
        let mut source = String::new();
        for module in self.take_ready() {
            let _ = writeln!(source, "import {};", serde_json::Value::from(module.name));
        }
        if source.is_empty() {
            return Ok(());
        }
        let (_, promise) = Module::declare(ctx.clone(), EARLIER, source)?.eval()?;
        // A later failure is also that of the importers, which report it.
        let ignore: Value = ctx.eval("() => {}")?;
        promise.get::<_, Function>("catch")?.call::<_, ()>((This(promise.clone()), ignore))?;
        match promise.state() {
            PromiseState::Rejected => promise.result().unwrap_or(Ok(())),
            _ => Ok(()),
        }
    }

    /// Takes the waiting modules that lead to no module which is still loading.
    fn take_ready(&self) -> Vec<Loaded> {
        let waiting = &mut *self.waiting.borrow_mut();
        waiting.sort_by_key(|module| module.number);
        let mut blocked: HashSet<String> =
            self.loading.borrow().iter().map(|module| module.name.clone()).collect();
        loop {
            let known = blocked.len();
            for module in waiting.iter() {
                if module.imports.iter().any(|import| blocked.contains(import)) {
                    blocked.insert(module.name.clone());
                }
            }
            if blocked.len() == known {
                return waiting.extract_if(.., |module| !blocked.contains(&module.name)).collect();
            }
        }
    }
}
