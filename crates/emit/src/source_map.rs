//! Source maps, version 3: positions go in, JSON comes out.

/// A position in an original source. All three fields count from 0, and the column is in UTF-16
/// units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Original {
    pub source: u32,
    pub line: u32,
    pub column: u32,
}

/// A file that a source map leads to.
pub struct MappedSource<'a> {
    pub name: String,
    pub text: &'a str,
    /// Whether the file is not the user's, so that a debugger should step over it.
    pub is_ignored: bool,
}

/// A source map that is being written.
pub struct SourceMap {
    json: Vec<u8>,
    /// The index in `json` at which the texts of further sources belong.
    texts_end: usize,
    line: u32,
    /// The generated column of this line's latest segment.
    column: Option<u32>,
    last: Original,
    last_name: u32,
}

impl SourceMap {
    /// An empty source map for the generated `file`, whose first source has this text. It has
    /// capacity for about `size` bytes.
    pub fn new(file: &str, first_text: Option<&str>, size: usize) -> SourceMap {
        let mut json = Vec::with_capacity(size);
        json.extend(br#"{"version":3,"file":"#);
        write_string(&mut json, file);
        json.extend(br#","sourcesContent":"#);
        write_strings(&mut json, first_text.into_iter());
        let texts_end = json.len() - 1;
        json.extend(br#","mappings":""#);
        let last = Original::default();
        SourceMap { json, texts_end, line: 0, column: None, last, last_name: 0 }
    }

    /// Maps the code from a generated position on to `original`, or to nothing. The positions must
    /// come in order. `name` is an index into the names that the map is finished with.
    #[inline(always)]
    pub fn add(&mut self, line: u32, column: u32, original: Option<Original>, name: Option<u32>) {
        while self.line < line {
            self.json.push(b';');
            self.line += 1;
            self.column = None;
        }
        let last_column = self.column.replace(column);
        if last_column.is_some() {
            self.json.push(b',');
        }
        let column = difference(column, last_column.unwrap_or(0));
        let Some(original) = original else { return self.write_numbers([column]) };
        let last = std::mem::replace(&mut self.last, original);
        self.write_numbers([
            column,
            difference(original.source, last.source),
            difference(original.line, last.line),
            difference(original.column, last.column),
        ]);
        if let Some(name) = name {
            let last = std::mem::replace(&mut self.last_name, name);
            self.write_numbers([difference(name, last)]);
        }
    }

    /// The source map as JSON. `sources` starts with the one whose text it was made with, if any.
    pub fn finish(self, sources: &[MappedSource], names: &[&str]) -> String {
        let SourceMap { mut json, texts_end, .. } = self;
        let has_first = json[texts_end - 1] != b'[';
        let mut texts = Vec::new();
        for (index, source) in sources.iter().enumerate().skip(usize::from(has_first)) {
            texts.extend((index > 0).then_some(b','));
            write_string(&mut texts, source.text);
        }
        json.splice(texts_end..texts_end, texts);
        json.extend(br#"","names":"#);
        write_strings(&mut json, names.iter().copied());
        let ignored = sources.iter().enumerate().filter(|(_, source)| source.is_ignored);
        let ignored = Vec::from_iter(ignored.map(|(index, _)| index.to_string()));
        json.extend(br#","ignoreList":["#);
        json.extend(ignored.join(",").bytes());
        json.extend(br#"],"sources":"#);
        write_strings(&mut json, sources.iter().map(|source| source.name.as_str()));
        json.push(b'}');
        String::from_utf8(json).expect("JSON is UTF-8")
    }

    /// Writes up to four numbers as base 64 VLQs. Mostly each has one or two digits, and they go in
    /// together.
    #[inline(always)]
    fn write_numbers<const N: usize>(&mut self, numbers: [i64; N]) {
        let rows = numbers.map(|number| (number + SHORT) as u64);
        if rows.iter().fold(0, |bits, row| bits | row) >= SHORT_VLQS.len() as u64 {
            return numbers.into_iter().for_each(|number| write_vlq(&mut self.json, number));
        }
        let (mut digits, mut bits) = (0_u64, 0);
        for row in rows {
            let vlq = SHORT_VLQS[row as usize % SHORT_VLQS.len()];
            digits |= u64::from(vlq.digits) << bits;
            bits += vlq.bits;
        }
        let end = self.json.len() + usize::from(bits / 8);
        self.json.extend_from_slice(&digits.to_le_bytes());
        self.json.truncate(end);
    }
}

#[inline(always)]
fn difference(value: u32, previous: u32) -> i64 {
    i64::from(value) - i64::from(previous)
}

const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// The numbers from minus this up to this have a row in [`SHORT_VLQS`].
const SHORT: i64 = 256;

/// A VLQ of one or two digits, the first in the lower byte.
#[derive(Clone, Copy)]
struct ShortVlq {
    digits: u16,
    bits: u16,
}

static SHORT_VLQS: [ShortVlq; 2 * SHORT as usize] = {
    let mut rows = [ShortVlq { digits: 0, bits: 0 }; _];
    let mut row = 0;
    while row < rows.len() {
        rows[row] = match sign_last(row as i64 - SHORT) as usize {
            only @ ..32 => ShortVlq { digits: DIGITS[only] as u16, bits: 8 },
            both => {
                let digits = u16::from_le_bytes([DIGITS[both & 31 | 32], DIGITS[both >> 5]]);
                ShortVlq { digits, bits: 16 }
            }
        };
        row += 1;
    }
    rows
};

#[cold]
fn write_vlq(json: &mut Vec<u8>, number: i64) {
    let mut rest = sign_last(number);
    while rest >= 32 {
        json.push(DIGITS[(rest & 31 | 32) as usize]);
        rest >>= 5;
    }
    json.push(DIGITS[rest as usize]);
}

/// A number's magnitude, followed by a bit for its sign.
const fn sign_last(number: i64) -> u64 {
    number.unsigned_abs() << 1 | (number < 0) as u64
}

/// Writes `text` as a JSON string, a piece at a time, since escaping reserves six times the length
/// of its input.
fn write_string(json: &mut Vec<u8>, mut text: &str) {
    const PIECE: usize = 8 << 10;
    let mut quoted = Vec::new();
    json.push(b'"');
    while !text.is_empty() {
        let piece;
        (piece, text) = text.split_at(text.floor_char_boundary(PIECE));
        quoted.clear();
        json_escape_simd::escape_into(piece, &mut quoted);
        json.extend(&quoted[1..quoted.len() - 1]);
    }
    json.push(b'"');
}

fn write_strings<'t>(json: &mut Vec<u8>, texts: impl Iterator<Item = &'t str>) {
    json.push(b'[');
    for (index, text) in texts.enumerate() {
        if index > 0 {
            json.push(b',');
        }
        write_string(json, text);
    }
    json.push(b']');
}

#[cfg(test)]
mod tests {
    use super::{MappedSource, Original, SHORT, SourceMap, write_vlq};

    fn source<'t>(name: &str, text: &'t str, is_ignored: bool) -> MappedSource<'t> {
        MappedSource { name: name.into(), text, is_ignored }
    }

    fn parse(json: &str) -> serde_json::Value {
        serde_json::from_str(json).unwrap()
    }

    #[test]
    fn encodes_segments_and_quotes_text() {
        let at = |line, column| Some(Original { source: 0, line, column });
        let text = "(f \"é\")\n".repeat(5_000);
        let mut map = SourceMap::new("a.mjs", Some(&text), 0);
        map.add(0, 0, at(0, 0), None);
        map.add(0, 16, at(1, 4), Some(1));
        map.add(2, 1, None, None);
        map.add(2, 3, at(0, 0), Some(0));
        map.add(2, 4, at(1_000, 0), None);
        let map = parse(&map.finish(&[source("a\".lath", &text, true)], &["a", "b"]));
        assert_eq!(map["mappings"], "AAAA,gBACIC;;C,EADJD,CAw+BA");
        assert_eq!(map["ignoreList"], serde_json::json!([0]));
        assert_eq!(map["sources"][0], "a\".lath");
        assert_eq!(map["sourcesContent"][0], text);
    }

    #[test]
    fn each_source_has_its_text_whether_or_not_the_first_was_given_early() {
        let sources = [source("a", "[", false), source("b", "", false), source("c", "]", false)];
        for first in [None, Some("[")] {
            let map = parse(&SourceMap::new("a.mjs", first, 0).finish(&sources, &[]));
            assert_eq!(map["sourcesContent"], serde_json::json!(["[", "", "]"]));
        }
    }

    #[test]
    fn the_table_of_short_numbers_agrees_with_the_rule() {
        for number in -SHORT - 2..SHORT + 2 {
            let mut map = SourceMap::new("a.mjs", None, 0);
            let mut wanted = map.json.clone();
            let numbers = [number, 0, -number, number];
            numbers.into_iter().for_each(|each| write_vlq(&mut wanted, each));
            map.write_numbers(numbers);
            assert_eq!(map.json, wanted, "{number}");
        }
    }
}
