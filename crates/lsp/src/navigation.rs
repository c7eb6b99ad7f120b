//! The requests about a place in a file.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use lather_driver::{Cancel, Compiler, Diagnostic};
use lather_ide::{Declarations, Description, Edit, Index, Kind, Mention, Point, Region, Subject};
use lsp_types::{
    DocumentHighlight, DocumentHighlightKind, DocumentHighlightParams, GotoDefinitionParams,
    GotoDefinitionResponse, Hover, HoverContents, HoverParams, Location, PrepareRenameResponse,
    Range, ReferenceParams, RenameParams, SemanticTokensParams, SemanticTokensRangeParams,
    SemanticTokensRangeResult, SemanticTokensResult, SignatureHelp, SignatureHelpParams,
    TextDocumentPositionParams, WorkspaceEdit,
};
use serde::{Deserialize, Serialize};

use crate::cache::Cache;
use crate::exports::Exports;
use crate::workspace::Workspace;
use crate::{highlighting, presentation, project};

/// The command that takes one [`ExpandMacroParams`], and shows the expansion as a message.
pub const EXPAND_MACRO: &str = "lather.expandMacro";

/// The request form of [`EXPAND_MACRO`], for a client that shows the expansion itself.
pub enum ExpandMacro {}

impl lsp_types::request::Request for ExpandMacro {
    type Params = ExpandMacroParams;
    type Result = Option<ExpandedMacro>;
    const METHOD: &str = "lather/expandMacro";
}

/// The parameters of a request to expand the macro call at a position.
#[derive(Deserialize, Serialize)]
pub struct ExpandMacroParams {
    #[serde(flatten)]
    pub place: TextDocumentPositionParams,
    /// The number of expansion steps to take. By default, all.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depth: Option<usize>,
}

/// The response to an [`ExpandMacro`] request.
#[derive(Deserialize, Serialize)]
pub struct ExpandedMacro {
    pub name: String,
    pub range: Range,
    pub expansion: String,
}

/// A request's result, or a message to show the user instead.
pub type Answer<T> = Result<Option<T>, String>;

/// What the navigation thread keeps from one request to the next.
#[derive(Default)]
pub struct Knowledge {
    indexes: Cache<Index>,
    declarations: Declarations,
    pub checks: Cache<Vec<Diagnostic>>,
    pub exports: Exports,
}

/// The state that one request works with.
pub struct Navigator<'s> {
    pub workspace: &'s Workspace,
    pub known: &'s mut Knowledge,
    pub compiler: Compiler,
}

impl Knowledge {
    pub fn forget(&mut self, closed: &Path) {
        self.indexes.retain(|path| path != closed);
        self.checks.retain(|path| path != closed);
    }
}

impl<'s> Navigator<'s> {
    pub fn new(workspace: &'s Workspace, known: &'s mut Knowledge, cancel: &Cancel) -> Self {
        Navigator { workspace, known, compiler: workspace.compiler(cancel) }
    }

    pub fn hover(&mut self, request: HoverParams) -> Answer<Hover> {
        let (index, point) = self.index_at(&request.text_document_position_params)?;
        Ok(index.mention_at(point).and_then(|mention| {
            let text = presentation::hover_text(
                &self.describe(&mention.subject)?,
                &self.workspace.offered,
            );
            let range = Some(self.workspace.range(&index.path, mention.region.extent));
            Some(Hover { contents: HoverContents::Markup(text), range })
        }))
    }

    pub fn signature_help(&mut self, request: SignatureHelpParams) -> Answer<SignatureHelp> {
        let (index, point) = self.index_at(&request.text_document_position_params)?;
        Ok(index.calls_at(point).find_map(|call| {
            presentation::signature_help(
                &call,
                &self.describe(call.callee)?,
                &self.workspace.offered,
            )
        }))
    }

    /// Describes a subject, by its declarations if it is JavaScript's. A property that has none is
    /// not known to exist.
    fn describe(&mut self, Subject { description, foreign, .. }: &Subject) -> Option<Description> {
        let (declarations, files) = (&mut self.known.declarations, &self.compiler.files);
        let declared =
            foreign.as_ref().and_then(|it| declarations.describe(files, it, &description.name));
        declared.or_else(|| (description.kind != Kind::Field).then(|| description.clone()))
    }

    pub fn definition(&mut self, request: GotoDefinitionParams) -> Answer<GotoDefinitionResponse> {
        let (index, point) = self.index_at(&request.text_document_position_params)?;
        let outside =
            index.mention_at(point).and_then(|Mention { subject, .. }| match &subject.foreign {
                Some(foreign) => self.known.declarations.definition(&self.compiler.files, foreign),
                None => subject.built_in_source.clone(),
            });
        let regions = outside.map_or_else(|| index.definitions(point), |region| vec![region]);
        let locations = regions.iter().filter_map(|region| self.workspace.destination(region));
        Ok(Some(GotoDefinitionResponse::Array(locations.collect())))
    }

    pub fn highlights(
        &mut self,
        request: DocumentHighlightParams,
    ) -> Answer<Vec<DocumentHighlight>> {
        let (index, point) = self.index_at(&request.text_document_position_params)?;
        let Some(Mention { subject, .. }) = index.mention_at(point) else { return Ok(None) };
        let here = index.references(subject).filter(|region| region.file == index.path);
        let highlight = |region: &Region| DocumentHighlight {
            range: self.workspace.range(&index.path, region.extent),
            kind: Some(match subject.definition.as_ref() == Some(region) {
                true => DocumentHighlightKind::WRITE,
                false => DocumentHighlightKind::TEXT,
            }),
        };
        Ok(Some(BTreeSet::from_iter(here).into_iter().map(highlight).collect()))
    }

    pub fn tokens(&mut self, request: SemanticTokensParams) -> Answer<SemanticTokensResult> {
        let index = self.index(&self.workspace.path(&request.text_document.uri))?;
        Ok(Some(highlighting::tokens(self.workspace, &index, None).into()))
    }

    pub fn tokens_in_range(
        &mut self,
        request: SemanticTokensRangeParams,
    ) -> Answer<SemanticTokensRangeResult> {
        let index = self.index(&self.workspace.path(&request.text_document.uri))?;
        Ok(Some(highlighting::tokens(self.workspace, &index, Some(request.range)).into()))
    }

    pub fn references(&mut self, request: ReferenceParams) -> Answer<Vec<Location>> {
        let (index, point) = self.index_at(&request.text_document_position)?;
        let Some(subject) = index.mention_at(point).map(|mention| &mention.subject) else {
            return Ok(None);
        };
        let modules = self.modules_that_may_mention(subject, &index)?;
        let mut regions: BTreeSet<&Region> =
            modules.iter().flat_map(|module| module.references(subject)).collect();
        if let Some(definition) = &subject.definition {
            regions.remove(definition);
            regions.extend(Some(definition).filter(|_| request.context.include_declaration));
        }
        Ok(Some(self.locations(regions)))
    }

    pub fn prepare_rename(
        &mut self,
        place: TextDocumentPositionParams,
    ) -> Answer<PrepareRenameResponse> {
        let (index, point) = self.index_at(&place)?;
        let mention = index.renamable(point).map_err(|refusal| refusal.to_string())?;
        Ok(Some(PrepareRenameResponse::RangeWithPlaceholder {
            range: self.workspace.range(&index.path, mention.region.extent),
            placeholder: mention.subject.description.name.clone(),
        }))
    }

    pub fn rename(&mut self, request: RenameParams) -> Answer<WorkspaceEdit> {
        let (index, point) = self.index_at(&request.text_document_position)?;
        let mention = index.renamable(point).map_err(|refusal| refusal.to_string())?;
        let modules = self.modules_that_may_mention(&mention.subject, &index)?;

        let edits = self
            .compiler
            .rename(&modules, mention, &request.new_name)
            .map_err(|refusal| refusal.to_string())?;
        let changes = edits.into_iter().filter_map(|(path, edits)| {
            let convert = |edit: Edit| self.workspace.edit(&path, edit);
            Some((self.workspace.uri(&path)?, edits.into_iter().map(convert).collect()))
        });
        Ok(Some(WorkspaceEdit::new(changes.collect())))
    }

    pub fn expand_macro(&mut self, request: ExpandMacroParams) -> Answer<ExpandedMacro> {
        let (path, point) = self.workspace.cursor(&request.place);

        let found = self.compiler.expand_macro(&path, point, request.depth);
        Ok(found.map(|found| ExpandedMacro {
            name: found.name,
            range: self.workspace.range(&path, found.call),
            expansion: found.text,
        }))
    }

    pub fn index_at(
        &mut self,
        place: &TextDocumentPositionParams,
    ) -> Result<(Arc<Index>, Point), String> {
        let (path, point) = self.workspace.cursor(place);
        Ok((self.index(&path)?, point))
    }

    pub fn index(&mut self, path: &Path) -> Result<Arc<Index>, String> {
        let index = self.known.indexes.get(&self.compiler, path, |compiler| compiler.index(path));
        index.ok_or_else(|| "the request was cancelled".to_owned())
    }

    fn modules_that_may_mention(
        &mut self,
        subject: &Subject,
        own: &Arc<Index>,
    ) -> Result<Vec<Arc<Index>>, String> {
        if !subject.is_shared() {
            return Ok(vec![own.clone()]);
        }
        let mut paths = project::modules_around(self.workspace, &own.path, &self.compiler.cancel)?;
        let defining = subject.definition.iter().map(|region| region.file.to_path_buf());
        paths.extend(defining.filter(|path| project::is_module(path)));
        paths.iter().map(|path| self.index(path)).collect()
    }

    fn locations<'r>(&self, regions: impl IntoIterator<Item = &'r Region>) -> Vec<Location> {
        regions.into_iter().filter_map(|region| self.workspace.location(region)).collect()
    }
}
