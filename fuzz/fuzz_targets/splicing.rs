//! Mutations that move whole forms. Changing bytes alone seldom gets past the reader.

use std::ops::Range;

/// `into`, with one of its forms replaced, dropped or followed by one of `from`.
pub fn splice(into: &[u8], from: &[u8], seed: u32) -> Vec<u8> {
    let mut state = u64::from(seed);
    let mut below = |bound: usize| {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % bound
    };
    let [target, source] = [into, from].map(|text| {
        let forms = forms(text);
        forms.get(below(forms.len().max(1))).cloned().unwrap_or_default()
    });
    let (kept, added): (usize, &[u8]) = match below(4) {
        0 => (target.start, b""),
        1 => (target.end, &from[source]),
        _ => (target.start, &from[source]),
    };
    let gap: &[u8] = if kept == target.end { b" " } else { b"" };
    [&into[..kept], gap, added, &into[target.end..]].concat()
}

/// Where the tokens and the bracketed forms are, roughly.
fn forms(text: &[u8]) -> Vec<Range<usize>> {
    let (mut forms, mut open, mut token) = (Vec::new(), Vec::new(), 0);
    for (at, byte) in text.iter().enumerate() {
        if !b"()[]{} \n".contains(byte) {
            continue;
        }
        if b"([{".contains(byte) {
            open.push(token);
        } else if token < at {
            forms.push(token..at);
        }
        if b")]}".contains(byte) {
            forms.extend(open.pop().map(|start| start..at + 1));
        }
        token = at + 1;
    }
    forms
}
