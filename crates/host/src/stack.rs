//! Stack traces as Node writes them, with the positions that the user wrote.
//!
//! They are worked out when read, so throwing costs no more than it does in QuickJS.

use std::fmt::Write;

use lather_engine::embedding::{
    Environment, define, frames_of, headline, or_clear, parse_frames, store,
};
use lather_engine::{Frame, describe_exception, inspect};
use rquickjs::function::{Opt, This};
use rquickjs::object::{Accessor, Property};
use rquickjs::{Ctx, Error, Function, Object, Result, Value};

/// Replaces `Error.prototype.stack` and `Error.captureStackTrace`.
pub(crate) fn install<'js>(ctx: &Ctx<'js>) -> Result<()> {
    let constructor: Object = ctx.globals().get("Error")?;
    let get = |ctx: Ctx<'js>, This(error): This<Object<'js>>| -> Result<Option<String>> {
        if !error.is_error() {
            return Ok(None);
        }
        let frames = frames_of(&ctx, &error)?;
        Ok(Some(trace(&ctx, headline(&ctx, &error), frames)))
    };
    let set = |This(error): This<Object<'js>>, stack: Value<'js>| {
        error.prop("stack", Property::from(stack).writable().configurable())
    };
    let prototype: Object = constructor.get("prototype")?;
    prototype.prop("stack", Accessor::new(get, set).configurable())?;

    let engine_capture: Function = constructor.get("captureStackTrace")?;
    store(ctx)?.set("captureStack", engine_capture)?;
    define(&constructor, "captureStackTrace", capture)
}

fn capture<'js>(ctx: Ctx<'js>, target: Object<'js>, Opt(above): Opt<Value<'js>>) -> Result<()> {
    let engine_capture: Function = store(&ctx)?.get("captureStack")?;
    let holder = Object::new(ctx.clone())?;
    engine_capture.call::<_, ()>((holder.clone(), above))?;
    let stack = holder.get::<_, Option<String>>("stack")?.unwrap_or_default();
    let text = trace(&ctx, headline(&ctx, &target), parse_frames(&ctx, &stack));
    target.prop("stack", Property::from(text).writable().configurable())
}

fn trace(ctx: &Ctx<'_>, mut text: String, frames: Vec<Frame>) -> String {
    let environment = Environment::of(ctx).ok();
    let modules = environment.as_ref().and_then(|environment| environment.modules());
    for frame in frames {
        let located = modules.and_then(|modules| modules.locate(&frame));
        let _ = write!(text, "\n    at {}", located.unwrap_or(frame));
    }
    text
}

/// The report to print for an uncaught error.
pub(crate) fn report(ctx: &Ctx<'_>, error: Error) -> String {
    if !error.is_exception() {
        return format!("Error: {error}");
    }
    let value = ctx.catch();
    let thrown = describe_exception(ctx, value.clone());
    if !value.is_error() {
        return format!("Uncaught {}", thrown.message);
    }
    // The inspector adds the cause and other properties, but brackets an error with no stack.
    let inspected = or_clear(ctx, inspect(ctx, value));
    let is_whole = |text: &String| !text.starts_with('[') && text.contains(&thrown.message);
    inspected.filter(is_whole).unwrap_or_else(|| trace(ctx, thrown.message, thrown.frames))
}
