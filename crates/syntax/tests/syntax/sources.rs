use lather_syntax::{SourceId, Sources, Span, decode};

fn utf16(text: &str, bytes_of: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes_of).collect()
}

#[test]
fn every_encoding_gives_the_same_text() {
    let marked = "\u{FEFF}é\r\n😀\rb\n";
    let unmarked = marked[3..].into();
    for bytes in
        [unmarked, marked.into(), utf16(marked, u16::to_le_bytes), utf16(marked, u16::to_be_bytes)]
    {
        assert_eq!(decode(bytes).unwrap(), "é\n😀\nb\n");
    }
}

#[test]
fn other_bytes_get_their_cause() {
    let cases = [
        (b"a\r\n\xC3\xA9b\xE9".to_vec(), "legacy code page", (2, 3)),
        (utf16("(é b)", u16::to_le_bytes), "UTF-16 without a byte order mark", (1, 1)),
        (utf16("(a b)", u16::to_be_bytes), "UTF-16 without a byte order mark", (1, 1)),
        (b"\xFF\xFE\0\0a\0\0\0".to_vec(), "UTF-32", (1, 1)),
        (b"\0\0\0a\0\0\0b".to_vec(), "UTF-32", (1, 1)),
        (b"(a b\0)".to_vec(), "NUL byte", (1, 5)),
        (b"\xFF\xFEa\0\x00\xD8".to_vec(), "surrogate", (1, 2)),
        (b"\xFF\xFEa\0b".to_vec(), "middle of a character", (1, 2)),
    ];
    for (bytes, cause, place) in cases {
        let error = decode(bytes).unwrap_err();
        assert!(error.message.contains(cause), "{error:?}");
        assert_eq!((error.line, error.column), place, "{cause}");
    }
}

#[test]
fn files_share_one_run_of_offsets() {
    let mut sources = Sources::default();
    let (first, second) = (sources.add("a".into(), "ab"), sources.add("b".into(), "éc"));
    assert_eq!((first, second, sources.get(second).start), (SourceId(0), SourceId(1), 4));
    let found = [0, 1, 3, 4, 7, 8].map(|offset| sources.find(offset));
    assert_eq!(found, [None, Some(first), Some(first), Some(second), Some(second), None]);
    assert_eq!(sources.text(Span::new(4, 6)), Some("é"));
    for span in [Span::new(5, 6), Span::new(1, 6), Span::new(6, 2), Span::NONE] {
        assert_eq!(sources.text(span), None);
    }
    let location = sources.location(Span::new(5, u32::MAX)).unwrap();
    assert_eq!((location.column, location.end_column), (1, 3));
}

#[test]
fn positions_count_utf16_and_lead_back() {
    let text = format!("a\n\n{}\nb😀c\n", "é😀x".repeat(100));
    let mut sources = Sources::default();
    let id = sources.add("a".into(), &text);
    let mut cursor = sources.cursor();
    for at in (0..=text.len()).chain((0..text.len()).rev()) {
        let before = &text[..text.floor_char_boundary(at)];
        let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = cursor.position(at as u32 + 1).unwrap();
        assert_eq!(Some(position), sources.position(at as u32 + 1));
        assert_eq!(position.line as usize, before.matches('\n').count());
        assert_eq!(position.column as usize, column);
        assert_eq!(sources.get(id).offset(position.line, position.column), before.len() as u32 + 1);
    }
    assert_eq!(sources.get(id).offset(0, 99), 2);
    assert_eq!(sources.get(id).offset(99, 0), text.len() as u32 + 1);
}
