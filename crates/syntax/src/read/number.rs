//! The tokens that are numbers.

use bumpalo::Bump;
use num_bigint::BigUint;

use crate::Shape;

/// The number or BigInt that a whole token spells.
#[inline]
pub fn parse<'a>(token: &'a str, arena: &'a Bump) -> Option<Shape<'a>> {
    /// The most digits that an integer can have and always be exact as a float.
    const EXACT_DIGITS: usize = 15;

    let unsigned = token.strip_prefix(['+', '-']).unwrap_or(token);
    let magnitude = match unsigned.as_bytes() {
        digits if digits.len() <= EXACT_DIGITS && are_digits(digits) => {
            digits.iter().fold(0, |value, digit| value * 10 + i64::from(digit - b'0')) as f64
        }
        [b'0', b'x' | b'X', digits @ ..] => in_power_of_two(digits, 4)?,
        [b'0', b'o' | b'O', digits @ ..] => in_power_of_two(digits, 3)?,
        [b'0', b'b' | b'B', digits @ ..] => in_power_of_two(digits, 1)?,
        [digits @ .., b'n'] if are_digits(digits) && !token.starts_with('+') => {
            return Some(Shape::BigInt(big_integer(&token[..token.len() - 1], arena)));
        }
        // Rust's grammar is ours, once `inf` and `nan` are ruled out.
        [b'0'..=b'9' | b'.', ..] => unsigned.parse().ok()?,
        b"Infinity" => f64::INFINITY,
        _ => return None,
    };
    Some(Shape::Number(if token.starts_with('-') { -magnitude } else { magnitude }))
}

/// The number that a token spells with what edition 2 adds: `_` between two digits, and BigInts in
/// other bases than ten.
pub fn parse_extended<'a>(token: &'a str, arena: &'a Bump) -> Option<Shape<'a>> {
    let unsigned = token.strip_prefix(['+', '-']).unwrap_or(token);
    let radix = match unsigned.as_bytes() {
        [b'0', b'x' | b'X', ..] => 16,
        [b'0', b'o' | b'O', ..] => 8,
        [b'0', b'b' | b'B', ..] => 2,
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => 10,
        _ => return None,
    };
    let is_digit = |character: char| character.is_digit(radix);
    let separates_digits =
        |(at, _)| token[..at].ends_with(is_digit) && token[at + 1..].starts_with(is_digit);
    if !token.match_indices('_').all(separates_digits) {
        return None;
    }
    let mut plain = token.replace('_', "");
    if radix != 10 && plain.ends_with('n') {
        let sign = &token[..token.len() - unsigned.len()];
        let digits = &plain[sign.len() + 2..plain.len() - 1];
        let digits = digits.chars().all(is_digit).then_some(digits.as_bytes())?;
        plain = format!("{sign}{}n", BigUint::parse_bytes(digits, radix)?);
    }
    parse(arena.alloc_str(&plain), arena)
}

fn are_digits(bytes: &[u8]) -> bool {
    !bytes.is_empty() && bytes.iter().all(u8::is_ascii_digit)
}

/// The float nearest to an integer whose digits have `bits` bits each.
fn in_power_of_two(digits: &[u8], bits: u32) -> Option<f64> {
    let (mut leading, mut scale) = (0_u64, 1.0);
    for &digit in digits {
        let digit = u64::from((digit as char).to_digit(1 << bits)?);
        if leading.leading_zeros() >= bits {
            leading = leading << bits | digit;
        } else {
            // A digit past the precision can only break a tie in rounding.
            leading |= u64::from(digit != 0);
            scale *= f64::from(1 << bits);
        }
    }
    (!digits.is_empty()).then_some(leading as f64 * scale)
}

fn big_integer<'a>(written: &'a str, arena: &'a Bump) -> &'a str {
    match written.trim_start_matches(['-', '0']) {
        "" => "0",
        digits if written.starts_with('-') => arena.alloc_str(&format!("-{digits}")),
        digits => digits,
    }
}
