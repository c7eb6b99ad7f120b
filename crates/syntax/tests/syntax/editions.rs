//! What the editions read differently, and the habits that the reader answers in both.

use lather_syntax::Edition::{self, One, Two};
use lather_syntax::print_in;

use crate::{describe_in, with_read, with_read_in};

#[track_caller]
fn check(edition: Edition, cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(describe_in(edition, text), *expected, "{text}");
    }
}

fn first_hint(edition: Edition, text: &str) -> String {
    with_read_in(edition, text, |read, _| read.errors[0].hint().unwrap())
}

#[test]
fn regular_expressions() {
    let cases = [
        (r#"#"\d+"gi x"#, r#"(regex "\\d+" "gi") x"#),
        (r#"#"\"\\" #"""#, r#"(regex "\"\\\\" "") (regex "" "")"#),
        (r#"a#"b""#, r#"a# "b""#),
    ];
    check(One, &cases);
    check(Two, &cases);
}

#[test]
fn edition_one_may_bind_the_hash() {
    let text = r#"(f #"a") (let # 1)"#;
    check(One, &[(text, r#"(f # "a") (let # #1.0)"#)]);
    check(Two, &[(text, r#"(f (regex "a" "")) (let # #1.0)"#)]);
}

#[test]
fn properties() {
    check(
        Two,
        &[
            ("(f).a (f) .a", "(%property (f) .a) (f) .a"),
            ("[a].0 {}?.a.b", "(%property [a] .0) (%property {} ?.a.b)"),
            (r#""s".length"#, r#"(%property "s" .length)"#),
            ("...(f).items (f)...xs", "(... (%property (f) .items)) (f) (... xs)"),
            ("{(f).a: b}", "{[(%property (f) .a)] b}"),
        ],
    );
    check(One, &[("(f).a", "(f) .a")]);
}

#[test]
fn tagged_templates() {
    check(
        Two,
        &[
            (r"t`(\d${x}`", r#"(tagged-template t "(\\d" x "")"#),
            ("(f)``.a", r#"(%property (tagged-template (f) "") .a)"#),
            ("`${t`[}`}`", r#"(template-literal "" (tagged-template t "[}") "")"#),
            ("(m [x]`(a))", "(m [x] (syntax-quote (a)))"),
            ("(f `(a) t` b`)", r#"(f (syntax-quote (a)) (tagged-template t " b"))"#),
        ],
    );
    check(One, &[("t`a`", r#"t (template-literal "a")"#)]);
}

#[test]
fn numbers() {
    check(
        Two,
        &[
            ("1_000 -1_0.2_5e1_0 0xF_F", "#1000.0 #-102500000000.0 #255.0"),
            ("0xFFn -0b11n 0o0n 1_0n", "#255n #-3n #0n #10n"),
            ("0x10000000000000000n", "#18446744073709551616n"),
            (
                "1_ 1__0 _1 1_.0 1_e3 0x_1 0xn 0x+1n +0x1n",
                "1_ 1__0 _1 1_.0 1_e3 0x_1 0xn 0x+1n +0x1n",
            ),
        ],
    );
    check(One, &[("1_000 0xFFn", "1_000 0xFFn")]);
}

#[test]
fn refusals() {
    check(
        Two,
        &[
            (r#""\d\/\'""#, r#""d/'" !unknown-escape@1"#),
            (r#""\(\x4""#, r#""(x4" !unknown-escape@1 !unknown-escape@3"#),
            (r"`\[\$\[`", r#"(template-literal "[$[") !unknown-escape@5"#),
            ("f(x) xs[i]", "f (x) xs [i] !touching-bracket@0 !touching-bracket@5"),
            ("[[a][b]] (+(a)(b))", "[[a] [b]] (+ (a) (b))"),
            ("`(f ,x a,b, c)", "(syntax-quote (f x a b c)) !comma-in-template@4"),
            ("(quasiquote (,f))", "(quasiquote (f)) !comma-in-template@13"),
            ("(f ,x `(~(g ,y)))", "(f x (syntax-quote ((unquote (g y)))))"),
        ],
    );
}

#[test]
fn hints_spell_lather() {
    for (text, spelling) in [
        ("xs[0]", "`(get xs 0)`"),
        ("s.trim()", "`(s.trim)`"),
        (r#"f(a, "b, c")"#, r#"`(f a "b, c")`"#),
        ("f(a\nb)", "`(f …)`"),
        ("(rows)[1]", "`(get (rows) 1)`"),
        ("(f).trim()", "`((f).trim)`"),
        ("o?.[k]", "`(js-get? o k)`"),
        ("`(f ,@xs)", "`~@xs`"),
        (r#""\d""#, r"`\\d`"),
        ("(f 'a b' c)", r#"`"a b"`"#),
        ("(f `(${a}) b` c)", r"`\(`"),
        ("{:a 1}", "`{a: 1}`"),
    ] {
        let hint = first_hint(Two, text);
        assert!(hint.contains(spelling), "{text}: {hint}");
    }
}

#[test]
fn edition_one_notes_each_difference() {
    let text = r#"(fn f[x] (g xs[0] "\d" (h).a ((h).b) 1_0 1_0 .-p t`a` `(,x) 'a' b))"#;
    let noted = with_read(text, |read, _| {
        assert_eq!(read.errors, []);
        let mark = |is_trap| if is_trap { "!" } else { "" };
        let all = read.differences.iter().map(|it| format!("{}{}", mark(it.is_trap), it.written));
        all.collect::<Vec<_>>().join(" ")
    });
    assert_eq!(noted, r"f[x] !xs[0] !\d !.a .b 1_0 1_0 !.-p !` !,x !'a'");
}

#[test]
fn each_edition_prints_its_own_shorthands() {
    let text = r#"(f (g).a t`\d${x}` #"\""g)"#;
    let printed =
        |edition| with_read_in(Two, text, |read, names| print_in(edition, read.forms[0], names));
    assert_eq!(printed(Two), text);
    assert_eq!(printed(One), r#"(f (%property (g) .a) (tagged-template t "\\d" x "") #"\""g)"#);
}

#[test]
fn indentation_shows_the_unclosed_bracket() {
    for (text, culprit) in [
        ("(fn f []\n  (let a (g 1)\n  (h a))\n(f)", "(let"),
        ("(fn f []\n  (let a (g 1))\n  (h a)\n(f)", "(fn"),
        ("(if (> a 1\n    b\n    c)", "(> a"),
        ("(fn f []\n  (when (> a 1\n    b))", "(> a"),
        ("(each xs (fn [x]\n  (g x\n  (h x)))", "(g x"),
        ("(each xs (fn [x]\n  (g x))", "(each"),
        ("(class A\n\t(fn m []\n\t\t1\n\t(fn n [] 2))", "(fn m"),
    ] {
        let starts: Vec<_> =
            with_read(text, |read, _| read.errors.iter().map(|it| it.span.start - 1).collect());
        assert_eq!(starts, [text.find(culprit).unwrap() as u32], "{text}");
    }
}

#[test]
fn suffixes_count_as_nesting() {
    let text = format!("t{}", "``".repeat(100_000));
    let codes: Vec<_> =
        with_read_in(Two, &text, |read, _| read.errors.iter().map(|it| it.code()).collect());
    assert_eq!(codes, ["nesting-limit"]);
}
