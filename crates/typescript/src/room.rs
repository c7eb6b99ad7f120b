//! Enough stack for oxc, which recurses without checking, at worst once for each byte.

use lather_syntax::stack::with_room;

const STACK_PER_BYTE: usize = 4 << 10;
const LEAST_STACK: usize = 1 << 20;
const MOST_STACK: usize = 256 << 20;

/// The deepest nesting of brackets in a text that is parsed. No engine runs a deeper one.
const MOST_NESTING: usize = 20_000;

/// Does `work` on a stack that suffices to parse `text`, unless that is nested too deeply for any.
pub fn with_room_to_parse<T>(text: &str, work: impl FnOnce() -> T) -> Option<T> {
    let bytes = text.len().saturating_mul(STACK_PER_BYTE).clamp(LEAST_STACK, MOST_STACK);
    (nesting(text) <= MOST_NESTING).then(|| with_room(bytes, work))
}

/// The deepest nesting of brackets in `text`. It is an estimate, since it counts the brackets in
/// strings too.
fn nesting(text: &str) -> usize {
    let depths = text.bytes().scan(0_usize, |depth, byte| {
        match byte {
            b'(' | b'[' | b'{' => *depth += 1,
            b')' | b']' | b'}' => *depth = depth.saturating_sub(1),
            _ => {}
        }
        Some(*depth)
    });
    depths.max().unwrap_or(0)
}
