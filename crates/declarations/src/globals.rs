//! The types that every TypeScript project has, from ES2020 on. Those of the DOM and of Node are
//! not among them, and are left to [`outside`](crate::outside).

/// How TypeScript defines a global type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Interface,
    /// A type alias, which is unfolded at once, so that an alias cannot refer to itself through it.
    Alias,
    /// An alias that looks at the members of its arguments.
    Conditional,
}

/// What a type argument of a global type must be.
#[derive(Clone, Copy)]
pub enum Bound {
    None,
    Key,
    /// A key of the first argument.
    OwnKey,
    Object,
}

/// A global type of TypeScript, with the bound on each of its parameters.
#[derive(Clone, Copy)]
pub struct Global {
    pub sort: Sort,
    pub parameters: &'static [Bound],
}

#[rustfmt::skip]
pub const ERRORS: &[&str] = &[
    "Error", "EvalError", "RangeError", "ReferenceError", "SyntaxError", "TypeError", "URIError",
];

#[rustfmt::skip]
const PLAIN: &[&str] = &[
    "ArrayBuffer", "BigInt64Array", "BigUint64Array", "DataView", "Date", "Float32Array",
    "Float64Array", "Function", "Int16Array", "Int32Array", "Int8Array", "Object", "RegExp",
    "RegExpMatchArray", "Symbol", "Uint16Array", "Uint32Array", "Uint8Array", "Uint8ClampedArray",
];

pub fn named(name: &str) -> Option<Global> {
    use Bound::{Key, None as Free, Object, OwnKey};
    let (sort, parameters): (Sort, &[Bound]) = match name {
        _ if ERRORS.contains(&name) || PLAIN.contains(&name) => (Sort::Interface, &[]),
        "Array"
        | "ArrayLike"
        | "AsyncIterable"
        | "AsyncIterableIterator"
        | "AsyncIterator"
        | "Iterable"
        | "IterableIterator"
        | "Iterator"
        | "Promise"
        | "PromiseLike"
        | "ReadonlyArray"
        | "ReadonlySet"
        | "Set" => (Sort::Interface, &[Free]),
        "Map" | "ReadonlyMap" => (Sort::Interface, &[Free, Free]),
        "AsyncGenerator" | "Generator" => (Sort::Interface, &[Free, Free, Free]),
        "WeakMap" => (Sort::Interface, &[Object, Free]),
        "WeakSet" => (Sort::Interface, &[Object]),
        "PropertyKey" => (Sort::Alias, &[]),
        "NonNullable" | "Partial" | "Readonly" | "Required" => (Sort::Alias, &[Free]),
        "Record" => (Sort::Alias, &[Key, Free]),
        "Omit" => (Sort::Alias, &[Free, Key]),
        "Pick" => (Sort::Alias, &[Free, OwnKey]),
        "Exclude" | "Extract" => (Sort::Conditional, &[Free, Free]),
        _ => return None,
    };
    Some(Global { sort, parameters })
}

/// What TypeScript calls one of HQL's types.
pub fn from_hql(name: &str) -> Option<&'static str> {
    Some(match name {
        "Int" | "Float" | "Double" | "Number" => "number",
        "Bool" | "Boolean" => "boolean",
        "String" => "string",
        "BigInt" => "bigint",
        "Void" => "void",
        "Any" => "any",
        "Never" => "never",
        "nil" => "null",
        _ => return None,
    })
}
