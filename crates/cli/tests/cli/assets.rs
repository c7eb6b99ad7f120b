//! JavaScript and JSON that a program imports by relative paths.

use crate::support::Project;
use std::fs;

/// Runs `app/src/main.lath` on the embedded engine, then on Node with only the output left.
#[track_caller]
fn check_travels(files: &[(&str, &str)], expected: &str) {
    let project = Project::new(files);
    project.lather(&["run", "app/src/main.lath"]).prints(expected);
    project.lather(&["build", "app/src/main.lath", "--out-dir", "out"]).succeeds();
    fs::remove_dir_all(project.path("app")).unwrap();
    for kind in ["module", "commonjs"] {
        project.write("package.json", format!(r#"{{"type": "{kind}"}}"#));
        assert_eq!(project.node("out/main.mjs").prints(expected).stderr, "");
    }
}

#[test]
fn what_a_script_imports_goes_with_it() {
    check_travels(
        &[
            (
                "app/src/main.lath",
                r#"(import [sum] from "./a.mjs")
                   (import [default as data] from "./data.json")
                   (console.log (await (sum)) data.n)"#,
            ),
            (
                "app/src/a.mjs",
                "import { b } from '../b.mjs';
                 import { d } from './d.lath';
                 export const sum = async () => b + (await import('./lib/c.mjs')).c + d;",
            ),
            ("app/b.mjs", "export { one as b } from './src/lib/c.mjs';"),
            ("app/src/lib/c.mjs", "export const one = 1, c = 20;"),
            ("app/src/d.lath", "(export (let d 300))"),
            ("app/src/data.json", r#"{"n": 5}"#),
        ],
        "321 5\n",
    );
}

#[test]
fn what_a_script_requires_goes_with_it() {
    check_travels(
        &[
            ("app/src/main.lath", r#"(import [default as n] from "./a.js") (console.log n)"#),
            (
                "app/src/a.js",
                "try { require('./optional') } catch {}
                 module.exports = require('../b') + require('./c') + require('./d').n;",
            ),
            ("app/b.js", "module.exports = 1;"),
            ("app/src/c/index.js", "module.exports = 20;"),
            ("app/src/d.json", r#"{"n": 300}"#),
        ],
        "321\n",
    );
}

#[test]
fn a_js_file_stays_the_kind_of_module_that_it_was() {
    check_travels(
        &[
            (
                "app/src/main.lath",
                r#"(import "./new.js") (import "./old/old.js") (console.log globalThis.first globalThis.second)"#,
            ),
            ("app/package.json", r#"{"type": "module"}"#),
            ("app/src/new.js", "globalThis.first = typeof module;"),
            ("app/src/old/package.json", r#"{"type": "commonjs"}"#),
            ("app/src/old/old.js", "globalThis.second = typeof module;"),
        ],
        "undefined object\n",
    );
}

#[test]
fn a_manifest_of_the_users_is_never_replaced() {
    let manifest = r#"{"name": "mine", "type": "commonjs"}"#;
    let project = Project::new(&[
        ("main.lath", r#"(import "./a.js")"#),
        ("a.js", "export {};"),
        ("out/package.json", manifest),
    ]);
    project.lather(&["build", "main.lath", "--out-dir", "out"]).fails_with("out/package.json");
    assert_eq!(project.read("out/package.json"), manifest);
}

#[test]
fn building_in_place_leaves_scripts_alone() {
    let project =
        Project::new(&[("main.lath", r#"(import "./a.js")"#), ("a.js", "console.log(1)")]);
    project.lather(&["build", "main.lath", "--out-dir", "."]).succeeds();
    let names = Vec::from_iter(project.tree(".").into_keys());
    assert_eq!(names, ["a.js", "main.lath", "main.mjs", "main.mjs.map"]);
    project.node("main.mjs").prints("1\n");
}
