//! The Lather compiler.
