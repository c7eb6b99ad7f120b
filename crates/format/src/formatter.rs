//! From a file to its formatted bytes, or to the reasons why it has none.

use std::path::Path;
use std::sync::Arc;

use bumpalo::Bump;
use lather_files::FileSystem;
use lather_model::Options;
use lather_syntax::{DecodeError, Diagnostic, Location, ReadError, Sources, Written, decode};
use rustc_hash::FxHashMap;

use crate::encoding::encode_like;
use crate::interface::Interface;
use crate::modules::{Dialect, Modules};
use crate::printer::{Printed, print};
use crate::sameness::reads_the_same;

/// Formats any number of files, on any threads. It remembers what it reads of their imports, so
/// make a new one when files change.
pub struct Formatter {
    modules: Modules,
}

/// What formatting makes of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Formatted<T> {
    Unchanged,
    Changed(T),
    /// The file's language has or may have a reader of its own.
    Skipped,
}

impl Formatter {
    /// A formatter that goes by the limits and the edition of `options`.
    pub fn new(files: Arc<dyn FileSystem>, options: Options) -> Formatter {
        Formatter { modules: Modules::new(files, options) }
    }

    /// How Lather's reader reads the module with this canonical path and this text, if it does.
    pub fn dialect(&self, path: &Path, text: &str) -> Option<Dialect> {
        self.modules.dialect(path, text)
    }

    /// Formats the contents of the file at a canonical path, keeping its encoding and line ends.
    ///
    /// # Errors
    /// If the bytes are not text, or the text has syntax errors.
    pub fn format(&self, path: &Path, bytes: &[u8]) -> Result<Formatted<Vec<u8>>, Vec<Diagnostic>> {
        let text = decode(bytes.to_vec()).map_err(|error| vec![undecodable(path, error)])?;
        Ok(match self.format_text(path, &text)? {
            Formatted::Changed(text) => Formatted::Changed(encode_like(bytes, &text)),
            Formatted::Unchanged => Formatted::Unchanged,
            Formatted::Skipped => Formatted::Skipped,
        })
    }

    /// Formats a module's decoded text. Each token stays on the line that it was on.
    ///
    /// # Errors
    /// If the text has syntax errors.
    pub fn format_text(
        &self,
        path: &Path,
        text: &str,
    ) -> Result<Formatted<String>, Vec<Diagnostic>> {
        let Some(Dialect { edition, language }) = self.dialect(path, text) else {
            return Ok(Formatted::Skipped);
        };
        let (arena, max_nesting) = (Bump::new(), self.modules.options.limits.nesting);
        let written = Written::read(&arena, text, edition, max_nesting);
        if !written.read.errors.is_empty() {
            return Err(syntax_errors(path, text, &written.read.errors));
        }
        let module = Interface::of(path.to_owned(), language, &written);
        let mut styles = FxHashMap::default();
        let mut style_of = |name: &str| match styles.get(name) {
            Some(&style) => style,
            None => *styles.entry(name.to_owned()).or_insert(self.modules.style(&module, name)),
        };
        let (mut current, mut formatted) = (written, Formatted::Unchanged);
        loop {
            let Printed { text: result, is_respaced } = print(&current, &mut style_of);
            if result == current.text {
                return Ok(formatted);
            } else if !is_respaced {
                return Ok(Formatted::Changed(result));
            }
            // The result replaces the user's only copy, so it is not taken on trust.
            let next = Written::read(&arena, arena.alloc_str(&result), edition, max_nesting);
            if !reads_the_same(&current, &next) {
                return Err(vec![unformattable(path)]);
            }
            formatted = Formatted::Changed(result);
            // Only what the reader notes can make a second pass differ, as it does when the
            // `( f(x))` that looked like a mistake has become `(f(x))`.
            if traps(&next) >= traps(&current) {
                return Ok(formatted);
            }
            current = next;
        }
    }
}

fn traps(written: &Written) -> usize {
    written.read.differences.iter().filter(|difference| difference.is_trap).count()
}

fn unformattable(path: &Path) -> Diagnostic {
    let message = "formatting would change how this file is read, so it is left as it is";
    let location = Some(location_at(path, 1, 1));
    Diagnostic { location, ..Diagnostic::error("unformattable", message) }
}

fn syntax_errors(path: &Path, text: &str, errors: &[ReadError]) -> Vec<Diagnostic> {
    let mut sources = Sources::default();
    sources.add(path.to_owned(), text);
    let diagnostic = |error: &ReadError| Diagnostic {
        location: sources.location(error.span),
        hint: error.hint(),
        ..Diagnostic::error(error.code(), error.message())
    };
    errors.iter().map(diagnostic).collect()
}

fn undecodable(
    path: &Path,
    DecodeError { line, column, message, hint }: DecodeError,
) -> Diagnostic {
    let location = Some(location_at(path, line, column));
    Diagnostic { location, hint: Some(hint), ..Diagnostic::error("encoding", message) }
}

fn location_at(path: &Path, line: u32, column: u32) -> Location {
    let (end_line, end_column) = (line, column);
    Location { file: path.to_owned(), line, column, end_line, end_column, ..Location::default() }
}
