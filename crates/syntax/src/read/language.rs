//! The `#lang` line, which says who reads the rest of the file.

use std::ops::Range;

use super::characters::{ends_form, is_blank, line_end, skip_preamble};

/// A parsed `#lang` line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LanguageLine {
    /// The language's name or path, without quotes. Empty if the line names nothing.
    pub name: String,
    pub is_path: bool,
    /// The byte range of the name as it is written, with its quotes.
    pub span: Range<usize>,
    /// The index at which the remaining text starts, which is the line's break.
    pub rest: usize,
}

impl LanguageLine {
    /// The `2` of `#lang lather/2`, a line that names an edition and not a language.
    pub fn edition_name(&self) -> Option<&str> {
        self.name.strip_prefix("lather/").filter(|_| !self.is_path)
    }
}

/// The `#lang NAME` or `#lang "path"` on the first line, or on the second after a `#!` line.
///
/// Only a comment may follow the name. Anything else becomes part of it, as does a quote that is
/// not closed, so that the caller reports an unknown language and no text is dropped unseen.
pub fn language_line(text: &str) -> Option<LanguageLine> {
    let line_start = skip_preamble(text);
    let after = text[line_start..].strip_prefix("#lang")?;
    if !ends_form(after, 0) && !after.starts_with('"') {
        return None;
    }
    let rest = line_end(text, line_start);
    let written = text[text.len() - after.len()..rest].trim_start_matches(is_blank);
    let start = rest - written.len();
    let path = written.strip_prefix('"').and_then(|inside| inside.split_once('"'));
    let (name, is_path, length) = match path {
        Some((path, after)) if before_comment(after).is_empty() => (path, true, path.len() + 2),
        _ => (before_comment(written), false, before_comment(written).len()),
    };
    Some(LanguageLine { name: name.to_owned(), is_path, span: start..start + length, rest })
}

fn before_comment(line: &str) -> &str {
    let comment = [";", " //", "\t//"].iter().filter_map(|opener| line.find(opener)).min();
    line[..comment.unwrap_or(line.len())].trim_end_matches(is_blank)
}
