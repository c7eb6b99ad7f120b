//! What is told to the user about a mistake, and how a terminal shows it.
//!
//! A diagnostic owns all that it needs, so it outlives its compilation and crosses threads.

use std::iter;
use std::path::{Component, Path, PathBuf};

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet, Title};
use serde::{Serialize, Serializer};

/// An error or warning for the user, with its location, notes and hint.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Diagnostic {
    pub severity: Severity,
    /// A stable name for this kind of mistake, such as `unclosed-string`.
    pub code: &'static str,
    pub message: String,
    pub location: Option<Location>,
    pub notes: Vec<Note>,
    pub hint: Option<String>,
    /// Whether the mistake is in calling a macro, and not in the code that the call gave.
    #[serde(skip)]
    pub is_about_macro_call: bool,
}

/// Whether a diagnostic is an error or a warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Severity {
    Error,
    Warning,
}

/// A secondary message of a diagnostic, which may have a location of its own.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Note {
    pub message: String,
    pub location: Option<Location>,
}

/// A range of a file. Lines and columns count characters from 1, and the end is not included.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Location {
    #[serde(serialize_with = "serialize_path")]
    pub file: PathBuf,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
    /// The start column as editors count it: in UTF-16 code units, from 0.
    #[serde(skip)]
    pub utf16_column: u32,
    #[serde(skip)]
    pub end_utf16_column: u32,
    /// The first line of the range, or the part around its start if the line is long.
    #[serde(skip)]
    pub excerpt: String,
    /// The column of the excerpt's first character.
    #[serde(skip)]
    pub excerpt_column: u32,
}

/// Serializes a path as a lossy string, since a path need not be Unicode and JSON must.
fn serialize_path<S: Serializer>(path: &Path, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&path.display())
}

impl Diagnostic {
    /// An error without a location.
    pub fn error(code: &'static str, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: Severity::Error,
            code,
            message: message.into(),
            location: None,
            notes: Vec::new(),
            hint: None,
            is_about_macro_call: false,
        }
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The diagnostic as text for a terminal, without a final line break. Paths are shown relative
    /// to `base`.
    pub fn render(&self, base: &Path, color: bool) -> String {
        let level = if self.is_error() { Level::ERROR } else { Level::WARNING };
        let message = match self.severity {
            Severity::Error => printable(&self.message),
            // A warning is allowed by its code.
            Severity::Warning => format!("{} [{}]", printable(&self.message), self.code),
        };
        let title = level.clone().primary_title(message);
        let mut groups = locate(title, level, self.location.as_ref(), base);
        for note in &self.notes {
            let title = Level::NOTE.secondary_title(printable(&note.message));
            groups.extend(locate(title, Level::NOTE, note.location.as_ref(), base));
        }
        if let Some(hint) = &self.hint {
            let title = Level::HELP.with_name("hint").secondary_title(printable(hint));
            groups.push(Group::with_title(title));
        }
        let renderer = if color { Renderer::styled() } else { Renderer::plain() };
        // Excerpts are cut already.
        renderer.term_width(1000).render(&groups)
    }

    /// This diagnostic with its paths relative to `base`, as [`Diagnostic::render`] shows them.
    pub fn relative_to(mut self, base: &Path) -> Diagnostic {
        let of_notes = self.notes.iter_mut().map(|note| &mut note.location);
        for location in iter::once(&mut self.location).chain(of_notes).flatten() {
            location.file = relative_path(&location.file, base);
        }
        self
    }
}

/// The groups that render a title with its `file:line:column` and underlined source line.
fn locate<'a>(
    title: Title<'a>,
    level: Level<'a>,
    location: Option<&Location>,
    base: &Path,
) -> Vec<Group<'a>> {
    let Some(location) = location else { return vec![Group::with_title(title)] };
    let path = printable(&relative_path(&location.file, base).to_string_lossy()).replace('\n', "␊");
    let line = location.line as usize;
    let origin = Origin::path(path.clone()).line(line).char_column(location.column as usize);
    if location.excerpt.is_empty() {
        return vec![title.element(origin)];
    }
    let excerpt = printable(&location.excerpt);
    let index_of = |column: u32| {
        let before = column.saturating_sub(location.excerpt_column.max(1));
        excerpt.char_indices().nth(before as usize).map_or(excerpt.len(), |(at, _)| at)
    };
    let start = index_of(location.column);
    let is_one_line = location.end_line <= location.line;
    let end = if is_one_line { index_of(location.end_column) } else { excerpt.len() };
    let underline = AnnotationKind::Primary.span(start..end.max(start));
    let snippet = Snippet::source(excerpt).line_start(line).annotation(underline);
    if location.excerpt_column > 1 {
        // A snippet with a path counts the column itself, from the start of what it is given.
        return vec![title.element(origin), Group::with_level(level).element(snippet)];
    }
    vec![title.element(snippet.path(path))]
}

/// `text` with each terminal control character and each bidirectional override made visible.
fn printable(text: &str) -> String {
    let replace = |character: char| match character {
        '\n' | '\t' => character,
        '\0'..' ' => char::from_u32('␀' as u32 + character as u32).unwrap_or('\u{FFFD}'),
        '\u{7F}'..='\u{9F}' | '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => '\u{FFFD}',
        _ => character,
    };
    text.chars().map(replace).collect()
}

fn relative_path(path: &Path, base: &Path) -> PathBuf {
    let shared =
        iter::zip(path.components(), base.components()).take_while(|(a, b)| a == b).count();
    if !path.has_root() || shared == 0 {
        return path.to_owned();
    }
    let up = base.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(path.components().skip(shared)).collect()
}
