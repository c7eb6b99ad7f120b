//! The engine, through its public API.

mod host;
mod sandbox;
