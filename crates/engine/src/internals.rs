//! Our own JavaScript: the CommonJS files under `js/`, and the Rust functions that they call.
//!
//! A file is parsed the first time that a realm needs it, and a global that it defines is an
//! accessor until then. `js/native.d.cts` describes the Rust side.

use rquickjs::context::EvalOptions;
use rquickjs::function::IntoJsFunc;
use rquickjs::object::{Accessor, Property};
use rquickjs::{Coerced, Ctx, Exception, FromJs, Function, Object, Result, Value};

use crate::loader::{self, Environment};

/// Starts the file name of each of our scripts, so that stack traces can leave them out.
pub(crate) const FILE_PREFIX: &str = "lather-engine:";

/// The hidden global that holds a realm's loaded files. No identifier can spell it.
const STORE: &str = "lather-engine:store";

macro_rules! sources {
    ($($name:literal)*) => {
        &[$(($name, include_str!(concat!("../js/", $name, ".cjs")))),*]
    };
}

const SOURCES: &[(&str, &str)] = sources! {
    "abort" "builtins" "clone" "commonjs" "console" "encoding" "format" "fs" "inspect" "layout"
    "path" "process" "sandbox" "table" "timers" "url"
};

/// Gives a new realm what both phases have.
pub(crate) fn install(ctx: &Ctx<'_>) -> Result<()> {
    let store = Object::new_proto(ctx.clone(), None)?;
    let globals = ctx.globals();
    let describe: Function = globals.get::<_, Object>("Object")?.get("getOwnPropertyDescriptor")?;
    let prototype: Object = globals.get::<_, Object>("Error")?.get("prototype")?;
    let stack: Object = describe.call((prototype, "stack"))?;
    store.set("stackGetter", stack.get::<_, Value>("get")?)?;
    globals.prop(STORE, Property::from(store))?;
    globals.prop("global", Property::from(globals.clone()).writable().configurable())?;
    lazy_globals(ctx, "clone", &["structuredClone"])?;
    lazy_globals(ctx, "encoding", &["TextDecoder", "TextEncoder"])?;
    lazy_globals(ctx, "url", &["URL", "URLSearchParams"])?;
    lazy_globals(ctx, "console", &["console"])
}

pub(crate) fn store<'js>(ctx: &Ctx<'js>) -> Result<Object<'js>> {
    ctx.globals().get(STORE)
}

/// The exports of `js/<name>.cjs`, if the realm has needed it.
pub(crate) fn loaded<'js>(ctx: &Ctx<'js>, name: &str) -> Result<Option<Object<'js>>> {
    store(ctx)?.get(name)
}

/// The exports of `js/<name>.cjs`.
pub(crate) fn require<'js>(ctx: &Ctx<'js>, name: &str) -> Result<Object<'js>> {
    if let Some(exports) = loaded(ctx, name)? {
        return Ok(exports);
    }
    let exports = if name == "native" { native(ctx)? } else { evaluate(ctx, name)? };
    store(ctx)?.set(name, exports.clone())?;
    Ok(exports)
}

fn evaluate<'js>(ctx: &Ctx<'js>, name: &str) -> Result<Object<'js>> {
    let Some((_, source)) = SOURCES.iter().find(|(known, _)| *known == name) else {
        return Err(Exception::throw_internal(ctx, &format!("js/{name}.cjs is not embedded")));
    };
    let mut options = EvalOptions::default();
    options.filename = Some(format!("{FILE_PREFIX}{name}"));
    let wrapped = format!("(function (module, require) {{{source}\n}})");
    let body: Function = ctx.eval_with_options(wrapped, options)?;
    let sibling = |ctx: Ctx<'js>, path: String| {
        require(&ctx, path.trim_start_matches("./").trim_end_matches(".cjs"))
    };
    let module = Object::new(ctx.clone())?;
    body.call::<_, ()>((module.clone(), Function::new(ctx.clone(), sibling)?))?;
    module.get("exports")
}

/// Defines globals that are the exports of the same names of `js/<file>.cjs`.
pub(crate) fn lazy_globals<'js>(
    ctx: &Ctx<'js>,
    file: &'static str,
    names: &[&'static str],
) -> Result<()> {
    for &name in names {
        let set = move |ctx: Ctx<'js>, value: Value<'js>| {
            ctx.globals().prop(name, Property::from(value).writable().configurable())
        };
        let get = move |ctx: Ctx<'js>| -> Result<Value<'js>> {
            let value: Value = require(&ctx, file)?.get(name)?;
            set(ctx, value.clone())?;
            Ok(value)
        };
        ctx.globals().prop(name, Accessor::new(get, set).configurable())?;
    }
    Ok(())
}

/// Adds a Rust function to an object.
pub(crate) fn define<'js, P>(
    object: &Object<'js>,
    name: &str,
    function: impl IntoJsFunc<'js, P> + 'js,
) -> Result<()> {
    object.set(name, Function::new(object.ctx().clone(), function)?.with_name(name)?)
}

fn native<'js>(ctx: &Ctx<'js>) -> Result<Object<'js>> {
    let native = Object::new(ctx.clone())?;
    let environment = Environment::of(ctx)?;
    let phase = environment.phase;
    define(&native, "unavailable", move |name: String| phase.unavailable(&name))?;
    define(&native, "className", class_name)?;
    define(&native, "iteratorSource", iterator_source)?;
    define(&native, "namedKeys", named_keys)?;
    define(&native, "promiseState", promise_state)?;
    define(&native, "proxyTarget", proxy_target)?;
    loader::add_natives(&native)?;
    crate::web::add_natives(&native)?;
    (environment.add_natives)(&native)?;
    Ok(native)
}

/// The engine's own class for an object, which no prototype or tag can disguise.
fn class_name<'js>(ctx: Ctx<'js>, value: Value<'js>) -> Result<Value<'js>> {
    use rquickjs::qjs;
    let raw = ctx.as_raw().as_ptr();
    // SAFETY: `value` is alive in this context; the atom is freed and the new string is owned.
    unsafe {
        let atom =
            qjs::JS_GetClassName(qjs::JS_GetRuntime(raw), qjs::JS_GetClassID(value.as_raw()));
        let name = qjs::JS_AtomToString(raw, atom);
        qjs::JS_FreeAtom(raw, atom);
        owned(&ctx, name)
    }
}

/// The own keys that are not indexes. Listing all keys would make a string of each index.
fn named_keys<'js>(object: Object<'js>) -> Result<Vec<Value<'js>>> {
    use rquickjs::qjs;
    /// QuickJS marks an atom that is an index with its top bit.
    const INDEX_BIT: qjs::JSAtom = 1 << 31;
    let ctx = object.ctx();
    let raw = ctx.as_raw().as_ptr();
    let flags = (qjs::JS_GPN_STRING_MASK | qjs::JS_GPN_SYMBOL_MASK) as i32;
    let (mut table, mut length) = (std::ptr::null_mut(), 0);
    // SAFETY: on success the table has `length` entries, which live until it is freed.
    unsafe {
        if qjs::JS_GetOwnPropertyNames(raw, &mut table, &mut length, object.as_raw(), flags) < 0 {
            return Err(rquickjs::Error::Exception);
        }
        let atoms = (0..length as usize).map(|index| (*table.add(index)).atom);
        let named = atoms.filter(|atom| atom & INDEX_BIT == 0);
        let keys = named.map(|atom| owned(ctx, qjs::JS_AtomToValue(raw, atom))).collect();
        qjs::JS_FreePropertyEnum(raw, table, length);
        keys
    }
}

/// The collection under a Map or Set iterator, and how it is read. QuickJS has no API for this,
/// and stepping the iterator would use it up.
fn iterator_source<'js>(ctx: Ctx<'js>, iterator: Value<'js>) -> Result<Option<Object<'js>>> {
    use rquickjs::qjs;
    /// `JSMapIteratorData` in `quickjs.c`. The comparison with Node fails if the two drift apart.
    #[repr(C)]
    struct IteratorData {
        collection: qjs::JSValue,
        kind: std::ffi::c_int,
        current_record: *const std::ffi::c_void,
    }
    let class = text(&class_name(ctx.clone(), iterator.clone())?)?;
    if !matches!(class.as_str(), "Map Iterator" | "Set Iterator") {
        return Ok(None);
    }
    // SAFETY: objects of these two classes own such a record for as long as they live.
    let (data, collection) = unsafe {
        let data = &*qjs::JS_GetAnyOpaque(iterator.as_raw(), &mut 0).cast::<IteratorData>();
        (data, owned(&ctx, qjs::JS_DupValue(ctx.as_raw().as_ptr(), data.collection))?)
    };
    let source = Object::new(ctx.clone())?;
    source.set("collection", collection)?;
    source.set("method", ["keys", "values", "entries"].get(data.kind as usize).copied())?;
    source.set("hasStarted", !data.current_record.is_null())?;
    Ok(Some(source))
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
    // SAFETY: `promise` is a live promise, and the call gives a new reference.
    let value = unsafe {
        owned(&ctx, rquickjs::qjs::JS_PromiseResult(ctx.as_raw().as_ptr(), promise.as_raw()))?
    };
    result.set("value", value)?;
    Ok(result)
}

fn proxy_target<'js>(ctx: Ctx<'js>, value: Value<'js>) -> Result<Option<Value<'js>>> {
    use rquickjs::qjs;
    // SAFETY: `value` is alive in this context, and the call gives a new reference.
    unsafe {
        if !qjs::JS_IsProxy(value.as_raw()) {
            return Ok(None);
        }
        owned(&ctx, qjs::JS_GetProxyTarget(ctx.as_raw().as_ptr(), value.as_raw())).map(Some)
    }
}

/// Takes the result of a call into QuickJS.
///
/// # Safety
/// `value` must be an exception, or a reference in `ctx` that the caller owns.
pub(crate) unsafe fn owned<'js>(
    ctx: &Ctx<'js>,
    value: rquickjs::qjs::JSValue,
) -> Result<Value<'js>> {
    // SAFETY: as the caller promises.
    unsafe {
        if rquickjs::qjs::JS_IsException(value) {
            return Err(rquickjs::Error::Exception);
        }
        Ok(Value::from_raw(ctx.clone(), value))
    }
}

/// The value as Node's `util.inspect` shows it.
pub fn inspect<'js>(ctx: &Ctx<'js>, value: Value<'js>) -> Result<String> {
    let inspect: Function = require(ctx, "inspect")?.get("inspect")?;
    text(&inspect.call((value,))?)
}

/// The value as a string, with U+FFFD for each half of a broken surrogate pair.
pub(crate) fn text(value: &Value<'_>) -> Result<String> {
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
pub(crate) fn coded_error<'js>(
    ctx: &Ctx<'js>,
    message: &str,
    code: &str,
) -> Result<Exception<'js>> {
    let error = Exception::from_message(ctx.clone(), message)?;
    // rquickjs makes the message enumerable, which a real error's is not.
    error.remove("message")?;
    error.prop("message", Property::from(message).writable().configurable())?;
    error.set("code", code)?;
    Ok(error)
}
