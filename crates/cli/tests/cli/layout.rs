//! Where a build puts things.

use crate::support::Project;
use std::fs;
use std::os::unix::fs::symlink;

/// The modules under `out`, without their maps.
fn modules(project: &Project) -> Vec<String> {
    project.tree("out").into_keys().filter(|name| !name.ends_with(".map")).collect()
}

#[test]
fn outputs_follow_the_sources() {
    let project = Project::new(&[
        ("src/main.lath", r#"(import [a] from "./lib/a.hql") (console.log a)"#),
        ("src/lib/a.hql", r#"(import [b] from "../../shared/b.v2.lath") (export (let a b))"#),
        ("shared/b.v2.lath", "(export (let b 7))"),
        ("src/unused.lath", "1"),
    ]);
    project.lather(&["build", "src/main.lath", "--out-dir", "out"]).prints("");
    assert_eq!(modules(&project), ["_up/shared/b.v2.mjs", "lib/a.mjs", "main.mjs"]);
    assert!(project.read("out/lib/a.mjs").ends_with("\n//# sourceMappingURL=a.mjs.map\n"));
    assert!(project.read("out/lib/a.mjs.map").contains(r#""../../src/lib/a.hql""#));
    project.node("out/main.mjs").prints("7\n");
}

#[test]
fn several_entries_are_placed_from_their_common_folder() {
    let project = Project::new(&[("src/a/main.lath", "1"), ("src/b/main.lath", "2")]);
    project.lather(&["build", "src/a/main.lath", "src/b", "--out-dir", "out"]).succeeds();
    assert_eq!(modules(&project), ["a/main.mjs", "b/main.mjs"]);
}

#[test]
fn a_folder_is_searched_except_for_what_is_not_the_users() {
    let project = Project::new(&[
        ("deep/er/a.lath", "1"),
        ("deep/b.hql", "2"),
        ("deep/notes.txt", "("),
        ("node_modules/p/c.lath", "("),
        (".cache/d.lath", "("),
        ("out/e.lath", "("),
    ]);
    symlink("..", project.path("deep/loop")).unwrap();
    project.lather(&["build", ".", "--out-dir", "out"]).succeeds();
    assert_eq!(modules(&project), ["deep/b.mjs", "deep/er/a.mjs", "e.lath"]);
}

#[test]
fn a_linked_entry_keeps_the_name_it_was_given() {
    let project = Project::new(&[("store/1234.lath", "(console.log 1)")]);
    symlink("store/1234.lath", project.path("main.lath")).unwrap();
    project.lather(&["build", "main.lath", "--out-dir", "out"]).succeeds();
    assert_eq!(modules(&project), ["main.mjs"]);
}

#[test]
fn a_built_folder_runs_after_it_is_moved_and_the_sources_are_gone() {
    let project = Project::new(&[
        (
            "app/src/main.lath",
            r#"(import [twice] from "../node_modules/kit/twice.lath")
               (import date from "@hlvm/date")
               (print (twice (first (range 4 9))) (typeof date))"#,
        ),
        ("app/node_modules/kit/twice.lath", "(export (fn twice [x] (* x 2)))"),
    ]);
    project.lather(&["build", "app/src/main.lath", "--out-dir", "out"]).succeeds();
    let expected =
        ["_lather/date.mjs", "_lather/library.mjs", "_packages/kit/twice.mjs", "main.mjs"];
    assert_eq!(modules(&project), expected);
    fs::remove_dir_all(project.path("app")).unwrap();
    fs::rename(project.path("out"), project.path("elsewhere")).unwrap();
    project.node("elsewhere/main.mjs").prints("8 object\n");
}

#[test]
fn separate_builds_can_share_a_folder_with_the_library_inline() {
    let project = Project::new(&[
        ("a.lath", "(print (first (range 3 5)))"),
        ("b.lath", "(print (reduce (fn [x y] (+ x y)) 0 [1 2]))"),
    ]);
    for entry in ["a.lath", "b.lath"] {
        project.lather(&["build", entry, "--out-dir", "out", "--inline-library"]).succeeds();
    }
    assert_eq!(modules(&project), ["a.mjs", "b.mjs"]);
    project.node("out/a.mjs").prints("3\n");
    project.node("out/b.mjs").prints("3\n");
}

#[test]
fn names_that_mean_something_in_a_url_are_escaped() {
    let project = Project::new(&[
        ("main.lath", r#"(import [fail] from "./é #1?/100% a.lath") (fail)"#),
        ("é #1?/100% a.lath", "\n(export (fn fail [] (throw (new Error \"reached\"))))"),
    ]);
    project.lather(&["run", "main.lath"]).fails_with("reached").says("100% a.lath:2:");
    project.lather(&["build", "main.lath", "--out-dir", "out"]).succeeds();
    assert!(project.read("out/main.mjs").contains("./é %231%3F/100%25 a.mjs"));
    project.node("out/main.mjs").fails_with("reached").says("a.lath:2:");
}

#[test]
fn two_inputs_may_not_meet_in_one_output() {
    let project = Project::new(&[
        ("a.lath", "1"),
        ("a.hql", "2"),
        ("b.lath", r#"(import "./b.mjs")"#),
        ("b.mjs", ""),
    ]);
    let build = |entries: &[&str]| project.lather(&[&["build", "-o", "out"], entries].concat());
    build(&["a.lath", "a.hql"])
        .fails_with("`a.hql` and `a.lath` would both be written to `out/a.mjs`");
    build(&["b.lath"]).fails_with("`b.lath` and `b.mjs`");
    assert!(!project.path("out").exists());
}

#[test]
fn no_output_replaces_an_input() {
    let project = Project::new(&[("a.lath", r#"(import "./a.mjs")"#), ("a.mjs", "// by hand")]);
    symlink(".", project.path("here")).unwrap();
    for out_dir in [".", "here"] {
        project.lather(&["build", "a.lath", "-o", out_dir]).fails_with("overwrite `a.mjs`");
    }
    let depfile = project.lather(&["build", "-", "-o", "out", "--depfile", "out/stdin.mjs"]);
    depfile.fails_with("would both be written");
    assert_eq!(project.read("a.mjs"), "// by hand");
}
