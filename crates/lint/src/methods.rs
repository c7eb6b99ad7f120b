//! What the warnings need to know of JavaScript's own methods.

/// The methods that change an array, and so throw if it is frozen.
pub(crate) const CHANGING_ARRAY: &[&str] =
    &["copyWithin", "fill", "pop", "push", "reverse", "shift", "sort", "splice", "unshift"];

/// The methods that change a `Map` or a `Set`, frozen or not.
pub(crate) const CHANGING_KEYED: &[&str] = &["add", "clear", "delete", "set"];

/// The other methods of arrays, strings, numbers and iterators that need no argument.
#[rustfmt::skip]
const READING: &[&str] = &[
    "at", "charAt", "charCodeAt", "codePointAt", "concat", "entries", "flat", "isWellFormed",
    "join", "keys", "next", "normalize", "slice", "split", "substring", "toArray", "toExponential",
    "toFixed", "toISOString", "toJSON", "toLocaleLowerCase", "toLocaleString", "toLocaleUpperCase",
    "toLowerCase", "toPrecision", "toReversed", "toSorted", "toSpliced", "toString", "toUpperCase",
    "toWellFormed", "trim", "trimEnd", "trimLeft", "trimRight", "trimStart", "valueOf", "values",
];

/// The built-in methods that a step without arguments is likely to mean.
pub(crate) fn well_known() -> impl Iterator<Item = &'static str> {
    CHANGING_ARRAY.iter().chain(READING).copied()
}

pub(crate) fn is_well_known(name: &str) -> bool {
    well_known().any(|method| method == name)
}

/// The well-known method that a name is, but for two swapped neighbours or the case of a letter.
/// Any looser likeness would take the methods of other objects for typos, as `kill` for `fill`.
pub(crate) fn mistyped(name: &str) -> Option<&'static str> {
    let is_swapped = |method: &str| {
        let (typed, meant) = (name.as_bytes(), method.as_bytes());
        let same = typed.iter().zip(meant).take_while(|(a, b)| a == b).count();
        matches!(
            (&typed[same..], &meant[same..]),
            ([a, b, rest @ ..], [c, d, other @ ..]) if (a, b, rest) == (d, c, other)
        )
    };
    let mut candidates = well_known().filter(|method| method.len() == name.len());
    candidates.find(|&it| it != name && (it.eq_ignore_ascii_case(name) || is_swapped(it)))
}
