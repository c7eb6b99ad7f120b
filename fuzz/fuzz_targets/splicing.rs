//! Mutations that move whole forms. Changing bytes alone seldom gets past the reader.

use std::ops::Range;

/// Code that puts a form through a part of the macro system: what goes before the form, and after.
/// Each defines the macros that it needs, so it works in any program.
const WRAPPERS: &[[&str; 2]] = &[
    ["(begin (macro w [f] (%macroexpand-all f)) (w ", "))"],
    ["(begin (macro w [f] (%macroexpand-all f ['when 'print 'm])) (w ", "))"],
    ["(do (macro w [f] (fn on [e] `(do ~(map-expressions on e))) (on f)) (w ", "))"],
    ["(do (macro w [f] (lift f)) (w ", "))"],
    ["(do (macro w [f] (%macroexpand-1 f)) (w ", "))"],
    ["(do (macro w [f] `(begin ~@(read-forms (source-text f)))) (w ", "))"],
    ["(do (macro w [f] (syntax-report f f {note: [f f]}) (same-binder? f f)) (w ", "))"],
    ["(do (macro w [f] `(... [~f ~f])) (+ (w ", ")))"],
    ["(do (macro w [x ...] `[[~x 1] ...]) (w ", "))"],
    ["(do (kind K \"a k\" (a b ...) [a]) (macro w [k:K] k.a) (w ", "))"],
    ["(do (macro w [p] p) (match 1 (case (w ", ") 2) (w (default 3))))"],
    ["(do (macro w [p] p) (const (w ", ") []) (fn [(w [q])] q))"],
    ["(do (macro w [c] c) (cond (w ", ") (w (else 1))))"],
    ["(do (syntax-parameter it 0) (parameterize [it ", "] [it it.a (it 1) (= it 2)]))"],
    ["(do (macro w [] (property 'w 'w)) (define-property w w ", ") (w))"],
    ["(do (derive D [d f] f) (record R [(D ", ")] x))"],
];

/// `into`, with one of its forms wrapped, replaced, dropped or followed by one of `from`.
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
    if below(5) == 0 {
        let [before, after] = WRAPPERS[below(WRAPPERS.len())].map(str::as_bytes);
        let (front, back) = (&into[..target.start], &into[target.end..]);
        return [front, before, &into[target], after, back].concat();
    }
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
