//! Whether two texts are read as the same forms.

use lather_syntax::{Names, Shape, Syntax, Written, stack};

/// Whether the text `after` has the header and the forms of the text `before`, and no error.
pub fn reads_the_same(before: &Written, after: &Written) -> bool {
    before.header.trim_end() == after.header.trim_end()
        && after.read.errors.is_empty()
        && are_same([&before.names, &after.names], &before.read.forms, &after.read.forms)
}

fn are_same(names: [&Names; 2], before: &[Syntax], after: &[Syntax]) -> bool {
    let is_same = |(old, new): (&Syntax, &Syntax)| match (old.shape(), new.shape()) {
        (Shape::Nil, Shape::Nil) | (Shape::Undefined, Shape::Undefined) => true,
        (Shape::Boolean(a), Shape::Boolean(b)) => a == b,
        (Shape::Number(a), Shape::Number(b)) => a.to_bits() == b.to_bits(),
        (Shape::BigInt(a), Shape::BigInt(b)) | (Shape::String(a), Shape::String(b)) => a == b,
        (Shape::Symbol(a), Shape::Symbol(b)) => names[0].text(a.name) == names[1].text(b.name),
        (Shape::Sequence(left, a), Shape::Sequence(right, b)) => {
            left == right && stack::deeper(|| are_same(names, a, b))
        }
        _ => false,
    };
    before.len() == after.len() && before.iter().zip(after).all(is_same)
}
