//! Completion, which needs no index, and so never waits for one.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use lather_driver::Cancel;
use lather_ide::PieceCache;
use lsp_types::{CompletionList, CompletionParams, CompletionResponse};

use crate::presentation;
use crate::workspace::Workspace;

/// The state of the completion thread: what it knows of the forms of each open document.
#[derive(Default)]
pub struct Completer {
    caches: HashMap<PathBuf, PieceCache>,
}

impl Completer {
    /// Gets ready for the first completion in a document that has been opened.
    pub fn open(&mut self, workspace: &Workspace, path: PathBuf) {
        if let Some(document) = workspace.documents.get(&path) {
            // The compiler sees only `\n`.
            let text = document.text.replace("\r\n", "\n");
            self.caches.entry(path).or_default().prepare(&text, workspace.options.limits.nesting);
        }
    }

    pub fn close(&mut self, path: &Path) {
        self.caches.remove(path);
    }

    pub fn complete(
        &mut self,
        workspace: &Workspace,
        cancel: &Cancel,
        request: &CompletionParams,
    ) -> CompletionResponse {
        let (path, point) = workspace.cursor(&request.text_document_position);
        let mut unshared = PieceCache::default();
        let cache = self.caches.get_mut(&path).unwrap_or(&mut unshared);
        let found = workspace.compiler(cancel).complete(&path, point, cache);
        let range = workspace.range(&path, found.replaced);
        let names = found.names.into_iter().enumerate();
        let items = names.map(|(rank, name)| presentation::completion_item(name, rank, range));
        match found.is_narrowed {
            true => CompletionList { is_incomplete: true, items: items.collect() }.into(),
            false => CompletionResponse::Array(items.collect()),
        }
    }
}
