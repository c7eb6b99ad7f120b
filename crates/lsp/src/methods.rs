//! The way from each request about the code to what answers it.

use lather_driver::Cancel;
use lsp_server::ErrorCode;
use lsp_types::notification::ShowMessage;
use lsp_types::request::{self, *};
use lsp_types::{ApplyWorkspaceEditParams, ExecuteCommandParams, MessageType, ShowMessageParams};
use serde_json::{Value, json};

use crate::actions::APPLY_FIX;
use crate::client::Client;
use crate::failure::{Failure, parse};
use crate::layout;
use crate::navigation::{EXPAND_MACRO, ExpandMacro, Navigator};
use crate::workspace::Workspace;

type Reply = Result<Value, Failure>;

/// What answers a request about a file's text alone, if this method is one.
pub fn about_text(method: &str) -> Option<fn(&Workspace, Value) -> Reply> {
    Some(match method {
        Formatting::METHOD => |it, params| {
            call::<Formatting>(params, |asked| {
                Ok(layout::format(it, &asked.text_document.uri, None))
            })
        },
        RangeFormatting::METHOD => |it, params| {
            call::<RangeFormatting>(params, |asked| {
                Ok(layout::format(it, &asked.text_document.uri, Some(asked.range)))
            })
        },
        FoldingRangeRequest::METHOD => |it, params| {
            call::<FoldingRangeRequest>(params, |asked| {
                Ok(layout::folds(it, &asked.text_document.uri))
            })
        },
        SelectionRangeRequest::METHOD => |it, params| {
            call::<SelectionRangeRequest>(params, |asked| Ok(layout::selections(it, asked)))
        },
        _ => return None,
    })
}

/// Answers any request but completion, those about text alone, and those of the life cycle.
pub fn answer(
    it: &mut Navigator,
    client: &Client,
    cancel: &Cancel,
    method: &str,
    params: Value,
) -> Reply {
    macro_rules! dispatch {
        ($($request:ty => $handler:ident,)*) => {
            $(if method == <$request>::METHOD {
                return call::<$request>(params, |asked| it.$handler(asked));
            })*
        };
    }
    dispatch! {
        HoverRequest => hover,
        SignatureHelpRequest => signature_help,
        GotoDefinition => definition,
        References => references,
        DocumentHighlightRequest => highlights,
        PrepareRenameRequest => prepare_rename,
        Rename => rename,
        DocumentSymbolRequest => symbols,
        WorkspaceSymbolRequest => workspace_symbols,
        SemanticTokensFullRequest => tokens,
        SemanticTokensRangeRequest => tokens_in_range,
        CodeActionRequest => code_actions,
        ExpandMacro => expand_macro,
    }
    match method {
        ExecuteCommand::METHOD => execute(it, client, cancel, parse(params)?),
        _ => Err(Failure::new(ErrorCode::MethodNotFound, format!("there is no method `{method}`"))),
    }
}

fn execute(
    navigator: &mut Navigator,
    client: &Client,
    cancel: &Cancel,
    ExecuteCommandParams { command, arguments, .. }: ExecuteCommandParams,
) -> Reply {
    let argument = arguments.into_iter().next().unwrap_or_default();
    match command.as_str() {
        EXPAND_MACRO => {
            let result = call::<ExpandMacro>(argument, |asked| navigator.expand_macro(asked))?;
            if !cancel.is_cancelled() {
                show_expansion(client, &result);
            }
            Ok(result)
        }
        APPLY_FIX if navigator.workspace.offered.applies_edits => {
            let edit = parse(argument)?;
            client.ask::<ApplyWorkspaceEdit>(ApplyWorkspaceEditParams { label: None, edit });
            Ok(Value::Null)
        }
        _ => {
            Err(Failure::new(ErrorCode::InvalidParams, format!("there is no command `{command}`")))
        }
    }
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
) -> Reply {
    let result = handler(parse(params)?);
    result.map(|result| json!(result)).map_err(|why| Failure::new(ErrorCode::RequestFailed, why))
}
