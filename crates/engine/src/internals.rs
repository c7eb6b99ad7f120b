//! Our own JavaScript: the CommonJS files under `js/`, and the Rust functions that they call.
//!
//! A file is parsed the first time that a realm needs it, and a global that it defines is an
//! accessor until then. `js/native.d.cts` describes the Rust side.

use rquickjs::context::EvalOptions;
use rquickjs::function::IntoJsFunc;
use rquickjs::object::Property;
use rquickjs::{
    Coerced, Ctx, Error, Exception, FromJs, Function, Object, Persistent, Result, Value,
};

use crate::loader::{self, Environment, Phase};
use crate::{ffi, iterators, locale};

/// The prefix of each built-in script's file name, by which stack traces leave its frames out.
pub(crate) const FILE_PREFIX: &str = "lather-engine:";

/// The object that holds a realm's loaded files. Only Rust leads to it, since the functions of
/// `native` trust their callers.
pub(crate) struct Store<'js>(Object<'js>);

/// The key in the store of the function by which our files require each other.
const REQUIRE: &str = "requireSibling";

/// Built-in CommonJS files, each as its name without `.cjs` and its text. They all share one
/// namespace, so an embedder's files can require the engine's.
pub type Scripts = &'static [(&'static str, &'static str)];

/// The [`Scripts`] with these names in the calling crate's `js` folder.
#[macro_export]
macro_rules! scripts {
    ($($name:literal)*) => {
        &[$((
            $name,
            include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/js/", $name, ".cjs")),
        )),*]
    };
}

/// The scripts that both phases have.
const SHARED_SCRIPTS: Scripts = scripts! {
    "clone" "collation" "commonjs" "console" "encoding" "format" "inspect" "iterators" "layout"
    "locale" "table" "url"
};

/// Defines, in a new realm, the globals that both phases have.
pub(crate) fn install<'js>(ctx: &Ctx<'js>) -> Result<()> {
    let store = Object::new_proto(ctx.clone(), None)?;
    let sibling = |ctx: Ctx<'js>, path: String| {
        require(&ctx, path.trim_start_matches("./").trim_end_matches(".cjs"))
    };
    store.set(REQUIRE, function(ctx, sibling)?)?;
    let globals = ctx.globals();
    let describe: Function = globals.get::<_, Object>("Object")?.get("getOwnPropertyDescriptor")?;
    let prototype: Object = globals.get::<_, Object>("Error")?.get("prototype")?;
    let stack: Object = describe.call((prototype, "stack"))?;
    store.set("stackGetter", stack.get::<_, Value>("get")?)?;
    ctx.store_userdata(Store(store)).map_err(|_| Error::Unknown)?;
    globals.prop("global", Property::from(globals.clone()).writable().configurable())?;
    iterators::install(ctx)?;
    locale::install(ctx)?;
    lazy_globals(ctx, "clone", &["structuredClone"])?;
    lazy_globals(ctx, "encoding", &["TextDecoder", "TextEncoder"])?;
    lazy_globals(ctx, "url", &["URL", "URLSearchParams"])?;
    lazy_globals(ctx, "console", &["console"])
}

/// A hidden object of the realm's, which holds its loaded scripts and any value that Rust keeps.
pub fn store<'js>(ctx: &Ctx<'js>) -> Result<Object<'js>> {
    ctx.userdata::<Store>().map(|store| store.0.clone()).ok_or(Error::Unknown)
}

/// The exports of `js/<name>.cjs`, if the realm has needed it.
pub fn loaded<'js>(ctx: &Ctx<'js>, name: &str) -> Result<Option<Object<'js>>> {
    store(ctx)?.get(name)
}

/// The exports of `js/<name>.cjs`, which is evaluated if the realm has not needed it yet.
pub fn require<'js>(ctx: &Ctx<'js>, name: &str) -> Result<Object<'js>> {
    if let Some(exports) = loaded(ctx, name)? {
        return Ok(exports);
    }
    let exports = if name == "native" { native(ctx)? } else { evaluate(ctx, name)? };
    store(ctx)?.set(name, exports.clone())?;
    Ok(exports)
}

fn evaluate<'js>(ctx: &Ctx<'js>, name: &str) -> Result<Object<'js>> {
    let mut scripts = SHARED_SCRIPTS.iter().chain(Environment::of(ctx)?.embedder.scripts);
    let Some((_, source)) = scripts.find(|(known, _)| *known == name) else {
        return Err(Exception::throw_internal(ctx, &format!("js/{name}.cjs is not embedded")));
    };
    let mut options = EvalOptions::default();
    options.filename = Some(format!("{FILE_PREFIX}{name}"));
    let wrapped = format!("(function (module, require) {{{source}\n}})");
    let body: Function = ctx.eval_with_options(wrapped, options)?;
    let sibling: Value = store(ctx)?.get(REQUIRE)?;
    let module = Object::new(ctx.clone())?;
    body.call::<_, ()>((module.clone(), sibling))?;
    module.get("exports")
}

/// Defines globals that are the exports of the same names of `js/<file>.cjs`.
pub fn lazy_globals<'js>(ctx: &Ctx<'js>, file: &'static str, names: &[&'static str]) -> Result<()> {
    for &name in names {
        let set = move |ctx: Ctx<'js>, value: Value<'js>| {
            ctx.globals().prop(name, Property::from(value).writable().configurable())
        };
        let get = move |ctx: Ctx<'js>| -> Result<Value<'js>> {
            let value: Value = require(&ctx, file)?.get(name)?;
            set(ctx, value.clone())?;
            Ok(value)
        };
        ffi::define_accessor(&ctx.globals(), name, function(ctx, get)?, Some(function(ctx, set)?))?;
    }
    Ok(())
}

/// Adds a Rust function to an object.
pub fn define<'js, P>(
    object: &Object<'js>,
    name: &str,
    body: impl IntoJsFunc<'js, P> + 'js,
) -> Result<()> {
    object.set(name, function(object.ctx(), body)?.with_name(name)?)
}

/// Makes a function of JavaScript from a closure. In the sandbox it is pinned for as long as the
/// runtime lives: an image would bring back a function whose closure had been freed.
pub(crate) fn function<'js, P>(
    ctx: &Ctx<'js>,
    body: impl IntoJsFunc<'js, P> + 'js,
) -> Result<Function<'js>> {
    let (function, environment) = (Function::new(ctx.clone(), body)?, Environment::of(ctx)?);
    if environment.embedder.phase == Phase::MacroTime {
        environment.pinned.borrow_mut().push(Persistent::save(ctx, function.clone()));
    }
    Ok(function)
}

fn native<'js>(ctx: &Ctx<'js>) -> Result<Object<'js>> {
    let native = Object::new(ctx.clone())?;
    let environment = Environment::of(ctx)?;
    let phase = environment.embedder.phase;
    define(&native, "unavailable", move |name: String| phase.unavailable(&name))?;
    define(&native, "className", ffi::class_name)?;
    define(&native, "namedKeys", ffi::named_keys)?;
    define(&native, "promiseState", promise_state)?;
    define(&native, "proxyTarget", ffi::proxy_target)?;
    loader::add_natives(&native)?;
    crate::web::add_natives(&native)?;
    (environment.embedder.add_natives)(&native)?;
    Ok(native)
}

/// The state of a promise, and the value that it settled with.
fn promise_state<'js>(ctx: Ctx<'js>, promise: rquickjs::Promise<'js>) -> Result<Object<'js>> {
    use rquickjs::promise::PromiseState;
    let result = Object::new(ctx.clone())?;
    let state = match promise.state() {
        PromiseState::Pending => "pending",
        PromiseState::Resolved => "fulfilled",
        PromiseState::Rejected => "rejected",
    };
    result.set("state", state)?;
    result.set("value", ffi::promise_result(&promise)?)?;
    Ok(result)
}

/// The value as Node's `util.inspect` shows it.
pub fn inspect<'js>(ctx: &Ctx<'js>, value: Value<'js>) -> Result<String> {
    let inspect: Function = require(ctx, "inspect")?.get("inspect")?;
    text(&inspect.call((value,))?)
}

/// The value as a string, with U+FFFD for each half of a broken surrogate pair.
pub fn text(value: &Value<'_>) -> Result<String> {
    let string =
        Coerced::<rquickjs::String>::from_js(value.ctx(), value.clone())?.0.to_cstring()?;
    let mut text = String::with_capacity(string.len());
    for chunk in string.as_bytes().utf8_chunks() {
        text.push_str(chunk.valid());
        // A lone surrogate is three invalid chunks, of which the first is this byte.
        if chunk.invalid().first() == Some(&0xED) {
            text.push(char::REPLACEMENT_CHARACTER);
        }
    }
    Ok(text)
}

/// An `Error` with a `code`, as Node's have.
pub fn coded_error<'js>(ctx: &Ctx<'js>, message: &str, code: &str) -> Result<Exception<'js>> {
    let error = Exception::from_message(ctx.clone(), message)?;
    // rquickjs makes the message enumerable, which a real error's is not.
    error.remove("message")?;
    error.prop("message", Property::from(message).writable().configurable())?;
    error.set("code", code)?;
    Ok(error)
}
