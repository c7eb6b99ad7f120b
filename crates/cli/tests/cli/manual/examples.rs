//! Runs the examples in the README and the manual.
//!
//! A fenced block marked `lather` is a whole program, in edition 2 except on the page about
//! edition 1. A block marked as in `json file=NAME` is a further file for the next program. The
//! blocks that directly follow a program say what must come of it:
//!
//! | Mark         | The block holds                               |
//! |--------------|-----------------------------------------------|
//! | `output`     | What the program prints                       |
//! | `js emitted` | The JavaScript that it compiles to            |
//! | `error`      | Texts that its errors have, one a line        |
//! | `warning`    | Texts that its warnings have, one a line      |
//!
//! A program with none of these must print nothing. One with no `error` or `warning` block must
//! compile without a warning.

use super::{pages, read};
use crate::cases::{Case, MAIN};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::path::Path;

const PAGE_ON_EDITION_ONE: &str = "docs/hql.md";
const EXPECTATIONS: [&str; 4] = ["output", "js emitted", "error", "warning"];

#[test]
fn every_example_does_what_its_page_says() {
    let examples: Vec<Example> = pages().iter().flat_map(|page| examples(page)).collect();
    assert!(examples.len() > 100, "only {} examples were found", examples.len());
    let failure = |example: &Example| {
        Some(format!("FAIL {} {}", example.program.title, example.check().err()?))
    };
    let failures: Vec<String> = examples.par_iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

/// A program of the manual, and what its page says of it.
struct Example {
    /// The program's files, as a case that expects nothing yet.
    program: Case,
    /// The text of each block that follows the program, by its mark.
    expectations: BTreeMap<String, String>,
}

impl Example {
    fn check(&self) -> Result<(), String> {
        for (mark, text) in &self.expectations {
            match mark.as_str() {
                "output" => self.check_as_case(&[("out", text)])?,
                "error" => self.check_as_case(&[("error", text)])?,
                "warning" => self.check_warnings(text)?,
                _ => self.check_javascript(text)?,
            }
        }
        if self.expectations.is_empty() {
            self.check_as_case(&[("out", "")])?;
        }
        if ["error", "warning"].iter().all(|&mark| !self.expectations.contains_key(mark)) {
            self.check_as_case(&[("args", "check --deny-warnings main.lath"), ("out", "")])?;
        }
        Ok(())
    }

    /// Checks the program as a case with these further sections.
    fn check_as_case(&self, sections: &[(&str, &str)]) -> Result<(), String> {
        let mut case = self.program.clone();
        case.sections.extend(sections.iter().map(|&(heading, text)| (heading.into(), text.into())));
        case.check()
    }

    fn check_warnings(&self, texts: &str) -> Result<(), String> {
        self.check_as_case(&[("args", "check main.lath"), ("out", "")])?;
        self.check_as_case(&[("args", "check --deny-warnings main.lath"), ("error", texts)])
    }

    fn check_javascript(&self, expected: &str) -> Result<(), String> {
        let project = self.program.project();
        let built = project.lather(&["build", "main.lath", "--out-dir", "out"]);
        if built.status != Some(0) {
            return Err(format!("it does not build\n{built}"));
        }
        let module = project.read("out/main.mjs");
        let code = module.split("//# sourceMappingURL").next().unwrap_or_default();
        match code.trim_end() == expected.trim_end() {
            true => Ok(()),
            false => Err(format!("its JavaScript is:\n{code}")),
        }
    }
}

struct Block {
    line: usize,
    mark: String,
    text: String,
}

fn blocks(page: &Path) -> Vec<Block> {
    let (mut blocks, mut open) = (Vec::new(), None);
    for (index, line) in read(page).lines().enumerate() {
        match (line.strip_prefix("```"), &mut open) {
            (Some(mark), None) => {
                open = Some(Block { line: index + 1, mark: mark.to_owned(), text: String::new() });
            }
            (Some(""), Some(_)) => blocks.extend(open.take()),
            (_, Some(block)) => block.text.extend([line, "\n"]),
            (None, None) => {}
        }
    }
    blocks
}

fn examples(page: &Path) -> Vec<Example> {
    let edition = if page.ends_with(PAGE_ON_EDITION_ONE) { 1 } else { 2 };
    let manifest = format!(r#"{{"lather": {{"edition": {edition}}}}}"#);
    let is_expectation = |block: &Block| EXPECTATIONS.contains(&block.mark.as_str());

    let (mut examples, mut sections) = (Vec::new(), BTreeMap::new());
    let mut blocks = blocks(page).into_iter().peekable();
    while let Some(block) = blocks.next() {
        let title = format!("{}:{}", page.display(), block.line);
        assert!(!is_expectation(&block), "{title}: this block follows no program");
        if let Some((_, name)) = block.mark.split_once(" file=") {
            sections.insert(format!("file {name}"), block.text);
        } else if block.mark == "lather" {
            sections.insert(MAIN.to_owned(), block.text);
            sections.insert("file package.json".to_owned(), manifest.clone());
            let following = std::iter::from_fn(|| blocks.next_if(is_expectation));
            examples.push(Example {
                program: Case { title, sections: std::mem::take(&mut sections) },
                expectations: following.map(|block| (block.mark, block.text)).collect(),
            });
        }
    }
    examples
}
