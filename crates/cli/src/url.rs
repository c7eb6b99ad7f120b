//! Paths as the relative URLs that specifiers and source maps hold, and back.

use lather_files::relative;
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str};
use std::borrow::Cow;
use std::fmt::Write;
use std::path::Path;

/// The characters that a URL parser would drop, or take for something other than part of a name.
const RESERVED: &[char] = &['#', '?', '%', '\\', '\u{2028}', '\u{2029}'];

/// The characters to escape in a `sourceMappingURL` comment, which ends at whitespace and may hold
/// no quote.
const COMMENT: &AsciiSet =
    &CONTROLS.add(b'#').add(b'?').add(b'%').add(b'\\').add(b' ').add(b'"').add(b'\'').add(b':');

/// The relative path from `folder` to `file`, with `/` between the names and nothing escaped. It
/// starts with `./` or `../`, so it is never taken for a package.
pub fn relative_path(folder: &Path, file: &Path) -> String {
    let way = relative(folder, file);
    let names: Vec<_> = way.iter().map(|name| name.to_string_lossy()).collect();
    let way = names.join("/");
    if way.starts_with("../") { way } else { format!("./{way}") }
}

/// The specifier with which a module in `folder` imports `file`.
pub fn specifier(folder: &Path, file: &Path) -> String {
    encode(&relative_path(folder, file))
}

/// The name by which a source map in `folder` refers to `file`.
pub fn source_name(folder: &Path, file: &Path) -> String {
    let url = specifier(folder, file);
    match url.strip_prefix("./") {
        // Without its `./`, the `a` of `a:b.lath` would be a scheme.
        Some(bare) if !bare.contains(':') => bare.to_owned(),
        _ => url,
    }
}

/// The comment that ties a module to the source map called `name` beside it.
pub fn source_map_comment(name: &str) -> String {
    format!("//# sourceMappingURL={}\n", percent_encoding::utf8_percent_encode(name, COMMENT))
}

/// The path that a relative URL spells.
pub fn decode(url: &str) -> Cow<'_, str> {
    percent_decode_str(url).decode_utf8_lossy()
}

pub fn is_relative(specifier: &str) -> bool {
    specifier.starts_with("./") || specifier.starts_with("../")
}

/// Whether a specifier is a whole URL, as `node:fs` and `https://…` are.
pub fn has_scheme(specifier: &str) -> bool {
    let is_in_scheme = |letter: char| letter.is_ascii_alphanumeric() || "+-.".contains(letter);
    specifier.split_once(':').is_some_and(|(scheme, _)| scheme.chars().all(is_in_scheme))
}

/// Splits a relative URL into its path, and its query and fragment.
pub fn split_query(url: &str) -> (&str, &str) {
    url.split_at(url.find(['?', '#']).unwrap_or(url.len()))
}

/// Percent-encodes a path for a specifier. Spaces and letters outside ASCII stay as they are, which
/// reads better and means the same.
fn encode(path: &str) -> String {
    let mut url = String::with_capacity(path.len());
    for character in path.chars() {
        if character.is_ascii_control() || RESERVED.contains(&character) {
            for byte in character.encode_utf8(&mut [0; 4]).bytes() {
                let _ = write!(url, "%{byte:02X}");
            }
        } else {
            url.push(character);
        }
    }
    url
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reserved_characters_survive_a_round_trip() {
        let url = specifier(Path::new("/out/a"), Path::new("/out/é #1?/100%.mjs"));
        assert_eq!(url, "../é %231%3F/100%25.mjs");
        assert_eq!(decode(&url), "../é #1?/100%.mjs");
    }

    #[test]
    fn a_source_name_is_never_taken_for_a_scheme() {
        assert_eq!(source_name(Path::new("/"), Path::new("/a.lath")), "a.lath");
        assert_eq!(source_name(Path::new("/"), Path::new("/a:b.lath")), "./a:b.lath");
    }
}
