//! The short tokens that were read lately. Most tokens are among them, and need no second reading.

use super::characters::{Class, class};
use crate::packed::{Node, Tag};
use crate::{Shape, Site, Syntax};

const BITS: u32 = 8;

/// A cache key: the bytes of a short token packed into an integer, after a leading 1.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Key(u64);

impl Key {
    const EMPTY: Key = Key(1);
    const NONE: Key = Key(0);

    /// The length of the longest token that a key can hold. A longer one loses its start.
    const LONGEST: usize = 7;

    /// Scans the plain bytes from `start` on. Returns their key if they are few enough, their end, and
    /// whether they are a whole token.
    #[inline(always)]
    pub fn scan(bytes: &[u8], start: usize) -> (Option<Key>, usize, bool) {
        let (mut end, mut key) = (start, Key::EMPTY);
        let next = loop {
            match bytes.get(end).map(|&byte| (byte, class(byte))) {
                Some((byte, Class::Plain)) => {
                    (end, key) = (end + 1, Key(key.0 << 8 | u64::from(byte)))
                }
                other => break other.map(|(_, class)| class),
            }
        };
        let is_whole = matches!(next, None | Some(Class::Blank | Class::Delimiter));
        ((end - start <= Key::LONGEST).then_some(key), end, is_whole)
    }

    /// The key's row in the cache, by Fibonacci hashing.
    #[inline]
    fn row(self) -> usize {
        (self.0.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (u64::BITS - BITS)) as usize
    }
}

/// A direct-mapped cache of the forms of recently read short tokens.
pub struct Recent<'a>([Row<'a>; 1 << BITS]);

#[derive(Clone, Copy)]
struct Row<'a> {
    key: Key,
    form: Syntax<'a>,
    /// The form as a packed list has it.
    atom: Option<(Tag, u32)>,
}

impl<'a> Recent<'a> {
    pub fn new() -> Recent<'a> {
        Recent([Row { key: Key::NONE, form: Syntax::new(Shape::Nil, Site::NONE), atom: None }; _])
    }

    #[inline]
    pub fn get(&self, key: Key) -> Option<&Syntax<'a>> {
        self.find(key).map(|row| &row.form)
    }

    #[inline]
    pub fn atom(&self, key: Key) -> Option<(Tag, u32)> {
        self.find(key)?.atom
    }

    #[inline]
    fn find(&self, key: Key) -> Option<&Row<'a>> {
        Some(&self.0[key.row()]).filter(|row| row.key == key)
    }

    pub fn set(&mut self, key: Key, form: Syntax<'a>) {
        self.0[key.row()] = Row { key, form, atom: Node::atom(&form) };
    }
}
