//! Safe wrappers for the parts of QuickJS's public C API that rquickjs does not offer.
//!
//! Apart from the heap and what stops a macro, all the `unsafe` code of this crate is here.

use std::ffi::{CString, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;

use rquickjs::{
    Array, Context, Ctx, Error, Exception, Function, JsLifetime, Object, Promise, Result,
    TypedArray, Value, qjs,
};

use crate::internals::Store;
use crate::loader::SharedEnvironment;

// SAFETY: it holds no JavaScript value, so it has no `'js` lifetime to change.
unsafe impl<'js> JsLifetime<'js> for SharedEnvironment {
    type Changed<'to> = SharedEnvironment;
}

// SAFETY: `'js` is its only lifetime, and is that of its one value.
unsafe impl<'js> JsLifetime<'js> for Store<'js> {
    type Changed<'to> = Store<'to>;
}

/// Starts to load and run the module `name`, and returns the promise of its namespace.
pub fn start_import<'js>(ctx: &Ctx<'js>, name: &str) -> Result<Promise<'js>> {
    let name = CString::new(name)?;
    let raw = ctx.as_raw().as_ptr();
    // SAFETY: both strings outlive the call, which returns a new reference.
    unsafe { owned(ctx, qjs::JS_LoadModule(raw, c"".as_ptr(), name.as_ptr(), qjs::JS_UNDEFINED)) }?
        .get()
}

/// Runs jobs until a promise has settled, and returns its value.
///
/// rquickjs's own `finish` keeps the exception of a job that fails, beyond the reach of any image.
pub(crate) fn settle<'js>(promise: &Promise<'js>) -> Result<Object<'js>> {
    loop {
        if let Some(result) = promise.result() {
            return result;
        }
        let mut context = promise.ctx().as_raw().as_ptr();
        // SAFETY: the context is live, and is the runtime's only one.
        match unsafe { qjs::JS_ExecutePendingJob(qjs::JS_GetRuntime(context), &mut context) } {
            0 => return Err(Error::WouldBlock),
            ..0 => return Err(Error::Exception),
            _ => {}
        }
    }
}

/// Runs `work` on a new stack, of which JavaScript may use `javascript` bytes. That leaves `native`
/// bytes for the Rust functions that it calls. No other code of the runtime may be running.
pub fn with_own_stack<T>(
    context: &Context,
    javascript: usize,
    native: usize,
    work: impl FnOnce(&Ctx<'_>) -> T,
) -> T {
    stacker::grow(javascript + native, || {
        context.with(|ctx| {
            let runtime = context.get_runtime_ptr();
            // SAFETY: the runtime is alive and locked, and the new stack is larger than the limit.
            // rquickjs's own setter turns any limit above 16 MB off.
            unsafe {
                qjs::JS_UpdateStackTop(runtime);
                qjs::JS_SetMaxStackSize(runtime, javascript as _);
            }
            work(&ctx)
        })
    })
}

/// Throws `error` past every `catch` and `finally`.
pub fn throw_uncatchable(error: Exception<'_>) -> Error {
    // SAFETY: `error` is a live error object of this context.
    unsafe { qjs::JS_SetUncatchableError(error.ctx().as_raw().as_ptr(), error.as_raw()) };
    error.throw()
}

/// Defines a configurable accessor property from two functions of JavaScript.
pub(crate) fn define_accessor<'js>(
    object: &Object<'js>,
    name: &str,
    get: Function<'js>,
    set: Option<Function<'js>>,
) -> Result<()> {
    let (raw, name) = (object.ctx().as_raw().as_ptr(), CString::new(name)?);
    // SAFETY: the values are live, and the call takes over the new reference to each function.
    let status = unsafe {
        let get = qjs::JS_DupValue(raw, get.as_raw());
        let set = set.map_or(qjs::JS_UNDEFINED, |set| qjs::JS_DupValue(raw, set.as_raw()));
        let (key, flags) =
            (qjs::JS_NewAtom(raw, name.as_ptr()), qjs::JS_PROP_CONFIGURABLE as c_int);
        let status = qjs::JS_DefinePropertyGetSet(raw, object.as_raw(), key, get, set, flags);
        qjs::JS_FreeAtom(raw, key);
        status
    };
    if status < 0 { Err(Error::Exception) } else { Ok(()) }
}

/// A copy of the bytes of a `Uint8Array`, which is empty if its buffer is detached.
pub fn bytes_of(array: &TypedArray<'_, u8>) -> Vec<u8> {
    // SAFETY: the slice is copied before any JavaScript can run and change the buffer.
    unsafe { array.as_bytes() }.unwrap_or_default().to_vec()
}

/// The name of QuickJS's class for an object, which no prototype or tag can disguise.
pub(crate) fn class_name<'js>(ctx: Ctx<'js>, value: Value<'js>) -> Result<Value<'js>> {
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

/// An object's own keys that are not indexes. Listing all keys would make a string of each index.
pub(crate) fn named_keys<'js>(object: Object<'js>) -> Result<Vec<Value<'js>>> {
    /// The bit that marks an atom as an index. QuickJS does not document it, so the tests that
    /// compare `inspect` with Node's must pass before its version changes.
    const INDEX_BIT: qjs::JSAtom = 1 << 31;
    let ctx = object.ctx();
    let raw = ctx.as_raw().as_ptr();
    let flags = (qjs::JS_GPN_STRING_MASK | qjs::JS_GPN_SYMBOL_MASK) as i32;
    let (mut table, mut length) = (std::ptr::null_mut(), 0);
    // SAFETY: on success the table has `length` entries, which live until it is freed.
    unsafe {
        if qjs::JS_GetOwnPropertyNames(raw, &mut table, &mut length, object.as_raw(), flags) < 0 {
            return Err(Error::Exception);
        }
        let atoms = (0..length as usize).map(|index| (*table.add(index)).atom);
        let named = atoms.filter(|atom| atom & INDEX_BIT == 0);
        let keys = named.map(|atom| owned(ctx, qjs::JS_AtomToValue(raw, atom))).collect();
        qjs::JS_FreePropertyEnum(raw, table, length);
        keys
    }
}

/// The value that a promise settled with. Reading it does not mark a rejection as handled.
pub(crate) fn promise_result<'js>(promise: &Promise<'js>) -> Result<Value<'js>> {
    let ctx = promise.ctx();
    // SAFETY: `promise` is a live promise, and the call returns a new reference.
    unsafe { owned(ctx, qjs::JS_PromiseResult(ctx.as_raw().as_ptr(), promise.as_raw())) }
}

/// The target of a proxy, or `None` for any other value.
pub(crate) fn proxy_target<'js>(ctx: Ctx<'js>, value: Value<'js>) -> Result<Option<Value<'js>>> {
    // SAFETY: `value` is alive in this context, and the call returns a new reference.
    unsafe {
        if !qjs::JS_IsProxy(value.as_raw()) {
            return Ok(None);
        }
        owned(&ctx, qjs::JS_GetProxyTarget(ctx.as_raw().as_ptr(), value.as_raw())).map(Some)
    }
}

/// The body of a method made by [`override_method`]. A panic in it becomes a JavaScript error.
pub(crate) trait Override {
    fn call<'js>(this: Value<'js>, original: Value<'js>, state: Array<'js>) -> Result<Value<'js>>;
}

/// A method without parameters that runs `Body` when a program calls it, and `original` when the
/// engine does, as it calls `[Symbol.iterator]` for a loop. It keeps `state` for `Body`, where the
/// garbage collector can see it.
///
/// Only the engine's calls have a null argument list. QuickJS does not document that, but a call
/// taken for the wrong kind is still sound, and the host's tests of iterators notice it.
pub(crate) fn override_method<'js, Body: Override>(
    original: &Function<'js>,
    name: &str,
    state: &Array<'js>,
) -> Result<Value<'js>> {
    unsafe extern "C" fn call<Body: Override>(
        raw: *mut qjs::JSContext,
        this: qjs::JSValue,
        _count: c_int,
        arguments: *mut qjs::JSValue,
        _magic: c_int,
        data: *mut qjs::JSValue,
    ) -> qjs::JSValue {
        // SAFETY: QuickJS passes its live context and the two values of `data` below. It lends
        // them and `this`, so each gets a reference of its own, as does the result.
        unsafe {
            if arguments.is_null() {
                return qjs::JS_Call(raw, *data, this, 0, arguments);
            }
            let ctx = Ctx::from_raw(NonNull::new_unchecked(raw));
            let lent = |value| Value::from_raw(ctx.clone(), qjs::JS_DupValue(raw, value));
            let run = || Body::call(lent(this), lent(*data), lent(*data.add(1)).get()?);
            let message = match catch_unwind(AssertUnwindSafe(run)) {
                Ok(Ok(result)) => return qjs::JS_DupValue(raw, result.as_raw()),
                Ok(Err(Error::Exception)) => return qjs::JS_EXCEPTION,
                Ok(Err(error)) => error.to_string(),
                Err(_) => "a built-in method panicked".to_owned(),
            };
            Exception::throw_internal(&ctx, &message);
            qjs::JS_EXCEPTION
        }
    }

    let ctx = original.ctx();
    let raw = ctx.as_raw().as_ptr();
    let name = CString::new(name)?;
    let mut data = [original.as_raw(), state.as_raw()];
    let (body, data) = (Some(call::<Body> as _), data.as_mut_ptr());
    // SAFETY: the call copies the name and the two values, and returns a new reference.
    unsafe { owned(ctx, qjs::JS_NewCFunctionData2(raw, body, name.as_ptr(), 0, 0, 2, data)) }
}

/// Takes ownership of the result of a call into QuickJS.
///
/// # Safety
/// `value` must be an exception, or a reference in `ctx` that the caller owns.
pub(crate) unsafe fn owned<'js>(ctx: &Ctx<'js>, value: qjs::JSValue) -> Result<Value<'js>> {
    // SAFETY: the caller owns `value`, and gives it up here.
    unsafe {
        if qjs::JS_IsException(value) {
            return Err(Error::Exception);
        }
        Ok(Value::from_raw(ctx.clone(), value))
    }
}
