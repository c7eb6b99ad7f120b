//! What `fx` knows of JavaScript's own globals and methods: which are pure, and which call their
//! first argument. Each table is a string of words.

/// Whether `name` is one of the whitespace-separated `words`.
pub fn has(words: &str, name: &str) -> bool {
    words.split_whitespace().any(|word| word == name)
}

pub const PURE_GLOBALS: &str = "Number String Boolean BigInt parseInt parseFloat isNaN isFinite \
    encodeURI encodeURIComponent decodeURI decodeURIComponent";

pub const METHODS_WITH_CALLBACK: &str = "map filter reduce reduceRight forEach some every find \
    findIndex findLast findLastIndex flatMap toSorted";

pub const PURE_METHODS: &str = "at concat entries flat includes indexOf join keys lastIndexOf slice \
    toReversed toSpliced values with toString toLocaleString valueOf charAt charCodeAt \
    codePointAt endsWith localeCompare match matchAll normalize padEnd padStart repeat replace \
    replaceAll search split startsWith substr substring toLowerCase toUpperCase \
    toLocaleLowerCase toLocaleUpperCase trim trimEnd trimStart isWellFormed toWellFormed \
    toExponential toFixed toPrecision get has test exec";

pub const MUTATING_METHODS: &str = "push pop shift unshift splice sort reverse fill copyWithin set \
    add delete clear next";
