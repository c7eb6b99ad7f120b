//! The crate through its public API: text in, and text out to compare.

mod diagnostics;
mod editions;
mod packing;
mod printing;
mod properties;
mod reading;
mod sources;

use bumpalo::Bump;
use lather_syntax::{Bracket, Context, Edition, Names, Read, Reader, Shape, Syntax};

/// Reads the text as the first file of a compilation, in edition 1.
fn with_read<T>(text: &str, inspect: impl FnOnce(&Read, &Names) -> T) -> T {
    with_read_in(Edition::One, text, inspect)
}

fn with_read_in<T>(edition: Edition, text: &str, inspect: impl FnOnce(&Read, &Names) -> T) -> T {
    let arena = Bump::new();
    let mut names = Names::new(&arena);
    let reader = Reader {
        arena: &arena,
        names: &mut names,
        context: Context(7),
        max_nesting: 2000,
        edition,
    };
    let read = reader.read(text, 1);
    inspect(&read, &names)
}

/// The structure of forms, without the printer's help. A symbol with blanks is in `«»`.
fn outline(forms: &[Syntax], names: &Names) -> String {
    let one = |form: &Syntax| match form.shape() {
        Shape::Nil => "#nil".into(),
        Shape::Undefined => "#undefined".into(),
        Shape::Boolean(value) => format!("#{value}"),
        Shape::Number(value) => format!("#{value:?}"),
        Shape::BigInt(digits) => format!("#{digits}n"),
        Shape::String(value) => format!("{value:?}"),
        Shape::Symbol(symbol) => match names.text(symbol.name) {
            text if text.contains([' ', '(', '[', '{']) => format!("«{text}»"),
            text => text.into(),
        },
        Shape::Sequence(Bracket::List, items) => format!("({})", outline(items, names)),
        Shape::Sequence(Bracket::Vector, items) => format!("[{}]", outline(items, names)),
        Shape::Sequence(Bracket::Set, items) => format!("#[{}]", outline(items, names)),
        Shape::Sequence(Bracket::Map, items) => format!("{{{}}}", outline(items, names)),
    };
    forms.iter().map(one).collect::<Vec<String>>().join(" ")
}

/// The outline of what is read, then each error as `!code@index`.
fn describe(text: &str) -> String {
    describe_in(Edition::One, text)
}

fn describe_in(edition: Edition, text: &str) -> String {
    with_read_in(edition, text, |read, names| {
        let errors = read.errors.iter().map(|it| format!(" !{}@{}", it.code(), it.span.start - 1));
        outline(&read.forms, names) + &errors.collect::<String>()
    })
}
