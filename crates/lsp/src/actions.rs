//! Code actions: the quick fixes for the diagnostics in a range, and expanding the macro there.

use std::collections::HashMap;
use std::path::Path;

use lather_driver::Diagnostic;
use lather_ide::{Extent, Fix, extent_of_location};
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, Command,
    TextDocumentPositionParams, WorkspaceEdit,
};
use serde_json::json;

use crate::diagnostics::{check_module, convert};
use crate::navigation::{Answer, EXPAND_MACRO, ExpandMacroParams, Navigator};
use crate::{built_ins, exports};

/// The command that takes a [`WorkspaceEdit`], and asks the client to apply it. It stands in for a
/// quick fix where the client knows only commands.
pub const APPLY_FIX: &str = "lather.applyFix";

/// The most diagnostics that one request gets fixes for, since each fix is compiled on trial.
const MOST_FIXED: usize = 10;

impl Navigator<'_> {
    pub fn code_actions(&mut self, request: CodeActionParams) -> Answer<Vec<CodeActionOrCommand>> {
        let only = request.context.only.as_deref();
        let mut actions = Vec::new();
        if only
            .is_none_or(|kinds| kinds.iter().any(|kind| matches!(kind.as_str(), "" | "quickfix")))
        {
            actions.extend(self.quick_fixes(&request));
        }
        // These have no kind, so a client that asks for certain kinds wants none of them.
        if only.is_none() {
            actions.extend(self.expansions(&request)?);
        }
        Ok(Some(actions.into_iter().filter_map(|action| self.as_offered(action)).collect()))
    }

    fn quick_fixes(&mut self, request: &CodeActionParams) -> Vec<CodeAction> {
        let (workspace, uri) = (self.workspace, &request.text_document.uri);
        let path = workspace.path(uri);
        let check = |compiler: &_| Some(check_module(compiler, &path).diagnostics);
        let checked = (!built_ins::is_copy(&path))
            .then(|| self.known.checks.get(&self.compiler, &path, check));
        let all = checked.flatten().unwrap_or_default();
        let [start, end] =
            [request.range.start, request.range.end].map(|it| workspace.point(&path, it));
        let is_asked = |diagnostic: &&Diagnostic| {
            let here = diagnostic.location.as_ref().filter(|location| location.file == path);
            here.map(extent_of_location)
                .is_some_and(|Extent { start: from, end: to }| from <= end && start <= to)
        };
        let mut actions = Vec::new();
        for diagnostic in all.iter().filter(is_asked).take(MOST_FIXED) {
            let mut fixes = self.imports_for(&path, diagnostic);
            fixes.extend(self.fixes_for(&path, diagnostic, &all));
            let is_preferred =
                (fixes.len() == 1 && workspace.offered.preferred_actions).then_some(true);
            actions.extend(fixes.into_iter().map(|Fix { title, edits }| {
                let edits = edits.into_iter().map(|edit| workspace.edit(&path, edit)).collect();
                CodeAction {
                    title,
                    kind: Some(CodeActionKind::QUICKFIX),
                    diagnostics: Some(vec![convert(diagnostic, &path, workspace).1]),
                    edit: Some(WorkspaceEdit::new(HashMap::from([(uri.clone(), edits)]))),
                    is_preferred,
                    ..CodeAction::default()
                }
            }));
        }
        actions
    }

    fn fixes_for(&self, path: &Path, diagnostic: &Diagnostic, all: &[Diagnostic]) -> Vec<Fix> {
        let Some(text) = self.workspace.text(path) else { return Vec::new() };
        // In a language with its own reader, a misspelt name can still be replaced.
        let dialect = self.workspace.formatter().dialect(path, &text);
        let diagnose = |text| check_module(&self.compiler.with_text(path, text), path).diagnostics;
        let edition = dialect.map(|it| it.edition).unwrap_or_default();
        self.workspace
            .read(&text, edition, |text| lather_ide::fixes(text, diagnostic, all, diagnose))
    }

    /// A fix for each module that exports a name which is not defined.
    fn imports_for(&mut self, path: &Path, diagnostic: &Diagnostic) -> Vec<Fix> {
        let is_own = diagnostic.code == "unbound-name" && diagnostic.notes.is_empty();
        let name = diagnostic.message.split('`').nth(1).filter(|_| is_own);
        let Some((name, importer)) =
            name.and_then(|it| Some((it, exports::importer(self.workspace, path)?)))
        else {
            return Vec::new();
        };
        let modules = self.known.exports.around(self.workspace, &self.compiler, path).into_iter();
        let owners =
            modules.filter(|(_, exports)| exports.iter().any(|export| export.name == name));
        let fix = |(module, _): (std::path::PathBuf, _)| Fix {
            title: format!("Import `{name}` from \"{}\"", importer.specifier(&module)),
            edits: vec![importer.import(name, &module)],
        };
        owners.map(fix).collect()
    }

    fn expansions(&mut self, request: &CodeActionParams) -> Result<Vec<CodeAction>, String> {
        let place =
            TextDocumentPositionParams::new(request.text_document.clone(), request.range.start);
        let (index, point) = self.index_at(&place)?;
        let Some(called) = index.macro_at(point) else { return Ok(Vec::new()) };
        let action = |(depth, manner)| {
            let title = format!("Expand macro `{}` {manner}", called.name);
            let argument = json!(ExpandMacroParams { place: place.clone(), depth });
            let command = Command::new(title.clone(), EXPAND_MACRO.into(), Some(vec![argument]));
            CodeAction { title, command: Some(command), ..CodeAction::default() }
        };
        Ok([(None, "here"), (Some(1), "by one step")].map(action).into())
    }

    /// An action in the form that the client understands, if there is one.
    fn as_offered(&self, action: CodeAction) -> Option<CodeActionOrCommand> {
        let offered = &self.workspace.offered;
        match action {
            _ if offered.action_literals => Some(action.into()),
            CodeAction { command: Some(command), .. } => Some(command.into()),
            CodeAction { title, edit, .. } => (offered.applies_edits)
                .then(|| Command::new(title, APPLY_FIX.into(), Some(vec![json!(edit)])).into()),
        }
    }
}
