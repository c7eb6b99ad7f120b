//! Reading with packed lists gives just what plain reading does.

use bumpalo::Bump;
use lather_syntax::{Context, Edition, FormArena, Names, Read, Reader, Shape, Syntax};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::outline;

/// All that came of reading a text, and how many bytes its forms took before they were looked into.
fn read(text: &str, edition: Edition, max_nesting: usize, is_packed: bool) -> (String, usize) {
    let (arena, forms) = (Bump::new(), FormArena::default());
    let mut names = Names::new(&arena);
    let reader =
        Reader { arena: &arena, names: &mut names, context: Context(7), max_nesting, edition };
    let read = if is_packed { reader.read_packed(&forms, text, 9) } else { reader.read(text, 9) };
    let bytes = arena.allocated_bytes() - arena.chunk_capacity() + forms.allocated_bytes();
    let Read { forms, errors, differences, nodes } = read;
    let (shown, places) = (outline(&forms, &names), places(&forms));
    (format!("{shown} {places} {errors:?} {differences:?} {nodes}"), bytes)
}

fn places(forms: &[Syntax]) -> String {
    let place = |form: &Syntax| match form.shape() {
        Shape::Sequence(_, items) => format!("{:?}({})", form.site, places(items)),
        atom => format!("{:?}{atom:?}", form.site),
    };
    forms.iter().map(place).collect()
}

/// Texts that are mostly well formed, so that packing gets far before it meets anything odd.
fn texts() -> impl Strategy<Value = String> {
    const PLAIN: &[&str] = &["a", "b", "+", "1", "42", "a-long-name", "true"];
    const ODD: &[&str] = &[
        "-0",
        "1.5",
        "4294967296",
        "7n",
        "1_0",
        "\"s\"",
        "`t${a}`",
        "`[",
        "`",
        "'",
        "~",
        "~@",
        "...",
        "#",
        "#\"r\"",
        ".a",
        "?.a",
        ".-a",
        "a:T",
        "a<T>",
        "k:",
        "é",
        ",",
        "; c\n",
        "/* c */",
        "\n(",
        "(",
        ")",
        "]",
        "}",
        "\"",
    ];
    let token = prop_oneof![6 => select(PLAIN), 1 => select(ODD)].prop_map(str::to_owned);
    let form = token.prop_recursive(5, 60, 5, |form| {
        let gap = prop_oneof![12 => Just(" "), 2 => Just("\n  "), 1 => Just("")];
        let bracket = prop_oneof![
            8 => Just(("(", ")")),
            1 => select(&[("[", "]"), ("[", "]"), ("{k: ", "}"), ("#[", "]"), ("`(", ")")][..]),
        ];
        (bracket, vec((gap, form), 0..5)).prop_map(|((opener, closer), items)| {
            let items = String::from_iter(items.iter().map(|(gap, item)| format!("{gap}{item}")));
            format!("{opener}{}{closer}", items.trim_start())
        })
    });
    vec(form, 1..4).prop_map(|forms| forms.iter().map(|it| format!("(f a ({it}) b)\n")).collect())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn packing_changes_nothing(
        text in texts(),
        edition in select(&[Edition::One, Edition::Two][..]),
        nesting in select(&[1, 2, 3, 5, 2000, 2000, 2000][..]),
    ) {
        prop_assert_eq!(read(&text, edition, nesting, true).0, read(&text, edition, nesting, false).0);
    }
}

#[test]
fn a_list_may_be_of_any_length() {
    for length in (1 << 14) - 12..(1 << 14) + 4 {
        for last in ["a", "\"text\"", "(a)"] {
            let text =
                format!("(f a ({}{} {last}))", "a ".repeat(length / 2), " ".repeat(length % 2));
            let [packed, plain] = [true, false].map(|it| read(&text, Edition::Two, 9, it).0);
            assert!(packed == plain, "{length} bytes before {last}");
        }
    }
}

#[test]
fn packed_functions_take_under_half_the_memory() {
    let body = "(if (> a 10) (+ a (* b 2) \"text\") (- b 1)) ".repeat(8);
    let text = format!("(fn f [a b] (do {body}))\n").repeat(500);
    let [packed, plain] = [true, false].map(|it| read(&text, Edition::Two, 9, it).1);
    assert!(2 * packed < plain, "{packed} bytes, and {plain} without packing");
}
