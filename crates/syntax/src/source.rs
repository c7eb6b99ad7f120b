//! Source files: from bytes to text, and from offsets back to lines and columns.
//!
//! Decoded text has no byte order mark and ends its lines with `\n` alone. An offset may come
//! from a user's own reader, so one that is past the end or inside a character is never trusted.

use std::path::PathBuf;
use std::sync::OnceLock;

use crate::text::utf16_length;
use crate::{Location, Span};

/// The reason that a file's bytes are not text. The line and column count from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DecodeError {
    pub line: u32,
    pub column: u32,
    pub message: String,
    pub hint: String,
}

const SAVE_AS_UTF8: &str = "save the file as UTF-8";

/// The text of a file in UTF-8, or in UTF-16 with a byte order mark.
pub fn decode(mut bytes: Vec<u8>) -> Result<String, DecodeError> {
    let text = match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..]
        | [0, 0, 0xFE, 0xFF, ..]
        | [1..=0xFF, 0, 0, 0, 1..=0xFF, 0, 0, 0, ..]
        | [0, 0, 0, 1..=0xFF, 0, 0, 0, 1..=0xFF, ..] => {
            return Err(DecodeError::after("", "this file is in UTF-32", SAVE_AS_UTF8));
        }
        [0xFF, 0xFE, ..] => decode_utf16(&bytes[2..], u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] => decode_utf16(&bytes[2..], u16::from_be_bytes)?,
        _ if looks_like_utf16(&bytes) => {
            let message = "this file looks like UTF-16 without a byte order mark";
            return Err(DecodeError::after("", message, SAVE_AS_UTF8));
        }
        [0xEF, 0xBB, 0xBF, ..] => decode_utf8(bytes.split_off(3))?,
        _ => decode_utf8(bytes)?,
    };
    reject_nul(&text)?;
    Ok(unify_line_ends(text))
}

/// Whether bytes with no byte order mark seem to be UTF-16. Code is mostly ASCII, which UTF-16
/// writes with a zero for every other byte.
fn looks_like_utf16(bytes: &[u8]) -> bool {
    let (pairs, _) = bytes[..bytes.len().min(256)].as_chunks::<2>();
    let halves = pairs.iter().filter(|[first, second]| (*first == 0) != (*second == 0)).count();
    halves * 2 > pairs.len()
}

fn decode_utf8(bytes: Vec<u8>) -> Result<String, DecodeError> {
    String::from_utf8(bytes).map_err(|error| {
        let (valid, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
        let valid = String::from_utf8_lossy(valid);
        let message = format!(
            "this file is not UTF-8: the byte 0x{:02X} suggests a legacy code page, \
             such as Windows-1252",
            rest[0]
        );
        reject_nul(&valid).err().unwrap_or(DecodeError::after(&valid, &message, SAVE_AS_UTF8))
    })
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, DecodeError> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let mut text = String::with_capacity(pairs.len());
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        let Ok(character) = decoded else {
            let message = "this UTF-16 file holds half of a surrogate pair";
            return Err(DecodeError::after(&text, message, SAVE_AS_UTF8));
        };
        text.push(character);
    }
    if !odd.is_empty() {
        let message = "this UTF-16 file ends in the middle of a character";
        return Err(DecodeError::after(&text, message, "check that the file was not cut short"));
    }
    Ok(text)
}

fn reject_nul(text: &str) -> Result<(), DecodeError> {
    let Some(at) = memchr::memchr(0, text.as_bytes()) else { return Ok(()) };
    let message = "this file holds a NUL byte, so it may be binary rather than text";
    Err(DecodeError::after(&text[..at], message, "in a string, write that character as `\\0`"))
}

fn unify_line_ends(text: String) -> String {
    match memchr::memchr(b'\r', text.as_bytes()) {
        Some(_) => text.replace("\r\n", "\n").replace('\r', "\n"),
        None => text,
    }
}

impl DecodeError {
    /// An error at the end of the text that could be decoded.
    fn after(text: &str, message: &str, hint: &str) -> DecodeError {
        let text = unify_line_ends(text.to_owned());
        let last_line = text.rsplit('\n').next().unwrap_or("");
        DecodeError {
            line: text.matches('\n').count() as u32 + 1,
            column: last_line.chars().count() as u32 + 1,
            message: message.to_owned(),
            hint: hint.to_owned(),
        }
    }
}

/// The id of a source file. Files are numbered from 0 in the order that they were added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SourceId(pub u32);

/// A position in a file as source maps and editors count: from 0, with columns in UTF-16 code
/// units.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub source: SourceId,
    pub line: u32,
    pub column: u32,
}

/// The source files of one compilation, laid end to end in one space of offsets.
#[derive(Default)]
pub struct Sources<'a> {
    files: Vec<Source<'a>>,
}

/// Converts offsets to positions, and is fastest when each is on or near the line of the one
/// before.
pub struct Cursor<'s> {
    sources: &'s Sources<'s>,
    /// The latest position, with the span of its line if columns there count bytes.
    line: Option<(Span, Position)>,
    /// The offset of that position's file, and the starts of its lines if columns there count bytes.
    lines: (u32, &'s [u32]),
}

/// One source file, with its path and text.
pub struct Source<'a> {
    pub path: PathBuf,
    pub text: &'a str,
    /// The offset of the text's first byte.
    pub start: u32,
    index: OnceLock<LineIndex>,
}

/// The tables that convert a file's offsets to lines and columns.
struct LineIndex {
    starts: Vec<u32>,
    /// The number of UTF-16 units before each [`BLOCK`] of bytes. Empty if the text is ASCII.
    units_before: Vec<u32>,
}

const BLOCK: usize = 64;

/// The number of characters of a long line that an excerpt keeps before the span.
const EXCERPT_LEAD: usize = 60;
/// The number of characters of a long line that an excerpt keeps in all.
const EXCERPT_LENGTH: usize = 160;

impl<'a> Sources<'a> {
    pub fn add(&mut self, path: PathBuf, text: &'a str) -> SourceId {
        let start = self.files.last().map_or(1, |last| last.end().saturating_add(1));
        let id = SourceId(self.files.len() as u32);
        self.files.push(Source { path, text, start, index: OnceLock::new() });
        id
    }

    pub fn get(&self, id: SourceId) -> &Source<'a> {
        &self.files[id.0 as usize]
    }

    /// The file that holds this offset, or ends at it.
    #[inline]
    pub fn find(&self, offset: u32) -> Option<SourceId> {
        let index = self.files.partition_point(|file| file.start <= offset).checked_sub(1)?;
        (offset <= self.files[index].end()).then_some(SourceId(index as u32))
    }

    /// The text of a span, if it is whole characters of one file.
    pub fn text(&self, span: Span) -> Option<&'a str> {
        let file = self.get(self.find(span.start)?);
        let end = span.end.checked_sub(file.start)?;
        file.text.get((span.start - file.start) as usize..end as usize)
    }

    pub fn position(&self, offset: u32) -> Option<Position> {
        self.cursor().position(offset)
    }

    pub fn cursor(&self) -> Cursor<'_> {
        Cursor { sources: self, line: None, lines: (0, &[]) }
    }

    /// The location of a span, for a diagnostic. A span that leaves its file is cut at the file's
    /// end.
    pub fn location(&self, span: Span) -> Option<Location> {
        let file = self.get(self.find(span.start)?);
        let (start, end) = (file.clamp(span.start), file.clamp(span.end.max(span.start)));
        let (line, end_line) = (file.line_at(start), file.line_at(end));
        let characters = |line, at| file.text[file.line_start(line)..at].chars().count();
        let column = characters(line, start);
        let (excerpt, skipped) = excerpt(file.line_text(line), column);
        Some(Location {
            file: file.path.clone(),
            line: line as u32 + 1,
            column: column as u32 + 1,
            end_line: end_line as u32 + 1,
            end_column: characters(end_line, end) as u32 + 1,
            utf16_column: file.utf16_column(line, start),
            end_utf16_column: file.utf16_column(end_line, end),
            excerpt,
            excerpt_column: skipped as u32 + 1,
        })
    }
}

impl Cursor<'_> {
    #[inline]
    pub fn position(&mut self, offset: u32) -> Option<Position> {
        match self.line {
            Some((line, start)) if (line.start..line.end).contains(&offset) => {
                Some(Position { column: offset - line.start, ..start })
            }
            _ => self.move_near(offset).or_else(|| self.move_to(offset)),
        }
    }

    /// Moves to an offset that is a few lines from the latest.
    #[inline(never)]
    fn move_near(&mut self, offset: u32) -> Option<Position> {
        const NEAR: usize = 8;
        let ((_, last), (base, starts)) = (self.line?, self.lines);
        let (at, mut line) = (offset.checked_sub(base)?, last.line as usize);
        for _ in 0..NEAR {
            let &[start, end] = starts.get(line..line + 2)? else { break };
            if (start..end).contains(&at) {
                let position = Position { line: line as u32, column: at - start, ..last };
                self.line = Some((Span::new(base + start, base + end), position));
                return Some(position);
            }
            line = if at < start { line - 1 } else { line + 1 };
        }
        None
    }

    #[inline(never)]
    fn move_to(&mut self, offset: u32) -> Option<Position> {
        let source = self.sources.find(offset)?;
        let file = self.sources.get(source);
        let (LineIndex { starts, units_before }, at) = (file.index(), file.clamp(offset));
        let line = file.line_at(at);
        self.lines = (file.start, if units_before.is_empty() { starts } else { &[] });
        let position = Position { source, line: line as u32, column: file.utf16_column(line, at) };
        let whole = match starts.get(line..line + 2) {
            Some(&[start, end]) if units_before.is_empty() => {
                Span::new(file.start + start, file.start + end)
            }
            _ => Span::NONE,
        };
        self.line = Some((whole, position));
        Some(position)
    }
}

/// A line, cut around a column if it is long, and the column of what is left. Both count from 0.
fn excerpt(line: &str, column: usize) -> (String, usize) {
    if line.chars().nth(EXCERPT_LENGTH).is_none() {
        return (line.to_owned(), 0);
    }
    let skipped = column.saturating_sub(EXCERPT_LEAD);
    let mut rest = line.chars().skip(skipped);
    let mut excerpt: String = rest.by_ref().take(EXCERPT_LENGTH).collect();
    if skipped > 0 {
        excerpt.replace_range(..excerpt.ceil_char_boundary(1), "…");
    }
    if rest.next().is_some() {
        excerpt.push('…');
    }
    (excerpt, skipped)
}

impl<'a> Source<'a> {
    /// The offset, among those of all files, of a line and a UTF-16 column that count from 0. A
    /// position past the end of its line, or of the file, is clamped to that end.
    pub fn offset(&self, line: u32, utf16_column: u32) -> u32 {
        let Some(&line_start) = self.index().starts.get(line as usize) else {
            return self.end();
        };
        let text = self.line_text(line as usize);
        let mut units = 0;
        let found = text.char_indices().find(|(_, character)| {
            units += character.len_utf16();
            units > utf16_column as usize
        });
        self.start.saturating_add(line_start + found.map_or(text.len(), |(at, _)| at) as u32)
    }

    fn end(&self) -> u32 {
        self.start.saturating_add(self.text.len() as u32)
    }

    /// The index in the text of the character at an offset.
    fn clamp(&self, offset: u32) -> usize {
        self.text.floor_char_boundary((offset - self.start) as usize)
    }

    fn index(&self) -> &LineIndex {
        self.index.get_or_init(|| LineIndex::new(self.text))
    }

    fn line_start(&self, line: usize) -> usize {
        self.index().starts[line] as usize
    }

    fn line_text(&self, line: usize) -> &'a str {
        self.text[self.line_start(line)..].split('\n').next().unwrap_or("")
    }

    fn line_at(&self, at: usize) -> usize {
        self.index().starts.partition_point(|&start| start as usize <= at) - 1
    }

    fn utf16_column(&self, line: usize, at: usize) -> u32 {
        let (blocks, bytes) = (&self.index().units_before, self.text.as_bytes());
        let start = self.line_start(line);
        let before = |at: usize| blocks[at / BLOCK] + utf16_length(&bytes[at - at % BLOCK..at]);
        match at - start {
            length if blocks.is_empty() => length as u32,
            ..=BLOCK => utf16_length(&bytes[start..at]),
            _ => before(at) - before(start),
        }
    }
}

impl LineIndex {
    fn new(text: &str) -> LineIndex {
        let mut starts = vec![0];
        starts.extend(memchr::memchr_iter(b'\n', text.as_bytes()).map(|at| at as u32 + 1));
        let mut units_before = Vec::new();
        if !text.is_ascii() {
            let mut total = 0;
            units_before.push(total);
            for block in text.as_bytes().chunks(BLOCK) {
                total += utf16_length(block);
                units_before.push(total);
            }
        }
        LineIndex { starts, units_before }
    }
}
