//! Runs the examples in the README and the manual.
//!
//! A fenced block marked `lather` is a whole program. If the next block is marked `output` it is
//! what the program prints, and if `error`, texts that its diagnostics have. A block marked as in
//! `json file=NAME` is a further file for the next program.

use crate::cases::{Case, MAIN};
use crate::support::files_under;
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

fn pages() -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let mut pages = files_under(&root.join("docs"));
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "md"));
    pages.push(root.join("README.md"));
    pages
}

#[test]
fn every_example_does_what_its_page_says() {
    let cases: Vec<Case> = pages().iter().flat_map(|page| examples(page)).collect();
    assert!(cases.len() > 50, "only {} examples were found", cases.len());
    let failure = |case: &Case| Some(format!("FAIL {} {}", case.title, case.check().err()?));
    let failures: Vec<String> = cases.par_iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

#[test]
fn every_link_leads_to_a_file() {
    let mut broken = Vec::new();
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose = text.split("```").step_by(2).flat_map(|part| part.split("](").skip(1));
        for target in prose.filter_map(|rest| rest.split([')', '#']).next()) {
            let is_path = target.contains(['.', '/']) && !target.contains([':', ' ', '…']);
            if is_path && !page.with_file_name(target).exists() {
                broken.push(format!("{}: {target}", page.display()));
            }
        }
    }
    assert_eq!(broken, Vec::<String>::new());
}

struct Block {
    line: usize,
    mark: String,
    text: String,
}

fn blocks(page: &Path) -> Vec<Block> {
    let (mut blocks, mut open) = (Vec::new(), None);
    for (index, line) in std::fs::read_to_string(page).unwrap().lines().enumerate() {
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

fn examples(page: &Path) -> Vec<Case> {
    let (mut cases, mut sections) = (Vec::new(), BTreeMap::new());
    let mut blocks = blocks(page).into_iter().peekable();
    while let Some(Block { line, mark, text }) = blocks.next() {
        if let Some((_, name)) = mark.split_once(" file=") {
            sections.insert(format!("file {name}"), text);
        } else if mark == "lather" {
            sections.insert(MAIN.to_owned(), text);
            match blocks.next_if(|next| matches!(&*next.mark, "output" | "error")) {
                Some(next) if next.mark == "error" => sections.insert(next.mark, next.text),
                next => sections.insert("out".to_owned(), next.map_or(String::new(), |it| it.text)),
            };
            let title = format!("{}:{line}", page.display());
            cases.push(Case { title, sections: std::mem::take(&mut sections) });
        }
    }
    cases
}
