//! How the errors of a whole project are told.

use crate::support::{LATHER, Project, run};
use serde_json::Value;

fn as_json(project: &Project, paths: &[&str]) -> Vec<Value> {
    let outcome = project.lather(&[&["check", "--message-format", "json"], paths].concat());
    outcome.exits(1).stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn places(diagnostics: &[Value]) -> Vec<String> {
    let place = |at: &Value| format!("{}:{}", at["file"].as_str().unwrap(), at["line"]);
    diagnostics.iter().map(|diagnostic| place(&diagnostic["location"])).collect()
}

#[test]
fn a_sound_program_is_checked_in_silence() {
    let project = Project::main("(print 1)");
    assert_eq!(project.lather(&["check", "main.lath"]).prints("").stderr, "");
    assert_eq!(project.tree(".").len(), 1);
}

#[test]
fn checking_follows_imports() {
    let project = Project::new(&[
        ("main.lath", r#"(import [f] from "./f.lath") (f)"#),
        ("f.lath", "(export (fn f [] unknown))"),
    ]);
    project.lather(&["check", "main.lath"]).fails_with("f.lath:1:18");
}

#[test]
fn each_error_comes_once_in_the_order_of_the_files() {
    let project = Project::new(&[
        ("z.lath", "(import \"./broken.lath\")"),
        ("y.lath", "(import \"./broken.lath\")"),
        ("broken.lath", "\n(print \"open"),
        ("a.lath", "one\ntwo"),
    ]);
    assert_eq!(places(&as_json(&project, &["."])), ["a.lath:1", "a.lath:2", "broken.lath:2"]);
}

#[test]
fn errors_stop_at_fifty() {
    let source = String::from_iter((0..30).map(|index| format!("unknown-{index}\n")));
    let project = Project::new(&[("a.lath", &source), ("b.lath", &source)]);
    assert_eq!(as_json(&project, &["."]).len(), 50);
    project.lather(&["check", "."]).fails_with("10 more errors left out");
}

#[test]
fn a_warning_does_not_stop_a_build() {
    let project = Project::main(r#"(macro m [] (syntax-warning "careful") 1) (m)"#);
    project.lather(&["build", "main.lath", "-o", "out"]).succeeds().says("warning: careful");
    assert!(project.path("out/main.mjs").exists());
}

#[test]
fn a_missing_entry_is_a_diagnostic_too() {
    let diagnostics = as_json(&Project::new(&[]), &["absent.lath"]);
    assert_eq!(
        diagnostics[0]["message"],
        "cannot read `absent.lath`: there is no such file or folder"
    );
}

#[test]
fn there_is_no_colour_without_a_terminal() {
    let project = Project::main("unknown");
    let mut command = project.command(LATHER, &["check", "main.lath"]);
    assert!(!run(command.env_remove("NO_COLOR"), b"").exits(1).stderr.contains('\x1b'));
}

#[test]
fn expansions_can_be_logged() {
    let project = Project::main("(macro twice [x] `(+ ~x ~x)) (print (twice 4))");
    project.lather(&["run", "--log", "macro", "main.lath"]).prints("8\n").says("(+ 4 4)");
}

#[test]
fn the_root_is_the_entrys_unless_another_is_given() {
    let project = Project::new(&[
        ("app/main.lath", r#"(import [text] from "./lib/text.lath") (print (text "../in.txt"))"#),
        (
            "app/far.lath",
            r#"(import [text] from "./lib/text.lath") (print (text "../../out.txt"))"#,
        ),
        (
            "app/lib/text.lath",
            r#"(export (macro text [path] (contextual-load path))) (print (text "../in.txt"))"#,
        ),
        ("app/in.txt", "in"),
        ("out.txt", "out"),
    ]);
    project.lather(&["run", "app/main.lath"]).prints("in\nin\n");
    project.lather(&["run", "app/far.lath"]).fails_with("out.txt");
    project.lather(&["run", "--root", ".", "app/far.lath"]).prints("in\nout\n");
}

#[test]
fn an_fx_that_calls_an_impure_method_of_an_imported_class_is_warned_of() {
    let main = r#"(import [Timer] from "./timer.lath") (fx f [timer] (timer.tick))"#;
    let timer = r#"(import [Base] from "./base.lath") (export (class Timer extends Base))"#;
    let base = "(export (class Base (fn tick [] (print 1))))";
    let project = Project::new(&[("main.lath", main), ("timer.lath", timer), ("base.lath", base)]);
    let complaint = "`f` must be pure, but it calls `.tick`, which is not pure";
    project.lather(&["check", "main.lath"]).succeeds().says(&format!("warning: {complaint}"));

    project.write("main.lath", format!("{base} (fx f [timer] (timer.tick))"));
    project.lather(&["check", "main.lath"]).fails_with(&format!("error: {complaint}"));
}

#[test]
fn a_wrong_call_that_a_macro_needs_ahead_of_its_turn_is_warned_of() {
    let project = Project::main(
        "(m) (fn one [x] x) (fn helper [] (one 1 2)) (macro m [] `(print ~(helper)))",
    );
    project.lather(&["run", "main.lath"]).prints("1\n").says("warning: `one` takes 1 argument");
}

#[test]
fn a_wrong_argument_of_a_constant_function_further_down_is_warned_of() {
    let project =
        Project::main(r#"(fn early [] (twice "a")) (const twice (fn [n:number] (* n 2)))"#);
    project
        .lather(&["check", "main.lath"])
        .succeeds()
        .says("warning: the parameter `n` of `twice`");
}

#[test]
fn a_warning_outlasts_the_full_expansion_that_gave_it() {
    let macros =
        r#"(macro walk [form] (%macroexpand-all form)) (macro old [] (syntax-warning "dated") 1)"#;
    let project = Project::main(format!("{macros} (walk (print (old)))"));
    project.lather(&["run", "main.lath"]).prints("1\n").says("warning: dated");
}
