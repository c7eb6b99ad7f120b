//! Reading the client's messages. Whatever may have been meant as a request gets an answer.

use std::io::{self, BufRead, Read};

use lsp_server::{ErrorCode, Message, Notification, Request};
use serde_json::Value;

use crate::failure::Failure;

/// What came next from the client.
pub enum Incoming {
    Message(Message),
    /// Something that is no message, with its id, or null if that cannot be told.
    Malformed(Value, Failure),
    /// The answer to one of the server's requests, none of which needs it.
    Response,
    End,
}

pub fn read(input: &mut impl BufRead) -> io::Result<Incoming> {
    let unreadable =
        |why: &str| Incoming::Malformed(Value::Null, Failure::new(ErrorCode::ParseError, why));
    let Some(length) = content_length(input)? else { return Ok(Incoming::End) };
    let Some(length) = length else { return Ok(unreadable("a message needs a `Content-Length`")) };
    // The length is not trusted with an allocation.
    let mut body = Vec::new();
    if (input.take(length).read_to_end(&mut body)? as u64) < length {
        return Ok(Incoming::End);
    }
    let text = String::from_utf8_lossy(&body);
    let json = serde_json::from_str(&text).or_else(|_| serde_json::from_str(&paired(&text)));
    Ok(json.map_or_else(|why| unreadable(&why.to_string()), classify))
}

/// Reads a message's headers, unless the input has ended, and returns the length if they give one.
fn content_length(input: &mut impl BufRead) -> io::Result<Option<Option<u64>>> {
    let (mut length, mut has_begun) = (None, false);
    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(line.trim_ascii()).to_ascii_lowercase();
        if line.is_empty() && has_begun {
            return Ok(Some(length));
        }
        has_begun |= !line.is_empty();
        // After a wrong length, the header follows the rest of the message before it.
        if let Some((_, digits)) = line.rsplit_once("content-length:") {
            length = digits.trim().parse().ok();
        }
    }
}

fn classify(mut json: Value) -> Incoming {
    let mut take = |key| json.as_object_mut().and_then(|fields| fields.remove(key));
    let is_response = take("result").or(take("error")).is_some();
    let (id, method, params) = (take("id"), take("method"), take("params").unwrap_or_default());
    let invalid = |id: Value, why| {
        let id = if id.is_number() || id.is_string() { id } else { Value::Null };
        Incoming::Malformed(id, Failure::new(ErrorCode::InvalidRequest, why))
    };
    match (id, method) {
        (None, Some(Value::String(method))) => {
            Incoming::Message(Notification { method, params }.into())
        }
        (Some(id), Some(Value::String(method))) => match serde_json::from_value(id.clone()) {
            Ok(id) => Incoming::Message(Request { id, method, params }.into()),
            Err(_) => invalid(id, "an id is a 32-bit integer or a string"),
        },
        (_, None) if is_response => Incoming::Response,
        (id, _) => {
            invalid(id.unwrap_or_default(), "a message is an object that names its `method`")
        }
    }
}

/// A JSON text with U+FFFD for each escape that is half of a surrogate pair. An editor's buffer may
/// hold one, and dropping its message would leave the server with another text than the editor's.
fn paired(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut result, mut rest) = (String::new(), json);
    while let Some(at) = rest.find('\\') {
        let escape = &rest[at..];
        let (length, is_whole) = match (unit(escape), escape.get(6..).and_then(unit)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => (12, true),
            (Some(0xD800..0xE000), _) => (6, false),
            _ => (escape.ceil_char_boundary(2), true),
        };
        result.extend([&rest[..at], if is_whole { &escape[..length] } else { "\u{FFFD}" }]);
        rest = &escape[length..];
    }
    result + rest
}
