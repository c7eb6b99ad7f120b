//! A case is a small program with its right result. `tests/cases/README.md` gives the format.
//!
//! This module reads cases and judges runs of them. `tests/runner` makes a test of each.

use crate::support::{Outcome, Project};
use std::collections::BTreeMap;

/// The heading of the section that holds a case's main file.
pub const MAIN: &str = "file main.lath";

/// A program, how to run it, and what must come of that.
#[derive(Clone)]
pub struct Case {
    /// Tells the case from the others of its file.
    pub title: String,
    /// The text of each section by its heading, as in `file main.lath` or `out`.
    pub sections: BTreeMap<String, String>,
}

/// The cases in the text of a file, in order.
pub fn parse(text: &str) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    let mut section = "";
    for line in text.split('\n') {
        if let Some(title) = line.strip_prefix("=== ") {
            section = MAIN;
            let sections = BTreeMap::from([(section.to_owned(), String::new())]);
            cases.push(Case { title: title.to_owned(), sections });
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
    /// The text under a heading, if the case has that section.
    pub fn section(&self, heading: &str) -> Option<&str> {
        self.sections.get(heading).map(String::as_str)
    }

    /// The path and text of each of the case's files.
    pub fn files(&self) -> impl Iterator<Item = (&str, &str)> {
        let sections = self.sections.iter();
        sections.filter_map(|(heading, text)| Some((heading.strip_prefix("file ")?, text.as_str())))
    }

    /// A temporary folder with the case's files.
    pub fn project(&self) -> Project {
        Project::new(&Vec::from_iter(self.files()))
    }

    /// Runs the case's `--- args`, or else its program on the embedded engine.
    pub fn run(&self, project: &Project) -> Outcome {
        let line = self.section("args").unwrap_or("run main.lath");
        let words = shlex::split(line).expect("the quotes in `--- args` are balanced");
        project.lather(&Vec::from_iter(words.iter().map(String::as_str)))
    }

    /// Runs the case in each way that it asks for. An error describes the first run that is wrong.
    pub fn check(&self) -> Result<(), String> {
        self.check_expectation()?;
        let project = self.project();
        if self.section("args").is_some() {
            return self.judge("command", &self.run(&project));
        }
        self.judge("embedded", &self.run(&project))?;
        let built = project.lather(&["build", "main.lath", "--out-dir", "out"]);
        let outcome = if built.status == Some(0) { project.node("out/main.mjs") } else { built };
        self.judge("node", &outcome)
    }

    /// Compares a run with what the case expects. `runtime` says in an error which run it was.
    pub fn judge(&self, runtime: &str, outcome: &Outcome) -> Result<(), String> {
        self.fault(outcome).map_or(Ok(()), |fault| Err(format!("[{runtime}] {fault}\n{outcome}")))
    }

    /// Refuses a case that any output, or any error at some place, would pass.
    fn check_expectation(&self) -> Result<(), String> {
        match (self.section("out"), self.section("error")) {
            (None, None) => Err("the case expects nothing".to_owned()),
            (_, Some(error)) if error.split_whitespace().all(is_position) => {
                Err("the case must name its error, not only a position".to_owned())
            }
            _ => Ok(()),
        }
    }

    fn fault(&self, outcome: &Outcome) -> Option<String> {
        let error = self.section("error");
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
        let expected = self.section("out")?;
        let same = match self.section("args") {
            Some(_) => expected.split_whitespace().eq(outcome.stdout.split_whitespace()),
            None => expected.trim_end() == outcome.stdout.trim_end(),
        };
        (!same).then(|| format!("expected:\n{}", expected.trim_end()))
    }
}

/// Whether a word only says where, as `main.lath:2:4`, `main.lath:2:`, `main.lath` and `:2:4` do.
pub fn is_position(word: &str) -> bool {
    let file = word.trim_end_matches(|last: char| last == ':' || last.is_ascii_digit());
    let has_line = word[file.len()..].contains(':') && file.contains('.');
    file.is_empty() || has_line || file.ends_with(".lath") || file.ends_with(".hql")
}

/// Whether a line of a diagnostic repeats the program, and so must not count as the message.
fn is_source_excerpt(line: &str) -> bool {
    line.trim_start().split_once(' ').is_some_and(|(number, rest)| {
        number.parse::<u32>().is_ok() && rest.trim_start().starts_with(['|', '│'])
    })
}
