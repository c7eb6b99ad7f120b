use std::cell::{Cell, RefCell};
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use lather_engine::{Frame, MemoryPressure, Sandbox, Thrown, describe_exception, import, inspect};
use lather_files::Memory;

fn memory(files: &[(&str, &str)]) -> Arc<Memory> {
    let mut memory = Memory::default();
    for (path, text) in files {
        memory.insert(path, *text);
    }
    Arc::new(memory)
}

fn sandbox(files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new(|| false).unwrap();
    sandbox.connect(memory(files), Path::new("/"), Rc::new(|_| {}));
    sandbox.limit_memory(32 << 20);
    sandbox
}

/// The default export of `/main.mjs`.
fn load(sandbox: &Sandbox) -> Result<String, Thrown> {
    sandbox.context().with(|ctx| {
        import(&ctx, Path::new("/main.mjs"))
            .and_then(|namespace| inspect(&ctx, namespace.get("default")?))
            .map_err(|_| describe_exception(&ctx, ctx.catch()))
    })
}

fn value_of(expression: &str) -> Result<String, Thrown> {
    load(&sandbox(&[("/main.mjs", &format!("export default {expression}"))]))
}

#[test]
fn the_outside_world_is_refused() {
    for expression in [
        "Date.now()",
        "new Date()",
        "Date()",
        "new (new Date(0).constructor)()",
        "Math.random()",
        "performance.now()",
        "crypto.randomUUID()",
        "fetch()",
        "process.env.HOME",
        "setTimeout(() => 1)",
        "new WeakRef({})",
        "await import('node:fs')",
        "await import('fs')",
    ] {
        let message = value_of(expression).unwrap_err().message;
        assert!(message.contains("is not available at macro time"), "{expression}: {message}");
    }
}

#[test]
fn local_time_is_utc() {
    for date in
        ["2020, 0, 2, 3", "'2020-01-02T03:00'", "'Jan 2 2020 03:00'", "'2020-01-02T04:00+01:00'"]
    {
        assert_eq!(value_of(&format!("new Date({date})")).unwrap(), "2020-01-02T03:00:00.000Z");
    }
    let text = value_of("`${new Date(0)}`").unwrap();
    assert_eq!(text, "'Thu Jan 01 1970 00:00:00 GMT+0000 (Coordinated Universal Time)'");
}

#[test]
fn modules_of_every_kind_load_afresh_after_a_restore() {
    let sandbox = sandbox(&[
        (
            "/main.mjs",
            "import all, { next } from 'old'; import data from './data.json';
             import { mode } from './node_modules/new.js';
             export default [next(), all.name, data.a, mode]",
        ),
        ("/data.json", r#"{"a": 1}"#),
        ("/node_modules/new.js", "export const mode = process.env.NODE_ENV"),
        ("/node_modules/old/package.json", r#"{"name": "old"}"#),
        ("/node_modules/old/count.js", "count = 0; module.exports = () => ++count"),
        (
            "/node_modules/old/index.js",
            "if (typeof process === 'object' && process.versions.node) require('fs');
             exports.next = require('./count'); exports.name = require('./package').name",
        ),
    ]);
    let blank = sandbox.image();
    for _ in 0..2 {
        assert_eq!(load(&sandbox).unwrap(), "[ 1, 'old', 1, 'production' ]");
        // SAFETY: no value is held.
        unsafe { sandbox.restore(&blank) };
    }
}

#[test]
fn images_bring_back_globals_prototypes_and_closures() {
    let sandbox = sandbox(&[]);
    let run = |code: &str| sandbox.context().with(|ctx| ctx.eval::<String, _>(code).unwrap());
    let blank = sandbox.image();
    run("globalThis.next = ((n) => () => String(++n))(0); Array.prototype.extra = 'x'; next()");
    let counting = sandbox.image();
    for _ in 0..2 {
        // SAFETY: no value is held.
        unsafe { sandbox.restore(&counting) };
        assert_eq!(run("next() + [].extra + new URL('http://a/b').pathname"), "2x/b");
        run("delete globalThis.next; delete globalThis.fetch; Array(1e5).fill({}).join()");
        // SAFETY: no value is held.
        unsafe { sandbox.restore(&blank) };
        assert_eq!(run("[typeof next, [].extra, typeof fetch].join()"), "undefined,,function");
    }
}

#[test]
fn frames_count_columns_in_utf16() {
    let thrown = |text: &str| {
        let source = format!("function f() {{ '{text}'; null.x }}\nf()");
        load(&sandbox(&[("/main.mjs", &source)])).unwrap_err()
    };
    let wide = thrown("é😀");
    assert_eq!(wide, thrown("abc"));
    assert!(wide.message.starts_with("TypeError: "));
    assert!(matches!(&wide.frames[0], Frame { function: Some(name), line: 1, .. } if name == "f"));
    assert_eq!(value_of("(() => { throw { a: 1 } })()").unwrap_err().message, "{ a: 1 }");
}

#[test]
fn a_deadline_cannot_be_caught() {
    let is_late = Rc::new(Cell::new(false));
    let watched = is_late.clone();
    let sandbox = Sandbox::new(move || watched.get()).unwrap();
    is_late.set(true);
    let script = "for (;;) try { for (;;); } catch {}";
    assert!(sandbox.context().with(|ctx| ctx.eval::<(), _>(script).is_err()));
}

#[test]
fn no_call_of_a_built_in_outlasts_a_deadline() {
    let values =
        "const holes = new Array(4e9), text = 'a'.repeat(1e7), sought = 'a'.repeat(1e5) + 'b';
        let shared = []; for (let level = 0; level < 60; level++) shared = [shared, shared];";
    let on_holes = "concat() copyWithin(0,1) flat() flatMap(String) join('') reverse() shift() \
        slice() sort() splice(0,1) unshift(1)";
    let on_text = "includes indexOf lastIndexOf replace replaceAll split";
    let calls = (on_holes.split(' ').map(|call| format!("holes.{call}")))
        .chain(on_text.split(' ').map(|method| format!("text.{method}(sought)")))
        .chain(["[].concat(holes)", "shared.flat(Infinity)"].map(str::to_owned));
    for call in calls {
        // The deadline passes once the call is under way.
        let questions = Rc::new(Cell::new(i32::MIN));
        let asked = questions.clone();
        let sandbox = Sandbox::new(move || asked.replace(asked.get() + 1) > 5).unwrap();
        sandbox.context().with(|ctx| {
            ctx.eval::<(), _>(values).unwrap();
            questions.set(0);
            assert!(ctx.eval::<(), _>(&*call).is_err() && questions.get() > 5, "{call}");
        });
    }
}

#[test]
fn a_long_call_of_a_built_in_gives_what_a_short_one_does() {
    let results = |size: &str| {
        value_of(&format!(
            "((sought, text = `<${{sought}}|${{sought}}>`, list = Object.assign([1, [2]], {{ length: {size} * 1000 }})) => [
                text.indexOf(sought), text.indexOf(sought, 2) - sought.length, text.includes(sought + '?'),
                text.lastIndexOf(sought) - sought.length, text.lastIndexOf(sought, 1), text.split(sought, 2),
                text.replace(sought, '$$').slice(0, 3), text.replaceAll(sought, (_, at) => at > 1),
                list.slice(0, 3), list.copyWithin(0, 1, 2) === list, [1, [2, [3, , [4]]]].flat(2),
            ])('(' + '.'.repeat({size}))"
        ))
    };
    assert_eq!(results("40000").unwrap(), results("4").unwrap());
    assert!(results("4").unwrap().contains("[ 1, 2, 3, [ 4 ] ]"));
}

#[test]
fn memory_is_limited() {
    for source in ["new Uint8Array(1e9)", "let list; for (;;) list = { list }"] {
        let sandbox = sandbox(&[("/main.mjs", source)]);
        assert_eq!(sandbox.pressure(), MemoryPressure::None);
        assert!(load(&sandbox).is_err());
        assert_ne!(sandbox.pressure(), MemoryPressure::None);
    }
}

#[test]
fn a_package_may_read_the_clock_only_as_it_loads() {
    let package = "exports.start = Date.now(); exports.now = () => Date.now() + 1";
    let sandbox = sandbox(&[("/node_modules/clock.js", package)]);
    sandbox.context().with(|ctx| {
        let clock = import(&ctx, Path::new("/node_modules/clock.js")).unwrap();
        assert_eq!(clock.get::<_, u32>("start").unwrap(), 0);
        let now: rquickjs::Function = clock.get("now").unwrap();
        assert!(now.call::<_, u32>(()).is_err());
        assert!(describe_exception(&ctx, ctx.catch()).message.contains("`Date.now`"));
    });
}

#[test]
fn the_console_goes_to_print() {
    let lines = Rc::new(RefCell::new(Vec::new()));
    let sink = lines.clone();
    let print = Rc::new(move |line: &str| sink.borrow_mut().push(line.to_owned()));
    let files = memory(&[("/main.mjs", "console.log('a', 1); console.error([new Set([2])])")]);
    let sandbox = sandbox(&[]);
    sandbox.connect(files, Path::new("/"), print);
    load(&sandbox).unwrap();
    assert_eq!(*lines.borrow(), ["a 1", "[ Set(1) { 2 } ]"]);
}
