//! Follows the links between the pages.

use super::{pages, read};
use std::path::Path;

#[test]
fn every_link_leads_to_a_file_and_its_heading() {
    let mut broken = Vec::new();
    for page in pages() {
        let prose = prose(&page);
        let links = prose.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        // Code such as `o[k](x)` looks like a link too, and an address cannot be followed here.
        let is_local =
            |link: &&str| link.contains(['.', '/', '#']) && !link.contains([':', ' ', '…']);
        for link in links.filter(is_local).filter(|link| !leads_somewhere(&page, link)) {
            broken.push(format!("{}: {link}", page.display()));
        }
    }
    assert_eq!(broken, Vec::<String>::new());
}

fn leads_somewhere(page: &Path, link: &str) -> bool {
    match link.split_once('#') {
        None => page.with_file_name(link).exists(),
        Some(("", anchor)) => has_anchor(page, anchor),
        Some((file, anchor)) => has_anchor(&page.with_file_name(file), anchor),
    }
}

fn has_anchor(page: &Path, anchor: &str) -> bool {
    let is_its_heading = |line: &str| line.starts_with('#') && anchor_of(line) == anchor;
    page.exists() && prose(page).lines().any(is_its_heading)
}

/// The anchor that GitHub gives to a heading's line.
fn anchor_of(heading: &str) -> String {
    let mut words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.retain(|character| character.is_alphanumeric() || matches!(character, '-' | '_'));
    words
}

/// The text of a page, without its fenced blocks.
fn prose(page: &Path) -> String {
    read(page).split("\n```").step_by(2).collect()
}
