use std::cell::RefCell;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use lather_engine::{Frame, Sandbox, Thrown, describe_exception, import, inspect};
use lather_files::Memory;

fn memory(files: &[(&str, &str)]) -> Arc<Memory> {
    let mut memory = Memory::default();
    for (path, text) in files {
        memory.insert(path, *text);
    }
    Arc::new(memory)
}

fn sandbox(files: &[(&str, &str)]) -> Sandbox {
    Sandbox::new(memory(files), 32 << 20, Rc::new(|_| {})).unwrap()
}

/// The default export of `/main.mjs` in a new realm.
fn load(sandbox: &Sandbox) -> Result<String, Thrown> {
    sandbox.realm().unwrap().with(|ctx| {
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
fn modules_of_every_kind_load_afresh_in_each_realm() {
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
    for _ in 0..2 {
        assert_eq!(load(&sandbox).unwrap(), "[ 1, 'old', 1, 'production' ]");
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
    let sandbox = sandbox(&[("/main.mjs", "for (;;) try { for (;;); } catch {}")]);
    let realm = sandbox.realm().unwrap();
    sandbox.interrupt_when(|| true);
    assert!(realm.with(|ctx| import(&ctx, Path::new("/main.mjs")).is_err()));
}

#[test]
fn memory_is_limited() {
    for source in ["new Uint8Array(1e8)", "let list; for (;;) list = { list }"] {
        let sandbox = sandbox(&[("/main.mjs", source)]);
        assert!(!sandbox.out_of_memory());
        assert!(load(&sandbox).is_err());
        assert!(sandbox.out_of_memory());
    }
}

#[test]
fn a_package_may_read_the_clock_only_as_it_loads() {
    let package = "exports.start = Date.now(); exports.now = () => Date.now() + 1";
    let sandbox = sandbox(&[("/node_modules/clock.js", package)]);
    sandbox.realm().unwrap().with(|ctx| {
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
    load(&Sandbox::new(files, 32 << 20, print).unwrap()).unwrap();
    assert_eq!(*lines.borrow(), ["a 1", "[ Set(1) { 2 } ]"]);
}
