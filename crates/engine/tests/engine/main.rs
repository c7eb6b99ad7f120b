//! The engine, through its public API.

mod files;
mod host;
mod sandbox;
