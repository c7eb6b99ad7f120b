//! Whether two texts are read as the same forms.

use lather_syntax::{Shape, Syntax, Written, stack};

/// Whether the text `after` has the header and the forms of the text `before`, and no error.
pub fn reads_the_same(before: &Written, after: &Written) -> bool {
    before.header.trim_end() == after.header.trim_end()
        && after.read.errors.is_empty()
        && are_same((before, &before.read.forms), (after, &after.read.forms))
}

fn are_same(before: (&Written, &[Syntax]), after: (&Written, &[Syntax])) -> bool {
    let is_same = |(old, new): (&Syntax, &Syntax)| match (old.shape(), new.shape()) {
        (Shape::Nil, Shape::Nil) | (Shape::Undefined, Shape::Undefined) => true,
        (Shape::Boolean(a), Shape::Boolean(b)) => a == b,
        (Shape::Number(a), Shape::Number(b)) => a.to_bits() == b.to_bits(),
        (Shape::BigInt(a), Shape::BigInt(b)) | (Shape::String(a), Shape::String(b)) => a == b,
        (Shape::Symbol(_), Shape::Symbol(_)) => before.0.word(old) == after.0.word(new),
        (Shape::Sequence(left, a), Shape::Sequence(right, b)) => {
            left == right && stack::deeper(|| are_same((before.0, a), (after.0, b)))
        }
        _ => false,
    };
    before.1.len() == after.1.len() && before.1.iter().zip(after.1).all(is_same)
}
