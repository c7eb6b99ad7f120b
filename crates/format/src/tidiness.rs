//! Telling at a glance that a part of a line is spaced as it should be.
//!
//! Most lists fit on a line and are tidy already, and copying one costs far less than cutting it
//! into tokens. The test goes by pairs of bytes and knows nothing of tokens, so it passes only the
//! pairs that formatting could change in no context.

use std::ops::Range;

const WORD: u8 = 1;
const SPACE: u8 = 2;
const OPEN: u8 = 4;
const CLOSE: u8 = 8;
const QUOTE: u8 = 16;
/// The class of the bytes that may be part of a word, but may also end a key or a comment.
const MARK: u8 = 32;

/// For each byte, its class and the classes that may follow it. Any other byte has neither.
static PAIRS: [(u8, u8); 256] = {
    let mut pairs = [(0, 0); 256];
    let mut byte = b' ';
    while byte <= b'~' {
        pairs[byte as usize] = match byte {
            b' ' => (SPACE, WORD | OPEN | QUOTE | MARK),
            b'(' | b'[' | b'{' => (OPEN, WORD | OPEN | CLOSE | QUOTE | MARK),
            b')' | b']' | b'}' => (CLOSE, SPACE | CLOSE),
            b'"' => (QUOTE, SPACE | CLOSE),
            b':' | b'/' => (MARK, SPACE | CLOSE),
            b',' | b';' | b'`' | b'\'' => (0, 0),
            _ => (WORD, WORD | SPACE | CLOSE | MARK),
        };
        byte += 1;
    }
    pairs
};

/// Judges ranges of one text, whose starts must not decrease. No byte is looked at twice.
pub struct Tidiness<'t> {
    bytes: &'t [u8],
    /// The index of the second byte of the next pair that is in doubt.
    doubt: usize,
}

impl<'t> Tidiness<'t> {
    pub fn new(text: &'t str) -> Tidiness<'t> {
        Tidiness { bytes: text.as_bytes(), doubt: 0 }
    }

    /// Whether some bytes are surely on one line, and spaced as formatting would space them.
    #[inline]
    pub fn is_tidy(&mut self, range: &Range<usize>) -> bool {
        if self.doubt <= range.start {
            let mut allowed = u8::MAX;
            let length = self.bytes[range.start..].iter().position(|&byte| {
                let (class, followers) = PAIRS[byte as usize];
                std::mem::replace(&mut allowed, followers) & class == 0
            });
            self.doubt = length.map_or(self.bytes.len(), |length| range.start + length);
        }
        range.end <= self.doubt
    }
}
