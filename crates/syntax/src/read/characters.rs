//! The classes of characters that reading and printing agree on.
//!
//! Every index given to these functions is at the start of a character, or at the text's end.

/// The lexical class of a byte.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    /// A byte that is part of a token, whatever surrounds it.
    Plain,
    Blank,
    /// A byte that ends a token.
    Delimiter,
    Colon,
    Angle,
    /// A byte of a character beyond ASCII.
    Wide,
}

static CLASSES: [Class; 256] = {
    let mut classes = [Class::Plain; 256];
    let mut byte = 0;
    while byte < classes.len() {
        classes[byte] = match byte as u8 {
            b'\t'..=b'\r' | b' ' | b',' => Class::Blank,
            b'(' | b')' | b'[' | b']' | b'{' | b'}' => Class::Delimiter,
            b'"' | b'\'' | b'`' | b';' => Class::Delimiter,
            b':' => Class::Colon,
            b'<' => Class::Angle,
            0x80.. => Class::Wide,
            _ => Class::Plain,
        };
        byte += 1;
    }
    classes
};

#[inline]
pub fn class(byte: u8) -> Class {
    CLASSES[byte as usize]
}

pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || character == ','
}

/// Whether this character ends a token.
pub fn is_separator(character: char) -> bool {
    is_blank(character) || (character.is_ascii() && class(character as u8) == Class::Delimiter)
}

/// Whether a `<` after this character may open type parameters.
pub fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || "_$?!#".contains(character)
}

/// Whether a symbol with this character in it is a name rather than an operator.
pub fn is_wordy(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$')
}

/// Whether a backtick after this text touches a name or a list, which edition 2 takes for a tag.
pub fn ends_in_tag(before: &str) -> bool {
    let token = before.rsplit(is_separator).next().unwrap_or(before);
    before.ends_with(')') || (token.contains(is_wordy) && !token.ends_with(':'))
}

pub const CURLY_DOUBLE_QUOTES: [char; 4] = ['“', '”', '„', '‟'];
pub const CURLY_SINGLE_QUOTES: [char; 4] = ['‘', '’', '‚', '‛'];

/// The length of the whitespace character at `at`, or 0 if there is none.
#[inline]
pub fn blank_length(text: &str, at: usize) -> usize {
    match text.as_bytes().get(at).map(|&byte| class(byte)) {
        Some(Class::Blank) => 1,
        Some(Class::Wide) => {
            text[at..].chars().next().filter(|&wide| is_blank(wide)).map_or(0, char::len_utf8)
        }
        _ => 0,
    }
}

/// Whether there is whitespace, a closing bracket, a `;` or the end of the text at `at`.
pub fn ends_form(text: &str, at: usize) -> bool {
    matches!(text.as_bytes().get(at), None | Some(b')' | b']' | b'}' | b';'))
        || blank_length(text, at) > 0
}

/// Whether a `//` or `/*` comment starts at `at`, which may be inside a character.
pub fn starts_slash_comment(text: &str, at: usize) -> bool {
    matches!(text.as_bytes()[at..], [b'/', b'/' | b'*', ..])
        && text[..at].chars().next_back().is_none_or(is_separator)
}

/// Whether a backtick that has this text after it can close a template literal.
pub fn may_follow_template(rest: &str) -> bool {
    ends_form(rest, 0) || rest.starts_with(['.', ':']) || rest.starts_with("//")
}

/// The index of the next line break, or of the text's end.
pub fn line_end(text: &str, at: usize) -> usize {
    text[at..].find('\n').map_or(text.len(), |length| at + length)
}

/// The index after a byte order mark and a `#!` line.
pub fn skip_preamble(text: &str) -> usize {
    let at = text.len() - text.strip_prefix('\u{FEFF}').unwrap_or(text).len();
    if text[at..].starts_with("#!") { text.len().min(line_end(text, at) + 1) } else { at }
}

/// Whether a form that starts with this byte is sure to be a token. The commonest tokens do.
#[inline(always)]
pub fn starts_plain_token(byte: u8) -> bool {
    static STARTS: [bool; 256] = {
        let (mut starts, mut byte) = ([false; 256], 0_u8);
        while byte.is_ascii() {
            starts[byte as usize] =
                byte.is_ascii_alphanumeric() || matches!(byte, b'*' | b'+' | b'-' | b'<'..=b'>');
            byte += 1;
        }
        starts
    };
    STARTS[byte as usize]
}
