//! Any bytes are decoded, read and printed without a panic, and each error can be shown.

#![no_main]

use lather_syntax::Edition;
use bumpalo::Bump;
use lather_syntax::{Context, Names, Reader, Sources, decode, language_line, pretty, print};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = decode(bytes.to_vec()) else {
        return;
    };
    language_line(&text);
    let arena = Bump::new();
    let mut names = Names::new(&arena);
    let mut sources = Sources::default();
    let source = sources.add("main.lath".into(), &text);
    let reader =
        Reader { arena: &arena, names: &mut names, context: Context(0), max_nesting: 2_000, edition: Edition::One };
    let read = reader.read(&text, sources.get(source).start);
    for error in &read.errors {
        assert!(sources.location(error.span).is_some(), "{}", error.message());
    }
    for form in read.forms {
        print(form, &names);
        pretty(form, &names, 80);
    }
});
