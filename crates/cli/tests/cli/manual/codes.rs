//! Compares the index of diagnostics with the codes in the compiler's sources.
//!
//! A code is a string literal in one of two places: the first argument of a call that makes a
//! diagnostic, or a `match` that chooses a code.

use super::{read, repository};
use crate::support::files_under;
use std::collections::BTreeSet;

/// How a call whose first argument is a code starts.
const CALLS: [&str; 3] = ["say(", "::error(", ".error("];

/// What the first line of a block that chooses a code has in it.
const CHOICES: [&str; 2] = ["fn code(", "let (code, "];

#[test]
fn the_index_lists_exactly_the_codes_that_exist() {
    let (listed, existing) = (listed_codes(), existing_codes());
    let missing = Vec::from_iter(existing.difference(&listed));
    assert!(missing.is_empty(), "the index lacks {missing:?}");
    let stale = Vec::from_iter(listed.difference(&existing));
    assert!(stale.is_empty(), "the index has {stale:?}, which the compiler never gives");
}

/// The codes that start the rows of the index's tables.
fn listed_codes() -> BTreeSet<String> {
    let index = read(&repository().join("docs/reference/diagnostics.md"));
    let codes = index.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    codes.map(str::to_owned).collect()
}

fn existing_codes() -> BTreeSet<String> {
    let mut codes = BTreeSet::new();
    for entry in repository().join("crates").read_dir().unwrap() {
        let mut files = files_under(&entry.unwrap().path().join("src"));
        files.retain(|file| file.extension().is_some_and(|extension| extension == "rs"));
        for source in files.iter().map(|file| read(file)) {
            let literals = first_arguments(&source).chain(literals_in_choices(&source));
            codes.extend(literals.filter(|literal| is_code(literal)).map(str::to_owned));
        }
    }
    codes
}

/// The string literals that are the first argument of one of the [`CALLS`].
fn first_arguments(source: &str) -> impl Iterator<Item = &str> {
    let arguments = CALLS.into_iter().flat_map(|call| source.split(call).skip(1));
    arguments.filter_map(|rest| rest.trim_start().strip_prefix('"')?.split('"').next())
}

/// The string literals in the blocks that one of the [`CHOICES`] opens.
fn literals_in_choices(source: &str) -> Vec<&str> {
    let indentation = |line: &str| line.len() - line.trim_start().len();
    let (mut literals, mut lines) = (Vec::new(), source.lines());
    while let Some(first) = lines.find(|line| CHOICES.iter().any(|start| line.contains(start))) {
        let is_inside = |line: &&str| line.is_empty() || indentation(line) > indentation(first);
        let block = lines.by_ref().take_while(is_inside);
        literals.extend(block.flat_map(|line| line.split('"').skip(1).step_by(2)));
    }
    literals
}

/// Whether a text is lower-case words joined by hyphens, as a message or a flag is not.
fn is_code(text: &str) -> bool {
    let is_word = |word: &str| !word.is_empty() && word.bytes().all(|it| it.is_ascii_lowercase());
    text.split('-').all(is_word)
}
