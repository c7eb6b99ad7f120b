//! The edition of text that has no file, and what a build knows of `package.json`.

use crate::support::Project;

const PROGRAM: &str = "(const box {})\n(print (Object.isFrozen box))\n";
const MANIFEST: (&str, &str) = ("package.json", r#"{"lather": {"edition": 2}}"#);

#[test]
fn standard_input_follows_its_project_unless_the_flag_is_given() {
    let (plain, project) = (Project::new(&[]), Project::new(&[MANIFEST]));
    plain.lather_with_input(&["run", "--edition", "2", "-"], PROGRAM).prints("false\n");
    project.lather_with_input(&["run", "-"], PROGRAM).prints("false\n");
    project.lather_with_input(&["run", "--edition", "1", "-"], PROGRAM).prints("true\n");
}

#[test]
fn the_flag_does_not_reach_an_imported_file() {
    let project = Project::new(&[("old.lath", PROGRAM)]);
    let source = format!("(import \"./old.lath\")\n{PROGRAM}");
    project.lather_with_input(&["run", "--edition", "2", "-"], source).prints("true\nfalse\n");
}

#[test]
fn the_flag_is_refused_for_a_file_and_for_an_unknown_edition() {
    let project = Project::main(PROGRAM);
    project.lather(&["run", "--edition", "2", "main.lath"]).exits(2).says("#lang lather/2");
    project.lather(&["run", "--edition", "3", "-"]).exits(2).says("expected 1 or 2");
}

#[test]
fn the_repl_reads_and_expands_in_its_edition() {
    // In edition 1 the backtick would start a syntax-quote, and the input would never end.
    let input = "(print (.-length String.raw`(\\d`))\n";
    let (plain, project) = (Project::new(&[]), Project::new(&[MANIFEST]));
    for outcome in [
        plain.lather_with_input(&["repl", "--edition", "2"], input),
        project.lather_with_input(&["repl"], input),
    ] {
        assert_eq!(outcome.succeeds().stdout.lines().next(), Some("3"), "{outcome}");
    }
}

#[test]
fn a_depfile_lists_the_manifest() {
    let project = Project::new(&[MANIFEST, ("src/main.lath", PROGRAM)]);
    let call = ["build", "src/main.lath", "--out-dir", "out", "--depfile", "out.d"];
    project.lather(&call).succeeds();
    assert!(project.read("out.d").contains("package.json"));
}
