//! Writing a text back in the encoding, and with the line ends, that its file had.

/// The bytes of `text` in the manner of the `original` bytes, which have been decoded. Each line
/// ends as the line of that number did, since formatting moves no line.
pub fn encode_like(original: &[u8], text: &str) -> Vec<u8> {
    match original {
        [0xFF, 0xFE, ..] => in_utf16(original, text, u16::from_le_bytes, u16::to_le_bytes),
        [0xFE, 0xFF, ..] => in_utf16(original, text, u16::from_be_bytes, u16::to_be_bytes),
        _ => {
            let mark: &[u8] = "\u{FEFF}".as_bytes();
            let mut bytes = if original.starts_with(mark) { mark.to_vec() } else { Vec::new() };
            match memchr::memchr(b'\r', original) {
                Some(_) => bytes.extend(with_line_ends(original, text).as_bytes()),
                None => bytes.extend(text.as_bytes()),
            }
            bytes
        }
    }
}

fn in_utf16(
    original: &[u8],
    text: &str,
    read: fn([u8; 2]) -> u16,
    write: fn(u16) -> [u8; 2],
) -> Vec<u8> {
    let units: Vec<u16> = original.as_chunks::<2>().0.iter().copied().map(read).collect();
    let text = with_line_ends(String::from_utf16_lossy(&units).as_bytes(), text);
    "\u{FEFF}".encode_utf16().chain(text.encode_utf16()).flat_map(write).collect()
}

fn with_line_ends(original: &[u8], text: &str) -> String {
    let mut ends = memchr::memchr2_iter(b'\r', b'\n', original).filter_map(|at| {
        match (original[..at].last(), &original[at..]) {
            (_, [b'\r', b'\n', ..]) => Some("\r\n"),
            (_, [b'\r', ..]) => Some("\r"),
            (Some(b'\r'), _) => None,
            _ => Some("\n"),
        }
    });
    let (mut result, mut end) = (String::with_capacity(original.len()), "\n");
    for line in text.split_inclusive('\n') {
        result.push_str(line.trim_end_matches('\n'));
        end = ends.next().unwrap_or(end);
        // An emptied line must not join a CR before it and its own LF into one line end.
        if end == "\n" && result.ends_with('\r') {
            result.push('\r');
        }
        result.push_str(end);
    }
    result
}
