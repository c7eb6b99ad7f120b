//! Stack traces as Node writes them, with the positions that the user wrote.
//!
//! They are worked out when read, so throwing costs no more than it does in QuickJS.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt::Write;
use std::rc::Rc;

use lather_engine::embedding::{
    Environment, define, frames_in, frames_of, headline, or_clear, store,
};
use lather_engine::{Frame, describe_exception, inspect};
use rquickjs::function::{Opt, This};
use rquickjs::object::{Accessor, Property};
use rquickjs::{Array, Ctx, Error, Exception, Function, IntoJs, Object, Result, Value};

use crate::callee::{Calls, root_of};

/// All that QuickJS says when something else is called.
const NOT_A_FUNCTION: &str = "not a function";
/// The globals of which Node has more than the embedded engine.
const PARTIAL_GLOBALS: [&str; 3] = ["console", "performance", "process"];

/// Replaces `Error.prototype.stack` and `Error.captureStackTrace`, and has a look at each new error.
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
    let type_error: Object = ctx.globals().get("TypeError")?;
    store(ctx)?.set("typeError", type_error.get::<_, Value>("prototype")?)?;
    let scripts = RefCell::default();
    let prepare = move |ctx: Ctx<'js>, error: Object<'js>, sites: Array<'js>| {
        if !error.is_error() {
            let frames = frames_in(&ctx, &sites)?;
            return trace(&ctx, headline(&ctx, &error), frames).into_js(&ctx);
        }
        or_clear(&ctx, name_callee(&ctx, &error, &sites, &scripts));
        Ok(sites.into_value())
    };
    define(&constructor, "prepareStackTrace", prepare)?;
    define(&constructor, "captureStackTrace", capture)
}

/// Rewords an error that says only "not a function". `scripts` keeps what has been parsed.
fn name_callee<'js>(
    ctx: &Ctx<'js>,
    error: &Object<'js>,
    sites: &Array<'js>,
    scripts: &RefCell<HashMap<String, Rc<Calls>>>,
) -> Result<()> {
    // No getter of a subclass may run, since its constructor has not yet.
    let is_engines = error.get_prototype() == store(ctx)?.get("typeError")?;
    if !is_engines || error.get::<_, String>("message")? != NOT_A_FUNCTION {
        return Ok(());
    }
    let innermost: Object = sites.get(0)?;
    let ask = |question| innermost.get::<_, Function>(question);
    if ask("isNative")?.call((This(innermost.clone()),))? {
        let name: String = ask("getFunctionName")?.call((This(innermost.clone()),))?;
        return error.set("message", format!("an argument of {name} is {NOT_A_FUNCTION}"));
    }
    let Some(frame) = frames_in(ctx, sites)?.into_iter().next() else { return Ok(()) };
    let environment = Environment::of(ctx)?;
    // Of the compiled modules, only the built-in ones are imported by their own names.
    let is_built_in = |name: &str| environment.modules().is_some_and(|it| it.load(name).is_some());
    let source = || environment.source_of(&frame.file).unwrap_or_default();
    let parse = || Rc::new(Calls::of(&frame.file, source(), is_built_in));
    let calls = scripts.borrow_mut().entry(frame.file.clone()).or_insert_with(parse).clone();
    let is_global_function = |path: &str| {
        let step = |value: Value<'js>, key| or_clear(ctx, value.as_object()?.get(key));
        path.split('.')
            .try_fold(ctx.globals().into_value(), step)
            .is_some_and(|it| it.is_function())
    };
    let callees = calls.at(&frame, is_global_function);
    let mut message = format!("{} is {NOT_A_FUNCTION}", callees.join(" or "));
    match callees[..] {
        [] => return Ok(()),
        [callee] if PARTIAL_GLOBALS.contains(&root_of(callee)) => {
            message += " on the embedded engine; if Node has it, run with `--runtime node`";
        }
        _ => {}
    }
    error.set("message", message)
}

fn capture<'js>(ctx: Ctx<'js>, target: Object<'js>, Opt(above): Opt<Value<'js>>) -> Result<()> {
    let engine_capture: Function = store(&ctx)?.get("captureStack")?;
    let holder = Exception::from_message(ctx.clone(), "")?;
    engine_capture.call::<_, ()>((holder.clone(), above))?;
    let text = trace(&ctx, headline(&ctx, &target), frames_in(&ctx, &holder.get("stack")?)?);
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
