//! From a thrown value to a message and stack frames. Frames of our own code are left out.

use std::fmt;

use rquickjs::{Ctx, Function, Object, Value, function::This};

use crate::internals::{self, text};
use crate::loader::Environment;

/// A description of a thrown JavaScript value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Thrown {
    /// The message: `TypeError: x` for an error, else the inspected value.
    pub message: String,
    /// The stack frames, innermost first.
    pub frames: Vec<Frame>,
}

/// A frame of a JavaScript stack trace. Lines and columns count from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    pub function: Option<String>,
    pub file: String,
    pub line: u32,
    /// The column, in UTF-16 units. In a script that this crate did not load it is in bytes, unless
    /// the text was given to [`remember_source`](crate::remember_source).
    pub column: u32,
}

impl fmt::Display for Frame {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Frame { file, line, column, .. } = self;
        match &self.function {
            Some(function) => write!(out, "{function} ({file}:{line}:{column})"),
            None => write!(out, "{file}:{line}:{column}"),
        }
    }
}

/// Describes a thrown value. It leaves no exception pending, whatever the value's getters do.
pub fn describe_exception<'js>(ctx: &Ctx<'js>, thrown: Value<'js>) -> Thrown {
    let Some(error) = thrown.as_object().filter(|_| thrown.is_error()) else {
        let message = or_clear(ctx, internals::inspect(ctx, thrown));
        let message = message.unwrap_or_else(|| "a value that cannot be shown".to_owned());
        return Thrown { message, frames: Vec::new() };
    };
    let mut frames = or_clear(ctx, frames_of(ctx, error)).unwrap_or_default();
    if frames.is_empty() {
        frames.extend(failed_import(ctx, error));
    }
    Thrown { message: headline(ctx, error), frames }
}

/// The `import` that an error from loading or linking is about.
fn failed_import<'js>(ctx: &Ctx<'js>, error: &Object<'js>) -> Option<Frame> {
    let environment = Environment::of(ctx).ok()?;
    let field = |key: &str| or_clear(ctx, error.get::<_, String>(key));
    match field("code").as_deref() {
        Some("ERR_MODULE_NOT_FOUND" | "ERR_UNKNOWN_BUILTIN_MODULE") => {
            environment.last_import_site()
        }
        _ => {
            let message = field("message")?;
            let (export, module) = missing_export(&message)?;
            environment.import_site(module, export)
        }
    }
}

/// The export and the module that a linking error names.
fn missing_export(message: &str) -> Option<(&str, &str)> {
    message.strip_prefix("Could not find export '")?.strip_suffix('\'')?.split_once("' in module '")
}

/// The stack frames at which an error was constructed, without the constructors of its own classes.
pub fn frames_of<'js>(ctx: &Ctx<'js>, error: &Object<'js>) -> rquickjs::Result<Vec<Frame>> {
    let mut frames = frames_in(ctx, &engine_stack(ctx, error)?)?;
    let prototypes = std::iter::successors(error.get_prototype(), |prototype| {
        // Asking a proxy for its prototype would run the program's code.
        if prototype.is_proxy() { None } else { prototype.get_prototype() }
    });
    let name_of = |prototype: Object<'js>| prototype.get::<_, Object>("constructor")?.get("name");
    let classes: Vec<String> = prototypes.filter_map(|it| or_clear(ctx, name_of(it))).collect();
    let is_constructor =
        |frame: &&Frame| frame.function.as_ref().is_some_and(|name| classes.contains(name));
    frames.drain(..frames.iter().take_while(is_constructor).count());
    Ok(frames)
}

/// The stack as QuickJS recorded it, whatever has since been assigned to `error.stack`.
fn engine_stack<'js>(ctx: &Ctx<'js>, error: &Object<'js>) -> rquickjs::Result<Value<'js>> {
    let getter: Function = internals::store(ctx)?.get("stackGetter")?;
    getter.call((This(error.clone()),))
}

/// The first line of an error's report: `Name: message`.
pub fn headline<'js>(ctx: &Ctx<'js>, error: &Object<'js>) -> String {
    let field = |key: &str| {
        let value = or_clear(ctx, error.get::<_, Value>(key))?;
        if value.is_undefined() { None } else { or_clear(ctx, text(&value)) }
    };
    let name = field("name").unwrap_or_else(|| "Error".to_owned());
    let message = field("message").unwrap_or_default();
    let message = explain(ctx, &name, &message).unwrap_or(message);
    match (name.is_empty(), message.is_empty()) {
        (_, true) => name,
        (true, _) => message,
        _ => format!("{name}: {message}"),
    }
}

/// Globals that other runtimes have. They stay undefined, so that `typeof` tells the truth.
const FOREIGN_GLOBALS: &str = "AbortController AbortSignal Blob BroadcastChannel Buffer Bun Deno \
    Event EventTarget File FinalizationRegistry FormData Headers Intl MessageChannel \
    ReadableStream Request Response TransformStream WeakRef WebAssembly WebSocket Worker \
    WritableStream XMLHttpRequest crypto document fetch localStorage navigator performance window";

/// Rewords the engine's complaint about something that exists only in other runtimes.
fn explain(ctx: &Ctx<'_>, name: &str, message: &str) -> Option<String> {
    let phase = Environment::of(ctx).ok()?.embedder.phase;
    match name {
        "ReferenceError" => {
            let global = message.strip_suffix(" is not defined")?;
            let is_foreign = FOREIGN_GLOBALS.split(' ').any(|known| known == global);
            is_foreign.then(|| phase.unavailable(global))
        }
        "SyntaxError" => {
            let (export, module) = missing_export(message)?;
            module
                .starts_with("node:")
                .then(|| phase.unavailable(&format!("{export}` of `{module}")))
        }
        _ => None,
    }
}

/// The frames of a stack as QuickJS records it: a text, or the array of call sites that it gives to
/// `Error.prepareStackTrace`.
pub fn frames_in<'js>(ctx: &Ctx<'js>, stack: &Value<'js>) -> rquickjs::Result<Vec<Frame>> {
    let mut frames = Vec::new();
    if let Some(sites) = stack.as_array() {
        for site in sites.iter::<Object>() {
            frames.extend(frame_at(&site?)?);
        }
    } else if stack.is_string() {
        frames.extend(text(stack)?.lines().filter_map(parse_frame));
    }
    frames.retain(|frame| !frame.file.starts_with(internals::FILE_PREFIX));
    let environment = Environment::of(ctx)?;
    for frame in &mut frames {
        frame.function.take_if(|name| matches!(&**name, "" | "<anonymous>" | "<eval>"));
        (frame.line, frame.column) =
            environment.true_position(&frame.file, frame.line.max(1), frame.column.max(1));
    }
    Ok(frames)
}

/// The frame of a call site, unless that is in a built-in function.
fn frame_at(site: &Object<'_>) -> rquickjs::Result<Option<Frame>> {
    let ask = |question| site.get::<_, Function>(question)?.call::<_, Value>((This(site.clone()),));
    let words = |question| ask(question).map(|it| it.is_string().then(|| text(&it).ok()).flatten());
    let number = |question| ask(question).map(|it| it.as_int().unwrap_or(1).max(1) as u32);
    let Some(file) = words("getFileName")? else { return Ok(None) };
    let (line, column) = (number("getLineNumber")?, number("getColumnNumber")?);
    Ok(Some(Frame { function: words("getFunctionName")?, file, line, column }))
}

/// Parses `at name (file:1:2)` or `at file:1:2`.
fn parse_frame(line: &str) -> Option<Frame> {
    let line = line.strip_prefix("    at ")?;
    let (function, place) = match line.strip_suffix(')') {
        Some(call) => call.split_once(" (")?,
        None => ("", line),
    };
    let mut parts = place.rsplitn(3, ':');
    let (column, line) = (parts.next()?.parse().ok()?, parts.next()?.parse().ok()?);
    Some(Frame {
        function: Some(function.to_owned()),
        file: parts.next()?.to_owned(),
        line,
        column,
    })
}

/// Turns a failure into `None`, and drops its exception.
pub fn or_clear<T>(ctx: &Ctx<'_>, result: rquickjs::Result<T>) -> Option<T> {
    result.inspect_err(|_| drop(ctx.catch())).ok()
}
