//! Runs the programs in `tests/cases/**/*.cases`. The README there gives their format.

use crate::support::{Outcome, Project, files_under};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::path::Path;

#[test]
fn every_case_passes() {
    check_all(&selected_cases());
}

/// All the cases, or those that `LATHER_CASES` names.
pub fn selected_cases() -> Vec<Case> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let filter = std::env::var("LATHER_CASES").unwrap_or_default();
    let mut cases = Vec::new();
    for file in files_under(&root) {
        if file.extension().is_some_and(|extension| extension == "cases") {
            let group = file.strip_prefix(&root).unwrap().with_extension("");
            cases.extend(parse(&group.to_string_lossy(), &std::fs::read_to_string(&file).unwrap()));
        }
    }
    cases.retain(|case| case.name.contains(&filter));
    assert!(!cases.is_empty(), "no case has {filter:?} in its name");
    cases
}

pub fn check_all(cases: &[Case]) {
    let failures: Vec<String> = cases.par_iter().filter_map(|case| case.check().err()).collect();
    let (failed, all) = (failures.len(), cases.len());
    assert!(failures.is_empty(), "\n{}\n{failed} of {all} cases failed", failures.join("\n"));
}

pub struct Case {
    pub name: String,
    /// By their headings, as in `file main.lath`.
    pub sections: BTreeMap<String, String>,
}

pub fn parse(group: &str, text: &str) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    let mut section = "";
    for line in text.split('\n') {
        if let Some(title) = line.strip_prefix("=== ") {
            section = "file main.lath";
            let sections = BTreeMap::from([(section.to_owned(), String::new())]);
            cases.push(Case { name: format!("{group}: {title}"), sections });
        } else if let Some(case) = cases.last_mut() {
            if let Some(heading) = line.strip_prefix("--- ") {
                section = heading.trim();
                case.sections.insert(section.to_owned(), String::new());
            } else {
                case.sections.get_mut(section).unwrap().extend([line, "\n"]);
            }
        }
    }
    cases
}

impl Case {
    fn section(&self, name: &str) -> Option<&str> {
        self.sections.get(name).map(String::as_str)
    }

    fn check(&self) -> Result<(), String> {
        let judge = |runtime: &str, outcome: Outcome| match self.fault(&outcome) {
            Some(fault) => Err(format!("FAIL {} [{runtime}]\n{fault}\n{outcome}", self.name)),
            None => Ok(()),
        };
        let project = Project::new(&[]);
        for (section, text) in &self.sections {
            if let Some(path) = section.strip_prefix("file ") {
                project.write(path, text);
            }
        }
        if let Some(line) = self.section("args") {
            let words = shlex::split(line).expect("the quotes in `--- args` are balanced");
            let arguments: Vec<&str> = words.iter().map(String::as_str).collect();
            return judge("command", project.lather(&arguments));
        }
        judge("embedded", project.lather(&["run", "main.lath"]))?;
        let built = project.lather(&["build", "main.lath", "--out-dir", "out"]);
        judge("node", if built.status == Some(0) { project.node("out/main.mjs") } else { built })
    }

    fn fault(&self, outcome: &Outcome) -> Option<String> {
        let (out, error) = (self.section("out"), self.section("error"));
        if out.is_none() && error.is_none() {
            return Some("the case expects nothing".to_owned());
        }
        if outcome.status != Some(error.is_some().into()) {
            return Some("the exit status is wrong".to_owned());
        }
        let said = |text: &str| {
            outcome.stderr.lines().any(|line| !is_source_excerpt(line) && line.contains(text))
        };
        let mut wanted = error.unwrap_or("").lines().filter(|text| !text.is_empty());
        if let Some(absent) = wanted.find(|text| !said(text)) {
            return Some(format!("the error lacks {absent:?}"));
        }
        let expected = out?;
        let same = match self.section("args") {
            Some(_) => expected.split_whitespace().eq(outcome.stdout.split_whitespace()),
            None => expected.trim_end() == outcome.stdout.trim_end(),
        };
        (!same).then(|| format!("expected:\n{}", expected.trim_end()))
    }
}

/// Such a line repeats the program, so it must not count as the message.
fn is_source_excerpt(line: &str) -> bool {
    line.trim_start().split_once(' ').is_some_and(|(number, rest)| {
        number.parse::<u32>().is_ok() && rest.trim_start().starts_with(['|', '│'])
    })
}
