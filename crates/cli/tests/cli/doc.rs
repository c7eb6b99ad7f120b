//! `lather doc`.

use crate::support::Project;
use std::sync::Arc;

use lather_driver::{Compiler, Memory, Options};

#[test]
fn every_built_in_has_a_shape_and_a_docstring() {
    let all = Compiler::new(Arc::new(Memory::default()), Options::default()).built_ins();
    assert!(all.len() > 300, "only {} built-ins", all.len());
    let lacking = all.iter().filter(|each| each.doc.is_none() || each.shapes.is_empty());
    assert_eq!(lacking.map(|each| &*each.name).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn describes_each_kind_of_built_in() {
    let project = Project::new(&[]);
    for (name, start) in [
        ("if", "(if test then else?)\n  special form\n\n"),
        ("-", "(- x more...)\n  special form\n\n"),
        ("->", "(-> x)\n"),
        ("when", "(when test & body)\n  macro\n\n"),
        ("inc", "(inc x)\ninc\n  macro\n\n"),
        ("map", "(map f & colls)\n  function\n\n"),
        ("gensym", "(gensym prefix?)\n  macro-time function\n\n"),
        ("nil?", "(nil? x)\n  function `isNil`\n\n"),
        ("Eq", "(impl Eq Type (fn equals [other]))\n(record Name [Eq] field...)\n  trait\n\n"),
        ("now", "(now)\n  function from @hlvm/date\n\n"),
    ] {
        let outcome = project.lather(&["doc", name]);
        assert!(outcome.succeeds().stdout.starts_with(start), "{outcome}");
    }
}

#[test]
fn looks_in_a_package_by_its_name() {
    let outcome = Project::new(&[]).lather(&["doc", "add", "--in", "@hlvm/date"]);
    assert!(outcome.succeeds().stdout.starts_with("(add time milliseconds)\n"), "{outcome}");
}

#[test]
fn describes_the_names_of_a_file() {
    let project = Project::new(&[
        ("lib.lath", "(export (macro twice \"Runs it,\n  and again.\" [x] `(do ~x ~x)))"),
        (
            "main.lath",
            r#"(import [twice as again] from "./lib.lath")
(import lib from "./lib.lath")
(fn area [w:number h = 1] -> number "Multiplies." (* w h))
;; A place.
(record Point x:number y:number)
(const origin (Point 0 0))
(print "not run")"#,
        ),
    ]);
    let doc = |name| project.lather(&["doc", name, "--in", "main.lath"]);
    doc("again").prints("(again x)\n  macro `twice` from lib.lath\n\nRuns it,\nand again.\n");
    doc("lib.twice").prints("(lib.twice x)\n  macro from lib.lath\n\nRuns it,\nand again.\n");
    doc("area").prints("(area w:number h = 1) -> number\n  function\n\nMultiplies.\n");
    doc("Point").prints("(Point x:number y:number)\n  record\n\nA place.\n");
    doc("origin").prints("origin:Point\n  constant\n");
    doc("aera").fails_with("there is no `aera` in `main.lath`").says("did you mean `area`?");
}

#[test]
fn a_file_in_another_language_sees_the_names_of_that() {
    let project = Project::new(&[
        ("tiny.lath", r#"(export (macro say "Prints it." [x] `(print ~x)))"#),
        ("main.lath", "#lang \"./tiny.lath\"\n(say 1)"),
    ]);
    let doc = |name| project.lather(&["doc", name, "--in", "main.lath"]);
    doc("say").prints("(say x)\n  macro from tiny.lath\n\nPrints it.\n");
    doc("when").fails_with("there is no `when`");
}

#[test]
fn an_unknown_name_or_file_is_an_error() {
    let project = Project::new(&[]);
    project.lather(&["doc", "unles"]).fails_with("did you mean `unless`?");
    project.lather(&["doc", "x", "--in", "absent.lath"]).fails_with("absent.lath");
    project.lather(&["doc"]).exits(2);
}
