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
    line: u32,
    /// The generated column of this line's latest segment, and what that maps to.
    segment: Option<(u32, Option<Original>)>,
    last: Original,
    last_name: u32,
}

impl SourceMap {
    /// An empty source map for the generated `file`, with capacity for about `size` bytes.
    pub fn new(file: &str, size: usize) -> SourceMap {
        let mut json = Vec::with_capacity(size);
        json.extend(br#"{"version":3,"file":"#);
        write_string(&mut json, file);
        json.extend(br#","mappings":""#);
        SourceMap { json, line: 0, segment: None, last: Original::default(), last_name: 0 }
    }

    /// Maps the code from a generated position on to `original`, or to nothing. The positions must
    /// come in order. `name` is an index into the names that the map is finished with.
    #[inline(always)]
    pub fn add(&mut self, line: u32, column: u32, original: Option<Original>, name: Option<u32>) {
        while self.line < line {
            self.json.push(b';');
            self.line += 1;
            self.segment = None;
        }
        let mut last_column = 0;
        match self.segment {
            Some((_, same)) if same == original && name.is_none() => return,
            Some((column, _)) => {
                self.json.push(b',');
                last_column = column;
            }
            None => {}
        }
        self.segment = Some((column, original));
        let column = difference(column, last_column);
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

    /// The source map as JSON.
    pub fn finish(self, sources: &[MappedSource], names: &[&str]) -> String {
        let mut json = self.json;
        json.extend(br#"","names":"#);
        write_strings(&mut json, names.iter().copied());
        let ignored = sources.iter().enumerate().filter(|(_, source)| source.is_ignored);
        let ignored = Vec::from_iter(ignored.map(|(index, _)| index.to_string()));
        json.extend(br#","ignoreList":["#);
        json.extend(ignored.join(",").bytes());
        json.extend(br#"],"sources":"#);
        write_strings(&mut json, sources.iter().map(|source| source.name.as_str()));
        json.extend(br#","sourcesContent":"#);
        write_strings(&mut json, sources.iter().map(|source| source.text));
        json.push(b'}');
        String::from_utf8(json).expect("JSON is UTF-8")
    }

    /// Writes numbers as base 64 VLQs. Mostly each is one digit, and they go in together.
    #[inline(always)]
    fn write_numbers<const N: usize>(&mut self, numbers: [u64; N]) {
        const DIGITS: &[u8; 64] =
            b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
        if numbers.iter().fold(0, |bits, number| bits | number) < 32 {
            return self.json.extend_from_slice(&numbers.map(|it| DIGITS[it as usize & 31]));
        }
        for mut rest in numbers {
            while rest >= 32 {
                self.json.push(DIGITS[(rest & 31 | 32) as usize]);
                rest >>= 5;
            }
            self.json.push(DIGITS[rest as usize]);
        }
    }
}

/// Returns `value - previous`, with the sign in the lowest bit.
#[inline(always)]
fn difference(value: u32, previous: u32) -> u64 {
    u64::from(value.abs_diff(previous)) << 1 | u64::from(value < previous)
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
    use super::{MappedSource, Original, SourceMap};

    #[test]
    fn encodes_the_segments_that_tell_something_and_quotes_text() {
        let at = |line, column| Some(Original { source: 0, line, column });
        let mut map = SourceMap::new("a.mjs", 0);
        map.add(0, 0, at(0, 0), None);
        map.add(0, 9, at(0, 0), None);
        map.add(0, 16, at(1, 4), Some(1));
        map.add(2, 1, None, None);
        map.add(2, 3, at(0, 0), Some(0));
        let text = "(f \"é\")\n".repeat(5_000);
        let source = MappedSource { name: "a\".lath".into(), text: &text, is_ignored: true };
        let json = map.finish(&[source], &["a", "b"]);
        let map: serde_json::Value = serde_json::from_str(&json).unwrap();
        assert_eq!(map["mappings"], "AAAA,gBACIC;;C,EADJD");
        assert_eq!(map["ignoreList"], serde_json::json!([0]));
        assert_eq!(map["sources"][0], "a\".lath");
        assert_eq!(map["sourcesContent"][0], text);
    }
}
