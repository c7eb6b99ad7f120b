//! The protocol's life cycle, and the way from each message to what handles it.

use std::collections::BTreeMap;
use std::io;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::Sender;

use lather_driver::Options;
use lather_ide::Index;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{
    DidChangeTextDocument, DidChangeWatchedFiles, DidChangeWorkspaceFolders, DidCloseTextDocument,
    DidOpenTextDocument, DidSaveTextDocument, Exit, Initialized, Notification as _, ShowMessage,
};
use lsp_types::request::{
    self, CodeActionRequest, Completion, DocumentSymbolRequest, ExecuteCommand, GotoDefinition,
    HoverRequest, Initialize, PrepareRenameRequest, References, RegisterCapability, Rename,
    Request as _, Shutdown, SignatureHelpRequest,
};
use lsp_types::{
    DidChangeTextDocumentParams, DidChangeWorkspaceFoldersParams, DidCloseTextDocumentParams,
    DidOpenTextDocumentParams, ExecuteCommandParams, MessageType, ShowMessageParams,
    TextDocumentItem, TextDocumentSyncKind, Uri,
};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::cache::Cache;
use crate::client::Client;
use crate::navigation::{EXPAND_MACRO, ExpandMacro, Navigator};
use crate::workspace::{Document, Workspace};
use crate::{Ending, diagnostics, uri};

/// The language server's state for one client.
pub struct Server {
    client: Client,
    stage: Stage,
    /// Whether the client will report changes on disk if it is asked to.
    can_watch: bool,
    workspace: Workspace,
    indexes: Cache<Index>,
    checker: Sender<Workspace>,
}

/// The server's stage in the protocol's lifecycle.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Starting,
    Serving,
    ShutDown,
}

/// The error response to a request.
struct Failure(ErrorCode, String);

impl Server {
    pub fn new(client: Client, options: Options) -> io::Result<Server> {
        Ok(Server {
            checker: diagnostics::start(client.clone())?,
            client,
            stage: Stage::Starting,
            can_watch: false,
            workspace: Workspace { options, documents: BTreeMap::new(), folders: BTreeMap::new() },
            indexes: Cache::new(),
        })
    }

    /// Breaks once the client has said `exit`.
    pub fn receive(&mut self, message: Message) -> ControlFlow<()> {
        match message {
            Message::Request(Request { id, method, mut params }) => {
                uri::repair(&mut params);
                let answer = guarded(|| self.answer(&method, params));
                self.client.send(match answer {
                    Ok(result) => Response::new_ok(id, result),
                    Err(Failure(code, message)) => Response::new_err(id, code as i32, message),
                });
            }
            Message::Notification(notification) if notification.method == Exit::METHOD => {
                return ControlFlow::Break(());
            }
            Message::Notification(Notification { method, mut params }) => {
                uri::repair(&mut params);
                if self.stage == Stage::Serving
                    && let Err(Failure(_, message)) = guarded(|| self.take_note(&method, params))
                {
                    self.client.log_error(&format!("{method}: {message}"));
                }
            }
            Message::Response(_) => {}
        }
        ControlFlow::Continue(())
    }

    pub fn ending(&self) -> Ending {
        if self.stage == Stage::ShutDown { Ending::AfterShutdown } else { Ending::Abrupt }
    }

    fn answer(&mut self, method: &str, params: Value) -> Result<Value, Failure> {
        let refuse = |code, message: &str| Err(Failure(code, message.to_owned()));
        match (self.stage, method) {
            (Stage::Starting, Initialize::METHOD) => return Ok(self.initialize(&params)),
            (Stage::Starting, _) => {
                return refuse(ErrorCode::ServerNotInitialized, "`initialize` must come first");
            }
            (Stage::ShutDown, _) => {
                return refuse(ErrorCode::InvalidRequest, "the server has been shut down");
            }
            (_, Initialize::METHOD) => {
                return refuse(ErrorCode::InvalidRequest, "the server is initialized already");
            }
            (_, Shutdown::METHOD) => {
                self.stage = Stage::ShutDown;
                return Ok(Value::Null);
            }
            (_, ExecuteCommand::METHOD) => return self.execute(parse(params)?),
            _ => {}
        }
        let mut it = Navigator::new(&self.workspace, &mut self.indexes);
        match method {
            HoverRequest::METHOD => call::<HoverRequest>(params, |asked| it.hover(asked)),
            Completion::METHOD => call::<Completion>(params, |asked| it.completion(asked)),
            SignatureHelpRequest::METHOD => {
                call::<SignatureHelpRequest>(params, |asked| it.signature_help(asked))
            }
            GotoDefinition::METHOD => call::<GotoDefinition>(params, |asked| it.definition(asked)),
            References::METHOD => call::<References>(params, |asked| it.references(asked)),
            PrepareRenameRequest::METHOD => {
                call::<PrepareRenameRequest>(params, |asked| it.prepare_rename(asked))
            }
            Rename::METHOD => call::<Rename>(params, |asked| it.rename(asked)),
            DocumentSymbolRequest::METHOD => {
                call::<DocumentSymbolRequest>(params, |asked| it.symbols(asked))
            }
            CodeActionRequest::METHOD => {
                call::<CodeActionRequest>(params, |asked| it.code_actions(asked))
            }
            ExpandMacro::METHOD => call::<ExpandMacro>(params, |asked| it.expand_macro(asked)),
            _ => refuse(ErrorCode::MethodNotFound, &format!("there is no method `{method}`")),
        }
    }

    /// Answers `initialize`. It reads only the fields that it needs, so that no oddity in the
    /// others can fail the start.
    fn initialize(&mut self, params: &Value) -> Value {
        let folders = params["workspaceFolders"].as_array().into_iter().flatten();
        for uri in folders.map(|folder| &folder["uri"]).chain([&params["rootUri"]]) {
            if let Some(uri) = uri.as_str().and_then(|text| text.parse().ok()) {
                self.add_folder(&uri);
            }
        }
        let watching = &params["capabilities"]["workspace"]["didChangeWatchedFiles"];
        self.can_watch = watching["dynamicRegistration"] == true;
        self.stage = Stage::Serving;
        json!({
            "serverInfo": { "name": "lather", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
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
                "renameProvider": { "prepareProvider": true },
                "documentSymbolProvider": true,
                "codeActionProvider": true,
                "executeCommandProvider": { "commands": [EXPAND_MACRO] },
                "workspace": {
                    "workspaceFolders": { "supported": true, "changeNotifications": true },
                },
            },
        })
    }

    /// Runs the command that expands a macro. Most clients drop a command's result, so the
    /// expansion is also shown as a message.
    fn execute(&mut self, request: ExecuteCommandParams) -> Result<Value, Failure> {
        if request.command != EXPAND_MACRO {
            let message = format!("there is no command `{}`", request.command);
            return Err(Failure(ErrorCode::InvalidParams, message));
        }
        let argument = request.arguments.into_iter().next().unwrap_or_default();
        let result = self.answer(ExpandMacro::METHOD, argument)?;
        let message = result["expansion"].as_str().unwrap_or("no macro call was expanded here");
        let shown = ShowMessageParams { typ: MessageType::INFO, message: message.to_owned() };
        self.client.notify::<ShowMessage>(shown);
        Ok(result)
    }

    fn take_note(&mut self, method: &str, params: Value) -> Result<(), Failure> {
        match method {
            Initialized::METHOD if self.can_watch => self.ask_to_watch(),
            DidOpenTextDocument::METHOD => {
                let DidOpenTextDocumentParams { text_document } = parse(params)?;
                let TextDocumentItem { uri, version, text, .. } = text_document;
                let path = self.workspace.path(&uri);
                let document = Document { uri, version, text: Arc::new(text) };
                self.workspace.documents.insert(path, document);
            }
            DidChangeTextDocument::METHOD => {
                let DidChangeTextDocumentParams { text_document, content_changes } = parse(params)?;
                let path = self.workspace.path(&text_document.uri);
                let document = self.workspace.documents.get_mut(&path).ok_or_else(|| {
                    Failure(ErrorCode::InvalidParams, "the document is not open".to_owned())
                })?;
                document.version = text_document.version;
                content_changes.into_iter().for_each(|change| document.apply(change));
            }
            DidCloseTextDocument::METHOD => {
                let DidCloseTextDocumentParams { text_document } = parse(params)?;
                let closed = self.workspace.path(&text_document.uri);
                self.workspace.documents.remove(&closed);
                self.indexes.retain(|path| path != closed);
            }
            DidChangeWorkspaceFolders::METHOD => {
                let DidChangeWorkspaceFoldersParams { event } = parse(params)?;
                for folder in event.removed {
                    self.workspace.folders.remove(&self.workspace.path(&folder.uri));
                }
                event.added.iter().for_each(|folder| self.add_folder(&folder.uri));
            }
            DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD => {}
            _ => return Ok(()),
        }
        let stopped = |_| Failure(ErrorCode::InternalError, "diagnostics have stopped".to_owned());
        self.checker.send(self.workspace.clone()).map_err(stopped)
    }

    fn add_folder(&mut self, uri: &Uri) {
        self.workspace.folders.insert(self.workspace.path(uri), uri::to_path(uri));
    }

    /// Asks the client to report changes to all files, since a macro may load a file of any kind.
    fn ask_to_watch(&self) {
        let registration = json!({
            "id": "lather-files",
            "method": DidChangeWatchedFiles::METHOD,
            "registerOptions": { "watchers": [{ "globPattern": "**/*" }] },
        });
        let (id, method) = ("watch".to_owned().into(), RegisterCapability::METHOD.to_owned());
        self.client.send(Request::new(id, method, json!({ "registrations": [registration] })));
    }
}

fn call<R: request::Request>(
    params: Value,
    handler: impl FnOnce(R::Params) -> Result<R::Result, String>,
) -> Result<Value, Failure> {
    let result = handler(parse(params)?);
    result.map(|result| json!(result)).map_err(|message| Failure(ErrorCode::RequestFailed, message))
}

fn parse<T: DeserializeOwned>(params: Value) -> Result<T, Failure> {
    serde_json::from_value(params).map_err(|why| Failure(ErrorCode::InvalidParams, why.to_string()))
}

/// Runs a request's handler, and turns a panic into an error response. An analysis shares no state
/// with the server until it is done, so a panic corrupts nothing.
fn guarded<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        let message = "the analysis failed, which is a bug in Lather".to_owned();
        Err(Failure(ErrorCode::InternalError, message))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_internal_error() {
        let outcome = guarded::<()>(|| panic!("a bug"));
        assert!(matches!(outcome, Err(Failure(ErrorCode::InternalError, _))));
    }
}
