//! Source maps, version 3: positions go in, JSON comes out.

/// A place in a source. All three count from 0, and the column is in UTF-16 units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Original {
    pub source: u32,
    pub line: u32,
    pub column: u32,
}

/// The map of the generated `file`. Each source is a path and its text.
pub fn source_map(file: &str, sources: &[(String, &str)], mappings: &EncodedMappings) -> String {
    let text_length: usize = sources.iter().map(|(_, text)| text.len()).sum();
    let mut json = Vec::with_capacity(text_length + text_length / 8 + mappings.0.len() + 256);
    json.extend(br#"{"version":3,"file":"#);
    write_string(&mut json, file);
    json.extend(br#","sources":"#);
    write_strings(&mut json, sources.iter().map(|(path, _)| path.as_str()));
    json.extend(br#","sourcesContent":"#);
    write_strings(&mut json, sources.iter().map(|&(_, text)| text));
    json.extend(br#","names":[],"mappings":""#);
    json.extend_from_slice(&mappings.0);
    json.extend(br#""}"#);
    String::from_utf8(json).expect("JSON is UTF-8")
}

fn write_string(json: &mut Vec<u8>, text: &str) {
    serde_json::to_writer(json, text).expect("writing to memory cannot fail");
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

pub struct EncodedMappings(Vec<u8>);

/// Each mapping is a generated line and column, in order, and where the code from there on comes
/// from, if anywhere.
pub fn encode_mappings(
    mappings: impl Iterator<Item = (u32, u32, Option<Original>)>,
) -> EncodedMappings {
    let mut encoded = Vec::with_capacity(mappings.size_hint().0 * 6);
    let json = &mut encoded;
    let mut current_line = 0;
    let mut last_column = None;
    let mut last = Original::default();
    for (line, column, original) in mappings {
        while current_line < line {
            json.push(b';');
            current_line += 1;
            last_column = None;
        }
        if last_column.is_some() {
            json.push(b',');
        }
        write_difference(json, column, last_column.unwrap_or(0));
        last_column = Some(column);
        if let Some(original) = original {
            write_difference(json, original.source, last.source);
            write_difference(json, original.line, last.line);
            write_difference(json, original.column, last.column);
            last = original;
        }
    }
    EncodedMappings(encoded)
}

/// Writes `value - previous` as a base 64 VLQ.
#[inline(always)]
fn write_difference(json: &mut Vec<u8>, value: u32, previous: u32) {
    const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let mut rest = u64::from(value.abs_diff(previous)) << 1 | u64::from(value < previous);
    while rest >= 32 {
        json.push(DIGITS[(rest & 31 | 32) as usize]);
        rest >>= 5;
    }
    json.push(DIGITS[rest as usize]);
}

#[cfg(test)]
mod tests {
    use super::{Original, encode_mappings, source_map};

    #[test]
    fn encodes_segments_and_quotes_text() {
        let at = |line, column| Some(Original { source: 0, line, column });
        let mappings = [(0, 0, at(0, 0)), (0, 16, at(1, 4)), (2, 1, None), (2, 3, at(0, 0))];
        let json = source_map(
            "a.mjs",
            &[("a\".lath".into(), "(f)\n")],
            &encode_mappings(mappings.into_iter()),
        );
        let map: serde_json::Value = serde_json::from_str(&json).unwrap();
        assert_eq!(map["mappings"], "AAAA,gBACI;;C,EADJ");
        assert_eq!(map["sources"][0], "a\".lath");
        assert_eq!(map["sourcesContent"][0], "(f)\n");
    }
}
