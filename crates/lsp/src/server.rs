//! The protocol's life cycle, and the way from each message to what handles it.

use std::io;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use lather_driver::{Cancel, Options};
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId};
use lsp_types::notification::{
    self, DidChangeTextDocument, DidChangeWatchedFiles, DidChangeWorkspaceFolders,
    DidCloseTextDocument, DidOpenTextDocument, DidSaveTextDocument, Exit, Initialized,
    Notification as _,
};
use lsp_types::request::{Completion, Initialize, RegisterCapability, Request as _, Shutdown};
use lsp_types::{
    DidChangeTextDocumentParams, DidChangeWorkspaceFoldersParams, DidCloseTextDocumentParams,
    DidOpenTextDocumentParams, Registration, RegistrationParams, TextDocumentItem, Uri,
};
use serde_json::{Value, json};

use crate::capabilities::Offered;
use crate::client::Client;
use crate::completion::Completer;
use crate::diagnostics::Diagnostics;
use crate::failure::{Failure, guarded, parse};
use crate::navigation::{Knowledge, Navigator};
use crate::requests::Requests;
use crate::worker::Worker;
use crate::workspace::{Document, Workspace};
use crate::{Ending, methods, project, uri};

/// How long the requests that are under way may still take once the session is ending.
const LAST_WAIT: Duration = Duration::from_millis(400);

/// The language server's state for one client.
pub struct Server {
    client: Client,
    stage: Stage,
    workspace: Workspace,
    requests: Requests,
    completion: Worker<Completer>,
    /// Answers the requests about text alone.
    layout: Worker<()>,
    /// Answers all other requests, which share one index of each module.
    navigation: Worker<Knowledge>,
    diagnostics: Diagnostics,
}

/// The server's stage in the protocol's lifecycle.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Starting,
    Serving,
    ShutDown,
}

impl Server {
    pub fn new(client: Client, options: Options) -> io::Result<Server> {
        Ok(Server {
            stage: Stage::Starting,

            workspace: Workspace { options, ..Workspace::default() },
            requests: Requests::new(client.clone()),
            completion: Worker::start("completion", Completer::default())?,
            layout: Worker::start("layout", ())?,
            navigation: Worker::start("navigation", Knowledge::default())?,
            diagnostics: Diagnostics::start(client.clone())?,
            client,
        })
    }

    /// Breaks once the client has said `exit`.
    pub fn receive(&mut self, message: Message) -> ControlFlow<()> {
        match message {
            Message::Request(Request { id, method, mut params }) => {
                uri::repair(&mut params);
                self.take_request(id, method, params);
            }
            Message::Notification(notification) if notification.method == Exit::METHOD => {
                return ControlFlow::Break(());
            }
            Message::Notification(Notification { method, mut params }) => {
                uri::repair(&mut params);
                if self.stage == Stage::Serving
                    && let Err(failure) = guarded(|| self.take_note(&method, params))
                {
                    self.client.log_error(&format!("{method}: {}", failure.message));
                }
            }
            Message::Response(_) => {}
        }
        ControlFlow::Continue(())
    }

    /// Ends the session, and all work that is under way.
    pub fn end(mut self) -> Ending {
        self.stop_working();
        if self.stage == Stage::ShutDown { Ending::AfterShutdown } else { Ending::Abrupt }
    }

    fn stop_working(&mut self) {
        self.requests.drain(LAST_WAIT);
        self.diagnostics.stop();
    }

    fn take_request(&mut self, id: RequestId, method: String, params: Value) {
        let refuse = |code, message: &str| Err(Failure::new(code, message));
        let answer = match (self.stage, method.as_str()) {
            (Stage::Starting, Initialize::METHOD) => guarded(|| Ok(self.initialize(&params))),
            (Stage::Starting, _) => {
                refuse(ErrorCode::ServerNotInitialized, "`initialize` must come first")
            }
            (Stage::ShutDown, _) => {
                refuse(ErrorCode::InvalidRequest, "the server has been shut down")
            }
            (_, Initialize::METHOD) => {
                refuse(ErrorCode::InvalidRequest, "the server is initialized already")
            }
            (_, Shutdown::METHOD) => {
                self.stop_working();
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            (_, Completion::METHOD) => {
                return self.delegate(id, &self.completion, |completer, workspace, cancel| {
                    Ok(json!(completer.complete(workspace, cancel, &parse(params)?)))
                });
            }
            _ if let Some(answer) = methods::about_text(&method) => {
                return self
                    .delegate(id, &self.layout, move |(), workspace, _| answer(workspace, params));
            }
            _ => {
                let client = self.client.clone();
                return self.delegate(id, &self.navigation, move |known, workspace, cancel| {
                    let mut navigator = Navigator::new(workspace, known, cancel);
                    methods::answer(&mut navigator, &client, cancel, &method, params)
                });
            }
        };
        self.client.respond(id, answer);
    }

    /// Has a worker answer a request, from the buffers as they are now.
    fn delegate<State, Work>(&self, id: RequestId, worker: &Worker<State>, work: Work)
    where
        State: Send + 'static,
        Work: FnOnce(&mut State, &Workspace, &Cancel) -> Result<Value, Failure> + Send + 'static,
    {
        let (ticket, workspace) = (self.requests.begin(id), self.workspace.clone());
        worker.queue(move |state| {
            if !ticket.cancel.is_cancelled() {
                let answer = guarded(|| work(state, &workspace, &ticket.cancel));
                ticket.answer(answer);
            }
        });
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
        self.workspace.offered = Arc::new(Offered::of(&params["capabilities"]));
        self.stage = Stage::Serving;
        json!({
            "serverInfo": { "name": "lather", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": self.workspace.offered.answer(),
        })
    }

    fn take_note(&mut self, method: &str, params: Value) -> Result<(), Failure> {
        match method {
            notification::Cancel::METHOD => {
                self.requests.cancel(&parse(params["id"].clone())?);
                return Ok(());
            }
            Initialized::METHOD if self.workspace.offered.watches_files => self.ask_to_watch(),
            DidOpenTextDocument::METHOD => {
                let DidOpenTextDocumentParams { text_document } = parse(params)?;
                let TextDocumentItem { uri, version, text, .. } = text_document;
                let path = self.workspace.path(&uri);
                let document = Document { uri, version, text: Arc::new(text) };
                self.workspace.documents.insert(path.clone(), document);
                let workspace = self.workspace.clone();
                self.completion.queue(move |completer| {
                    let _ = guarded(|| {
                        completer.open(&workspace, path);
                        Ok(())
                    });
                });
            }
            DidChangeTextDocument::METHOD => {
                let DidChangeTextDocumentParams { text_document, content_changes } = parse(params)?;
                let path = self.workspace.path(&text_document.uri);
                let document = self.workspace.documents.get_mut(&path).ok_or_else(|| {
                    Failure::new(ErrorCode::InvalidParams, "the document is not open")
                })?;
                self.requests.outdate();
                document.version = text_document.version;
                content_changes.into_iter().for_each(|change| document.apply(change));
            }
            DidCloseTextDocument::METHOD => {
                let DidCloseTextDocumentParams { text_document } = parse(params)?;
                let closed = self.workspace.path(&text_document.uri);
                self.workspace.documents.remove(&closed);
                let also_closed = closed.clone();
                self.navigation.queue(move |known| known.forget(&closed));
                self.completion.queue(move |completer| completer.close(&also_closed));
            }
            DidChangeWorkspaceFolders::METHOD => {
                let DidChangeWorkspaceFoldersParams { event } = parse(params)?;
                for folder in event.removed {
                    self.workspace.folders.remove(&self.workspace.path(&folder.uri));
                }
                event.added.iter().for_each(|folder| self.add_folder(&folder.uri));
            }
            DidChangeWatchedFiles::METHOD if reports_module(&params) => {}
            // These seldom change anything, and a build that writes files must not keep a long
            // check from ever finishing.
            DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD => {
                self.diagnostics.check_again(self.workspace.clone());
                return Ok(());
            }
            _ => return Ok(()),
        }
        self.diagnostics.restart(self.workspace.clone());
        Ok(())
    }

    fn add_folder(&mut self, uri: &Uri) {
        self.workspace.folders.insert(self.workspace.path(uri), uri::to_path(uri));
    }

    /// Asks the client to report changes to all files, since a macro may load a file of any kind.
    fn ask_to_watch(&self) {
        let registration = Registration {
            id: "lather-files".to_owned(),
            method: DidChangeWatchedFiles::METHOD.to_owned(),
            register_options: Some(json!({ "watchers": [{ "globPattern": "**/*" }] })),
        };
        self.client
            .ask::<RegisterCapability>(RegistrationParams { registrations: vec![registration] });
    }
}

/// Whether a report of changes on disk names a Lather module.
fn reports_module(params: &Value) -> bool {
    let changes = params["changes"].as_array().into_iter().flatten();
    let mut uris = changes.filter_map(|change| change["uri"].as_str()?.parse().ok());
    uris.any(|uri| project::is_module(&uri::to_path(&uri)))
}
