use std::path::Path;

use bumpalo::Bump;
use lather_syntax::{
    Bracket, Context, Diagnostic, Edition, Identifier, Name, Names, Read, Shape, Site, Sources,
    Span, Syntax, decode, language_line, pretty_in, print_in, text,
};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::{describe_in, outline, with_read_in};

/// A form that owns its parts.
#[derive(Clone, Debug)]
enum Tree {
    Nil,
    Undefined,
    Boolean(bool),
    Number(f64),
    BigInt(&'static str),
    String(String),
    Symbol(&'static str),
    Shorthand(Name, Vec<Tree>),
    Sequence(Bracket, Vec<Tree>),
}

fn build<'a>(tree: &Tree, arena: &'a Bump, names: &mut Names<'a>) -> Syntax<'a> {
    let symbol = |name| Shape::Symbol(Identifier { name, context: Context(0) });
    let mut sequence = |bracket, head: Option<Name>, items: &[Tree]| {
        let head = head.map(|name| Syntax::new(symbol(name), Site::NONE));
        let items = items.iter().map(|item| build(item, arena, names));
        Shape::Sequence(
            bracket,
            arena.alloc_slice_copy(&Vec::from_iter(head.into_iter().chain(items))),
        )
    };
    let shape = match tree {
        Tree::Nil => Shape::Nil,
        Tree::Undefined => Shape::Undefined,
        Tree::Boolean(value) => Shape::Boolean(*value),
        Tree::Number(value) => Shape::Number(*value),
        Tree::BigInt(digits) => Shape::BigInt(digits),
        Tree::String(value) => Shape::String(arena.alloc_str(value)),
        Tree::Symbol(text) => symbol(names.intern(text)),
        Tree::Shorthand(head, items) => sequence(Bracket::List, Some(*head), items),
        Tree::Sequence(bracket, items) => sequence(*bracket, None, items),
    };
    Syntax::new(shape, Site::NONE)
}

fn strings() -> impl Strategy<Value = Tree> {
    let mut units: Vec<u16> = "aa1 ,\n\"`${}([\\.:/~;é“\u{308}\0\u{FDD0}".encode_utf16().collect();
    units.extend([0xD83D, 0xDE00]);
    vec(select(units), 0..5).prop_map(|units| Tree::String(text::from_units(units)))
}

fn tagged((tag, text, rest): (Tree, Tree, Vec<(Tree, Tree)>)) -> Tree {
    let parts = [tag, text].into_iter().chain(rest.into_iter().flat_map(<[_; 2]>::from));
    Tree::Shorthand(Name::SHORT_TAGGED_TEMPLATE, parts.collect())
}

fn editions() -> impl Strategy<Value = Edition> {
    select(&[Edition::One, Edition::Two][..])
}

fn trees() -> impl Strategy<Value = Tree> {
    const SYMBOLS: &[&str] = &[
        "a",
        "let",
        "fn",
        "a.b",
        ".step",
        ":marker",
        ":=",
        "x:A | B",
        "Box<T, U>",
        "|",
        "=>",
        "~",
        "...",
        "@x",
        ".-p",
        "#x",
        "$",
        "&",
        "/",
        "<",
        "é",
    ];
    const PREFIXES: &[Name] = &[
        Name::SHORT_QUOTE,
        Name::SHORT_SYNTAX_QUOTE,
        Name::SHORT_UNQUOTE,
        Name::SHORT_UNQUOTE_SPLICING,
        Name::SHORT_SPREAD,
    ];
    let constants = vec![Tree::Nil, Tree::Undefined, Tree::Boolean(true), Tree::BigInt("-12")];
    let leaf = prop_oneof![
        1 => select(constants),
        1 => any::<f64>().prop_map(Tree::Number),
        2 => strings(),
        4 => select(SYMBOLS).prop_map(Tree::Symbol),
    ];
    leaf.prop_recursive(5, 40, 4, |tree| {
        let key = prop_oneof![
            strings(),
            Just(Tree::Nil),
            Just(Tree::Shorthand(Name::SHORT_UNQUOTE, vec![Tree::Symbol("k")])),
            tree.clone().prop_map(|key| Tree::Sequence(Bracket::Vector, vec![key])),
        ];
        let bracket = select(&[Bracket::List, Bracket::Vector, Bracket::Set][..]);
        prop_oneof![
            (bracket, vec(tree.clone(), 0..5))
                .prop_map(|(kind, items)| Tree::Sequence(kind, items)),
            (select(PREFIXES), tree.clone()).prop_map(|(head, it)| Tree::Shorthand(head, vec![it])),
            (strings(), vec((tree.clone(), strings()), 0..3)).prop_map(|(first, more)| {
                let more = more.into_iter().flat_map(|(hole, text)| [hole, text]);
                Tree::Shorthand(
                    Name::SHORT_TEMPLATE_LITERAL,
                    [first].into_iter().chain(more).collect(),
                )
            }),
            (strings(), select(&["", "gi", "?"][..])).prop_map(|(pattern, flags)| {
                Tree::Shorthand(Name::SHORT_REGEX, vec![pattern, Tree::String(flags.into())])
            }),
            (tree.clone(), select(&[".a", ".a.b", "?.a", "a"][..])).prop_map(|(target, step)| {
                Tree::Shorthand(Name::SHORT_PROPERTY, vec![target, Tree::Symbol(step)])
            }),
            (tree.clone(), strings(), vec((tree.clone(), strings()), 0..2)).prop_map(tagged),
            vec((key, tree), 0..3).prop_map(|entries| {
                Tree::Sequence(Bracket::Map, entries.into_iter().flat_map(<[_; 2]>::from).collect())
            }),
        ]
    })
}

fn noise() -> impl Strategy<Value = String> {
    const PIECES: &[&str] = &[
        "(", ")", "[", "]", "{", "}", "#", "#!", "#lang", "\"", "'", "`", "${", "\\", "\\u{", "~",
        "@", "...", ":", "<", ">", "=>", "|", ";", "//", "/*", "*/", " ", "\n", "\t", "a", "a",
        "1", "é", "😀", "\u{A0}", "“", "’", "\u{308}", "\u{FEFF}", "\u{1B}", ",", ".", "?.", "_",
        "0x", "n",
    ];
    vec(select(PIECES), 0..24).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn printed_forms_read_back(edition in editions(), tree in trees(), width in 0..60_usize) {
        let arena = Bump::new();
        let mut names = Names::new(&arena);
        let form = build(&tree, &arena, &mut names);
        for text in [print_in(edition, form, &names), pretty_in(edition, form, &names, width)] {
            prop_assert_eq!(describe_in(edition, &text), outline(&[form], &names), "{}", text);
        }
    }

    #[test]
    fn any_text_gives_forms_and_errors_inside_it(edition in editions(), text in noise()) {
        let mut sources = Sources::default();
        sources.add("main.lath".into(), &text);
        with_read_in(edition, &text, |read, names| {
            for form in &read.forms {
                check_spans(*form, names, &sources);
            }
            for error in &read.errors {
                assert!(sources.text(error.span).is_some(), "{error:?}");
                assert!(!error.message().is_empty() && error.hint() != Some(String::new()));
            }
            for difference in &read.differences {
                assert_eq!(sources.text(difference.span), Some(difference.written));
                assert!(!difference.message().is_empty() && !difference.hint().is_empty());
            }
        });
        prop_assert!(language_line(&text).is_none_or(|line| text.get(line.span).is_some()));
    }

    #[test]
    fn the_editions_read_alike_where_no_difference_is_noted(text in noise()) {
        let is_plain = |read: &Read, names: &Names| {
            let may_bind_hash = text.contains("#\"") && names.find("#").is_some();
            read.errors.is_empty() && read.differences.is_empty() && !may_bind_hash
        };
        if with_read_in(Edition::One, &text, is_plain) {
            prop_assert_eq!(describe_in(Edition::One, &text), describe_in(Edition::Two, &text));
        }
    }

    #[test]
    fn any_span_can_be_shown(text in noise(), start in 0..40_u32, end in 0..40_u32) {
        let mut sources = Sources::default();
        sources.add("main.lath".into(), &text);
        let location = sources.location(Span::new(start, end));
        let diagnostic = Diagnostic { location, ..Diagnostic::error("test", text.as_str()) };
        let shown = diagnostic.render(Path::new("/"), false);
        prop_assert!(!shown.contains(|it: char| it.is_control() && it != '\n'));
    }

    #[test]
    fn any_bytes_give_clean_text_or_an_error(
        bytes in vec(select(&b"\0\r\na\xFF\xFE\xEF\xBB\xBF\xD8"[..]), 0..10),
    ) {
        prop_assert!(!decode(bytes).is_ok_and(|text| text.contains(['\0', '\r'])));
    }
}

fn check_spans(form: Syntax, names: &Names, sources: &Sources) {
    lather_syntax::pretty_with_ranges(form, names, 20, &mut |node, _| {
        assert!(sources.text(node.site.span).is_some(), "{node:?}");
    });
}
