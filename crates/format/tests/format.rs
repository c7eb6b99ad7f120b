//! The style, case by case, and the properties that hold for any text.

use std::path::Path;
use std::sync::Arc;

use bumpalo::Bump;
use lather_files::Memory;
use lather_format::{Formatted, Formatter};
use lather_model::Options;
use lather_syntax::{Context, Edition, Names, Reader, print_in};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

const MAIN: &str = "/project/main.lath";

fn formatted(formatter: &Formatter, text: &str) -> String {
    match formatter.format_text(Path::new(MAIN), text) {
        Ok(Formatted::Changed(result)) => result,
        Ok(Formatted::Unchanged) => text.to_owned(),
        other => panic!("{other:?} for\n{text}"),
    }
}

fn formatter(edition: Option<Edition>, files: Memory) -> Formatter {
    Formatter::new(Arc::new(files), Options { edition, ..Options::default() })
}

#[test]
fn each_case_of_the_style() {
    for case in include_str!("style.txt").split("\n=== ").skip(1) {
        let (title, case) = case.split_once('\n').unwrap();
        let mut parts = case.split("--- file ");
        let (main, mut files) = (parts.next().unwrap(), Memory::default());
        for (name, text) in parts.filter_map(|part| part.split_once('\n')) {
            files.insert(Path::new("/project").join(name), text);
        }
        let stripped = Vec::from_iter(main.lines().map(str::trim_start)).join("\n");
        let (input, expected) = main.split_once("---\n").unwrap_or((&stripped, main));
        let formatter = formatter(None, files);
        assert_eq!(formatted(&formatter, input), expected, "{title}");
        assert_eq!(formatted(&formatter, expected), expected, "{title}");
    }
}

#[test]
fn encoding_and_line_ends_are_kept() {
    let utf16 = |text: &str, write: fn(u16) -> [u8; 2]| {
        Vec::from_iter(format!("\u{FEFF}{text}").encode_utf16().flat_map(write))
    };
    type Encoding<'e> = &'e dyn Fn(&str) -> Vec<u8>;
    let encodings: [Encoding; 4] = [
        &|text| text.into(),
        &|text| format!("\u{FEFF}{text}").into(),
        &|text| utf16(text, u16::to_le_bytes),
        &|text| utf16(text, u16::to_be_bytes),
    ];
    let formatter = formatter(None, Memory::default());
    for encode in encodings {
        for [a, b] in [["\n"; 2], ["\r\n"; 2], ["\r"; 2], ["\n", "\r\n"]] {
            let input = encode(&format!("(f  \"😀{a}\" {b}x)"));
            let expected = encode(&format!("(f \"😀{a}\"{b}   x){b}"));
            assert_eq!(formatter.format(Path::new(MAIN), &input), Ok(Formatted::Changed(expected)));
        }
    }
}

#[test]
fn a_language_with_a_reader_is_skipped() {
    let mut files = Memory::default();
    files.insert("/project/own.lath", "(export * from \"./reader.lath\")");
    let languages = r#"{".own": "./own.lath", ".lost": "./lost.lath", ".plain": "lather"}"#;
    files.insert("/project/package.json", format!(r#"{{"lather": {{"languages": {languages}}}}}"#));
    files.insert("/project/reader.lath", "(export (fn read [text] []))");
    files.insert("/project/circle.lath", "#lang \"./circle.lath\"");
    let formatter = formatter(None, files);
    let languages = ["silo", "arl", "gdlisp", "unknown", "\"./own.lath\"", "\"./circle.lath\""];
    for language in languages {
        let result = formatter.format_text(Path::new(MAIN), &format!("#lang {language}\n( a ("));
        assert_eq!(result, Ok(Formatted::Skipped), "{language}");
    }
    for name in ["a.arl", "a.lisp", "a.own", "a.lost"] {
        let result = formatter.format_text(&Path::new("/project").join(name), "( a )");
        assert_eq!(result, Ok(Formatted::Skipped), "{name}");
    }
    let plain = formatter.format_text(Path::new("/project/a.plain"), "( a )");
    assert_eq!(plain, Ok(Formatted::Changed("(a)\n".to_owned())));
}

/// Texts that mostly parse, made of the tokens whose ends are hardest to find.
fn texts() -> impl Strategy<Value = String> {
    const ATOMS: &[&str] = &[
        "a",
        "when",
        "let",
        "export",
        "cond",
        "1_0",
        "-",
        "&",
        "...",
        "~",
        "é合",
        ".step",
        ".-x",
        "?.b",
        "k:",
        ":m",
        "x:A | B",
        "x:Map<a, b>",
        "a<b",
        "c>d",
        "\"s\"",
        "\"two\n lines\"",
        "`t ${(f  x)}`",
        "#\"r\"g",
        "#",
        "#!",
        "a:",
        "'a'",
        "=>",
        "|",
    ];
    const GAPS: &[&str] = &[
        " ",
        " ",
        " ",
        "",
        "",
        "  ",
        "\n",
        "\n   ",
        " \n\n\t",
        ",",
        " ,",
        ", ",
        "\u{A0}",
        " ; c \n",
        ";`\n",
        " // c\n",
        " /* c\n */",
        "\n ; c\n",
    ];
    let gap = || prop::sample::select(GAPS);
    let items = move |item: BoxedStrategy<String>| {
        let pairs = prop::collection::vec((gap(), item), 0..5);
        (pairs, gap()).prop_map(|(pairs, last)| {
            pairs.into_iter().map(|(gap, item)| format!("{gap}{item}")).collect::<String>() + last
        })
    };
    let atom = prop::sample::select(ATOMS).prop_map(str::to_owned);
    let form = atom.prop_recursive(4, 24, 4, move |inner| {
        let brackets = &[("(", ")"), ("(", ")"), ("[", "]"), ("{", "}"), ("#[", "]")];
        let prefix = prop::sample::select(&["", "", "", "'", "`", "~", "~@", "..."]);
        (prefix, prop::sample::select(brackets), items(inner))
            .prop_map(|(prefix, (open, close), items)| format!("{prefix}{open}{items}{close}"))
    });
    items(form.boxed())
}

/// The forms of a text as the printer writes them, or `None` if it has a syntax error.
fn forms(text: &str, edition: Edition) -> Option<Vec<String>> {
    let arena = Bump::new();
    let mut names = Names::new(&arena);
    let (context, max_nesting) = (Context::default(), 100);
    let read = Reader { arena: &arena, names: &mut names, context, max_nesting, edition };
    let read = read.read(text, 1);
    let printed = read.forms.iter().map(|&form| print_in(edition, form, &names));
    read.errors.is_empty().then(|| printed.collect())
}

fn without_spaces(text: &str) -> String {
    text.trim_end().replace(|it: char| it.is_whitespace() && it != '\n', "")
}

proptest! {
    #![proptest_config(Config {
        cases: std::env::var("PROPTEST_CASES").map_or(3_000, |cases| cases.parse().unwrap()),
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn only_spaces_change_and_only_once(text in texts()) {
        for edition in [Edition::One, Edition::Two] {
            let formatter = formatter(Some(edition), Memory::default());
            let Some(before) = forms(&text, edition) else {
                continue;
            };
            let once = formatted(&formatter, &text);
            prop_assert_eq!(forms(&once, edition), Some(before));
            prop_assert_eq!(without_spaces(&once), without_spaces(&text));
            prop_assert_eq!(&formatted(&formatter, &once), &once);
        }
    }
}
