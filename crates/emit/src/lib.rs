//! The core language, and its lowering to JavaScript.

pub mod ir;
