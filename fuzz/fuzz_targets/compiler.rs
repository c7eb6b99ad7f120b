//! Any module gives either diagnostics that can be shown, or JavaScript without an early error.
//! Each view of it, and each of the editor's questions, has an answer.
//!
//! An input is written as a test case is: the main module, and then further files, each after a
//! line such as `--- file node_modules/dep/helper.ts`.

#![no_main]

mod splicing;

use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use lather_driver::{
    Compiler, Edition, FileSystem, Imported, Layout, Limits, Memory, Options, Selection,
};
use lather_ide::{PieceCache, Point};
use oxc_allocator::Allocator;
use oxc_parser::Parser;
use oxc_semantic::SemanticBuilder;
use oxc_span::SourceType;

struct Anywhere;

impl Layout for Anywhere {
    fn specifier(&self, _: &Imported) -> String {
        "./other.mjs".to_owned()
    }

    fn library(&self) -> Option<String> {
        Some("./library.mjs".to_owned())
    }

    fn source_name(&self, _: &Path) -> String {
        "main.lath".to_owned()
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut memory = Memory::default();
    // The length picks each module's edition, unless the input does.
    let [own, imported] = [8, 16].map(|period| bytes.len() / period % 2 + 1);
    memory.insert("/app/package.json", format!(r#"{{"lather": {{"edition": {imported}}}}}"#));
    let text = String::from_utf8_lossy(bytes);
    let mut parts = text.split("\n--- file ");
    let main = parts.next().unwrap_or_default();
    for (name, contents) in parts.filter_map(|part| part.split_once('\n')) {
        memory.insert(Path::new("/app").join(name), contents);
    }
    memory.insert("/app/main.lath", main);
    let files: Arc<dyn FileSystem> = Arc::new(memory);

    // Low limits make the many runaway programs cheap.
    let limits = Limits {
        expand_depth: 200,
        expand_size: 20_000,
        macro_time: Duration::from_millis(200),
        macro_memory: 32 << 20,
        ..Limits::default()
    };
    let (edition, declarations) = (Edition::named(&own.to_string()), bytes.len() % 2 == 0);
    let options = Options { edition, limits, declarations, ..Options::default() };
    let path = Path::new("/app/main.lath");
    let compiler = Compiler::new(files.clone(), options.clone());
    let compiled = compiler.compile_module(path, Rc::new(Anywhere));
    for diagnostic in &compiled.diagnostics {
        diagnostic.render(Path::new("/app"), false);
    }
    match compiled.output {
        Some(output) => assert_valid(&output.code),
        None => {
            assert!(compiled.diagnostics.iter().any(|each| each.is_error()), "failed in silence")
        }
    }
    // At most one of these, to keep the inputs cheap.
    let point = Point { line: main.lines().count() as u32 / 2, column: bytes.len() as u32 % 20 };
    let once = Selection { depth: Some(1), only: None };
    match bytes.len() % 11 {
        0 | 1 => drop(lather_driver::expand(&files, path, &options, &Selection::default())),
        2 => drop(lather_driver::expand(&files, path, &options, &once)),
        3 => drop(lather_driver::trace(&files, path, &options)),
        4 => drop(lather_driver::stepper_page(&files, path, &options)),
        5 => drop(compiler.index(path)),
        6 => drop(compiler.complete(path, point, &mut PieceCache::default())),
        7 => drop(compiler.expand_macro(path, point, None)),
        _ => {}
    }
});

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    if seed.is_multiple_of(5) {
        return libfuzzer_sys::fuzzer_mutate(data, size, max_size);
    }
    let spliced = splicing::splice(&data[..size], &data[..size], seed);
    write(&spliced, &mut data[..max_size])
});

libfuzzer_sys::fuzz_crossover!(|first: &[u8], second: &[u8], out: &mut [u8], seed: u32| {
    write(&splicing::splice(first, second, seed), out)
});

fn write(text: &[u8], out: &mut [u8]) -> usize {
    let length = text.len().min(out.len());
    out[..length].copy_from_slice(&text[..length]);
    length
}

fn assert_valid(code: &str) {
    lather_syntax::stack::with_room(256 << 20, || {
        let allocator = Allocator::default();
        let parsed = Parser::new(&allocator, code, SourceType::mjs()).parse();
        assert!(parsed.diagnostics.is_empty(), "{:?}\n{code}", parsed.diagnostics);
        let checked = SemanticBuilder::new().with_check_syntax_error(true).build(&parsed.program);
        assert!(checked.diagnostics.is_empty(), "{:?}\n{code}", checked.diagnostics);
    });
}
