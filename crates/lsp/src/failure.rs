//! The ways in which handling a message can fail.

use std::panic::{AssertUnwindSafe, catch_unwind};

use lsp_server::ErrorCode;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// The error response to a request.
pub struct Failure {
    pub code: ErrorCode,
    pub message: String,
}

impl Failure {
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Failure {
        Failure { code, message: message.into() }
    }
}

/// Takes the parameters of a message apart.
pub fn parse<T: DeserializeOwned>(params: Value) -> Result<T, Failure> {
    serde_json::from_value(params)
        .map_err(|why| Failure::new(ErrorCode::InvalidParams, why.to_string()))
}

/// Runs a message's handler, and turns a panic into an error response. An analysis adds nothing to
/// a cache until it is done, so a panic corrupts nothing.
pub fn guarded<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        let message = "the analysis failed, which is a bug in Lather";
        Err(Failure::new(ErrorCode::InternalError, message))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_an_internal_error() {
        let outcome = guarded::<()>(|| panic!("a bug"));
        assert!(matches!(outcome, Err(Failure { code: ErrorCode::InternalError, .. })));
    }
}
