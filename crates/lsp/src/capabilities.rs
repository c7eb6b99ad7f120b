//! What the client says that it understands, and what the server says that it does.

use lsp_types::TextDocumentSyncKind;
use serde::Serialize;
use serde_json::{Value, json};

use crate::actions::APPLY_FIX;
use crate::highlighting;
use crate::navigation::EXPAND_MACRO;

/// The last kind of symbol, and of completion item, that a client knows without saying so.
const LAST_BASIC_KIND: u64 = 18;

/// The client's capabilities. Each is off unless it is offered, and no oddity in one can fail the
/// start.
#[derive(Default)]
pub struct Offered {
    pub markdown_in_hovers: bool,
    pub markdown_in_completions: bool,
    pub markdown_in_signatures: bool,
    pub label_offsets: bool,
    pub active_parameters: bool,
    pub nested_symbols: bool,
    pub action_literals: bool,
    pub preferred_actions: bool,
    pub applies_edits: bool,
    pub related_information: bool,
    pub fades_code: bool,
    pub prepares_renames: bool,
    pub watches_files: bool,
    pub most_folds: Option<usize>,
    pub symbol_kinds: Kinds,
    pub workspace_symbol_kinds: Kinds,
    pub completion_kinds: Kinds,
    /// The types and the modifiers of semantic tokens that both sides know.
    pub token_types: Vec<&'static str>,
    pub token_modifiers: Vec<&'static str>,
}

/// The kinds of symbol or completion item that a client knows, if it lists them.
#[derive(Default)]
pub struct Kinds(Option<Vec<Value>>);

impl Offered {
    pub fn of(capabilities: &Value) -> Offered {
        let (text, workspace) = (&capabilities["textDocument"], &capabilities["workspace"]);
        let signature = &text["signatureHelp"]["signatureInformation"];
        let (completion, diagnostics) = (&text["completion"], &text["publishDiagnostics"]);
        let has = |list: &Value, item: Value| list.as_array().is_some_and(|it| it.contains(&item));
        // Formats are listed in the order of preference.
        let prefers_markdown = |formats: &Value| formats[0] == "markdown";
        let kinds = |kind: &Value| Kinds(kind["valueSet"].as_array().cloned());
        let shared = |ours: &[&'static str], key: &str| {
            Vec::from_iter(
                ours.iter().copied().filter(|it| has(&text["semanticTokens"][key], json!(it))),
            )
        };
        Offered {
            markdown_in_hovers: prefers_markdown(&text["hover"]["contentFormat"]),
            markdown_in_completions: prefers_markdown(
                &completion["completionItem"]["documentationFormat"],
            ),
            markdown_in_signatures: prefers_markdown(&signature["documentationFormat"]),
            label_offsets: signature["parameterInformation"]["labelOffsetSupport"] == true,
            active_parameters: signature["activeParameterSupport"] == true,
            nested_symbols: text["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
            action_literals: text["codeAction"]["codeActionLiteralSupport"].is_object(),
            preferred_actions: text["codeAction"]["isPreferredSupport"] == true,
            applies_edits: workspace["applyEdit"] == true,
            related_information: diagnostics["relatedInformation"] == true,
            fades_code: has(&diagnostics["tagSupport"]["valueSet"], json!(1)),
            prepares_renames: text["rename"]["prepareSupport"] == true,
            watches_files: workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true,
            most_folds: text["foldingRange"]["rangeLimit"].as_u64().map(|limit| limit as usize),
            symbol_kinds: kinds(&text["documentSymbol"]["symbolKind"]),
            workspace_symbol_kinds: kinds(&workspace["symbol"]["symbolKind"]),
            completion_kinds: kinds(&completion["completionItemKind"]),
            token_types: shared(&highlighting::TYPES, "tokenTypes"),
            token_modifiers: shared(&highlighting::MODIFIERS, "tokenModifiers"),
        }
    }

    /// The server's own capabilities, for this client.
    pub fn answer(&self) -> Value {
        let either = |is_offered, options| if is_offered { options } else { json!(true) };
        json!({
            "positionEncoding": "utf-16",
            "textDocumentSync": {
                "openClose": true,
                "change": TextDocumentSyncKind::INCREMENTAL,
                "save": true,
            },
            "hoverProvider": true,
            "completionProvider": { "triggerCharacters": ["."] },
            "signatureHelpProvider": { "triggerCharacters": [" "] },
            "definitionProvider": true,
            "referencesProvider": true,
            "documentHighlightProvider": true,
            "renameProvider": either(self.prepares_renames, json!({ "prepareProvider": true })),
            "documentSymbolProvider": true,
            "workspaceSymbolProvider": true,
            "documentFormattingProvider": true,
            "documentRangeFormattingProvider": true,
            "foldingRangeProvider": true,
            "selectionRangeProvider": true,
            "semanticTokensProvider": {
                "legend": {
                    "tokenTypes": self.token_types,
                    "tokenModifiers": self.token_modifiers,
                },
                "full": true,
                "range": true,
            },
            "codeActionProvider": true,
            "executeCommandProvider": { "commands": [EXPAND_MACRO, APPLY_FIX] },
            "workspace": {
                "workspaceFolders": { "supported": true, "changeNotifications": true },
            },
        })
    }
}

impl Kinds {
    /// The `wanted` kind if the client knows it, and else one that all clients know.
    pub fn choose<K: Serialize>(&self, wanted: K, basic: K) -> K {
        let number = json!(wanted);
        let is_known = match &self.0 {
            Some(listed) => listed.contains(&number),
            None => number.as_u64().is_some_and(|it| it <= LAST_BASIC_KIND),
        };
        if is_known { wanted } else { basic }
    }
}
