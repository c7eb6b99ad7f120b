//! Keeps any one call of a built-in from running for long without asking whether to stop.
//!
//! Most built-ins either ask as they go, or do work that the limit on memory bounds. These do
//! neither: `new Array(4e9).reverse()` takes no memory, and a search for one long text in another
//! takes the product of their lengths. So each has a guard, which hands such a call to
//! `js/pacing.cjs`, and any other straight to QuickJS.

use std::ffi::{CString, c_int};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;

use rquickjs::function::Rest;
use rquickjs::{Ctx, Error, Exception, Function, Object, Result, Value, qjs};

use crate::ffi::owned;
use crate::internals::require;

/// The most items that a list is gone through unpaced. More do not fit in the default limit on
/// memory, unless they are holes.
const LONG_LIST: i64 = 1 << 25;
/// The most comparisons that a search may need unpaced.
const LONG_SEARCH: i64 = 1 << 30;
/// The longest text that is searched for unpaced, whatever it is searched in.
const SHORT_TEXT: i64 = 8;

/// What makes a call long.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Risk {
    /// The length of the list, or of one among the arguments.
    Length,
    Search,
    /// Lists within lists, which may be shared, and so be far more than they take in memory.
    Nesting,
}

const GUARDED: [(&str, &str, Risk); 17] = [
    ("Array", "concat", Risk::Length),
    ("Array", "copyWithin", Risk::Length),
    ("Array", "flat", Risk::Nesting),
    ("Array", "flatMap", Risk::Length),
    ("Array", "join", Risk::Length),
    ("Array", "reverse", Risk::Length),
    ("Array", "shift", Risk::Length),
    ("Array", "slice", Risk::Length),
    ("Array", "sort", Risk::Length),
    ("Array", "splice", Risk::Length),
    ("Array", "unshift", Risk::Length),
    ("String", "includes", Risk::Search),
    ("String", "indexOf", Risk::Search),
    ("String", "lastIndexOf", Risk::Search),
    ("String", "replace", Risk::Search),
    ("String", "replaceAll", Risk::Search),
    ("String", "split", Risk::Search),
];

/// Puts the guards in a new realm.
pub(crate) fn install(ctx: &Ctx<'_>) -> Result<()> {
    for (index, (class, method, _)) in GUARDED.into_iter().enumerate() {
        let prototype: Object = ctx.globals().get::<_, Object>(class)?.get("prototype")?;
        let original: Object = prototype.get(method)?;
        let (name, length) = (CString::new(method)?, original.get("length")?);
        let (raw, mut data) = (ctx.as_raw().as_ptr(), original.as_raw());
        // SAFETY: the call copies the name and the one value, and returns a new reference.
        let guard = unsafe {
            let (name, magic) = (name.as_ptr(), index as c_int);
            owned(
                ctx,
                qjs::JS_NewCFunctionData2(raw, Some(guard), name, length, magic, 1, &mut data),
            )
        };
        prototype.set(method, guard?)?;
    }
    Ok(())
}

unsafe extern "C" fn guard(
    raw: *mut qjs::JSContext,
    this: qjs::JSValue,
    count: c_int,
    arguments: *mut qjs::JSValue,
    magic: c_int,
    original: *mut qjs::JSValue,
) -> qjs::JSValue {
    // SAFETY: QuickJS passes its live context and what `install` gave it, and lends `this` and
    // `count` arguments. The result gets a reference of its own.
    unsafe {
        let (_, method, risk) = GUARDED[magic as usize];
        let given = || (0..count as usize).map(|index| *arguments.add(index));
        let is_long_list = |value| qjs::JS_IsArray(value) && length(raw, value) > LONG_LIST;
        let text_length = |value| if qjs::JS_IsString(value) { length(raw, value) } else { 0 };
        let is_long = match risk {
            Risk::Length => is_long_list(this) || given().any(is_long_list),
            Risk::Search => given().next().map(text_length).is_some_and(|sought| {
                sought > SHORT_TEXT && sought * text_length(this) > LONG_SEARCH
            }),
            Risk::Nesting => count > 0 || is_long_list(this),
        };
        if !is_long {
            return qjs::JS_Call(raw, *original, this, count, arguments);
        }
        let ctx = Ctx::from_raw(NonNull::new_unchecked(raw));
        let lent = |value| Value::from_raw(ctx.clone(), qjs::JS_DupValue(raw, value));
        let values = [*original, this].into_iter().chain(given()).map(lent).collect();
        match catch_unwind(AssertUnwindSafe(|| call_paced(&ctx, method, risk, values))) {
            Ok(Ok(result)) => return qjs::JS_DupValue(raw, result.as_raw()),
            Ok(Err(Error::Exception)) => {}
            _ => drop(Exception::throw_internal(&ctx, "a built-in method has failed")),
        }
        qjs::JS_EXCEPTION
    }
}

/// # Safety
/// `value` is a live array or string of this context, so its length runs no code.
unsafe fn length(raw: *mut qjs::JSContext, value: qjs::JSValue) -> i64 {
    let mut length = 0;
    unsafe { qjs::JS_GetLength(raw, value, &mut length) };
    length
}

/// `values` are QuickJS's own method, its `this` and its arguments.
#[cold]
fn call_paced<'js>(
    ctx: &Ctx<'js>,
    method: &str,
    risk: Risk,
    values: Vec<Value<'js>>,
) -> Result<Value<'js>> {
    let export = if risk == Risk::Length { "throughProxy" } else { method };
    require(ctx, "pacing")?.get::<_, Function>(export)?.call((Rest(values),))
}
