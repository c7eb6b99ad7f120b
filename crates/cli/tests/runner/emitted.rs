//! Snapshots of the JavaScript that each special form and the main library macros compile to.
//!
//! A file `tests/emitted/SUBJECT.cases` has a program for each form, with the form's name as its
//! title. Its snapshot, in the folder `tests/emitted/SUBJECT`, holds the program and the output.

use crate::cases::{Case, MAIN};
use crate::{Suite, test, test_folder};
use lather_driver::{Compiler, Memory, Options};
use lather_ide::Kind;
use libtest_mimic::{Failed, Trial};
use std::sync::Arc;

/// A test named `emitted::SUBJECT::FORM` for each program, and one that no special form lacks one.
pub fn tests(programs: &Suite) -> Vec<Trial> {
    let mut tests = Vec::new();
    for (name, program) in programs {
        let subject = name.split("::").next().unwrap().to_owned();
        let check = move |program: &Case| check(&subject, program);
        tests.push(test(&format!("emitted::{name}"), program, check));
    }
    let shown: Vec<String> = programs.values().map(|program| program.title.clone()).collect();
    let name = "emitted::every special form has a snapshot";
    tests.push(Trial::test(name, move || check_special_forms(&shown)));
    tests
}

fn check_special_forms(shown: &[String]) -> Result<(), Failed> {
    let special = Compiler::new(Arc::new(Memory::default()), Options::default())
        .built_ins()
        .into_iter()
        .filter(|each| each.kind == Kind::SpecialForm);
    let mut names: Vec<String> = special.map(|form| form.name).collect();
    assert!(names.len() > 100, "only {} special forms were found", names.len());
    names.retain(|name| !shown.contains(name));
    if !names.is_empty() {
        return Err(format!("`tests/emitted` has no program for {names:?}").into());
    }
    Ok(())
}

fn check(subject: &str, program: &Case) -> Result<(), String> {
    let (form, source) = (&program.title, program.sections[MAIN].trim_end());
    let mut words = source.split(|each: char| each.is_whitespace() || "()[]".contains(each));
    if !words.any(|word| word == form) {
        return Err(format!("the program does not use `{form}`"));
    }
    let project = program.project();
    let built = project.lather(&["build", "main.lath", "--out-dir", "out"]);
    if built.status != Some(0) {
        return Err(format!("the program does not build\n{built}"));
    }
    let output = project.read("out/main.mjs");
    let code = output.split("//# sourceMappingURL").next().unwrap();
    let mut settings = insta::Settings::clone_current();
    settings.set_snapshot_path(test_folder("emitted").join(subject));
    settings.set_prepend_module_to_snapshot(false);
    settings.set_omit_expression(true);
    let snapshot = format!("{source}\n\n--- JavaScript\n{code}");
    settings.bind(|| insta::assert_snapshot!(file_name(form), snapshot));
    Ok(())
}

/// A form's name with its punctuation spelled out, so that any file system takes it:
/// `fn*` gives `fn-star`, and `>>=` gives `greater-greater-equals`.
fn file_name(form: &str) -> String {
    let is_word = form.contains(char::is_alphabetic);
    let mut name = String::new();
    for character in form.chars() {
        let word = match character {
            '-' if !is_word => "minus",
            '!' => "bang",
            '%' => "percent",
            '&' => "ampersand",
            '*' => "star",
            '+' => "plus",
            '.' => "dot",
            '/' => "slash",
            ':' => "colon",
            '<' => "less",
            '=' => "equals",
            '>' => "greater",
            '?' => "question",
            '^' => "caret",
            '|' => "bar",
            '~' => "tilde",
            _ => {
                name.push(character);
                continue;
            }
        };
        name.extend(["-", word, "-"]);
    }
    Vec::from_iter(name.split('-').filter(|word| !word.is_empty())).join("-")
}
