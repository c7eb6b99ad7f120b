//! What ends a compilation from outside: the clock, a cancellation, and a panic.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use lather_driver::{Cancel, Clock, Compiler, FileSystem, Imported, Layout, Memory, Options};
use lather_files::Metadata;

const MAIN: &str = "/app/main.lath";

struct Anywhere;

impl Layout for Anywhere {
    fn specifier(&self, _: &Imported) -> String {
        String::new()
    }

    fn library(&self) -> Option<String> {
        None
    }

    fn source_name(&self, _: &Path) -> String {
        String::new()
    }
}

fn files(text: &str) -> Memory {
    let mut files = Memory::default();
    files.insert(MAIN, text);
    files.insert("/app/cursed.txt", "");
    files
}

fn compiler(text: &str) -> Compiler {
    Compiler::new(Arc::new(files(text)), Options::default())
}

fn codes(compiler: &Compiler) -> Vec<&'static str> {
    let compiled = compiler.compile_module(Path::new(MAIN), Rc::new(Anywhere));
    assert_eq!(compiled.output.is_none(), !compiled.diagnostics.is_empty());
    compiled.diagnostics.iter().map(|each| each.code).collect()
}

/// A clock that gains a second each time that it is read.
#[derive(Default)]
struct Ticking(AtomicU64);

impl Clock for Ticking {
    fn now(&self) -> Duration {
        Duration::from_secs(self.0.fetch_add(1, Ordering::Relaxed))
    }
}

#[test]
fn the_time_limit_goes_by_the_given_clock() {
    let mut compiler = compiler("(comptime (do (for [_ 10] (gensym)) 1))");
    assert!(codes(&compiler).is_empty());
    compiler.clock = Arc::new(Ticking::default());
    assert_eq!(codes(&compiler), ["limit-macro-time"]);
}

#[test]
fn a_cancelled_compilation_gives_no_output() {
    let compiler = compiler("(print 1)");
    compiler.cancel.cancel();
    assert_eq!(codes(&compiler), ["cancelled"]);
}

#[test]
fn cancelling_stops_a_macro_that_would_never_end() {
    let mut compiler =
        compiler("(comptime (do (print 1) (while true (try (while true 1) (catch e 2)))))");
    let cancel = Cancel::default();
    compiler.cancel = cancel.clone();
    compiler.options.limits.macro_time = Duration::MAX;
    compiler.options.print = Some(Arc::new(move |_| cancel.cancel()));
    assert_eq!(codes(&compiler), ["cancelled"]);
}

#[test]
fn cancelling_stops_templates_in_the_middle_of_a_form() {
    let mut compiler = compiler("(macro away [x] `(+ 1 (away ~x))) (fn f [] (away 1))");
    let (cancel, steps) = (compiler.cancel.clone(), Arc::new(AtomicU64::new(0)));
    let counter = steps.clone();
    compiler.options.log = Some(Arc::new(move |_| {
        counter.fetch_add(1, Ordering::Relaxed);
        cancel.cancel();
    }));
    assert_eq!(codes(&compiler), ["cancelled"]);
    assert_eq!(steps.load(Ordering::Relaxed), 1);
}

#[test]
fn a_cancelled_index_is_none() {
    let compiler = compiler("(print 1)");
    assert!(compiler.index(Path::new(MAIN)).is_some());
    compiler.cancel.cancel();
    assert!(compiler.index(Path::new(MAIN)).is_none());
}

/// Files of which one cannot be read without a panic.
struct Cursed(Memory);

impl FileSystem for Cursed {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        assert!(!path.ends_with("cursed.txt"), "the curse");
        self.0.read(path)
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        self.0.metadata(path)
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        self.0.canonicalize(path)
    }
}

/// The editor and the bundler plugins turn what they catch here into an error. A panic that reached
/// QuickJS would abort the process instead.
#[test]
fn a_panic_under_a_primitive_reaches_the_caller() {
    let load = r#"(contextual-load "./cursed.txt")"#;
    for text in [
        format!("(comptime {load})"),
        format!("(comptime (try {load} (catch error 1)))"),
        format!("(comptime (while true (try {load} (catch error 1))))"),
        format!("(macro inner [] {load}) (macro outer [] (%macroexpand-1 `(inner))) (outer)"),
    ] {
        let compiler = Compiler::new(Arc::new(Cursed(files(&text))), Options::default());
        let payload = catch_unwind(AssertUnwindSafe(|| codes(&compiler))).expect_err(&text);
        assert_eq!(payload.downcast_ref::<&str>(), Some(&"the curse"), "{text}");
    }
}
