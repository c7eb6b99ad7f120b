//! The embedded runtime, through its public API and beside Node.

use std::cell::RefCell;
use std::io::{self, Write};
use std::path::Path;
use std::process::Command;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use lather_files::Disk;
use lather_host::{Frame, Host, Modules, Streams};

#[derive(Clone, Default)]
struct Capture(Rc<RefCell<Vec<u8>>>);

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Capture {
    fn text(&self) -> String {
        String::from_utf8(self.0.take()).unwrap()
    }
}

/// One compiled module, whose lines were written a hundred lines further down.
struct Compiled(String);

const MAIN: &str = "/project/main.lath";

impl Modules for Compiled {
    fn resolve(&self, specifier: &str, _: &str) -> Option<String> {
        (specifier == "./main.lath").then(|| MAIN.to_owned())
    }

    fn load(&self, name: &str) -> Option<String> {
        (name == MAIN).then(|| self.0.clone())
    }

    fn locate(&self, frame: &Frame) -> Option<Frame> {
        (frame.file == MAIN).then(|| Frame { line: frame.line + 100, column: 1, ..frame.clone() })
    }
}

fn host(source: &str, argv: &[&str], output: impl Write + 'static, error: &Capture) -> Host {
    let streams = Streams {
        output: Box::new(output),
        error: Box::new(error.clone()),
        output_is_terminal: false,
        error_is_terminal: false,
    };
    let argv = argv.iter().map(|&word| word.to_owned()).collect();
    Host::with_streams(Arc::new(Disk), Rc::new(Compiled(source.to_owned())), argv, streams).unwrap()
}

/// The status, standard output and standard error.
fn run(source: &str) -> (i32, String, String) {
    let (output, error) = (Capture::default(), Capture::default());
    (host(source, &[], output.clone(), &error).run(MAIN), output.text(), error.text())
}

fn failure(source: &str) -> String {
    let (status, _, error) = run(source);
    assert_eq!(status, 1, "{source}");
    error
}

/// Every program in `tests/like-node` prints what it prints on Node 20, and ends as it does there.
#[test]
fn programs_behave_as_on_node() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/like-node");
    let mut differences = Vec::new();
    let mut count = 0;
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        let Some(file) = path.to_str().filter(|file| file.ends_with(".mjs")) else { continue };
        let scratch = tempfile::tempdir().unwrap();
        let argv = ["lather", file, scratch.path().to_str().unwrap()];
        let mut node = Command::new("node");
        node.arg("--no-warnings").args(&argv[1..]).env_remove("FORCE_COLOR").env("LC_ALL", "en_US");
        let node = node.output().expect("this test needs `node`");
        let (output, error) = (Capture::default(), Capture::default());
        let status = host("", &argv, output.clone(), &error).run(file);
        let ours = format!("{}{}status {status}", error.text(), output.text());
        let printed = String::from_utf8([node.stderr, node.stdout].concat()).unwrap();
        let theirs = format!("{printed}status {}", node.status.code().unwrap());
        let pairs =
            ours.split('\n').zip(theirs.split('\n')).filter(|(ours, theirs)| ours != theirs);
        for (ours, theirs) in pairs.take(10) {
            differences.push(format!("{file}\n  ours: {ours}\n  Node: {theirs}"));
        }
        count += 1;
    }
    assert!(count > 0 && differences.is_empty(), "{}", differences.join("\n"));
}

#[test]
fn programs_end_as_on_node() {
    for source in include_str!("../like-node/endings.txt").lines().skip(1) {
        let node =
            Command::new("node").args(["--input-type=module", "-e", source]).output().unwrap();
        let (status, output, _) = run(source);
        let theirs = (node.status.code().unwrap(), String::from_utf8(node.stdout).unwrap());
        assert_eq!((status, output), theirs, "{source}");
    }
}

#[test]
fn each_call_that_may_have_failed_is_named() {
    for (source, message) in [
        ("const f = {}, g = Object; f(g(f))", "g or f is not a function"),
        ("function f() {} const o = {}, g = () => {}; f(o.m(g(o)))", "o.m is not a function"),
        ("[1].map(2)", "an argument of map is not a function"),
    ] {
        assert!(failure(source).starts_with(&format!("TypeError: {message}\n")), "{source}");
    }
}

#[test]
fn stacks_are_mapped() {
    let expected =
        "RangeError: no\n    at fail (/project/main.lath:101:1)\n    at /project/main.lath:102:1\n";
    let fail = "function fail() { throw new RangeError('no') }\n";
    assert_eq!(failure(&format!("{fail}fail()")), expected);
    assert_eq!(failure(&format!("{fail}setTimeout(() => {{ fail() }})")), expected);
    assert_eq!(failure(&format!("{fail}(async () => {{ await 1; fail() }})()")), expected);
    assert_eq!(
        run(&format!("{fail}try {{ fail() }} catch (e) {{ console.log(e.stack) }}")).1,
        expected
    );
    let captured = run("const o = {}; Error.captureStackTrace(o); console.log(o.stack)").1;
    assert_eq!(captured, "Error\n    at /project/main.lath:101:1\n");
    let subclass =
        failure("class Own extends Error { constructor() { super('x') } }\nthrow new Own()");
    assert_eq!(subclass, "Error: x\n    at /project/main.lath:102:1\n");
    assert_eq!(failure("throw { a: 1 }"), "Uncaught { a: 1 }\n");
    assert!(failure("await new Promise(() => {})").contains("never settles"));
}

#[test]
fn what_is_missing_is_named_where_it_is_used() {
    for (source, name) in [
        ("fetch('x')", "`fetch`"),
        ("new Intl.NumberFormat()", "`Intl`"),
        ("process.stdin.on('data')", "`process.stdin`"),
        ("import 'node:http'", "`node:http`"),
        ("import { types } from 'node:util'", "`types` of `node:util`"),
        ("import * as fs from 'node:fs'; fs.watch('x')", "`watch` of `node:fs`"),
    ] {
        let error = failure(&format!("typeof Buffer;\n{source}"));
        for part in [name, "--runtime node", "main.lath:102:1"] {
            assert!(error.contains(part), "{source}: {error}");
        }
    }
    assert_eq!(run("console.log(typeof fetch)").1, "undefined\n");
}

#[test]
fn recursion_goes_deep_and_then_throws() {
    let deep = "const f = n => n && 1 + f(n - 1), g = n => n && 1 + [n - 1].map(g)[0];";
    assert_eq!(run(&format!("{deep} console.log(f(11000), g(10000))")).1, "11000 10000\n");
    for source in [
        "function f() { f() } f()",
        "const o = { [Symbol.for('nodejs.util.inspect.custom')]() { console.log(o) } }; console.log(o)",
        "let a = []; for (let i = 0; i < 1e6; i++) a = [a]; a.flat(Infinity)",
    ] {
        assert!(failure(source).starts_with("RangeError: Maximum call stack size exceeded"));
    }
    assert!(failure("function f() { f() } f()").contains("at f (/project/main.lath:101:1)"));
}

#[test]
fn a_program_outlives_the_reader_of_its_output() {
    let status_and_error = |source| {
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        let error = Capture::default();
        (host(source, &[], writer, &error).run(MAIN), error.text())
    };
    let printing =
        "for (let i = 0; i < 1e5; i++) console.log(i); console.error('end'); process.exit(3)";
    assert_eq!(status_and_error(printing), (3, "end\n".to_owned()));
    let (status, error) = status_and_error("setInterval(() => process.stdout.write('x'))");
    assert!(status == 1 && error.contains("EPIPE"), "{error}");
}

#[test]
fn scripts_share_globals_and_can_be_interrupted() {
    let output = Capture::default();
    let host = host("export const one = 1", &[], output.clone(), &output);
    let evaluate = |script| host.evaluate(script, "repl");
    assert_eq!(evaluate("let x = (await import('./main.lath')).one; [x]").unwrap(), "[ 1 ]");
    assert_eq!(
        evaluate("await new Promise(done => setTimeout(done, 2, 'x' + x))").unwrap(),
        "'x1'"
    );
    assert!(evaluate("x(").unwrap_err().starts_with("SyntaxError"));
    assert!(evaluate("null.y").unwrap_err().starts_with("TypeError"));
    for endless in
        ["for (;;);", "await 1; for (;;);", "await new Promise(done => setTimeout(done, 1e6))"]
    {
        let flag = host.interrupter();
        let (finished, watch) = std::sync::mpsc::channel::<()>();
        let presser = std::thread::spawn(move || {
            while watch.recv_timeout(Duration::from_millis(5)).is_err() {
                flag.store(true, Ordering::Relaxed);
            }
        });
        assert_eq!(evaluate(endless).unwrap_err(), "Interrupted");
        finished.send(()).unwrap();
        presser.join().unwrap();
    }
    assert_eq!(evaluate("console.log(x)").unwrap(), "undefined");
    assert_eq!(output.text(), "1\n");
    assert!(evaluate("process.exit(7)").is_err());
    assert_eq!(host.exit_status(), Some(7));
}

#[test]
fn inspecting_an_iterator_does_not_step_it() {
    let (_, output, _) = run("
        const map = new Map([[1, 2], [3, 4]]), keys = map.keys();
        map.set(5, 6);
        console.log(keys, new Set('a').entries());
        for (const key of keys) console.log(key, keys);
        console.log(keys, map[Symbol.iterator]());");
    let expected = [
        "[Map Iterator] { 1, 3, 5 } [Set Entries] { [ 'a', 'a' ] }",
        "1 [Map Iterator] { <items unknown> }",
        "3 [Map Iterator] { <items unknown> }",
        "5 [Map Iterator] { <items unknown> }",
        "[Map Iterator] {  } [Map Entries] { [ 1, 2 ], [ 3, 4 ], [ 5, 6 ] }",
    ];
    assert_eq!(Vec::from_iter(output.lines()), expected);
}

#[test]
fn an_inspected_iterator_follows_its_collection_until_it_is_exhausted() {
    let (_, output, _) = run("
        const set = new Set(), items = Object.freeze(set[Symbol.iterator]());
        console.log(items, typeof items.next);
        set.add(1).add(2);
        console.log(items);
        for (const item of items) break;
        set.add(3);
        console.log(items, items.next().value);
        console.log(items.toArray());
        set.add(4);
        console.log(items, items.next().done);");
    let expected = [
        "[Set Iterator] {  } function",
        "[Set Iterator] { 1, 2 }",
        "[Set Iterator] { <items unknown> } 2",
        "[ 3 ]",
        "[Set Iterator] {  } true",
    ];
    assert_eq!(Vec::from_iter(output.lines()), expected);
}

#[test]
fn only_an_iterator_that_the_program_asks_for_is_tracked() {
    let (_, output, _) = run("
        const set = new Set([1]), method = set[Symbol.iterator];
        console.log(Iterator.from(set), method.call(set), method.apply(set, []));");
    let expected = "[Set Iterator] { <items unknown> } [Set Iterator] { 1 } [Set Iterator] { 1 }\n";
    assert_eq!(output, expected);
}

#[test]
fn a_collection_may_hold_its_own_iterator() {
    let (status, output, _) = run("
        const holder = () => { const set = new Set(); return set.add(set.values()); };
        const kept = holder();
        for (let count = 0; count < 20000; count++) holder();
        console.log(kept);");
    let expected = "Set(1) { <ref *1> [Set Iterator] { [Circular *1] } }\n";
    assert_eq!((status, output.as_str()), (0, expected));
}

#[test]
fn a_tracked_iterator_looks_like_the_engines() {
    let (_, output, _) = run("
        delete Iterator.concat;
        const map = new Map([[1, 2]]), set = new Set(), keys = map.keys();
        console.log(String(keys), Reflect.ownKeys(keys), keys.return, map.keys.name);
        console.log(keys[Symbol.iterator]() === keys, keys instanceof Iterator);
        console.log(map.entries === map[Symbol.iterator], set.keys === set[Symbol.iterator]);
        console.log(Object.getPrototypeOf(keys) === Object.getPrototypeOf(map.values()));
        try { map.keys.call(set); } catch (error) { console.log(error.name); }");
    let expected =
        ["[object Map Iterator] [] undefined keys", "true true", "true true", "true", "TypeError"];
    assert_eq!(Vec::from_iter(output.lines()), expected);
}
