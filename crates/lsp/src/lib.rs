//! The Lather language server: the protocol around [`lather_ide`].
//!
//! One thread reads messages and never analyzes anything. Three more work on snapshots of the
//! buffers: one on completions, one on all other requests, and one on diagnostics. Work that is
//! cancelled or outdated stops, and its result is neither kept nor sent. Nothing but protocol
//! messages reaches the output, and no request, however wrong, ends the server.

#![forbid(unsafe_code)]

mod cache;
mod client;
mod completion;
mod diagnostics;
mod failure;
mod methods;
mod navigation;
mod presentation;
mod project;
mod requests;
mod server;
mod shape;
mod uri;
mod worker;
mod workspace;

use std::io::{self, BufRead, ErrorKind, Write};
use std::ops::ControlFlow;

use lather_driver::Options;
use lsp_server::Message;

use crate::client::Client;
use crate::server::Server;

/// The way in which a client ended its session.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    AfterShutdown,
    Abrupt,
}

/// Serves one client until it says `exit` or its input ends.
///
/// # Errors
/// If the input cannot be read.
pub fn serve(
    mut input: impl BufRead,
    output: impl Write + Send + 'static,
    options: Options,
) -> io::Result<Ending> {
    let client = Client::new(output);
    let mut server = Server::new(client.clone(), options)?;
    loop {
        let flow = match Message::read(&mut input) {
            Ok(Some(message)) => server.receive(message),
            Ok(None) => ControlFlow::Break(()),
            Err(error) if error.kind() == ErrorKind::InvalidData => {
                client.log_error(&error.to_string());
                ControlFlow::Continue(())
            }
            Err(error) => return Err(error),
        };
        if flow.is_break() {
            return Ok(server.end());
        }
    }
}
