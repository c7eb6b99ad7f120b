use lather_syntax::{Context, Name, Span, language_line};

use crate::{describe, with_read};

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(describe(text), *expected, "reading {text}");
    }
}

#[test]
fn blanks_and_comments() {
    check(&[
        ("\u{FEFF}#!/bin/lather (\na,b\u{A0}c\u{3000}d\te", "a b c d e"),
        ("a; (\nb // )\nc /* \" /* */ d", "a b c d"),
        ("a//b a/*b (/ 1 x) (f)//c", "a//b a/*b (/ #1.0 x) (f)"),
        ("a\n#!b", "a #!b"),
    ]);
}

#[test]
fn numbers_and_constants() {
    check(&[
        ("12 +7 -0 010 1.5 .5 -.5 5. 2e-3", "#12.0 #7.0 #-0.0 #10.0 #1.5 #0.5 #-0.5 #5.0 #0.002"),
        ("0x1F -0o17 0b101 Infinity -Infinity", "#31.0 #-15.0 #5.0 #inf #-inf"),
        ("9007199254740993 0x10000000000000801", "#9007199254740992.0 #1.8446744073709556e19"),
        ("-012n 0n -0n +1n 1.5n", "#-12n #0n #0n +1n 1.5n"),
        ("2d 1e 0x 0b2 1.2.3 - + . -inf NaN 1_0 --1", "2d 1e 0x 0b2 1.2.3 - + . -inf NaN 1_0 --1"),
        ("true false nil null undefined Nil", "#true #false #nil #nil #undefined Nil"),
    ]);
}

#[test]
fn symbols() {
    let symbols = "größe := ?=it x# #f this.#n <= -> :fallthrough by: .?name a?.b don’t ... ~ :";
    check(&[
        (symbols, symbols),
        ("gro\u{308}ße", "größe"),
        ("(f x).trim a\"b\"c'd", "(f x) .trim a \"b\" c (quote d)"),
        ("[i from: 0] #[x#[]]", "[i from: #0.0] #[x# []]"),
    ]);
}

#[test]
fn a_token_is_not_taken_for_an_earlier_one() {
    let alike = "a aa a abcdefg xabcdefg yabcdefg abcdefg 1abcdefg";
    let many = Vec::from_iter((0..3000).map(|n| format!("s{}", n % 1000))).join(" ");
    check(&[(alike, alike), (&many, &many), ("12 12n 12 nil nil", "#12.0 #12n #12.0 #nil #nil")]);
}

#[test]
fn strings() {
    check(&[
        (r#""\n\t\r\b\f\v\0""#, r#""\n\t\r\u{8}\u{c}\u{b}\0""#),
        (r#""\x4c\u0061\u{74}\q\"\\\é""#, r#""Latq\"\\é""#),
        (r#""\uD83D\uDE00 \u{1F600}" "\uD83D""#, r#""😀 😀" "\u{fdd0}d83d""#),
        ("\"\u{FDD0}\" \"a\n;b\"", r#""\u{fdd0}fdd0" "a\n;b""#),
        (r#""\users \x \u{}""#, r#""users x u{}""#),
    ]);
}

#[test]
fn shorthands() {
    check(&[
        ("'x ' (a) ~x ~@x", "(quote x) (quote (a)) (unquote x) (unquote-splicing x)"),
        ("(~ x) (~) ~'~x a~b", "(~ x) (~) (unquote (quote (unquote x))) a~b"),
        ("...o.xs ...[a] ...~x (... x)", "(... o.xs) (... [a]) (... (unquote x)) (... x)"),
    ]);
    with_read("'x (quote x)", |read, _| {
        assert!(read.forms[0].head().unwrap().is(Name::SHORT_QUOTE));
        assert!(read.forms[1].head().unwrap().is(Name::QUOTE));
    });
}

#[test]
fn backticks() {
    check(&[
        ("`(a) `[b] ", "(syntax-quote (a)) (syntax-quote [b])"),
        ("`x `~y `{a: b}", "(syntax-quote x) (syntax-quote (unquote y)) (syntax-quote {\"a\" b})"),
        ("`` `x`.length", "(template-literal \"\") (template-literal \"x\") .length"),
        ("`${a}${b} c`", "(template-literal \"\" a \"\" b \" c\")"),
        (r"`\(\${a}\` $`", "(template-literal \"(${a}` $\")"),
        ("`a${`b${c}`}`", "(template-literal \"a\" (template-literal \"b\" c \"\") \"\")"),
        ("`${(f \"}`\" {a})}`", "(template-literal \"\" (f \"}`\" {\"a\" a}) \"\")"),
        ("`${a ; }\n /* ` */}`//c", "(template-literal \"\" a \"\")"),
        ("`x `a${b}`", "(syntax-quote x) (template-literal \"a\" b \"\")"),
    ]);
}

#[test]
fn map_entries() {
    check(&[
        (r#"{a-b: v 0x7: v "a b" : v nil:v}"#, r#"{"a-b" v "0x7" v "a b" v "nil" v}"#),
        (r#"{"a":true,"b":[1],c:.5}"#, r#"{"a" #true "b" [#1.0] "c" #0.5}"#),
        ("{[e]: v (f x): v e : v}", "{[e] v [(f x)] v [e] v}"),
        ("{`k${i}`: v}", "{[(template-literal \"k\" i \"\")] v}"),
        ("{a & more ?=it}", r#"{"a" a "&" & "more" more "?=it" ?=it}"#),
        ("{k {a} j [b] c [d]: v}", r#"{"k" {"a" a} "j" [b] "c" c [d] v}"#),
        ("{a (= x) ...e ...(f)}", r#"{"a" a #undefined (= x) #nil e #nil (f)}"#),
        ("{~k: v ~k:v ~k : v}", "{(unquote k) v (unquote k) v [(unquote k)] v}"),
        ("{~@entries}", "{#undefined (unquote-splicing entries)}"),
        ("{k: x:number ~: v o\u{308}: v}", r#"{"k" x:number "~" v "ö" v}"#),
    ]);
}

#[test]
fn types() {
    check(&[
        ("(x:Expr<number> & body:Block)", "(x:Expr<number> & body:Block)"),
        ("[m:Map<string, number[]> v:?string]", "[«m:Map<string, number[]>» v:?string]"),
        ("p:{x: number; y: \"}\"} :[Int] x", "«p:{x: number; y: \"}\"}» «:[Int]» x"),
        ("f:(n: number) => string x", "«f:(n: number) => string» x"),
        ("f:Box<() => T> x", "«f:Box<() => T>» x"),
        ("v:a | b |c| 'd e' x", "«v:a | b |c| 'd e'» x"),
        ("(v:a |) v:a || b v:a;c", "(v:a |) v:a || b v:a"),
        ("(:= | x) (:<= a b) (:< a b)", "(:= | x) (:<= a b) (:< a b)"),
        ("pick<T, U>:T Box<Box<T>> x", "«pick<T, U>:T» Box<Box<T>> x"),
        ("(< a b) (f a<b) (c>d) a<b ; >\n c>d", "(< a b) (f a<b) (c>d) a<b c>d"),
    ]);
}

#[test]
fn recovery() {
    check(&[
        ("(a (b)\n(c)\n(d\n(e))", "(a (b)) (c) (d (e)) !unclosed-bracket@0"),
        ("(a (b [c", "(a (b [c])) !unclosed-bracket@0 !unclosed-bracket@6"),
        ("(a)) (b)", "(a) (b) !stray-closer@3"),
        ("(a [b) (c)", "(a [b]) (c) !mismatched-closer@5"),
        ("(a ] b) (c)", "(a b) (c) !mismatched-closer@3"),
        ("(a \"b)\n(c)", "(a \"b)\") (c) !unclosed-string@3"),
        ("(a “b (c”) d", "(a \"b (c\") d !curly-quote@3"),
        ("\u{1B}[32m(a)", "\u{1B} [32m (a)] !terminal-code@0"),
        ("{a: b: c}", "{\"a\" #nil \"b\" c} !missing-value@1"),
        ("(f x:Box<T) y", "(f x:Box<T) y !unclosed-type@8"),
    ]);
}

#[test]
fn unfinished_text() {
    let is_unfinished = |text| {
        with_read(text, |read, _| {
            !read.errors.is_empty() && read.errors.iter().all(|error| error.is_unfinished())
        })
    };
    for text in ["(a", "(a\n(b)", "\"a", "/* a", "'", "{a:", "[x:(a"] {
        assert!(is_unfinished(text), "{text}");
    }
    for text in ["a", ")", "(a]", "(')", "{a:}"] {
        assert!(!is_unfinished(text), "{text}");
    }
}

#[test]
fn spans_contexts_and_counts() {
    with_read(" ('é {a})", |read, _| {
        let items = read.forms[0].list().unwrap();
        assert_eq!(read.forms[0].site.span, Span::new(2, 11));
        assert_eq!(items[0].site.span, Span::new(3, 6));
        assert_eq!(items[0].list().unwrap()[1].identifier().unwrap().context, Context(7));
        assert_eq!(read.nodes, 7);
    });
}

fn codes(text: &str) -> Vec<&'static str> {
    with_read(text, |read, _| read.errors.iter().map(|error| error.code()).collect())
}

#[test]
fn nesting_is_limited() {
    for (opener, closer) in [("(", ")"), ("{a: ", "}"), ("`${", "}`"), ("'", "")] {
        let nested = |depth| format!("{}x{}", opener.repeat(depth), closer.repeat(depth));
        assert!(codes(&nested(2000)).is_empty(), "{opener}");
        assert_eq!(codes(&nested(2001)), ["nesting-limit"], "{opener}");
        assert_eq!(codes(&nested(100_000)), ["nesting-limit"], "{opener}");
    }
}

/// Each of these would take hours if its lookahead started afresh every time.
#[test]
fn lookahead_is_shared() {
    for piece in ["\\`a ", "a<b ", "a<b 'c ", "a<b\\'c ", "\\`a${/*}\n*/}"] {
        assert!(codes(&piece.repeat(100_000)).is_empty(), "{piece}");
    }
    assert_eq!(codes(&"`a${".repeat(500))[0], "unclosed-bracket");
}

#[test]
fn errors_are_capped() {
    for piece in [") ", "(a\n", "(x:a<b) ", "{a:} "] {
        assert_eq!(codes(&piece.repeat(1000)).len(), 50, "{piece}");
    }
}

#[test]
fn language_lines() {
    let parts = |text: &'static str| {
        language_line(text)
            .map(|line| (line.name, line.is_path, &text[line.span], &text[line.rest..]))
    };
    assert_eq!(parts("#lang tiny ; why\nx"), Some(("tiny".into(), false, "tiny", "\nx")));
    assert_eq!(parts("#!run\n#lang \"a b\""), Some(("a b".into(), true, "\"a b\"", "")));
    assert_eq!(parts("#lang\nx"), Some((String::new(), false, "", "\nx")));
    assert_eq!(parts("#lang a b"), Some(("a b".into(), false, "a b", "")));
    assert_eq!(parts("#language"), None);
    assert_eq!(parts("\n#lang tiny"), None);
}
