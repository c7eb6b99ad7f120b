//! The way from each request about the code to what answers it.

use lather_driver::Cancel;
use lsp_server::ErrorCode;
use lsp_types::notification::ShowMessage;
use lsp_types::request::{
    self, CodeActionRequest, DocumentSymbolRequest, ExecuteCommand, GotoDefinition, HoverRequest,
    PrepareRenameRequest, References, Rename, Request as _, SignatureHelpRequest,
};
use lsp_types::{ExecuteCommandParams, MessageType, ShowMessageParams};
use serde_json::{Value, json};

use crate::client::Client;
use crate::failure::{Failure, parse};
use crate::navigation::{EXPAND_MACRO, ExpandMacro, Navigator};

/// Answers any request but completion and those of the life cycle.
pub fn answer(
    it: &mut Navigator,
    client: &Client,
    cancel: &Cancel,
    method: &str,
    params: Value,
) -> Result<Value, Failure> {
    match method {
        HoverRequest::METHOD => call::<HoverRequest>(params, |asked| it.hover(asked)),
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
        ExecuteCommand::METHOD => {
            let result = execute(it, parse(params)?)?;
            if !cancel.is_cancelled() {
                show_expansion(client, &result);
            }
            Ok(result)
        }
        _ => Err(Failure::new(ErrorCode::MethodNotFound, format!("there is no method `{method}`"))),
    }
}

/// Runs the command that expands a macro.
fn execute(navigator: &mut Navigator, request: ExecuteCommandParams) -> Result<Value, Failure> {
    if request.command != EXPAND_MACRO {
        let message = format!("there is no command `{}`", request.command);
        return Err(Failure::new(ErrorCode::InvalidParams, message));
    }
    let argument = request.arguments.into_iter().next().unwrap_or_default();
    call::<ExpandMacro>(argument, |asked| navigator.expand_macro(asked))
}

/// Shows the result of the command as a message, since most clients drop a command's result.
fn show_expansion(client: &Client, result: &Value) {
    let message = result["expansion"].as_str().unwrap_or("no macro call was expanded here");
    let shown = ShowMessageParams { typ: MessageType::INFO, message: message.to_owned() };
    client.notify::<ShowMessage>(shown);
}

fn call<R: request::Request>(
    params: Value,
    handler: impl FnOnce(R::Params) -> Result<R::Result, String>,
) -> Result<Value, Failure> {
    let result = handler(parse(params)?);
    result.map(|result| json!(result)).map_err(|why| Failure::new(ErrorCode::RequestFailed, why))
}
