//! The outline of one module, and the search of all modules' outlines.

use std::collections::BTreeSet;
use std::path::Path;

use lather_ide::{Declaration, Match, Region};
use lsp_types::{
    DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, SymbolInformation,
    WorkspaceSymbolParams, WorkspaceSymbolResponse,
};

use crate::capabilities::Kinds;
use crate::navigation::{Answer, Navigator};
use crate::presentation::symbol_kind;
use crate::project;

/// The most symbols that a search gives. The editor asks again as the user types.
const MOST_SYMBOLS: usize = 500;

impl Navigator<'_> {
    pub fn symbols(&mut self, request: DocumentSymbolParams) -> Answer<DocumentSymbolResponse> {
        let index = self.index(&self.workspace.path(&request.text_document.uri))?;
        let offered = &self.workspace.offered;
        Ok(Some(if offered.nested_symbols {
            Vec::from_iter(index.outline.iter().map(|each| self.nested(&index.path, each))).into()
        } else {
            let flat = |(each, owner): (&Declaration, _)| {
                let region = Region { file: index.path.clone(), extent: each.extent };
                self.flat(each, owner, &region, &offered.symbol_kinds)
            };
            Vec::from_iter(with_owners(&index.outline).filter_map(flat)).into()
        }))
    }

    pub fn workspace_symbols(
        &mut self,
        request: WorkspaceSymbolParams,
    ) -> Answer<WorkspaceSymbolResponse> {
        let workspace = self.workspace;
        let open = workspace.modules().map(|path| project::folder_around(workspace, path));
        let mut paths = BTreeSet::new();
        for root in BTreeSet::from_iter(open.chain(workspace.folders.keys().cloned())) {
            paths.extend(
                project::modules_in(workspace, &root, project::MOST_FILES, &self.compiler.cancel).0,
            );
        }
        let mut found = Vec::new();
        for path in paths {
            let index = self.index(&path)?;
            found.extend(with_owners(&index.outline).filter_map(|(each, owner)| {
                let quality = Match::of(&request.query, &each.name)?;
                let region = Region { file: index.path.clone(), extent: each.name_extent };
                Some((
                    quality,
                    self.flat(each, owner, &region, &workspace.offered.workspace_symbol_kinds)?,
                ))
            }));
        }
        found.sort_by_key(|&(quality, _)| quality);
        let best = found.into_iter().take(MOST_SYMBOLS).map(|(_, symbol)| symbol);
        Ok(Some(WorkspaceSymbolResponse::Flat(best.collect())))
    }

    fn nested(&self, path: &Path, declaration: &Declaration) -> DocumentSymbol {
        #[expect(deprecated, reason = "the protocol's struct has no default")]
        DocumentSymbol {
            name: declaration.name.clone(),
            detail: declaration.detail.clone(),
            kind: symbol_kind(declaration.kind, &self.workspace.offered.symbol_kinds),
            tags: None,
            deprecated: None,
            range: self.workspace.range(path, declaration.extent),
            selection_range: self.workspace.range(path, declaration.name_extent),
            children: Some(declaration.members.iter().map(|it| self.nested(path, it)).collect()),
        }
    }

    fn flat(
        &self,
        declaration: &Declaration,
        owner: Option<&Declaration>,
        region: &Region,
        kinds: &Kinds,
    ) -> Option<SymbolInformation> {
        #[expect(deprecated, reason = "the protocol's struct has no default")]
        Some(SymbolInformation {
            name: declaration.name.clone(),
            kind: symbol_kind(declaration.kind, kinds),
            tags: None,
            deprecated: None,
            location: self.workspace.location(region)?,
            container_name: owner.map(|owner| owner.name.clone()),
        })
    }
}

/// Each declaration and each member, with the declaration that it is a member of.
fn with_owners(
    outline: &[Declaration],
) -> impl Iterator<Item = (&Declaration, Option<&Declaration>)> {
    outline.iter().flat_map(|owner| {
        let members = owner.members.iter().map(move |member| (member, Some(owner)));
        std::iter::once((owner, None)).chain(members)
    })
}
