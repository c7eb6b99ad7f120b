//! The values of string literals.
//!
//! A JavaScript string may hold a lone surrogate, as in `"\uD83D"`, and a Rust string may not.
//! So a string value writes each as [`ESCAPE`] and four hex digits, and [`ESCAPE`] itself the
//! same way. Every other string is just itself.

use std::borrow::Cow;
use std::fmt::Write;

/// The escape character of string values. It is a noncharacter, which text is not expected to hold.
pub const ESCAPE: char = '\u{FDD0}';

/// Whether a string value has no escapes, and so equals its text.
pub fn is_plain(value: &str) -> bool {
    value.is_ascii() || !value.contains(ESCAPE)
}

/// The string value of ordinary text.
pub fn from_text(text: &str) -> Cow<'_, str> {
    if is_plain(text) {
        return Cow::Borrowed(text);
    }
    Cow::Owned(from_units(text.encode_utf16()))
}

/// The string value of these UTF-16 code units.
pub fn from_units(units: impl IntoIterator<Item = u16>) -> String {
    let mut value = String::new();
    for decoded in char::decode_utf16(units) {
        let unit = match decoded {
            Ok(ESCAPE) => ESCAPE as u16,
            Ok(character) => {
                value.push(character);
                continue;
            }
            Err(lone) => lone.unpaired_surrogate(),
        };
        let _ = write!(value, "{ESCAPE}{unit:04x}");
    }
    value
}

/// The UTF-16 code units that a string value stands for.
pub fn units(value: &str) -> Vec<u16> {
    let mut pieces = value.split(ESCAPE);
    let mut units: Vec<u16> = pieces.next().unwrap_or("").encode_utf16().collect();
    for piece in pieces {
        let escaped = piece
            .split_at_checked(4)
            .and_then(|(hex, rest)| Some((u16::from_str_radix(hex, 16).ok()?, rest)));
        let (unit, rest) = escaped.unwrap_or((ESCAPE as u16, piece));
        units.push(unit);
        units.extend(rest.encode_utf16());
    }
    units
}

/// The UTF-16 length of the characters that start in these bytes of UTF-8.
pub fn utf16_length(bytes: &[u8]) -> u32 {
    bytes.iter().map(|&byte| u32::from(byte & 0xC0 != 0x80) + u32::from(byte >= 0xF0)).sum()
}
