//! The files as the editor sees them: its buffers over the disk. A copy is a snapshot.
//!
//! The compiler knows a file by its canonical path, and the client by the URI that it opened.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lather_driver::{Cancel, Compiler, Disk, FileSystem, Options, Overlay};
use lather_format::Formatter;
use lather_ide::{Edit, Extent, Point, Region, Text};
use lather_syntax::{Edition, decode};
use lsp_types::{
    Location, Position, Range, TextDocumentContentChangeEvent, TextDocumentPositionParams,
    TextEdit, Uri,
};

use crate::capabilities::Offered;
use crate::{built_ins, uri};

/// The editor's open documents and folders.
#[derive(Clone, Default)]
pub struct Workspace {
    pub offered: Arc<Offered>,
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

    pub fn formatter(&self) -> Formatter {
        Formatter::new(self.files(), self.options.clone())
    }

    /// The open documents, but for copies of built-in sources.
    pub fn modules(&self) -> impl Iterator<Item = &PathBuf> {
        self.documents.keys().filter(|path| !built_ins::is_copy(path))
    }

    /// A file's text as the compiler decodes it.
    pub fn text(&self, path: &Path) -> Option<String> {
        let bytes = self.files().read(path).ok()?;
        decode(bytes).ok().filter(|text| text.len() as u64 <= self.options.limits.source_size)
    }

    /// Gives `work` the forms of a file, unless its language has a reader of its own.
    pub fn with_forms<T>(&self, path: &Path, work: impl FnOnce(&Text) -> T) -> Option<T> {
        let text = self.text(path)?;
        Some(self.read(&text, self.formatter().dialect(path, &text)?.edition, work))
    }

    pub fn read<T>(&self, text: &str, edition: Edition, work: impl FnOnce(&Text) -> T) -> T {
        let arena = bumpalo::Bump::new();
        work(&Text::read(&arena, text, edition, self.options.limits.nesting))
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

    pub fn point(&self, path: &Path, position: Position) -> Point {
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

    /// An edit in the protocol's terms, with the line ends that its document has.
    pub fn edit(&self, path: &Path, Edit { extent, mut text }: Edit) -> TextEdit {
        let has_returns = |document: &Document| {
            document.text.split('\n').next().is_some_and(|it| it.ends_with('\r'))
        };
        if text.contains('\n') && self.documents.get(path).is_some_and(has_returns) {
            text = text.replace('\n', "\r\n");
        }
        TextEdit::new(self.range(path, extent), text)
    }

    pub fn location(&self, region: &Region) -> Option<Location> {
        let range = self.range(&region.file, region.extent);
        Some(Location { uri: self.uri(&region.file)?, range })
    }

    /// The location of a definition, which for a built-in is in a copy of its source.
    pub fn destination(&self, region: &Region) -> Option<Location> {
        let copy = built_ins::copy_of(&region.file);
        self.location(&copy.map_or(region.clone(), |copy| Region { file: copy.into(), ..*region }))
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
