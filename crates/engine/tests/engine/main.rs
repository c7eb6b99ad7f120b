//! The engine, through its public API.

mod panics;
mod sandbox;
