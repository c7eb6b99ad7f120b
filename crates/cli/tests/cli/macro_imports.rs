//! An output does not import a module that gives it only macros, unless running that may do
//! something.

use crate::support::Project;

const BUILD: &[&str] = &["build", "main.lath", "--out-dir", "out"];
const MAIN: &str = r#"(import [twice] from "./macros.lath") (console.log (twice 2))"#;
const TWICE: &str = "(export (macro twice [x] `(* 2 ~x)))";

/// A project whose module of macros also has these forms.
fn project(main: &str, forms: &str) -> Project {
    Project::new(&[
        ("main.lath", main),
        ("macros.lath", &format!("{TWICE}\n{forms}")),
        ("quiet.lath", "(export (fn one [] 1)) (export (record Point x y))"),
        ("loud.lath", r#"(export (fn one [] 1)) (console.log "loud")"#),
        ("through.lath", r#"(import "./loud.lath")"#),
        ("back.lath", r#"(import "./main.lath")"#),
        ("plain.mjs", "export const one = 1;"),
    ])
}

fn is_imported(main: &str, forms: &str) -> bool {
    let project = project(main, forms);
    project.lather(BUILD).succeeds();
    assert!(project.path("out/macros.mjs").exists(), "{forms}");
    project.read("out/main.mjs").contains("macros.mjs")
}

#[test]
fn a_module_without_effects_is_built_but_not_imported() {
    for forms in [
        "",
        "(fn helper [] (console.log 1)) (type Id number) (comment 1)",
        r#"(const table {a: [1 "b" nil] f: (=> [] (console.log 1))}) (export default 1)"#,
        "(record Pair a b) (impl Pair (fn sum [] (+ this.a this.b)))",
        "(class Box (var items []) (constructor [] (console.log 1)) (getter size [] 0))",
        "(macro define [name] `(fn ~name [] 1)) (define one)",
        r#"(test "one" (assert true))"#,
        r#"(import [one] from "./quiet.lath") (export (fn two [] (+ (one) 1)))"#,
    ] {
        assert!(!is_imported(MAIN, forms), "{forms}");
    }
    assert!(!is_imported(r#"(import m from "./macros.lath") (console.log (m.twice 2))"#, ""));
}

#[test]
fn a_module_that_may_have_effects_is_imported() {
    for forms in [
        "(console.log 1)",
        "(let done (console.log 1))",
        "(let done [{key: (console.log 1)}])",
        "(let done {[(console.log 1)]: 1})",
        "(let [first] nil)",
        "(export default (console.log 1))",
        "(macro shout [] `(console.log 1)) (shout)",
        "(symbol-macro shout `(console.log 1)) (let done shout)",
        "(let => console.log) (let done (=> 1))",
        "(class Box (static var size (console.log 1)))",
        "(class Box (fn [(console.log 1)] [] 1))",
        "(class Box extends (console.log 1))",
        "(impl Array (fn second [] this.1))",
        r#"(import [Point] from "./quiet.lath") (impl Point (fn sum [] 0))"#,
        r#"(import [one] from "./loud.lath")"#,
        r#"(import "./through.lath")"#,
        r#"(import "./back.lath")"#,
        r#"(import [one] from "./plain.mjs")"#,
    ] {
        assert!(is_imported(MAIN, forms), "{forms}");
    }
}

#[test]
fn a_module_is_imported_for_what_its_templates_use() {
    let main = r#"(import [twice counted] from "./macros.lath") (console.log (twice (counted)))"#;
    let project = project(main, "(fn count [] 21) (export (macro counted [] `(count)))");
    project.lather(BUILD).succeeds();
    project.node("out/main.mjs").prints("42\n");
}

#[test]
fn an_import_without_names_stays() {
    assert!(is_imported(r#"(import "./macros.lath")"#, ""));
}

#[test]
fn a_module_that_is_not_imported_has_its_errors_reported() {
    project(MAIN, "(fn broken [] (missing))").lather(BUILD).fails_with("macros.lath:2:16");
}
