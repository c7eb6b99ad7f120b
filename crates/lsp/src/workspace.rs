//! The files as the editor sees them: its buffers over the disk. A copy is a snapshot.
//!
//! The compiler knows a file by its canonical path, and the client by the URI that it opened.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lather_driver::{Cancel, Compiler, Disk, FileSystem, Options, Overlay};
use lather_ide::{Extent, Point, Region};
use lsp_types::{
    Location, Position, Range, TextDocumentContentChangeEvent, TextDocumentPositionParams, Uri,
};

use crate::uri;

/// The editor's open documents and folders.
#[derive(Clone)]
pub struct Workspace {
    pub options: Options,
    pub documents: BTreeMap<PathBuf, Document>,
    /// Each of the editor's folders by its canonical path, and as the editor spells it.
    pub folders: BTreeMap<PathBuf, PathBuf>,
}

/// A document that is open in the editor.
#[derive(Clone)]
pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub text: Arc<String>,
}

impl Workspace {
    /// A compiler that reads the buffers, and stops when `cancel` is set. All analysis starts here.
    pub fn compiler(&self, cancel: &Cancel) -> Compiler {
        Compiler { cancel: cancel.clone(), ..Compiler::new(self.files(), self.options.clone()) }
    }

    fn files(&self) -> Arc<dyn FileSystem> {
        let mut overlay = Overlay::new(Arc::new(Disk));
        for (path, document) in &self.documents {
            overlay.insert(path, document.text.as_bytes());
        }
        Arc::new(overlay)
    }

    /// The canonical path of a file, which need not have been saved yet.
    pub fn path(&self, uri: &Uri) -> PathBuf {
        if let Some((path, _)) = self.documents.iter().find(|(_, open)| open.uri == *uri) {
            return path.clone();
        }
        let path = uri::to_path(uri);
        let resolved = path.ancestors().find_map(|above| {
            let below = path.strip_prefix(above).ok()?;
            Some(above.canonicalize().ok()?.components().chain(below.components()).collect())
        });
        resolved.unwrap_or(path)
    }

    pub fn uri(&self, path: &Path) -> Option<Uri> {
        if let Some(document) = self.documents.get(path) {
            return Some(document.uri.clone());
        }
        let mut folders = self.folders.iter().rev();
        let spelled =
            folders.find_map(|(real, spelled)| Some(spelled.join(path.strip_prefix(real).ok()?)));
        uri::from_path(spelled.as_deref().unwrap_or(path))
    }

    /// The file and the point in it that a request asks about.
    pub fn cursor(&self, place: &TextDocumentPositionParams) -> (PathBuf, Point) {
        let path = self.path(&place.text_document.uri);
        let point = self.point(&path, place.position);
        (path, point)
    }

    fn point(&self, path: &Path, position: Position) -> Point {
        let Position { line, character } = position;
        Point { line, column: character.saturating_sub(self.hidden_columns(path, line)) }
    }

    pub fn range(&self, path: &Path, extent: Extent) -> Range {
        let position = |Point { line, column }| Position {
            line,
            character: column + self.hidden_columns(path, line),
        };
        Range { start: position(extent.start), end: position(extent.end) }
    }

    pub fn location(&self, region: &Region) -> Option<Location> {
        let range = self.range(&region.file, region.extent);
        Some(Location { uri: self.uri(&region.file)?, range })
    }

    /// The columns that the editor counts on a line and the compiler does not: a byte order mark
    /// that the buffer keeps.
    fn hidden_columns(&self, path: &Path, line: u32) -> u32 {
        let has_mark = |document: &Document| document.text.starts_with('\u{FEFF}');
        u32::from(line == 0 && self.documents.get(path).is_some_and(has_mark))
    }
}

impl Document {
    pub fn apply(&mut self, change: TextDocumentContentChangeEvent) {
        let text = Arc::make_mut(&mut self.text);
        let Some(Range { start, end }) = change.range else {
            *text = change.text;
            return;
        };
        let [start, end] =
            [start, end].map(|at| Point { line: at.line, column: at.character }.offset_in(text));
        text.replace_range(start.min(end)..start.max(end), &change.text);
    }
}
