//! `lather expand`. What single programs expand to is in `cases/macros/expand.cases`.

use crate::support::Project;
use serde_json::{Value, json};

fn json_of(project: &Project, arguments: &[&str]) -> Value {
    serde_json::from_str(&project.lather(arguments).succeeds().stdout).unwrap()
}

#[test]
fn json_has_one_line_for_each_form() {
    let project = Project::main("(macro m [] \"a\\nb\")\n(f\n  (m))\n(not x)");
    let forms = json_of(&project, &["expand", "--json", "main.lath"]);
    assert_eq!(forms, json!([r#"(f "a\nb")"#, "(if x false true)"]));
}

#[test]
fn a_trace_lists_each_call_and_then_its_form() {
    let project = Project::main("(macro no [x] `(not ~x))\n(f (no a))");
    let at = |line, column| json!({"file": "main.lath", "line": line, "column": column});
    let expected = json!({
        "expanded": ["(f (if a false true))"],
        "trace": [
            {"stage": "iteration", "before": "(macro no [x] `(not ~x))", "after": "",
             "depth": 0, "iteration": 0, "expressionIndex": 0, "location": at(1, 1)},
            {"stage": "macro-call", "before": "(no a)", "after": "(not a)", "macroName": "no",
             "depth": 1, "iteration": 1, "expressionIndex": 1, "location": at(2, 4)},
            {"stage": "macro-call", "before": "(not a)", "after": "(if a false true)",
             "macroName": "not", "depth": 2, "iteration": 2, "expressionIndex": 1,
             "location": at(2, 4)},
            {"stage": "iteration", "before": "(f (no a))", "after": "(f (if a false true))",
             "depth": 0, "iteration": 2, "expressionIndex": 1, "location": at(2, 1)},
        ],
    });
    assert_eq!(json_of(&project, &["expand", "--trace", "main.lath"]), expected);
}

#[test]
fn a_trace_and_the_page_have_the_steps_that_a_macro_asks_for() {
    let project = Project::main(
        "(macro inner [x] `(deepest ~x)) (macro deepest [x] x)
         (macro peek [form] (source-text (%macroexpand-1 form)))
         (macro walk [form] (%macroexpand-all form))
         (walk [(peek (inner 2))])",
    );
    let trace = json_of(&project, &["expand", "--trace", "main.lath"]);
    let steps = trace["trace"].as_array().unwrap().iter().filter(|it| it["stage"] == "macro-call");
    let steps = Vec::from_iter(steps.map(|step| json!([step["macroName"], step["after"]])));
    let expected = json!([
        ["walk", "[\"(deepest 2)\"]"],
        ["peek", "\"(deepest 2)\""],
        ["inner", "(deepest 2)"]
    ]);
    assert_eq!(json!(steps), expected);

    project.lather(&["expand", "--html", "page.html", "main.lath"]).succeeds();
    let page = project.read("page.html");
    assert!(page.contains(r#""name":"inner""#) && page.contains(r#""asides":[[1,0],[2,1]]"#));
}

#[test]
fn the_trace_and_the_page_of_a_long_recursion_are_bounded() {
    // Whole, the calls and their results would come to 100 MB.
    let operands: String = (0..1000).map(|index| format!(" operand-{index:090}")).collect();
    let project = Project::main(format!("(and{operands})"));
    let text = project.lather(&["expand", "--trace", "main.lath"]).succeeds().stdout.clone();
    assert!(text.len() < 12 << 20, "{}", text.len());
    let trace: Value = serde_json::from_str(&text).unwrap();
    assert!(trace["trace"].as_array().unwrap().len() >= 1000);
    assert!(trace["expanded"][0].as_str().unwrap().len() > operands.len());

    project.lather(&["expand", "--html", "page.html", "main.lath"]).succeeds();
    assert!(project.read("page.html").len() < 6 << 20);
}

#[test]
fn standard_input_is_expanded() {
    let outcome = Project::new(&[]).lather_with_input(&["expand", "-"], "(inc x)");
    outcome.prints("(+ x 1)\n");
}

#[test]
fn the_log_draws_each_step_once() {
    let project = Project::main("(macro spin [] `(spin))\n(inc x)\n(spin)");
    let flags = ["--once", "--log", "macro", "--max-expand-depth", "3"];
    let outcome = project.lather(&[&["expand", "main.lath"], &flags[..]].concat());
    outcome.prints("(+ x 1)\n(spin)\n").says("|   (inc x)\n|  ==>\n|   (+ x 1)\n");
    assert_eq!(outcome.stderr.matches("macro inc at main.lath:2:1").count(), 1);
}

#[test]
fn a_hidden_step_may_pass_any_limit() {
    let project = Project::main(
        "(macro hang [] (while true nil))
         (macro grow [x] `(do (grow ~x) (grow ~x)))
         (when a (hang)) (grow 1) (inc b)",
    );
    let limits = ["--max-macro-time", "200ms", "--max-expand-size", "1000"];
    let outcome = project.lather(&[&["expand", "--once", "main.lath"], &limits[..]].concat());
    outcome.prints("(if a (do (hang)) nil)\n(do (grow 1) (grow 1))\n(+ b 1)\n");
}

#[test]
fn a_failed_expansion_still_gives_a_page_without_absolute_paths() {
    let project = Project::main("(macro bad [] (syntax-error \"no good\"))\n(when a (bad))");
    project.lather(&["expand", "--html", "out/page.html", "main.lath"]).fails_with("no good");
    let page = project.read("out/page.html");
    assert!(page.contains("error: no good") && page.contains(r#""name":"when""#));
    assert!(!page.contains(&*project.folder().to_string_lossy()));
}

#[test]
fn a_page_never_replaces_a_source() {
    let project = Project::new(&[("main.lath", "1"), ("other.lath", "2"), ("script", "3")]);
    project.lather(&["expand", "--html", "other.lath", "main.lath"]).exits(2);
    project.lather(&["expand", "--html", "./script", "script"]).exits(2);
    assert_eq!([project.read("other.lath"), project.read("script")], ["2", "3"]);
}

#[test]
fn a_file_that_cannot_be_read_leaves_the_old_page() {
    let project = Project::new(&[("main.lath", "(when a"), ("page.html", "old")]);
    project.lather(&["expand", "--html", "page.html", "main.lath"]).fails_with("main.lath:1:1");
    project.lather(&["expand", "absent.lath"]).fails_with("absent.lath");
    assert_eq!(project.read("page.html"), "old");
}

#[test]
fn flags_that_contradict_each_other_are_a_wrong_call() {
    let project = Project::main("1");
    for flags in [["--once", "--depth=2"], ["--trace", "--once"], ["--html=a.html", "--json"]] {
        project.lather(&[&["expand", "main.lath"], &flags[..]].concat()).exits(2);
    }
}
