//! Any bytes are decoded, read and printed in each edition without a panic, and each error and
//! difference can be shown. Packing changes nothing. Formatting keeps the forms and the comments, and
//! is done after one run.

#![no_main]

use std::path::Path;
use std::sync::Arc;

use bumpalo::Bump;
use lather_driver::{Memory, Options};
use lather_format::{Formatted, Formatter};
use lather_syntax::{
    Context, Edition, FormArena, Names, Reader, Sources, Written, decode, language_line, pretty_in,
    print_in,
};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = decode(bytes.to_vec()) else {
        return;
    };
    language_line(&text);
    for edition in [Edition::One, Edition::Two] {
        assert_eq!(read_and_print(&text, edition, true), read_and_print(&text, edition, false));
        cut_into_tokens(&text, edition);
        format(bytes, &text, edition);
    }
});

fn read_and_print(text: &str, edition: Edition, is_packed: bool) -> Vec<String> {
    let (arena, forms) = (Bump::new(), FormArena::default());
    let mut names = Names::new(&arena);
    let mut sources = Sources::default();
    let source = sources.add("main.lath".into(), text);
    let (context, max_nesting) = (Context(0), 2_000);
    let reader = Reader { arena: &arena, names: &mut names, context, max_nesting, edition };
    let start = sources.get(source).start;
    let read =
        if is_packed { reader.read_packed(&forms, text, start) } else { reader.read(text, start) };
    let mut printed = vec![format!("{:?} {:?}", read.errors, read.differences)];
    for error in &read.errors {
        let wording = (error.message(), error.hint());
        assert!(sources.location(error.span).is_some(), "{wording:?}");
    }
    for difference in &read.differences {
        let wording = (difference.message(), difference.hint());
        assert_eq!(sources.text(difference.span), Some(difference.written), "{wording:?}");
    }
    for form in read.forms {
        printed.push(print_in(edition, form, &names));
        pretty_in(edition, form, &names, 80);
    }
    printed
}

fn cut_into_tokens(text: &str, edition: Edition) {
    let arena = Bump::new();
    let written = Written::read(&arena, text, edition, 2_000);
    let mut end = written.header.len();
    for token in written.tokens() {
        let gap = &text[end..token.range.start];
        assert!(gap.trim().is_empty() || !written.read.errors.is_empty());
        assert!(text.get(token.range.clone()).is_some());
        end = token.range.end;
    }
}

fn format(bytes: &[u8], text: &str, edition: Edition) {
    let options = Options { edition: Some(edition), ..Options::default() };
    let formatter = Formatter::new(Arc::new(Memory::default()), options);
    let path = Path::new("/main.lath");
    match formatter.format(path, bytes) {
        Err(errors) => assert_ne!(errors[0].code, "unformattable"),
        Ok(Formatted::Changed(once)) => {
            assert_eq!(formatter.format(path, &once), Ok(Formatted::Unchanged));
            let once = decode(once).unwrap();
            assert_eq!(without_spaces(&once), without_spaces(text));
            let edition = formatter.dialect(path, text).unwrap().edition;
            assert_eq!(forms(&once, edition), forms(text, edition));
        }
        Ok(Formatted::Unchanged | Formatted::Skipped) => {}
    }
}

fn forms(text: &str, edition: Edition) -> Vec<String> {
    let arena = Bump::new();
    let Written { read, names, .. } = Written::read(&arena, text, edition, 2_000);
    assert!(read.errors.is_empty());
    read.forms.into_iter().map(|form| print_in(edition, form, &names)).collect()
}

/// What formatting must keep of a text: each line's characters, other than whitespace.
fn without_spaces(text: &str) -> String {
    text.trim_end().replace(|it: char| it.is_whitespace() && it != '\n', "")
}
