//! The requests about a place in a file.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use lather_driver::{Cancel, Compiler};
use lather_ide::{Edit, Index, Point, Region, Subject};
use lsp_types::{
    CodeAction, CodeActionOrCommand, CodeActionParams, Command, DocumentSymbolParams,
    DocumentSymbolResponse, GotoDefinitionParams, GotoDefinitionResponse, Hover, HoverContents,
    HoverParams, Location, PrepareRenameResponse, Range, ReferenceParams, RenameParams,
    SignatureHelp, SignatureHelpParams, TextDocumentPositionParams, TextEdit, WorkspaceEdit,
};
use serde::{Deserialize, Serialize};

use crate::cache::Cache;
use crate::workspace::Workspace;
use crate::{presentation, project};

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
    place: TextDocumentPositionParams,
    /// The number of expansion steps to take. By default, all.
    #[serde(skip_serializing_if = "Option::is_none")]
    depth: Option<usize>,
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

/// The state that one request works with.
pub struct Navigator<'s> {
    workspace: &'s Workspace,
    indexes: &'s mut Cache<Index>,
    compiler: Compiler,
}

impl<'s> Navigator<'s> {
    pub fn new(workspace: &'s Workspace, indexes: &'s mut Cache<Index>, cancel: &Cancel) -> Self {
        Navigator { workspace, indexes, compiler: workspace.compiler(cancel) }
    }

    pub fn hover(&mut self, request: HoverParams) -> Answer<Hover> {
        let (index, point) = self.index_at(&request.text_document_position_params)?;
        Ok(index.mention_at(point).map(|mention| Hover {
            contents: HoverContents::Markup(presentation::hover_text(&mention.subject.description)),
            range: Some(self.workspace.range(&index.path, mention.region.extent)),
        }))
    }

    pub fn signature_help(&mut self, request: SignatureHelpParams) -> Answer<SignatureHelp> {
        let (index, point) = self.index_at(&request.text_document_position_params)?;
        Ok(index.call_at(point).map(|call| presentation::signature_help(&call)))
    }

    pub fn definition(&mut self, request: GotoDefinitionParams) -> Answer<GotoDefinitionResponse> {
        let (index, point) = self.index_at(&request.text_document_position_params)?;
        Ok(Some(GotoDefinitionResponse::Array(self.locations(&index.definitions(point)))))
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
            let convert =
                |edit: Edit| TextEdit::new(self.workspace.range(&path, edit.extent), edit.text);
            Some((self.workspace.uri(&path)?, edits.into_iter().map(convert).collect()))
        });
        Ok(Some(WorkspaceEdit::new(changes.collect())))
    }

    pub fn symbols(&mut self, request: DocumentSymbolParams) -> Answer<DocumentSymbolResponse> {
        let index = self.index(&self.workspace.path(&request.text_document.uri))?;
        let range = |extent| self.workspace.range(&index.path, extent);
        let symbols = index.outline.iter().map(|each| presentation::symbol(each, &range));
        Ok(Some(DocumentSymbolResponse::Nested(symbols.collect())))
    }

    pub fn code_actions(&mut self, request: CodeActionParams) -> Answer<Vec<CodeActionOrCommand>> {
        let place = TextDocumentPositionParams::new(request.text_document, request.range.start);
        let (index, point) = self.index_at(&place)?;
        // These actions have no kind, so a client that asks for certain kinds wants none of them.
        let Some(called) = index.macro_at(point).filter(|_| request.context.only.is_none()) else {
            return Ok(Some(Vec::new()));
        };
        let action = |(depth, manner)| {
            let title = format!("Expand macro `{}` {manner}", called.name);
            let argument = serde_json::json!(ExpandMacroParams { place: place.clone(), depth });
            let command = Command::new(title.clone(), EXPAND_MACRO.into(), Some(vec![argument]));
            CodeAction { title, command: Some(command), ..CodeAction::default() }.into()
        };
        Ok(Some([(None, "here"), (Some(1), "by one step")].map(action).into()))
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

    fn index_at(
        &mut self,
        place: &TextDocumentPositionParams,
    ) -> Result<(Arc<Index>, Point), String> {
        let (path, point) = self.workspace.cursor(place);
        Ok((self.index(&path)?, point))
    }

    fn index(&mut self, path: &Path) -> Result<Arc<Index>, String> {
        let index = self.indexes.get(&self.compiler, path, |compiler| compiler.index(path));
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
