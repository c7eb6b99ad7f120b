//! Completion, which needs no index, and so never waits for one.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use lather_driver::{Cancel, Compiler};
use lather_ide::{Completions, Declarations, Description, Edit, Match, PieceCache};
use lsp_types::{CompletionItem, CompletionList, CompletionParams, CompletionResponse};

use crate::exports::{self, Exports};
use crate::presentation;
use crate::workspace::Workspace;

/// The most names that one list offers to import.
const MOST_IMPORTS: usize = 200;

/// The state of the completion thread: what it knows of the forms of each open document.
#[derive(Default)]
pub struct Completer {
    caches: HashMap<PathBuf, PieceCache>,
    declarations: Declarations,
    exports: Exports,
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
        let compiler = workspace.compiler(cancel);
        let mut found = compiler.complete(&path, point, cache);
        if let Some(owner) = &found.members_of {
            found.names = self.declarations.members(&compiler.files, owner);
        }
        let imports = self.imports(workspace, &compiler, &path, &mut found);
        let range = workspace.range(&path, found.replaced);
        let names = found.names.into_iter().map(|name| (name, None));
        let item = |(rank, (name, import)): (usize, (Description, Option<Edit>))| CompletionItem {
            additional_text_edits: import.map(|edit| vec![workspace.edit(&path, edit)]),
            ..presentation::completion_item(name, rank, range, &workspace.offered)
        };
        let items = names.chain(imports).enumerate().map(item).collect();
        match found.is_narrowed {
            true => CompletionList { is_incomplete: true, items }.into(),
            false => CompletionResponse::Array(items),
        }
    }

    /// The exports of other modules that match what is typed and would hide no name, each with the
    /// edit that imports it. If some are left out, the completions are marked as narrowed.
    fn imports(
        &mut self,
        workspace: &Workspace,
        compiler: &Compiler,
        path: &Path,
        found: &mut Completions,
    ) -> Vec<(Description, Option<Edit>)> {
        let Some(typed) = &found.importable else { return Vec::new() };
        let visible: HashSet<&str> = found.names.iter().map(|it| it.name.as_str()).collect();
        let modules = self.exports.around(workspace, compiler, path);
        let all =
            modules.iter().flat_map(|(module, exports)| exports.iter().map(move |it| (module, it)));
        let mut matches: Vec<_> = all
            .filter(|(_, export)| !visible.contains(export.name.as_str()))
            .filter_map(|(module, export)| Some((Match::of(typed, &export.name)?, module, export)))
            .collect();
        let Some(importer) = matches.first().and_then(|_| exports::importer(workspace, path))
        else {
            return Vec::new();
        };
        matches.sort_by_key(|&(quality, ..)| quality);
        found.is_narrowed |= matches.len() > MOST_IMPORTS;
        let offer = |(_, module, export): (_, &PathBuf, &Description)| {
            // The item shows its first shape, and should say what choosing it imports.
            let (shapes, from) = (Vec::new(), Some(importer.specifier(module)));
            let description =
                Description { shapes, module: from, original_name: None, ..export.clone() };
            (description, Some(importer.import(&export.name, module)))
        };
        matches.into_iter().take(MOST_IMPORTS).map(offer).collect()
    }
}
