use std::path::Path;

use lather_syntax::{Diagnostic, Location, Note, Severity, Sources, Span};

use crate::with_read;

fn locate(path: &str, text: &str, span: Span) -> Option<Location> {
    let mut sources = Sources::default();
    sources.add(path.into(), text);
    sources.location(span)
}

fn render_errors(text: &str) -> String {
    with_read(text, |read, _| {
        assert!(!read.errors.is_empty(), "{text}");
        let rendered = read.errors.iter().map(|error| {
            let diagnostic = Diagnostic {
                location: locate("main.lath", text, error.span),
                hint: error.hint(),
                ..Diagnostic::error(error.code(), error.message())
            };
            diagnostic.render(Path::new("/project"), false) + "\n"
        });
        rendered.collect()
    })
}

#[test]
fn read_errors() {
    let texts = [
        "(print (+ 1\n  2)\n(print 3)",
        "(fn area [r]\n  (let square (* r\n    r)\n  (* 3 square))",
        "(print 'hello, world')",
        "(print `[${n}] done`)",
        "(print \"hi)",
        "`${x:'}` a'}",
        "/* note",
        "(let x:Box<T 1)",
        "(print 1))",
        "(let [x 1\n  (f x))",
        "(f ')",
        "(f `)",
        "(f ~@ xs)",
        "{:name 1}",
        "{name:}",
        "`a ${}`",
        "`a ${f x}`",
        "\"\\u{110000}\"",
        "(print “hi”)",
        "(print \"hi”)\n(print \"ho\")",
        &"[".repeat(3000),
    ];
    insta::assert_snapshot!(texts.map(render_errors).join("\n"));
}

fn with_notes() -> Diagnostic {
    let location = locate("/library/swap.lath", "\n(macro swap [a b]\n  a)", Span::new(2, 24));
    Diagnostic {
        severity: Severity::Warning,
        location: locate("/project/game.lath", "\t\"😀\u{1B}[2J\u{9B}\" (swap)", Span::new(15, 21)),
        notes: vec![
            Note { message: "`swap` is defined here".into(), location },
            Note { message: "no place \u{1B}[0m\nand two lines".into(), location: None },
            Note { message: "at the end".into(), location: locate("b", "a\n", Span::new(3, 3)) },
        ],
        hint: Some("name both".into()),
        ..Diagnostic::error("arity", "`swap` needs two places\u{7}")
    }
}

#[test]
fn notes_paths_and_control_characters() {
    insta::assert_snapshot!(with_notes().render(Path::new("/project"), false));
}

#[test]
fn color_is_asked_for() {
    assert!(with_notes().render(Path::new("/"), true).contains("\u{1B}[1m"));
}

#[test]
fn json() {
    let json = serde_json::to_value(with_notes().relative_to(Path::new("/project"))).unwrap();
    let location = serde_json::json!({
        "file": "game.lath", "line": 1, "column": 11, "endLine": 1, "endColumn": 17
    });
    assert_eq!((&json["severity"], &json["location"]), (&"warning".into(), &location));
    assert_eq!(json["notes"][0]["location"]["file"], "../library/swap.lath");
}
