//! The Lather language server: the protocol around [`lather_ide`].
//!
//! One thread reads messages and never analyzes anything. Four more work on snapshots of the
//! buffers: on completions, on requests about text alone, on all other requests, and on
//! diagnostics. Work that is cancelled or outdated stops, and its result is neither kept nor sent.
//! Nothing but protocol messages reaches the output, and no wrong request ends the server.

#![forbid(unsafe_code)]

mod actions;
mod built_ins;
mod cache;
mod capabilities;
mod client;
mod completion;
mod diagnostics;
mod exports;
mod failure;
mod highlighting;
mod layout;
mod methods;
mod navigation;
mod presentation;
mod project;
mod requests;
mod server;
mod shape;
mod symbols;
mod transport;
mod uri;
mod worker;
mod workspace;

use std::io::{self, BufRead, Write};
use std::ops::ControlFlow;

use lather_driver::Options;

use crate::client::Client;
use crate::server::Server;
use crate::transport::Incoming;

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
        let flow = match transport::read(&mut input)? {
            Incoming::Message(message) => server.receive(message),
            Incoming::Malformed(id, failure) => {
                client.refuse(id, failure);
                continue;
            }
            Incoming::Response => continue,
            Incoming::End => ControlFlow::Break(()),
        };
        if flow.is_break() {
            return Ok(server.end());
        }
    }
}
