//! The functions that JavaScript gives the module.
//!
//! Text goes out as an address and a length. Bytes come in by two steps, so that JavaScript need
//! not allocate: it holds them and gives their length, and [`take`] then makes room for them.

use std::path::Path;

mod imported {
    #[link(wasm_import_module = "lather")]
    unsafe extern "C" {
        pub fn take(destination: *mut u8);
        pub safe fn query(query: u32, path: *const u8, length: usize) -> isize;
        pub safe fn print(line: *const u8, length: usize);
        pub safe fn reply(reply: *const u8, length: usize);
        pub safe fn throw(message: *const u8, length: usize) -> !;
    }
}

/// A question about a path. The numbers are indexes into `QUERIES` in `compiler.js`.
#[derive(Clone, Copy)]
pub enum Query {
    Read = 0,
    /// The answer is `folder`, or a file's size in decimal.
    Metadata = 1,
    Canonicalize = 2,
    ReadLink = 3,
}

/// The `length` bytes that the host is holding.
pub fn take(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    // SAFETY: the host writes as many bytes as it said that it holds.
    unsafe { imported::take(bytes.as_mut_ptr()) };
    bytes
}

/// The answer to a query, or else the code of the error, such as `ENOENT`.
pub fn query(query: Query, path: &Path) -> Result<Vec<u8>, String> {
    let path = path.to_string_lossy();
    let length = imported::query(query as u32, path.as_ptr(), path.len());
    let bytes = take(length.unsigned_abs());
    if length < 0 { Err(String::from_utf8_lossy(&bytes).into_owned()) } else { Ok(bytes) }
}

pub fn print(line: &str) {
    imported::print(line.as_ptr(), line.len());
}

pub fn reply(reply: &str) {
    imported::reply(reply.as_ptr(), reply.len());
}

/// Leaves the module by an exception.
pub fn throw(message: &str) -> ! {
    imported::throw(message.as_ptr(), message.len())
}
