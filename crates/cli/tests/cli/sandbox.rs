//! What a macro can read, by each way in. Every file here is in a temporary folder.

use crate::support::{Outcome, Project};

const WORD: &str = r#"{"word": "made-up"}"#;

/// Macros that give the `word` of the JSON file at `PATH`, each with its helper in JavaScript.
const WAYS: [(&str, &str, &str); 11] = [
    (r#"(export (macro peek [] (. (contextual-load "PATH") word)))"#, "", ""),
    (r#"(export (macro peek [] (. (first (map contextual-load ["ABSOLUTE"])) word)))"#, "", ""),
    (r#"(export (macro peek [&form] (. (contextual-load "ABSOLUTE" &form) word)))"#, "", ""),
    (r#"(export (macro peek [] `(comptime (. (contextual-load "ABSOLUTE") word))))"#, "", ""),
    (r#"(let data (contextual-load "PATH")) (export (macro peek [] data.word))"#, "", ""),
    (r#"(import [default as data] from "PATH") (export (macro peek [] data.word))"#, "", ""),
    (USES_HELPER, "helper.mjs", "import data from 'PATH'; export default data;"),
    (USES_HELPER, "helper.mjs", "export default (await import('file://ABSOLUTE')).default;"),
    (USES_HELPER, "helper.mjs", "export default (await (0, eval)('import(`ABSOLUTE`)')).default;"),
    (USES_HELPER, "helper.cjs", "module.exports = require('PATH');"),
    (USES_HELPER, "helper.cjs", "module.exports = require('ABSOLUTE');"),
];

const USES_HELPER: &str =
    r#"(import [default as data] from "./HELPER") (export (macro peek [] data.word))"#;

fn manifest(name: &str) -> String {
    format!(r#"{{"name": "{name}", "exports": {{".": {{"lather": "./index.lath"}}}}}}"#)
}

/// A monorepo whose `app` calls `peek` of the package `dep`, which is in the folder `home`.
fn monorepo(home: &str) -> Project {
    let project = Project::new(&[
        ("app/package.json", "{}"),
        ("app/main.lath", r#"(import [peek] from "dep") (print (peek))"#),
        (&format!("{home}/package.json"), &manifest("dep")),
    ]);
    if !["app/node_modules/dep", "node_modules/dep"].contains(&home) {
        project.link("node_modules/dep", project.path(home).to_str().unwrap());
    }
    project
}

/// Has the package in `home` read the file `target` in each way.
fn each_way(home: &str, target: &str, check: impl Fn(usize, Outcome)) {
    for (index, (source, helper, script)) in WAYS.into_iter().enumerate() {
        let project = monorepo(home);
        let up = "../".repeat(home.split('/').count());
        let fill = |text: &str| {
            let text = text.replace("PATH", &format!("{up}{target}")).replace("HELPER", helper);
            text.replace("ABSOLUTE", project.path(target).to_str().unwrap())
        };
        project.write(target, WORD);
        project.write(&format!("{home}/index.lath"), fill(source));
        if !helper.is_empty() {
            project.write(&format!("{home}/{helper}"), fill(script));
        }
        check(index, project.lather(&["run", "app/main.lath"]));
    }
}

const HOMES: [&str; 3] =
    ["app/node_modules/dep", "node_modules/dep", "node_modules/.pnpm/dep@1/node_modules/dep"];

#[test]
fn a_dependency_reads_nothing_outside_the_project() {
    for home in HOMES {
        each_way(home, "other/data.json", |_, it| _ = it.fails_with("outside the project"));
    }
}

#[test]
fn a_dependency_reads_no_dot_file() {
    for target in ["app/.env.json", "app/.git/config.json", "app/config/.key.json"] {
        each_way(HOMES[0], target, |_, it| _ = it.fails_with("is a dot file"));
    }
}

#[test]
fn a_dependency_reads_the_project_and_the_packages() {
    each_way(HOMES[0], "app/data.json", |_, it| _ = it.prints("made-up\n"));
    for home in HOMES {
        each_way(home, &format!("{home}/.data.json"), |_, it| _ = it.prints("made-up\n"));
    }
}

#[test]
fn a_workspace_package_reads_its_own_files() {
    // A `contextual-load` that is passed on as a function is taken to be the caller's.
    each_way("packages/dep", "packages/dep/data.json", |way, outcome| {
        assert_eq!(outcome.stdout == "made-up\n", way != 1, "{way}: {outcome}");
    });
}

#[test]
fn a_dependency_uses_a_linked_package_but_not_its_dot_files() {
    let project = monorepo(HOMES[0]);
    project.write("packages/kit/package.json", r#"{"name": "@own/kit"}"#);
    project.write("packages/kit/index.js", "module.exports = require('../shared.json');");
    project.write("packages/kit/.env.json", WORD);
    project.write("packages/shared.json", WORD);
    project.link("node_modules/@own/kit", "../../packages/kit");
    let run = |specifier| {
        project
            .write("app/node_modules/dep/index.lath", USES_HELPER.replace("./HELPER", specifier));
        project.lather(&["run", "app/main.lath"])
    };
    run("@own/kit").prints("made-up\n");
    run("@own/kit/.env.json").fails_with("is a dot file");
    run("@own/kit/../../../packages/shared.json").fails_with("outside the project");
}

#[test]
fn a_link_or_a_module_of_lather_is_no_way_around() {
    let project = monorepo(HOMES[0]);
    project.write("outside.lath", "(export (let word 1))");
    project.write("app/plain.txt", "");
    project.link("app/node_modules/dep/link.txt", "../../../outside.lath");
    project.link("app/.env", "plain.txt");
    for (source, error) in [
        (r#"(export (macro peek [] (contextual-load "link.txt")))"#, "outside the project"),
        (r#"(export (macro peek [] (contextual-load "../../.env")))"#, "is a dot file"),
        (r#"(export (macro peek [] (contextual-load "../../../none")))"#, "outside the project"),
        (r#"(export (macro peek [] (module-exports "../outside.lath")))"#, "outside the project"),
        (r#"(export [word as peek] from "../../../outside.lath")"#, "outside the project"),
    ] {
        project.write("app/node_modules/dep/index.lath", source);
        project.lather(&["run", "app/main.lath"]).fails_with(error);
    }
}

#[test]
fn the_engines_own_functions_are_out_of_sight() {
    let project = Project::main(
        r#"(print (comptime [(.filter (Object.getOwnPropertyNames globalThis) (=> (.includes $0 ":")))
                             (in "prepareStackTrace" Error)]))"#,
    );
    project.lather(&["run", "main.lath"]).prints("[ [], false ]\n");
}

#[test]
fn the_users_own_macro_reads_dot_files_and_imports_from_anywhere() {
    let project = monorepo(HOMES[0]);
    project.write("app/.env", "KEY");
    project.write("shared/data.json", WORD);
    project.write("app/node_modules/dep/index.lath", "(export (macro peek [x] (list ...x)))");
    project.write(
        "app/main.lath",
        r#"(import [peek] from "dep")
           (import [default as data] from "../shared/data.json")
           (macro own [] (+ (contextual-load ".env") data.word))
           (print (own) (peek (own)))"#,
    );
    project.lather(&["run", "app/main.lath"]).prints("KEYmade-up KEYmade-up\n");
}
