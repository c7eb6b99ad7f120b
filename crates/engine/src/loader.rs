//! Loads ES modules, CommonJS and JSON into a realm, for both phases.
//!
//! A module's name is its canonical path. Whatever is not an ES module is run when it is loaded,
//! and a small ES module is written to export the names that it turns out to have.

mod positions;
mod resolving;

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet};
use std::fmt::Write;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use lather_files::{FileSystem, RequestKind, Resolver, file_url, is_typescript};
use lather_typescript::{Mistake, Positions, Stripped};
use rquickjs::context::EvalOptions;
use rquickjs::loader::{self, ImportAttributes};
use rquickjs::{
    Ctx, Error, Exception, Function, Module, Object, Persistent, Result, Runtime, Value,
};

use crate::exception::Frame;
use crate::ffi::{settle, start_import};
use crate::internals::{self, Scripts, define};
use crate::order::{EARLIER, Order};

/// Compiled modules, which the caller supplies and names by absolute paths.
pub trait Modules {
    /// The name of the module that `specifier` means in `from`. `None` leaves it to the file
    /// system.
    fn resolve(&self, specifier: &str, from: &str) -> Option<String>;
    /// The text of the ES module `name`. `None` leaves it to the file system.
    fn load(&self, name: &str) -> Option<String>;
    /// Maps a frame in a compiled module to its source position. `None` keeps the frame as it is.
    fn locate(&self, frame: &Frame) -> Option<Frame>;
}

/// The namespace of the ES module, CommonJS file or JSON file at `path`, once it has run.
pub fn import<'js>(ctx: &Ctx<'js>, path: &Path) -> Result<Object<'js>> {
    let environment = Environment::of(ctx)?;
    let was_importing = environment.is_importing.replace(true);
    let namespace = start_import(ctx, &path.to_string_lossy()).and_then(|promise| settle(&promise));
    environment.is_importing.set(was_importing);
    namespace.map_err(|error| match error {
        Error::WouldBlock if ctx.has_exception() => Error::Exception,
        Error::WouldBlock => {
            let message = format!("{} awaits a promise that never settles", path.display());
            Exception::throw_message(ctx, &message)
        }
        other => other,
    })
}

/// Notes the text of a script that the caller evaluates itself under the file name `name`, so
/// that its frames have columns in UTF-16 units. ASCII text is not kept, as it needs no help.
pub fn remember_source(ctx: &Ctx<'_>, name: &str, source: &str) {
    if let Ok(environment) = Environment::of(ctx) {
        let mut sources = environment.wide_sources.borrow_mut();
        if source.is_ascii() {
            sources.remove(name);
        } else {
            sources.insert(name.to_owned(), source.to_owned());
        }
    }
}

/// The time at which code runs: in a macro, or in the compiled program.
#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    MacroTime,
    RunTime,
}

impl Phase {
    /// The message for using something that this phase does not have.
    pub(crate) fn unavailable(self, name: &str) -> String {
        match self {
            Phase::MacroTime => format!(
                "`{name}` is not available at macro time: so that every build gives the same \
                 output, macros have no files, network, environment, clock or randomness"
            ),
            Phase::RunTime => format!(
                "`{name}` is not available on the embedded engine; run with `--runtime node`"
            ),
        }
    }
}

/// Adds a phase's own Rust functions to the object that `js/native.d.cts` describes.
pub type AddNatives = Box<dyn Fn(&Object<'_>) -> Result<()>>;

/// What distinguishes one kind of runtime, such as the sandbox, from another.
pub struct Embedder {
    pub phase: Phase,
    /// The runtime's own scripts, in addition to those that both phases have.
    pub scripts: Scripts,
    pub add_natives: AddNatives,
    /// The compiled modules, which are looked up before the file system.
    pub modules: Option<Rc<dyn Modules>>,
}

/// The state that the realms of one runtime share.
pub struct Environment {
    pub(crate) embedder: Embedder,
    /// Whether a call of [`import`] is under way.
    pub(crate) is_importing: Cell<bool>,
    /// The functions whose closures must outlive every image.
    pub(crate) pinned: RefCell<Vec<Persistent<Function<'static>>>>,
    files: RefCell<Arc<dyn FileSystem>>,
    /// The project that bounds what code may load. There is none at run time.
    root: RefCell<Option<PathBuf>>,
    resolver: RefCell<Resolver>,
    /// The path of each module whose name has a query or a fragment after that.
    instances: RefCell<HashMap<String, String>>,
    order: Order,
    /// The scripts that are not ASCII, by name: QuickJS counts columns in bytes.
    wide_sources: RefCell<HashMap<String, String>>,
    /// The CommonJS files, whose first lines were compiled with [`COMMONJS_OPENING`] before them.
    wrapped_files: RefCell<HashSet<String>>,
    /// The way back from the code of each TypeScript module to its text, by name.
    stripped: RefCell<HashMap<String, Positions>>,
    /// Every import so far. QuickJS gives no position when one fails.
    imports: RefCell<Vec<Import>>,
}

struct Import {
    from: String,
    specifier: String,
    /// The name of the imported module, or the empty string if it was not resolved.
    name: String,
}

/// A handle on an [`Environment`], which serves rquickjs as resolver, loader and user data.
#[derive(Clone)]
pub(crate) struct SharedEnvironment(Rc<Environment>);

impl Environment {
    /// Makes the environment of `runtime`, and installs it as the runtime's module loader.
    pub fn new(
        runtime: &Runtime,
        files: Arc<dyn FileSystem>,
        embedder: Embedder,
    ) -> Rc<Environment> {
        let environment = Rc::new(Environment {
            embedder,
            is_importing: Cell::new(false),
            pinned: RefCell::default(),
            resolver: RefCell::new(Resolver::new(files.clone())),
            files: RefCell::new(files),
            root: RefCell::default(),
            instances: RefCell::default(),
            order: Order::default(),
            wide_sources: RefCell::default(),
            wrapped_files: RefCell::default(),
            stripped: RefCell::default(),
            imports: RefCell::default(),
        });
        runtime.set_loader(
            SharedEnvironment(environment.clone()),
            SharedEnvironment(environment.clone()),
        );
        environment
    }

    /// Prepares a new realm of the runtime.
    pub fn enter(self: &Rc<Self>, ctx: &Ctx<'_>) -> Result<()> {
        if ctx.userdata::<SharedEnvironment>().is_none() {
            ctx.store_userdata(SharedEnvironment(self.clone())).map_err(|_| Error::Unknown)?;
        }
        internals::install(ctx)
    }

    /// The environment of the runtime that `ctx` belongs to.
    pub fn of(ctx: &Ctx<'_>) -> Result<Rc<Environment>> {
        ctx.userdata::<SharedEnvironment>().map(|shared| shared.0.clone()).ok_or(Error::Unknown)
    }

    pub(crate) fn set_files(&self, files: Arc<dyn FileSystem>, root: &Path) {
        self.files.replace(files);
        self.root.replace(Some(root.to_owned()));
        self.forget_resolutions();
    }

    /// Empties the resolver's cache, so that whoever records the files sees each query again.
    pub(crate) fn forget_resolutions(&self) {
        self.resolver.replace(Resolver::new(self.files.borrow().clone()));
        self.imports.borrow_mut().clear();
    }

    /// The compiled modules that the embedder supplied.
    pub fn modules(&self) -> Option<&dyn Modules> {
        self.embedder.modules.as_deref()
    }

    fn path_of(&self, name: &str) -> String {
        self.instances.borrow().get(name).map_or(name, String::as_str).to_owned()
    }

    /// The JavaScript or JSON of the module `name`.
    fn read(&self, ctx: &Ctx<'_>, name: &str) -> Result<String> {
        let (path, text) = (Path::new(name), self.read_text(ctx, name)?);
        if !is_typescript(path) {
            return Ok(text);
        }
        let stripped = lather_typescript::strip(&**self.files.borrow(), path, &text);
        let Stripped { code, positions } = stripped.map_err(|Mistake { message, range }| {
            let line = text[..text.floor_char_boundary(range.start)].matches('\n').count() + 1;
            Exception::throw_syntax(ctx, &format!("{message} ({name}:{line})"))
        })?;
        self.stripped.borrow_mut().insert(name.to_owned(), positions);
        Ok(code)
    }

    fn read_text(&self, ctx: &Ctx<'_>, name: &str) -> Result<String> {
        let bytes = self.files.borrow().read(Path::new(name)).map_err(|error| {
            Exception::throw_message(ctx, &format!("cannot read {name}: {error}"))
        })?;
        Ok(String::from_utf8_lossy(bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&bytes)).into())
    }

    /// Whether the extension or the nearest `package.json` says that the file `name` is an ES
    /// module.
    fn is_declared_module(&self, name: &str) -> bool {
        if name.ends_with(".mjs") || name.ends_with(".cjs") {
            return name.ends_with(".mjs");
        }
        if is_typescript(Path::new(name)) {
            return !name.ends_with(".cts");
        }
        let folders = Path::new(name).ancestors().skip(1);
        folders
            .take_while(|folder| !folder.ends_with("node_modules"))
            .find_map(|folder| self.files.borrow().read(&folder.join("package.json")).ok())
            .and_then(|bytes| serde_json::from_slice::<serde_json::Value>(&bytes).ok())
            .is_some_and(|package| package["type"] == "module")
    }

    /// Compiles a CommonJS file to a function. Returns `None` for an ES module.
    fn compile_commonjs<'js>(&self, ctx: &Ctx<'js>, name: &str) -> Result<Option<Function<'js>>> {
        if self.is_declared_module(name) {
            return Ok(None);
        }
        let source = self.read(ctx, name)?;
        let comment = if source.starts_with("#!") { "//" } else { "" };
        let wrapped = format!("{COMMONJS_OPENING}{comment}{source}\n}})");
        self.wrapped_files.borrow_mut().insert(name.to_owned());
        remember_source(ctx, name, &wrapped);
        let mut options = EvalOptions::default();
        options.strict = false;
        options.filename = Some(name.to_owned());
        // As in Node, a file of no declared kind is a module if it cannot be a script.
        let may_be_module = || {
            !name.ends_with(".cjs")
                && ["import", "export", "await"].iter().any(|word| source.contains(word))
        };
        match ctx.eval_with_options(wrapped, options) {
            Err(Error::Exception) if may_be_module() => {
                ctx.catch();
                self.wrapped_files.borrow_mut().remove(name);
                Ok(None)
            }
            other => other.map(Some),
        }
    }
}

/// Without the `0 ||`, QuickJS would scan the whole file once more, to see whether an arrow follows.
const COMMONJS_OPENING: &str = "0 || (function (exports, require, module, __filename, __dirname) {";

/// The name of the module that stands in for one that a package does without.
const EMPTY: &str = "lather-engine:empty";

impl loader::Resolver for SharedEnvironment {
    fn resolve<'js>(
        &mut self,
        ctx: &Ctx<'js>,
        from: &str,
        specifier: &str,
        _: Option<ImportAttributes<'js>>,
    ) -> Result<String> {
        catching_panics(ctx, || resolve_import(ctx, &self.0, from, specifier))
    }
}

impl loader::Loader for SharedEnvironment {
    fn load<'js>(
        &mut self,
        ctx: &Ctx<'js>,
        name: &str,
        _: Option<ImportAttributes<'js>>,
    ) -> Result<Module<'js>> {
        let environment = self.0.clone();
        catching_panics(ctx, || load_module(ctx, &environment, name))
    }
}

/// Runs a loader callback, and turns a panic into a JavaScript error. rquickjs calls the loader
/// straight from C, where a panic would abort the process.
fn catching_panics<T>(ctx: &Ctx<'_>, callback: impl FnOnce() -> Result<T>) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(callback)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let cause = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        let message = format!("internal error while loading a module: {cause}");
        Err(Exception::throw_message(ctx, &message))
    })
}

/// The name of the module that `import specifier` means in the module `from`.
fn resolve_import(
    ctx: &Ctx<'_>,
    environment: &Environment,
    from: &str,
    specifier: &str,
) -> Result<String> {
    // The entry of a run is named outright, and may exist only as a compiled module.
    if from == EARLIER || from.is_empty() && environment.embedder.phase == Phase::RunTime {
        return Ok(specifier.to_owned());
    }
    let file = &environment.path_of(from);
    let resolved = match environment.modules().and_then(|it| it.resolve(specifier, file)) {
        Some(name) => Ok(name),
        // What Rust imports is a path, and has been checked.
        None if from.is_empty() => Ok(specifier.to_owned()),
        None => environment.resolve(ctx, specifier, file, RequestKind::Import),
    };
    if let Ok(name) = &resolved {
        environment.order.note_import(from, name);
    }
    environment.imports.borrow_mut().push(Import {
        from: from.to_owned(),
        specifier: specifier.to_owned(),
        name: resolved.as_ref().cloned().unwrap_or_default(),
    });
    resolved
}

/// Declares the module `name`. One that is not an ES module is also run.
fn load_module<'js>(ctx: &Ctx<'js>, environment: &Environment, name: &str) -> Result<Module<'js>> {
    let path = &environment.path_of(name);
    let declare = |source| environment.order.load(name, || declare(ctx, name, path, source));
    if let Some(source) = environment.modules().and_then(|modules| modules.load(path)) {
        return declare(source);
    }
    let body = if path.starts_with("node:") || path.ends_with(".json") || path == EMPTY {
        None
    } else {
        let Some(body) = environment.compile_commonjs(ctx, path)? else {
            return declare(environment.read(ctx, path)?);
        };
        environment.order.run_earlier(ctx)?;
        Some(body)
    };
    let load: Function = internals::require(ctx, "commonjs")?.get("loadForImport")?;
    declare_facade(ctx, name, load.call((path, body))?)
}

fn declare<'js>(ctx: &Ctx<'js>, name: &str, path: &str, source: String) -> Result<Module<'js>> {
    remember_source(ctx, name, &source);
    let module = Module::declare(ctx.clone(), name, source)?;
    let meta = module.meta()?;
    meta.set("url", file_url(Path::new(path)) + &name[path.len()..])?;
    meta.set("filename", path)?;
    meta.set("dirname", folder_of(path))?;
    Ok(module)
}

/// Declares a module that exports each property of `exports`.
fn declare_facade<'js>(ctx: &Ctx<'js>, name: &str, exports: Object<'js>) -> Result<Module<'js>> {
    let mut source = String::new();
    for (index, key) in exports.keys::<String>().enumerate() {
        let key = serde_json::Value::from(key?);
        let _ = writeln!(
            source,
            "const _{index} = import.meta.exports[{key}]; export {{ _{index} as {key} }};"
        );
    }
    let module = Module::declare(ctx.clone(), name, source)?;
    module.meta()?.set("exports", exports)?;
    Ok(module)
}

fn folder_of(name: &str) -> String {
    Path::new(name).parent().map(|folder| folder.to_string_lossy().into()).unwrap_or_default()
}

/// Adds the native functions that `js/commonjs.cjs` needs.
pub(crate) fn add_natives<'js>(native: &Object<'js>) -> Result<()> {
    native.set("isMacroTime", Environment::of(native.ctx())?.embedder.phase == Phase::MacroTime)?;
    native.set("emptyModule", EMPTY)?;
    define(native, "folderOf", |name: String| folder_of(&name))?;
    define(native, "resolveRequire", |ctx: Ctx<'js>, specifier: String, from: String| {
        Environment::of(&ctx)?.resolve(&ctx, &specifier, &from, RequestKind::Require)
    })?;
    define(native, "readModule", |ctx: Ctx<'js>, name: String| {
        Environment::of(&ctx)?.read(&ctx, &name)
    })?;
    define(native, "compileCommonJs", |ctx: Ctx<'js>, name: String| -> Result<Option<Value<'js>>> {
        Ok(Environment::of(&ctx)?.compile_commonjs(&ctx, &name)?.map(Function::into_value))
    })
}
