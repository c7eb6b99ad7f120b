//! Places in a text as editors count them, which is the same for every kind of line end.

use std::cmp::Ordering;
use std::path::Path;
use std::sync::Arc;

use serde::Serialize;

/// A line, and a column in UTF-16 code units. Both count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
pub struct Point {
    pub line: u32,
    pub column: u32,
}

/// The text from one point up to another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Extent {
    pub start: Point,
    pub end: Point,
}

/// An extent of some file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Region {
    pub file: Arc<Path>,
    pub extent: Extent,
}

/// Regions are in the order of their files, and then of their extents. Most that are compared are
/// of one file, which is told far sooner by the bytes of its path than by its components.
impl Ord for Region {
    fn cmp(&self, other: &Region) -> Ordering {
        let is_same_file =
            Arc::ptr_eq(&self.file, &other.file) || self.file.as_os_str() == other.file.as_os_str();
        let files = if is_same_file { Ordering::Equal } else { self.file.cmp(&other.file) };
        files.then_with(|| self.extent.cmp(&other.extent))
    }
}

impl PartialOrd for Region {
    fn partial_cmp(&self, other: &Region) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Point {
    /// Returns the point's byte offset in a text. A point past the end of its line, or of the text,
    /// is at that end.
    pub fn offset_in(self, text: &str) -> usize {
        let mut start = 0;
        for _ in 0..self.line {
            let Some(length) = memchr::memchr2(b'\n', b'\r', &text.as_bytes()[start..]) else {
                return text.len();
            };
            start += length;
            start += if text[start..].starts_with("\r\n") { 2 } else { 1 };
        }
        let mut units = 0;
        let found = text[start..].char_indices().find(|&(_, character)| {
            units += character.len_utf16();
            units > self.column as usize || matches!(character, '\n' | '\r')
        });
        found.map_or(text.len(), |(at, _)| start + at)
    }
}

impl Extent {
    /// Whether a point is in the extent or at one of its ends.
    pub fn touches(self, point: Point) -> bool {
        self.start <= point && point <= self.end
    }
}

/// How many columns a text takes.
pub fn width(text: &str) -> u32 {
    text.encode_utf16().count() as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_counts_utf16_units_after_any_line_end() {
        let text = "a\r\n😀é\rx\ny";
        let points = [(0, 9), (1, 1), (1, 2), (1, 3), (2, 0), (3, 1), (4, 0)];
        let offsets = points.map(|(line, column)| Point { line, column }.offset_in(text));
        assert_eq!(offsets, [1, 3, 7, 9, 10, 13, 13]);
    }
}
