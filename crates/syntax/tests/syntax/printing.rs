use bumpalo::Bump;
use lather_syntax::{
    Bracket, Names, Shape, Site, Syntax, number_text, pretty, pretty_with_ranges, print,
};

use crate::with_read;

fn reprint(text: &str) -> String {
    with_read(text, |read, names| print(read.forms[0], names))
}

#[test]
fn usual_text_is_printed_as_it_was_written() {
    for text in [
        "(f nil undefined true -0 1e+21 0.5 -Infinity -12n #[a] [] ())",
        "`(a ~b ~@c 'd ...e (quote f) `g)",
        r#"["a\n\"\\\u001B é" "\uD83D" `\(${a} \` \${b} ${"c"}`]"#,
        r#"{a: 1 "b c": 2 d [e]: 3 ~k: 4 ...f (= 1) ~@g & more}"#,
        "(fn f<T, U> [x:A | B] :T a<b c)",
    ] {
        assert_eq!(reprint(text), text);
    }
}

#[test]
fn what_would_be_misread_is_kept_apart() {
    assert_eq!(reprint("(x:T ;\n | y)"), "(x:T /**/ | y)");
    assert_eq!(reprint("(a<b\n c>d)"), "(a<b /**/ c>d)");
    assert_eq!(reprint(r#"(`x "\x60 " `\x20`)"#), r#"(`x "\` " `\u0020`)"#);
}

#[test]
fn numbers_are_spelled_as_in_javascript() {
    let numbers = [-0.0, 100.0, 1e20, 1e21, 1e-6, 1.5e-7, f64::NAN, f64::NEG_INFINITY];
    let expected = "0 100 100000000000000000000 1e+21 0.000001 1.5e-7 NaN -Infinity";
    assert_eq!(numbers.map(number_text).join(" "), expected);
}

#[test]
fn indentation() {
    let text = "(fn report [items:Item[] limit] :string
        (let [total (reduce + 0 items) largest (Math.max ...items)]
          (if (> total limit) (warn `over by ${(- total limit)}`) (print \"fine\" total))
          (for [index from: 0 to: 10] (print index largest total limit items))
          {total: total.value largest sizes: [100 200 300 400 500 600 700 800 900 1000 1100]}))";
    insta::assert_snapshot!(with_read(text, |read, names| pretty(read.forms[0], names, 48)));
}

#[test]
fn ranges_cover_each_node() {
    with_read("(do 'a {k: 1})", |read, names| {
        let mut ranges = Vec::new();
        let text = pretty_with_ranges(read.forms[0], names, 12, &mut |_, range| ranges.push(range));
        let nodes: Vec<&str> = ranges.into_iter().map(|range| &text[range]).collect();
        assert_eq!(nodes, ["do", "'", "a", "'a", "k", "1", "{k: 1}", "(do\n  'a\n  {k: 1})"]);
    });
}

#[test]
fn huge_forms_are_cut_and_deep_ones_stay_narrow() {
    let arena = Bump::new();
    let names = Names::new(&arena);
    let pair = |first, second| {
        Syntax::new(Shape::Sequence(Bracket::List, arena.alloc([first, second])), Site::NONE)
    };
    let digits = "1".repeat(1000);
    let leaf = Syntax::new(Shape::BigInt(&digits), Site::NONE);
    let huge = (0..200).fold(leaf, |form, _| pair(form, form));
    for text in [print(huge, &names), pretty(huge, &names, usize::MAX)] {
        assert!(text.ends_with("...") && text.len() < 17 << 20);
    }
    let nil = Syntax::new(Shape::Nil, Site::NONE);
    let deep = (0..50_000).fold(nil, |form, _| pair(nil, form));
    assert!(
        pretty(deep, &names, 30).lines().all(|line| line.len() - line.trim_start().len() <= 20)
    );
}
