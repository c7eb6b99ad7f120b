//! Any bytes are decoded, read and printed in each edition without a panic, and each error and
//! difference can be shown.

#![no_main]

use bumpalo::Bump;
use lather_syntax::{
    Context, Edition, Names, Reader, Sources, decode, language_line, pretty_in, print_in,
};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = decode(bytes.to_vec()) else {
        return;
    };
    language_line(&text);
    read_and_print(&text, Edition::One);
    read_and_print(&text, Edition::Two);
});

fn read_and_print(text: &str, edition: Edition) {
    let arena = Bump::new();
    let mut names = Names::new(&arena);
    let mut sources = Sources::default();
    let source = sources.add("main.lath".into(), text);
    let (context, max_nesting) = (Context(0), 2_000);
    let reader = Reader { arena: &arena, names: &mut names, context, max_nesting, edition };
    let read = reader.read(text, sources.get(source).start);
    for error in &read.errors {
        let wording = (error.message(), error.hint());
        assert!(sources.location(error.span).is_some(), "{wording:?}");
    }
    for difference in &read.differences {
        let wording = (difference.message(), difference.hint());
        assert_eq!(sources.text(difference.span), Some(difference.written), "{wording:?}");
    }
    for form in read.forms {
        print_in(edition, form, &names);
        pretty_in(edition, form, &names, 80);
    }
}
